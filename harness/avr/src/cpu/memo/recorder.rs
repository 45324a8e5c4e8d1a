//! Runs a stretch one instruction at a time, and follows where each byte comes from.

use super::stretch::{Input, PortWrite, Stretch};
use super::{Memo, Node};
use crate::cpu::op::Op;
use crate::cpu::space::{Data, SPH, SPL, SREG};
use crate::cpu::{Cpu, Program};
use crate::io::Io;

/// After this long a stretch ends at the next call, where another begins. Short ones fit between
/// interrupts, and have few inputs.
const ENOUGH_CYCLES: u64 = 48;
const MOST_CYCLES: u64 = 256;
/// Anything shorter is executed as quickly as it is looked up.
const LEAST_INSTRUCTIONS: usize = 6;

/// Runs on from the present instruction, and remembers the stretch.
#[cold]
pub(in crate::cpu) fn record(
    cpu: &mut Cpu,
    program: &Program,
    io: &mut Io,
    memo: &mut Memo,
    step: impl Fn(&mut Cpu, &Program, &mut Io, &mut Memo),
) {
    let slot = memo.make_room(cpu.pc, &cpu.data, io);
    let (start, start_sp, deadline) = (cpu.cycle, cpu.sp, cpu.limit.min(io.next_due()));
    let mut recorder = Recorder::new(cpu);
    let mut instructions = 0;
    while let (Some(&op), Some(shortcut)) = (program.plain.get(cpu.pc), program.fast.get(cpu.pc)) {
        let cycles = cpu.cycle - start;
        let ends = match shortcut {
            Op::CallSite { .. } => cycles >= ENOUGH_CYCLES,
            Op::DelayBranch { .. } | Op::Start { .. } => true,
            // The caller's own loops are left for the idle detector to see.
            Op::LoopBranch { .. } | Op::LoopJump { .. } if cpu.sp >= start_sp => true,
            _ => cycles >= MOST_CYCLES,
        };
        recorder.stretch.cycles = cycles as u16;
        if ends || cpu.cycle >= deadline || recorder.follow(op, cpu, io).is_none() {
            break;
        }
        step(cpu, program, io, memo);
        instructions += 1;
        if cpu.stop.is_some() {
            return;
        }
    }
    if instructions >= LEAST_INSTRUCTIONS {
        let mut stretch = recorder.finish(cpu, start);
        stretch.is_idle_handler =
            program.plain.get(cpu.pc) == Some(&Op::Reti) && stretch.only_overwrites(start_sp);
        memo.put(slot, Node::Leaf(stretch));
    }
}

/// Where the present value of a byte comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    /// It is what this address held at the start.
    Start(u16),
    /// It follows from the inputs.
    Inputs,
}

pub(super) struct Recorder {
    at_start: Data,
    /// Every address that has been written.
    sources: Vec<(u16, Source)>,
    stretch: Stretch,
}

impl Recorder {
    fn new(cpu: &Cpu) -> Self {
        let mut recorder = Self { at_start: cpu.data, sources: Vec::new(), stretch: Stretch::default() };
        recorder.read(SPL);
        recorder.read(SPH);
        recorder
    }

    pub fn source(&self, address: impl Into<u16>) -> Source {
        let address = address.into();
        self.sources
            .iter()
            .find(|written| written.0 == address)
            .map_or(Source::Start(address), |written| written.1)
    }

    pub fn set(&mut self, address: impl Into<u16>, source: Source) {
        let address = address.into();
        match self.sources.iter_mut().find(|written| written.0 == address) {
            Some(written) => written.1 = source,
            None => self.sources.push((address, source)),
        }
    }

    /// The outcome depends on the value at `address`.
    pub fn read(&mut self, address: impl Into<u16>) {
        if let Source::Start(origin) = self.source(address) {
            self.depend_on(origin, 0xff);
        }
    }

    /// The outcome depends on the flags in `read`, and then those in `written` follow from the inputs.
    pub fn flags(&mut self, read: u8, written: u8) {
        self.depend_on(SREG.into(), read & !self.stretch.sreg_mask);
        self.stretch.sreg_mask |= written;
    }

    /// A handler saves SREG before it changes any flag, and so does not depend on it.
    pub fn load_sreg(&mut self) -> Source {
        if self.stretch.sreg_mask == 0 {
            return Source::Start(SREG.into());
        }
        self.flags(0xff, 0);
        Source::Inputs
    }

    pub fn store_sreg(&mut self, r: u8) {
        if self.source(r) == Source::Start(SREG.into()) {
            self.stretch.sreg_mask = 0;
        } else {
            self.read(r);
            self.flags(0, 0xff);
        }
    }

    /// Reads a peripheral's register, unless that could give another value next time or have an effect.
    pub fn read_setting(&mut self, address: u8, io: &Io) -> Option<u8> {
        let value = io.setting(address)?;
        if !self.stretch.inputs.iter().any(|input| input.is_io && input.address == u16::from(address)) {
            self.stretch.inputs.push(Input { address: address.into(), is_io: true, mask: 0xff, value });
        }
        Some(value)
    }

    /// Writes a peripheral's register, unless that could do more than change pins that nothing listens to.
    pub fn write_setting(&mut self, address: u8, value: u8, io: &Io) -> Option<()> {
        let changed_bits = self.read_setting(address, io)? ^ value;
        if changed_bits != 0 {
            let pins = io.pins_under(address, changed_bits).filter(|&pins| !io.pins().has_listener(pins))?;
            self.stretch.changed_pins |= pins;
            self.stretch.port_writes.push(PortWrite { after_cycles: self.stretch.cycles, address, value });
        }
        Some(())
    }

    fn depend_on(&mut self, address: u16, mask: u8) {
        let inputs = self.stretch.inputs.iter().filter(|input| input.address == address);
        let mask = inputs.fold(mask, |mask, input| mask & !input.mask);
        if mask != 0 {
            let value = self.at_start[usize::from(address)] & mask;
            self.stretch.inputs.push(Input { address, is_io: false, mask, value });
        }
    }

    fn is_input(&self, address: u16) -> bool {
        self.stretch.inputs.iter().any(|input| input.address == address && input.mask == 0xff)
    }

    fn finish(mut self, cpu: &Cpu, start_cycle: u64) -> Stretch {
        let sources = std::mem::take(&mut self.sources);
        for &(to, source) in sources.iter().filter(|&&(to, source)| source != Source::Start(to)) {
            if let Source::Start(from) = source {
                // Copies are replayed one by one, so none may read what another has written.
                let overwritten = self.stretch.copies.iter().any(|copy| copy.0 == from);
                match u8::try_from(from) {
                    Ok(from) if !overwritten && !self.is_input(from.into()) => {
                        self.stretch.copies.push((to, from));
                        continue;
                    }
                    _ => self.depend_on(from, 0xff),
                }
            }
            let value = cpu.data[usize::from(to)];
            if !(self.is_input(to) && self.at_start[usize::from(to)] == value) {
                self.stretch.results.push((to, value));
            }
        }
        let (sreg, cycles) = (cpu.sreg() & self.stretch.sreg_mask, (cpu.cycle - start_cycle) as u16);
        Stretch { sreg, sp: cpu.sp, pc: cpu.pc as u16, cycles, ..self.stretch }
    }
}
