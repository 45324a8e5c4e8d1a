use rstest::rstest;
use serde_json::Value;

use crate::support::{Folder, assert_limits, broken_musts};

pub fn report_of(folder: &Folder, flags: &str, code: i32) -> Value {
    folder.run(&format!("run {flags}")).exits(code);
    folder.json("reports/report.json")
}

/// Plays the steps of each finding that ends in a look, and checks that they show what the finding saw.
pub fn assert_steps_reproduce(folder: &Folder, device: &str, report: &Value) {
    let findings = report["findings"].as_array().unwrap();
    let looks: Vec<_> = findings.iter().filter(|finding| finding["observed"]["digits"].is_array()).collect();
    assert!(!looks.is_empty());
    for finding in looks {
        let ran = folder.run(&format!("send --json {device} {}", finding["steps"].as_str().unwrap()));
        assert_eq!(ran.json_lines().last(), Some(&finding["observed"]), "{finding}");
        assert_ne!(finding["expected"], finding["observed"]);
    }
}

#[test]
fn the_reference_firmware_passes_every_clause_through_the_camera() {
    let folder = Folder::new();
    let report = report_of(&folder, "", 0);
    assert_eq!(report["rig"]["readback"], "camera");
    // The built-in image is a HEX file, which names no variables.
    let is_as_it_should_be =
        |clause: &Value| clause["status"] == "pass" || clause["id"] == "hazard.out-of-bounds";
    assert!(report["clauses"].as_array().unwrap().iter().all(is_as_it_should_be));
    assert_limits("s7s", &folder.read("reports/limits.snap"));
}

#[test]
fn the_baud_window_is_the_datasheets_and_follows_the_clock() {
    let window = |flags: &str| {
        let report = report_of(&Folder::new(), &format!("--readback pins --only uart {flags}"), 0);
        let windows = report["limits"]["uart"].as_array().unwrap();
        let window = windows.iter().find(|window| window["baud"] == 9600).unwrap();
        ["min_percent", "max_percent"].map(|edge| window[edge].as_f64().unwrap())
    };
    // At double speed the chip accepts 96.00% to 103.90% of its own rate, which is 9615 baud.
    let [slowest, fastest] = [0.96, 1.039].map(|share| (share * 9615.0 / 9600.0 - 1.0) * 100.0);
    let [min, max] = window("");
    assert!((slowest - 2.0..=slowest).contains(&min) && (max - fastest).abs() <= 0.3, "{min} to {max}");
    let [fast_min, fast_max] = window("--clock-error 2");
    assert!(
        (fast_min - min - 2.0).abs() < 0.25 && (fast_max - max - 2.0).abs() < 0.25,
        "{fast_min} to {fast_max}"
    );
}

#[rstest]
#[case("open:2B", "segments.each-led", "digit 2, segment B does not light")]
#[case("stuck:3G", "segments.each-led", "digit 3, segment G is always lit")]
#[case("bridge:B:F", "segments.each-led", "segment B also lights segment F")]
#[case("no-spi", "spi.works", "SPI is not obeyed")]
fn a_fault_of_the_board_is_named(#[case] fault: &str, #[case] clause: &str, #[case] words: &str) {
    let folder = Folder::new();
    let report = report_of(&folder, &format!("--fault {fault} --only clear"), 1);
    assert_eq!(broken_musts(&report), [clause]);
    assert!(report["findings"][0]["summary"].as_str().unwrap().contains(words), "{}", report["findings"][0]);
    assert_steps_reproduce(&folder, &format!("--fault {fault}"), &report);
}

#[test]
#[ignore = "needs avr-gcc"]
fn a_firmware_that_lights_nothing_is_the_devices_fault() {
    let report = report_of(Folder::new().variant("dark.hex", "lights-nothing"), "--firmware dark.hex", 1);
    assert_eq!(broken_musts(&report), ["uart.works"]);
}

#[test]
#[ignore = "needs avr-gcc"]
fn a_slower_spi_handler_lowers_the_spi_limit() {
    let folder = Folder::new();
    folder.variant("slow.hex", "slow-spi-handler");
    let [usual_hz, slow_hz] = ["", "--firmware slow.hex"].map(|flags| {
        let report = report_of(&folder, &format!("--readback pins --only spi {flags}"), 0);
        report["limits"]["spi"][0]["max_hz"].as_u64().unwrap()
    });
    assert!((250_000..usual_hz * 9 / 10).contains(&slow_hz), "{slow_hz} against {usual_hz}");
}

#[rstest]
#[case::one_value("cursor-takes-ascii-2", "cursor.out-of-range-ignored")]
#[case::persistence("address-55-stored-wrongly", "address.stored")]
#[case::framing("data-76-clears", "framing.data-bytes")]
#[case::long_sequence("points-freeze-after-40", "decimal.points")]
#[case::spoilt_blanking("clear-resets-brightness", "clear.no-side-effects")]
#[case::one_bus("uart-drops-zero", "uart.works")]
#[case::repetition("blind-fifth-equal-character-dropped", "cursor.advances")]
#[case::late_effect("blind-brightness-survives-one-power-cycle", "brightness.stored")]
#[case::late_at_some_moments("shows-every-130-ms", "glyph.shows-in-time")]
#[case::spoilt_background("jams-i2c", "segments.no-side-effects")]
#[ignore = "needs avr-gcc"]
fn a_planted_defect_is_one_finding(#[case] variant: &str, #[case] clause: &str) {
    let report = report_of(Folder::new().variant("a.hex", variant), "--readback pins --firmware a.hex", 1);
    assert_eq!(broken_musts(&report), [clause]);
}

#[test]
#[ignore = "needs avr-gcc"]
fn a_wrong_rate_fails_its_clause_when_that_is_run_alone() {
    let flags = "--readback pins --only baud.nominal --firmware a.hex";
    assert_eq!(
        broken_musts(&report_of(Folder::new().variant("a.hex", "baud-14400-is-wrong"), flags, 1)),
        ["baud.nominal"]
    );
}

#[test]
#[ignore = "needs avr-gcc"]
fn a_poor_camera_excuses_a_level_that_is_too_dim_for_it_but_not_a_dark_one() {
    let folder = Folder::new();
    folder.variant("faint.hex", "brightness-square-law").variant("dark.hex", "brightness-0-is-dark");
    let flags = "--rig emulator-harsh --profile bench --only brightness --firmware";
    let caveats = report_of(&folder, &format!("{flags} faint.hex"), 0)["caveats"].to_string();
    assert!(caveats.contains("were left out"), "{caveats}");
    report_of(&folder, &format!("{flags} dark.hex"), 1);
}
