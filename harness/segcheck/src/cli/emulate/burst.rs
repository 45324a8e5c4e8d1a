//! What passes from the serial port to the display.

use std::time::Instant;

/// Bytes that the program wrote together.
pub(super) struct Burst {
    pub at: Instant,
    pub baud: u32,
    pub bytes: Vec<u8>,
}
