//! The transmit buffer and its shift register.

use super::format::Format;

#[derive(Clone, Default)]
pub(super) struct Transmitter {
    /// UDR, with the ninth bit.
    pub buffer: Option<u16>,
    /// TXC.
    pub complete: bool,
    /// The bits still to send, the one on the line lowest, under a marker bit. Zero when idle.
    shift: u16,
}

impl Transmitter {
    pub fn is_busy(&self) -> bool {
        self.shift != 0
    }

    pub fn line(&self) -> bool {
        !self.is_busy() || self.shift & 1 != 0
    }

    /// Moves the buffer into an idle shift register. The line stays high until the next bit time.
    pub fn start(&mut self, format: &Format) {
        self.shift = self.take_frame(format).map_or(0, |frame| frame << 1 | 1);
    }

    /// Ends one bit time.
    pub fn next_bit(&mut self, format: &Format) {
        self.shift >>= 1;
        if self.shift <= 1 {
            self.shift = self.take_frame(format).unwrap_or(0);
            self.complete |= !self.is_busy();
        }
    }

    fn take_frame(&mut self, format: &Format) -> Option<u16> {
        let data = self.buffer.take()? & format.data_mask();
        let parity = u16::from(format.parity_bit(data) == Some(true)) << format.data_bits;
        let stop_bits_and_marker = (2 << format.stop_bits) - 1;
        Some((data | parity) << 1 | stop_bits_and_marker << format.stop_position())
    }
}
