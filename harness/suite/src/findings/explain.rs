//! Tells the failures that are only the effect of another.

use std::collections::{BTreeMap, BTreeSet};

use segcheck_report::{Stress, Symptom, Trigger};
use segcheck_spec::{Aspect, common};

use crate::failure::{Failure, Reproduction, kind_of};
use crate::ledger::Ledger;

/// Uptimes are tried at most this far apart, so one defect may first show at either of two.
const SAME_UPTIME_MS: u32 = 11_000;

/// What the relation between two failures depends on, besides themselves.
pub(super) struct Context<'a> {
    musts: BTreeSet<&'a str>,
    pub command_codes: BTreeSet<u8>,
    clause_parts: &'a [String],
    /// The clauses that no command breaks unless its data is a command's code.
    broken_only_by_codes: BTreeSet<&'a str>,
}

impl<'a> Context<'a> {
    pub(super) fn new(ledger: &'a Ledger, musts: BTreeSet<&'a str>) -> Self {
        let command_codes: BTreeSet<_> = ledger.command_codes.iter().filter_map(kind_of).collect();
        let mut only_codes = BTreeMap::new();
        for failure in &ledger.failures {
            let has_code = match &failure.trigger {
                Some(Trigger::Command(command)) => {
                    command.iter().skip(1).any(|data| command_codes.contains(data))
                }
                Some(_) => false,
                None => continue,
            };
            *only_codes.entry(failure.clause.as_str()).or_insert(true) &= has_code;
        }
        let broken_only_by_codes =
            only_codes.into_iter().filter_map(|(clause, only)| only.then_some(clause)).collect();
        Self { musts, command_codes, clause_parts: &ledger.clause_parts, broken_only_by_codes }
    }

    pub(super) fn is_must(&self, failure: &Failure) -> bool {
        self.musts.contains(failure.clause.as_str())
    }

    /// Whether one command answers to both clauses, and `first` speaks for `later`.
    pub(super) fn speaks_for(&self, first: &str, later: &str) -> bool {
        self.clause_parts.iter().skip_while(|&part| part != first).skip(1).any(|part| part == later)
    }

    /// Whether `effect` would go away with the defect that gives `cause`. Only a broken `must` explains anything.
    pub(super) fn explains(&self, cause: &Failure, effect: &Failure) -> bool {
        let codes = &self.command_codes;
        let is_repeatable =
            |failure: &Failure| failure.reproduction.as_ref().map(|steps| steps.is_repeatable);
        let is_long = |failure: &Failure| {
            failure.reproduction.as_ref().is_some_and(|steps| steps.is_long() || !steps.is_repeatable)
        };
        let sends_it = |trigger: &Trigger| {
            let is_itself = effect.trigger == cause.trigger && effect.clause == cause.clause;
            effect.sequence().is_some_and(|steps| steps.commands.contains(trigger))
                || effect.relies_on.contains(trigger) && !is_itself
        };
        let shares_its_command = || {
            self.speaks_for(&cause.clause, &effect.clause)
                && cause.reproduction.is_some()
                && (cause.trigger.is_some() || effect.trigger.is_none())
        };
        let is_misread_data = || {
            (cause.clause == common::DATA_BYTES.id
                && cause.trigger.is_some()
                && effect.clause != cause.clause)
                && self.broken_only_by_codes.contains(effect.clause.as_str())
        };
        // What cannot be shown again is reported only if nothing else can.
        let is_surer = || {
            effect.trigger.is_none()
                && !effect.is_of_stress()
                && (is_repeatable(cause), is_repeatable(effect)) == (Some(true), Some(false))
        };
        let is_plainer_than = |sequence: &Reproduction| match (&cause.trigger, &cause.symptom) {
            // Once one character leaves the cursor wrong, a row of characters can go wrong in any way.
            (Some(Trigger::Command(command)), Symptom::LeavesWrong { aspect: Aspect::Cursor, .. }) => {
                matches!(command[..], [byte] if !codes.contains(&byte))
                    && effect.kinds_of_command(codes).is_empty()
            }
            _ if cause.sequence().is_none() => false,
            _ => {
                let needs = cause.kinds_of_command(codes);
                sequence.is_long() || !needs.is_empty() && needs.is_subset(&effect.kinds_of_command(codes))
            }
        };
        // A check that takes long meets whatever a count or a clock does to the display meanwhile.
        let is_met_again = || match (&cause.symptom, &effect.symptom) {
            (Symptom::ChangesWhileIdle(_), Symptom::Stress(Stress::Uptime { .. })) => true,
            (
                Symptom::Stress(Stress::Uptime { uptime_ms, .. }),
                Symptom::Stress(Stress::Uptime { uptime_ms: theirs, .. }),
            ) => uptime_ms.abs_diff(*theirs) <= SAME_UPTIME_MS || is_long(effect),
            (Symptom::ChangesWhileIdle(_) | Symptom::Stress(Stress::Uptime { .. }), Symptom::Stress(_)) => {
                is_long(effect)
            }
            // No other check hurries SPI.
            (_, Symptom::Stress(_)) => {
                is_long(effect)
                    && cause.trigger.is_none()
                    && cause.clause != common::SPI_FULL_SPEED.id
                    && (is_long(cause) || matches!(cause.symptom, Symptom::Stress(Stress::Update { .. })))
            }
            _ => false,
        };
        let is_same_defect = || {
            shares_its_command()
                || is_misread_data()
                || is_surer()
                || is_met_again()
                || effect.sequence().is_some_and(is_plainer_than)
        };
        (cause.trigger.as_ref().is_some_and(sends_it) || is_same_defect() && self.is_must(effect))
            && self.is_must(cause)
    }

    /// Those of `failures` that no other explains, in the order of the run. A sequence explains another only if
    /// it is itself reported, and the shorter.
    pub(super) fn unexplained<'f>(&self, failures: &'f [Failure]) -> Vec<&'f Failure> {
        let (alone, mut others): (Vec<_>, Vec<_>) =
            failures.iter().partition(|failure| failure.trigger.is_some());
        let is_explained = |effect: &Failure| {
            alone.iter().any(|cause| self.explains(cause, effect) && !self.explains(effect, cause))
        };
        others.sort_by_cached_key(|failure| {
            failure
                .reproduction
                .as_ref()
                .map(|steps| (failure.is_of_stress(), !steps.is_repeatable, steps.length()))
        });
        let mut kept: Vec<&Failure> = Vec::new();
        for effect in others {
            if !is_explained(effect) && !kept.iter().any(|cause| self.explains(cause, effect)) {
                kept.push(effect);
            }
        }
        kept.extend(alone.iter().filter(|effect| !is_explained(effect)));
        kept.sort_by_key(|failure| failure.order);
        kept
    }
}
