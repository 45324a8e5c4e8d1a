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
use crate::store::Journal;
use crate::{Flashing, LineUrl, Plan, Progress, Record, Stage, Store, StoreError, Timestamp, Verdict};

/// A badge is scanned like a unit: this, then the operator's name.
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
pub struct Setup {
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
pub struct Outcome {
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
    Tested(Box<Outcome>),
    /// It was this operator's badge.
    Badge(String),
    /// It was neither, for this reason.
    Refused(String),
    /// It was a unit, but the record could not be stored, so there is no verdict.
    NotRecorded(StoreError),
}

/// A jig, a plan and a database.
pub struct Station {
    pub(crate) setup: Setup,
    journal: Journal,
    pub(crate) copier: Option<Arc<Copier>>,
}

impl Station {
    /// Opens the database. It touches no hardware.
    pub fn open(setup: Setup) -> Result<Self, StoreError> {
        for (role, name) in [("station", &setup.name), ("operator", &setup.operator)] {
            check_name(name).map_err(|cause| StoreError(format!("the {role}'s name is refused: {cause}")))?;
        }
        Ok(Self { journal: Journal::open(&setup.database)?, setup, copier: None })
    }

    /// Keeps copying the records to the line's database in the background, whenever it can be reached.
    pub fn copy_to(&mut self, line: LineUrl) {
        self.copier = Some(Arc::new(Copier::start(self.setup.database.clone(), line)));
    }

    /// Acts on what a scanner typed. `fault` is for an emulated unit.
    pub fn scan(&mut self, text: &str, fault: Option<&str>, watch: &mut dyn FnMut(Progress)) -> Scan {
        match text.trim().strip_prefix(BADGE_PREFIX).map(str::trim) {
            Some(name) => check_name(name).map_or_else(Scan::Refused, |()| {
                self.setup.operator = name.into();
                Scan::Badge(name.into())
            }),
            None => self.test(text, fault, watch),
        }
    }

    /// Tests a unit. No verdict leaves here before its record is durable.
    pub fn test(&mut self, serial: &str, fault: Option<&str>, watch: &mut dyn FnMut(Progress)) -> Scan {
        let serial = serial.trim();
        if let Err(cause) = self.setup.plan.check_serial(serial) {
            return Scan::Refused(cause);
        }
        match self.test_and_store(serial, fault, watch) {
            Ok(outcome) => Scan::Tested(Box::new(outcome)),
            Err(error) => Scan::NotRecorded(error),
        }
    }

    fn test_and_store(
        &mut self,
        serial: &str,
        fault: Option<&str>,
        watch: &mut dyn FnMut(Progress),
    ) -> Result<Outcome, StoreError> {
        let mut record = self.new_record(serial);
        let running = self.journal.begin(&mut record)?;
        let history = self.journal.store.history(serial, HISTORY_LIMIT)?;
        let result = catch_unwind(AssertUnwindSafe(|| self.flash_and_run(&mut record, fault, watch)));
        if let Err(fault) = result.unwrap_or_else(|_| Err(RigFault::new("segcheck met a bug of its own"))) {
            (record.verdict, record.error) = (Verdict::Error, Some(fault.to_string()));
        }
        record.calibration_sha256 = self.setup.jig.calibration_sha256();
        if record.verdict == Verdict::Error {
            self.setup.jig.reset();
        }
        record.ended = Some(Timestamp::now());
        self.journal.finish(running, &record)?;
        self.copier.iter().for_each(|copier| copier.wake());
        // The verdict is stored, and must be shown even if this cannot be read.
        let suspects_rig = record.verdict == Verdict::Fail
            && have_failed_alike(&mut self.journal.store, self.setup.plan.like_failures).unwrap_or(false);
        Ok(Outcome { record, history, suspects_rig })
    }

    fn new_record(&self, serial: &str) -> Record {
        let Setup { name, operator, plan, protocol, jig, .. } = &self.setup;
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
        let Setup { plan, protocol, deadlines, jig, .. } = &mut self.setup;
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

/// Whether the last `count` units, however often each was retested, all failed with one cause in common.
fn have_failed_alike(store: &mut Store, count: usize) -> Result<bool, StoreError> {
    let records = store.newest(STREAK_WINDOW)?;
    let causes = records.first().map(Record::causes).unwrap_or_default();
    Ok(causes.into_iter().any(|cause| {
        let judged = records.iter().filter(|record| record.verdict.is_judgement());
        let alike = judged.take_while(|record| record.causes().contains(&cause));
        alike.map(|record| &record.serial).collect::<HashSet<_>>().len() >= count
    }))
}
