//! Says where clocks disagree.

use std::collections::{BTreeSet, HashMap};
use std::time::Duration;

use crate::store::Entry;

/// Clocks that are closer than this agree.
const TOLERANCE_MS: u64 = 60_000;

/// Where the clocks of these tests, newest first, disagree with the line's or with their order.
pub(crate) fn notes(entries: &[Entry]) -> BTreeSet<String> {
    let (mut notes, mut later) = (BTreeSet::new(), HashMap::new());
    for Entry { started, record, .. } in entries {
        notes.extend(clock_note(&format!("station {}", record.station), record.started.0 - started.0));
        if later.insert(&record.station, record.started).is_some_and(|later| later < record.started) {
            notes.insert(format!(
                "the clock of station {} went back; its tests are in the order in which they were stored",
                record.station
            ));
        }
    }
    let is_swapped = |a: &Entry, b: &Entry| {
        let is_retest_elsewhere = a.record.serial == b.record.serial && a.record.station != b.record.station;
        is_retest_elsewhere && a.position > b.position && a.started < b.started
    };
    for late in entries.iter().filter(|a| entries.iter().any(|b| is_swapped(a, b))) {
        notes.insert(format!(
            "clocks may disagree: station {} dates its test of {} before one that reached the line earlier",
            late.record.station, late.record.serial
        ));
    }
    notes
}

pub(crate) fn clock_note(machine: &str, ahead_ms: i64) -> Option<String> {
    let by =
        humantime::format_duration(Duration::from_secs((ahead_ms.unsigned_abs() + 30_000) / 60_000 * 60));
    let way = if ahead_ms > 0 { "ahead of" } else { "behind" };
    (ahead_ms.unsigned_abs() > TOLERANCE_MS)
        .then(|| format!("clocks disagree: that of {machine} is {by} {way} the line's"))
}
