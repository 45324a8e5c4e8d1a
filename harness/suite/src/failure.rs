//! One failed check, with what is needed to tell it from others and to show it.

use std::collections::BTreeSet;

use segcheck_driver::{Mismatch, Op, Trial};
use segcheck_face::{Leds, MAX_DIGITS};
use segcheck_report::{Aftermath, Evidence, Seen, Symptom, SymptomKind, Trigger};
use segcheck_rig::Step;
use segcheck_spec::{Aspect, Bus, Clause};
use serde::{Deserialize, Serialize};

/// More words of steps than this mean that a count is to blame, and the last command only by chance.
const LONG_STEPS: usize = 40;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Failure {
    /// Its place in the run: its group, then its number in the group.
    pub order: (usize, usize),
    pub clause: String,
    /// What fails on its own. A failure that needs a sequence has none, nor has one of a whole bus.
    pub trigger: Option<Trigger>,
    pub symptom: Symptom,
    /// The LEDs that were wrong, where a case saw that.
    #[serde(default)]
    pub wrong_leds: Leds,
    /// Its clause was chosen by diagnosis, and not by the check that failed.
    pub is_diagnosed: bool,
    /// Simpler commands, any of which would explain it by failing on its own.
    pub relies_on: BTreeSet<Trigger>,
    pub buses: BTreeSet<Bus>,
    /// Left out for a failure that is just like one that has it.
    #[serde(alias = "demonstration")]
    pub reproduction: Option<Reproduction>,
}

/// Steps that show a failure from a fresh start.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Reproduction {
    #[serde(with = "as_text")]
    pub steps: Vec<Step>,
    #[serde(flatten)]
    pub seen: Seen,
    /// The steps showed it when they were played again.
    pub is_repeatable: bool,
    /// Every command in the steps, and the power cycle if they have one.
    pub commands: BTreeSet<Trigger>,
    #[serde(skip)]
    pub evidence: Evidence,
}

impl Failure {
    /// A failure that the check itself has put down to `clause`.
    pub(crate) fn new(
        clause: &Clause,
        symptom: Symptom,
        buses: &[Bus],
        reproduction: Option<Reproduction>,
    ) -> Self {
        Self {
            order: (0, 0),
            clause: clause.id.into(),
            trigger: None,
            symptom,
            wrong_leds: Leds::NONE,
            is_diagnosed: false,
            relies_on: BTreeSet::new(),
            buses: buses.iter().copied().collect(),
            reproduction,
        }
    }

    pub(crate) fn triggered_by(self, trigger: Trigger) -> Self {
        Self { trigger: Some(trigger), ..self }
    }

    /// Whether both go wrong in the same way. Which digit is hit depends on the cursor, and what a wrong setting
    /// or a stray character looks like, on chance.
    pub(crate) fn looks_like(&self, other: &Self) -> bool {
        let segments =
            |failure: &Self| (0..MAX_DIGITS).fold(0, |mask, digit| mask | failure.wrong_leds.digit(digit));
        match (&self.symptom, &other.symptom) {
            (Symptom::LeavesWrong { aspect, .. }, Symptom::LeavesWrong { aspect: theirs, .. }) => {
                aspect == theirs
                    && (!matches!(aspect, Aspect::Digits | Aspect::Marks)
                        || segments(self) == segments(other))
            }
            // Whichever command it belongs to, the defect lies in that byte.
            (
                Symptom::DataTakenForCommand { byte, .. },
                Symptom::DataTakenForCommand { byte: theirs, .. },
            ) => byte == theirs,
            (Symptom::Labelled(label), Symptom::Labelled(theirs)) => label == theirs,
            (ours, theirs) => std::mem::discriminant(ours) == std::mem::discriminant(theirs),
        }
    }

    /// What a waiver or a baseline must know of it.
    pub(crate) fn kinds(&self) -> Vec<SymptomKind> {
        self.symptom.kinds(self.reproduction.as_ref().map(|steps| &steps.seen))
    }

    /// Whether it took repetition, time or abuse.
    pub(crate) fn is_of_stress(&self) -> bool {
        matches!(self.symptom, Symptom::Stress(_))
    }

    /// Its steps, if no single command gives it.
    pub(crate) fn sequence(&self) -> Option<&Reproduction> {
        self.reproduction.as_ref().filter(|_| self.trigger.is_none() && self.is_diagnosed)
    }

    /// Which of `codes` start a command in its steps, and `None` for a power cycle. Characters have no code.
    pub(crate) fn kinds_of_command(&self, codes: &BTreeSet<u8>) -> BTreeSet<Option<u8>> {
        let commands = self.reproduction.iter().flat_map(|steps| &steps.commands);
        commands.map(kind_of).filter(|kind| kind.is_none_or(|code| codes.contains(&code))).collect()
    }
}

/// The first byte of a command.
pub(crate) fn kind_of(trigger: &Trigger) -> Option<u8> {
    if let Trigger::Command(command) = trigger { command.first().copied() } else { None }
}

impl Reproduction {
    /// `ops` gave `trial`, in which `mismatch` was seen.
    pub(crate) fn new(ops: &[Op], trial: Trial, evidence: Evidence, mismatch: Mismatch) -> Self {
        // The steps also hold the restart that a new address needs.
        let power = trial.steps.contains(&Step::Power).then_some(Trigger::Power);
        let commands =
            ops.iter().filter_map(Op::command).cloned().map(Trigger::Command).chain(power).collect();
        let seen = Seen::Check {
            mismatch,
            aftermath: Aftermath { halt: trial.halt, resets: trial.resets, ..Aftermath::default() },
        };
        Self { steps: trial.steps, seen, is_repeatable: true, commands, evidence }
    }

    /// The same for what was seen once, and did not come back.
    pub(crate) fn seen_once(ops: &[Op], trial: Trial, mismatch: Mismatch) -> Self {
        Self { is_repeatable: false, ..Self::new(ops, trial, Evidence::default(), mismatch) }
    }

    /// The same, with the buses that it leaves dead or elsewhere.
    pub(crate) fn leaving(mut self, Aftermath { dead_buses, moved_to, .. }: Aftermath) -> Self {
        if let Seen::Check { aftermath, .. } = &mut self.seen {
            (aftermath.dead_buses, aftermath.moved_to) = (dead_buses, moved_to);
        }
        self
    }

    pub(crate) fn is_long(&self) -> bool {
        let words = |step: &Step| if let Step::Bytes(bytes) = step { bytes.len() } else { 1 };
        self.steps.iter().map(words).sum::<usize>() > LONG_STEPS
    }

    /// How much there is to read.
    pub(crate) fn length(&self) -> usize {
        segcheck_rig::format_steps(&self.steps).len()
    }
}

mod as_text {
    use segcheck_rig::{Step, format_steps, parse_steps};
    use serde::{Deserialize, Deserializer, Serializer, de::Error};

    pub fn serialize<S: Serializer>(steps: &[Step], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&format_steps(steps))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Step>, D::Error> {
        parse_steps(&String::deserialize(deserializer)?).map_err(D::Error::custom)
    }
}
