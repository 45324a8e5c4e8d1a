//! The order of the survey. Each stage is given what the earlier ones learnt, and gives a tester that knows more.

use segcheck_driver::Stop;
use segcheck_report::{Hint, Symptom};
use segcheck_spec::WrongAnswer;

use super::show::{read_each, show_reading};
use super::{backgrounds, bauds, brightness, buses, lamps, timing};
use crate::failure::Failure;
use crate::ledger::Ledger;
use crate::options::Options;
use crate::results::Results;
use crate::starts::Start;
use crate::tester::Tester;

/// Surveys the display, and leaves in `tester` all that was learnt, even if the run must stop. Gives the
/// backgrounds for the cases, or `None` if the display is too broken for any.
pub(crate) fn survey(
    tester: &mut Tester,
    options: &Options,
    results: &mut Results,
) -> Result<Option<Vec<Start>>, Stop> {
    let (wired, is_thorough) = (tester.known.buses.clone(), !tester.budget.is_sparing);
    tester.wait_ms(options.deadlines.ready_ms)?;
    *tester = take_over(tester)?;
    let Some(responsive) = buses::find_responsive(tester, &mut results.ledger)? else {
        results.hint = Some(Hint::WrongDeviceOrDead);
        return Ok(None);
    };
    *tester = responsive;
    if is_thorough && tester.abilities().power {
        *tester = timing::outwait_start_up(tester, &mut results.ledger)?;
    }
    if is_thorough && !timing::holds_briefly(tester, &mut results.ledger)? {
        buses::judge_roughly(tester, &wired, &mut results.ledger)?;
        return Ok(None);
    }
    *tester = choose_blanking(tester)?;
    let faulty = lamps::test(tester, &options.led_pins, &mut results.ledger)?;
    *tester = tester.knowing(|known| known.ignored = faulty);
    if faulty.len() * 5 > tester.spec().layout.leds().len() * 3 {
        results.hint = Some(Hint::WrongDevice);
        return Ok(None);
    }
    *tester = ask_open_questions(tester, &mut results.ledger)?;
    *tester = choose_characters(tester)?;
    *tester = buses::judge(tester, &wired, &mut results.ledger)?;
    if is_thorough && tester.known.buses.len() > 1 {
        *tester = buses::prefer_soundest(tester)?;
    }
    *tester = timing::showing(tester, options.deadlines.show_ms, results)?;
    *tester = timing::changing_bus(tester, results)?;
    if tester.abilities().power {
        *tester = timing::starting(tester, results)?;
    }
    *tester = bauds::tune_all(tester, options, &mut results.ledger)?;
    *tester = brightness::survey(tester, options, results)?;
    let settings;
    (*tester, settings) = backgrounds::choose_settings(tester)?;
    let backgrounds = backgrounds::paint(tester, settings)?;
    *tester = timing::storing(tester, settings, results)?;
    Ok(Some(backgrounds))
}

/// Finds a real display in whatever state it is, and gives it factory settings. One that cannot be found is
/// taken to have them, and the later stages say what is wrong with it.
fn take_over<'a>(tester: &Tester<'a>) -> Result<Tester<'a>, Stop> {
    let found = match tester.abilities().fork {
        true => Ok(()),
        false => tester.starts.as_it_is(&tester.known, |driver| driver.recover(tester.spec().defaults)),
    };
    match found {
        Ok(()) | Err(Stop::Lost) => Ok(tester.knowing(|known| known.is_recoverable = found.is_ok())),
        Err(stop) => Err(stop),
    }
}

fn choose_blanking<'a>(tester: &Tester<'a>) -> Result<Tester<'a>, Stop> {
    let (known, start) = (&tester.known, tester.blank_start());
    let read = |ops: &[_]| Ok::<_, Stop>(tester.trial(&start, ops, known.patient)?.readings.first().copied());
    let (_, blanking) = known.best_blanking(known.primary(), read)?;
    Ok(tester.knowing(|known| known.blanking = blanking))
}

/// Keeps the characters that are drawn right, and a pattern to measure.
fn choose_characters<'a>(tester: &Tester<'a>) -> Result<Tester<'a>, Stop> {
    let (known, spec, start) = (&tester.known, tester.spec(), tester.blank_start());
    let shows =
        |commands: &[_]| tester.passes(&start, &known.script().send(known.primary(), commands).check());
    let mut right = Vec::new();
    for &value in &known.characters {
        right.extend(shows(&spec.characters(&[value]))?.then_some(value));
    }
    let (first, digits) = (right.first().copied().unwrap_or_default(), spec.layout.digits.into());
    let segments = segcheck_face::Leds::from_digits(&vec![0x7f; digits]);
    let mut lamp = known.lamp.clone();
    for pattern in [spec.characters(&vec![first; digits]), spec.draw(segments), spec.characters(&[first])] {
        if shows(&pattern)? {
            lamp = pattern;
            break;
        }
    }
    // With fewer, a marker could not always differ from the digit that it lands on.
    let characters = if right.len() >= 2 { right } else { known.characters.clone() };
    Ok(tester.knowing(|known| (known.characters, known.lamp) = (characters, lamp)))
}

/// Asks how the display settles what its specification leaves open.
fn ask_open_questions<'a>(tester: &Tester<'a>, ledger: &mut Ledger) -> Result<Tester<'a>, Stop> {
    let (bus, questions) = (tester.known.primary(), &tester.spec().questions);
    let answers = read_each(tester, questions)?;
    let Some(choices) = answers.and_then(|answers| tester.known.protocol.model.interpret(&answers)) else {
        return Ok(tester.clone());
    };
    for clause in choices.checked {
        let failure = choices.broken.iter().find(|wrong| wrong.clause.id == clause.id).map(|wrong| {
            let WrongAnswer { question, expected, .. } = *wrong;
            let steps =
                show_reading(tester, tester.known.script().send(bus, &questions[question]), expected)?;
            Ok::<_, Stop>(Failure::new(clause, Symptom::WrongChoice, &[bus], Some(steps)))
        });
        ledger.case(clause, &[bus], failure.transpose()?);
    }
    Ok(tester.knowing(|known| known.protocol = choices.protocol.into()))
}
