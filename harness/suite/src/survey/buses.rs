//! Which buses work. A dead one gets one finding and is left out of the cases.

use segcheck_driver::{Op, Pace, Script, Stop};
use segcheck_face::Leds;
use segcheck_report::Symptom;
use segcheck_rig::Step;
use segcheck_spec::{Bus, common};

use super::bauds::tune;
use super::show::show_reading;
use crate::diagnosis::aftermath;
use crate::failure::Failure;
use crate::ledger::Ledger;
use crate::tester::Tester;

/// How many times its deadline a slow display is given, so that it is told from a dead one.
pub(super) const GRACE: u32 = 10;

/// How a bus answers a ping, best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Answer {
    Recognisable,
    Changes,
    Nothing,
}

fn ping_each(tester: &Tester, pace: Pace) -> Result<Vec<(Answer, Bus)>, Stop> {
    let (start, blank, mut answers) = (tester.blank_start(), tester.known.script(), Vec::new());
    for &bus in &tester.known.buses {
        let ping = blank.clone().ping(bus);
        let answer = match &tester.trial(&start, &ping, pace)?.readings[..] {
            readings if ping.is_answered(&blank.state, readings) => Answer::Recognisable,
            [first, second] if first != second => Answer::Changes,
            _ => Answer::Nothing,
        };
        answers.push((answer, bus));
    }
    answers.sort_by_key(|&(answer, _)| answer);
    Ok(answers)
}

/// Keeps the buses that change the display at all, the best first. With none, the ledger has the one finding.
pub(super) fn find_responsive<'a>(
    tester: &Tester<'a>,
    ledger: &mut Ledger,
) -> Result<Option<Tester<'a>>, Stop> {
    let (known, mut pace) = (&tester.known, tester.known.patient);
    let mut answers = ping_each(tester, pace)?;
    if answers.iter().any(|&(answer, _)| answer != Answer::Recognisable) {
        // A slow start has its own check.
        tester.wait_ms(pace.waits.ready_ms.saturating_mul(GRACE) / 2)?;
        answers = ping_each(tester, pace)?;
    }
    if answers[0].0 != Answer::Recognisable {
        let slow = pace.waiting(|waits| waits.show_ms *= GRACE);
        let late_answers = ping_each(tester, slow)?;
        if late_answers[0].0 < answers[0].0 {
            (pace, answers) = (slow, late_answers);
        }
    }
    let buses: Vec<_> =
        answers.into_iter().filter(|&(answer, _)| answer != Answer::Nothing).map(|(_, bus)| bus).collect();
    if !buses.is_empty() {
        return Ok(Some(
            tester.knowing(|known| (known.buses, known.patient, known.quick) = (buses, pace, pace)),
        ));
    }
    let (all, clause) = (tester.spec().layout.leds(), common::works(known.primary()));
    let is_all_lit = tester.trial(&tester.blank_start(), &[Op::ReadLeds], pace)?.readings == [all];
    let wanted = if is_all_lit { Leds::NONE } else { all };
    let steps = show_reading(tester, known.script().draw(known.primary(), wanted), wanted)?
        .leaving(aftermath(tester, &[], &known.buses)?);
    ledger.case(&clause, &known.buses, Some(Failure::new(&clause, Symptom::Dead, &known.buses, Some(steps))));
    Ok(None)
}

/// Patterns that between them put every bit of a byte to use.
fn patterns<'a>(tester: &'a Tester, bus: Bus) -> Vec<Script<'a>> {
    let (blank, digits) = (|| tester.known.script().blank(bus), usize::from(tester.spec().layout.digits));
    let drawn = [0x55, 0x2a].map(|mask| blank().draw(bus, Leds::from_digits(&vec![mask; digits])));
    (0..3).map(|value| blank().fill(bus, value)).chain(drawn).map(Script::check).collect()
}

/// Which of the patterns `bus` shows.
fn score(tester: &Tester, bus: Bus) -> Result<Vec<bool>, Stop> {
    let start = tester.blank_start();
    // On a display that cannot be forked, an earlier trial may have left this bus jammed. A failure recovers it.
    let shows = |pattern: &Script| {
        Ok(tester.passes(&start, pattern)? || !tester.abilities().fork && tester.passes(&start, pattern)?)
    };
    patterns(tester, bus).iter().map(shows).collect()
}

/// Keeps those of `wired` that show at least half of the patterns that the best bus shows.
pub(super) fn judge<'a>(tester: &Tester<'a>, wired: &[Bus], ledger: &mut Ledger) -> Result<Tester<'a>, Stop> {
    let count = |score: &[bool]| score.iter().filter(|&&passed| passed).count();
    let scores = wired.iter().map(|&bus| score(tester, bus)).collect::<Result<Vec<_>, _>>()?;
    let best = scores.iter().max_by_key(|score| count(score)).cloned().unwrap_or_default();
    let (mut tester, mut working) = (tester.clone(), Vec::new());
    for (&bus, mut own) in wired.iter().zip(scores) {
        let mut responds = tester.known.has(bus);
        // A sender a little off the default rate may do better than one at it.
        if let Some(baud) =
            tester.spec().defaults.baud.filter(|_| bus == Bus::Uart && count(&own) < count(&best))
            && let (_, Some(tuned)) = tune(&tester, baud)?
        {
            tester = tester.knowing(|known| known.tuned_bauds.extend([(baud, tuned)]));
            (own, responds) = (score(&tester, bus)?, true);
        }
        let (clause, mut failure) = (common::works(bus), None);
        if responds && count(&own) * 2 >= count(&best) {
            working.push(bus);
        } else {
            let missed = (0..own.len()).find(|&pattern| best[pattern] && !own[pattern]).unwrap_or_default();
            let pattern = patterns(&tester, bus).swap_remove(missed);
            let steps = match tester.show_failure(&pattern)? {
                Some(steps) => steps,
                None => show_reading(&tester, pattern.clone(), pattern.state.face.lit())?,
            };
            failure = Some(Failure::new(
                &clause,
                Symptom::BusIgnored(bus),
                &[bus],
                Some(steps.leaving(aftermath(&tester, &[], &[bus])?)),
            ));
        }
        ledger.case(&clause, &[bus], failure);
    }
    Ok(if working.is_empty() { tester } else { tester.knowing(|known| known.buses = working) })
}

/// Fails each of `wired` that never answers a ping, on a display that draws over what it is sent.
pub(super) fn judge_roughly(tester: &Tester, wired: &[Bus], ledger: &mut Ledger) -> Result<(), Stop> {
    let (blank, mut dead) = (tester.known.script(), wired.to_vec());
    for wait_ms in (0..1000).step_by(70) {
        for bus in dead.clone() {
            let ping = blank.clone().raw([Step::WaitMs(wait_ms)]).ping(bus);
            if ping.is_answered(
                &blank.state,
                &tester.trial(&tester.blank_start(), &ping, tester.known.patient)?.readings,
            ) {
                dead.retain(|&other| other != bus);
            }
        }
    }
    for &bus in dead.iter().filter(|_| dead.len() < wired.len()) {
        let (clause, filled) = (common::works(bus), blank.clone().blank(bus).fill(bus, 0));
        let steps = show_reading(tester, filled.clone(), filled.state.face.lit())?;
        ledger.case(
            &clause,
            &[bus],
            Some(Failure::new(&clause, Symptom::BusIgnored(bus), &[bus], Some(steps))),
        );
    }
    Ok(())
}

/// Puts first the bus that gets the most edge values right, so that a bus which loses one value of a byte
/// does not spoil the setting up of cases on the others.
pub(super) fn prefer_soundest<'a>(tester: &Tester<'a>) -> Result<Tester<'a>, Stop> {
    let (known, start) = (&tester.known, tester.blank_start());
    let edges = tester.spec().families.iter().flat_map(|family| &family.edges);
    let edges: Vec<_> = edges.filter(|edge| !known.protocol.response(edge).stores).collect();
    let mut ranked = tester.map::<_, _, Result<Vec<_>, Stop>>(&known.buses, |&bus| {
        let mut failures = 0;
        for &edge in &edges {
            let script = known.script().write(bus, &[0]).op(Op::Send(bus, edge.clone())).marker(bus).check();
            failures += usize::from(!tester.passes(&start, &script)?);
        }
        Ok((failures, bus))
    })?;
    ranked.sort_by_key(|&(failures, _)| failures);
    Ok(tester.knowing(|known| known.buses = ranked.into_iter().map(|(_, bus)| bus).collect()))
}
