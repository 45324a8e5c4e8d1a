//! Finds pins that are driven against a master, and floating pins that can interrupt.

use std::time::Duration;

use segcheck_watch::{Backtrace, Hazard};

use crate::Pin;
use crate::io::Io;

/// Setting up a peripheral takes several writes, and between them a pin may be in any state.
const HARMLESS: Duration = Duration::from_micros(100);

/// A wire that a bus master drives.
#[derive(Clone, Debug)]
pub struct MasterWire {
    /// Where it reaches the chip.
    pub pin: Pin,
    /// Its name, such as `SCK`.
    pub name: String,
    /// The chip may pull it low.
    pub is_open_drain: bool,
}

/// A pin that has been in a bad state since the last reset.
#[derive(Clone)]
struct Suspect {
    pin: Pin,
    /// Since when, if it still is.
    since: Option<Duration>,
    earlier: Duration,
    /// The instruction that last put it there.
    backtrace: Backtrace,
}

#[derive(Clone)]
pub(super) struct Wires {
    masters: Vec<MasterWire>,
    push_pull: u32,
    open_drain: u32,
    bad_pins: u32,
    suspects: Vec<Suspect>,
}

impl Wires {
    pub fn new(masters: Vec<MasterWire>) -> Self {
        let pins = |is_open_drain: bool| {
            let wires = masters.iter().filter(|wire| wire.is_open_drain == is_open_drain);
            wires.fold(0, |pins, wire| pins | wire.pin.mask())
        };
        Self { push_pull: pins(false), open_drain: pins(true), masters, bad_pins: 0, suspects: Vec::new() }
    }

    /// The pins in a bad state, if they are others than at the last [`update`](Self::update).
    #[inline]
    pub fn change(&self, io: &Io) -> Option<u32> {
        let outputs = io.pins().outputs(0);
        let driven = outputs.high & (self.push_pull | self.open_drain) | outputs.low & self.push_pull;
        Some(driven | io.interrupting_pins() & io.pins().floating()).filter(|&pins| pins != self.bad_pins)
    }

    pub fn update(&mut self, bad_pins: u32, now: Duration, backtrace: &Backtrace) {
        for pin in Pin::all_in(bad_pins ^ self.bad_pins) {
            let known = self.suspects.iter().position(|suspect| suspect.pin == pin);
            let old = known.map(|index| self.suspects.remove(index));
            let earlier = old.as_ref().map_or(Duration::ZERO, |suspect| suspect.total(now));
            self.suspects.push(match old.filter(|_| bad_pins & pin.mask() == 0) {
                Some(suspect) => Suspect { since: None, earlier, ..suspect },
                None => Suspect { pin, since: Some(now), earlier, backtrace: backtrace.clone() },
            });
        }
        self.bad_pins = bad_pins;
    }

    pub fn hazards(&self, now: Duration) -> Vec<(Hazard, Backtrace)> {
        let hazard = |pin: Pin| match self.masters.iter().find(|wire| wire.pin == pin) {
            Some(wire) => Hazard::Contention { pin: pin.to_string(), wire: wire.name.clone() },
            None => Hazard::Floating { pin: pin.to_string() },
        };
        let lasting = self.suspects.iter().filter(|suspect| suspect.total(now) > HARMLESS);
        lasting.map(|suspect| (hazard(suspect.pin), suspect.backtrace.clone())).collect()
    }

    pub fn reset(&mut self) {
        (self.bad_pins, self.suspects) = (0, Vec::new());
    }
}

impl Suspect {
    fn total(&self, now: Duration) -> Duration {
        self.earlier + self.since.map_or(Duration::ZERO, |since| now.saturating_sub(since))
    }
}
