//! Finds writes outside a variable.
//!
//! Variables lie side by side, so the address of a write says nothing alone. But each pointer begins as a
//! constant in some instruction, and all the writes that stem from one constant belong to one variable.
//! The constant need not lie in that variable: for `digits[code - 0x7b]` a compiler subtracts beforehand.

use segcheck_watch::Hazard;

use super::shadow::Base;
use crate::Chip;
use crate::cpu::Op;
use crate::symbols::{Symbols, Variable};

/// How far below a variable a compiler's constant may lie, when the index is a byte.
const MOST_FOLDED_BYTES: u16 = 255;

#[derive(Clone, Copy)]
enum Word {
    NoAddress,
    /// Nothing has been written through it.
    Unused(u16),
    /// The constant, and the address of the first write.
    Used(u16, u16),
}

#[derive(Clone)]
pub(super) struct Bounds(Vec<Word>);

impl Bounds {
    pub fn new(ops: &[Op], chip: &Chip, symbols: &Symbols) -> Self {
        let data_end = symbols.variables.last().map_or(0, |variable| variable.end);
        let word = |pc: usize| {
            let constant = match (ops[pc], ops.get(pc + 1)) {
                (Op::Ldi { d, k: low }, Some(&Op::Ldi { d: next, k: high }))
                    if d % 2 == 0 && next == d + 1 =>
                {
                    u16::from_le_bytes([low, high])
                }
                // There is no instruction that adds a constant, so its negative is subtracted.
                (Op::Subi { d, k: low }, Some(&Op::Sbci { d: next, k: high })) if next == d + 1 => {
                    u16::from_le_bytes([low, high]).wrapping_neg()
                }
                _ => return Word::NoAddress,
            };
            // Smaller numbers are far more often counts and offsets.
            let is_address = (chip.ram_start / 2..=data_end).contains(&constant);
            if is_address { Word::Unused(constant) } else { Word::NoAddress }
        };
        Self((0..ops.len()).map(word).collect())
    }

    /// The base that the instruction at `pc` gives its result.
    #[inline(always)]
    pub fn constant(&self, pc: usize) -> Base {
        if matches!(self.0[pc], Word::NoAddress) { Base::NONE } else { Base::constant_at(pc) }
    }

    /// Checks a write to `address`, through a pointer that stems from the instruction at `pc`.
    #[inline(never)]
    pub fn check(&mut self, pc: usize, address: u16, symbols: &Symbols) -> Option<Hazard> {
        let (constant, first) = match self.0[pc] {
            Word::NoAddress => return None,
            Word::Unused(constant) => (constant, address),
            Word::Used(constant, first) => (constant, first),
        };
        self.0[pc] = Word::Used(constant, first);
        let holds = |variable: &Variable, address: u16| (variable.start..variable.end).contains(&address);
        let written = [first.min(address), first.max(address)].map(|address| symbols.variable_at(address));
        let suits = |variable: &&Variable| {
            (variable.start.saturating_sub(MOST_FOLDED_BYTES)..=variable.end).contains(&constant)
        };
        let named = written.into_iter().flatten().find(|variable| holds(variable, constant));
        let variable = named.or_else(|| written.into_iter().flatten().find(suits))?;
        let outside = [address, first].into_iter().find(|&address| !holds(variable, address))?;
        self.0[pc] = Word::NoAddress;
        Some(Hazard::OutOfBounds {
            variable: variable.name.clone(),
            size_bytes: variable.end - variable.start,
            offset: i32::from(outside) - i32::from(variable.start),
        })
    }
}
