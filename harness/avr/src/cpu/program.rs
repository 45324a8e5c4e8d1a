//! Flash, decoded once.

use std::sync::atomic::{AtomicU64, Ordering};

use super::decode::Word;
use super::op::Op;
use super::shortcuts::{self, DelayLoop};
use crate::Chip;

/// The contents of flash with the instruction at each word. Past the end of the tables is no code.
pub(crate) struct Program {
    /// No other program has the same.
    pub id: u64,
    flash: Vec<u8>,
    address_mask: usize,
    /// One instruction at a time.
    pub(super) plain: Vec<Op>,
    /// The same, with shortcuts where they apply.
    pub(super) fast: Vec<Op>,
    /// The same, with only the shortcuts that hide nothing from an observer but the turns of a wait.
    pub(super) observed: Vec<Op>,
    pub(super) vector_words: usize,
    pub(super) delay_loops: Vec<DelayLoop>,
    /// The register of each `push` and `pop`, so that a run of them is a slice.
    pub(super) stacked_registers: Vec<u8>,
}

impl Program {
    pub fn new(chip: &'static Chip, flash: Vec<u8>) -> Self {
        let byte = |address: usize| flash.get(address).copied().unwrap_or(0xff);
        let word = |address: usize| u16::from_le_bytes([byte(2 * address), byte(2 * address + 1)]);
        let plain: Vec<Op> = (0..flash.len().div_ceil(2))
            .map(|at| Word { opcode: word(at), following: word(at + 1), address: at as u16, chip }.decode())
            .collect();
        let stacked_register = |op: &Op| match *op {
            Op::Push { r: register } | Op::Pop { d: register } => register,
            _ => 0,
        };
        let stacked_registers = plain.iter().map(stacked_register).collect();
        let (fast, delay_loops) = shortcuts::find(&plain);
        let observed = plain
            .iter()
            .zip(&fast)
            .map(|(&plain, &fast)| match fast {
                Op::AwaitIoBit { .. }
                | Op::DelayBranch { .. }
                | Op::LoopBranch { .. }
                | Op::LoopJump { .. }
                | Op::Start { .. } => fast,
                _ => plain,
            })
            .collect();
        let vector_words = chip.vector_words.into();
        static PROGRAMS: AtomicU64 = AtomicU64::new(0);
        let id = PROGRAMS.fetch_add(1, Ordering::Relaxed);
        Self {
            id,
            flash,
            address_mask: chip.flash_bytes - 1,
            plain,
            fast,
            observed,
            vector_words,
            delay_loops,
            stacked_registers,
        }
    }

    /// The instruction at each word.
    #[inline]
    pub fn ops(&self) -> &[Op] {
        &self.plain
    }

    pub fn flash(&self) -> &[u8] {
        &self.flash
    }

    /// The byte that `lpm` reads. The chip ignores address bits that its flash does not need.
    #[inline]
    pub(super) fn byte(&self, address: u16) -> u8 {
        self.flash.get(usize::from(address) & self.address_mask).copied().unwrap_or(0xff)
    }
}
