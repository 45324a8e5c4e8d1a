//! The station on a Raspberry Pi's faked devices.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use segcheck_fake_pi::{BenchFault, FakePi, Model, Unit};

use super::{ANY_SERIAL, Running, column, command, records};
use crate::support::Folder;

const FLASH: &str = r#"[flash]
command = ["sh", "-c", 'printf "%s|%s|%s" "$0" "$SEGCHECK_SERIAL" "$PGPASSWORD"', "{serial}", "{image}"]"#;

#[test]
fn a_jig_flashes_and_judges_one_unit_after_another() {
    let (folder, pi) = (Folder::new(), FakePi::new(Model::Pi4, Unit::reference("s7s")));
    let rig = std::fs::read_to_string(pi.rig_file()).unwrap();
    std::fs::write(pi.rig_file(), [rig.split_once("\n[flash]").unwrap().0, FLASH].join("\n")).unwrap();
    let image = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/firmware/images/s7s.hex");
    folder.write("any.toml", ANY_SERIAL).copy("s7s.hex", image);
    let mut station = command(&folder, "station --db r.db --terminal --plan any.toml --firmware s7s.hex");
    let mut station =
        Running(pi.spawn(station.env("PGPASSWORD", "x").stdin(Stdio::piped()).stdout(Stdio::piped())));
    let mut lines = BufReader::new(station.0.stdout.take().unwrap()).lines().map(Result::unwrap);
    let mut scan = |serial: &str| {
        writeln!(station.0.stdin.as_mut().unwrap(), "{serial}").unwrap();
        lines.find(|line| !line.starts_with(' ')).unwrap();
    };
    pi.cause(BenchFault::CameraCovered);
    scan("A");
    pi.mend();
    scan("$(x) '; --");
    pi.swap(Unit::reference("s7s").with_fault("open:2B"));
    // C is scanned while B is in the jig.
    scan("B\nC");
    drop(station.0.stdin.take());
    assert_eq!(lines.last().unwrap(), "Scanned during a test, and not tested: C");

    let records = records(&folder, "r.db");
    assert_eq!(column(&records, "verdict"), ["error", "pass", "fail"], "{:?}", records[1]["error"]);
    assert_eq!(records[2]["findings"][0]["cause"], "digit 2, segment B open");
    let good = &records[1];
    assert_eq!(
        [&good["flashing"]["output"], &good["firmware"]["name"]],
        ["$(x) '; --|$(x) '; --|", "s7s.hex"]
    );
    assert!(good["emulated"] == false && good["calibration_sha256"].is_string());
}
