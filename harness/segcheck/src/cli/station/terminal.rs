//! The station with no page.

use std::io::{self, BufRead, IsTerminal, Read};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::{Duration, Instant};

use clap::builder::styling::AnsiColor;
use segcheck_rig::RigFault;
use segcheck_station::{Grade, Scan, Station, TestResult, Verdict, Words, is_badge};

use crate::cli::{CommandResult, Error, Exit, print, warn};

/// How soon a station that waits for a scan notices a signal.
pub const POLL: Duration = Duration::from_millis(50);
/// Longer than any serial number, so that a scan that is cut here is refused.
const LONGEST_SCAN_BYTES: u64 = 1024;
const MOST_WAITING_SCANS: usize = 4096;

/// Acts on each line of standard input, and ends with the worst result.
pub fn run(station: &mut Station, words: &Words, stop: &AtomicBool) -> CommandResult {
    let (scans, is_live) = (scans(), io::stdin().is_terminal());
    let prompt = || is_live.then(|| print(&format!("\n{}", words.get("scan"))));
    let (mut worst, mut last_test) = (None, None::<(String, Instant)>);
    prompt();
    while !stop.load(Ordering::Relaxed) {
        let (text, scanned) = match scans.recv_timeout(POLL) {
            Ok(scan) => scan.map_err(|error| Error::usage(format!("standard input: {error}")))?,
            Err(RecvTimeoutError::Timeout) => continue,
            Err(RecvTimeoutError::Disconnected) => return worst.ok_or(Error::usage("no unit was scanned")),
        };
        // A label that was scanned during a test is not that of the unit in the jig. A script may queue
        // emulated units, and tests of one unit.
        let is_missed = |(serial, ended): &(String, Instant)| {
            scanned < *ended && !is_badge(&text) && (is_live || (!station.is_emulated() && text != *serial))
        };
        if last_test.as_ref().is_some_and(is_missed) {
            print(&format!("{} {}", words.get("busy"), text.escape_debug())).unwrap_or_else(warn);
            worst = worst.max(Some(Exit::BadInput));
            continue;
        }
        let scan = station.scan(&text, None, &mut |_| {});
        if let Scan::Tested(_) | Scan::NotRecorded(_) = scan {
            last_test = Some((text, Instant::now()));
        }
        let exit = show(&scan, words);
        worst = worst.max((!matches!(scan, Scan::Badge(_))).then_some(exit));
        prompt();
    }
    Err(RigFault::new("interrupted").into())
}

/// Each line that is not blank, with when it came.
fn scans() -> Receiver<io::Result<(String, Instant)>> {
    let (sender, scans) = sync_channel(MOST_WAITING_SCANS);
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        let lines = std::iter::from_fn(|| read_line(&mut input).transpose());
        let mut scans = lines.filter(|line| !line.as_ref().is_ok_and(String::is_empty));
        scans.try_for_each(|line| sender.send(line.map(|text| (text, Instant::now()))))
    });
    scans
}

fn read_line(input: &mut impl BufRead) -> io::Result<Option<String>> {
    let mut line = Vec::new();
    if input.take(LONGEST_SCAN_BYTES).read_until(b'\n', &mut line)? == 0 {
        return Ok(None);
    }
    let text = String::from_utf8_lossy(&line);
    if line.len() as u64 == LONGEST_SCAN_BYTES && !line.ends_with(b"\n") {
        input.skip_until(b'\n')?;
        // With its spaces trimmed, what is left of it could pass for a serial number.
        return Ok(Some(text.replace(char::is_whitespace, "_")));
    }
    Ok(Some(text.trim_start_matches('\u{feff}').trim().to_owned()))
}

/// Prints what came of a scan. Its first line starts with the verdict.
pub fn show(scan: &Scan, words: &Words) -> Exit {
    let (exit, key, rest) = match scan {
        Scan::Tested(tested) => {
            let exit = match tested.record.verdict {
                Verdict::Pass => Exit::Passed,
                Verdict::Fail => Exit::DeviceFailed,
                Verdict::Error | Verdict::Aborted => Exit::RigFault,
            };
            (exit, tested.record.verdict.id(), details(tested, words))
        }
        Scan::Badge(name) => (Exit::Passed, "ready", name.clone()),
        Scan::Refused(cause) => {
            (Exit::BadInput, "refused", format!("{}: {cause}", words.get("not_a_serial")))
        }
        Scan::NotRecorded(error) => {
            (Exit::RigFault, "error", format!("{}: {error}", words.get("not_recorded")))
        }
    };
    let colour = match key {
        "pass" => AnsiColor::Green,
        "fail" => AnsiColor::Red,
        "error" => AnsiColor::Yellow,
        _ => AnsiColor::Blue,
    };
    let style = colour.on_default().bold().invert();
    // The record is stored, so the exit code must carry its verdict even if it cannot be printed.
    print(&format!("{style}{}{style:#} {rest}", words.get(key))).unwrap_or_else(warn);
    exit
}

fn details(TestResult { record, history, suspects_rig }: &TestResult, words: &Words) -> String {
    let emulated = if record.emulated { format!(", {}", words.get("emulated")) } else { String::new() };
    let mut lines = vec![format!("{} ({} ms{emulated})", record.serial, record.rig_time_ms)];
    lines.extend(record.findings.iter().map(|finding| words.cause(finding)));
    lines.extend(record.error.iter().flat_map(|error| error.lines().map(String::from)));
    for each in record.measurements.iter().filter(|each| each.grade != Grade::Pass) {
        let grade = words.get(if each.grade == Grade::Fail { "fail" } else { "marginal" });
        // It says why a value within its limits has failed.
        let uncertainty = each.uncertainty.filter(|_| each.straddles_a_limit());
        let uncertainty = uncertainty.map(|uncertainty| format!(" ± {uncertainty}")).unwrap_or_default();
        lines.push(format!("{} {}{uncertainty}{}: {grade}", each.name, each.value, each.unit));
    }
    if !history.is_empty() {
        let earlier: Vec<_> = history.iter().rev().map(|earlier| words.get(earlier.verdict.id())).collect();
        lines.push(format!("{} {}", words.get("earlier"), earlier.join(", ")));
    }
    lines.extend(suspects_rig.then(|| words.get("check_rig").into()));
    lines.join("\n  ")
}
