//! A stretch of code, reduced to what it needs and what it leaves.

use crate::cpu::space::{DATA_BYTES, Data, SREG};
use crate::io::Io;

/// Bits of a byte that a stretch depends on, with the value that they had.
#[derive(Clone, Copy)]
pub(super) struct Input {
    pub address: u16,
    /// Whether it is a peripheral's. SREG and the stack pointer are not: see [`Cpu::expose`].
    ///
    /// [`Cpu::expose`]: crate::cpu::Cpu::expose
    pub is_io: bool,
    pub mask: u8,
    pub value: u8,
}

impl Input {
    #[inline]
    pub fn read(self, data: &Data, io: &Io) -> u8 {
        let byte = match self.is_io {
            true => io.setting(self.address as u8).unwrap_or(0),
            false => data[usize::from(self.address) % DATA_BYTES],
        };
        byte & self.mask
    }
}

/// A write that changes a port, `after_cycles` into the stretch.
pub(super) struct PortWrite {
    pub after_cycles: u16,
    pub address: u8,
    pub value: u8,
}

#[derive(Default)]
pub(in crate::cpu) struct Stretch {
    pub(super) inputs: Vec<Input>,
    /// Bytes that were only moved, whatever their values: to an address, from a register or SREG.
    pub(super) copies: Vec<(u16, u8)>,
    /// Bytes that follow from the inputs.
    pub(super) results: Vec<(u16, u8)>,
    pub(super) port_writes: Vec<PortWrite>,
    pub(super) changed_pins: u32,
    /// The bits of SREG that it sets, and their values.
    pub(super) sreg_mask: u8,
    pub(super) sreg: u8,
    pub sp: u16,
    pub pc: u16,
    pub cycles: u16,
    /// Whether it ends at `reti`, and twice in a row does no more than the second time alone.
    pub is_idle_handler: bool,
}

impl Stretch {
    /// Whether something could happen in the middle of it. It must also not be the last thing before the
    /// deadline, since an interrupt there would need to know whether it ends in `sei`.
    #[inline]
    pub(super) fn is_barred(&self, io: &Io, spare_cycles: u64) -> bool {
        u64::from(self.cycles) >= spare_cycles || io.pins().has_listener(self.changed_pins)
    }

    /// Whether it leaves the core and the pins as they were, and depends on no register, on nothing that it
    /// writes and not on where it will return to.
    pub(super) fn only_overwrites(&self, start_sp: u16) -> bool {
        let is_apart = |address: u16| {
            address >= 32 && address != u16::from(SREG) && address.wrapping_sub(start_sp + 1) >= 2
        };
        let mut written = self.copies.iter().chain(&self.results).map(|&(to, _)| to);
        (self.sp, self.sreg_mask, self.changed_pins) == (start_sp, 0, 0)
            && self.inputs.iter().all(|input| is_apart(input.address))
            && self.copies.iter().all(|&(_, from)| from < 32 || from == SREG)
            && written.all(|to| is_apart(to) && self.inputs.iter().all(|input| input.address != to))
    }

    #[inline]
    pub(super) fn first_mismatch(&self, data: &Data, io: &Io) -> Option<Input> {
        self.inputs.iter().copied().find(|input| input.read(data, io) != input.value)
    }

    /// Writes memory and the ports, and gives the new SREG.
    #[inline]
    pub fn replay(&self, data: &mut Data, io: &mut Io, cycle: u64, sreg: u8) -> u8 {
        for &(to, from) in &self.copies {
            data[usize::from(to) % DATA_BYTES] = data[usize::from(from)];
        }
        for &(to, value) in &self.results {
            data[usize::from(to) % DATA_BYTES] = value;
        }
        for write in &self.port_writes {
            io.write(write.address, write.value, cycle + u64::from(write.after_cycles));
        }
        sreg & !self.sreg_mask | self.sreg
    }
}
