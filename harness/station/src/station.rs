//! From a scan to a stored verdict.

use std::collections::HashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use segcheck_rig::{Deadlines, Rig, RigFault};
use segcheck_spec::Protocol;

use crate::line::Copier;
use crate::plan::check_name;
use crate::store::pending_log;
use crate::{Flashing, LineUrl, Plan, Progress, Record, Stage, Store, StoreError, Timestamp, Verdict, log};

/// A badge is scanned like a unit: this in any letter case, then the operator's name.
const BADGE_PREFIX: &str = "operator:";
const HISTORY_LIMIT: i64 = 20;
/// How far back to look for like failures, past retests and rig faults.
const STREAK_WINDOW: i64 = 200;

/// Where the units go.
pub trait Jig: Send {
    /// Gives power to the unit that has just been put in. `fault` is one of [`faults`](Self::faults).
    fn start(&mut self, fault: Option<&str>) -> Result<&mut dyn Rig, RigFault>;

    /// Lets go of a rig that has failed, so that the next unit gets it anew.
    fn reset(&mut self);

    /// The SHA-256 of the camera's calibration.
    fn calibration_sha256(&self) -> Option<String>;

    /// Whether its units are emulated.
    fn is_emulated(&self) -> bool;

    /// The faults that an emulated unit can be given.
    fn faults(&self) -> Vec<String>;
}

/// All that a station needs.
pub struct Config {
    /// The station's name.
    pub name: String,
    /// Who works at it, until a badge is scanned.
    pub operator: String,
    /// Its SQLite file, which is made if there is none.
    pub database: PathBuf,
    /// What it checks.
    pub plan: Plan,
    /// What its units speak.
    pub protocol: Arc<Protocol>,
    /// How long they may take.
    pub deadlines: Deadlines,
    /// Where they go.
    pub jig: Box<dyn Jig>,
}

/// A test whose record is stored.
#[derive(Clone, Debug)]
pub struct TestResult {
    /// The record.
    pub record: Record,
    /// The unit's earlier tests at this station, newest first.
    pub history: Vec<Record>,
    /// So many units in a row have failed alike that the rig should be checked with a known good one.
    pub suspects_rig: bool,
}

/// What came of a scan.
#[derive(Clone, Debug)]
pub enum Scan {
    /// It was a unit.
    Tested(Box<TestResult>),
    /// It was this operator's badge.
    Badge(String),
    /// It was neither, for this reason.
    Refused(String),
    /// It was a unit, but the record could not be stored, so there is no verdict.
    NotRecorded(StoreError),
}

/// A jig, a plan and a database. When it is dropped it waits a little for the line, and closes the file.
pub struct Station {
    pub(crate) config: Config,
    store: Store,
    pub(crate) copier: Option<Copier>,
}

impl Station {
    /// Opens the database. It touches no hardware.
    pub fn open(config: Config) -> Result<Self, StoreError> {
        for (role, name) in [("station", &config.name), ("operator", &config.operator)] {
            check_name(name).map_err(|cause| StoreError(format!("the {role}'s name is refused: {cause}")))?;
        }
        Ok(Self { store: Store::create(&config.database)?, config, copier: None })
    }

    /// Keeps copying the records to the line's database in the background, whenever it can be reached.
    pub fn copy_to(&mut self, line: LineUrl) {
        self.copier = Some(Copier::start(self.config.database.clone(), line));
    }

    /// Whether each scan gets a new emulated unit, and not whatever is in the jig.
    pub fn is_emulated(&self) -> bool {
        self.config.jig.is_emulated()
    }

    /// Acts on what a scanner typed. `fault` is for an emulated unit.
    pub fn scan(&mut self, text: &str, fault: Option<&str>, watch: &mut dyn FnMut(Progress)) -> Scan {
        match badge(text) {
            Some(name) => check_name(name).map_or_else(Scan::Refused, |()| {
                self.config.operator = name.into();
                Scan::Badge(name.into())
            }),
            None => self.test(text, fault, watch),
        }
    }

    /// Tests a unit. No verdict leaves here before its record is durable.
    pub fn test(&mut self, serial: &str, fault: Option<&str>, watch: &mut dyn FnMut(Progress)) -> Scan {
        let serial = trim(serial);
        if is_badge(serial) {
            return Scan::Refused("it is an operator's badge".into());
        }
        if let Err(cause) = self.config.plan.check_serial(serial) {
            return Scan::Refused(cause);
        }
        match self.test_and_store(serial, fault, watch) {
            Ok(result) => Scan::Tested(Box::new(result)),
            Err(error) => Scan::NotRecorded(error),
        }
    }

    fn test_and_store(
        &mut self,
        serial: &str,
        fault: Option<&str>,
        watch: &mut dyn FnMut(Progress),
    ) -> Result<TestResult, StoreError> {
        let mut record = self.new_record(serial);
        let start = Instant::now();
        let history =
            self.store.history(serial, HISTORY_LIMIT)?.into_iter().map(|entry| entry.record).collect();
        let _running = self.store.begin(&mut record)?;
        self.copier.iter().for_each(|copier| copier.note_start(&record));
        let result = catch_unwind(AssertUnwindSafe(|| self.flash_and_run(&mut record, fault, watch)));
        if let Err(fault) = result.unwrap_or_else(|_| Err(RigFault::new("segcheck met a bug of its own"))) {
            (record.verdict, record.error) = (Verdict::Error, Some(fault.to_string()));
        }
        record.calibration_sha256 = self.config.jig.calibration_sha256();
        if record.verdict == Verdict::Error {
            self.config.jig.reset();
        }
        record.ended = Some(Timestamp(record.started.0 + start.elapsed().as_millis() as i64));
        self.store.add(std::slice::from_ref(&record))?;
        self.copier.iter().for_each(|copier| copier.wake());
        // The verdict is stored, and must be shown even if this cannot be read.
        let suspects_rig = record.verdict == Verdict::Fail
            && have_failed_alike(&mut self.store, self.config.plan.like_failures).unwrap_or(false);
        Ok(TestResult { record, history, suspects_rig })
    }

    fn new_record(&self, serial: &str) -> Record {
        let Config { name, operator, plan, protocol, jig, .. } = &self.config;
        Record {
            operator: operator.clone(),
            plan: plan.name.clone(),
            plan_sha256: plan.sha256.clone(),
            spec: protocol.spec.id.into(),
            emulated: jig.is_emulated(),
            ..Record::begin(serial, name)
        }
    }

    fn flash_and_run(
        &mut self,
        record: &mut Record,
        fault: Option<&str>,
        watch: &mut dyn FnMut(Progress),
    ) -> Result<(), RigFault> {
        let Config { plan, protocol, deadlines, jig, .. } = &mut self.config;
        let rig = jig.start(fault)?;
        record.rig = Some(rig.description().name.clone());
        watch(Progress::Stage(Stage::Flash));
        let start = Instant::now();
        let output = rig.description().abilities.flash.then(|| rig.flash(&record.serial)).transpose()?;
        record.flashing =
            output.map(|output| Flashing { output, duration_ms: start.elapsed().as_millis() as u32 });
        record.firmware = rig.description().firmware.clone();
        plan.run(rig, protocol, *deadlines, record, watch);
        Ok(())
    }
}

impl Drop for Station {
    fn drop(&mut self) {
        if let Some(copier) = self.copier.take() {
            copier.finish();
        }
        // A commit of nothing empties a log that a reader or an earlier kill left.
        let _ = self.store.add(&[]);
        if let Some(wal) = pending_log(&self.config.database) {
            log(&format!(
                "{} holds records that the database file lacks; keep the two together",
                wal.display()
            ));
        }
    }
}

/// Whether a scan names an operator, and not a unit.
pub fn is_badge(scan: &str) -> bool {
    badge(scan).is_some()
}

fn badge(scan: &str) -> Option<&str> {
    let (prefix, name) = trim(scan).split_at_checked(BADGE_PREFIX.len())?;
    prefix.eq_ignore_ascii_case(BADGE_PREFIX).then(|| name.trim())
}

fn trim(scan: &str) -> &str {
    scan.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}')
}

/// Whether the last `count` units, however often each was retested, all failed with one cause in common.
fn have_failed_alike(store: &mut Store, count: usize) -> Result<bool, StoreError> {
    let records: Vec<_> = store.newest(STREAK_WINDOW)?.into_iter().map(|entry| entry.record).collect();
    let causes = records.first().map(Record::causes).unwrap_or_default();
    Ok(causes.into_iter().any(|cause| {
        let judged = records.iter().filter(|record| record.verdict.is_judgement());
        let alike = judged.take_while(|record| record.causes().contains(&cause));
        alike.map(|record| &record.serial).collect::<HashSet<_>>().len() >= count
    }))
}
