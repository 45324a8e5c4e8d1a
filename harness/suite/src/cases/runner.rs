//! Runs a group of cases, and diagnoses only as many of its failures as differ.

use std::collections::{BTreeMap, BTreeSet};

use segcheck_face::Leds;
use segcheck_report::Profile;
use segcheck_spec::{Aspect, Clause, Command, State, When, common};

use super::Case;
use super::failure::{failure, likeness, misframed_byte, undemonstrated};
use crate::bench::{Bench, Mismatch, Stop};
use crate::diagnosis::{self, Charge, Exhibit, evident_aspect, present};
use crate::ledger::{Failure, Ledger};
use crate::op::{Op, hex, send};
use crate::options::Options;

/// Failures that look alike share a diagnosis, except for this many that differ in their wrong LEDs.
const DIAGNOSES_OF_A_KIND: usize = 4;

/// Where a case failed, counted from its end, and how.
type Kind = (usize, Aspect);

/// What the diagnosis of a kind of failure said.
#[derive(Default)]
struct Precedent {
    /// What was wrong through the subject's own fault, and whether only after a power cycle.
    faults: Vec<(Aspect, bool)>,
    clears_the_rest: bool,
    symptoms: BTreeSet<String>,
}

pub(crate) struct Runner<'a> {
    bench: &'a Bench,
    options: &'a Options,
    ledger: &'a mut Ledger,
    command_codes: BTreeSet<u8>,
    precedents: BTreeMap<Kind, Precedent>,
    /// Commands that failed on their own, and how.
    pub culprits: Vec<(Command, Aspect)>,
}

impl<'a> Runner<'a> {
    pub(crate) fn new(bench: &'a Bench, options: &'a Options, ledger: &'a mut Ledger) -> Self {
        let command_codes = diagnosis::command_codes(&bench.protocol);
        Self { bench, options, ledger, command_codes, precedents: BTreeMap::new(), culprits: Vec::new() }
    }

    /// Runs `case`, unless it was not asked for or the rig cannot make it.
    pub(crate) fn run(&mut self, case: &Case) -> Result<(), Stop> {
        let (bench, bus) = (self.bench, case.bus(self.bench));
        let before = bench.state_at(case.start);
        let clauses = case.clauses(bench, &before, &self.command_codes);
        let is_out_of_reach = case
            .subject
            .iter()
            .filter_map(Op::command)
            .any(|command| bench.knowledge.out_of_reach.contains(command));
        if is_out_of_reach
            || !clauses.iter().any(|clause| self.options.wants(clause.id))
            || !self.options.wants_bus(bus)
        {
            return Ok(());
        }

        let ops = case.ops(bench, &before);
        let trial = match case.is_patient {
            true => bench.trial(case.start, &ops, bench.knowledge.patient)?,
            false => bench.fair_trial(case.start, &ops)?,
        };
        self.ledger.cases += 1;
        let broken = match (trial.failure, trial.warning) {
            (Some((index, mismatch)), _) => {
                self.ledger.failed_cases += 1;
                let (failed, from_end) = (&ops[..=index], ops.len() - index);
                if case.is_patient && bench.passes(case.start, failed)? {
                    let unhurried = bench.unhurried();
                    let mut runner = Runner::new(&unhurried, self.options, self.ledger);
                    let broken = runner.explain(case, &before, failed, from_end, mismatch)?;
                    self.culprits.extend(runner.culprits);
                    broken
                } else {
                    self.explain(case, &before, failed, from_end, mismatch)?
                }
            }
            (None, Some((clause, mismatch))) => Some(self.warn(case, clause, mismatch)?),
            (None, None) => Some(Vec::new()),
        };
        // What follows a wait or a power cycle is checked on every bus.
        let buses = if case.subject.iter().any(|op| op.bus().is_some()) {
            &[bus][..]
        } else {
            &bench.knowledge.buses
        };
        for clause in clauses {
            let holds = broken.as_ref().is_some_and(|broken| !broken.contains(&clause.id));
            self.ledger.checked(clause, buses.iter().copied().filter(|_| holds));
        }
        Ok(())
    }

    /// Records why `case` failed at the last of `ops`. Gives the clauses that it broke, if the others held.
    fn explain(
        &mut self,
        case: &Case,
        before: &State,
        ops: &[Op],
        from_end: usize,
        mismatch: Mismatch,
    ) -> Result<Option<Vec<&'static str>>, Stop> {
        let (bench, kind) = (self.bench, (from_end, evident_aspect(&mismatch)));
        let symptom = format!("{:?} {:?}", kind.1, mismatch.wrong_leds());
        if let Some(clause) = case.clause
            && self.blames_own_clause(case, before, clause, ops, &mismatch)?
        {
            return Ok(None);
        }
        let is_sparing = self.options.profile == Profile::Bench;
        if let Some(command) =
            only_command(case).filter(|command| is_sparing && self.has_misframed_data(command))
        {
            self.culprits.push((command.clone(), kind.1));
            let failure =
                undemonstrated(common::DATA_BYTES.id, command, misframed_byte(bench, command), case, bench);
            self.ledger.failures.push(failure);
            return Ok(None);
        }
        if let Some(broken) = self.follow_precedent(case, before, kind, &symptom, mismatch.wrong_leds()) {
            return Ok(broken);
        }
        let cycles_power = case.cycles_power && (!is_sparing || ops.contains(&Op::Power));
        let mut diagnosis = diagnosis::diagnose(bench, case.start, &commands_of(case), cycles_power)?;
        diagnosis.clears_the_rest &= cycles_power == case.cycles_power;
        let is_traced = !diagnosis.charges.is_empty();
        if !is_traced {
            diagnosis.charges = diagnosis::diagnose_sequence(
                bench,
                case.start,
                ops,
                &mismatch,
                self.options.shrink_budget(),
            )?;
            diagnosis.clears_the_rest = false;
        }
        let broken = diagnosis.charges.iter().map(|charge| charge.clause.id).collect();
        // A race may slip through the first experiments, and still be traced to the subject by the later ones.
        let is_subject = |charge: &&Charge| only_command(case) == Some(&charge.command);
        let precedent = self.precedents.entry(kind).or_default();
        precedent.symptoms.insert(symptom.clone());
        precedent.clears_the_rest = diagnosis.clears_the_rest;
        precedent.faults = diagnosis
            .charges
            .iter()
            .filter(is_subject)
            .map(|charge| (charge.aspect, charge.after_power))
            .collect();
        // Only a data byte that is a command's code can be taken for one, so that is no precedent.
        if diagnosis.charges.iter().any(|charge| charge.clause.id == common::DATA_BYTES.id) {
            self.precedents.remove(&kind);
        }
        for charge in diagnosis.charges {
            let is_alone = is_traced && case.subject.len() == 1 || is_subject(&&charge);
            self.culprits.extend(is_alone.then(|| (charge.command.clone(), charge.aspect)));
            self.ledger.failures.push(failure(bench, self.options, charge, is_alone)?);
        }
        Ok(diagnosis.clears_the_rest.then_some(broken))
    }

    /// Whether the data of `command` has already been seen to be taken for a command.
    fn has_misframed_data(&self, command: &Command) -> bool {
        let data = misframed_byte(self.bench, command);
        self.ledger
            .failures
            .iter()
            .any(|failure| failure.clause == common::DATA_BYTES.id && failure.symptom == data)
    }

    /// Blames `case` as the last failure of its kind was blamed, if that is safe.
    fn follow_precedent(
        &mut self,
        case: &Case,
        before: &State,
        kind: Kind,
        symptom: &str,
        wrong_leds: Leds,
    ) -> Option<Option<Vec<&'static str>>> {
        let (protocol, precedent) = (&self.bench.protocol, self.precedents.get(&kind)?);
        let is_spent =
            precedent.symptoms.len() >= DIAGNOSES_OF_A_KIND || self.options.profile == Profile::Bench;
        if !is_spent && !precedent.symptoms.contains(symptom) {
            return None;
        }
        let Some(command) = only_command(case) else { return is_spent.then_some(None) };
        let blame = |&(aspect, after_power): &(Aspect, bool)| match after_power {
            true => protocol.model.blame(before, command, aspect, When::AfterPowerCycle).id,
            false => protocol.model.blame(before, command, aspect, When::AtOnce).id,
        };
        let broken: Vec<_> = precedent.faults.iter().map(blame).collect();
        if !broken.iter().all(|&id| self.ledger.failures.iter().any(|failure| failure.clause == id)) {
            return None;
        }
        for (&id, &(aspect, _)) in broken.iter().zip(&precedent.faults) {
            self.culprits.push((command.clone(), aspect));
            self.ledger.failures.push(Failure {
                wrong_leds,
                ..undemonstrated(id, command, likeness(aspect, wrong_leds), case, self.bench)
            });
        }
        Some((precedent.clears_the_rest && !broken.is_empty()).then_some(broken))
    }

    /// If `case` passes without what is special about it, then that is what the display cannot take.
    fn blames_own_clause(
        &mut self,
        case: &Case,
        before: &State,
        clause: &'static Clause,
        ops: &[Op],
        mismatch: &Mismatch,
    ) -> Result<bool, Stop> {
        let plain = Case { subject: commands_of(case), ..case.clone() };
        if !self.bench.passes(case.start, &plain.ops(self.bench, before))? {
            return Ok(false);
        }
        let (clause, lead) = match clause.id == common::HOLDS.id {
            true => diagnosis::blame_idleness(self.bench, case.start, &case.subject, clause)?,
            false => (clause, format!("This does not hold: {}", clause.rule.trim_end_matches('.'))),
        };
        let (setup, core) = match ops.last() {
            Some(Op::Knock(_)) => ops.split_at(ops.len() - 1),
            _ => ops.split_at(0),
        };
        let exhibit =
            Exhibit::new([&self.bench.ops_to(case.start), setup].concat(), core.to_vec(), mismatch.clone());
        let (_, shown) = present(self.bench, exhibit, &lead, self.options.shrink_budget())?;
        self.ledger.fail(clause, None, &[case.bus(self.bench)], Some(shown));
        Ok(true)
    }

    fn warn(
        &mut self,
        case: &Case,
        clause: &'static Clause,
        mismatch: Mismatch,
    ) -> Result<Vec<&'static str>, Stop> {
        // In a longer case, the command that does it has a case of its own.
        let Some(command) = only_command(case) else { return Ok(vec![clause.id]) };
        let mut failure =
            undemonstrated(clause.id, command, format!("{:?}", mismatch.wrong_leds()), case, self.bench);
        let shown = self
            .ledger
            .failures
            .iter()
            .filter(|other| other.clause == clause.id && other.demonstration.is_some());
        if shown.count() < DIAGNOSES_OF_A_KIND {
            let core = [case.subject.clone(), vec![Op::Look]].concat();
            let exhibit =
                Exhibit { is_warning: true, ..Exhibit::new(self.bench.ops_to(case.start), core, mismatch) };
            let lead = format!("After {} the display is not as it should be", hex(command));
            let (buses, demonstration) = present(self.bench, exhibit, &lead, self.options.shrink_budget())?;
            (failure.buses, failure.demonstration) = (buses, Some(demonstration));
        }
        self.ledger.failures.push(failure);
        Ok(vec![clause.id])
    }
}

fn only_command<'c>(case: &'c Case) -> Option<&'c Command> {
    match &case.subject[..] {
        [op] => op.command(),
        _ => None,
    }
}

/// The subject as plain commands at the functional pace.
fn commands_of(case: &Case) -> Vec<Op> {
    let plain = |op: &Op| match op {
        Op::Burst(bus, commands) => send(*bus, commands.clone()),
        Op::Send(..) | Op::Power => vec![op.clone()],
        _ => Vec::new(),
    };
    case.subject.iter().flat_map(plain).collect()
}
