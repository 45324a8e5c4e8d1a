//! Runs a group of cases, and diagnoses only as many of its failures as differ.

use std::collections::{BTreeMap, BTreeSet};

use segcheck_driver::{Mismatch, Op, Pace, Stop};
use segcheck_face::Leds;
use segcheck_report::Symptom;
use segcheck_spec::{Aspect, Clause, Command, State, When, common};

use super::case::Case;
use crate::diagnosis::{
    Blame, Diagnoser, FailingOps, command_codes, evident_aspect, symptom_of, traced_failure,
};
use crate::failure::Failure;
use crate::ledger::Ledger;
use crate::options::Options;
use crate::tester::Tester;

/// So many warnings of one clause get steps of their own.
const SHOWN_WARNINGS: usize = 4;

/// The clauses that a case broke, if the others held.
type Broken = Option<Vec<&'static str>>;

/// What was found when a case failed at the same check in the same aspect.
#[derive(Default)]
struct EarlierDiagnoses {
    /// What the last one found wrong through the subject's own fault.
    faults: Vec<(Aspect, When)>,
    clears_the_rest: bool,
    /// The wrong LEDs of each.
    wrong_leds: Vec<Leds>,
}

pub(crate) struct Runner<'a> {
    tester: &'a Tester<'a>,
    options: &'a Options,
    ledger: &'a mut Ledger,
    codes: BTreeSet<u8>,
    /// By where a case failed, counted from its end, and how.
    earlier: BTreeMap<(usize, Aspect), EarlierDiagnoses>,
    /// Commands that failed on their own, and how.
    pub culprits: Vec<(Command, Aspect)>,
}

impl<'a> Runner<'a> {
    pub(crate) fn new(tester: &'a Tester, options: &'a Options, ledger: &'a mut Ledger) -> Self {
        let codes = command_codes(&tester.known.protocol);
        Self { tester, options, ledger, codes, earlier: BTreeMap::new(), culprits: Vec::new() }
    }

    /// Runs `case`, unless it was not asked for or the rig cannot make it.
    pub(crate) fn run(&mut self, case: &Case) -> Result<(), Stop> {
        let (tester, known) = (self.tester, &*self.tester.known);
        let (bus, before) = (case.bus(known), tester.script_at(case.start).state);
        let clauses = case.clauses(known, &before, &self.codes);
        if case.subject.iter().filter_map(Op::command).any(|command| known.out_of_reach.contains(command))
            || !clauses.iter().any(|clause| self.options.wants(clause.id))
            || !self.options.wants_bus(bus)
        {
            return Ok(());
        }
        let ops = case.script(known, &before);
        let trial = match case.is_patient {
            true => tester.trial(case.start, &ops, known.patient)?,
            false => tester.fair_trial(case.start, &ops)?,
        };
        self.ledger.cases += 1;
        let broken = match (trial.failure, trial.warning) {
            (Some((index, mismatch)), _) => {
                self.ledger.failed_cases += 1;
                let (failed, from_end) = (&ops[..=index], ops.len() - index);
                // A defect that takes time to show is diagnosed at the deadlines, and is like no other.
                let takes_time = case.is_patient && tester.passes(case.start, failed)?;
                let (pace, aside) = if takes_time {
                    (known.patient, Some(std::mem::take(&mut self.earlier)))
                } else {
                    (known.quick, None)
                };
                let broken = self.explain(pace, case, &before, failed, from_end, mismatch)?;
                aside.into_iter().for_each(|earlier| self.earlier = earlier);
                broken
            }
            (None, Some((clause, mismatch))) => Some(self.warn(case, clause, mismatch)?),
            (None, None) => Some(Vec::new()),
        };
        // What follows a wait or a power cycle is checked on every bus.
        let buses = if case.subject.iter().any(|op| op.bus().is_some()) { &[bus][..] } else { &known.buses };
        for clause in clauses {
            let holds = broken.as_ref().is_some_and(|broken| !broken.contains(&clause.id));
            self.ledger.checked(clause, buses.iter().copied().filter(|_| holds));
        }
        Ok(())
    }

    /// Records why `case` failed at the last of `ops`.
    fn explain(
        &mut self,
        pace: Pace,
        case: &Case,
        before: &State,
        ops: &[Op],
        from_end: usize,
        mismatch: Mismatch,
    ) -> Result<Broken, Stop> {
        let (diagnoser, plain) = (Diagnoser { tester: self.tester, pace }, case.plain());
        // If it passes without what is special about it, then that is what the display cannot take.
        if let Some(clause) = case.clause
            && diagnoser.failure(case.start, &plain.script(&self.tester.known, before))?.is_none()
        {
            self.ledger.fail(self.own_failure(&diagnoser, case, clause, ops, mismatch)?);
            return Ok(None);
        }
        let (kind, wrong_leds) = ((from_end, evident_aspect(&mismatch)), mismatch.wrong_leds());
        if let Some(broken) = self.follow_earlier(case, before, kind, wrong_leds) {
            return Ok(broken);
        }
        let cycles_power = case.cycles_power && (!self.tester.budget.is_sparing || ops.contains(&Op::Power));
        let (mut blames, mut clears_the_rest) =
            diagnoser.diagnose(case.start, &plain.subject, cycles_power)?;
        let is_traced = !blames.is_empty();
        clears_the_rest &= is_traced && cycles_power == case.cycles_power;
        if !is_traced {
            blames = diagnoser.diagnose_sequence(case.start, ops, &mismatch)?;
        }
        // A race may slip through the first experiments, and still be traced to the subject by the later ones.
        let is_subject = |blame: &&Blame| case.only_command() == Some(&blame.command);
        let earlier = self.earlier.entry(kind).or_default();
        earlier.wrong_leds.extend((!earlier.wrong_leds.contains(&wrong_leds)).then_some(wrong_leds));
        earlier.clears_the_rest = clears_the_rest;
        earlier.faults = blames.iter().filter(is_subject).map(|blame| (blame.aspect, blame.when)).collect();
        let broken: Vec<_> = blames.iter().map(|blame| blame.clause.id).collect();
        // Only a data byte that is a command's code can be taken for one, so that says nothing of the next case.
        if broken.contains(&common::DATA_BYTES.id) {
            self.earlier.remove(&kind);
        }
        for blame in blames {
            let is_alone = is_traced && case.subject.len() == 1 || is_subject(&&blame);
            self.culprits.extend(is_alone.then(|| (blame.command.clone(), blame.aspect)));
            self.ledger.failures.push(diagnoser.conclude(blame, is_alone)?);
        }
        Ok(clears_the_rest.then_some(broken))
    }

    /// Blames `case` as an earlier failure like it was blamed, if that is safe.
    fn follow_earlier(
        &mut self,
        case: &Case,
        before: &State,
        kind: (usize, Aspect),
        wrong_leds: Leds,
    ) -> Option<Broken> {
        let (budget, known) = (self.tester.budget, &*self.tester.known);
        let like_earlier = |clause, command: &Command, (aspect, when)| {
            let symptom = symptom_of(&self.codes, clause, command, aspect, when);
            let failure = traced_failure(known, clause, command, symptom);
            (aspect, Failure { buses: [case.bus(known)].into(), wrong_leds, ..failure })
        };
        let misread = case.only_command().filter(|_| budget.is_sparing);
        let misread =
            misread.map(|command| like_earlier(&common::DATA_BYTES, command, (kind.1, When::AtOnce)));
        let is_known =
            |(_, failure): &(_, Failure)| self.ledger.failures.iter().any(|other| other.looks_like(failure));
        let (failures, broken) = if let Some(misread) = misread.filter(is_known) {
            (vec![misread], None)
        } else {
            let earlier = self.earlier.get(&kind)?;
            let is_spent = earlier.wrong_leds.len() >= budget.diagnoses_of_a_kind;
            if !is_spent && !earlier.wrong_leds.contains(&wrong_leds) {
                return None;
            }
            let Some(command) = case.only_command() else { return is_spent.then_some(None) };
            let clause = |(aspect, when)| known.protocol.model.blame(before, command, aspect, when);
            let broken: Vec<_> = earlier.faults.iter().map(|&fault| clause(fault).id).collect();
            if !broken.iter().all(|id| self.ledger.has_failed(id)) {
                return None;
            }
            let failures = earlier.faults.iter().map(|&fault| like_earlier(clause(fault), command, fault));
            (failures.collect(), (earlier.clears_the_rest && !broken.is_empty()).then_some(broken))
        };
        for (aspect, failure) in failures {
            self.culprits.extend(case.only_command().map(|command| (command.clone(), aspect)));
            self.ledger.failures.push(failure);
        }
        Some(broken)
    }

    /// The failure of a case that is about `clause`, at the last of `ops`.
    fn own_failure(
        &self,
        diagnoser: &Diagnoser,
        case: &Case,
        clause: &'static Clause,
        ops: &[Op],
        mismatch: Mismatch,
    ) -> Result<Failure, Stop> {
        let (clause, symptom) = match clause.id == common::HOLDS.id {
            true => diagnoser.blame_idleness(case.start, &case.subject, clause)?,
            false => (clause, Symptom::BreaksRule),
        };
        let (setup, core) =
            ops.split_at(if let Some(Op::CheckNoAck(_)) = ops.last() { ops.len() - 1 } else { 0 });
        let known = &self.tester.known;
        let failing = FailingOps::new(case.start.script(known).then(setup).ops, core.to_vec(), mismatch);
        Ok(Failure::new(clause, symptom, &[case.bus(known)], Some(diagnoser.reproduce(failing)?.1)))
    }

    fn warn(
        &mut self,
        case: &Case,
        clause: &'static Clause,
        mismatch: Mismatch,
    ) -> Result<Vec<&'static str>, Stop> {
        // In a longer case, the command that does it has a case of its own.
        let Some(command) = case.only_command() else { return Ok(vec![clause.id]) };
        let known = &self.tester.known;
        let mut failure = traced_failure(known, clause, command, Symptom::NotAsPreferred(command.clone()));
        failure.buses.insert(case.bus(known));
        let shown = self
            .ledger
            .failures
            .iter()
            .filter(|other| other.clause == clause.id && other.reproduction.is_some());
        if shown.count() < SHOWN_WARNINGS {
            let core = [&case.subject[..], &[Op::CheckLeds]].concat();
            let failing = FailingOps {
                is_warning: true,
                ..FailingOps::new(case.start.script(known).ops, core, mismatch)
            };
            let (buses, steps) = Diagnoser { tester: self.tester, pace: known.quick }.reproduce(failing)?;
            (failure.buses, failure.reproduction) = (buses, Some(steps));
        }
        self.ledger.failures.push(failure);
        Ok(vec![clause.id])
    }
}
