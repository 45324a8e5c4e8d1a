//! A station's file, and a line's database.

use serde_json::Value;

use super::samples::{assert_kept, column, exported, samples};
use crate::station::postgres::{PASSWORD, Postgres};
use crate::station::server::Server;
use crate::support::Folder;

const RETEST: &str = "station --db records.db --readback pins --unit SN-2";

#[test]
fn an_old_station_file_is_read_whole_and_added_to() {
    let folder = samples();
    assert_holds_the_samples_records(&folder, "records.db");
    folder.run(RETEST).exits(0);
    assert_ends_with_the_retest(&folder, "records.db");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn an_old_line_is_read_whole_and_added_to() {
    let (folder, postgres) = (samples(), Postgres::new());
    let url = postgres.url(PASSWORD);
    postgres.restore(&folder.path("line.sql"));
    assert_holds_the_samples_records(&folder, &url);
    folder.run(RETEST).exits(0);
    let copied = folder.run(&format!("records --db records.db copy --line {url}")).exits(0).stdout;
    assert_eq!(copied, "records copied: 1\n");
    assert_ends_with_the_retest(&folder, &url);
}

#[test]
fn the_csv_export_keeps_its_columns() {
    let folder = samples();
    let csv = folder.run("records --db records.db export --format csv").exits(0).stdout;
    let old = folder.read("records.csv");
    assert_eq!(csv.lines().count(), old.lines().count());
    // A spreadsheet may name a column by its place, so new ones go on the right.
    old.lines().zip(csv.lines()).for_each(|(old, new)| assert!(new.starts_with(old), "{old}\n{new}"));
}

fn assert_holds_the_samples_records(folder: &Folder, database: &str) {
    assert_kept("records", &folder.json("records.json"), &exported(folder, database));
    assert_counts_first_tests(folder, database);
}

fn assert_ends_with_the_retest(folder: &Folder, database: &str) {
    let records = exported(folder, database);
    assert_eq!(column(&records, "serial"), ["SN-1", "SN-2", "SN-3", "SN-4", "SN-5", "SN-2", "SN-2"]);
    assert_eq!(records[6]["attempt"], 3);
    assert_kept("records", &folder.json("records.json"), &Value::from(&records.as_array().unwrap()[..6]));
    assert_counts_first_tests(folder, database);
}

/// The page is made from the stored tallies, which an export does not read.
fn assert_counts_first_tests(folder: &Folder, database: &str) {
    let page = Server::start(&mut folder.command(["records", "--db", database, "serve"])).page("/");
    assert!(page.contains("66.67%") && page.contains("digit 2, segment B dim"), "{page}");
}
