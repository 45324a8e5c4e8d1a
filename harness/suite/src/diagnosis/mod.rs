//! From a failed case to the command at fault, the clause that it breaks and the shortest steps.

mod examine;
mod framing;
mod present;
mod shrink;
mod wording;

use segcheck_spec::{Aspect, Bus, Clause, Command, Level, When, common};

use crate::bench::{Bench, Mismatch, Start, Stop};
use crate::op::{Op, hex, ruling};
pub(crate) use examine::evident_aspect;
use examine::{Culprit, Fault, examine};
pub(crate) use framing::command_codes;
pub(crate) use present::{Exhibit, present};
pub(crate) use wording::{demonstration, trigger};

/// In a list that stays long, the culprit is looked for among this many ops before the failure.
const SUSPECTS: usize = 12;

/// A defect that has been traced to a command.
pub(crate) struct Charge {
    pub clause: &'static Clause,
    /// The command at fault. It is empty if a power cycle alone is.
    pub command: Command,
    pub aspect: Aspect,
    pub after_power: bool,
    pub exhibit: Exhibit,
}

impl Charge {
    /// The start of its summary.
    pub(crate) fn lead(&self) -> String {
        match self.clause.id == common::DATA_BYTES.id {
            true => format!("The data of {} is taken for a command", hex(&self.command)),
            false => wording::lead(&self.command, self.aspect, self.after_power),
        }
    }
}

#[derive(Default)]
pub(crate) struct Diagnosis {
    pub charges: Vec<Charge>,
    /// Every aspect that no charge names has been seen to be right.
    pub clears_the_rest: bool,
}

/// Examines the display after each command of `subject` in turn, and blames the first that leaves it wrong.
/// With `cycles_power`, what is right after the last is examined again after a power cycle.
pub(crate) fn diagnose(
    bench: &Bench,
    start: &Start,
    subject: &[Op],
    cycles_power: bool,
) -> Result<Diagnosis, Stop> {
    let bench = &bench.wary();
    let suspects = (0..subject.len()).filter(|&index| matches!(subject[index], Op::Send(..) | Op::Power));
    let suspects: Vec<_> = suspects.collect();
    let mut diagnosis = Diagnosis { charges: Vec::new(), clears_the_rest: true };
    for &index in &suspects[suspects.len().saturating_sub(SUSPECTS)..] {
        let ops = &subject[..=index];
        let examination = examine(bench, start, ops)?;
        diagnosis.clears_the_rest = examination.is_complete;
        for fault in examination.faults {
            diagnosis.charges.push(charge(bench, start, ops, fault)?);
        }
        if !diagnosis.charges.is_empty() {
            diagnosis.clears_the_rest &= suspects.last() == Some(&index);
            break;
        }
    }
    if cycles_power && diagnosis.clears_the_rest {
        let ops = [subject, &bench.restart()].concat();
        let examination = examine(bench, start, &ops)?;
        diagnosis.clears_the_rest = examination.is_complete;
        for fault in examination.faults {
            if diagnosis.charges.iter().all(|charge| charge.aspect != fault.aspect) {
                let (ops, blanking) = ops.split_at(subject.len() + 1);
                let tail = [blanking, &fault.tail].concat();
                diagnosis.charges.push(charge(bench, start, ops, Fault { tail, ..fault })?);
            }
        }
    }
    Ok(diagnosis)
}

/// Diagnoses `ops`, which failed with `mismatch` at their last op, when no one of them is the suspect.
pub(crate) fn diagnose_sequence(
    bench: &Bench,
    start: &Start,
    ops: &[Op],
    mismatch: &Mismatch,
    budget: usize,
) -> Result<Vec<Charge>, Stop> {
    let (bench, blank) = (&bench.wary(), bench.blank_start());
    let whole = [bench.ops_to(start), ops.to_vec()].concat();
    // A light check means nothing without the picture that it measures.
    let checks =
        if ops.last() == Some(&Op::CheckLight) { bench.light_pattern(Bus::Spi).len() + 1 } else { 1 };
    let (body, check) = whole.split_at(whole.len().saturating_sub(checks));
    let fails = |body: &[Op]| Ok::<_, Stop>(!bench.passes(&blank, &[body, check].concat())?);
    let mut body = shrink::shrink(body.to_vec(), budget / 4, fails)?;
    if (SUSPECTS..budget).contains(&body.len()) {
        let codes = command_codes(&bench.protocol);
        let kind = |op: &Op| op.command().map(|command| codes.get(&command[0]).copied());
        body = shrink::drop_kinds(body, kind, fails)?;
    }
    let body = shrink::shrink(body, budget, fails)?;
    let suspects =
        if check.iter().all(|op| op.command().is_some()) { [&body, check].concat() } else { body.clone() };
    let charges = diagnose(bench, &blank, &suspects, false)?.charges;
    if !charges.is_empty() {
        return Ok(charges);
    }
    // No single experiment shows it, but it was seen: the last command answers for it.
    let last =
        suspects.iter().rposition(|op| matches!(op, Op::Send(..) | Op::Power)).map_or(0, |index| index + 1);
    let tail = [&body, check].concat().split_off(last);
    let fault = Fault {
        aspect: evident_aspect(mismatch),
        culprit: Culprit::Subject,
        tail,
        mismatch: mismatch.clone(),
    };
    Ok(vec![charge(bench, &blank, &suspects[..last], fault)?])
}

/// The clause that is broken by what changes during `wait`, and the start of a summary. It is the clause of
/// the command whose work is undone, or `holds` for the digits.
pub(crate) fn blame_idleness(
    bench: &Bench,
    start: &Start,
    wait: &[Op],
    holds: &'static Clause,
) -> Result<(&'static Clause, String), Stop> {
    let aspect = examine(bench, start, wait)?.faults.first().map_or(Aspect::Digits, |fault| fault.aspect);
    let (protocol, blank) = (&*bench.protocol, bench.blank_state());
    let owner = protocol.spec.families.clone().into_iter().find_map(|family| {
        let blame = |aspect| protocol.model.blame(&blank, &family.edges[0], aspect, When::AtOnce);
        // A command answers for its side effects under one clause, and for its own work under another.
        let is_its_work = blame(aspect).id != blame(Aspect::Unresponsive).id;
        (is_its_work && framing::changes(protocol, &blank, &family.edges[0], aspect)).then(|| blame(aspect))
    });
    let clause =
        owner.filter(|owner| aspect != Aspect::Digits && owner.level == Level::Must).unwrap_or(holds);
    Ok((clause, format!("After a while with nothing sent {}", wording::symptom(aspect))))
}

/// Names the clause that `fault` breaks. `ops` end in the command or the power cycle that it follows.
fn charge(bench: &Bench, start: &Start, ops: &[Op], fault: Fault) -> Result<Charge, Stop> {
    let protocol = &*bench.protocol;
    let after_power = ops.last() == Some(&Op::Power) && fault.culprit != Culprit::Probe;
    let whole = [ops, &fault.tail].concat();
    let is_command = |op: &Op| op.command().is_some();
    let culprit = match fault.culprit {
        Culprit::Probe => whole.iter().rposition(is_command),
        _ if after_power => culprit_of_power_cycle(bench, ops, fault.aspect),
        _ => ops.iter().rposition(is_command),
    };
    let command = culprit.and_then(|index| whole[index].command()).cloned().unwrap_or_default();
    let core_from = culprit.unwrap_or(ops.len().saturating_sub(1));
    let before = bench.after(&bench.state_at(start), &whole[..core_from]);
    let own = |clause| protocol.spec.own(clause);
    let clause = match fault.culprit {
        Culprit::Bus(bus) => own(common::works(bus)),
        _ if after_power => {
            Some(protocol.model.blame(&before, &command, fault.aspect, When::AfterPowerCycle))
        }
        Culprit::Subject
            if own(common::DATA_BYTES).is_some()
                && framing::takes_data_for_command(bench, start, ops, &fault)? =>
        {
            own(common::DATA_BYTES)
        }
        _ => None,
    };
    let clause =
        clause.unwrap_or_else(|| protocol.model.blame(&before, &command, fault.aspect, When::AtOnce));
    // What is only recorded cannot answer for a failed check.
    let clause = match clause.level {
        Level::Info => own(common::works(bench.knowledge.primary())).unwrap_or(clause),
        _ => clause,
    };
    let setup = [&bench.ops_to(start), &whole[..core_from]].concat();
    let exhibit = Exhibit::new(setup, whole[core_from..].to_vec(), fault.mismatch);
    let pinned = if matches!(fault.culprit, Culprit::Bus(_)) { Aspect::Unresponsive } else { fault.aspect };
    let exhibit = exhibit.pin_tail(pinned, fault.tail.len().min(whole.len() - core_from));
    Ok(Charge { clause, command, aspect: fault.aspect, after_power, exhibit })
}

/// Only a setting outlives a power cycle, so the last command answers for a wrong setting, preferably one
/// that stores, and none for anything else.
fn culprit_of_power_cycle(bench: &Bench, ops: &[Op], aspect: Aspect) -> Option<usize> {
    if !matches!(aspect, Aspect::Brightness | Aspect::Baud | Aspect::Address | Aspect::Unresponsive) {
        return None;
    }
    let stores = |op: &Op| op.command().is_some_and(|command| ruling(&bench.protocol, command).stores);
    ops.iter().rposition(stores).or(ops.iter().rposition(|op| op.command().is_some()))
}
