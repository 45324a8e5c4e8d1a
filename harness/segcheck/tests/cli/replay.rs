//! Recordings that today's suite cannot follow, and that are judged by their traffic.

use std::fs;
use std::path::Path;

use rstest::rstest;
use serde_json::Value;

use crate::support::{Folder, broken_musts};

const RECORD: &str = "run --readback pins --profile bench --record recording --out recorded";

impl Folder {
    /// Copies a recording that segcheck 0.1.0 made.
    fn released_recording(&self, name: &str) -> &Self {
        let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/released/0.1.0").join(name);
        fs::create_dir(self.path("recording")).unwrap();
        ["recording.json", "calls.jsonl"]
            .iter()
            .fold(self, |folder, file| folder.copy(&format!("recording/{file}"), sample.join(file)))
    }

    fn edit_header(&self, change: impl FnOnce(&mut Value)) {
        let mut header = self.json("recording/recording.json");
        change(&mut header);
        self.write("recording/recording.json", header.to_string());
    }

    fn edit_calls(&self, change: impl FnOnce(&mut Vec<Value>)) {
        let text = self.read("recording/calls.jsonl");
        let mut calls = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        change(&mut calls);
        self.write("recording/calls.jsonl", calls.iter().map(|call| format!("{call}\n")).collect::<String>());
    }

    /// Leaves nothing but the traffic to go by, as a recording of 0.1.0 does.
    fn forget_the_run(&self) {
        let store_ms = self.json("recorded/report.json")["deadlines"]["store_ms"].as_u64().unwrap();
        fs::remove_file(self.path("recording/result.json")).unwrap();
        self.edit_header(|header| {
            header["run"]["segcheck_version"] = "0.1.0".into();
            header["run"]["options"] = Value::Null;
        });
        self.edit_calls(|calls| {
            let at_us = calls.last().unwrap()["at_us"].as_u64().unwrap() + store_ms * 1000;
            calls.push(serde_json::json!({"at_us": at_us, "call": {"wait_ns": store_ms * 1_000_000}, "answer": "done"}));
        });
    }

    fn replay(&self, code: i32) -> Value {
        self.run("replay recording").exits(code);
        self.json("reports/report.json")
    }
}

#[rstest]
fn a_released_recording_is_judged_by_its_looks_on_a_new_unit_or_a_used_one(
    #[values(true, false)] is_new: bool,
) {
    let replay = |name, code| {
        let folder = Folder::new();
        folder.released_recording(name).edit_header(|header| header["rig"]["emulated"] = is_new.into());
        folder.replay(code)
    };
    let good = replay("recording-pass", 0);
    assert!(good["cases"].as_u64() > Some(100) && good["partial"][0] == "recorded traffic only");
    let defective = replay("recording-fail", 1);
    assert_eq!(broken_musts(&defective), ["cursor.out-of-range-ignored"]);
}

#[test]
fn the_steps_of_a_finding_show_it_again() {
    let folder = Folder::new();
    folder.run(&format!("{RECORD} --only clear.cursor --fault open:2B")).exits(1);
    folder.forget_the_run();
    let report = folder.replay(1);
    assert_eq!(report["findings"][0]["triggers"][0], "digit 2, segment B");
    crate::run::assert_steps_reproduce(&folder, "--readback pins --fault open:2B", &report);
}

#[test]
fn a_recording_with_too_little_in_it_gives_no_verdict() {
    let gives_none = |change: &dyn Fn(&mut Vec<Value>), words: &str| {
        let folder = Folder::new();
        folder.released_recording("recording-pass").edit_calls(change);
        let reason = folder.replay(3)["judgement"]["reasons"][0].to_string();
        assert!(reason.contains(words), "{reason}");
    };
    gives_none(&|calls| calls.retain(|call| call["call"] != "look"), "no recorded look shows");
    gives_none(&|calls| calls.retain(|call| call["call"]["wait_ns"].is_number()), "Nothing was checked");
    gives_none(&|calls| drop(calls.pop()), "ends before its run did");
    gives_none(
        &|calls| calls[900]["answer"] = serde_json::json!({"fault": {"cause": "no camera"}}),
        "no camera",
    );
    gives_none(&|calls| calls[900]["at_us"] = 0.into(), "line 901 of calls.jsonl is damaged");
}

#[test]
fn recorded_traffic_does_not_pass_against_limits_that_it_cannot_measure() {
    let folder = Folder::new();
    folder.run("run --readback pins --profile bench --only cursor.out --out old").exits(0);
    let ran = folder.released_recording("recording-pass").run("replay recording --baseline old").exits(3);
    assert!(ran.stdout.contains("Not all of the baseline was compared"), "{}", ran.stdout);
}

/// These runs sweep each bus past its limits.
#[rstest]
fn a_good_display_is_not_blamed_for_a_sweep(
    #[values("s7s", "s7s-2010", "twidisplay", "i2c-7seg")] spec: &str,
) {
    let folder = Folder::new();
    folder.run(&format!("{RECORD} --spec {spec}")).exits(0);
    folder.forget_the_run();
    assert_eq!(folder.replay(0)["findings"], serde_json::json!([]));
}

#[test]
fn another_suite_keeps_what_the_recorded_run_found_and_how_it_ended() {
    let folder = Folder::new();
    folder.run(&format!("{RECORD} --only clear.cursor")).exits(0);
    assert_eq!(folder.replay(0), folder.json("recorded/report.json"));

    folder.edit_header(|header| header["run"]["only"] = "cursor.wraps".into());
    assert_eq!(folder.replay(0)["traffic_only"], true);

    let (old, mut result) = (Folder::new(), folder.json("recording/result.json"));
    result["findings"] = old.released_recording("recording-fail").replay(1)["findings"].clone();
    folder.write("recording/result.json", result.to_string());
    assert_eq!(broken_musts(&folder.replay(1)), ["cursor.out-of-range-ignored"]);

    result["error"] = "the run was interrupted".into();
    folder.write("recording/result.json", result.to_string());
    assert_eq!(folder.replay(3)["error"], "the run was interrupted");

    fs::remove_file(folder.path("recording/result.json")).unwrap();
    assert_eq!(folder.replay(3)["error"], "the recording ends before its run did");
}
