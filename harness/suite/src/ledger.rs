//! The raw account of a run: which checks ran, and each failure before its twins are merged. The ledgers
//! of shards add up to that of a whole run.

use std::collections::{BTreeMap, BTreeSet};

use segcheck_face::{Led, Leds};
use segcheck_report::{Evidence, Shown};
use segcheck_spec::{Bus, Clause, Level, Protocol};
use serde::{Deserialize, Serialize};

pub(crate) const MARKS: [&str; 3] = ["decimal.points", "decimal.colon", "decimal.apostrophe"];

/// A case's place in the run: its group, then its number in the group.
pub(crate) type Order = (usize, usize);

/// How one failure is shown to a person.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Demonstration {
    pub summary: String,
    pub steps: String,
    pub expected: Shown,
    pub observed: Shown,
    /// The steps showed it when they were played again.
    pub is_repeatable: bool,
    /// Every command in the steps, in hex.
    pub commands: BTreeSet<String>,
    #[serde(skip)]
    pub evidence: Evidence,
}

impl Demonstration {
    /// Whether it takes so many steps that a count is to blame, and the last command only by chance.
    pub(crate) fn is_long(&self) -> bool {
        self.steps.split(' ').count() > 40
    }
}

/// One failed case.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Failure {
    pub order: Order,
    pub clause: String,
    /// The command that fails on its own, in hex. A failure that needs a sequence has none.
    pub trigger: Option<String>,
    /// Its clause was chosen by diagnosis, and not by the check that failed.
    pub is_diagnosed: bool,
    /// Simpler commands, in hex, any of which would explain it by failing on its own.
    pub relies_on: BTreeSet<String>,
    /// The LEDs that were wrong, where a case saw that.
    #[serde(skip)]
    pub wrong_leds: Leds,
    /// Equal for failures that look alike.
    pub symptom: String,
    pub buses: BTreeSet<Bus>,
    /// Left out for a failure that is just like one that has it.
    pub demonstration: Option<Demonstration>,
}

impl Failure {
    /// Which of `codes` its steps use, and `power` if they cycle it.
    pub(crate) fn kinds_of_command(&self, codes: &BTreeSet<String>) -> BTreeSet<&str> {
        let commands = self.demonstration.iter().flat_map(|shown| &shown.commands);
        let firsts = commands.filter_map(|command| command.split(' ').next());
        firsts.filter(|&first| codes.contains(first) || first == "power").collect()
    }

    /// One command sets the points, the colon and the apostrophe, and each has a clause of its own.
    fn by_mark(self) -> Vec<Self> {
        let leds = self.wrong_leds;
        let has_digits = leds.iter().any(|led| matches!(led, Led::Digit(..)));
        let present = [has_digits, leds.contains(Led::Colon), leds.contains(Led::Apostrophe)];
        let marks =
            MARKS.into_iter().zip(present).filter(|&(_, is_present)| is_present && self.clause == MARKS[0]);
        let failures: Vec<_> = marks.map(|(mark, _)| Self { clause: mark.into(), ..self.clone() }).collect();
        if failures.is_empty() { vec![self] } else { failures }
    }
}

/// The checks of one clause.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tally {
    pub run: u64,
    /// The buses on which a case has held.
    pub held_on: BTreeSet<Bus>,
    /// Why it was not run.
    pub skipped: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Ledger {
    pub cases: u64,
    pub failed_cases: u64,
    pub tallies: BTreeMap<String, Tally>,
    pub failures: Vec<Failure>,
    /// The bytes that start a command other than a character, in hex.
    pub command_codes: BTreeSet<String>,
}

impl Ledger {
    /// Notes that a case has checked `clause`, and the buses on which it held.
    pub(crate) fn checked(&mut self, clause: &Clause, held_on: impl IntoIterator<Item = Bus>) {
        if !self.tallies.contains_key(clause.id) {
            self.tallies.insert(clause.id.into(), Tally::default());
        }
        if let Some(tally) = self.tallies.get_mut(clause.id) {
            tally.run += 1;
            tally.held_on.extend(held_on);
        }
    }

    pub(crate) fn skipped(&mut self, clause: &Clause, reason: impl ToString) {
        self.tallies.entry(clause.id.into()).or_default().skipped = Some(reason.to_string());
    }

    /// Notes a case that is the only check of its kind, and how it failed if it did.
    pub(crate) fn single(&mut self, clause: &Clause, buses: &[Bus], failure: Option<Demonstration>) {
        self.cases += 1;
        self.checked(clause, buses.iter().copied().filter(|_| failure.is_none()));
        if failure.is_some() {
            self.fail(clause, None, buses, failure);
        }
    }

    /// Notes a failure that needs no diagnosis.
    pub(crate) fn fail(
        &mut self,
        clause: &Clause,
        trigger: Option<String>,
        buses: &[Bus],
        demonstration: Option<Demonstration>,
    ) {
        self.failed_cases += 1;
        self.failures.push(Failure {
            order: (0, self.failures.len()),
            clause: clause.id.into(),
            trigger,
            is_diagnosed: false,
            relies_on: BTreeSet::new(),
            wrong_leds: Leds::NONE,
            symptom: String::new(),
            buses: buses.iter().copied().collect(),
            demonstration,
        });
    }

    /// Adds the ledger of group number `group`.
    pub(crate) fn add_group(&mut self, group: usize, mut other: Self) {
        other.failures = other.failures.into_iter().flat_map(Failure::by_mark).collect();
        for (number, failure) in other.failures.iter_mut().enumerate() {
            failure.order = (group, number);
        }
        self.add(other);
    }

    /// Adds another ledger. A failure that both have, since every shard makes the survey, counts once.
    pub(crate) fn add(&mut self, other: Self) {
        self.command_codes.extend(other.command_codes);
        self.cases += other.cases;
        self.failed_cases += other.failed_cases;
        for (clause, theirs) in other.tallies {
            let ours = self.tallies.entry(clause).or_default();
            ours.run += theirs.run;
            ours.held_on.extend(theirs.held_on);
            ours.skipped = ours.skipped.take().or(theirs.skipped);
        }
        self.failures.extend(other.failures);
        self.failures.sort_by_key(|failure| failure.order);
        self.failures.dedup_by_key(|failure| failure.order);
    }

    /// Whether cases of `clause` ran, and none of them held.
    pub(crate) fn is_blocked(&self, clause: &str) -> bool {
        self.tallies.get(clause).is_some_and(|tally| tally.run > 0 && tally.held_on.is_empty())
    }

    pub(crate) fn has_failure_of_a_must(&self, protocol: &Protocol) -> bool {
        let mut musts = protocol.spec.clauses.iter().filter(|clause| clause.level == Level::Must);
        musts.any(|clause| self.failures.iter().any(|failure| failure.clause == clause.id))
    }

    /// Forgets how many cases ran, which another shard counts.
    pub(crate) fn uncount(&mut self) {
        (self.cases, self.failed_cases) = (0, 0);
        self.tallies.values_mut().for_each(|tally| tally.run = 0);
    }
}
