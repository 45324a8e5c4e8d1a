//! The station with no page.

use std::io::{self, BufRead, IsTerminal, Read};
use std::sync::mpsc::{Receiver, sync_channel};

use clap::builder::styling::AnsiColor;
use segcheck_station::{Grade, Outcome as Tested, Scan, Station, Verdict, Words};

use crate::cli::{Error, Exit, Outcome, print, warn};

/// Longer than any serial number, so that a scan that is cut here is refused.
const LONGEST_SCAN_BYTES: u64 = 1024;

/// Acts on each line of standard input, and ends with the worst result.
pub fn run(station: &mut Station, words: &Words) -> Outcome {
    let (scans, is_live) = (scans(), io::stdin().is_terminal());
    let mut worst = None;
    loop {
        if is_live {
            print(&format!("\n{}", words.get("scan")))?;
        }
        let Ok(text) = scans.recv() else { return worst.ok_or(Error::usage("no unit was scanned")) };
        let scan = station.scan(&text, None, &mut |_| {});
        let exit = show(&scan, words)?;
        worst = worst.max((!matches!(scan, Scan::Badge(_))).then_some(exit));
        // A label that was scanned during a test is not that of the unit in the jig.
        while let Some(missed) = is_live.then(|| scans.try_recv().ok()).flatten() {
            print(&format!("{} {}", words.get("busy"), missed.escape_debug()))?;
        }
    }
}

fn scans() -> Receiver<String> {
    let (sender, scans) = sync_channel(16);
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        loop {
            let mut line = Vec::new();
            if input.by_ref().take(LONGEST_SCAN_BYTES).read_until(b'\n', &mut line)? == 0 {
                return io::Result::Ok(());
            }
            let line_is_cut = line.len() as u64 == LONGEST_SCAN_BYTES && !line.ends_with(b"\n");
            let text = String::from_utf8_lossy(&line);
            let text = text.trim_start_matches('\u{feff}').trim();
            if !text.is_empty() && sender.send(text.to_owned()).is_err() {
                return Ok(());
            }
            if line_is_cut {
                input.skip_until(b'\n')?;
            }
        }
    });
    scans
}

/// Prints what came of a scan. Its first line starts with the verdict.
pub fn show(scan: &Scan, words: &Words) -> Outcome {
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
    Ok(exit)
}

fn details(Tested { record, history, suspects_rig }: &Tested, words: &Words) -> String {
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
