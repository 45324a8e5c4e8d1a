//! Passes over the turns of a delay loop, and over the timer interrupts that only slow it down.

use super::alu::ZERO;
use super::burst::Burst;
use super::idle::IdleInterrupt;
use super::shortcuts::DelayLoop;
use crate::io::Io;

/// With less between the end of a handler and the next interrupt, the two would hold each other up.
const LEAST_FREE_CYCLES: u64 = 8;

impl Burst<'_> {
    /// Closes a delay loop, and passes over all the turns but one that fit before the deadline.
    #[inline(always)]
    pub fn delay_branch(&mut self, index: u16, target: u16) {
        let (interrupt, branch_pc) = (self.cpu.idle_interrupt.take(), self.pc);
        if self.flags.bits() & ZERO != 0 {
            return self.advance(1, 1);
        }
        self.jump(target.into(), 2);
        let delay = &self.program.delay_loops[usize::from(index)];
        // One more decrement must really run, since the flags are those of the last one that did.
        let spare_cycles = self.deadline.saturating_sub(self.cycle + u64::from(delay.lead_cycles) + 1);
        if spare_cycles < delay.period_cycles.into() {
            return;
        }
        let mut count = delay.counter.iter().rfold(0, |count, &r| count << 8 | u32::from(self.register(r)));
        let struck_here =
            |interrupt: &IdleInterrupt| (self.pc..=branch_pc).contains(&interrupt.struck_at_pc.into());
        if let Some(interrupt) = interrupt.filter(struck_here)
            && let Some((turns, cycles)) =
                skip_interrupts(self.io, interrupt, delay, count, self.cycle, self.cpu.limit)
        {
            (count, self.cycle, self.deadline) = (count - turns, self.cycle + cycles, self.deadline + cycles);
        }
        let fitting_turns = u32::try_from(spare_cycles).unwrap_or(u32::MAX) / delay.period_cycles;
        let turns = fitting_turns.min(count.saturating_sub(1));
        for (&d, byte) in delay.counter.iter().zip((count - turns).to_le_bytes()) {
            self.set_register(d, byte);
        }
        self.cycle += u64::from(turns * delay.period_cycles);
    }
}

/// Each period of the timer gives the loop the same share. So after some periods the loop is at its top again,
/// at the same phase of the timer. This passes over as many as leave one more interrupt to really strike the
/// loop, and gives the turns and the cycles that they took.
#[inline(never)]
fn skip_interrupts(
    io: &mut Io,
    interrupt: IdleInterrupt,
    delay: &DelayLoop,
    count: u32,
    now: u64,
    limit: u64,
) -> Option<(u32, u64)> {
    let turn_cycles = u64::from(delay.period_cycles);
    let loop_cycles = u64::from(count.saturating_sub(1)) * turn_cycles;
    let beat = io.beat(interrupt.vector, now, limit.min(now + loop_cycles * 2))?;
    let free_cycles = beat.period_cycles.checked_sub(interrupt.cycles.into())?;
    if free_cycles < LEAST_FREE_CYCLES || beat.next - now > free_cycles {
        return None;
    }
    let quiet_cycles = beat.undisturbed_until.min(limit).saturating_sub(now + LEAST_FREE_CYCLES);
    let most = (quiet_cycles / beat.period_cycles).min(loop_cycles / free_cycles).checked_sub(1)?;
    let periods = (1..=most).rev().find(|periods| periods * free_cycles % turn_cycles == 0)?;
    let cycles = periods * beat.period_cycles;
    io.skip_beats(interrupt.vector, now + cycles);
    Some(((periods * free_cycles / turn_cycles) as u32, cycles))
}
