//! The first stage of a run: finds out what works on this device, so that the cases can stand on it.

mod backgrounds;
mod bauds;
mod brightness;
mod buses;
mod lamps;
mod timing;

use std::sync::Arc;
use std::time::Duration;

use segcheck_face::Leds;
use segcheck_report::Profile;
use segcheck_spec::{Expectation, WrongAnswer};

use crate::bench::{Bench, Mismatch, Start, Stop, Trial};
use crate::diagnosis::demonstration;
use crate::findings::WRONG_DEVICE_HINT;
use crate::ledger::Demonstration;
use crate::op::{Op, send};
use crate::options::Options;
use crate::outcome::Outcome;
pub(crate) use timing::shortest_wait;

/// Surveys the device. Gives the backgrounds for the cases, or `None` if it is too broken for any.
pub(crate) fn survey(
    bench: &mut Bench,
    options: &Options,
    outcome: &mut Outcome,
) -> Result<Option<Vec<Start>>, Stop> {
    bench.wait(Duration::from_millis(options.deadlines.ready_ms.into()))?;
    bench.take_over()?;
    let Some(responsive) = buses::find_responsive(bench, &mut outcome.ledger)? else {
        outcome.hint = Some(format!("{WRONG_DEVICE_HINT} If they are, the unit is dead."));
        return Ok(None);
    };
    let wired = std::mem::replace(&mut bench.knowledge.buses, responsive);
    if options.profile == Profile::Full && bench.description.abilities.power {
        timing::outwait_start_up(bench, outcome)?;
    }
    choose_blanking(bench)?;
    if !lamps::test(bench, &mut outcome.ledger)? {
        outcome.hint = Some(WRONG_DEVICE_HINT.into());
        return Ok(None);
    }
    learn_dialect(bench, outcome)?;
    choose_probes(bench)?;
    buses::judge(bench, &wired, &mut outcome.ledger)?;
    if options.profile == Profile::Full && bench.knowledge.buses.len() > 1 {
        buses::prefer_soundest(bench)?;
    }
    timing::survey(bench, options.deadlines, outcome)?;
    bauds::tune_all(bench, options, &mut outcome.ledger)?;
    brightness::survey(bench, options, outcome)?;
    let backgrounds = backgrounds::choose(bench)?;
    timing::survey_storing(bench, options, &backgrounds[0], outcome)?;
    Ok(Some(backgrounds))
}

/// Takes the first way to blank the display that leaves the fewest LEDs wrong.
fn choose_blanking(bench: &mut Bench) -> Result<(), Stop> {
    let (bus, start) = (bench.knowledge.primary(), bench.blank_start());
    let all = bench.protocol.spec.layout.leds();
    let dirt = [bench.protocol.spec.characters(&[0]), bench.protocol.spec.draw(all)].concat();
    let corner = Leds::from_digits(&[0x7f]);
    let mut best = None;
    for blanking in bench.protocol.spec.blankings.clone() {
        let commands = [dirt.clone(), blanking.clone(), bench.protocol.spec.characters(&[0])].concat();
        let ops = [send(bus, commands), vec![Op::Peek]].concat();
        let trial = bench.trial(&start, &ops, bench.knowledge.patient)?;
        let expected = bench.after(&bench.blank_state(), &ops).face;
        let wrong = trial.peeks.first().map_or(usize::MAX, |&lit| {
            let missed_home = usize::from((lit & corner).is_empty());
            ((lit ^ expected.lit()) - expected.unspecified_leds()).len() + missed_home
        });
        if best.as_ref().is_none_or(|(fewest, _)| wrong < *fewest) {
            best = Some((wrong, blanking));
        }
        if wrong == 0 {
            break;
        }
    }
    bench.knowledge.blanking = best.map(|(_, blanking)| blanking).unwrap_or_default();
    Ok(())
}

/// Keeps the characters that are drawn right, and a picture to measure.
fn choose_probes(bench: &mut Bench) -> Result<(), Stop> {
    let (bus, start) = (bench.knowledge.primary(), bench.blank_start());
    let shows = |commands| bench.passes(&start, &[send(bus, commands), vec![Op::Look]].concat());
    let mut probes = Vec::new();
    for &value in &bench.knowledge.probes {
        if shows(bench.protocol.spec.characters(&[value]))? {
            probes.push(value);
        }
    }
    let first = probes.first().copied().unwrap_or_default();
    let layout = bench.protocol.spec.layout;
    let lamps = [
        bench.protocol.spec.characters(&vec![first; layout.digits.into()]),
        bench.protocol.spec.draw(Leds::from_digits(&vec![0x7f; layout.digits.into()])),
        bench.protocol.spec.characters(&[first]),
    ];
    for lamp in lamps {
        if shows(lamp.clone())? {
            bench.knowledge.lamp = lamp;
            break;
        }
    }
    // With fewer, a probe could not always differ from the digit that it lands on.
    if probes.len() >= 2 {
        bench.knowledge.probes = probes;
    }
    Ok(())
}

/// Asks how the device settles what its specification leaves open.
fn learn_dialect(bench: &mut Bench, outcome: &mut Outcome) -> Result<(), Stop> {
    let (bus, questions) = (bench.knowledge.primary(), bench.protocol.spec.questions.clone());
    let answers = peek_at_each(bench, questions.iter().map(|question| send(bus, question.clone())))?;
    let Some(dialect) = answers.and_then(|answers| bench.protocol.model.interpret(&answers)) else {
        return Ok(());
    };
    for clause in dialect.checked {
        let broken = dialect.broken.iter().find(|broken| broken.clause.id == clause.id);
        let shown = broken.map(|&WrongAnswer { question, expected: lit, .. }| {
            show_peek(bench, clause.rule.trim_end_matches('.'), &send(bus, questions[question].clone()), lit)
        });
        outcome.ledger.single(clause, &[bus], shown.transpose()?);
    }
    bench.protocol = Arc::from(dialect.protocol);
    Ok(())
}

/// What a blank display shows after each of `pictures`, or `None` if they do not all get through.
fn peek_at_each(bench: &Bench, pictures: impl Iterator<Item = Vec<Op>>) -> Result<Option<Vec<Leds>>, Stop> {
    let blanking = bench.blanking(bench.knowledge.primary());
    let ops: Vec<_> =
        pictures.flat_map(|picture| [blanking.clone(), picture, vec![Op::Peek]]).flatten().collect();
    let trial = bench.trial(&bench.blank_start(), &ops, bench.knowledge.patient)?;
    Ok(trial.passed().then_some(trial.peeks))
}

/// Shows that `ops` do not light exactly `expected`.
fn show_peek(bench: &Bench, lead: &str, ops: &[Op], expected: Leds) -> Result<Demonstration, Stop> {
    let (layout, ops) = (bench.protocol.spec.layout, [ops, &[Op::Peek]].concat());
    let trial = bench.demonstrate(&ops, bench.knowledge.patient.unhurried())?;
    let lit = trial.peeks.last().copied().unwrap_or_default();
    let look = Mismatch::Look {
        expected: Box::new(Expectation::exactly(layout, expected)),
        lit,
        wrong: lit ^ expected,
        changing: false,
    };
    Ok(demonstration(layout, lead, &ops, &trial, trial.mismatch().unwrap_or(&look)))
}

/// Shows how `ops` fail, if they do, at the pace of `send` if that is enough.
fn show_failure(bench: &Bench, lead: &str, ops: &[Op]) -> Result<Option<Demonstration>, Stop> {
    for pace in [bench.knowledge.patient.unhurried(), bench.knowledge.patient] {
        let trial = bench.demonstrate(ops, pace)?;
        if let Some(mismatch) = trial.mismatch() {
            return Ok(Some(demonstration(bench.protocol.spec.layout, lead, ops, &trial, mismatch)));
        }
    }
    Ok(None)
}

/// Shows how `ops` failed in `trial`. A deadline that is missed at only some moments has still been missed.
fn show_seen_failure(
    bench: &Bench,
    lead: &str,
    ops: &[Op],
    trial: &Trial,
) -> Result<Option<Demonstration>, Stop> {
    let as_seen = |mismatch| {
        let lead = format!("{lead}, though not every time");
        Demonstration {
            is_repeatable: false,
            ..demonstration(bench.protocol.spec.layout, &lead, ops, trial, mismatch)
        }
    };
    Ok(show_failure(bench, lead, ops)?.or_else(|| trial.mismatch().map(as_seen)))
}
