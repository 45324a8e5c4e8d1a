//! Checks the LEDs and the buses together: a good unit shows one frame on each bus, and only one that gets
//! a frame wrong is asked for more.

use segcheck_rig::{Link, RigFault};
use segcheck_spec::Bus;

use super::clock;
use super::diagnosis::{Defect, Seen, diagnose};
use super::frames::Frame;
use super::session::{Session, uart};
use super::storage::factory_commands;

/// A UART follows a sender within about 5%, so these reach a clock that is up to 12% off.
const TRIMS_PERCENT: [f64; 2] = [-7.0, 7.0];

/// How the check ended.
#[derive(PartialEq, Eq)]
pub(super) enum Wiring {
    /// Whatever is wrong has been recorded.
    Judged,
    /// A bus was silent only because of a setting. The unit needs a new start.
    Revived,
}

/// What a bus made the unit show, with the camera's picture of each.
struct Answers {
    bus: Bus,
    seen: Vec<Seen>,
    pictures: Vec<Option<Vec<u8>>>,
}

pub(super) fn check(session: &mut Session, may_revive: bool) -> Result<Wiring, RigFault> {
    let (buses, frames) = (&session.plan.buses, &session.frames.screen);
    for (&bus, frame) in buses.iter().cycle().zip(frames.iter().cycle()).take(buses.len().max(frames.len())) {
        if !session.shows(session.link(bus), frame)? {
            return investigate(session, frame, may_revive);
        }
    }
    Ok(Wiring::Judged)
}

fn investigate(session: &mut Session, missed: &Frame, may_revive: bool) -> Result<Wiring, RigFault> {
    let (mut live, mut silent) = (Vec::new(), Vec::new());
    for &bus in &session.plan.buses {
        match hears(session, bus)? {
            Some(answers) => live.push(answers),
            None => silent.push(bus),
        }
    }
    if let Some(first) = live.first()
        && may_revive
        && revive(session, session.link(first.bus), &silent)?
    {
        return Ok(Wiring::Revived);
    }
    // A clock that is off leaves the UART silent, garbled or unsteady, and no other bus.
    let clocked =
        live.iter().find(|answers| answers.bus != Bus::Uart).map(|answers| session.link(answers.bus));
    let is_the_clock = |session: &mut Session, bus| match clocked {
        Some(link) if bus == Bus::Uart && session.plan.buses.contains(&bus) => blames_clock(session, link),
        _ => Ok(false),
    };
    let mut is_clock_off = false;
    for bus in silent {
        match is_the_clock(session, bus)? {
            true => is_clock_off = true,
            false => session.fail("bus", format!("{bus} dead")),
        }
    }
    for answers in &mut live {
        answers.add(session, missed)?;
    }
    // The LEDs are judged through the bus that did best.
    live.sort_by_key(|answers| answers.seen.iter().map(|seen| seen.wrong().len()).sum::<usize>());
    if let Some((best, others)) = live.split_first_mut() {
        let garbling: Vec<_> =
            others.iter().filter(|answers| !answers.agree(best)).map(|answers| answers.bus).collect();
        judge_leds(session, best)?;
        is_clock_off |= garbling.contains(&Bus::Uart) && is_the_clock(session, Bus::Uart)?;
        // What the UART garbled may have been a command that spoilt a frame of another bus.
        for bus in garbling.into_iter().filter(|_| !is_clock_off) {
            session.fail("bus", format!("{bus} garbles commands"));
        }
    }
    if !session.has_failed() && !is_the_clock(session, Bus::Uart)? {
        session.fail("intermittent", "intermittent fault");
    }
    Ok(Wiring::Judged)
}

/// Whether the bus can turn a fair share of the LEDs on and off.
fn hears(session: &mut Session, bus: Bus) -> Result<Option<Answers>, RigFault> {
    let mut answers = Answers { bus, seen: Vec::new(), pictures: Vec::new() };
    let frames = session.frames;
    answers.add(session, &frames.all)?;
    answers.add(session, &frames.blank)?;
    let switched = answers.seen[0].lit - answers.seen[1].lit;
    Ok((switched.len() * 3 > frames.all.lit.len()).then_some(answers))
}

/// A unit whose last test was cut off may have kept that test's rate or address.
fn revive(session: &mut Session, live: Link, silent: &[Bus]) -> Result<bool, RigFault> {
    for &bus in silent {
        let commands = factory_commands(session.protocol, bus);
        if !commands.is_empty() {
            session.resynchronise(live)?;
            session.send(live, &commands)?;
            session.send(live, &session.frames.blank.commands)?;
            // The probe alone gets through to a unit whose clock is too far off for any other byte.
            if session.answers(session.link(bus))? && hears(session, bus)?.is_some() {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// Fails the clock, if the UART answers at another rate and that rate is out of limits.
fn blames_clock(session: &mut Session, live: Link) -> Result<bool, RigFault> {
    let baud = session.protocol.spec.defaults.baud.unwrap_or_default();
    for trim_percent in TRIMS_PERCENT {
        session.resynchronise(live)?;
        session.send(live, &session.frames.blank.commands)?;
        if session.plan.measure_clock && session.answers(uart(baud, trim_percent))? {
            return clock::fails(session, trim_percent);
        }
    }
    Ok(false)
}

fn judge_leds(session: &mut Session, answers: &mut Answers) -> Result<(), RigFault> {
    for frame in &session.frames.patterns {
        if answers.seen.iter().all(|seen| seen.expected != frame.lit) {
            answers.add(session, frame)?;
        }
    }
    let defects = diagnose(session.protocol.spec.layout, &answers.seen);
    let shown =
        |seen: &Seen| defects.iter().map(|defect: &Defect| (defect.leds & seen.wrong()).len()).sum::<usize>();
    let clearest = answers.seen.iter().zip(&mut answers.pictures).rev().max_by_key(|(seen, _)| shown(seen));
    let picture = clearest.and_then(|(_, picture)| picture.take());
    if !defects.is_empty() {
        // The picture of an LED's fault says more than that of a dead bus.
        session.record.frame = None;
    }
    session.found(defects, picture);
    Ok(())
}

impl Answers {
    fn add(&mut self, session: &mut Session, frame: &Frame) -> Result<(), RigFault> {
        session.resynchronise(session.link(self.bus))?;
        self.seen.push(session.show(session.link(self.bus), frame)?);
        self.pictures.push(session.rig.frame().map(|frame| frame.jpeg));
        Ok(())
    }

    fn agree(&self, other: &Self) -> bool {
        let agree = |(a, b): (&Seen, &Seen)| ((a.lit ^ b.lit) - a.changing - b.changing).is_empty();
        self.seen.iter().zip(&other.seen).all(agree)
    }
}
