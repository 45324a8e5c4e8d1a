//! However a command ends, the display is left with its factory settings.

use std::process::{Child, Command};

use segcheck_fake_pi::{BenchFault, Model};
use segcheck_rig::Link;

use super::{Bench, assert_says, finish, side_by_side};

/// Dims the display, moves it to 0x42, and then to 57600 baud.
const UPSET: &str = "7a 05 wait=50 80 42 wait=50 7f 06 wait=50";

fn signal(child: &Child, name: &str) {
    assert!(
        Command::new("sh").args(["-c", &format!("kill -{name} {}", child.id())]).status().unwrap().success()
    );
}

fn a_run_is_interrupted_at_another_rate() {
    let bench = Bench::new(Model::Pi4);
    let run = bench.start("run --only baud");
    bench.pi.await_write(|link, _| link == Link::Uart { baud: 2400 });
    signal(&run, "INT");
    bench.assert_rig_fault(finish(run), "interrupted");
    bench.assert_factory_settings();
}

fn a_send_is_terminated_in_a_long_wait() {
    let bench = Bench::new(Model::Pi5);
    let send = bench.start(&format!("send {UPSET} spi 39 wait=600000"));
    bench.pi.await_write(|_, bytes| bytes == b"9");
    signal(&send, "TERM");
    finish(send).exits(3);
    bench.assert_factory_settings();
}

fn a_send_is_refused_a_byte() {
    let bench = Bench::new(Model::Pi4);
    assert_says(&bench.run(&format!("send {UPSET} i2c 31")).exits(1).stderr, &["factory settings"]);
    bench.assert_factory_settings();
}

fn a_send_loses_its_camera() {
    let bench = Bench::new(Model::Pi4);
    bench.pi.cause(BenchFault::CameraCovered);
    bench.run(&format!("send {UPSET} look")).exits(3);
    bench.assert_factory_settings();
}

fn recover_has_three_buses() {
    let bench = Bench::new(Model::Pi4);
    bench.run(&format!("send {UPSET}")).exits(0);
    assert_says(&bench.run("recover").exits(0).stdout, &["9600 baud, address 0x71", "write EEPROM"]);
    bench.assert_factory_settings();
}

fn recover_has_only_a_uart() {
    let bench = Bench::new(Model::Pc);
    bench.run(&format!("send {UPSET}")).exits(0);
    bench.run("recover").exits(0);
    bench.assert_factory_settings();
}

fn recover_has_only_a_uart_and_no_calibration() {
    let bench = Bench::new(Model::Pc);
    std::fs::remove_dir_all(bench.pi.path("/state")).unwrap();
    bench.run(&format!("send {UPSET}")).exits(0);
    assert_says(&bench.run("recover").exits(3).stderr, &["not calibrated"]);
    bench.assert_factory_settings();
}

pub(super) fn the_display_is_left_with_its_factory_settings() {
    side_by_side(&[
        &a_run_is_interrupted_at_another_rate,
        &a_send_is_terminated_in_a_long_wait,
        &a_send_is_refused_a_byte,
        &a_send_loses_its_camera,
        &recover_has_three_buses,
        &recover_has_only_a_uart,
        &recover_has_only_a_uart_and_no_calibration,
    ]);
}

#[test]
fn a_send_that_never_reached_the_display_leaves_its_settings_alone() {
    let bench = Bench::new(Model::Pi4);
    bench.run("send 80 42 wait=100").exits(0);
    bench.run("send i2c 31").exits(1);
    bench.run("send i2c=0x42 31").exits(0);
}
