//! Several stations and one PostgreSQL database.

use std::fs::{self, File};

use super::postgres::{PASSWORD, Postgres};
use super::server::Server;
use super::{ANY_SERIAL, HOSTILE_SERIALS, column, command, records, run, wait_until};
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
