//! A UART sender, 8N1.

use rand::Rng;

use super::Ticks;
use crate::unit::Unit;
use crate::wire::Wire;

const FRAME_BITS: u32 = 10;
/// From glitches that a receiver should reject, to pulses that make bytes at the slowest rates.
const NOISE_PULSES_NS: std::ops::Range<u64> = 1000..300_000;

pub(crate) fn write(unit: &mut Unit, baud: u32, bytes: &[u8], gap_ns: u64) {
    for (index, &byte) in bytes.iter().enumerate() {
        let bits = Ticks::new(unit.now_ns() + if index == 0 { 0 } else { gap_ns }, baud.into());
        let frame = 1 << 9 | u32::from(byte) << 1;
        let edges = frame ^ (frame << 1 | 1);
        for bit in (0..FRAME_BITS).filter(|bit| edges >> bit & 1 != 0) {
            unit.set(bits.at(bit), Wire::Rx, frame >> bit & 1 != 0);
        }
        unit.run_until(bits.at(FRAME_BITS));
    }
}

pub(crate) fn send_break(unit: &mut Unit, duration_ns: u64) {
    let end_ns = unit.now_ns() + duration_ns;
    unit.set(unit.now_ns(), Wire::Rx, false);
    unit.set(end_ns, Wire::Rx, true);
    unit.run_until(end_ns);
}

pub(crate) fn send_noise(unit: &mut Unit, duration_ns: u64, random: &mut impl Rng) {
    let end_ns = unit.now_ns() + duration_ns;
    while unit.now_ns() < end_ns {
        send_break(unit, random.random_range(NOISE_PULSES_NS).min(end_ns - unit.now_ns()));
        unit.run_until(end_ns.min(unit.now_ns() + random.random_range(NOISE_PULSES_NS)));
    }
}
