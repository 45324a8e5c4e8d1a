//! An SPI master: mode 0, most significant bit first, with chip select low for a whole transfer.

use super::Ticks;
use crate::unit::Unit;
use crate::wire::Wire;

/// How long chip select is steady around the clock. A Linux host, which drives it in software, is no quicker.
const SELECT_NS: u64 = 2000;
const CUT_BYTE_HZ: u32 = 250_000;

pub(crate) fn write(unit: &mut Unit, hz: u32, bytes: &[u8], gap_ns: u64) {
    select(unit, true);
    for (index, &byte) in bytes.iter().enumerate() {
        shift(unit, unit.now_ns() + if index == 0 { 0 } else { gap_ns }, hz, byte, 8);
    }
    select(unit, false);
}

/// A transfer that ends after a few 1 bits.
pub(crate) fn cut_byte(unit: &mut Unit, bits: u8) {
    select(unit, true);
    shift(unit, unit.now_ns(), CUT_BYTE_HZ, 0xff, bits.min(8).into());
    select(unit, false);
}

fn select(unit: &mut Unit, selected: bool) {
    let edge_ns = unit.now_ns() + SELECT_NS;
    unit.set(edge_ns, Wire::Cs, !selected);
    unit.run_until(edge_ns + SELECT_NS);
}

fn shift(unit: &mut Unit, start_ns: u64, hz: u32, byte: u8, bits: u32) {
    let phases = Ticks::new(start_ns, 2.0 * f64::from(hz));
    let mut level = None;
    for bit in 0..bits {
        let high = byte << bit & 0x80 != 0;
        if level.replace(high) != Some(high) {
            unit.set(phases.at(2 * bit), Wire::Mosi, high);
        }
        unit.set(phases.at(2 * bit + 1), Wire::Sck, true);
        unit.set(phases.at(2 * bit + 2), Wire::Sck, false);
    }
    unit.run_until(phases.at(2 * bits));
}
