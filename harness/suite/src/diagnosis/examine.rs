//! Finds out by experiment which part of a display's state is wrong. Each experiment starts afresh and looks
//! at one thing, so that no defect hides behind another.

use segcheck_face::{Leds, MAX_DIGITS};
use segcheck_rig::{Delivery, Step};
use segcheck_spec::{Aspect, Bus, State};

use crate::bench::{Bench, Mismatch, Start, Stop};
use crate::op::Op;

/// Who is to blame for a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Culprit {
    /// The last command of the ops examined.
    Subject,
    /// The character that was written to find the cursor.
    Probe,
    /// A bus on which the probe goes wrong although it works on others.
    Bus(Bus),
}

/// One thing that is wrong, and the ops that show it.
#[derive(Clone, Debug)]
pub(super) struct Fault {
    pub aspect: Aspect,
    pub culprit: Culprit,
    /// What to play after the ops examined.
    pub tail: Vec<Op>,
    pub mismatch: Mismatch,
}

#[derive(Default)]
pub(super) struct Examination {
    pub faults: Vec<Fault>,
    /// No fault kept an experiment from being made, so the other aspects are right.
    pub is_complete: bool,
}

struct Examiner<'a> {
    bench: &'a Bench,
    start: &'a Start,
    ops: &'a [Op],
    state: State,
    subject_bus: Bus,
}

/// Examines the display as `ops` leave it.
pub(super) fn examine(bench: &Bench, start: &Start, ops: &[Op]) -> Result<Examination, Stop> {
    let state = bench.after(&bench.state_at(start), ops);
    let subject_bus = ops.iter().rev().find_map(Op::bus).unwrap_or(bench.knowledge.primary());
    let examiner = Examiner { bench, start, ops, state, subject_bus };
    if let Some(fault) = examiner.face()? {
        return Ok(Examination { faults: vec![fault], is_complete: false });
    }
    let (mut faults, working) = examiner.buses()?;
    let Some(bus) = working else {
        return Ok(Examination { faults, is_complete: false });
    };
    if !faults.iter().any(|fault| fault.aspect == Aspect::Address) {
        let knocks = bench.knocks(start.settings(), examiner.state.settings);
        faults.extend(examiner.fault(Aspect::Address, knocks)?);
    }
    faults.extend(examiner.fault(Aspect::Brightness, bench.light_check(&examiner.state, bus))?);
    Ok(Examination { faults, is_complete: true })
}

/// The aspect that a mismatch is about, when no experiment has said more.
pub(crate) fn evident_aspect(mismatch: &Mismatch) -> Aspect {
    match mismatch {
        Mismatch::Look { wrong, .. } if (*wrong & segments()).is_empty() => Aspect::Marks,
        Mismatch::Look { .. } => Aspect::Digits,
        Mismatch::Undelivered(Delivery::AddressRefused) | Mismatch::Answered(_) => Aspect::Address,
        Mismatch::Undelivered(_) => Aspect::Unresponsive,
        Mismatch::Reply { .. } => Aspect::Reply,
        Mismatch::Light { .. } => Aspect::Brightness,
    }
}

fn segments() -> Leds {
    Leds::from_digits(&[0x7f; MAX_DIGITS])
}

impl Examiner<'_> {
    fn mismatch(&self, tail: &[Op]) -> Result<Option<Mismatch>, Stop> {
        let trial = self.bench.fair_trial(self.start, &[self.ops, tail].concat())?;
        Ok(trial.failure.map(|(_, mismatch)| mismatch))
    }

    fn fault(&self, aspect: Aspect, tail: Vec<Op>) -> Result<Option<Fault>, Stop> {
        let mismatch = if tail.is_empty() { None } else { self.mismatch(&tail)? };
        Ok(mismatch.map(|mismatch| Fault { aspect, culprit: Culprit::Subject, tail, mismatch }))
    }

    fn face(&self) -> Result<Option<Fault>, Stop> {
        let fault = self.fault(Aspect::Digits, vec![Op::Look])?;
        Ok(fault.map(|fault| Fault { aspect: evident_aspect(&fault.mismatch), ..fault }))
    }

    fn probe(&self, bus: Bus) -> Vec<Op> {
        [self.bench.probe(&self.state, bus), vec![Op::Look]].concat()
    }

    /// Probes each bus. Gives the faults, and a bus that still obeys.
    fn buses(&self) -> Result<(Vec<Fault>, Option<Bus>), Stop> {
        let mut buses = self.bench.knowledge.buses.clone();
        buses.sort_by_key(|&bus| bus != self.subject_bus);
        let mut failed = Vec::new();
        for &bus in &buses {
            failed.extend(self.fault(Aspect::Cursor, self.probe(bus))?.map(|fault| (bus, fault)));
        }
        let Some((first_bus, first)) = failed.first().cloned() else {
            return Ok((Vec::new(), Some(self.bench.knowledge.primary())));
        };
        // A probe sent at the wrong baud rate can land in the right place too.
        let may_be_garbled = first_bus == Bus::Uart && (failed.len() == 1 || failed.len() < buses.len());
        if self.is_probe_at_fault(&first) && (!may_be_garbled || self.hears_after_blanking(first_bus)?) {
            let fault = Fault { aspect: evident_aspect(&first.mismatch), culprit: Culprit::Probe, ..first };
            return Ok((vec![fault], None));
        }
        // SPI shows a lost byte with no question of rate or address, which the command may get wrong too.
        let plainest = failed.iter().find(|(bus, _)| *bus == Bus::Spi).filter(|_| self.changes_settings());
        let (plainest_bus, fault) = plainest.cloned().unwrap_or((first_bus, first));
        if self.swallows_a_byte(plainest_bus)? {
            return Ok((vec![Fault { aspect: Aspect::NextByte, ..fault }], None));
        }
        let (mut deaf, mut misplaced) = (Vec::new(), Vec::new());
        for (bus, fault) in failed {
            if self.hears_after_blanking(bus)? { &mut misplaced } else { &mut deaf }.push((bus, fault));
        }
        let working = buses.iter().copied().find(|bus| deaf.iter().all(|(other, _)| other != bus));
        let mut faults: Vec<_> = deaf.into_iter().map(|(bus, fault)| explain_deafness(bus, fault)).collect();
        if working.is_none() && buses.len() > 1 {
            faults = vec![Fault { aspect: Aspect::Unresponsive, ..faults.swap_remove(0) }];
        }
        let is_everywhere = misplaced.len() + faults.len() >= buses.len();
        faults.extend(misplaced.into_iter().next().map(|(bus, fault)| {
            match bus == self.subject_bus || is_everywhere {
                true => fault,
                false => Fault { culprit: Culprit::Bus(bus), ..fault },
            }
        }));
        Ok((faults, working))
    }

    fn changes_settings(&self) -> bool {
        let (before, after) = (self.start.settings(), self.state.settings);
        (before.baud, before.address) != (after.baud, after.address)
    }

    /// A probe that lands in the right place, and draws it wrongly or upsets a point, has a defect of its own.
    fn is_probe_at_fault(&self, fault: &Fault) -> bool {
        let Mismatch::Look { expected, lit, wrong, .. } = &fault.mismatch else { return false };
        let before = self.bench.protocol.model.shows(&self.state);
        let changed = (expected.lit() ^ before.lit()) & segments();
        let target: Leds = (0..MAX_DIGITS)
            .filter(|&position| changed.digit(position) != 0)
            .fold(Leds::NONE, |leds, position| leds.with_digit(position, 0x7f));
        let is_one_digit = target.len() == 7 && before.unspecified_leds().is_empty();
        let has_landed = !((*lit ^ before.lit()) & target).is_empty();
        let wrong_segments = *wrong & segments();
        wrong_segments.is_empty() || is_one_digit && has_landed && (wrong_segments - target).is_empty()
    }

    /// Whether all is well once a spare byte follows the subject.
    fn swallows_a_byte(&self, probe_bus: Bus) -> Result<bool, Stop> {
        let Some((Op::Send(bus, command), before)) = self.ops.split_last() else { return Ok(false) };
        let padded = [command.clone(), self.bench.protocol.spec.filler.clone()].concat();
        let pause = Op::Raw(Step::WaitMs(self.bench.knowledge.patient.pause_ms));
        let subject =
            vec![Op::Raw(Step::Bus(*bus)), Op::Raw(Step::Bytes(padded)), Op::Assume(command.clone()), pause];
        let trial =
            self.bench.fair_trial(self.start, &[before.to_vec(), subject, self.probe(probe_bus)].concat())?;
        // The spare byte must vanish. If it shows in place of an optional shape, the cursor did not move.
        Ok(trial.passed() && trial.warning.is_none())
    }

    fn hears_after_blanking(&self, bus: Bus) -> Result<bool, Stop> {
        // The first probe feeds a display that is waiting for a byte, and leaves something to blank.
        let opening = [self.bench.probe(&self.state, bus), self.bench.blanking(bus)].concat();
        let probe = self.bench.probe(&self.bench.after(&self.state, &opening), bus);
        Ok(self.mismatch(&[opening, probe, vec![Op::Look]].concat())?.is_none())
    }
}

fn explain_deafness(bus: Bus, fault: Fault) -> Fault {
    let aspect = match (bus, &fault.mismatch) {
        (Bus::Uart, _) => Aspect::Baud,
        (_, Mismatch::Undelivered(Delivery::AddressRefused)) => Aspect::Address,
        _ => Aspect::Unresponsive,
    };
    Fault { aspect, ..fault }
}
