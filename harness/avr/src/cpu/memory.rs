//! The data space: registers, I/O registers, RAM and the stack.
//!
//! An instruction reaches a peripheral at its first cycle.

use super::burst::Burst;
use super::space::{DATA_BYTES, SPH, SPL, SREG};
use crate::Crash;

impl Burst<'_> {
    #[inline(always)]
    pub fn register(&self, number: u8) -> u8 {
        self.cpu.data[usize::from(number)]
    }

    #[inline(always)]
    pub fn set_register(&mut self, number: u8, value: u8) {
        self.cpu.data[usize::from(number)] = value;
    }

    /// The `|` keeps the compiler from joining the two reads into one, which would stall after a write of
    /// either byte.
    #[inline(always)]
    pub fn pair(&self, low: u8) -> u16 {
        u16::from_le_bytes([self.register(low), self.register(low | 1)])
    }

    #[inline(always)]
    pub fn set_pair(&mut self, low: u8, value: u16) {
        self.set_register(low, value as u8);
        self.set_register(low | 1, (value >> 8) as u8);
    }

    #[inline(always)]
    pub fn ram(&self, address: u16) -> u8 {
        self.cpu.data[usize::from(address) % DATA_BYTES]
    }

    #[inline(always)]
    pub fn set_ram(&mut self, address: u16, value: u8) {
        self.cpu.data[usize::from(address) % DATA_BYTES] = value;
    }

    /// Reads any data address. Past the end of RAM there is nothing, and it reads zero.
    #[inline(always)]
    pub fn load(&mut self, address: u16) -> u8 {
        if self.cpu.in_ram(address) {
            self.ram(address)
        } else if address < 32 {
            self.register(address as u8)
        } else if address < self.cpu.ram_start {
            self.read_io(address as u8)
        } else {
            0
        }
    }

    /// Writes any data address, in an instruction of two cycles.
    #[inline(always)]
    pub fn store(&mut self, address: u16, value: u8) {
        if self.cpu.in_ram(address) {
            self.set_ram(address, value);
        } else if address < 32 {
            self.set_register(address as u8, value);
        } else if address < self.cpu.ram_start {
            self.write_io(address as u8, value, 2);
        }
    }

    #[inline(always)]
    pub fn read_io(&mut self, address: u8) -> u8 {
        match address {
            SPL => self.cpu.sp as u8,
            SPH => (self.cpu.sp >> 8) as u8,
            SREG => self.sreg(),
            _ => {
                let value = self.io.read(address, self.cycle);
                self.review_deadline();
                value
            }
        }
    }

    #[inline(always)]
    pub fn write_io(&mut self, address: u8, value: u8, instruction_cycles: u64) {
        match address {
            SPL => self.cpu.sp = self.cpu.sp & 0xff00 | u16::from(value),
            // The stack pointer has only the bits that the chip's RAM needs.
            SPH => {
                let implemented = self.cpu.ram_end().next_power_of_two() - 1;
                self.cpu.sp = u16::from_le_bytes([self.cpu.sp as u8, value]) & implemented;
            }
            SREG => self.set_sreg(value, instruction_cycles),
            _ => {
                self.cycle += self.io.write(address, value, self.cycle);
                self.review_deadline();
            }
        }
    }

    /// Whether the `count` bytes from `first` up are all in RAM.
    #[inline(always)]
    pub fn all_in_ram(&self, first: u16, count: u16) -> bool {
        u32::from(first.wrapping_sub(self.cpu.ram_start)) + u32::from(count) <= self.cpu.ram_bytes.into()
    }

    /// Makes room to push `count` bytes and gives the highest address, or crashes.
    #[inline(always)]
    pub fn grow_stack(&mut self, count: u16) -> Option<u16> {
        let top = self.cpu.sp;
        self.move_stack(top.wrapping_sub(count).wrapping_add(1), count, top.wrapping_sub(count))
            .then_some(top)
    }

    /// Gives up `count` bytes to be popped and gives the lowest address, or crashes.
    #[inline(always)]
    pub fn shrink_stack(&mut self, count: u16) -> Option<u16> {
        let first = self.cpu.sp.wrapping_add(1);
        self.move_stack(first, count, self.cpu.sp.wrapping_add(count)).then_some(first)
    }

    #[inline(always)]
    fn move_stack(&mut self, first: u16, count: u16, new_sp: u16) -> bool {
        let fits = self.all_in_ram(first, count);
        if fits {
            self.cpu.sp = new_sp;
        } else {
            self.crash(Crash::StackOutsideRam(self.cpu.sp));
        }
        fits
    }
}
