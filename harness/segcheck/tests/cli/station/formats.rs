//! Files that an earlier segcheck wrote or read. The samples never change.

use std::path::{Path, PathBuf};

use super::server::Server;
use super::{QUICK, column, command, records, run};
use crate::support::Folder;

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("harness/segcheck/tests/cli/station/samples").join(name)
}

#[test]
fn a_database_of_format_1_is_read_and_added_to() {
    let folder = Folder::new();
    folder.copy("r.db", sample("records-format-1.db"));
    run(&folder, &format!("{QUICK} --unit SN-2")).exits(0);
    let records = records(&folder, "r.db");
    assert_eq!(column(&records, "serial"), ["SN-1", "SN-2", "SN-3", "SN-2"]);
    assert_eq!(column(&records, "verdict"), ["pass", "fail", "aborted", "pass"]);
    assert_eq!(records[3]["attempt"], 2);
    let page = Server::start(&mut command(&folder, "records --db r.db serve")).page("/");
    assert!(page.contains(r#"id="yield">50.00%"#) && page.contains("digit 2, segment B dim"), "{page}");
}

#[test]
fn a_plan_and_words_of_format_1_are_followed() {
    let folder = Folder::new();
    folder.copy("plan.toml", sample("plan-format-1.toml")).copy("words.toml", sample("words-format-1.toml"));
    let station = format!("{QUICK} --plan plan.toml --words words.toml --fault no-spi");
    run(&folder, &format!("{station} --unit A1")).refuses("serial_pattern");
    let marginal = run(&folder, &format!("{station} --unit SN000001 --fault dim:1A:60")).exits(0).stdout;
    assert!(marginal.starts_with("GUT") && marginal.contains("dimmest_led 60%: Grenzwertig"), "{marginal}");
    let failed = run(&folder, &format!("{station} --unit SN000002 --fault no-eeprom")).exits(1).stdout;
    assert!(failed.starts_with("FEHLER") && failed.contains("Baudrate nicht gespeichert"), "{failed}");
    assert_eq!(column(&records(&folder, "r.db"), "plan"), ["revision B"; 2]);
}
