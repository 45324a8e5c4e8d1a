//! spidev. Chip select rises after every message, even one that asks to keep it low.

use std::time::Duration;

use segcheck_rig::Link;

use super::Ioctl;
use crate::display::Display;
use crate::files::Model;

const SEGMENT_BYTES: usize = 32;
const BUFFER_BYTES: usize = 4096;
const DMA_ALIGNMENT: usize = 128;

pub(crate) fn ioctl(ioctl: &Ioctl, model: Model, display: &mut Display) -> Result<i32, i32> {
    let fields = ioctl.fields()?;
    match (ioctl.command(), &fields.0[..]) {
        // Mode 0, and eight bits a word: all that the emulated master has.
        ((b'k', 1), [0]) | ((b'k', 3), [8]) => return Ok(0),
        ((b'k', 0), [_, ..]) => {}
        _ => return Err(libc::EINVAL),
    }
    let (mut bytes, mut buffer_bytes) = (Vec::new(), 0);
    for segment in (0..fields.0.len()).step_by(SEGMENT_BYTES) {
        let length = fields.u32(segment + 16) as usize;
        buffer_bytes += length.next_multiple_of(DMA_ALIGNMENT);
        if buffer_bytes > BUFFER_BYTES {
            return Err(libc::EMSGSIZE);
        }
        bytes.extend(ioctl.call.read(fields.u64(segment), length)?);
    }
    // The first segment's speed and delay stand for all.
    let clock_hz: u32 = if model == Model::Pi5 { 200_000_000 } else { 500_000_000 };
    let hz = clock_hz / clock_hz.div_ceil(fields.u32(20).max(1)).next_multiple_of(2);
    display.write(Link::Spi { hz }, &bytes, Duration::from_micros(fields.u16(24).into()));
    Ok(bytes.len() as i32)
}
