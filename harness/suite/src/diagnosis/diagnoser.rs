//! Makes the experiments of a diagnosis.

use segcheck_driver::{Mismatch, Op, Pace, Stop};

use crate::starts::Start;
use crate::tester::Tester;

/// Experiments at the pace that showed the failure.
pub(crate) struct Diagnoser<'a> {
    pub tester: &'a Tester<'a>,
    pub pace: Pace,
}

impl Diagnoser<'_> {
    /// How `ops` fail from `start`, if they do.
    pub(crate) fn failure(&self, start: &Start, ops: &[Op]) -> Result<Option<Mismatch>, Stop> {
        Ok(self.tester.experiment(start, ops, self.pace)?.failure.map(|(_, mismatch)| mismatch))
    }
}
