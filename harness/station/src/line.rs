//! Copies a station's records to the line's database.
//!
//! Records are copied in order, and a copy is known by its id. One that the line cannot take is noted there
//! instead. So the line always knows of a first part of the station's records, and bisection finds where that
//! ends. The station remembers nothing: a line that was restored from a backup, or a station whose card was
//! cloned, needs no care.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, SyncSender, TryRecvError, channel, sync_channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::clocks::clock_note;
use crate::store::MaybeEntry;
use crate::{LineUrl, Location, Record, Store, StoreError, Timestamp, log};

const RECORDS_PER_COMMIT: i64 = 50;
const RETRY_AFTER: Duration = Duration::from_secs(2);
const RETRY_REFUSED_AFTER: Duration = Duration::from_secs(60);
/// How long a station that is about to end waits for its line.
const LAST_COPY: Duration = Duration::from_secs(10);

/// How a copy to the line went.
#[derive(Clone, Debug, Default)]
pub struct Copied {
    /// How many records the line took.
    pub count: usize,
    /// Which records it could not take, and why.
    pub refused: Option<String>,
    /// How this machine's clock disagrees with the line's.
    pub clock: Option<String>,
    /// What the line's encoding keeps it from storing.
    pub encoding: Option<String>,
}

/// Copies the records of the file that the line lacks.
pub fn copy_to_line(file: &Path, line: &LineUrl) -> Result<Copied, StoreError> {
    Connection::open(file, line)?.catch_up(&LineStatus::default())
}

struct Connection {
    station: Store,
    line: Store,
    opened: Instant,
    /// The position of the station's last record that the line knows of.
    copied: i64,
    /// Records that the line refused before, to be tried again.
    retries: Vec<MaybeEntry>,
    /// Why each was refused this time.
    refusals: Vec<String>,
}

impl Connection {
    fn open(file: &Path, line: &LineUrl) -> Result<Self, StoreError> {
        let mut station = Store::open(&Location::File(file.into()))?;
        let mut line = Store::open(&Location::Line(line.clone()))?;
        let (mut copied, mut at_most) = (0, station.last_position()?);
        while copied < at_most {
            let middle = copied.midpoint(at_most);
            match station.after(middle, 1)?.first().map(place) {
                Some((position, id)) if line.knows_of(id)? => copied = position,
                _ => at_most = middle,
            }
        }
        let mut retries = Vec::new();
        for (id, _) in line.refusals()? {
            let by_position = |position: i64| Ok(station.after(position - 1, 1)?.pop());
            let entry = id.parse().ok().map(by_position).unwrap_or_else(|| station.find(&id))?;
            retries.extend(entry.filter(|entry| place(entry).0 <= copied));
        }
        retries.sort_by_key(|entry| place(entry).0);
        Ok(Self { station, line, opened: Instant::now(), copied, retries, refusals: Vec::new() })
    }

    fn catch_up(&mut self, status: &LineStatus) -> Result<Copied, StoreError> {
        // With nothing to copy, this still notices a line that has gone or come back with less.
        let line_now = self.line.now()?;
        let (asked, ahead_ms) = (Instant::now(), Timestamp::now().0 - line_now.0);
        let now_ms = || line_now.0 + asked.elapsed().as_millis() as i64;
        // This machine's clock may have been set since the test, which a monotonic one does not show.
        let by_line_clock = |record: &Record| match status.lock().starts.get(&record.id) {
            Some(start) => Timestamp(now_ms() - start.elapsed().as_millis() as i64),
            None => Timestamp(now_ms().min(record.started.0 - ahead_ms)),
        };
        let retries = std::mem::take(&mut self.retries);
        let mut count = self.copy(&retries, &by_line_clock)?;
        loop {
            let entries = self.station.after(self.copied, RECORDS_PER_COMMIT)?;
            let Some((last, _)) = entries.last().map(place) else { break };
            (self.copied, count) = (last, count + self.copy(&entries, &by_line_clock)?);
            entries.iter().for_each(|entry| _ = status.lock().starts.remove(place(entry).1));
        }
        Ok(Copied {
            count,
            refused: refusal_note(&self.refusals),
            clock: clock_note("this machine", ahead_ms),
            encoding: self.line.encoding_note(),
        })
    }

    /// Says how many the line took. One that it does not take holds up no other.
    fn copy(
        &mut self,
        entries: &[MaybeEntry],
        started: &dyn Fn(&Record) -> Timestamp,
    ) -> Result<usize, StoreError> {
        let records = || entries.iter().flatten().map(|entry| (&entry.record, started(&entry.record)));
        if entries.is_empty() || (entries.iter().all(Result::is_ok) && self.line.add_at(records()).is_ok()) {
            return Ok(entries.len());
        }
        let refused_before = self.refusals.len();
        for entry in entries {
            let cause = match entry {
                Err(damaged) => damaged.error.to_string(),
                Ok(entry) => match self.line.add_at([(&entry.record, started(&entry.record))]) {
                    Ok(()) => continue,
                    Err(error) => format!("record {} of {}: {error}", entry.record.id, entry.record.serial),
                },
            };
            // If the line cannot take this either, the record is not at fault.
            self.line.note_refusal(place(entry).1, &cause).map_err(|_| StoreError(cause.clone()))?;
            self.refusals.push(cause);
        }
        Ok(entries.len() - (self.refusals.len() - refused_before))
    }
}

/// A row's position and id.
fn place(entry: &MaybeEntry) -> (i64, &str) {
    match entry {
        Ok(entry) => (entry.position, &entry.record.id),
        Err(damaged) => (damaged.position, &damaged.id),
    }
}

pub(crate) fn refusal_note(causes: &[String]) -> Option<String> {
    Some(format!("records that the line could not take: {}; the last is {}", causes.len(), causes.last()?))
}

/// What a station and its copier know of each other.
#[derive(Clone, Default)]
pub(crate) struct LineStatus(Arc<Mutex<Status>>);

#[derive(Default)]
pub(crate) struct Status {
    /// Why the line cannot be reached.
    pub(crate) away: Option<StoreError>,
    /// As of the last time that it could.
    pub(crate) copied: Copied,
    /// When each test of this run began, by its id, until it is copied.
    starts: HashMap<String, Instant>,
}

impl LineStatus {
    pub(crate) fn lock(&self) -> MutexGuard<'_, Status> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What the engineer should know.
    pub(crate) fn notes(&self) -> Vec<String> {
        let status = self.lock();
        let away =
            status.away.as_ref().map(|error| format!("records stay here until the line is back: {error}"));
        let Copied { refused, clock, encoding, .. } = status.copied.clone();
        [away, refused, clock, encoding].into_iter().flatten().collect()
    }

    /// Logs what is new.
    fn set(&self, result: Result<Copied, StoreError>) {
        let (before, mut status) = (self.notes(), self.lock());
        let was_away = std::mem::replace(&mut status.away, result.as_ref().err().cloned()).is_some();
        if let Ok(copied) = result {
            status.copied = copied;
            if was_away {
                log("the line is back");
            }
        }
        drop(status);
        self.notes().iter().filter(|note| !before.contains(note)).for_each(|note| log(note));
    }
}

/// Copies in the background. A test never waits for it, and the line never changes a verdict.
pub(crate) struct Copier {
    pub(crate) status: LineStatus,
    wake: SyncSender<()>,
    ended: Receiver<()>,
}

impl Copier {
    pub(crate) fn start(file: PathBuf, line: LineUrl) -> Self {
        let ((wake, woken), (end, ended), status) = (sync_channel(1), channel(), LineStatus::default());
        let copier = Self { status: status.clone(), wake, ended };
        std::thread::spawn(move || {
            keep_copying(&file, &line, &status, &woken);
            end.send(())
        });
        copier
    }

    pub(crate) fn note_start(&self, record: &Record) {
        self.status.lock().starts.insert(record.id.clone(), Instant::now());
    }

    pub(crate) fn wake(&self) {
        // A full channel has a wake-up waiting already.
        let _ = self.wake.try_send(());
    }

    /// Copies once more. What is not copied now is copied the next time.
    pub(crate) fn finish(self) {
        drop(self.wake);
        let slow = self
            .ended
            .recv_timeout(LAST_COPY)
            .err()
            .map(|_| StoreError("PostgreSQL is slow to answer".into()));
        if let Some(cause) = self.status.lock().away.take().or(slow) {
            log(&format!("the line does not have every record yet: {cause}"));
        }
    }
}

fn keep_copying(file: &Path, line: &LineUrl, status: &LineStatus, woken: &Receiver<()>) {
    let is_ending = || {
        std::iter::repeat_with(|| woken.try_recv()).find_map(Result::err) == Some(TryRecvError::Disconnected)
    };
    let mut connection = None;
    loop {
        let is_last = is_ending();
        let is_due =
            |open: &mut Connection| !open.refusals.is_empty() && open.opened.elapsed() > RETRY_REFUSED_AFTER;
        connection.take_if(is_due);
        let open = connection.take().map_or_else(|| Connection::open(file, line), Ok);
        status.set(open.and_then(|mut open| open.catch_up(status).inspect(|_| connection = Some(open))));
        if is_last || (connection.is_none() && is_ending()) {
            return;
        }
        let _ = woken.recv_timeout(RETRY_AFTER);
    }
}
