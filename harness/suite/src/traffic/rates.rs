//! Baud rates. No one sender near a rate is promised to be understood, so they are judged together, at the end.

use std::collections::{BTreeMap, BTreeSet};

use segcheck_spec::{Spec, common};

use super::deviation::Deviation;
use super::timeline::FASTEST_PROMISED_BAUD;

/// Some sender this near to the selected rate must be understood.
const WIDEST_OFFSET_PERCENT: i64 = 6;

#[derive(Default)]
struct Senders {
    /// The offsets of those that were understood, and of those that were not, in whole percent.
    understood: BTreeSet<i64>,
    missed: BTreeSet<i64>,
    /// The first miss of a sender at exactly the selected rate.
    exact_miss: Option<Deviation>,
    is_exact_understood: bool,
}

/// What became of the senders at each selected rate.
#[derive(Default)]
pub(super) struct Rates(BTreeMap<u32, Senders>);

impl Rates {
    /// Notes that a sender at the rate `sender` was understood, or else how it was not.
    pub(super) fn note(&mut self, selected: u32, sender: u32, miss: Option<Deviation>) {
        let offset_percent = ((f64::from(sender) / f64::from(selected) - 1.0) * 100.0).round() as i64;
        if offset_percent.abs() > WIDEST_OFFSET_PERCENT {
            return;
        }
        let senders = self.0.entry(selected).or_default();
        if miss.is_some() { &mut senders.missed } else { &mut senders.understood }.insert(offset_percent);
        if sender == selected {
            senders.is_exact_understood |= miss.is_none();
            senders.exact_miss = senders.exact_miss.take().or(miss);
        }
    }

    /// The rates that no sender reaches, and those that only a sender which is off does.
    pub(super) fn deviations(&self, spec: &Spec) -> Vec<Deviation> {
        let judge = |(&baud, senders): (&u32, &Senders)| {
            let miss = senders.exact_miss.clone().filter(|_| !senders.is_exact_understood)?;
            let clause = match senders.understood.is_empty() {
                true if !senders.were_all_tried() => return None,
                true => common::BAUD_RATES,
                false if baud <= FASTEST_PROMISED_BAUD => common::BAUD_NOMINAL,
                false => common::BAUD_NOMINAL_HIGH,
            };
            Some(Deviation { clause: Some(spec.own(clause)?), ..miss })
        };
        // With none understood at any rate, the bus is dead, which is one defect.
        let is_alive = self.0.values().any(|senders| !senders.understood.is_empty());
        self.0.iter().filter(|_| is_alive).filter_map(judge).collect()
    }

    /// A rate at which no sender was understood, though too few were tried to blame the display.
    pub(super) fn unproven(&self) -> Option<u32> {
        let is_unproven = |senders: &Senders| senders.understood.is_empty() && !senders.were_all_tried();
        self.0.iter().find(|(_, senders)| is_unproven(senders)).map(|(&baud, _)| baud)
    }
}

impl Senders {
    /// A receiver's window is several percent wide, so every second offset is enough to find it.
    fn were_all_tried(&self) -> bool {
        (-WIDEST_OFFSET_PERCENT..WIDEST_OFFSET_PERCENT)
            .all(|offset| self.missed.range(offset..=offset + 1).next().is_some())
    }
}
