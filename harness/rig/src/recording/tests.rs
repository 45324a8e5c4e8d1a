use std::fs;
use std::time::Duration;

use segcheck_face::{Led, Leds};

use super::*;
use crate::{Delivery, Link, Rig, RigFault, Stretching};

/// A recording in format 1. Later versions must go on reading it.
const HEADER: &str = r#"{
  "format": 1,
  "rig": {
    "name": "pi4", "emulated": false, "readback": "camera", "firmware": null,
    "layout": {"digits": 4, "colon_after": 2, "apostrophe_after": 3},
    "abilities": {"buses": ["uart", "i2c"], "power": true, "i2c_gaps": false, "i2c_tuning": false, "disturbances": false}
  },
  "keeps_exact_gaps": false, "caveats": ["the Pi is hot"], "run": 7
}"#;
const CALLS: &str = r#"{"at_us":0,"call":{"real_rate":{"Uart":{"baud":115200}}},"answer":{"rate":115176.96460707858}}
{"at_us":10,"call":{"write":{"link":{"Uart":{"baud":115200}},"bytes":"76 01","gap_ns":0}},"answer":{"delivery":"Sent"}}
{"at_us":20,"call":{"read":{"link":{"I2c":{"address":18,"hz":100000,"stretching":"Honoured"}},"count":1}},"answer":{"read":{"delivery":"Sent","bytes":[4]}}}
{"at_us":30,"call":{"wait_ns":1000},"answer":"done"}
{"at_us":40,"call":"look","answer":{"sight":{"lit":{"digits":[6,0,0,0,0,0,0,0,0],"colon":true,"apostrophe":false},"changing":{"digits":[0,0,0,0,0,0,0,0,0],"colon":false,"apostrophe":false}}}}
{"at_us":50,"call":"power_cycle","answer":{"fault":{"cause":"no power"}}}
"#;
const UART: Link = Link::Uart { baud: 115_200 };

fn replay(calls: &str) -> (tempfile::TempDir, Result<Replay, String>) {
    let folder = tempfile::tempdir().unwrap();
    Recorder::prepare(folder.path()).unwrap();
    fs::write(folder.path().join(HEADER_FILE), HEADER).unwrap();
    fs::write(folder.path().join(CALLS_FILE), calls).unwrap();
    fs::write(frame_path(folder.path(), 5), "jpeg").unwrap();
    let replay =
        Replay::read::<u8>(folder.path()).map(|(replay, _)| replay).map_err(|error| error.to_string());
    (folder, replay)
}

#[test]
fn recording_a_replay_gives_the_recording_again() {
    let (_sample, replay) = replay(CALLS);
    let copy = tempfile::tempdir().unwrap();
    Recorder::prepare(copy.path()).unwrap();
    let mut rig = Recorder::new(Box::new(replay.unwrap()), copy.path(), 7).unwrap();

    assert_eq!(rig.real_rate(UART), Some(192e6 / 1667.0));
    assert_eq!(rig.write(UART, &[0x76, 1], Duration::ZERO), Ok(Delivery::Sent));
    let mut byte = [0];
    rig.read(Link::I2c { address: 18, hz: 100_000, stretching: Stretching::Honoured }, &mut byte).unwrap();
    assert_eq!(byte, [4]);
    rig.wait(Duration::from_micros(1)).unwrap();
    assert_eq!(rig.look().unwrap().lit, Leds::from_digits(&[6]).with(Led::Colon, true));
    assert_eq!(rig.power_cycle(), Err(RigFault::new("no power")));

    assert_eq!(fs::read_to_string(copy.path().join(CALLS_FILE)).unwrap(), CALLS);
    assert_eq!(fs::read(frame_path(copy.path(), 5)).unwrap(), b"jpeg");
    assert_eq!(Replay::read::<u8>(copy.path()).unwrap().0.description().caveats, ["the Pi is hot"]);
    assert!(Recorder::prepare(copy.path()).unwrap_err().cause.starts_with("already holds"));
}

#[test]
fn a_call_that_was_not_recorded_is_a_fault_and_so_is_every_later_one() {
    let mut rig = replay(CALLS).1.unwrap();
    let fault = rig.write(UART, &[0x76, 2], Duration::ZERO).unwrap_err().to_string();
    assert!(fault.starts_with("the run leaves the recording at line 2"), "{fault}");
    assert_eq!(rig.wait(Duration::from_micros(1)), Err(RigFault::new("the recording ends here")));
}

#[test]
fn a_rate_that_was_not_recorded_does_not_pass_for_one_that_the_rig_lacked() {
    let mut rig = replay(CALLS).1.unwrap();
    assert_eq!(rig.real_rate(Link::Uart { baud: 9600 }), None);
    assert!(rig.write(UART, &[0x76, 1], Duration::ZERO).is_err());
}

#[test]
fn a_damaged_line_is_named() {
    let error = replay(&CALLS.replace("wait_ns", "wait")).1.err().unwrap();
    assert!(error.contains("calls.jsonl: line 4: unknown variant `wait`"), "{error}");
}
