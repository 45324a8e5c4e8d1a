//! Reads what the survey draws, and makes the steps of what it finds.

use segcheck_driver::{Mismatch, Op, Script, Stop, Trial};
use segcheck_face::Leds;
use segcheck_spec::Command;

use crate::failure::Reproduction;
use crate::tester::Tester;

/// What a blank display shows after each of `patterns`, or `None` if they do not all get through.
pub(super) fn read_each(tester: &Tester, patterns: &[Vec<Command>]) -> Result<Option<Vec<Leds>>, Stop> {
    let (known, bus) = (&tester.known, tester.known.primary());
    let script = patterns
        .iter()
        .fold(known.script(), |script, pattern| script.blank(bus).send(bus, pattern).op(Op::ReadLeds));
    let trial = tester.trial(&tester.blank_start(), &script, known.patient)?;
    Ok(trial.passed().then_some(trial.readings))
}

/// Steps that show that `script` does not light exactly `expected`.
pub(super) fn show_reading(tester: &Tester, script: Script, expected: Leds) -> Result<Reproduction, Stop> {
    let script = script.op(Op::ReadLeds);
    let (trial, evidence) = tester.record(&script, tester.known.patient.with_default_gap())?;
    let lit = trial.readings.last().copied().unwrap_or_default();
    let wrong =
        Mismatch::Leds { expected, unspecified: Leds::NONE, lit, wrong: lit ^ expected, blinks: false };
    let mismatch = trial.mismatch().cloned().unwrap_or(wrong);
    Ok(Reproduction::new(&script, trial, evidence, mismatch))
}

/// Steps that show how `ops` failed in `trial`. A deadline that is missed at only some moments has still been
/// missed.
pub(super) fn show_seen_failure(
    tester: &Tester,
    ops: &[Op],
    trial: Trial,
) -> Result<Option<Reproduction>, Stop> {
    let Some((index, mismatch)) = trial.failure.clone() else { return Ok(None) };
    Ok(tester
        .show_failure(&ops[..=index])?
        .or_else(|| Some(Reproduction::seen_once(&ops[..=index], trial, mismatch))))
}
