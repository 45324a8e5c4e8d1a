//! Finds the moments at which the main line is half way through using data that a handler uses too.

use std::collections::BTreeMap;
use std::time::Duration;

use segcheck_watch::Race;

use crate::Chip;
use crate::chip::{Register, TimerRegister};
use crate::cpu::{Core, SPL, SREG};
use crate::symbols::Symbols;

/// The instructions from a read to the write of what was computed from it.
const LONGEST_UPDATE: u64 = 32;
/// The instructions between the accesses to two bytes of one value.
const LONGEST_PAIR: u64 = 4;
const MOST_MOMENTS: usize = 64;

/// What is known of one byte.
#[derive(Clone, Copy, Default)]
struct Use {
    /// After which of the main line's instructions a handler last read it, and wrote it. Zero is never.
    handler_read: u64,
    handler_write: u64,
    is_raced: bool,
    /// The main line's last access to it: a write or not, as which of its instructions, and when.
    was_written: bool,
    step: u64,
    cycle: u64,
}

#[derive(Clone)]
pub(super) struct Races {
    chip: &'static Chip,
    /// By address, and then the two halves of a 16-bit timer register: all go through one temporary byte.
    uses: Vec<Use>,
    /// The main line's instructions so far, and the last before which an interrupt could strike.
    step: u64,
    open_step: u64,
    handler_cycle: u64,
    /// By the byte and the instruction.
    found: BTreeMap<(u16, usize), Race>,
    interrupts: BTreeMap<u16, Vec<Duration>>,
}

impl Races {
    pub fn new(chip: &'static Chip) -> Self {
        let uses = vec![Use::default(); usize::from(chip.ram_end()) + 3];
        let (found, interrupts) = Default::default();
        Self { chip, uses, step: LONGEST_UPDATE, open_step: 0, handler_cycle: 0, found, interrupts }
    }

    #[inline(always)]
    pub fn main_line_steps(&mut self, is_open: bool) {
        self.step += 1;
        if is_open {
            self.open_step = self.step;
        }
    }

    pub fn handler_begins(&mut self, cycle: u64) {
        self.handler_cycle = cycle;
    }

    #[inline]
    pub fn handler_uses(&mut self, address: u16, writes: bool, core: &Core) {
        let Some(byte) = self.byte(address, writes) else { return };
        let usage = &mut self.uses[usize::from(byte)];
        let changes = writes || byte >= self.chip.ram_end();
        *if changes { &mut usage.handler_write } else { &mut usage.handler_read } = self.step;
        if usage.is_raced {
            let (times, time) = (self.interrupts.entry(byte).or_default(), core.time_of(self.handler_cycle));
            if times.len() < MOST_MOMENTS && times.last() != Some(&time) {
                times.push(time);
            }
        }
    }

    #[inline]
    pub fn main_line_uses(&mut self, address: u16, writes: bool, symbols: &Symbols, core: &Core) {
        let Some(byte) = self.byte(address, writes) else { return };
        let usage = &mut self.uses[usize::from(byte)];
        let before = *usage;
        (usage.was_written, usage.step, usage.cycle) = (writes, self.step, core.cycle);
        if before.handler_write != 0 || (before.handler_read != 0 && writes) {
            self.check(byte, before, writes, symbols, core);
        }
    }

    #[inline(never)]
    fn check(&mut self, byte: u16, before: Use, writes: bool, symbols: &Symbols, core: &Core) {
        let is_open = |earlier: &Use, span| self.step - earlier.step <= span && self.open_step > earlier.step;
        let updates =
            writes && before.handler_write != 0 && !before.was_written && is_open(&before, LONGEST_UPDATE);
        let variable = |byte| symbols.variable_at(byte).map(|variable| variable.start);
        let other_half = [byte - 1, byte + 1].into_iter().find(|&other| {
            let usage = &self.uses[usize::from(other)];
            is_open(usage, LONGEST_PAIR)
                && usage.was_written == writes
                && (usage.handler_read != 0 || usage.handler_write != 0)
                && variable(other) == variable(byte)
        });
        let other_half = other_half.map(|other| self.uses[usize::from(other)]);
        let Some(first) = updates.then_some(before).or(other_half) else { return };
        self.uses[usize::from(byte)].is_raced = true;
        let new = || Race {
            address: 2 * core.pc as u32,
            moments: Vec::new(),
            interrupts: Vec::new(),
            was_struck: false,
        };
        let race = self.found.entry((byte, core.pc)).or_insert_with(new);
        race.was_struck |=
            before.handler_write >= first.step || (writes && !updates && before.handler_read >= first.step);
        if race.moments.len() < MOST_MOMENTS {
            race.moments.push(core.time_of(first.cycle)..core.time_of(core.cycle));
        }
    }

    /// The index in `uses` of a byte that can be shared.
    #[inline(always)]
    fn byte(&self, address: u16, writes: bool) -> Option<u16> {
        if address >= self.chip.ram_start {
            return (address < self.chip.ram_end()).then_some(address);
        }
        let temporary = self.chip.ram_end();
        match self.chip.registers[usize::from(address)] {
            _ if address < 32 || (SPL..=SREG).contains(&(address as u8)) => None,
            Register::Timer(timer, register) if self.chip.timers[usize::from(timer)].sixteen_bit => {
                match register {
                    TimerRegister::CompareLow(_) | TimerRegister::CompareHigh(_) if !writes => Some(address),
                    TimerRegister::CountLow | TimerRegister::CaptureLow | TimerRegister::CompareLow(_) => {
                        Some(temporary)
                    }
                    TimerRegister::CountHigh | TimerRegister::CaptureHigh | TimerRegister::CompareHigh(_) => {
                        Some(temporary + 1)
                    }
                    _ => Some(address),
                }
            }
            _ => Some(address),
        }
    }

    pub fn take(&mut self) -> Vec<Race> {
        let interrupts = std::mem::take(&mut self.interrupts);
        let with_interrupts = |((byte, _), race)| Race {
            interrupts: interrupts.get(&byte).cloned().unwrap_or_default(),
            ..race
        };
        std::mem::take(&mut self.found).into_iter().map(with_interrupts).collect()
    }
}
