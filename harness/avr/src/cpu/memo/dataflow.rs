//! What each instruction reads, writes and only moves.

use super::recorder::{Recorder, Source};
use crate::cpu::Cpu;
use crate::cpu::alu::{ARITHMETIC_FLAGS, CARRY, HALF_CARRY, ZERO};
use crate::cpu::op::Op;
use crate::cpu::space::{SPH, SPL, SREG, TRANSFER, Z};
use crate::io::{Io, with_bits};

const SHIFT_FLAGS: u8 = ARITHMETIC_FLAGS & !HALF_CARRY;
const LOGIC_FLAGS: u8 = SHIFT_FLAGS & !CARRY;

impl Recorder {
    /// Notes an instruction that is about to run. `None` means that it cannot be part of a stretch.
    pub fn follow(&mut self, op: Op, cpu: &Cpu, io: &Io) -> Option<()> {
        let pair = |low: u8| u16::from_le_bytes([0, 1].map(|byte| cpu.data[usize::from(low + byte)]));
        let displaced = |pointer, offset: u8| pair(pointer).wrapping_add(offset.into());
        match op {
            Op::Nop | Op::Jump { .. } => {}
            Op::Eor { d, r } if d == r => self.compute(&[], &[d], 0, LOGIC_FLAGS),
            Op::Add { d, r } | Op::Sub { d, r } => self.compute(&[d, r], &[d], 0, ARITHMETIC_FLAGS),
            Op::Adc { d, r } => self.compute(&[d, r], &[d], CARRY, ARITHMETIC_FLAGS),
            Op::Sbc { d, r } => self.compute(&[d, r], &[d], CARRY | ZERO, ARITHMETIC_FLAGS),
            Op::Cp { d, r } => self.compute(&[d, r], &[], 0, ARITHMETIC_FLAGS),
            Op::Cpc { d, r } => self.compute(&[d, r], &[], CARRY | ZERO, ARITHMETIC_FLAGS),
            Op::Subi { d, .. } | Op::Neg { d } => self.compute(&[d], &[d], 0, ARITHMETIC_FLAGS),
            Op::Sbci { d, .. } => self.compute(&[d], &[d], CARRY | ZERO, ARITHMETIC_FLAGS),
            Op::Cpi { d, .. } => self.compute(&[d], &[], 0, ARITHMETIC_FLAGS),
            Op::And { d, r } | Op::Or { d, r } | Op::Eor { d, r } => {
                self.compute(&[d, r], &[d], 0, LOGIC_FLAGS)
            }
            Op::Andi { d, .. } | Op::Ori { d, .. } | Op::Inc { d } | Op::Dec { d } => {
                self.compute(&[d], &[d], 0, LOGIC_FLAGS)
            }
            Op::Com { d } | Op::Asr { d } | Op::Lsr { d } => self.compute(&[d], &[d], 0, SHIFT_FLAGS),
            Op::Ror { d } => self.compute(&[d], &[d], CARRY, SHIFT_FLAGS),
            Op::Adiw { d, .. } | Op::Sbiw { d, .. } => self.compute(&[d, d + 1], &[d, d + 1], 0, SHIFT_FLAGS),
            Op::Multiply { d, r, .. } => self.compute(&[d, r], &[0, 1], 0, CARRY | ZERO),
            Op::Swap { d } => self.compute(&[d], &[d], 0, 0),
            Op::Ldi { d, .. } => self.compute(&[], &[d], 0, 0),
            Op::Lpm { d, increment: false } => self.compute(&[Z, Z + 1], &[d], 0, 0),
            Op::Lpm { d, increment: true } => self.compute(&[Z, Z + 1], &[d, Z, Z + 1], 0, 0),
            Op::Bst { d, .. } => self.compute(&[d], &[], 0, TRANSFER),
            Op::Bld { d, .. } => self.compute(&[d], &[d], TRANSFER, 0),
            Op::WriteFlag { mask, .. } => self.flags(0, mask),
            Op::Branch { mask, .. } | Op::BranchOnControl { mask, .. } => self.flags(mask, 0),
            Op::Cpse { d, r, .. } => self.compute(&[d, r], &[], 0, 0),
            Op::SkipOnBit { r, .. } => self.read(r),
            Op::Ijmp => self.compute(&[Z, Z + 1], &[], 0, 0),

            Op::Mov { d, r } => self.set(d, self.source(r)),
            Op::Movw { d, r } => (0..2).for_each(|byte| self.set(d + byte, self.source(r + byte))),
            Op::Push { r } => self.store(cpu.in_ram(cpu.sp).then_some(cpu.sp)?, r, cpu, io)?,
            Op::Pop { d } => self.load(d, cpu.sp.checked_add(1).filter(|&top| cpu.in_ram(top))?, cpu, io)?,
            Op::Lds { d, address } | Op::LdsOutsideRam { d, address } => self.load(d, address, cpu, io)?,
            Op::Sts { r, address } | Op::StsOutsideRam { r, address } => self.store(address, r, cpu, io)?,
            Op::In { d, address } => self.load(d, address.into(), cpu, io)?,
            Op::Out { r, address } => self.store(address.into(), r, cpu, io)?,
            Op::Ld { d, pointer, offset } => {
                self.compute(&[pointer, pointer + 1], &[], 0, 0);
                self.load(d, displaced(pointer, offset), cpu, io)?;
            }
            Op::St { r, pointer, offset } => {
                self.compute(&[pointer, pointer + 1], &[], 0, 0);
                self.store(displaced(pointer, offset), r, cpu, io)?;
            }
            Op::LdIncrement { d, pointer } | Op::LdDecrement { d, pointer } => {
                let address = self.step_pointer(op, pointer, pair(pointer), cpu)?;
                self.set(d, self.source(address));
            }
            Op::StIncrement { r, pointer } | Op::StDecrement { r, pointer } => {
                let address = self.step_pointer(op, pointer, pair(pointer), cpu)?;
                self.set(address, self.source(r));
            }
            Op::SkipOnIoBit { address, .. } => _ = self.read_setting(address, io)?,
            Op::WriteIoBit { address, mask, set } => {
                self.write_setting(address, with_bits(io.setting(address)?, mask, set), io)?
            }

            Op::Call { .. } | Op::Icall => {
                if op == Op::Icall {
                    self.compute(&[Z, Z + 1], &[], 0, 0);
                }
                (0..2).for_each(|depth| self.set(cpu.sp.wrapping_sub(depth), Source::Inputs));
            }
            Op::Ret => {
                let addresses = [1, 2].map(|height| cpu.sp.wrapping_add(height));
                addresses.iter().all(|&address| cpu.in_ram(address)).then_some(())?;
                addresses.into_iter().for_each(|address| self.read(address));
            }
            // `reti` would make a handler depend on where it struck. The rest reach beyond the core.
            _ => return None,
        }
        Some(())
    }

    fn compute(&mut self, operands: &[u8], results: &[u8], flags_read: u8, flags_written: u8) {
        operands.iter().for_each(|&register| self.read(register));
        results.iter().for_each(|&register| self.set(register, Source::Inputs));
        self.flags(flags_read, flags_written);
    }

    /// Gives the address that an incrementing or decrementing access reaches, if it is in RAM.
    fn step_pointer(&mut self, op: Op, pointer: u8, value: u16, cpu: &Cpu) -> Option<u16> {
        let decrements = matches!(op, Op::LdDecrement { .. } | Op::StDecrement { .. });
        let address = Some(value.wrapping_sub(decrements.into())).filter(|&address| cpu.in_ram(address))?;
        self.compute(&[pointer, pointer + 1], &[pointer, pointer + 1], 0, 0);
        Some(address)
    }

    fn load(&mut self, d: u8, address: u16, cpu: &Cpu, io: &Io) -> Option<()> {
        let source = match u8::try_from(address) {
            _ if address < 32 || cpu.in_ram(address) => self.source(address),
            Ok(SREG) => self.load_sreg(),
            Ok(SPL | SPH) => Source::Inputs,
            Ok(address) => self.read_setting(address, io).map(|_| Source::Inputs)?,
            Err(_) => return None,
        };
        self.set(d, source);
        Some(())
    }

    fn store(&mut self, address: u16, r: u8, cpu: &Cpu, io: &Io) -> Option<()> {
        match u8::try_from(address) {
            _ if address < 32 || cpu.in_ram(address) => self.set(address, self.source(r)),
            Ok(SREG) => self.store_sreg(r),
            Ok(SPL | SPH) => self.read(r),
            Ok(address) => {
                self.write_setting(address, cpu.data[usize::from(r)], io)?;
                self.read(r);
            }
            Err(_) => return None,
        }
        Some(())
    }
}
