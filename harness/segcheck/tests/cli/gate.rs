//! Waivers, baselines and shards.

use rstest::rstest;

use crate::support::{Folder, Ran, broken_musts, vendor_image};

const QUICK: &str = "run --readback pins --only clear";

#[test]
fn a_waiver_excuses_its_defect_until_it_expires_or_the_defect_goes() {
    let folder = Folder::new();
    let waiver = |last_day| {
        format!(
            "[[waiver]]\nclause = 'segments.each-led'\ntriggers = ['digit 2, segment B']\n\
             reason = 'Known.'\nexpires = {last_day}"
        )
    };
    folder.write("now.toml", waiver("2999-01-01")).write("old.toml", waiver("2020-01-01"));
    let run = |flags: &str| folder.run(&format!("run --readback pins --only segments.each {flags}"));
    run("--fault open:2B --waivers now.toml").exits(0);
    run("--fault open:2B --fault open:3A --waivers now.toml").exits(1);
    assert!(run("--fault open:2B --waivers old.toml").exits(1).stdout.contains("expired on 2020-01-01"));
    assert!(run("--waivers now.toml").exits(1).stdout.contains("matches no finding"));
}

#[test]
fn a_diff_fails_only_on_what_is_new() {
    let folder = Folder::new();
    folder.run(&format!("{QUICK} --out good")).exits(0);
    folder.run(&format!("{QUICK} --out bad --fault no-spi")).exits(1);
    assert!(folder.run("diff good/report.json bad/report.json").exits(1).stdout.contains("new spi.works"));
    folder.run("diff bad good").exits(0);
    assert!(folder.run("diff bad bad").exits(0).stdout.contains("unchanged spi.works"));
}

#[test]
fn a_diff_fails_a_display_that_has_died_behind_an_old_finding() {
    let folder = Folder::new();
    folder.run(&format!("{QUICK} --out old --fault no-uart")).exits(1);
    folder.run(&format!("{QUICK} --out new --fault no-uart --fault no-spi --fault no-i2c")).exits(1);
    folder.run("diff old new").exits(1);
}

#[test]
fn a_baseline_in_the_output_folder_is_kept() {
    let folder = Folder::new();
    folder.run(QUICK).exits(0);
    let baseline = folder.read("reports/report.json");
    folder.run(&format!("{QUICK} --baseline reports/report.json --firmware typo.hex")).refuses("typo.hex");
    assert!(folder.read("reports/baseline.json") == baseline && !folder.path("reports/report.json").exists());
}

/// Every decimal command that lights the last point.
fn last_point_commands() -> Vec<String> {
    (0..16).map(|row| format!("77 {row:x}8-{row:x}f")).collect()
}

#[rstest]
#[case("cursor-moves-after-brightness", "cursor.out-of-range-ignored", vec!["79 40-4f".into()])]
#[case("cursor-has-two-defects", "cursor.out-of-range-ignored", vec!["79 40-4f".into()])]
#[case("last-point-and-marks-never-light", "decimal.points", last_point_commands())]
#[ignore = "needs avr-gcc"]
fn a_waiver_hides_no_other_defect(
    #[case] variant: &str,
    #[case] clause: &str,
    #[case] triggers: Vec<String>,
) {
    let folder = Folder::new();
    folder.write(
        "w.toml",
        format!("[[waiver]]\nclause = '{clause}'\ntriggers = {triggers:?}\nreason = 'Known.'"),
    );
    let ran = folder.variant("a.hex", variant).run("run --readback pins --firmware a.hex --waivers w.toml");
    assert!(ran.exits(1).stdout.contains("1 must finding with no waiver"));
}

#[test]
fn a_baseline_fails_a_limit_that_got_worse() {
    let folder = Folder::new();
    let run = |flags: &str| folder.run(&format!("run --readback pins --only uart {flags}"));
    run("--out old").exits(0);
    run("--baseline old/report.json --seed 7").exits(0);
    assert!(
        run("--baseline old/report.json --clock-error 1")
            .exits(1)
            .stdout
            .contains("worse than in the baseline")
    );
}

#[test]
#[ignore = "needs avr-gcc"]
fn three_shards_and_any_number_of_threads_give_one_result() {
    let folder = Folder::new();
    folder.variant("a.hex", "decimal-2b-loses-a-point");
    let run = |flags: &str, threads: &str| {
        let line = format!("run --readback pins --firmware a.hex --sequences 4 {flags}");
        Ran::of(folder.command(line.split_whitespace()).env("RAYON_NUM_THREADS", threads))
    };
    run("--out whole", "1").exits(1);
    for index in 1..=3 {
        run(&format!("--shard {index}/3 --out {index}"), "2");
    }
    folder.run("merge 1 3").refuses("shard 2/3 is missing");
    folder.run("merge 1 2 2 3").refuses("given twice");
    folder.run("merge 3 1 2 --out merged").exits(1);
    let [whole, merged] = ["whole", "merged"].map(|out| folder.json(&format!("{out}/report.json")));
    assert_eq!(broken_musts(&whole), ["decimal.points"]);
    for key in ["findings", "limits", "clauses", "observations", "cases"] {
        assert_eq!(whole[key], merged[key], "{key}");
    }
}

#[test]
fn shards_of_different_runs_are_not_merged() {
    let folder = Folder::new();
    folder.run(&format!("{QUICK} --shard 1/2 --out 1")).exits(0);
    folder.run(&format!("{QUICK} --shard 2/2 --out 2 --seed 2")).exits(0);
    folder.run("merge 1 2").refuses("its seed is not that of");
    folder.run(&format!("{QUICK} --shard 2/2 --out 2 --sequences 1")).exits(0);
    folder.run("merge 1 2").refuses("its --sequences is not that of");
}

#[test]
#[ignore = "needs the vendors' firmware"]
fn vendor_2017_mends_the_data_byte_defect_of_2015_whatever_the_seed() {
    let folder = Folder::new();
    for (year, seed) in [(2015, 1), (2017, 1), (2017, 2)] {
        folder.copy("a.hex", vendor_image(&format!("s7s-{year}.hex")));
        folder
            .run(&format!("run --readback pins --firmware a.hex --seed {seed} --out {year}-{seed}"))
            .exits(1);
    }
    assert!(folder.run("diff 2015-1 2017-1").stdout.contains("mended framing.data-bytes"));
    assert!(folder.run("diff 2017-1 2015-1").exits(1).stdout.contains("new framing.data-bytes"));
    folder.run("diff 2017-1 2017-2").exits(0);
    folder.run("diff 2017-2 2017-1").exits(0);
}
