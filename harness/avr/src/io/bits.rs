//! Small helpers for the bits of registers.

/// `mask` if `condition` holds, and otherwise no bits.
#[inline]
pub(super) fn bits_if(condition: bool, mask: u8) -> u8 {
    if condition { mask } else { 0 }
}

/// `value` with the bits of `mask` set or cleared.
#[inline(always)]
pub(crate) fn with_bits(value: u8, mask: u8, set: bool) -> u8 {
    if set { value | mask } else { value & !mask }
}

/// Moves bit `n` of `packed` to `layout[n]`, its place in a register.
#[inline]
pub(super) fn spread(packed: u8, layout: &[u8]) -> u8 {
    layout.iter().enumerate().fold(0, |value, (n, &mask)| value | bits_if(packed >> n & 1 != 0, mask))
}

/// The reverse of [`spread`].
#[inline]
pub(super) fn gather(value: u8, layout: &[u8]) -> u8 {
    layout.iter().enumerate().fold(0, |packed, (n, &mask)| packed | bits_if(value & mask != 0, 1 << n))
}

/// The four cycles in which a protected change is allowed, after its enable bit is written.
#[derive(Clone, Copy, Default)]
pub(super) struct ChangeWindow {
    /// The first cycle that is too late.
    pub closes: u64,
}

impl ChangeWindow {
    pub fn opened_at(cycle: u64) -> Self {
        Self { closes: cycle + 5 }
    }

    pub fn is_open(self, cycle: u64) -> bool {
        cycle < self.closes
    }
}
