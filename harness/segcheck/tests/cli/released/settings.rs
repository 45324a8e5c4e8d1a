//! Boards, rigs, calibrations, plans and words.

use serde_json::json;

use super::samples::{assert_kept, column, exported, samples};
use crate::station::server::Server;
use crate::support::Ran;

#[test]
fn old_boards_light_their_leds_and_set_their_deadlines() {
    let folder = samples();
    let look = |line: &str| {
        folder.run(&format!("send --json --readback pins {line} look")).exits(0).json_lines().remove(0)
    };
    let multiplexed = json!({"digits": [0x86, 0x5b, 0x4f, 0x66], "colon": true, "apostrophe": true});
    assert_kept("look", &multiplexed, &look("--board board-multiplexed.toml 76 01 02 03 04 77 31"));
    assert_eq!(
        look("--board board-charlieplexed.toml 41 02 03 10")["digits"],
        json!([0x06, 0x5b, 0x4f, 0x3d])
    );

    folder.run("run --board board-multiplexed.toml --readback pins --only cursor.starts").exits(0);
    let board = json!({"board": "clock", "deadlines": {"ready_ms": 200, "show_ms": 50, "store_ms": 80}});
    assert_kept("report", &board, &folder.json("reports/report.json"));
}

#[test]
fn old_emulator_rigs_set_the_clock_and_the_camera() {
    let folder = samples();
    let digits = |line: &str| {
        folder.run(&format!("send --json {line} look")).exits(0).json_lines()[0]["digits"].clone()
    };
    // This sender is 6.5% too fast for a true clock.
    let fast_sender = "uart=10224 01 02 03 04";
    assert_eq!(digits(&format!("--rig rig-fast-clock.toml {fast_sender}")), json!([0x06, 0x5b, 0x4f, 0x66]));
    assert_ne!(digits(&format!("--readback pins {fast_sender}")), json!([0x06, 0x5b, 0x4f, 0x66]));

    assert!(folder.run("calibrate --rig rig-camera.toml").exits(0).stdout.contains("220x120"));
}

/// `list` checks a rig file and opens no device. Unknown keys are refused, so each of these is still known.
#[test]
fn old_hardware_rigs_are_accepted() {
    let folder = samples();
    for rig in ["rig-pi.toml", "rig-pc.toml"] {
        folder.run(&format!("list --rig {rig}")).exits(0);
        folder
            .write(rig, folder.read(rig) + "no_such_key = 1")
            .run(&format!("list --rig {rig}"))
            .refuses("no_such_key");
    }
}

#[test]
fn an_old_calibration_reads_its_cameras_frame() {
    let reading = samples().run("read frame.jpg --calibration calibration.json --json").exits(0).json_lines();
    let clock = json!({"digits": [91, 79, 109, 111], "colon": true, "apostrophe": false, "text": "23:59", "unsure": false});
    assert_kept("reading", &clock, &reading[0]);
}

const STATION: &str = "station --db new.db --readback pins --plan plan.toml --words words.toml";

#[test]
fn an_old_plan_and_old_words_are_followed() {
    let folder = samples();
    // The plan leaves SPI out.
    let test = |unit: &str| folder.run(&format!("{STATION} --fault no-spi --unit {unit}"));
    test("A1").refuses("serial_pattern");
    let marginal = test("SN000001 --fault dim:1A:60").exits(0).stdout;
    assert!(marginal.starts_with("GUT") && marginal.contains("Grenzwertig"), "{marginal}");
    let failed = test("SN000002 --fault no-eeprom").exits(1).stdout;
    assert!(failed.starts_with("FEHLER") && failed.contains("Baudrate nicht gespeichert"), "{failed}");
    let failed = test("SN000003 --fault open:2B").exits(1).stdout;
    assert!(failed.contains("Stelle 2, Segment B unterbrochen"), "{failed}");

    let records = exported(&folder, "new.db");
    assert_eq!(column(&records, "plan"), ["revision B"; 3]);
    let limits = json!([
        {"name": "brightness", "limits": {"min": 1.0}},
        {"name": "dimmest_led", "limits": {"min": 50.0, "marginal_min": 70.0}},
        {"name": "brightest_led", "limits": {"marginal_max": 130.0, "max": 150.0}},
        {"name": "clock_error", "limits": {"min": -3.0, "marginal_min": -2.0, "marginal_max": 2.0, "max": 3.0}},
    ]);
    assert_kept("measurements", &limits, &records[0]["measurements"]);
}

/// To an old file, a key that a later release adds is a key that it leaves out.
#[test]
fn words_that_lack_a_key_load_and_it_stays_english() {
    let folder = samples();
    let words = folder.read("words.toml");
    folder
        .write("words.toml", words.replace("ready = \"BEREIT\"", "").replace("open = \"unterbrochen\"", ""));
    let page = Server::start(&mut folder.command(STATION.split(' '))).page("/");
    assert!(page.contains("READY") && page.contains("Prüfling scannen"), "{page}");
    let failed =
        Ran::of(folder.command(STATION.split(' ')).args(["--unit", "SN000001", "--fault", "open:2B"]));
    assert!(failed.exits(1).stdout.contains("Stelle 2, Segment B open"));
}
