//! Sorts the failures of one clause into defects.

use std::collections::{BTreeMap, BTreeSet};

use segcheck_report::Trigger;

use crate::failure::{Failure, kind_of};

/// This many commands that fail alike have one cause.
const BROAD_TRIGGERS: usize = 3;
/// More kinds of failure than this under one clause are taken for one defect with many faces.
const MOST_DEFECTS_IN_A_CLAUSE: usize = 3;

/// The failures of one defect, in the order of the run.
pub(super) type Defect<'a> = Vec<&'a Failure>;

pub(super) fn triggers<'a>(defect: &[&'a Failure]) -> BTreeSet<&'a Trigger> {
    defect.iter().filter_map(|failure| failure.trigger.as_ref()).collect()
}

/// The defects that `failures` of one `must` come from.
pub(super) fn defects<'a>(failures: &[&'a Failure], codes: &BTreeSet<u8>) -> Vec<Defect<'a>> {
    let (alone, mut in_sequences): (Defect, Defect) =
        failures.iter().partition(|failure| failure.trigger.is_some());
    let (mut alike, mut group_of_trigger) = (Vec::<Defect>::new(), BTreeMap::new());
    for failure in alone {
        let group = *group_of_trigger.entry(&failure.trigger).or_insert_with(|| {
            alike.iter().position(|group| group[0].looks_like(failure)).unwrap_or(alike.len())
        });
        alike.resize(alike.len().max(group + 1), Vec::new());
        alike[group].push(failure);
    }
    let stands_out = |defect: &Defect| {
        triggers(defect).len() < BROAD_TRIGGERS && defect.iter().any(|failure| failure.reproduction.is_some())
    };
    let (mut defects, rest): (Vec<_>, Vec<_>) = alike.into_iter().partition(stands_out);
    let mut broad: Defect = rest.concat();
    if defects.len() + usize::from(!broad.is_empty()) > MOST_DEFECTS_IN_A_CLAUSE {
        broad.extend(defects.drain(..).flatten());
    }
    if !broad.is_empty() {
        // A sequence has only met more of a broad defect if it needs no other kind of command, or if that defect
        // hangs on a state, which any command may have set.
        let own: BTreeSet<_> = triggers(&broad).into_iter().map(kind_of).collect();
        let needs_others = |failure: &&Failure| !failure.kinds_of_command(codes).is_subset(&own);
        let hangs_on_state = broad.iter().any(needs_others);
        in_sequences.retain(|failure| !hangs_on_state && needs_others(failure));
    }
    defects.extend([broad, in_sequences]);
    defects.retain(|defect| !defect.is_empty());
    defects.iter_mut().for_each(|defect| defect.sort_by_key(|failure| failure.order));
    defects.sort_by_key(|defect| defect[0].order);
    defects
}
