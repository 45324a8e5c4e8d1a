//! Every environment variable. `SEGCHECK_TOKEN` is with the routes.

use std::fs;
use std::process::Stdio;

use segcheck_fake_pi::{FakePi, Model, Unit};

use super::samples::{column, exported, samples};
use crate::station::postgres::{PASSWORD, Postgres};
use crate::support::{Folder, Ran};

fn run_with(folder: &Folder, variables: &[(&str, &str)], line: &str) -> Ran {
    Ran::of(folder.command(line.split(' ')).envs(variables.iter().copied()))
}

#[test]
fn segcheck_rig_and_user_are_defaults() {
    let folder = Folder::new();
    folder.write("jig.toml", "kind = 'emulator'\nreadback = 'pins'");
    let variables = [("SEGCHECK_RIG", "jig.toml"), ("USER", "night-shift")];
    run_with(&folder, &variables, "station --db a.db --unit A").exits(0);
    run_with(&folder, &variables, "station --db a.db --unit B --rig emulator --operator day-shift").exits(0);
    let records = exported(&folder, "a.db");
    assert_eq!(column(&records, "rig"), ["jig", "emulator"]);
    assert_eq!(column(&records, "operator"), ["night-shift", "day-shift"]);
}

#[test]
fn no_color_turns_colour_off() {
    let folder = samples();
    // CLICOLOR_FORCE stands in for a terminal.
    let has_colour = |no_color| {
        let variables = [("CLICOLOR_FORCE", "1"), ("NO_COLOR", no_color)];
        run_with(&folder, &variables, "merge shard-1.json shard-2.json").exits(1).stdout.contains('\x1b')
    };
    assert_eq!([has_colour(""), has_colour("1")], [true, false]);
}

#[test]
fn rayon_num_threads_sets_the_threads_of_a_run() {
    const THREADS: usize = 300;
    let folder = Folder::new();
    let mut run = folder.command(["run", "--readback", "pins"]);
    let mut run = run.env("RAYON_NUM_THREADS", THREADS.to_string()).stdout(Stdio::null()).spawn().unwrap();
    let tasks = format!("/proc/{}/task", run.id());
    while fs::read_dir(&tasks).unwrap().count() < THREADS {
        assert!(run.try_wait().unwrap().is_none(), "the run never had {THREADS} threads");
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    run.kill().unwrap();
    run.wait().unwrap();
}

#[test]
#[ignore = "needs PostgreSQL"]
fn segcheck_line_and_pgpassword_reach_the_line() {
    let (folder, postgres) = (samples(), Postgres::new());
    let url = postgres.url(PASSWORD);
    let without_password = url.replace(&format!(":{PASSWORD}"), "");
    let variables = [("SEGCHECK_LINE", without_password.as_str()), ("PGPASSWORD", PASSWORD)];
    run_with(&folder, &variables, "records --db records.db copy").exits(0);
    run_with(&folder, &variables, "station --db a.db --readback pins --unit A").exits(0);
    assert_eq!(column(&exported(&folder, &url), "serial").len(), 7);
}

/// The fake Pi keeps its calibration under `XDG_STATE_HOME`, and a station flashes only once it has found that.
#[test]
fn xdg_state_home_holds_the_calibration_and_segcheck_serial_reaches_the_flash_command() {
    const FLASH: &str = r#"flash.command = ["sh", "-c", 'echo "<$SEGCHECK_SERIAL>"; false', "{image}"]"#;
    let (folder, pi) = (samples(), FakePi::new(Model::Pi4, Unit::reference("s7s")));
    let rig = fs::read_to_string(pi.rig_file()).unwrap();
    fs::write(pi.rig_file(), [FLASH, rig.split_once("\n[flash]").unwrap().0].join("\n")).unwrap();
    let station =
        pi.output(&mut folder.command("station --db a.db --firmware defective.hex --unit A1".split(' ')));
    assert_eq!(station.status.code(), Some(3), "{station:?}");
    let record = &exported(&folder, "a.db")[0];
    assert!(record["calibration_sha256"].is_string() && record.to_string().contains("<A1>"), "{record}");
}
