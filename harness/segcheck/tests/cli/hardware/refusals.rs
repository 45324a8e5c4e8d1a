//! What is turned away before a display is touched.

use segcheck_fake_pi::Model;

use super::{Bench, assert_says, finish, project_file};
use crate::support::Folder;

#[test]
fn on_a_machine_that_is_no_pi_run_and_doctor_say_what_is_missing() {
    let bench = Bench { rig_file: "pi4.toml".into(), ..Bench::new(Model::Pc) };
    bench.folder.write("pi4.toml", project_file("rigs/pi4.toml"));
    let missing = ["no Raspberry Pi", "/dev/ttyAMA0 is missing", "dtparam=spi=on", "/dev/i2c-1 is missing"];
    assert_says(&bench.run("doctor").exits(3).stdout, &missing);
    let report = bench.assert_rig_fault(bench.run("run"), "the bench is not ready");
    assert_says(report["error"].as_str().unwrap(), &missing);
}

#[test]
fn the_emulators_flags_and_an_image_that_cannot_be_flashed_are_refused() {
    let folder = Folder::new();
    folder.write("a.hex", project_file("fixtures/firmware/images/s7s.hex"));
    for flag in ["--readback pins", "--clock-error 1", "--fault no-spi"] {
        folder.run(&format!("run --rig pi4 {flag}")).refuses("is for the emulator only");
    }
    folder.run("run --rig pi5 --firmware a.hex").refuses("has no [flash] command");
}

#[test]
fn one_process_holds_a_bench_and_its_lock_dies_with_it() {
    let bench = Bench::new(Model::Pi4);
    let mut holder = bench.start("send 31 wait=600000");
    bench.pi.await_write(|_, bytes| bytes == b"1");
    assert_says(&bench.run("send 32").exits(3).stderr, &["another segcheck is using /dev/ttyAMA0"]);
    holder.kill().unwrap();
    finish(holder);
    bench.run("send 32").exits(0);
}

#[test]
fn a_bus_that_the_rig_lacks_is_named() {
    assert_says(&Bench::new(Model::Pc).run("send spi 31").exits(3).stderr, &["this rig has no SPI"]);
}
