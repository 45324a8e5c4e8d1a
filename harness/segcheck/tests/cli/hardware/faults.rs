//! A rig fault is never a verdict on the display, and a broken display is never blamed on the rig.

use std::fs;

use segcheck_fake_pi::{BenchFault, Model, Unit};
use segcheck_rig::Link;

use super::{Bench, finish, project_file, side_by_side};
use crate::support::broken_musts;

/// Causes `trouble` in the middle of a run, once it has first written to the UART.
fn strikes(model: Model, trouble: BenchFault, words: &str) {
    let bench = Bench::new(model);
    let run = bench.start("run --only cursor");
    bench.pi.await_write(|link, _| matches!(link, Link::Uart { .. }));
    bench.pi.cause(trouble);
    bench.assert_rig_fault(finish(run), words);
}

fn the_adapter_is_unplugged_late() {
    let bench = Bench::new(Model::Pc);
    let run = bench.start("run --only baud");
    bench.pi.await_write(|link, _| link == Link::Uart { baud: 2400 });
    bench.pi.cause(BenchFault::AdapterUnplugged);
    let report = bench.assert_rig_fault(finish(run), "/dev/ttyUSB0 failed");
    assert!(report["limits"]["timings"]["show_ms"].is_number(), "what was measured is kept");
}

fn the_camera_stalls() {
    let bench = Bench::new(Model::Pi4);
    if !cfg!(feature = "camera") {
        bench.edit_rig("timeout_ms = 60000", "timeout_ms = 4000");
    }
    let run = bench.start("run --only cursor");
    bench.pi.await_write(|_, _| true);
    bench.pi.cause(BenchFault::CameraStalled);
    bench.assert_rig_fault(finish(run), "stalled");
}

fn a_node_is_missing() {
    let bench = Bench::new(Model::Pi5);
    fs::remove_file(bench.pi.path("/dev/spidev0.0")).unwrap();
    bench.assert_rig_fault(bench.run("run"), "/dev/spidev0.0 is missing");
}

fn the_flash_fails() {
    let bench = Bench::new(Model::Pi4);
    bench.folder.write("new.hex", project_file("fixtures/firmware/images/s7s.hex"));
    bench.pi.cause(BenchFault::FlashFails);
    let report = bench.assert_rig_fault(bench.run("run --firmware new.hex"), "flashing new.hex");
    assert!(report["rig"]["firmware"].is_null());
}

fn the_power_command_does_nothing() {
    let bench = Bench::new(Model::Pc);
    bench
        .edit_rig("\n[camera]", "\n[power]\nkind = \"command\"\noff = [\"true\"]\non = [\"true\"]\n[camera]");
    super::assert_says(&bench.run("send 76 38 38 power").exits(3).stderr, &["does not restart it"]);
}

pub(super) fn a_rig_fault_exits_3_with_its_cause_and_no_finding() {
    side_by_side(&[
        &the_adapter_is_unplugged_late,
        &the_camera_stalls,
        &|| strikes(Model::Pi5, BenchFault::CameraUnplugged, "camera"),
        &|| strikes(Model::Pi4, BenchFault::CameraCovered, "covered"),
        &|| strikes(Model::Pi4, BenchFault::SdaShorted, "stuck low with the display off"),
        &|| strikes(Model::Pi5, BenchFault::SdaShorted, "stuck low with the display off"),
        &|| strikes(Model::Pi4, BenchFault::ResetLoose, "does not restart it"),
        &a_node_is_missing,
        &the_flash_fails,
        &the_power_command_does_nothing,
    ]);
}

pub(super) fn a_dead_unit_exits_1() {
    let bench = Bench::new(Model::Pi4);
    bench.pi.cause(BenchFault::UnitDead);
    bench.run("run").exits(1);
    assert_eq!(broken_musts(&bench.report()), ["uart.works"]);
    assert!(bench.report()["eeprom_writes"].as_u64().unwrap() < 500);
}

pub(super) fn a_firmware_that_jams_the_bus_exits_1() {
    let image = segcheck_fixtures::variant("jams-i2c-clock").unwrap().build().unwrap();
    let bench = Bench::with(Model::Pi4, Unit::reference("s7s").with_firmware(&image.hex()));
    let stdout = bench.run("run --only cursor.no").exits(1).stdout;
    super::assert_says(&stdout, &["holds an I2C line low"]);
}
