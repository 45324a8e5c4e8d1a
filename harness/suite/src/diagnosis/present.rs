//! Turns ops that fail into the shortest steps that show it, and finds the buses that do.

use std::collections::BTreeSet;
use std::slice;

use segcheck_spec::{Aspect, Bus};

use super::shrink::shrink;
use super::wording::demonstration;
use crate::bench::{Bench, Mismatch, Stop, Trial};
use crate::ledger::Demonstration;
use crate::op::Op;

/// Ops that fail from a blank new display. `setup` may be cut; `core`, the culprit and its check, may not.
pub(crate) struct Exhibit {
    pub setup: Vec<Op>,
    pub core: Vec<Op>,
    /// How many ops at the end of `core` check a setting of one bus, and so must stay on it.
    pub pinned: usize,
    pub mismatch: Mismatch,
    /// It breaks a `should`, so its trial passes with a warning.
    pub is_warning: bool,
}

impl Exhibit {
    pub(crate) fn new(setup: Vec<Op>, core: Vec<Op>, mismatch: Mismatch) -> Self {
        Self { setup, core, pinned: 0, mismatch, is_warning: false }
    }

    pub(super) fn pin_tail(mut self, aspect: Aspect, tail: usize) -> Self {
        self.pinned =
            if matches!(aspect, Aspect::Baud | Aspect::Address | Aspect::Unresponsive) { tail } else { 0 };
        self
    }

    /// The same kind of mismatch, in the core of the ops that `trial` played after `setup_ops` others.
    fn shown_by<'t>(&self, trial: &'t Trial, setup_ops: usize) -> Option<&'t Mismatch> {
        match (&trial.failure, &trial.warning) {
            (None, Some((_, mismatch))) if self.is_warning => Some(mismatch),
            (Some((index, mismatch)), _) if !self.is_warning && *index >= setup_ops => Some(mismatch),
            _ => None,
        }
        .filter(|mismatch| mismatch.is_like(&self.mismatch))
    }

    fn core_on(&self, bus: Bus) -> Vec<Op> {
        let (free, pinned) = self.core.split_at(self.core.len() - self.pinned);
        [moved(free, bus), pinned.to_vec()].concat()
    }
}

fn moved(ops: &[Op], bus: Bus) -> Vec<Op> {
    ops.iter().map(|op| op.moved_to(bus)).collect()
}

/// The buses that show `exhibit`, and its shortest steps under the sentence `lead`. At most about `budget`
/// ops are played to shorten it.
pub(crate) fn present(
    bench: &Bench,
    mut exhibit: Exhibit,
    lead: &str,
    budget: usize,
) -> Result<(BTreeSet<Bus>, Demonstration), Stop> {
    let bench = &bench.wary();
    let (start, whole) = (bench.blank_start(), [exhibit.setup.clone(), exhibit.core.clone()].concat());
    let fails = |exhibit: &Exhibit, setup: &[Op], core: &[Op]| {
        let trial = bench.fair_trial(&start, &[setup, core].concat())?;
        Ok::<_, Stop>(exhibit.shown_by(&trial, setup.len()).is_some())
    };
    let mut setup = std::mem::take(&mut exhibit.setup);
    setup = shrink(setup, budget, |setup| fails(&exhibit, setup, &exhibit.core))?;
    let whole_core_ops = exhibit.core.len();
    // A shorter setup may leave part of the check with nothing to do.
    if let [culprit, check @ .., last @ (Op::Look | Op::CheckLight)] = &exhibit.core[..]
        && exhibit.pinned == 0
    {
        let around = |check: &[Op]| [slice::from_ref(culprit), check, slice::from_ref(last)].concat();
        let picture =
            |check: &[Op]| bench.after(&bench.blank_state(), &[&setup[..], &around(check)].concat()).face;
        let still_fails = |shorter: &[Op]| {
            // Light is only known for one picture.
            let is_fair = *last == Op::Look || picture(shorter) == picture(check);
            Ok::<_, Stop>(is_fair && fails(&exhibit, &setup, &around(shorter))?)
        };
        exhibit.core = around(&shrink(check.to_vec(), budget, still_fails)?);
    }
    let mut buses = BTreeSet::new();
    for &bus in &bench.knowledge.buses {
        if fails(&exhibit, &moved(&setup, bus), &exhibit.core_on(bus))? {
            buses.insert(bus);
        }
    }
    let shortest = [setup.clone(), exhibit.core.clone()].concat();
    let on_one_bus = buses.first().map(|&bus| [moved(&setup, bus), exhibit.core_on(bus)].concat());
    // Where the setup needs a bus of its own, the culprit alone is moved.
    for &bus in bench.knowledge.buses.iter().filter(|_| on_one_bus.is_none()) {
        if fails(&exhibit, &setup, &exhibit.core_on(bus))? {
            buses.insert(bus);
        }
    }
    if buses.is_empty() {
        buses.extend(exhibit.core.iter().chain(setup.iter().rev()).find_map(Op::bus));
    }
    let (layout, knowledge) = (bench.protocol.spec.layout, &bench.knowledge);
    let short_ones = on_one_bus.iter().chain([&shortest]).map(|ops| (ops, setup.len()));
    for (ops, setup_ops) in short_ones.chain([(&whole, whole.len() - whole_core_ops)]) {
        for pace in [knowledge.patient.unhurried(), knowledge.patient] {
            let trial = bench.demonstrate(ops, pace)?;
            if let Some(mismatch) = exhibit.shown_by(&trial, setup_ops) {
                return Ok((buses, demonstration(layout, lead, ops, &trial, mismatch)));
            }
        }
    }
    // It was seen, so it is reported, even though it does not come back.
    let trial = Trial { evidence: Default::default(), ..bench.demonstrate(&whole, knowledge.patient)? };
    let lead = format!("{lead}, though not every time");
    let shown = demonstration(layout, &lead, &whole, &trial, &exhibit.mismatch);
    Ok((buses, Demonstration { is_repeatable: false, ..shown }))
}
