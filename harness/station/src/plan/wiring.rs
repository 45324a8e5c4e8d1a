//! Checks the LEDs and the buses together: a good unit shows one pattern on each bus, and only one that gets
//! a pattern wrong is asked for more.

use segcheck_rig::{Link, RigFault};
use segcheck_spec::Bus;

use super::clock;
use super::diagnosis::{Defect, Observation, diagnose};
use super::patterns::Pattern;
use super::setting::factory_command;
use super::unit_test::{UnitTest, uart};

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
struct BusReadings {
    bus: Bus,
    seen: Vec<Observation>,
    pictures: Vec<Option<Vec<u8>>>,
}

pub(super) fn check(test: &mut UnitTest, may_revive: bool) -> Result<Wiring, RigFault> {
    let (buses, patterns) = (&test.plan.buses, &test.patterns.screening);
    for (&bus, pattern) in
        buses.iter().cycle().zip(patterns.iter().cycle()).take(buses.len().max(patterns.len()))
    {
        if !test.shows(test.link(bus), pattern)? {
            return investigate(test, pattern, may_revive);
        }
    }
    Ok(Wiring::Judged)
}

fn investigate(test: &mut UnitTest, missed: &Pattern, may_revive: bool) -> Result<Wiring, RigFault> {
    let (mut live, mut silent) = (Vec::new(), Vec::new());
    for &bus in &test.plan.buses {
        match hears(test, bus)? {
            Some(readings) => live.push(readings),
            None => silent.push(bus),
        }
    }
    if let Some(first) = live.first()
        && may_revive
        && revive(test, test.link(first.bus), &silent)?
    {
        return Ok(Wiring::Revived);
    }
    // A clock that is off leaves the UART silent, garbled or unsteady, and no other bus.
    let clocked =
        live.iter().find(|readings| readings.bus != Bus::Uart).map(|readings| test.link(readings.bus));
    let is_the_clock = |test: &mut UnitTest, bus| match clocked {
        Some(link) if bus == Bus::Uart && test.plan.buses.contains(&bus) => blames_clock(test, link),
        _ => Ok(false),
    };
    let mut is_clock_off = false;
    for bus in silent {
        match is_the_clock(test, bus)? {
            true => is_clock_off = true,
            false => test.fail("bus", &[&bus.to_string(), "dead"]),
        }
    }
    for readings in &mut live {
        readings.add(test, missed)?;
    }
    // The LEDs are judged through the bus that did best.
    live.sort_by_key(|readings| readings.seen.iter().map(|seen| seen.wrong().len()).sum::<usize>());
    if let Some((best, others)) = live.split_first_mut() {
        let garbling: Vec<_> =
            others.iter().filter(|readings| !readings.agree(best)).map(|readings| readings.bus).collect();
        judge_leds(test, best)?;
        is_clock_off |= garbling.contains(&Bus::Uart) && is_the_clock(test, Bus::Uart)?;
        // What the UART garbled may have been a command that spoilt a pattern of another bus.
        for bus in garbling.into_iter().filter(|_| !is_clock_off) {
            test.fail("bus", &[&bus.to_string(), "garbles commands"]);
        }
    }
    if !test.has_failed() && !is_the_clock(test, Bus::Uart)? {
        test.fail("intermittent", &["intermittent fault"]);
    }
    Ok(Wiring::Judged)
}

/// Whether the bus can turn a fair share of the LEDs on and off.
fn hears(test: &mut UnitTest, bus: Bus) -> Result<Option<BusReadings>, RigFault> {
    let mut readings = BusReadings { bus, seen: Vec::new(), pictures: Vec::new() };
    let patterns = test.patterns;
    readings.add(test, &patterns.all)?;
    readings.add(test, &patterns.blank)?;
    let switched = readings.seen[0].lit - readings.seen[1].lit;
    Ok((switched.len() * 3 > patterns.all.lit.len()).then_some(readings))
}

/// A unit whose last test was cut off may have kept that test's rate or address.
fn revive(test: &mut UnitTest, live: Link, silent: &[Bus]) -> Result<bool, RigFault> {
    for &bus in silent {
        if let Some(command) = factory_command(test.protocol, bus) {
            test.driver.resync(live)?;
            test.send(live, &[command])?;
            test.send(live, &test.patterns.blank.commands)?;
            // The probe alone gets through to a unit whose clock is too far off for any other byte.
            if test.answers(test.link(bus))? && hears(test, bus)?.is_some() {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// Fails the clock, if the UART answers at another rate and that rate is out of limits.
fn blames_clock(test: &mut UnitTest, live: Link) -> Result<bool, RigFault> {
    let baud = test.protocol.spec.defaults.baud.unwrap_or_default();
    for trim_percent in TRIMS_PERCENT {
        test.driver.resync(live)?;
        test.send(live, &test.patterns.blank.commands)?;
        if test.plan.measure_clock && test.answers(uart(baud, trim_percent))? {
            return clock::fails(test, trim_percent);
        }
    }
    Ok(false)
}

fn judge_leds(test: &mut UnitTest, readings: &mut BusReadings) -> Result<(), RigFault> {
    for pattern in &test.patterns.mixed {
        if readings.seen.iter().all(|seen| seen.expected != pattern.lit) {
            readings.add(test, pattern)?;
        }
    }
    let defects = diagnose(test.protocol.spec.layout, &readings.seen);
    let shown = |seen: &Observation| {
        defects.iter().map(|defect: &Defect| (defect.leds & seen.wrong()).len()).sum::<usize>()
    };
    let clearest = readings.seen.iter().zip(&mut readings.pictures).rev().max_by_key(|(seen, _)| shown(seen));
    let picture = clearest.and_then(|(_, picture)| picture.take());
    if !defects.is_empty() {
        // The picture of an LED's fault says more than that of a dead bus.
        test.record.frame = None;
    }
    test.found(defects, picture);
    Ok(())
}

impl BusReadings {
    fn add(&mut self, test: &mut UnitTest, pattern: &Pattern) -> Result<(), RigFault> {
        test.driver.resync(test.link(self.bus))?;
        self.seen.push(test.show(test.link(self.bus), pattern)?);
        self.pictures.push(test.driver.rig.frame().map(|frame| frame.jpeg));
        Ok(())
    }

    fn agree(&self, other: &Self) -> bool {
        let agree =
            |(a, b): (&Observation, &Observation)| ((a.lit ^ b.lit) - a.changing - b.changing).is_empty();
        self.seen.iter().zip(&other.seen).all(agree)
    }
}
