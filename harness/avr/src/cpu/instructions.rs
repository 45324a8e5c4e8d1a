//! The parts that instructions are made of, with the words and cycles that each takes.

use super::burst::Burst;
use super::space::{INTERRUPTS, Z};

impl Burst<'_> {
    #[inline(always)]
    pub fn assign(&mut self, d: u8, value: u8) {
        self.set_register(d, value);
        self.advance(1, 1);
    }

    #[inline(always)]
    pub fn assign_pair(&mut self, d: u8, value: u16, cycles: u64) {
        self.set_pair(d, value);
        self.advance(1, cycles);
    }

    #[inline(always)]
    pub fn assign_sreg(&mut self, value: u8) {
        self.set_sreg(value, 1);
        self.advance(1, 1);
    }

    #[inline(always)]
    pub fn widened(&self, number: u8, signed: bool) -> i16 {
        let value = self.register(number);
        if signed { value.cast_signed().into() } else { value.into() }
    }

    #[inline(always)]
    pub fn load_register(&mut self, d: u8, address: u16, words: usize) {
        let value = self.load(address);
        self.set_register(d, value);
        self.advance(words, 2);
    }

    #[inline(always)]
    pub fn store_register(&mut self, r: u8, address: u16, words: usize) {
        self.store(address, self.register(r));
        self.advance(words, 2);
    }

    #[inline(always)]
    pub fn post_increment(&mut self, pointer: u8) -> u16 {
        let address = self.pair(pointer);
        self.set_pair(pointer, address.wrapping_add(1));
        address
    }

    #[inline(always)]
    pub fn pre_decrement(&mut self, pointer: u8) -> u16 {
        let address = self.pair(pointer).wrapping_sub(1);
        self.set_pair(pointer, address);
        address
    }

    #[inline(always)]
    pub fn push(&mut self, r: u8) {
        if let Some(top) = self.grow_stack(1) {
            self.set_ram(top, self.register(r));
            self.advance(1, 2);
        }
    }

    #[inline(always)]
    pub fn pop(&mut self, d: u8) {
        if let Some(first) = self.shrink_stack(1) {
            self.set_register(d, self.ram(first));
            self.advance(1, 2);
        }
    }

    #[inline(always)]
    pub fn load_from_flash(&mut self, d: u8, increment: bool) {
        let address = if increment { self.post_increment(Z) } else { self.pair(Z) };
        self.set_register(d, self.program.byte(address));
        self.advance(1, 3);
    }

    #[inline(always)]
    pub fn write_io_bit(&mut self, address: u8, mask: u8, set: bool) {
        let stall_cycles = self.io.write_bit(address, mask, set, self.cycle);
        self.review_deadline();
        self.advance(1, stall_cycles.wrapping_add(2));
    }

    #[inline(always)]
    pub fn return_from_interrupt(&mut self) {
        self.return_from_call();
        self.cpu.control |= INTERRUPTS;
        self.shield_next_instruction(0);
    }
}
