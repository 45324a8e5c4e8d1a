//! What each instruction does, and how many words and cycles it takes.

use super::burst::Burst;
use super::op::Op;
use super::{INTERRUPTS, Stop, TRANSFER, Z};
use crate::Crash;
use crate::chip::Feature;

impl Burst<'_> {
    /// One flat match, so that each instruction costs the host one indirect jump.
    #[inline(always)]
    pub fn execute(&mut self, op: &Op) {
        /// An instruction of one cycle that computes a register, or with `_` only flags.
        macro_rules! compute {
            (_ = $flags:ident($($operand:expr),*)) => {{
                self.flags.$flags($($operand),*);
                self.advance(1, 1);
            }};
            ($d:ident = $flags:ident($($operand:expr),*)) => {{
                let result = self.flags.$flags($($operand),*);
                self.assign($d, result);
            }};
        }
        match *op {
            Op::Nop => self.advance(1, 1),
            Op::Add { d, r } => compute!(d = add(self.register(d), self.register(r), 0)),
            Op::Adc { d, r } => compute!(d = add(self.register(d), self.register(r), self.flags.carry())),
            Op::Sub { d, r } => compute!(d = subtract(self.register(d), self.register(r))),
            Op::Sbc { d, r } => compute!(d = subtract_with_carry(self.register(d), self.register(r))),
            Op::Cp { d, r } => compute!(_ = subtract(self.register(d), self.register(r))),
            Op::Cpc { d, r } => compute!(_ = subtract_with_carry(self.register(d), self.register(r))),
            Op::And { d, r } => compute!(d = logic(self.register(d) & self.register(r))),
            Op::Or { d, r } => compute!(d = logic(self.register(d) | self.register(r))),
            Op::Eor { d, r } => compute!(d = logic(self.register(d) ^ self.register(r))),
            Op::Subi { d, k } => compute!(d = subtract(self.register(d), k)),
            Op::Sbci { d, k } => compute!(d = subtract_with_carry(self.register(d), k)),
            Op::Cpi { d, k } => compute!(_ = subtract(self.register(d), k)),
            Op::Andi { d, k } => compute!(d = logic(self.register(d) & k)),
            Op::Ori { d, k } => compute!(d = logic(self.register(d) | k)),
            Op::Com { d } => compute!(d = complement(self.register(d))),
            Op::Neg { d } => compute!(d = subtract(0, self.register(d))),
            Op::Inc { d } => compute!(d = count(self.register(d), 1)),
            Op::Dec { d } => compute!(d = count(self.register(d), -1)),
            Op::Asr { d } => compute!(d = shift_right(self.register(d), self.register(d) & 0x80)),
            Op::Lsr { d } => compute!(d = shift_right(self.register(d), 0)),
            Op::Ror { d } => compute!(d = shift_right(self.register(d), self.flags.carry() << 7)),
            Op::Swap { d } => self.assign(d, self.register(d).rotate_left(4)),
            Op::Mov { d, r } => self.assign(d, self.register(r)),
            Op::Ldi { d, k } => self.assign(d, k),
            Op::Movw { d, r } => self.assign_pair(d, self.pair(r), 1),
            Op::Adiw { d, k } => {
                let sum = self.flags.add_word(self.pair(d), k);
                self.assign_pair(d, sum, 2);
            }
            Op::Sbiw { d, k } => {
                let difference = self.flags.subtract_word(self.pair(d), k);
                self.assign_pair(d, difference, 2);
            }
            Op::Multiply { d, r, d_signed, r_signed, fractional } => {
                let product =
                    self.flags.multiply(self.widened(d, d_signed), self.widened(r, r_signed), fractional);
                self.assign_pair(0, product, 2);
            }

            Op::Ld { d, pointer, offset } => {
                self.load_register(d, self.pair(pointer).wrapping_add(offset.into()), 1)
            }
            Op::St { r, pointer, offset } => {
                self.store_register(r, self.pair(pointer).wrapping_add(offset.into()), 1)
            }
            Op::LdIncrement { d, pointer } => {
                let address = self.post_increment(pointer);
                self.load_register(d, address, 1);
            }
            Op::LdDecrement { d, pointer } => {
                let address = self.pre_decrement(pointer);
                self.load_register(d, address, 1);
            }
            Op::StIncrement { r, pointer } => {
                let address = self.post_increment(pointer);
                self.store_register(r, address, 1);
            }
            Op::StDecrement { r, pointer } => {
                let address = self.pre_decrement(pointer);
                self.store_register(r, address, 1);
            }
            Op::Lds { d, address } => self.load_register(d, address, 2),
            Op::Sts { r, address } => self.store_register(r, address, 2),
            Op::Lpm { d, increment } => {
                let address = if increment { self.post_increment(Z) } else { self.pair(Z) };
                self.set_register(d, self.program.byte(address));
                self.advance(1, 3);
            }
            Op::Push { r } => self.push(&[r]),
            Op::Pop { d } => self.pop(&[d]),
            Op::In { d, address } => {
                let value = self.read_io(address);
                self.assign(d, value);
            }
            Op::Out { r, address } => {
                self.write_io(address, self.register(r), 1);
                self.advance(1, 1);
            }
            Op::WriteIoBit { address, mask, set } => {
                self.cycle += self.io.write_bit(address, mask, set, self.cycle);
                self.review_deadline();
                self.advance(1, 2);
            }
            Op::WriteFlag { mask, set } => self.assign_sreg(with_bits(self.sreg(), mask, set)),
            Op::Bst { d, mask } => {
                self.assign_sreg(with_bits(self.sreg(), TRANSFER, self.register(d) & mask != 0))
            }
            Op::Bld { d, mask } => {
                self.assign(d, with_bits(self.register(d), mask, self.sreg() & TRANSFER != 0))
            }

            Op::Cpse { d, r, skip } => self.skip_if(self.register(d) == self.register(r), skip),
            Op::SkipOnBit { r, mask, set, skip } => self.skip_if((self.register(r) & mask != 0) == set, skip),
            Op::SkipOnIoBit { address, mask, set, skip } => {
                let value = self.read_io(address);
                self.skip_if((value & mask != 0) == set, skip);
            }
            Op::Branch { mask, expected, target } => self.branch_if(self.flags.0 & mask == expected, target),
            Op::BranchOnControl { mask, expected, target } => {
                self.branch_if(self.sreg() & mask == expected, target)
            }
            Op::Jump { cycles, target } => self.jump(target.into(), cycles.into()),
            Op::Ijmp => self.jump(self.pair(Z).into(), 2),
            Op::Call { words, target } => {
                self.call(self.pc + usize::from(words), target, 2 + u64::from(words))
            }
            Op::Icall => self.call(self.pc + 1, self.pair(Z), 3),
            Op::Ret => self.return_from_call(),
            Op::Reti => {
                self.return_from_call();
                self.cpu.control |= INTERRUPTS;
                self.shield_next_instruction(0);
            }

            Op::Sleep => {
                self.advance(1, 1);
                self.stop(Stop::Sleep);
            }
            Op::Wdr => {
                self.io.restart_watchdog(self.cycle);
                self.advance(1, 1);
            }
            Op::Spm => {
                self.io.refuse(Feature::SelfProgramming.name(), self.cycle);
                self.review_deadline();
            }
            Op::Illegal { opcode } => self.crash(Crash::IllegalOpcode(opcode)),
            Op::NoCode => self.crash(Crash::OutsideProgram),

            Op::InSreg { d } => self.assign(d, self.sreg()),
            Op::OutSreg { r } => self.assign_sreg(self.register(r)),
            Op::PushRun { count } => self.push_run(count),
            Op::PopRun { count } => self.pop_run(count),
            Op::AwaitIoBit { address, mask, set } => self.await_io_bit(address, mask, set),
            Op::DelayBranch { index, target } => self.delay_branch(index, target),
            Op::LoopBranch { mask, expected, target } if self.flags.0 & mask == expected => {
                self.loop_back(target, 2)
            }
            Op::LoopBranch { .. } => self.advance(1, 1),
            Op::LoopJump { cycles, target } => self.loop_back(target, cycles.into()),
        }
    }

    #[inline(always)]
    fn assign(&mut self, d: u8, value: u8) {
        self.set_register(d, value);
        self.advance(1, 1);
    }

    #[inline(always)]
    fn assign_pair(&mut self, d: u8, value: u16, cycles: u64) {
        self.set_pair(d, value);
        self.advance(1, cycles);
    }

    #[inline(always)]
    fn assign_sreg(&mut self, value: u8) {
        self.set_sreg(value, 1);
        self.advance(1, 1);
    }

    #[inline(always)]
    fn widened(&self, number: u8, signed: bool) -> i16 {
        let value = self.register(number);
        if signed { value.cast_signed().into() } else { value.into() }
    }

    #[inline(always)]
    fn load_register(&mut self, d: u8, address: u16, words: usize) {
        let value = self.load(address);
        self.set_register(d, value);
        self.advance(words, 2);
    }

    #[inline(always)]
    fn store_register(&mut self, r: u8, address: u16, words: usize) {
        self.store(address, self.register(r));
        self.advance(words, 2);
    }

    #[inline(always)]
    fn post_increment(&mut self, pointer: u8) -> u16 {
        let address = self.pair(pointer);
        self.set_pair(pointer, address.wrapping_add(1));
        address
    }

    #[inline(always)]
    fn pre_decrement(&mut self, pointer: u8) -> u16 {
        let address = self.pair(pointer).wrapping_sub(1);
        self.set_pair(pointer, address);
        address
    }

    /// One `push` for each of `registers`.
    #[inline(always)]
    pub fn push(&mut self, registers: &[u8]) {
        if let Some(top) = self.grow_stack(registers.len() as u16) {
            for (depth, &r) in registers.iter().enumerate() {
                self.set_ram(top.wrapping_sub(depth as u16), self.register(r));
            }
            self.advance(registers.len(), 2 * registers.len() as u64);
        }
    }

    /// One `pop` for each of `registers`.
    #[inline(always)]
    pub fn pop(&mut self, registers: &[u8]) {
        if let Some(first) = self.shrink_stack(registers.len() as u16) {
            for (height, &d) in registers.iter().enumerate() {
                self.set_register(d, self.ram(first.wrapping_add(height as u16)));
            }
            self.advance(registers.len(), 2 * registers.len() as u64);
        }
    }
}

#[inline(always)]
fn with_bits(value: u8, mask: u8, set: bool) -> u8 {
    if set { value | mask } else { value & !mask }
}
