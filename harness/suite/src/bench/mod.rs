//! A rig and a model together. Every trial starts from a known state: a copy of one where the rig can be
//! forked, and otherwise one that is made again, by recovery if the last trial failed.

mod blind;
mod knowledge;
mod recovery;
mod scaffold;
mod session;
mod trial;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use rayon::prelude::*;
use segcheck_report::Evidence;
use segcheck_rig::{Deadlines, Description, Link, Rig, RigFault, Step};
use segcheck_spec::{Protocol, Settings, State};

use crate::op::{Op, predict};
pub(crate) use knowledge::{Knowledge, Pace};
use session::Session;
pub(crate) use trial::{DIMMER, Mismatch, Trial};

/// Why a run cannot go on.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stop {
    /// The rig failed.
    #[error(transparent)]
    Fault(#[from] RigFault),
    /// Nothing makes the display obey.
    #[error(
        "the display does not obey on any bus, rate or address, after a power cycle too; \
         check the rig with a known good unit"
    )]
    Lost,
    /// Going on would write the display's EEPROM too often.
    #[error("the run used up its budget of EEPROM writes on recovery; check the rig with a known good unit")]
    WornOut,
    /// The user asked for it.
    #[error("the run was interrupted")]
    Interrupted,
}

/// `None` where the camera could not decide every LED, for a caller that may have dimmed the display too far.
pub(crate) fn if_legible<T>(result: Result<T, Stop>) -> Result<Option<T>, Stop> {
    match result {
        Err(Stop::Fault(fault)) if fault.is_unsure() => Ok(None),
        other => other.map(Some),
    }
}

/// A state to start trials from: settings, then a blank display, then `paint`.
pub(crate) struct Start {
    settings: Settings,
    paint: Vec<Op>,
    /// The bench in this state, where it can be forked.
    saved: OnceLock<Mutex<Unit>>,
}

impl Start {
    pub(crate) fn new(settings: Settings, paint: Vec<Op>) -> Self {
        Self { settings, paint, saved: OnceLock::new() }
    }

    pub(crate) fn settings(&self) -> Settings {
        self.settings
    }
}

/// A display on a rig, and what is known of it.
struct Unit {
    rig: Box<dyn Rig>,
    state: State,
    /// The display may not be in `state`.
    in_doubt: bool,
    /// Settings that it had lately, where recovery looks first.
    earlier: Settings,
    unsaved: bool,
}

impl Unit {
    fn fork(&self) -> Option<Self> {
        Some(Self { rig: self.rig.fork().ok()?, state: self.state.clone(), ..*self })
    }
}

/// A clone is another view of the same display.
#[derive(Clone)]
pub(crate) struct Bench {
    pub protocol: Arc<Protocol>,
    pub knowledge: Knowledge,
    pub description: Description,
    /// Trials run on copies, so they may run in parallel and cannot harm the display.
    pub forks: bool,
    /// A trial that passes has not checked enough to vouch for the state that it leaves.
    is_wary: bool,
    /// No trial starts after this many commands that write EEPROM.
    pub most_eeprom_writes: u64,
    /// Recovery can tell when it has worked. It cannot on a display that shows nothing recognisable.
    recoverable: bool,
    unit: Arc<Mutex<Unit>>,
    interrupt: Arc<AtomicBool>,
    eeprom_writes: Arc<AtomicU64>,
    device_us: Arc<AtomicU64>,
}

impl Bench {
    pub(crate) fn new(
        rig: Box<dyn Rig>,
        protocol: Arc<Protocol>,
        deadlines: Deadlines,
        interrupt: Arc<AtomicBool>,
    ) -> Self {
        let (description, state) = (rig.description().clone(), protocol.spec.factory_state());
        Self {
            knowledge: Knowledge::assumed(&protocol, &description.abilities.buses, deadlines),
            forks: description.abilities.fork,
            is_wary: false,
            most_eeprom_writes: u64::MAX,
            recoverable: true,
            unit: Arc::new(Mutex::new(Unit {
                rig,
                earlier: state.settings,
                state,
                in_doubt: true,
                unsaved: false,
            })),
            protocol,
            description,
            interrupt,
            eeprom_writes: Arc::default(),
            device_us: Arc::default(),
        }
    }

    pub(crate) fn into_rig(self) -> Box<dyn Rig> {
        let unit = Arc::into_inner(self.unit).expect("a view lasts only for one diagnosis");
        unit.into_inner().unwrap_or_else(PoisonError::into_inner).rig
    }

    /// A view for experiments, which send a suspect command and then check only one thing.
    pub(crate) fn wary(&self) -> Self {
        Self { is_wary: true, ..self.clone() }
    }

    /// A view on which every wait is as long as its deadline, for a defect that takes time to show.
    pub(crate) fn unhurried(&self) -> Self {
        Self {
            knowledge: Knowledge { quick: self.knowledge.patient, ..self.knowledge.clone() },
            ..self.clone()
        }
    }

    pub(crate) fn eeprom_writes(&self) -> u64 {
        self.eeprom_writes.load(Relaxed)
    }

    pub(crate) fn device_time(&self) -> Duration {
        Duration::from_micros(self.device_us.load(Relaxed))
    }

    pub(crate) fn ask_rig<T>(&self, question: impl FnOnce(&dyn Rig) -> T) -> T {
        question(&*lock(&self.unit).rig)
    }

    pub(crate) fn real_rate(&self, link: Link) -> Option<f64> {
        self.ask_rig(|rig| rig.real_rate(link))
    }

    /// What `work` makes of each of `items`, side by side where the rig can be forked.
    pub(crate) fn map<T: Sync, U: Send, C>(&self, items: &[T], work: impl Fn(&T) -> U + Sync + Send) -> C
    where
        C: FromIterator<U>,
    {
        match self.forks {
            true => items.par_iter().with_max_len(1).map(work).collect::<Vec<_>>().into_iter().collect(),
            false => items.iter().map(work).collect(),
        }
    }

    /// Lets time pass for the display itself, which starts made before this do not see.
    pub(crate) fn wait(&self, time: Duration) -> Result<(), Stop> {
        self.device_us.fetch_add(time.as_micros() as u64, Relaxed);
        Ok(lock(&self.unit).rig.wait(time)?)
    }

    /// A blank display with the settings of a new one.
    pub(crate) fn blank_start(&self) -> Start {
        Start::new(self.protocol.spec.defaults, Vec::new())
    }

    /// The ops that take a new display to `start`, after its blanking.
    pub(crate) fn ops_to(&self, start: &Start) -> Vec<Op> {
        let settings = self.change_settings(self.protocol.spec.defaults, start.settings);
        let reblank = self.reblank(&predict(&self.protocol, &self.blank_state(), &settings));
        [settings, reblank, start.paint.clone()].concat()
    }

    /// The model's state at `start`.
    pub(crate) fn state_at(&self, start: &Start) -> State {
        predict(&self.protocol, &self.blank_state(), &self.ops_to(start))
    }

    /// Plays `ops` from `start`.
    pub(crate) fn trial(&self, start: &Start, ops: &[Op], pace: Pace) -> Result<Trial, Stop> {
        self.at(start, |unit| self.play(unit, ops, pace))
    }

    /// Whether `ops` pass from `start`. Only a wait as long as the deadline can fail a power cycle.
    pub(crate) fn passes(&self, start: &Start, ops: &[Op]) -> Result<bool, Stop> {
        Ok(self.fair_trial(start, ops)?.passed())
    }

    /// Plays `ops` quickly, and again at the deadlines if haste may have failed them.
    pub(crate) fn fair_trial(&self, start: &Start, ops: &[Op]) -> Result<Trial, Stop> {
        let trial = self.trial(start, ops, self.knowledge.quick)?;
        let was_hasty = self.knowledge.quick != self.knowledge.patient && trial.steps.contains(&Step::Power);
        if !trial.passed() && was_hasty { self.trial(start, ops, self.knowledge.patient) } else { Ok(trial) }
    }

    /// Blanks a new display on the bus of the first op and plays `ops`, as `segcheck send` would, recording
    /// the wires and the last picture. The index of a failure counts from the first of `ops`.
    pub(crate) fn demonstrate(&self, ops: &[Op], pace: Pace) -> Result<Trial, Stop> {
        let blanking = self.blanking(ops.iter().find_map(Op::bus).unwrap_or(self.knowledge.primary()));
        let opening =
            if ops.first() == Some(&Op::Power) || ops.starts_with(&blanking) { &[][..] } else { &blanking };
        // From the very state that `send` starts in, even a defect that hangs on timing shows again.
        let booted = lock(&self.unit).fork().map_or_else(OnceLock::new, |unit| Mutex::new(unit).into());
        self.at(&Start { saved: booted, ..self.blank_start() }, |unit| {
            _ = unit.rig.probe().map(|probe| probe.record_wires());
            let mut trial = self.play(unit, &[opening, ops].concat(), pace)?;
            trial.evidence = Evidence {
                picture_jpeg: unit.rig.frame().map(|frame| frame.jpeg),
                wires_vcd: unit.rig.probe().ok().and_then(|probe| probe.wires()),
            };
            trial.failure.iter_mut().for_each(|(index, _)| *index = index.saturating_sub(opening.len()));
            Ok(trial)
        })
    }

    /// How often the LEDs are refreshed at `start`, if the rig can tell.
    pub(crate) fn refresh_hz(&self, start: &Start) -> Result<Option<f64>, Stop> {
        self.at(start, |unit| {
            Ok(unit.rig.probe().map_or(Ok(None), |probe| probe.refresh_hz(Duration::from_millis(500)))?)
        })
    }

    fn at<T>(&self, start: &Start, work: impl FnOnce(&mut Unit) -> Result<T, Stop>) -> Result<T, Stop> {
        if self.interrupt.load(Relaxed) {
            return Err(Stop::Interrupted);
        }
        if !self.forks {
            if self.eeprom_writes() >= self.most_eeprom_writes {
                return Err(Stop::WornOut);
            }
            let mut unit = lock(&self.unit);
            self.reach(&mut unit, start)?;
            unit.in_doubt |= self.is_wary;
            return work(&mut unit);
        }
        let fork = |unit: &Mutex<Unit>| {
            lock(unit).fork().ok_or_else(|| RigFault::new("the rig could not be forked"))
        };
        if start.saved.get().is_none() {
            // Threads may race to make it, so what that costs is left out of the run's totals.
            let mut unit = fork(&self.unit)?;
            let ops = [self.blanking(self.knowledge.primary()), self.ops_to(start)].concat();
            let mut session = Session::new(
                &mut *unit.rig,
                &self.protocol,
                &self.knowledge,
                self.knowledge.patient,
                unit.state,
            );
            session.play(&ops)?;
            let has_stored = session.unsaved;
            let waits = self.knowledge.patient.waits;
            unit.state = self.state_at(start);
            unit.rig.wait(Duration::from_millis(
                if has_stored { waits.store_ms } else { waits.show_ms }.into(),
            ))?;
            start.saved.get_or_init(|| Mutex::new(unit));
        }
        work(&mut fork(start.saved.get().unwrap_or(&self.unit))?)
    }

    /// Brings a display that cannot be forked to `start`.
    fn reach(&self, unit: &mut Unit, start: &Start) -> Result<(), Stop> {
        if unit.in_doubt && if_legible(self.confirms(unit))? != Some(true) {
            self.recover(unit, start.settings)?;
        }
        let settings =
            self.change_settings(unit.state.settings, self.visible(unit.state.settings, start.settings));
        self.play(
            unit,
            &[settings, self.blanking(self.knowledge.steadiest()), start.paint.clone()].concat(),
            self.knowledge.quick,
        )?;
        Ok(())
    }

    fn play(&self, unit: &mut Unit, ops: &[Op], pace: Pace) -> Result<Trial, Stop> {
        let (started, earlier) = (unit.rig.elapsed(), unit.state.settings);
        let mut session =
            Session::new(&mut *unit.rig, &self.protocol, &self.knowledge, pace, unit.state.clone());
        session.unsaved = unit.unsaved;
        let played = session.play(ops);
        self.eeprom_writes.fetch_add(session.stores, Relaxed);
        (unit.unsaved, unit.state) = (session.unsaved, session.state);
        // The next ops may be on another bus.
        if pace.bus_change_ms > 0 && played.as_ref().is_ok_and(Trial::ends_in_bytes) {
            unit.rig.wait(Duration::from_millis(pace.bus_change_ms.into()))?;
        }
        self.device_us.fetch_add(unit.rig.elapsed().saturating_sub(started).as_micros() as u64, Relaxed);
        let is_unchecked = |op: &Op| matches!(op, Op::Peek | Op::Raw(Step::Bytes(_)));
        unit.in_doubt |= !played.as_ref().is_ok_and(Trial::passed) || ops.iter().any(is_unchecked);
        if unit.state.settings != earlier {
            unit.earlier = earlier;
        }
        Ok(played?)
    }
}

fn lock(unit: &Mutex<Unit>) -> MutexGuard<'_, Unit> {
    unit.lock().unwrap_or_else(PoisonError::into_inner)
}
