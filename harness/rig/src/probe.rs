//! What only an emulator can see.

use std::time::Duration;

use crate::RigFault;

/// Instruments on a display's chip. What they show explains a finding, and is never a reason to pass a clause.
pub trait Probe {
    /// Why the firmware has stopped, if it has since power came.
    fn halt(&self) -> Option<String>;

    /// The longest time that the display held the clock in the last I2C transfer, if there was one.
    fn longest_stretch(&self) -> Option<Duration>;

    /// Lets `time` pass and gives how often the LEDs were refreshed, if any of them pulsed.
    fn refresh_hz(&mut self, time: Duration) -> Result<Option<f64>, RigFault>;

    /// Starts to record the wires.
    fn record_wires(&mut self);

    /// The wires since [`record_wires`](Self::record_wires), as a VCD file.
    fn wires(&self) -> Option<String>;
}
