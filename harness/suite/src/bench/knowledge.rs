//! What a run has learnt of the device, so that one defect does not fail every later case.

use std::collections::{BTreeMap, BTreeSet};

use segcheck_face::Leds;
use segcheck_rig::{Deadlines, Player};
use segcheck_spec::{Bus, Command, Protocol};

/// How quickly ops follow each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pace {
    /// The waits for the display. A look that fails early is made again at the real deadline.
    pub waits: Deadlines,
    /// The idle time after each byte.
    pub gap_us: u32,
    /// The pause after a command that stores a setting.
    pub pause_ms: u32,
    /// The pause before a change of bus, without which bytes may overtake those of the last.
    pub bus_change_ms: u32,
}

impl Pace {
    /// The pace of functional cases, waiting as long as `waits` says.
    pub(crate) const fn functional(waits: Deadlines) -> Self {
        Self { waits, gap_us: 1000, pause_ms: 50, bus_change_ms: 0 }
    }

    /// The same at the gap of `segcheck send`, so that steps need not state it.
    pub(crate) const fn unhurried(self) -> Self {
        Self { gap_us: Player::DEFAULT_GAP_US, ..self }
    }
}

/// It changes only between the stages of a run, so results do not depend on the order of threads.
#[derive(Clone, Debug)]
pub(crate) struct Knowledge {
    /// The buses that are wired and work, the one for scaffolding first.
    pub buses: Vec<Bus>,
    /// LEDs with a finding of their own, which are judged no further.
    pub ignored: Leds,
    /// Commands that are seen to blank the display.
    pub blanking: Vec<Command>,
    /// The values of the characters that are seen to be drawn right.
    pub probes: Vec<u8>,
    /// Commands that are seen to light much of a blank display.
    pub lamp: Vec<Command>,
    /// Waits at the deadlines. Nothing fails for being slower than `quick`.
    pub patient: Pace,
    /// Waits that this device has been seen to need.
    pub quick: Pace,
    /// The rate to send at, where the nominal one is not safely understood.
    pub tuned_bauds: BTreeMap<u32, u32>,
    /// The light of each brightness level that has been measured.
    pub light: BTreeMap<u8, f32>,
    /// Commands that swallow a byte, and so are followed by a spare one.
    pub swallowers: BTreeSet<Command>,
    /// Commands that select a baud rate which the rig cannot make, or a brightness that it cannot read.
    pub out_of_reach: BTreeSet<Command>,
    /// Commands with a finding, which sequences leave out.
    pub broken: BTreeSet<Command>,
}

impl Knowledge {
    /// What is assumed of a device that has not been tried.
    pub(crate) fn assumed(protocol: &Protocol, wired: &[Bus], deadlines: Deadlines) -> Self {
        Self {
            buses: protocol.spec.buses.iter().copied().filter(|bus| wired.contains(bus)).collect(),
            ignored: Leds::NONE,
            blanking: protocol.spec.blankings[0].clone(),
            probes: (0..8).collect(),
            lamp: protocol.spec.characters(&vec![0; protocol.spec.layout.digits.into()]),
            patient: Pace::functional(deadlines),
            quick: Pace::functional(deadlines),
            tuned_bauds: BTreeMap::new(),
            light: BTreeMap::new(),
            swallowers: BTreeSet::new(),
            out_of_reach: BTreeSet::new(),
            broken: BTreeSet::new(),
        }
    }

    /// The bus for scaffolding.
    pub(crate) fn primary(&self) -> Bus {
        self.buses[0]
    }

    /// The bus that a change of settings is least likely to cut off.
    pub(crate) fn steadiest(&self) -> Bus {
        if self.has(Bus::Spi) { Bus::Spi } else { self.primary() }
    }

    /// Whether `bus` is wired and works.
    pub(crate) fn has(&self, bus: Bus) -> bool {
        self.buses.contains(&bus)
    }
}
