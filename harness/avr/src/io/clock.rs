//! The system clock prescaler, between the oscillator's cycles and the CPU's.
//!
//! The core and most peripherals count CPU cycles. Pins, the EEPROM and the watchdog count the
//! oscillator's, which never change their length.

use std::time::Duration;

#[derive(Clone)]
pub(crate) struct Clock {
    oscillator_hz: f64,
    /// The two counts when the division last changed.
    cpu_origin: u64,
    oscillator_origin: u64,
    /// The oscillator is divided by two to this power.
    shift: u8,
}

impl Clock {
    pub fn new(oscillator_hz: f64) -> Self {
        Self { oscillator_hz, cpu_origin: 0, oscillator_origin: 0, shift: 0 }
    }

    pub fn shift(&self) -> u8 {
        self.shift
    }

    pub fn set_shift(&mut self, shift: u8, cpu_cycle: u64) {
        self.oscillator_origin = self.to_oscillator(cpu_cycle);
        (self.cpu_origin, self.shift) = (cpu_cycle, shift);
    }

    /// The CPU cycle in which an oscillator cycle falls.
    #[inline]
    pub fn to_cpu(&self, oscillator_cycle: u64) -> u64 {
        self.cpu_origin + (oscillator_cycle.saturating_sub(self.oscillator_origin) >> self.shift)
    }

    #[inline]
    pub fn to_oscillator(&self, cpu_cycle: u64) -> u64 {
        self.oscillator_origin + (cpu_cycle.saturating_sub(self.cpu_origin) << self.shift)
    }

    /// The time of a CPU cycle, since the chip was first given power.
    pub fn time_of(&self, cpu_cycle: u64) -> Duration {
        Duration::from_nanos((self.to_oscillator(cpu_cycle) as f64 * 1e9 / self.oscillator_hz) as u64)
    }

    /// A duration in oscillator cycles. It is never less than the slowest CPU cycle, so time moves on.
    pub fn cycles_in(&self, seconds: f64) -> u64 {
        ((seconds * self.oscillator_hz).round() as u64).clamp(256, u32::MAX.into())
    }
}
