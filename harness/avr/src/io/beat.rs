//! A timer's interrupt that comes at a steady rate while nothing else happens.

use super::Io;
use super::schedule::Event;
use crate::chip::{Interrupt, TimerFlag};

/// Working out a beat is not worth it for fewer interrupts than this.
const LEAST_BEATS: u64 = 3;

/// Its times are in CPU cycles.
pub(crate) struct Beat {
    pub next: u64,
    pub period_cycles: u64,
    /// When the first event of any other kind is due.
    pub undisturbed_until: u64,
}

impl Io {
    /// The beat of the interrupt at the word address `vector`, if it has one that is worth skipping before `limit`.
    pub fn beat(&self, vector: u16, now: u64, limit: u64) -> Option<Beat> {
        let (timer, flag) = self.timer_of(vector)?;
        let (first, first_due) = self.context.schedule.first();
        let undisturbed_until = self.context.schedule.due_apart_from(Event::TIMERS[timer]);
        let cycles = undisturbed_until.min(limit).saturating_sub(now);
        if first != Event::TIMERS[timer] || cycles / LEAST_BEATS < first_due - now {
            return None;
        }
        let (next, period_cycles) = self.units.timers[timer].beat(flag)?;
        Some(Beat { next, period_cycles, undisturbed_until })
    }

    /// Lets the timer run until `now` as if each of its interrupts had been taken.
    pub fn skip_beats(&mut self, vector: u16, now: u64) {
        if let Some((timer, flag)) = self.timer_of(vector) {
            self.context.now = now;
            self.units.timers[timer].on_event(&mut self.context);
            self.units.timers[timer].acknowledge(flag, &mut self.context);
        }
    }

    fn timer_of(&self, vector: u16) -> Option<(usize, TimerFlag)> {
        match self.chip.vectors[usize::from(vector / self.chip.vector_words) - 1] {
            Interrupt::Timer(timer, flag) => Some((timer.into(), flag)),
            _ => None,
        }
    }
}
