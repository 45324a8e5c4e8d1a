//! Several stations and one PostgreSQL database.

use std::fs::{self, File};

use super::postgres::{PASSWORD, Postgres};
use super::server::Server;
use super::{
    ANY_SERIAL, HOSTILE_SERIALS, QUICK, column, command, records, run, scan_all, sqlite, wait_until,
};
use crate::support::Folder;

#[test]
#[ignore = "needs PostgreSQL"]
fn two_stations_work_on_while_the_line_is_away_and_each_record_arrives_once() {
    let (folder, postgres) = (Folder::new(), Postgres::new());
    let url = postgres.url(PASSWORD);
    folder.write("any.toml", ANY_SERIAL);
    let arguments =
        |name| format!("station --db {name}.db --name {name} --readback pins --plan any.toml --line {url}");
    let start = |name| {
        let log = File::options().append(true).create(true).open(folder.path("log")).unwrap();
        Server::start(command(&folder, &arguments(name)).stderr(log))
    };
    let passes = |station: &Server, serial: &str| assert!(station.scan(serial).contains(r#"class="pass""#));
    let line_has = |count| wait_until("the line has caught up", || records(&folder, &url).len() >= count);
    let (one, two) = (start("one"), start("two"));
    passes(&one, HOSTILE_SERIALS[2]);
    passes(&two, HOSTILE_SERIALS[4]);
    line_has(2);

    postgres.stop().exits(0);
    passes(&one, "A");
    passes(&two, "B");
    wait_until("the page says that the line is away", || one.page("/screen").contains("Line offline"));
    drop(two);
    let alone = run(&folder, &format!("{} --unit C --fault open:1A", arguments("two"))).exits(1).stderr;
    assert!(alone.contains("the line does not have every record yet"), "{alone}");
    let two = start("two");
    postgres.start();
    passes(&one, "C");
    // This stop may fall in the middle of a copy.
    postgres.stop().exits(0);
    passes(&two, "D");
    postgres.start();
    line_has(7);

    let by_id = |mut records: Vec<serde_json::Value>| {
        records.sort_by_key(|record| record["id"].to_string());
        records
    };
    let line = by_id(records(&folder, &url));
    assert_eq!(line, by_id([records(&folder, "one.db"), records(&folder, "two.db")].concat()));
    assert_eq!(column(&line, "station"), ["one", "two", "one", "two", "two", "one", "two"]);
    assert_eq!(run(&folder, &format!("records --db one.db copy --line {url}")).stdout, "records copied: 0\n");

    // C failed at one station before it passed at the other.
    let engineer = Server::start(&mut command(&folder, &format!("records --db {url} serve")));
    assert!(engineer.page("/").contains(r#"id="yield">83.33%"#));
    assert_eq!(engineer.page("/?serial=C").matches("/record?id=").count(), 2);

    let refused =
        run(&folder, &format!("records --db {} export", postgres.url("hunter2-wrong"))).exits(2).stderr;
    assert!(refused.contains("the user or password was refused"), "{refused}");
    let files = fs::read_dir(folder.path("")).unwrap().map(|file| fs::read(file.unwrap().path()).unwrap());
    let written = files.map(|bytes| String::from_utf8_lossy(&bytes).into_owned()).chain([alone, refused]);
    assert!(folder.read("log").contains("until the line is back"));
    assert!(!written.collect::<String>().contains("hunter2"));
}

#[test]
#[ignore = "needs PostgreSQL and sqlite3"]
fn a_record_that_the_line_cannot_take_holds_up_no_other_and_is_never_forgotten() {
    let (folder, postgres) = (Folder::new(), Postgres::with_encoding("LATIN1"));
    let url = postgres.url(PASSWORD);
    let (station, copy) =
        (format!("{QUICK} --plan any.toml"), format!("records --db r.db copy --line {url}"));
    folder.write("any.toml", ANY_SERIAL);
    scan_all(&mut command(&folder, &station), "operator:Łukasz🙂\nA\nŁ1\nB\nC\nD\nE").exits(0);
    sqlite(&folder, "r.db", "UPDATE records SET frame = 7 WHERE serial = 'B'");

    let warned = run(&folder, &format!("{station} --line {url} --unit F")).exits(0).stderr;
    assert!(warned.contains("could not take: 2") && warned.contains("`frame` is not bytes"), "{warned}");
    let line = records(&folder, &url);
    assert_eq!(column(&line, "serial"), ["A", "C", "D", "E", "F"]);
    assert_eq!(line[0]["operator"], "Łukasz🙂");

    sqlite(&folder, "r.db", "UPDATE records SET frame = NULL");
    let again = run(&folder, &copy).exits(2);
    assert_eq!(again.stdout, "records copied: 1\n");
    assert!(
        again.stderr.contains("of Ł1: ") && again.stderr.contains(r#"encoding "LATIN1""#),
        "{}",
        again.stderr
    );
    let page = Server::start(&mut command(&folder, &format!("records --db {url} serve"))).page("/");
    assert!(page.contains("could not take: 1") && page.contains("LATIN1"), "{page}");
    let station = Server::start(&mut command(&folder, &format!("{station} --line {url}")));
    wait_until("the operator is told", || station.page("/screen").contains("Not all copied"));
}

#[test]
#[ignore = "needs PostgreSQL and sqlite3"]
fn a_failure_stays_first_whatever_the_clocks_say_and_the_line_says_that_they_disagree() {
    let (folder, postgres) = (Folder::new(), Postgres::new());
    let url = postgres.url(PASSWORD);
    let test = |name: &str, rest: &str| {
        run(&folder, &format!("station --db {name}.db --name {name} --readback pins --unit {rest}"))
    };
    let date = |name: &str, year| {
        let record = format!("json_set(record, '$.started', '{year}-01-01T00:00:00Z')");
        let last = "position = (SELECT MAX(position) FROM records)";
        sqlite(&folder, &format!("{name}.db"), &format!("UPDATE records SET record = {record} WHERE {last}"));
    };
    let copy = |name| run(&folder, &format!("records --db {name}.db copy --line {url}")).exits(0);

    // A clock goes back between a failure and its retest.
    test("one", "A --fault no-spi").exits(1);
    test("one", "A").exits(0);
    date("one", 2001);
    assert!(test("one", "A").stdout.contains("Before: FAIL, PASS"));
    // B fails under a clock that is far ahead, and passes at another station.
    test("one", "B --fault no-spi").exits(1);
    date("one", 2201);
    copy("one");
    test("two", "B").exits(0);
    copy("two");

    let engineer = Server::start(&mut command(&folder, &format!("records --db {url} serve")));
    assert!(engineer.page("/").contains(r#"id="yield">0.00%"#));
    // Nothing tells this from a station that was cut off from the line.
    test("one", "C --fault no-spi").exits(1);
    copy("one");
    test("two", "C").exits(0);
    date("two", 2001);
    copy("two");
    assert!(engineer.page("/").contains("clocks may disagree: station two dates its test of C"));
    for (serial, note) in
        [("A", "the clock of station one went back"), ("B", "clocks disagree: that of station one")]
    {
        let page = engineer.page(&format!("/?serial={serial}"));
        assert!(
            page.contains(note) && page.rfind(">PASS<").unwrap() < page.find(">FAIL<").unwrap(),
            "{page}"
        );
    }
}
