//! Copies a station's records to the line's database.
//!
//! Records are copied in order, and a copy is known by its id. So the line always holds a first part of the
//! station's records, and bisection finds where that ends. Nothing else is remembered: a line that was
//! restored from a backup, or a station whose card was cloned, needs no care.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, SyncSender, sync_channel};
use std::time::Duration;

use crate::{LineUrl, Location, Store, StoreError, log};

const RECORDS_PER_COMMIT: i64 = 50;
const RETRY_AFTER: Duration = Duration::from_secs(2);

/// Copies the records of the file that the line lacks, and says how many those were.
pub fn copy_to_line(file: &Path, line: &LineUrl) -> Result<usize, StoreError> {
    Copying::start(file, line)?.catch_up()
}

struct Copying {
    station: Store,
    line: Store,
    /// The position of the station's last record that the line has.
    copied: i64,
}

impl Copying {
    fn start(file: &Path, line: &LineUrl) -> Result<Self, StoreError> {
        let mut station = Store::open(&Location::File(file.into()))?;
        let mut line = Store::open(&Location::Line(line.clone()))?;
        let (mut copied, mut at_most) = (0, station.last_position()?);
        while copied < at_most {
            let middle = copied.midpoint(at_most);
            match station.after(middle, 1)?.pop() {
                Some((position, record)) if line.get(&record.id)?.is_some() => copied = position,
                _ => at_most = middle,
            }
        }
        Ok(Self { station, line, copied })
    }

    fn catch_up(&mut self) -> Result<usize, StoreError> {
        // With nothing to copy, this still notices a line that has gone or come back with less.
        self.line.last_position()?;
        let mut count = 0;
        loop {
            let (positions, records): (Vec<_>, Vec<_>) =
                self.station.after(self.copied, RECORDS_PER_COMMIT)?.into_iter().unzip();
            let Some(&last) = positions.last() else { return Ok(count) };
            self.line.add(&records)?;
            (self.copied, count) = (last, count + records.len());
        }
    }
}

/// Copies in the background until it is dropped. A test never waits for it.
pub(crate) struct Copier {
    wake: SyncSender<()>,
    away: Arc<AtomicBool>,
}

impl Copier {
    pub(crate) fn start(file: PathBuf, line: LineUrl) -> Self {
        let (wake, woken) = sync_channel(1);
        let copier = Self { wake, away: Arc::default() };
        let away = Arc::clone(&copier.away);
        std::thread::spawn(move || {
            let mut copying = None;
            loop {
                let result = copying.take().map_or_else(|| Copying::start(&file, &line), Ok);
                let result = result.and_then(|mut copying| copying.catch_up().map(|_| copying));
                match (away.swap(result.is_err(), Ordering::Relaxed), &result) {
                    (false, Err(error)) => log(&format!("records stay here until the line is back: {error}")),
                    (true, Ok(_)) => log("the line is back, and has every record"),
                    _ => {}
                }
                copying = result.ok();
                if woken.recv_timeout(RETRY_AFTER) == Err(RecvTimeoutError::Disconnected) {
                    return;
                }
            }
        });
        copier
    }

    pub(crate) fn wake(&self) {
        // A full channel has a wake-up waiting already.
        let _ = self.wake.try_send(());
    }

    pub(crate) fn is_line_away(&self) -> bool {
        self.away.load(Ordering::Relaxed)
    }
}
