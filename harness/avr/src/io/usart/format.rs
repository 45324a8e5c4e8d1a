//! The rate and shape of the frames, which the receiver and the transmitter share.

#[derive(Clone, Copy)]
pub(super) struct Format {
    /// The baud rate generator ticks at this cycle, and then every `sample_cycles`.
    pub origin: u64,
    pub sample_cycles: u64,
    /// 16, or 8 at double speed.
    pub samples_per_bit: u64,
    pub data_bits: u8,
    /// Whether there is a parity bit, and if so whether it is odd.
    pub odd_parity: Option<bool>,
    pub stop_bits: u8,
}

impl Format {
    pub fn bit_cycles(&self) -> u64 {
        self.sample_cycles * self.samples_per_bit
    }

    /// The place of the first stop bit, counting the start bit as 0.
    pub fn stop_position(&self) -> u8 {
        1 + self.data_bits + u8::from(self.odd_parity.is_some())
    }

    pub fn data_mask(&self) -> u16 {
        (1 << self.data_bits) - 1
    }

    pub fn parity_bit(&self, data: u16) -> Option<bool> {
        self.odd_parity.map(|odd| (data.count_ones() % 2 == 1) != odd)
    }

    /// The first cycle from `cycle` on that is a whole number of `period_cycles` from the origin.
    pub fn aligned(&self, cycle: u64, period_cycles: u64) -> u64 {
        self.origin + cycle.saturating_sub(self.origin).next_multiple_of(period_cycles)
    }
}
