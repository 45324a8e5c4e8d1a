//! Takes the shortcuts. None runs past the burst's deadline, so an interrupt finds the same state, at
//! the same cycle, as it would after plain stepping.

use super::alu::ZERO;
use super::burst::Burst;
use super::idle::Visit;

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

    /// Closes a delay loop, and passes over all the turns but one that fit before the deadline.
    #[inline(always)]
    pub fn delay_branch(&mut self, index: u16, target: u16) {
        if self.flags.0 & ZERO != 0 {
            return self.advance(1, 1);
        }
        self.jump(target.into(), 2);
        let delay = &self.program.delay_loops[usize::from(index)];
        // One more decrement must really run, since the flags are those of the last one that did.
        let spare_cycles = self.deadline.saturating_sub(self.cycle + u64::from(delay.lead_cycles) + 1);
        if spare_cycles < delay.period_cycles.into() {
            return;
        }
        let count = delay.counter.iter().rfold(0, |count, &r| count << 8 | u32::from(self.register(r)));
        let fitting_turns = u32::try_from(spare_cycles).unwrap_or(u32::MAX) / delay.period_cycles;
        let turns = fitting_turns.min(count.saturating_sub(1));
        for (&d, byte) in delay.counter.iter().zip((count - turns).to_le_bytes()) {
            self.set_register(d, byte);
        }
        self.cycle += u64::from(turns * delay.period_cycles);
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
