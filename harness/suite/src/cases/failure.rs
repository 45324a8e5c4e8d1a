//! Makes the ledger's entry for a failed case.

use std::collections::BTreeSet;

use segcheck_face::{Leds, MAX_DIGITS};
use segcheck_spec::{Aspect, Command, Level, common};

use super::Case;
use crate::bench::{Bench, Stop};
use crate::diagnosis::{Charge, command_codes, present, trigger};
use crate::ledger::Failure;
use crate::options::Options;

/// The failure that `charge` is, with its shortest steps. `is_alone` says that its command needs no sequence.
pub(super) fn failure(
    bench: &Bench,
    options: &Options,
    charge: Charge,
    is_alone: bool,
) -> Result<Failure, Stop> {
    debug_assert_ne!(charge.clause.level, Level::Info);
    let (lead, wrong_leds) = (charge.lead(), charge.exhibit.mismatch.wrong_leds());
    let (buses, demonstration) = present(bench, charge.exhibit, &lead, options.shrink_budget())?;
    Ok(Failure {
        order: (0, 0),
        clause: charge.clause.id.into(),
        trigger: is_alone.then(|| trigger(&charge.command)),
        is_diagnosed: true,
        relies_on: relied_on(bench, &charge.command, charge.clause.id),
        wrong_leds,
        symptom: if charge.clause.id == common::DATA_BYTES.id {
            misframed_byte(bench, &charge.command)
        } else {
            likeness(charge.aspect, wrong_leds)
        },
        buses,
        demonstration: Some(demonstration),
    })
}

/// A failure of `command` that is like one which has its steps.
pub(super) fn undemonstrated(
    clause: &str,
    command: &Command,
    symptom: String,
    case: &Case,
    bench: &Bench,
) -> Failure {
    let (trigger, buses) = (Some(trigger(command)), [case.bus(bench)].into());
    Failure {
        order: (0, 0),
        clause: clause.into(),
        trigger,
        is_diagnosed: true,
        relies_on: relied_on(bench, command, clause),
        wrong_leds: Leds::NONE,
        symptom,
        buses,
        demonstration: None,
    }
}

/// What failures of one defect have in common. Which digit is hit depends on the cursor, and what a wrong
/// setting or a stray character looks like, on chance.
pub(super) fn likeness(aspect: Aspect, wrong: Leds) -> String {
    let segments = (0..MAX_DIGITS).fold(0, |mask, position| mask | wrong.digit(position));
    match aspect {
        Aspect::Digits | Aspect::Marks => format!("{aspect:?} {segments:02x}"),
        _ => format!("{aspect:?}"),
    }
}

fn relied_on(bench: &Bench, command: &Command, clause: &str) -> BTreeSet<String> {
    bench.protocol.model.relies_on(command, clause).iter().map(|simpler| trigger(simpler)).collect()
}

/// The symptom of data that is taken for a command: whichever command it belongs to, the defect lies in that byte.
pub(super) fn misframed_byte(bench: &Bench, command: &Command) -> String {
    let codes = command_codes(&bench.protocol);
    format!("{:?}", command[1..].iter().find(|data| codes.contains(data)))
}
