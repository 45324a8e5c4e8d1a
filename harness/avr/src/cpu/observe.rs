//! A second, slow inner loop, which shows each instruction to an observer.

use std::time::Duration;

use super::burst::Burst;
use super::op::Op;
use super::space::Data;
use super::{Cpu, Memo, Program, Stop};
use crate::Crash;
use crate::io::Io;

/// The chip between two instructions.
pub(crate) struct Core<'a> {
    pub data: &'a Data,
    pub io: &'a Io,
    pub pc: usize,
    pub sp: u16,
    pub sreg: u8,
    pub cycle: u64,
}

impl Core<'_> {
    pub fn time_of(&self, cycle: u64) -> Duration {
        self.io.clock().time_of(cycle)
    }
}

pub(crate) trait Observer {
    /// An interrupt has been taken, and its return address pushed.
    fn interrupted(&mut self, vector: u8, core: &Core);
    fn before(&mut self, op: Op, core: &Core);
    fn after(&mut self, op: Op, core: &Core);
}

impl Cpu {
    pub fn core<'a>(&'a self, io: &'a Io) -> Core<'a> {
        Core { data: &self.data, io, pc: self.pc, sp: self.sp, sreg: self.sreg(), cycle: self.cycle }
    }

    /// As [`run`](Self::run) does. Of the shortcuts it takes only those that pass over the turns of a wait.
    #[inline(never)]
    pub fn run_observed(
        &mut self,
        program: &Program,
        io: &mut Io,
        memo: &mut Memo,
        limit: u64,
        observer: &mut impl Observer,
    ) -> Option<Stop> {
        (self.limit, self.idle_interrupt, self.takes_shortcuts) = (limit, None, false);
        self.idle.forget();
        let sp = self.sp;
        // With no table of its own, a burst cannot go on from an instruction to its successors.
        let mut burst = Burst::new(self, program, io, memo, &[]);
        burst.begin();
        if burst.cpu.sp != sp {
            observer.interrupted((burst.pc / program.vector_words) as u8, &burst.core());
        }
        while burst.cycle < burst.deadline {
            let Some((&op, waiting)) = program.plain.get(burst.pc).zip(program.observed.get(burst.pc)) else {
                burst.crash(Crash::OutsideProgram);
                break;
            };
            observer.before(op, &burst.core());
            burst.execute(waiting);
            observer.after(op, &burst.core());
        }
        burst.end();
        self.stop.take()
    }
}

impl Burst<'_> {
    #[inline(always)]
    fn core(&self) -> Core<'_> {
        let Self { pc, cycle, .. } = *self;
        Core { data: &self.cpu.data, io: self.io, pc, sp: self.cpu.sp, sreg: self.sreg(), cycle }
    }
}
