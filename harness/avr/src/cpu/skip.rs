//! Takes the shortcuts other than delay loops. None runs past the burst's deadline, so an interrupt finds the same state, at
//! the same cycle, as it would after plain stepping.

use super::burst::{Burst, INTERRUPT_ENTRY_CYCLES, RETURN_CYCLES};
use super::idle::{IdleInterrupt, Visit};
use super::memo::Recall;

/// `sbis` or `sbic` that does not skip, and the `rjmp` back to it.
const POLL_CYCLES: u64 = 3;

impl Burst<'_> {
    #[inline(always)]
    pub fn push_run(&mut self, count: u8) {
        let registers = &self.program.stacked_registers[self.pc..][..count.into()];
        let below = self.cpu.sp.wrapping_sub(count.into());
        match self.take_run(below.wrapping_add(1), count, below) {
            Some((file, stack)) => {
                stack.iter_mut().rev().zip(registers).for_each(|(byte, &r)| *byte = file[usize::from(r % 32)])
            }
            None => self.push(registers[0]),
        }
    }

    #[inline(always)]
    pub fn pop_run(&mut self, count: u8) {
        let registers = &self.program.stacked_registers[self.pc..][..count.into()];
        match self.take_run(self.cpu.sp.wrapping_add(1), count, self.cpu.sp.wrapping_add(count.into())) {
            Some((file, stack)) => {
                stack.iter().zip(registers).for_each(|(&byte, &d)| file[usize::from(d % 32)] = byte)
            }
            None => self.pop(registers[0]),
        }
    }

    /// Passes a run of pushes or pops, and gives the registers and the bytes of the stack to copy between.
    /// A run that would meet the deadline or leave RAM must be taken one instruction at a time.
    #[inline(always)]
    fn take_run(&mut self, lowest: u16, count: u8, new_sp: u16) -> Option<(&mut [u8; 32], &mut [u8])> {
        let cycles = 2 * u64::from(count);
        if self.cycle.wrapping_add(cycles) > self.deadline || !self.all_in_ram(lowest, count.into()) {
            return None;
        }
        self.cpu.sp = new_sp;
        self.advance(count.into(), cycles);
        let (file, above) = self.cpu.data.split_first_chunk_mut()?;
        Some((file, &mut above[usize::from(lowest) - 32..][..count.into()]))
    }

    /// Replays the stretch that begins here, or ends the burst to record it. Returns whether it did either.
    #[inline(always)]
    pub fn recall(&mut self, at_vector: bool) -> bool {
        // A stretch may enable interrupts on its way, so none may be waiting.
        if self.io.interrupt_requested() || self.cycle >= self.deadline || !self.memo.is_worth_a_look(self.pc)
        {
            return false;
        }
        let sreg = self.sreg();
        self.cpu.expose(sreg);
        match self.memo.recall(self.pc, &self.cpu.data, self.io, self.deadline - self.cycle) {
            Recall::Execute => return false,
            Recall::Record => (self.cpu.wants_recording, self.deadline) = (true, 0),
            Recall::Replay(stretch) => {
                let sreg = stretch.replay(&mut self.cpu.data, self.io, self.cycle, sreg);
                let (pc, cycles) = (stretch.pc, stretch.cycles);
                self.cpu.sp = stretch.sp;
                if stretch.is_idle_handler && at_vector {
                    self.cpu.idle_interrupt = Some(IdleInterrupt {
                        vector: self.pc as u16,
                        cycles: cycles + (INTERRUPT_ENTRY_CYCLES + RETURN_CYCLES) as u16,
                        struck_at_pc: self.return_address(self.cpu.sp + 1),
                    });
                }
                self.jump(pc.into(), cycles.into());
                self.replace_sreg(sreg);
            }
        }
        true
    }

    /// Polls a bit, and passes over the further polls that must read the same.
    #[inline(always)]
    pub fn await_io_bit(&mut self, address: u8, mask: u8, set: bool) {
        let (value, stable_until) = self.io.read_with_stability(address, self.cycle);
        self.review_deadline();
        let arrived = (value & mask != 0) == set;
        if !arrived {
            let spare_cycles = self.deadline.min(stable_until).saturating_sub(self.cycle + 1);
            self.cycle += spare_cycles / POLL_CYCLES * POLL_CYCLES;
        }
        self.skip_if(arrived, 1);
    }

    #[inline(always)]
    pub fn loop_if(&mut self, taken: bool, target: u16) {
        if taken { self.loop_back(target, 2) } else { self.advance(1, 1) }
    }

    /// Jumps backward, and now and then looks whether the firmware is going round in a circle.
    #[inline(always)]
    pub fn loop_back(&mut self, target: u16, cycles: u64) {
        self.jump(target.into(), cycles);
        if self.cycle >= self.cpu.idle.next_look {
            let visit = Visit { pc: target, sp: self.cpu.sp, sreg: self.sreg() };
            let data = &self.cpu.data[..self.cpu.ram_end().into()];
            self.cycle += self.cpu.idle.cycles_to_skip(visit, data, self.io, self.cycle, self.deadline);
        }
    }
}
