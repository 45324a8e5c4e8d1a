//! `DelayNs`.

use std::time::Duration;

use crate::library::open_display::Shared;

/// A [`DelayNs`](embedded_hal::delay::DelayNs) in the display's time, from
/// [`Display::delay`](crate::Display::delay). On the emulator no real time has to pass.
#[derive(Clone, Debug)]
pub struct Delay(Shared);

impl Delay {
    pub(in crate::library) fn new(shared: Shared) -> Self {
        Self(shared)
    }
}

impl embedded_hal::delay::DelayNs for Delay {
    fn delay_ns(&mut self, ns: u32) {
        self.0.with(|open| Ok(open.driver.rig.wait(Duration::from_nanos(ns.into()))?));
    }
}
