//! Which buses work. A dead one gets one finding and is left out of the cases.

use std::time::Duration;

use segcheck_face::Leds;
use segcheck_spec::{Bus, common};

use super::{bauds, show_failure, show_peek};
use crate::bench::{Bench, Pace, Stop};
use crate::ledger::Ledger;
use crate::op::{Op, ruling, send};

/// How many times its deadline a slow device is given, so that it is told from a dead one.
pub(super) const GRACE: u32 = 10;

/// How a bus answers a roll call, best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Answer {
    Recognisable,
    Changes,
    Nothing,
}

fn roll_call(bench: &Bench, pace: Pace) -> Result<Vec<(Answer, Bus)>, Stop> {
    let (start, mut answers) = (bench.blank_start(), Vec::new());
    for &bus in &bench.knowledge.buses {
        let ops = bench.roll_call(bus);
        let peeks = bench.trial(&start, &ops, pace)?.peeks;
        let answer = match &peeks[..] {
            _ if bench.answers_roll_call(&bench.blank_state(), &ops, &peeks) => Answer::Recognisable,
            [first, second] if first != second => Answer::Changes,
            _ => Answer::Nothing,
        };
        answers.push((answer, bus));
    }
    answers.sort_by_key(|&(answer, _)| answer);
    Ok(answers)
}

/// The buses that change the display at all, the best first. With none, the ledger has the one finding.
pub(super) fn find_responsive(bench: &mut Bench, ledger: &mut Ledger) -> Result<Option<Vec<Bus>>, Stop> {
    let patient = bench.knowledge.patient;
    let mut answers = roll_call(bench, patient)?;
    if answers.iter().any(|&(answer, _)| answer != Answer::Recognisable) {
        // A slow start has its own check.
        bench.wait(Duration::from_millis(u64::from(patient.waits.ready_ms) * u64::from(GRACE) / 2))?;
        answers = roll_call(bench, patient)?;
    }
    if answers[0].0 != Answer::Recognisable {
        let mut slow = patient;
        slow.waits.show_ms *= GRACE;
        let late_answers = roll_call(bench, slow)?;
        if late_answers[0].0 < answers[0].0 {
            (bench.knowledge.patient, bench.knowledge.quick, answers) = (slow, slow, late_answers);
        }
    }
    answers.retain(|&(answer, _)| answer != Answer::Nothing);
    if answers.is_empty() {
        let buses = &bench.knowledge.buses;
        let (all, start) = (bench.protocol.spec.layout.leds(), bench.blank_start());
        let is_all_lit = bench.trial(&start, &[Op::Peek], patient)?.peeks == [all];
        let wanted = if is_all_lit { Leds::NONE } else { all };
        let ops = send(buses[0], bench.protocol.spec.draw(wanted));
        let shown = show_peek(bench, "Nothing that is sent, on any bus, changes the display", &ops, wanted)?;
        ledger.single(&common::works(buses[0]), buses, Some(shown));
        return Ok(None);
    }
    Ok(Some(answers.into_iter().map(|(_, bus)| bus).collect()))
}

/// Pictures that between them put every bit of a byte to use.
fn pictures(bench: &Bench, bus: Bus) -> Vec<Vec<Op>> {
    let digits = usize::from(bench.protocol.spec.layout.digits);
    let drawn =
        [0x55, 0x2a].map(|mask| send(bus, bench.protocol.spec.draw(Leds::from_digits(&vec![mask; digits]))));
    let pictures = (0..3).map(|value| bench.fill(bus, value)).chain(drawn);
    pictures.map(|picture| [bench.blanking(bus), picture, vec![Op::Look]].concat()).collect()
}

fn score(bench: &Bench, bus: Bus) -> Result<Vec<bool>, Stop> {
    let start = bench.blank_start();
    // On a display that cannot be forked, an earlier trial may have left this bus jammed. A failure recovers it.
    let shows = |picture: &Vec<Op>| {
        Ok(bench.passes(&start, picture)? || !bench.forks && bench.passes(&start, picture)?)
    };
    pictures(bench, bus).iter().map(shows).collect()
}

/// Keeps those of `wired` that show at least half of the pictures that the best bus shows.
pub(super) fn judge(bench: &mut Bench, wired: &[Bus], ledger: &mut Ledger) -> Result<(), Stop> {
    let responsive = bench.knowledge.buses.clone();
    let count = |score: &[bool]| score.iter().filter(|&&passed| passed).count();
    let mut scores = wired.iter().map(|&bus| score(bench, bus)).collect::<Result<Vec<_>, _>>()?;
    let best = scores.iter().max_by_key(|score| count(score)).cloned().unwrap_or_default();
    let mut working = Vec::new();
    for (&bus, own) in wired.iter().zip(&mut scores) {
        let mut responds = responsive.contains(&bus);
        if bus == Bus::Uart && count(own) < count(&best) && bauds::tune_default(bench)? {
            (*own, responds) = (score(bench, bus)?, true);
        }
        if responds && count(own) * 2 >= count(&best) {
            working.push(bus);
            ledger.single(&common::works(bus), &[bus], None);
            continue;
        }
        let failed = (0..own.len()).find(|&picture| best[picture] && !own[picture]).unwrap_or_default();
        let (lead, ops) = (format!("{bus} is not obeyed, and another bus is"), &pictures(bench, bus)[failed]);
        let shown = match show_failure(bench, &lead, ops)? {
            Some(shown) => shown,
            None => show_peek(bench, &lead, ops, bench.after(&bench.blank_state(), ops).face.lit())?,
        };
        ledger.single(&common::works(bus), &[bus], Some(shown));
    }
    if !working.is_empty() {
        bench.knowledge.buses = working;
    }
    Ok(())
}

/// Puts first the bus that gets the most edge values right, so that a bus which loses one value of a byte
/// does not spoil the scaffolding of cases on the others.
pub(super) fn prefer_soundest(bench: &mut Bench) -> Result<(), Stop> {
    let (start, protocol) = (bench.blank_start(), &bench.protocol);
    let edges = protocol.spec.families.clone().into_iter().flat_map(|family| family.edges);
    let edges: Vec<_> = edges.filter(|edge| !ruling(protocol, edge).stores).collect();
    let mut ranked = bench.map::<_, _, Result<Vec<_>, Stop>>(&bench.knowledge.buses, |&bus| {
        let mut failures = 0;
        for edge in &edges {
            let mut ops = send(bus, [protocol.spec.characters(&[0]), vec![edge.clone()]].concat());
            ops.extend(bench.probe(&bench.after(&bench.blank_state(), &ops), bus));
            failures += usize::from(!bench.passes(&start, &[ops, vec![Op::Look]].concat())?);
        }
        Ok((failures, bus))
    })?;
    ranked.sort_by_key(|&(failures, _)| failures);
    bench.knowledge.buses = ranked.into_iter().map(|(_, bus)| bus).collect();
    Ok(())
}
