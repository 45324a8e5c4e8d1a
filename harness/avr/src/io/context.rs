//! What all peripherals share: the time, the pins, the schedule and the interrupt lines.

use std::collections::VecDeque;

use super::bits::ChangeWindow;
use super::clock::Clock;
use super::pins::Pins;
use super::schedule::{Event, NEVER, Schedule};
use crate::chip::Unit;

/// Something that a peripheral needs from the chip as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Request {
    /// Halt, because the firmware uses this feature and it is not emulated.
    Refuse(&'static str),
    WatchdogReset,
    ResetPinChanged,
    ClockChanged,
    AwaitedPinRose,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ResetCause {
    PowerOn,
    Pin,
    Watchdog,
    /// The end of a reset that was held, and whose cause is already noted.
    Released,
}

#[derive(Clone)]
pub(super) struct Context {
    /// The CPU cycle of the access or event in hand.
    pub now: u64,
    pub clock: Clock,
    pub pins: Pins,
    pub schedule: Schedule,
    /// The vectors whose flag and enable bit are both set.
    pub interrupts: u32,
    /// The [`Unit`]s whose clock is stopped.
    pub stopped_units: u16,
    /// Until this cycle, the accesses since it was last reset can be repeated with the same results.
    pub stable_until: u64,
    requests: VecDeque<Request>,
}

impl Context {
    pub fn new(clock: Clock, pins: Pins) -> Self {
        let (schedule, requests) = (Schedule::new(), VecDeque::new());
        Self { now: 0, clock, pins, schedule, interrupts: 0, stopped_units: 0, stable_until: 0, requests }
    }

    /// Raises or drops the interrupt with the mask `vector`.
    #[inline]
    pub fn set_interrupt(&mut self, vector: u32, raised: bool) {
        self.interrupts = self.interrupts & !vector | if raised { vector } else { 0 };
    }

    #[inline]
    pub fn is_clocked(&self, unit: Unit) -> bool {
        self.stopped_units & unit.mask() == 0
    }

    /// Notes that what was just read changes at `cycle`, with no event to mark it.
    #[inline]
    pub fn changes_at(&mut self, cycle: u64) {
        self.stable_until = self.stable_until.min(cycle);
    }

    /// Notes that the access in hand altered a peripheral.
    #[inline]
    pub fn note_side_effect(&mut self) {
        self.stable_until = 0;
    }

    /// Reads an enable bit that clears itself when its window closes.
    pub fn read_window(&mut self, window: ChangeWindow) -> bool {
        if window.is_open(self.now) {
            self.changes_at(window.closes);
        }
        window.is_open(self.now)
    }

    pub fn oscillator_now(&self) -> u64 {
        self.clock.to_oscillator(self.now)
    }

    /// Schedules or cancels an event whose time is counted by the oscillator.
    pub fn schedule_by_oscillator(&mut self, event: Event, cycle: Option<u64>) {
        self.schedule.set(event, cycle.map_or(NEVER, |cycle| self.clock.to_cpu(cycle).max(self.now)));
    }

    /// Makes a request, which is served before the next instruction.
    pub fn request(&mut self, request: Request) {
        self.requests.push_back(request);
        self.schedule.set(Event::Request, self.now);
    }

    pub fn take_request(&mut self) -> Option<Request> {
        let request = self.requests.pop_front();
        if self.requests.is_empty() {
            self.schedule.set(Event::Request, NEVER);
        }
        request
    }
}
