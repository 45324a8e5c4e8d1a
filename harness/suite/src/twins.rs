//! Tells the failures that another failure explains.

use std::collections::{BTreeMap, BTreeSet};

use segcheck_spec::common;

use crate::ledger::{Demonstration, Failure, Ledger};

/// The failures of `ledger` that no other explains. Only a broken `must` explains anything.
pub(crate) fn without_twins(ledger: &Ledger, is_must: impl Fn(&str) -> bool) -> Vec<&Failure> {
    let (mut musts, mut others): (Vec<_>, Vec<_>) =
        ledger.failures.iter().partition(|failure| is_must(&failure.clause));
    let is_repeatable = |failure: &&Failure| failure.demonstration.as_ref().map(|shown| shown.is_repeatable);
    // What cannot be shown again is reported only if nothing else can.
    if musts.iter().any(|failure| is_repeatable(failure) == Some(true)) {
        musts.retain(|failure| failure.trigger.is_some() || is_repeatable(failure) != Some(false));
    }
    let mut broken: BTreeMap<&String, BTreeSet<&String>> = BTreeMap::new();
    for failure in &musts {
        if let Some(trigger) = &failure.trigger {
            broken.entry(trigger).or_default().insert(&failure.clause);
        }
    }
    let is_explained = |failure: &Failure| {
        let fails_otherwise = |simpler: &String| {
            broken.get(simpler).is_some_and(|clauses| {
                Some(simpler) != failure.trigger.as_ref()
                    || clauses.iter().any(|&clause| *clause != failure.clause)
            })
        };
        let mut sent = sequence(failure).into_iter().flat_map(|shown| &shown.commands);
        sent.any(|command| broken.contains_key(command)) || failure.relies_on.iter().any(fails_otherwise)
    };
    musts.retain(|failure| !is_explained(failure));
    others.retain(|failure| !is_explained(failure));
    let is_shown = |id| musts.iter().any(|failure| failure.clause == id && failure.demonstration.is_some());
    // One command sets all the marks, so the first that fails speaks for the others.
    let later_marks: Vec<_> =
        crate::ledger::MARKS.into_iter().skip_while(|&id| !is_shown(id)).skip(1).collect();
    musts.retain(|failure| !later_marks.contains(&failure.clause.as_str()));
    let misframed = misframed_clauses(&musts, &ledger.command_codes);
    musts.retain(|failure| !misframed.contains(failure.clause.as_str()));
    let (mut sequences, alone): (Vec<_>, Vec<_>) =
        musts.into_iter().partition(|failure| sequence(failure).is_some());
    // Once one character is seen to leave the cursor wrong, a row of characters can go wrong in any way.
    let is_character = |trigger: &String| {
        !trigger.contains(' ') && trigger != "power" && !ledger.command_codes.contains(trigger)
    };
    if alone.iter().any(|failure| {
        failure.clause.starts_with("cursor.") && failure.trigger.as_ref().is_some_and(is_character)
    }) {
        sequences.retain(|failure| !failure.kinds_of_command(&ledger.command_codes).is_empty());
    }
    [alone, plainest(sequences, &ledger.command_codes), others].concat()
}

/// The steps of a failure that no single command gives.
fn sequence(failure: &Failure) -> Option<&Demonstration> {
    // The survey's checks and those of a bus's own rules name their clause themselves.
    failure.demonstration.as_ref().filter(|_| failure.trigger.is_none() && failure.is_diagnosed)
}

/// Once data is known to be taken for commands: the clauses that fail only on such data.
fn misframed_clauses<'a>(failures: &[&'a Failure], codes: &BTreeSet<String>) -> BTreeSet<&'a str> {
    let mut is_all_codes = BTreeMap::new();
    for failure in failures {
        if let Some(trigger) = &failure.trigger {
            *is_all_codes.entry(failure.clause.as_str()).or_insert(true) &=
                trigger.split(' ').skip(1).any(|data| codes.contains(data));
        }
    }
    if is_all_codes.remove(common::DATA_BYTES.id).is_none() {
        return BTreeSet::new();
    }
    is_all_codes.into_iter().filter_map(|(clause, is_all)| is_all.then_some(clause)).collect()
}

/// Drops each sequence that holds all the commands of a shorter one, and long ones but for the shortest.
fn plainest<'a>(mut failures: Vec<&'a Failure>, codes: &BTreeSet<String>) -> Vec<&'a Failure> {
    failures.sort_by_key(|failure| (sequence(failure).map(|shown| shown.steps.len()), failure.order));
    let mut kept: Vec<&Failure> = Vec::new();
    for failure in failures {
        let Some(shown) = sequence(failure) else { continue };
        let explains = |other: &&'a Failure| {
            let needs = other.kinds_of_command(codes);
            shown.is_long() || !needs.is_empty() && needs.is_subset(&failure.kinds_of_command(codes))
        };
        if !kept.iter().any(explains) {
            kept.push(failure);
        }
    }
    kept
}
