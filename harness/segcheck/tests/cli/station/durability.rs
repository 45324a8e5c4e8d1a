//! No verdict is shown whose record could still be lost.

use std::io::{BufRead, BufReader, Read};
use std::process::{Command, Stdio};
use std::time::Instant;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;

use super::{QUICK, Running, column, command, records, run, scan_all, sqlite};
use crate::support::Folder;

/// Every unit that `shown` passed has its record, and SQLite finds nothing wrong with the file.
fn assert_nothing_is_lost(folder: &Folder, shown: &str) {
    let records = records(folder, "r.db");
    for line in shown.lines().filter_map(|line| line.strip_prefix("PASS ")) {
        let serial = line.split(' ').next().unwrap();
        let kept = records.iter().filter(|record| record["serial"] == serial);
        assert_eq!(kept.map(|record| &record["verdict"]).collect::<Vec<_>>(), ["pass"], "{serial}");
    }
    assert_eq!(sqlite(folder, "r.db", "PRAGMA integrity_check"), "ok\n");
}

/// `SEGCHECK_KILLS` says how many times.
#[test]
#[ignore = "needs sqlite3"]
fn a_station_that_is_killed_keeps_every_verdict_that_it_showed() {
    let kills = std::env::var("SEGCHECK_KILLS").map_or(12, |count| count.parse().unwrap());
    let (folder, mut random, mut shown) = (Folder::new(), Pcg32::seed_from_u64(8), String::new());
    let start = Instant::now();
    run(&folder, "station --db timing.db --readback pins --unit A").exits(0);
    let one_unit = start.elapsed();
    for kill in 0..kills {
        folder.write("scans", (0..200).map(|unit| format!("K{kill}-{unit}\n")).collect::<String>());
        let scans = std::fs::File::open(folder.path("scans")).unwrap();
        let mut station = command(&folder, QUICK);
        let mut station =
            Running(station.arg("--terminal").stdin(scans).stdout(Stdio::piped()).spawn().unwrap());
        let mut output = BufReader::new(station.0.stdout.take().unwrap());
        // Some die as they start, some at the instant of a verdict, and the rest at any time after one.
        if kill % 3 > 0 {
            assert_ne!(output.read_line(&mut shown).unwrap(), 0, "the station did not start");
        }
        if kill % 6 != 1 {
            std::thread::sleep(one_unit.mul_f64(random.random_range(0.0..1.5)));
        }
        drop(station);
        output.read_to_string(&mut shown).unwrap();
    }
    assert_nothing_is_lost(&folder, &shown);
    let records = records(&folder, "r.db");
    let count = |verdict| column(&records, "verdict").into_iter().filter(|&each| each == verdict).count();
    let (passed, aborted) = (count("pass"), count("aborted"));
    println!("{kills} kills: {} verdicts shown, {passed} stored, {aborted} aborted", shown.lines().count());
    assert!((1..=kills).contains(&aborted) && passed + aborted == records.len());
}

/// A limit on the size of files stands in for the disk, since mounting a small one takes privileges.
#[test]
#[ignore = "needs sqlite3 and prlimit"]
fn a_station_whose_disk_is_full_passes_no_unit_and_goes_on_when_there_is_room() {
    // The first runs out as a test ends, the second as one begins.
    for limit_kib in [36, 44] {
        let folder = Folder::new();
        run(&folder, &format!("{QUICK} --unit first")).exits(0);
        let mut station = Command::new("sh");
        let script = format!("trap '' XFSZ; exec prlimit --fsize={} \"$0\" \"$@\"", limit_kib * 1024);
        station.current_dir(folder.path("")).env_clear().args([
            "-c",
            &script,
            env!("CARGO_BIN_EXE_segcheck"),
        ]);
        let shown = scan_all(station.args(QUICK.split(' ')), "A\nB\nC\nD\nE\n").exits(3).stdout;
        let last = shown.lines().last().unwrap();
        assert!(shown.starts_with("PASS A") && last.starts_with("RIG FAULT The record could not be stored"));
        assert_nothing_is_lost(&folder, &shown);
        let passes =
            column(&records(&folder, "r.db"), "verdict").into_iter().filter(|&each| each == "pass").count();
        assert_eq!(passes, 1 + shown.matches("PASS").count());
        run(&folder, &format!("{QUICK} --unit E")).exits(0);
    }
}
