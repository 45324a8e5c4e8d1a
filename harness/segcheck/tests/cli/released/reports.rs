//! Reports, waivers and recordings.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::samples::{assert_kept, column, samples};

#[test]
fn the_same_firmware_passes_with_its_old_waivers_against_its_old_report() {
    let folder = samples();
    let run = "run --firmware defective.hex --readback pins --waivers waivers.toml --baseline report.json";
    folder.run(run).exits(0);
    let (old, new) = (folder.json("report.json"), folder.json("reports/report.json"));

    for key in ["key", "clause", "buses", "triggers", "waiver"] {
        let values = |report: &Value| {
            BTreeSet::from_iter(column(&report["findings"], key).iter().map(|value| value.to_string()))
        };
        assert_eq!(values(&old), values(&new), "{key}");
    }
    assert_eq!(column(&new["judgement"]["waivers"], "outcome"), ["used"; 6]);
    let comparison = &new["judgement"]["baseline"];
    assert_eq!(column(&comparison["findings"], "change"), ["unchanged"; 4]);
    assert!(comparison["limits_compared"].as_u64() >= Some(64), "{comparison}");

    // Scripts read these two files.
    let lost = Vec::from_iter(keys(&old).difference(&keys(&new)).cloned());
    assert!(lost.is_empty(), "report.json has lost {lost:?}");
    let (old, new) = (folder.read("limits.snap"), folder.read("reports/limits.snap"));
    for line in old.lines().take_while(|line| !line.starts_with("Finding")) {
        assert!(new.lines().any(|new| new == line), "limits.snap has lost `{line}`");
    }
    for file in ["report.html", "junit.xml", "summary.md"] {
        assert!(folder.read(&format!("reports/{file}")).contains("cursor.out-of-range-ignored"), "{file}");
    }
}

/// The path of every key, with no regard to places in lists.
fn keys(value: &Value) -> BTreeSet<String> {
    match value {
        Value::Object(object) => object
            .iter()
            .flat_map(|(key, value)| {
                keys(value).into_iter().map(move |rest| format!("{key}/{rest}")).chain([key.clone()])
            })
            .collect(),
        Value::Array(items) => items.iter().flat_map(keys).collect(),
        _ => BTreeSet::new(),
    }
}

#[test]
fn an_old_report_still_shows_a_new_defect_and_a_worse_limit() {
    let folder = samples();
    folder.run("diff report.json report.json").exits(0);

    let mut without_a_defect = folder.json("report.json");
    without_a_defect["findings"].as_array_mut().unwrap().remove(0);
    folder.write("before.json", without_a_defect.to_string());
    let said = folder.run("diff before.json report.json").exits(1).stdout;
    assert!(said.contains("cursor.out-of-range-ignored"), "{said}");

    let mut with_a_narrow_window = folder.json("report.json");
    for edge in ["max_percent", "sometimes_max_percent"] {
        with_a_narrow_window["limits"]["uart"][2][edge] = json!(1.0);
    }
    folder.write("after.json", with_a_narrow_window.to_string());
    let said = folder.run("diff report.json after.json").exits(1).stdout;
    assert!(said.contains("9600"), "{said}");
}

#[test]
fn old_shards_merge_into_the_report_of_their_whole_run() {
    let folder = samples();
    folder.run("merge shard-1.json shard-2.json").exits(1);
    folder.run("merge shard-1.json shard-2.json --waivers waivers.toml").exits(0);
    let (mut whole, mut merged) = (folder.json("report.json"), folder.json("reports/report.json"));
    // A later release may word a finding better.
    for report in [&mut whole, &mut merged] {
        report["findings"]
            .as_array_mut()
            .unwrap()
            .iter_mut()
            .for_each(|finding| drop(finding["summary"].take()));
    }
    for key in ["spec", "board", "rig", "profile", "seed", "deadlines", "cases", "findings", "limits"] {
        assert_kept(key, &whole[key], &merged[key]);
    }
    for key in ["id", "status", "buses", "cases_run"] {
        assert_eq!(column(&whole["clauses"], key), column(&merged["clauses"], key), "{key}");
    }
    assert_eq!(column(&whole["observations"], "clause"), column(&merged["observations"], "clause"));
}

#[test]
fn an_old_recording_gives_its_old_verdict() {
    let folder = samples();
    folder.run("replay recording-pass").exits(0);
    assert_eq!(folder.json("reports/report.json")["findings"], json!([]));

    folder.run("replay recording-fail").exits(1);
    let report = folder.json("reports/report.json");
    assert_eq!(column(&report["findings"], "clause"), ["cursor.out-of-range-ignored"]);
    assert_kept("rig", &folder.json("recording-fail/recording.json")["rig"], &report["rig"]);
}

#[test]
fn an_old_recording_that_was_cut_off_gives_no_verdict() {
    let folder = samples();
    folder.run("replay recording-cut-off").exits(3);
    let report = folder.json("reports/report.json");
    assert_kept("rig", &folder.json("recording-cut-off/recording.json")["rig"], &report["rig"]);
    assert_eq!(report["deadlines"]["ready_ms"], 64);
}
