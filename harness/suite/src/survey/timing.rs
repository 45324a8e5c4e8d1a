//! Holds the device to its deadlines, and learns how much less it needs, which speeds up every case.

use std::time::Duration;

use segcheck_report::Profile;
use segcheck_rig::{Deadlines, Step};
use segcheck_spec::common;

use super::buses::GRACE;
use super::{show_peek, show_seen_failure};
use crate::bench::{Bench, Pace, Start, Stop};
use crate::op::{Op, send};
use crate::options::Options;
use crate::outcome::Outcome;

/// How long after it is ready a display may still be starting up.
const START_UP_MS: u32 = 6000;

/// The least of `longest_ms` and the powers of two below it for which `works` holds, along with all longer
/// ones. It goes downwards, so that the device is upset only once.
pub(crate) fn shortest_wait(
    longest_ms: u32,
    mut works: impl FnMut(u32) -> Result<bool, Stop>,
) -> Result<u32, Stop> {
    let mut shortest = longest_ms;
    for wait_ms in (0..31).rev().map(|power| 1 << power).filter(|&wait_ms| wait_ms < longest_ms) {
        if !works(wait_ms)? {
            break;
        }
        shortest = wait_ms;
    }
    Ok(shortest)
}

fn waiting(pace: Pace, change: impl FnOnce(&mut Deadlines)) -> Pace {
    let mut waits = pace.waits;
    change(&mut waits);
    Pace { waits, ..pace }
}

/// A start-up message that comes late, over what has been written, would fail whichever case it met. It gets
/// its finding here, and from then on every start is waited out.
pub(super) fn outwait_start_up(bench: &mut Bench, outcome: &mut Outcome) -> Result<(), Stop> {
    let (bus, patient) = (bench.knowledge.primary(), bench.knowledge.patient);
    let written = [vec![Op::Power], bench.light_pattern(bus)].concat();
    let idle = Op::Raw(Step::WaitMs(START_UP_MS));
    let ops = [written.clone(), vec![Op::Peek, idle.clone(), Op::Peek]].concat();
    let [first, later] = bench.trial(&bench.blank_start(), &ops, patient)?.peeks[..] else { return Ok(()) };
    let unhurried = waiting(patient, |waits| waits.ready_ms += START_UP_MS);
    if first == later || bench.trial(&bench.blank_start(), &ops, unhurried)?.peeks != [first, first] {
        return Ok(());
    }
    let shown = show_peek(
        bench,
        "Some seconds after power-up, what was written is replaced",
        &[written, vec![idle]].concat(),
        first,
    )?;
    outcome.ledger.single(&common::HOLDS, &[bus], Some(shown));
    (bench.knowledge.patient, bench.knowledge.quick) = (unhurried, unhurried);
    bench.wait(Duration::from_millis(START_UP_MS.into()))
}

pub(super) fn survey(bench: &mut Bench, deadlines: Deadlines, outcome: &mut Outcome) -> Result<(), Stop> {
    survey_showing(bench, deadlines, outcome)?;
    survey_changing_bus(bench, outcome)?;
    if bench.description.abilities.power {
        survey_starting(bench, outcome)?;
    }
    Ok(())
}

fn survey_showing(bench: &mut Bench, deadlines: Deadlines, outcome: &mut Outcome) -> Result<(), Stop> {
    let (bus, allowed) = (bench.knowledge.primary(), bench.knowledge.patient);
    // Uneven pauses meet a display that is updated on a timer at different phases.
    let round =
        |number: u32| [vec![Op::Raw(Step::WaitMs(number * 37 % 101))], bench.sign_of_life(bus)].concat();
    // The deadline is a verdict, and gets more phases than the measurement where they cost little.
    let [rounds, few_rounds]: [Vec<_>; 2] =
        if bench.forks { [101, 16] } else { [3, 3] }.map(|count| (0..count).flat_map(round).collect());
    let start = bench.blank_start();
    let mut try_within = |ops: &[Op], show_ms| {
        // A look is repeated at the patient deadline, so that is what must be short.
        bench.knowledge.patient = waiting(allowed, |waits| waits.show_ms = show_ms);
        bench.trial(&start, ops, bench.knowledge.patient)
    };
    let at_deadline = try_within(&rounds, deadlines.show_ms)?;
    let is_in_time = at_deadline.passed();
    let few_rounds = if is_in_time { &few_rounds } else { &rounds };
    let mut works_within = |show_ms| Ok(try_within(few_rounds, show_ms)?.passed());
    let longest_ms = if is_in_time { deadlines.show_ms } else { deadlines.show_ms * GRACE };
    let works_at_all = is_in_time || works_within(longest_ms)?;
    let needed_ms = if works_at_all { shortest_wait(longest_ms, works_within)? } else { deadlines.show_ms };
    bench.knowledge.patient = waiting(allowed, |waits| waits.show_ms = deadlines.show_ms);
    if works_at_all {
        let lead =
            format!("A change needs up to {needed_ms} ms to show, and the deadline is {}", deadlines.show_ms);
        let late = match at_deadline.failure {
            Some((index, _)) => show_seen_failure(bench, &lead, &rounds[..=index], &at_deadline)?,
            None => None,
        };
        outcome.ledger.single(&common::SHOWS_IN_TIME, &[bus], late);
        outcome.limits.timings.show_ms = Some(needed_ms);
    } else {
        outcome.ledger.checked(&common::SHOWS_IN_TIME, []);
    }
    for &other in bench.knowledge.buses[1..].iter().filter(|_| is_in_time) {
        // A bus that is late fails its own cases, which then name what is late.
        let holds = bench.trial(&start, &bench.sign_of_life(other), bench.knowledge.patient)?.passed();
        outcome.ledger.checked(&common::SHOWS_IN_TIME, holds.then_some(other));
    }
    if works_at_all && !is_in_time {
        bench.knowledge.patient.waits.show_ms = needed_ms * 2;
    }
    bench.knowledge.quick.waits.show_ms = needed_ms;
    Ok(())
}

/// Nothing promises that bytes on two buses keep their order: a firmware may poll one and take interrupts from
/// another. This finds the pause that keeps it, which may be as long as a change may take to show.
fn survey_changing_bus(bench: &mut Bench, outcome: &mut Outcome) -> Result<(), Stop> {
    const CHANGES: usize = 48;
    let (buses, probes, usual) = (&bench.knowledge.buses, &bench.knowledge.probes, bench.knowledge.quick);
    if buses.len() < 2 {
        return Ok(());
    }
    let mut ops = Vec::new();
    for turn in 0..CHANGES {
        // Forwards and then backwards, so that each bus follows each other one.
        let bus = buses[if turn < CHANGES / 2 { turn } else { CHANGES - turn } % buses.len()];
        ops.extend(send(bus, bench.protocol.spec.characters(&[probes[turn % probes.len()]])));
        ops.extend((turn % 4 == 3).then_some(Op::Look));
    }
    // Half the usual gap leaves a margin.
    let works_after = |bus_change_ms| {
        let pace = Pace { bus_change_ms, gap_us: usual.gap_us / 2, ..usual };
        Ok::<_, Stop>(bench.trial(&bench.blank_start(), &ops, pace)?.passed())
    };
    let longest_ms = bench.knowledge.patient.waits.show_ms;
    let needed_ms = match works_after(0)? {
        true => 0,
        false if works_after(longest_ms)? => shortest_wait(longest_ms, works_after)?,
        false => return Ok(()),
    };
    outcome.limits.timings.before_bus_change_ms = Some(needed_ms);
    bench.knowledge.quick.bus_change_ms = (needed_ms * 2).min(longest_ms);
    bench.knowledge.patient.bus_change_ms = bench.knowledge.quick.bus_change_ms;
    Ok(())
}

fn survey_starting(bench: &mut Bench, outcome: &mut Outcome) -> Result<(), Stop> {
    let (start, buses, patient) =
        (bench.blank_start(), bench.knowledge.buses.clone(), bench.knowledge.patient);
    let boot = |bench: &Bench, bus| [vec![Op::Power], bench.light_pattern(bus), vec![Op::Look]].concat();
    let try_booting = |bench: &Bench, bus, ready_ms| {
        let pace = waiting(bench.knowledge.quick, |waits| waits.ready_ms = ready_ms);
        bench.trial(&start, &boot(bench, bus), pace)
    };
    let (mut late, mut first_miss) = (Vec::new(), None);
    for &bus in &buses {
        let trial = try_booting(bench, bus, patient.waits.ready_ms)?;
        if trial.passed() {
            outcome.ledger.single(&common::ready(bus), &[bus], None);
        } else {
            outcome.ledger.checked(&common::ready(bus), []);
            late.push(bus);
            first_miss.get_or_insert((bus, trial));
        }
    }
    if let Some((bus, trial)) = first_miss {
        let lead = format!("{} ms after power-up {bus} is not obeyed", patient.waits.ready_ms);
        let shown = show_seen_failure(bench, &lead, &boot(bench, bus), &trial)?;
        outcome.ledger.single(&common::ready(bus), &late, shown);
        bench.knowledge.patient.waits.ready_ms *= GRACE / 2;
    }
    let longest_ms = bench.knowledge.patient.waits.ready_ms;
    let needed_ms = shortest_wait(longest_ms, |ready_ms| {
        buses.iter().try_fold(true, |so_far, &bus| Ok(so_far && try_booting(bench, bus, ready_ms)?.passed()))
    })?;
    outcome.limits.timings.ready_ms = Some(needed_ms);
    bench.knowledge.quick.waits.ready_ms = (needed_ms + needed_ms / 4 + 1).min(longest_ms);
    Ok(())
}

/// Finds how soon the settings of `background` are safe from a power cut.
pub(super) fn survey_storing(
    bench: &mut Bench,
    options: &Options,
    background: &Start,
    outcome: &mut Outcome,
) -> Result<(), Stop> {
    let (start, patient) = (bench.blank_start(), bench.knowledge.patient);
    let commands = bench.setting_commands(start.settings(), background.settings());
    if commands.is_empty() || !bench.description.abilities.power {
        return Ok(());
    }
    if options.profile == Profile::Bench {
        let reason =
            "the time to store a setting: the bench profile does not cut power during an EEPROM write";
        outcome.limits.not_measured.push(reason.into());
        return Ok(());
    }
    let needed_ms = shortest_wait(patient.waits.store_ms, |store_ms| {
        let pace = Pace { pause_ms: 0, ..waiting(bench.knowledge.quick, |waits| waits.store_ms = store_ms) };
        commands.iter().try_fold(true, |so_far, command| {
            let ops = [send(bench.knowledge.steadiest(), [command.clone()]), bench.restart()].concat();
            let checks = super::backgrounds::settings_check(bench, &bench.after(&bench.blank_state(), &ops));
            Ok(so_far && bench.trial(&start, &[ops, checks].concat(), pace)?.passed())
        })
    })?;
    outcome.limits.timings.store_ms = Some(needed_ms);
    bench.knowledge.quick.waits.store_ms = (needed_ms * 2).min(patient.waits.store_ms);
    Ok(())
}
