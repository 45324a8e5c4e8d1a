//! The functional cases. All come from what a [`Protocol`](segcheck_spec::Protocol) says of itself.

mod failure;
mod generators;
mod runner;
mod sequences;

use std::collections::BTreeSet;

use segcheck_face::Leds;
use segcheck_spec::{Aspect, Bus, Clause, State, When, common};

use crate::bench::{Bench, Start};
use crate::op::Op;
pub(crate) use generators::{edge_cases, groups};
pub(crate) use runner::Runner;
pub(crate) use sequences::run_sequence;

/// Something to send, from a background, after which all that can be seen of the display is checked.
#[derive(Clone)]
pub(crate) struct Case<'a> {
    pub start: &'a Start,
    pub subject: Vec<Op>,
    /// The light is checked too.
    pub measures: bool,
    /// The settings are checked again after a power cycle.
    pub cycles_power: bool,
    /// Every wait is as long as its deadline, which shows an effect that comes late.
    pub is_patient: bool,
    /// The clause that it is about, if that is not decided by its commands.
    pub clause: Option<&'static Clause>,
}

impl<'a> Case<'a> {
    fn new(start: &'a Start, subject: Vec<Op>) -> Self {
        Self { start, subject, measures: false, cycles_power: false, is_patient: false, clause: None }
    }

    /// The bus that it is about.
    pub(crate) fn bus(&self, bench: &Bench) -> Bus {
        self.subject.iter().find_map(Op::bus).unwrap_or(bench.knowledge.primary())
    }

    /// The subject and its checks, from the state `before`.
    fn ops(&self, bench: &Bench, before: &State) -> Vec<Op> {
        let inspection = if self.measures { Bench::full_inspection } else { Bench::inspection };
        let mut ops = self.subject.clone();
        ops.extend(inspection(bench, before.settings, &bench.after(before, &ops)));
        if self.cycles_power {
            ops.extend(bench.restart());
            // The blanking has just been judged by other cases.
            let checks = inspection(bench, before.settings, &bench.after(before, &ops));
            ops.extend(checks.strip_prefix(&[Op::Look]).unwrap_or(&checks).iter().cloned());
        }
        ops
    }

    /// The clauses that it holds the display to, from the state `before`.
    pub(crate) fn clauses(
        &self,
        bench: &Bench,
        before: &State,
        command_codes: &BTreeSet<u8>,
    ) -> Vec<&'static Clause> {
        let protocol = &*bench.protocol;
        let mut clauses = Vec::from_iter(self.clause);
        let mut state = before.clone();
        for op in self.subject.iter().filter(|_| self.clause.is_none()) {
            let before = state.clone();
            let Op::Send(_, command) = op else {
                if *op == Op::Power {
                    clauses.push(protocol.model.blame(&before, &[], Aspect::Cursor, When::AfterPowerCycle));
                    protocol.model.power_cycle(&mut state);
                }
                continue;
            };
            let ruling = protocol.model.apply(&mut state, command);
            let is_checked = |aspect: &Aspect| match aspect {
                Aspect::Brightness => self.measures && !bench.light_check(&state, Bus::Spi).is_empty(),
                Aspect::Baud => bench.knowledge.has(Bus::Uart),
                Aspect::Address => bench.knowledge.has(Bus::I2c),
                Aspect::Reply => !ruling.reply.is_empty(),
                _ => true,
            };
            for aspect in Aspect::ALL.into_iter().filter(is_checked) {
                clauses.push(protocol.model.blame(&before, command, aspect, When::AtOnce));
                if self.cycles_power && matches!(aspect, Aspect::Brightness | Aspect::Baud | Aspect::Address)
                {
                    clauses.push(protocol.model.blame(&before, command, aspect, When::AfterPowerCycle));
                }
            }
            let opposite = protocol.spec.layout.leds() - state.face.lit();
            let warnings = [opposite, Leds::NONE].map(|lit| state.face.warning(lit, Leds::NONE));
            clauses.extend(warnings.into_iter().flatten().map(|(clause, _)| clause));
            if command[1..].iter().any(|data| command_codes.contains(data)) {
                clauses.extend(protocol.spec.own(common::DATA_BYTES));
            }
        }
        let parts = |clause| protocol.spec.parts_about(clause, protocol.spec.layout.leds());
        let mut clauses: Vec<_> = clauses.into_iter().flat_map(parts).collect();
        clauses.sort_by_key(|clause| clause.id);
        clauses.dedup_by_key(|clause| clause.id);
        clauses
    }
}
