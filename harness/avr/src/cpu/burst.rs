//! The inner loop: a burst of instructions during which no peripheral needs attention.

use super::alu::{ARITHMETIC_FLAGS, Flags};
use super::op::Op;
use super::space::INTERRUPTS;
use super::{Cpu, Memo, Program, Stop};
use crate::Crash;
use crate::io::Io;

pub(super) const INTERRUPT_ENTRY_CYCLES: u64 = 4;
pub(super) const RETURN_CYCLES: u64 = 4;

/// The core while it runs.
///
/// The busiest values are copied out of [`Cpu`], and every method is inlined, so that the compiler can
/// keep them in the host's registers.
pub(super) struct Burst<'a> {
    pub cpu: &'a mut Cpu,
    pub io: &'a mut Io,
    pub program: &'a Program,
    pub memo: &'a mut Memo,
    ops: &'a [Op],
    pub pc: usize,
    pub flags: Flags,
    pub cycle: u64,
    /// No instruction starts at or after this cycle.
    pub deadline: u64,
}

/// Runs one instruction, with no shortcut. No interrupt may be waiting.
pub(super) fn step(cpu: &mut Cpu, program: &Program, io: &mut Io, memo: &mut Memo) {
    let before = (cpu.limit, cpu.takes_shortcuts);
    (cpu.limit, cpu.takes_shortcuts) = (cpu.cycle + 1, false);
    run(cpu, program, io, memo);
    (cpu.limit, cpu.takes_shortcuts) = before;
}

#[inline(never)]
pub(super) fn run(cpu: &mut Cpu, program: &Program, io: &mut Io, memo: &mut Memo) {
    let ops = if cpu.takes_shortcuts { &program.fast[..] } else { &program.plain[..] };
    let mut burst = Burst::new(cpu, program, io, memo, ops);
    burst.begin();
    while let Some(op) = burst.next() {
        burst.execute(op);
    }
    if burst.cycle < burst.deadline {
        burst.crash(Crash::OutsideProgram);
    }
    burst.end();
}

impl<'a> Burst<'a> {
    #[inline(always)]
    pub fn new(
        cpu: &'a mut Cpu,
        program: &'a Program,
        io: &'a mut Io,
        memo: &'a mut Memo,
        ops: &'a [Op],
    ) -> Self {
        let (pc, flags, cycle) = (cpu.pc, cpu.flags, cpu.cycle);
        Self { cpu, io, program, memo, ops, pc, flags, cycle, deadline: 0 }
    }

    #[inline(always)]
    pub fn end(self) {
        (self.cpu.pc, self.cpu.flags, self.cpu.cycle) = (self.pc, self.flags, self.cycle);
    }

    /// The next instruction, if there is one and it starts before the deadline.
    #[inline(always)]
    pub fn next(&self) -> Option<&'a Op> {
        if self.cycle < self.deadline { self.ops.get(self.pc) } else { None }
    }

    #[inline(always)]
    pub fn begin(&mut self) {
        self.deadline = self.cpu.limit.min(self.io.next_due());
        if !self.interrupt_due() {
            return;
        }
        if self.cycle == self.cpu.shielded_cycle {
            self.deadline = self.cycle + 1;
        } else {
            self.cpu.control &= !INTERRUPTS;
            let vector = self.io.acknowledge_interrupt(self.cycle);
            self.deadline = self.cpu.limit.min(self.io.next_due());
            self.call(self.pc, vector, INTERRUPT_ENTRY_CYCLES);
            if self.cpu.takes_shortcuts {
                self.recall(true);
            }
        }
    }

    #[inline(always)]
    fn interrupt_due(&self) -> bool {
        self.io.interrupt_requested() && self.cpu.control & INTERRUPTS != 0
    }

    /// An access to a peripheral may have moved an event or raised an interrupt.
    #[inline(always)]
    pub fn review_deadline(&mut self) {
        self.deadline = if self.interrupt_due() { 0 } else { self.deadline.min(self.io.next_due()) };
    }

    /// Ends an instruction that does not jump.
    #[inline(always)]
    pub fn advance(&mut self, words: usize, cycles: u64) {
        self.jump(self.pc.wrapping_add(words), cycles);
    }

    #[inline(always)]
    pub fn jump(&mut self, target: usize, cycles: u64) {
        self.pc = target;
        self.cycle = self.cycle.wrapping_add(cycles);
    }

    #[inline(always)]
    pub fn branch_if(&mut self, taken: bool, target: u16) {
        if taken { self.jump(target.into(), 2) } else { self.advance(1, 1) }
    }

    #[inline(always)]
    pub fn skip_if(&mut self, skipped: bool, skip_words: u8) {
        if skipped {
            self.advance(1 + usize::from(skip_words), 1 + u64::from(skip_words))
        } else {
            self.advance(1, 1)
        }
    }

    #[inline(always)]
    pub fn call(&mut self, return_to: usize, target: u16, cycles: u64) {
        if let Some(top) = self.grow_stack(2) {
            self.set_ram(top, return_to as u8);
            self.set_ram(top - 1, (return_to >> 8) as u8);
            self.jump(target.into(), cycles);
        }
    }

    #[inline(always)]
    pub fn return_from_call(&mut self) {
        if let Some(first) = self.shrink_stack(2) {
            self.jump(self.return_address(first).into(), RETURN_CYCLES);
        }
    }

    #[inline(always)]
    pub fn return_address(&self, first: u16) -> u16 {
        u16::from_be_bytes([self.ram(first), self.ram(first + 1)])
    }

    #[inline(always)]
    pub fn sreg(&self) -> u8 {
        self.cpu.control | self.flags.bits()
    }

    /// Writes SREG, in an instruction that has `cycles_left` to go.
    #[inline(always)]
    pub fn set_sreg(&mut self, value: u8, cycles_left: u64) {
        if value & !self.cpu.control & INTERRUPTS != 0 {
            self.shield_next_instruction(cycles_left);
        }
        self.replace_sreg(value);
    }

    #[inline(always)]
    pub fn replace_sreg(&mut self, value: u8) {
        self.flags = Flags::from_sreg(value);
        self.cpu.control = value & !ARITHMETIC_FLAGS;
    }

    /// Whatever enables interrupts lets one more instruction run first.
    #[inline(always)]
    pub fn shield_next_instruction(&mut self, cycles_left: u64) {
        self.cpu.shielded_cycle = self.cycle.wrapping_add(cycles_left);
        if self.io.interrupt_requested() {
            self.deadline = 0;
        }
    }

    #[inline(always)]
    pub fn stop(&mut self, stop: Stop) {
        self.cpu.stop = Some(stop);
        self.deadline = 0;
    }

    #[inline(always)]
    pub fn crash(&mut self, cause: Crash) {
        self.stop(Stop::Crash(cause));
    }
}
