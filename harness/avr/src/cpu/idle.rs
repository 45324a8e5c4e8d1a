//! Finds firmware that is waiting, whatever the shape of its loop.
//!
//! If the whole state of the core comes round unchanged, and the way round neither altered a peripheral
//! nor read anything that has changed since, then it will keep coming round until the next event.

use crate::io::Io;

/// A look gives up after this many backward jumps.
const MOST_JUMPS: u32 = 32;
/// A look costs about as much as running this many cycles.
const COST_CYCLES: u64 = 128;
const LONGEST_PAUSE_CYCLES: u64 = 1 << 15;

/// The state of the core outside its data space.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Visit {
    pub pc: u16,
    pub sp: u16,
    pub sreg: u8,
}

/// An interrupt that has just been handled, and whose next turn will hide every trace of this one.
#[derive(Clone, Copy)]
pub(super) struct IdleInterrupt {
    pub vector: u16,
    /// From the entry to the end of `reti`.
    pub cycles: u16,
    pub struck_at_pc: u16,
}

#[derive(Clone, Default)]
pub(super) struct IdleDetector {
    /// Backward jumps before this cycle are ignored.
    pub next_look: u64,
    /// Doubles with each look that gains nothing, so that busy firmware is hardly slowed.
    pause_cycles: u64,
    /// Backward jumps since this look began.
    jumps: u32,
    anchor: Visit,
    anchor_data: Vec<u8>,
    anchor_cycle: u64,
}

impl IdleDetector {
    /// Ends the present look, because an event may have changed anything.
    #[inline]
    pub fn forget(&mut self) {
        if self.jumps > 0 {
            self.pause(self.anchor_cycle);
        }
    }

    /// Notes a backward jump, and returns the cycles that can pass with no change of state.
    #[inline(never)]
    pub fn cycles_to_skip(
        &mut self,
        visit: Visit,
        data: &[u8],
        io: &mut Io,
        cycle: u64,
        deadline: u64,
    ) -> u64 {
        if self.jumps == 0 && deadline < cycle + COST_CYCLES {
            self.next_look = deadline;
        } else if self.jumps > 0 && visit == self.anchor && data == self.anchor_data {
            return self.skip_turns(cycle, deadline.min(io.stable_until()));
        } else if self.jumps == MOST_JUMPS {
            self.pause(cycle);
        } else {
            self.jumps += 1;
            // The first anchor may lie on the way into the circle. Moving it ever more rarely finds a
            // circle of any length (Brent's method).
            if self.jumps.is_power_of_two() {
                (self.anchor, self.anchor_cycle) = (visit, cycle);
                data.clone_into(&mut self.anchor_data);
                io.begin_stability_check();
            }
        }
        0
    }

    /// The last whole turn is left to run, so that a `wdr` in it leaves the watchdog as it should.
    fn skip_turns(&mut self, cycle: u64, until: u64) -> u64 {
        let period = cycle - self.anchor_cycle;
        let skipped = (until.saturating_sub(cycle) / period).saturating_sub(1) * period;
        if skipped < COST_CYCLES {
            self.pause(cycle + skipped);
        } else {
            (self.jumps, self.pause_cycles, self.next_look) = (0, 0, until);
        }
        skipped
    }

    fn pause(&mut self, cycle: u64) {
        self.jumps = 0;
        self.pause_cycles = (2 * self.pause_cycles).clamp(COST_CYCLES, LONGEST_PAUSE_CYCLES);
        self.next_look = cycle + self.pause_cycles;
    }
}
