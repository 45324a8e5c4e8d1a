//! Chips as data: sizes, pins, and where the shared peripherals sit.

mod mega;
mod model;
mod register;
mod tiny;

pub(crate) use model::TimerWiring;
pub use model::{BusPins, Chip};
pub(crate) use register::*;

static ALL: [&Chip; 4] = [&mega::ATMEGA328P, &mega::ATMEGA168, &tiny::ATTINY2313, &tiny::ATTINY4313];

impl Chip {
    /// Every chip that is emulated.
    pub fn all() -> &'static [&'static Chip] {
        &ALL
    }

    /// The chip of this name, in any case.
    pub fn by_name(name: &str) -> Option<&'static Chip> {
        ALL.into_iter().find(|chip| chip.name.eq_ignore_ascii_case(name))
    }
}
