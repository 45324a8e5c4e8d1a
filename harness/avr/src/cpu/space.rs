//! Places in the data space, and the bits of SREG that are no arithmetic flags.

pub(super) const X: u8 = 26;
pub(super) const Y: u8 = 28;
pub(super) const Z: u8 = 30;

pub(super) const SPL: u8 = 0x5d;
pub(super) const SPH: u8 = 0x5e;
pub(super) const SREG: u8 = 0x5f;

pub(super) const TRANSFER: u8 = 0x40;
pub(super) const INTERRUPTS: u8 = 0x80;

/// Room for the largest chip's data space. A power of two, so that a mask replaces a bounds check.
pub(super) const DATA_BYTES: usize = 4096;
pub(super) type Data = [u8; DATA_BYTES];
