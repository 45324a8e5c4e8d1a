//! Places in the data space, and the bits of SREG that are no arithmetic flags.

pub(crate) const X: u8 = 26;
pub(crate) const Y: u8 = 28;
pub(crate) const Z: u8 = 30;

pub(crate) const SPL: u8 = 0x5d;
pub(crate) const SPH: u8 = 0x5e;
pub(crate) const SREG: u8 = 0x5f;

pub(crate) const TRANSFER: u8 = 0x40;
pub(crate) const INTERRUPTS: u8 = 0x80;

/// Room for the largest chip's data space. A power of two, so that a mask replaces a bounds check.
pub(crate) const DATA_BYTES: usize = 4096;
pub(crate) type Data = [u8; DATA_BYTES];
