//! The processor core: its state, and running it from one event to the next.

mod alu;
mod burst;
mod decode;
mod delay;
mod execute;
mod idle;
mod instructions;
mod memo;
mod memory;
mod op;
mod program;
mod shortcuts;
mod skip;

pub(crate) use memo::Memo;
pub(crate) use program::Program;

use crate::io::Io;
use crate::{Chip, Crash};
use alu::Flags;
use delay::IdleInterrupt;
use idle::IdleDetector;

const X: u8 = 26;
const Y: u8 = 28;
const Z: u8 = 30;

const SPL: u8 = 0x5d;
const SPH: u8 = 0x5e;
const SREG: u8 = 0x5f;

const TRANSFER: u8 = 0x40;
const INTERRUPTS: u8 = 0x80;

/// Room for the largest chip's data space. A power of two, so that a mask replaces a bounds check.
const DATA_BYTES: usize = 4096;
type Data = [u8; DATA_BYTES];

/// What a debugger would show of the processor, for comparing one run with another.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CpuState {
    /// The cycle of the CPU's own clock at which the next instruction starts.
    pub cycle: u64,
    /// The byte address of that instruction.
    pub address: u32,
    /// The status register.
    pub sreg: u8,
    /// The stack pointer.
    pub sp: u16,
    /// r0 to r31.
    pub registers: [u8; 32],
    /// RAM, from its first byte.
    pub ram: Vec<u8>,
}

/// Why the core cannot go on.
#[derive(Clone, Copy)]
pub(crate) enum Stop {
    Sleep,
    Crash(Crash),
}

#[derive(Clone)]
pub(crate) struct Cpu {
    /// Registers and RAM at their data addresses. The I/O registers between them live in [`Io`].
    data: Data,
    ram_start: u16,
    ram_bytes: u16,
    /// When the next instruction starts, in CPU cycles.
    pub cycle: u64,
    pc: usize,
    sp: u16,
    flags: Flags,
    /// The I and T bits of SREG.
    control: u8,
    /// The instruction that starts at this cycle runs before any interrupt, as after `sei`.
    shielded_cycle: u64,
    /// The cycle at which the present burst must end, whatever the peripherals do.
    limit: u64,
    stop: Option<Stop>,
    /// The burst ended where a stretch is to be recorded.
    wants_recording: bool,
    /// The interrupt with which the present burst began, until the next delay loop's branch.
    idle_interrupt: Option<IdleInterrupt>,
    idle: IdleDetector,
    pub takes_shortcuts: bool,
}

impl Cpu {
    pub fn new(chip: &Chip) -> Self {
        Self {
            data: [0; DATA_BYTES],
            ram_start: chip.ram_start,
            ram_bytes: chip.ram_bytes,
            cycle: 0,
            pc: 0,
            sp: chip.ram_end() - 1,
            flags: Flags::default(),
            control: 0,
            shielded_cycle: u64::MAX,
            limit: 0,
            stop: None,
            wants_recording: false,
            idle_interrupt: None,
            idle: IdleDetector::default(),
            takes_shortcuts: true,
        }
    }

    /// A reset leaves the registers and RAM as they are.
    pub fn reset(&mut self) {
        (self.pc, self.sp, self.flags, self.control) = (0, self.ram_end() - 1, Flags::default(), 0);
    }

    pub fn lose_memory(&mut self) {
        self.data.fill(0);
    }

    /// Takes a due interrupt, then runs every instruction that starts before both `limit` and the next
    /// event. Returns early when another interrupt is due.
    #[inline]
    pub fn run(&mut self, program: &Program, io: &mut Io, memo: &mut Memo, limit: u64) -> Option<Stop> {
        (self.limit, self.idle_interrupt) = (limit, None);
        self.idle.forget();
        burst::run(self, program, io, memo);
        if std::mem::take(&mut self.wants_recording) {
            memo::record(self, program, io, memo);
        }
        self.stop.take()
    }

    /// The byte address of the next instruction.
    pub fn address(&self) -> u32 {
        2 * self.pc as u32
    }

    pub fn state(&self) -> CpuState {
        CpuState {
            cycle: self.cycle,
            address: self.address(),
            sreg: self.sreg(),
            sp: self.sp,
            registers: std::array::from_fn(|number| self.data[number]),
            ram: self.data[self.ram_start.into()..self.ram_end().into()].to_vec(),
        }
    }

    fn sreg(&self) -> u8 {
        self.control | self.flags.bits()
    }

    /// Puts the stack pointer and `sreg` at their addresses in `data`, where the memo looks for them.
    #[inline]
    fn expose(&mut self, sreg: u8) {
        let [low, high] = self.sp.to_le_bytes();
        for (address, value) in [(SPL, low), (SPH, high), (SREG, sreg)] {
            self.data[usize::from(address)] = value;
        }
    }

    #[inline(always)]
    fn in_ram(&self, address: u16) -> bool {
        address.wrapping_sub(self.ram_start) < self.ram_bytes
    }

    fn ram_end(&self) -> u16 {
        self.ram_start + self.ram_bytes
    }
}
