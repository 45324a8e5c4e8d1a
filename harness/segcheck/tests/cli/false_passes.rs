//! Ways in which `run`, `merge` and `diff` could pass what they should not.

use std::process::Command;

use rstest::rstest;
use serde_json::Value;

use crate::support::{Folder, Ran};

const QUICK: &str = "run --readback pins --only clear.cursor";
const DEAD: &str = "--fault no-uart --fault no-spi --fault no-i2c";
const FORMATS: [&str; 5] = ["report.json", "report.html", "summary.md", "junit.xml", "limits.snap"];

impl Folder {
    fn quick(&self, flags: &str) -> Ran {
        self.run(&format!("{QUICK} {flags}"))
    }

    fn edit_report(&self, from: &str, to: &str, change: impl FnOnce(&mut Value)) {
        let mut report = self.json(from);
        change(&mut report);
        self.write(to, report.to_string());
    }

    /// Runs a firmware that obeys its specification, and takes 1.5 s longer to start than the reference.
    fn slow(&self, flags: &str) -> Ran {
        if !self.path("slow.hex").exists() {
            self.variant("slow.hex", "starts-with-a-splash");
        }
        self.quick(&format!("--firmware slow.hex {flags}"))
    }

    /// Each format of the report in `reports`, after the terminal's.
    fn every_format(&self, ran: Ran) -> Vec<String> {
        [ran.stdout].into_iter().chain(FORMATS.map(|file| self.read(&format!("reports/{file}")))).collect()
    }
}

#[test]
#[ignore = "needs avr-gcc"]
fn a_run_that_fails_or_checks_less_never_becomes_the_baseline() {
    let folder = Folder::new();
    folder.quick("").exits(0);
    let good = folder.read("reports/report.json");
    for (flags, code) in [("", 1), ("", 1), ("--board typo.toml", 2), ("", 1), ("--sede 2", 2), ("", 1)] {
        folder.slow(&format!("--baseline reports/report.json {flags}")).exits(code);
        assert!(folder.read("reports/baseline.json") == good, "{flags}");
    }
    folder.slow("--shard 1/2").exits(0);
    folder.slow("--baseline reports").exits(1);

    // A whole run with no baseline is a fresh start.
    folder.slow("").exits(0);
    folder.slow("--baseline reports").exits(0);
}

#[test]
fn a_baseline_that_cannot_be_compared_is_refused() {
    let folder = Folder::new();
    folder.quick(&format!("{DEAD} --out dead")).exits(1);
    folder.quick("--shard 1/2 --out shard").exits(0);
    folder.quick("--profile bench --out sample").exits(0);
    folder.quick("--out good").exits(0);
    folder.edit_report("good/report.json", "uart.json", |report| {
        report["rig"]["abilities"]["buses"] = ["uart"].into();
    });
    let causes =
        [("dead", "ended early"), ("shard", "shard 1 of 2"), ("sample", "a sample"), ("uart.json", "no SPI")];
    for (baseline, cause) in causes {
        folder.quick(&format!("--baseline {baseline}")).refuses(cause);
        folder.run(&format!("diff {baseline} good")).refuses(cause);
    }
    folder.run("run --baseline good").refuses("only clear.cursor");
    folder.run("diff dead dead").refuses("ended early");
}

#[test]
#[ignore = "needs avr-gcc"]
fn a_merge_is_no_better_than_its_shards_without_flags_of_its_own() {
    let folder = Folder::new();
    folder.quick("--out fast").exits(0);
    folder.slow("--out slow").exits(0);
    folder.write("none.toml", "");
    for index in 1..=2 {
        folder.slow(&format!("--shard {index}/2 --baseline fast --out {index}")).exits(1);
        folder.edit_report(&format!("{index}/report.json"), &format!("old-{index}.json"), |report| {
            report["shard"].as_object_mut().unwrap().remove("baseline");
        });
    }
    for shards in ["1 2", "old-1.json old-2.json"] {
        for flags in ["", "--waivers none.toml"] {
            let ran = folder.run(&format!("merge {shards} --out merged {flags}")).exits(1);
            assert!(ran.stdout.contains("worse than in the baseline"), "{}", ran.stdout);
        }
        folder.run(&format!("merge {shards} --out merged --baseline slow")).exits(0);
    }
}

#[test]
fn shards_with_different_options_are_not_merged() {
    let folder = Folder::new();
    folder.write("emulator.toml", "kind = 'emulator'\nharsh_camera_seed = 1");
    folder.write("w.toml", "[[waiver]]\nclause = 'spi.works'\nreason = 'Known.'");
    folder.quick("--out whole").exits(0);
    folder.quick("--shard 1/2 --out 1").exits(0);
    let differences = [
        ("--clock-error 1", "--clock-error"),
        ("--fault dim:1A:90", "--fault"),
        ("--rig ./emulator.toml", "rig file"),
        ("--waivers w.toml", "--waivers"),
        ("--baseline whole", "--baseline"),
    ];
    for (flags, difference) in differences {
        folder.quick(&format!("--shard 2/2 --out 2 {flags}")).exits(0);
        folder.run("merge 1 2").refuses(&format!("its {difference} is not that of 1"));
    }
    folder
        .edit_report("2/report.json", "2/report.json", |report| report["rig"]["readback"] = "camera".into());
    folder.run("merge 1 2").refuses("its --readback is not that of 1");
}

#[test]
#[cfg(unix)]
fn every_format_has_the_options_and_the_commands_repeat_the_result() {
    let folder = Folder::new();
    folder.copy("it's mine.hex", segcheck_fixtures::committed_image("s7s"));
    let line = format!("{QUICK} --fault no-spi --clock-error -1.5 --seed 7 --firmware");
    let ran = Ran::of(folder.command(line.split(' ')).arg("it's mine.hex")).exits(1);
    for text in folder.every_format(ran) {
        assert!(text.contains("--clock-error -1.5 --fault no-spi"), "{text}");
    }
    let report = folder.json("reports/report.json");
    let paste = |command: &Value| {
        let script = format!("segcheck() {{ \"$0\" \"$@\"; }}; {}", command.as_str().unwrap());
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_segcheck")]).env("SEGCHECK_RIG", "pi4");
        Ran::of(shell.current_dir(folder.path("")))
    };
    paste(&report["command"]).exits(1);
    assert_eq!(folder.json("reports/report.json"), report);
    let finding = &report["findings"][0];
    let shown = paste(&finding["command"].as_str().unwrap().replacen("send", "send --json", 1).into());
    assert_eq!(shown.json_lines().last(), Some(&finding["observed"]));
}

#[rstest]
#[case("--readback pins --only clear.cursor", "only clear.cursor")]
#[case("--readback pins --spec i2c-7seg --sequences 0", "0 of 12 random sequences")]
fn a_partial_run_says_so_beside_its_verdict(#[case] flags: &str, #[case] gap: &str) {
    let folder = Folder::new();
    let formats = folder.every_format(folder.run(&format!("run {flags}")).exits(0));
    assert_eq!(folder.json("reports/report.json")["partial"][0], gap);
    for text in formats.iter().filter(|text| !text.starts_with('{')) {
        assert!(text.contains(&format!("PASS (partial run: {gap})")), "{text}");
    }
}

#[test]
fn a_diff_does_not_pass_what_it_could_not_compare() {
    let folder = Folder::new();
    folder.quick("--out part").exits(0);
    folder.edit_report("part/report.json", "whole.json", |report| report["only"] = Value::Null);
    folder.edit_report("whole.json", "no-sequences.json", |report| report["options"]["sequences"] = 0.into());
    folder.edit_report("whole.json", "no-limit.json", |report| {
        report["limits"]["timings"]["ready_ms"] = Value::Null
    });
    folder.run("diff whole.json whole.json").exits(0);
    folder.run("diff part whole.json").refuses("only clear.cursor");
    let gaps = [
        ("part", "only clear.cursor"),
        ("no-sequences.json", "0 of 12"),
        ("no-limit.json", "ready after power-up"),
    ];
    for (new, gap) in gaps {
        let ran = folder.run(&format!("diff whole.json {new}"));
        assert!(!ran.stdout.contains("PASS"));
        ran.refuses(gap);
    }
    // A run that was asked to be partial is compared as far as it goes.
    folder.quick("--baseline whole.json").exits(0);
}

#[test]
fn a_defect_that_has_spread_fails_a_diff_of_partial_runs() {
    let folder = Folder::new();
    folder.quick("--fault open:2B --out old").exits(1);
    folder.edit_report("old/report.json", "new.json", |report| {
        report["findings"][0]["triggers"].as_array_mut().unwrap().push("digit 3, segment A".into());
    });
    assert!(folder.run("diff old new.json").exits(1).stdout.contains("now also set off by digit 3"));
}

#[test]
fn a_mistyped_flag_clears_the_old_pass_or_says_that_it_is_old() {
    let folder = Folder::new();
    folder.quick("").exits(0);
    let texts = FORMATS.map(|file| folder.read(&format!("reports/{file}")));
    let left_after = |line: &str, words: &str| {
        for (file, text) in FORMATS.iter().zip(&texts) {
            folder.write(&format!("reports/{file}"), text);
        }
        folder.run(line).refuses(words);
        FORMATS.iter().filter(|file| folder.path(&format!("reports/{file}")).exists()).count()
    };
    for line in
        ["run --frimware a.hex", "run --seed x --out reports", "run --typo --out=reports", "merge", "replay"]
    {
        assert_eq!(left_after(line, "has been cleared"), 0, "{line}");
    }
    for line in [
        "run --otu elsewhere",
        "run -o x",
        "run --basline reports",
        "merge reports --typo",
        "rnu --out reports",
    ] {
        assert_eq!(left_after(line, "the report in reports is old"), FORMATS.len(), "{line}");
    }
    assert_eq!(left_after("send --typo", "--typo"), FORMATS.len());
    folder.run("run --help").exits(0);
    assert!(folder.path("reports/report.json").exists());
}
