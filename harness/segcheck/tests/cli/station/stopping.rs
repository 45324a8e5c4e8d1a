//! However a station ends, its file is whole alone, and its exit code passes no unit that it did not test.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{ChildStdout, Command, Stdio};

use super::server::Server;
use super::{QUICK, Running, column, command, records, run, scan_all};
use crate::support::{Folder, Ran};

const SIGNALS: [(&str, i32); 4] = [("HUP", 1), ("INT", 2), ("KILL", 9), ("TERM", 15)];

struct Terminal(Running, BufReader<ChildStdout>);

impl Terminal {
    fn start(folder: &Folder) -> Self {
        let mut station = command(folder, &format!("{QUICK} --terminal"));
        let mut station = station.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let output = BufReader::new(station.stdout.take().unwrap());
        Self(Running(station), output)
    }

    /// Gives the first line that follows.
    fn scan(&mut self, scans: &str) -> String {
        writeln!(self.0.0.stdin.as_mut().unwrap(), "{scans}").unwrap();
        (&mut self.1).lines().next().unwrap().unwrap()
    }
}

/// Moves the file alone, as into an archive, and gives its verdicts. The next station must start.
fn archive(folder: &Folder) -> Vec<String> {
    fs::rename(folder.path("r.db"), folder.path("archive.db")).unwrap();
    run(folder, &format!("{QUICK} --unit next")).exits(0);
    column(&records(folder, "archive.db"), "verdict").into_iter().map(Into::into).collect()
}

#[test]
fn a_station_that_a_signal_ends_leaves_a_whole_file() {
    // Under nohup a station ignores SIGHUP.
    let is_under_nohup = Command::new("sh").args(["-c", "kill -HUP $$"]).status().unwrap().success();
    for (name, number) in SIGNALS.into_iter().skip(is_under_nohup.into()) {
        let folder = Folder::new();
        let mut terminal = Terminal::start(&folder);
        assert!(terminal.scan("A").starts_with("PASS"));
        assert_eq!(terminal.0.end_by(name).signal(), Some(number));
        assert_eq!(archive(&folder), ["pass"], "{name}");

        let folder = Folder::new();
        let mut server = Server::start(&mut command(&folder, QUICK));
        server.scan("A");
        assert_eq!(server.process.end_by(name).signal(), Some(number));
        assert_eq!(archive(&folder), ["pass"], "{name}");
    }
}

#[test]
fn a_signal_lets_the_unit_finish_and_starts_no_other() {
    let folder = Folder::new();
    let mut terminal = Terminal::start(&folder);
    terminal.scan(&["A"; 1000].join("\n"));
    assert_eq!(terminal.0.end_by("TERM").signal(), Some(15));
    let shown = 1 + terminal.1.lines().filter(|line| line.as_ref().unwrap().starts_with("PASS")).count();
    assert!(shown < 1000);
    assert_eq!(archive(&folder), vec!["pass"; shown]);
}

#[test]
fn a_closed_pipe_loses_neither_a_record_nor_a_failure() {
    let (folder, (_, closed)) = (Folder::new(), std::io::pipe().unwrap());
    scan_all(command(&folder, &format!("{QUICK} --fault no-spi")).stdout(closed), "A\nB").exits(1);
    assert_eq!(archive(&folder), ["fail", "fail"]);
}

#[test]
fn input_that_cannot_be_read_is_not_its_end() {
    let folder = Folder::new();
    let unreadable = fs::File::open(folder.path("")).unwrap();
    Ran::of(command(&folder, QUICK).arg("--terminal").stdin(unreadable)).refuses("standard input");
}

#[test]
fn a_station_whose_file_is_replaced_passes_no_more_units() {
    let folder = Folder::new();
    let mut terminal = Terminal::start(&folder);
    terminal.scan("A");
    fs::rename(folder.path("r.db"), folder.path("old.db")).unwrap();
    folder.copy("r.db", folder.path("old.db"));
    let shown = terminal.scan("B");
    assert!(shown.starts_with("RIG FAULT") && shown.contains("moved or replaced"), "{shown}");
}

#[test]
#[ignore = "needs sqlite3"]
fn a_log_whose_file_was_moved_away_is_kept_until_it_joins_it() {
    let folder = Folder::new();
    run(&folder, &format!("{QUICK} --unit A")).exits(0);
    // As 0.1.0 left one after Ctrl-C.
    let change = "UPDATE records SET record = json_set(record, '$.serial', 'B')";
    let mut sqlite = Command::new("sqlite3");
    Ran::of(sqlite.arg(folder.path("r.db")).args([".dbconfig no_ckpt_on_close on", change])).exits(0);
    fs::rename(folder.path("r.db"), folder.path("archive.db")).unwrap();
    std::os::unix::fs::symlink("r.db", folder.path("link.db")).unwrap();

    run(&folder, &format!("{QUICK} --unit C")).refuses("r.db-wal: holds records");
    run(&folder, "station --db link.db --unit C").refuses("r.db-wal: holds records");
    folder.write("r.db", "").run("records --db r.db export").refuses("r.db-wal: holds records");
    fs::rename(folder.path("r.db-wal"), folder.path("archive.db-wal")).unwrap();
    assert_eq!(column(&records(&folder, "archive.db"), "serial"), ["B"]);
}
