//! This very test binary, run again on a fake Raspberry Pi. It takes real time.
#![cfg(target_os = "linux")]

use std::process::Command;
use std::{env, thread};

use segcheck::Display;
use segcheck_fake_pi::{BenchFault, FakePi, Model, Unit};

use crate::failure_of;

/// Set for the copy that runs on the fake Pi.
const INSIDE: &str = "SEGCHECK_TEST_IS_ON_FAKE_PI";

fn pi() -> FakePi {
    FakePi::new(Model::Pi4, Unit::reference("s7s"))
}

/// What the tests that `filter` picks print, once it is known whether they passed.
#[track_caller]
fn run(pi: &FakePi, filter: &str, passes: bool) -> String {
    let mut tests = Command::new(env::current_exe().unwrap());
    let output = pi.output(tests.args(filter.split(' ')).arg("--test-threads=3").env(INSIDE, "1"));
    let printed = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(output.status.success() == passes && !printed.contains("running 0 tests"), "{printed}");
    printed
}

/// The sweep of the limits is left out, since it takes minutes.
#[test]
fn threads_of_two_processes_share_one_bench() {
    let pi = pi();
    thread::scope(|scope| {
        scope.spawn(|| run(&pi, "any_rig::each_bus", true));
        run(&pi, "any_rig:: --skip each_bus --skip limits", true);
    });
}

#[test]
fn a_covered_camera_is_a_rig_fault() {
    let pi = pi();
    pi.cause(BenchFault::CameraCovered);
    let printed = run(&pi, "any_rig::a_reading", false);
    assert!(printed.contains("RIG FAULT") && !printed.contains("panicked"), "{printed}");
}

#[test]
fn a_test_does_not_wait_for_itself() {
    if env::var_os(INSIDE).is_some() {
        let _first = Display::new("s7s");
        assert!(failure_of(|| Display::new("s7s")).contains("already holds the rig"));
    } else {
        run(&pi(), "fake_pi::a_test_does_not_wait_for_itself", true);
    }
}
