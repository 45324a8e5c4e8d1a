//! What a report says of a recording that was judged by its traffic.

use std::fmt;

use segcheck_spec::Bus;

use super::finding::Account;

/// Why a recording with no wrong look still gives no verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// Its run was stopped.
    CutOff,
    /// A look that had to be readable was not.
    Unreadable {
        /// Its line of the recording.
        line: usize,
    },
    /// This bus was used, and never seen to work.
    Bus(Bus),
    /// The same of this baud rate.
    Baud(u32),
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::CutOff => f.write_str("the recording ends before its run did"),
            Self::Unreadable { line } => write!(f, "the look on line {line} could not be read"),
            Self::Bus(bus) => {
                write!(f, "no recorded look shows that {bus} is obeyed; check the rig with a known good unit")
            }
            Self::Baud(baud) => write!(f, "no recorded look shows that {baud} baud is obeyed"),
        }
    }
}

/// The caveat of a report in which `judged` of so many `checks` were.
pub fn traffic_method(judged: u64, checks: u64) -> String {
    format!(
        "The suite did not run. {judged} of the recording's {checks} looks and replies were judged; the rest follow \
         traffic that the specification does not promise, or come too early. No limit is measured, and a finding's \
         clause is the likeliest one."
    )
}

impl Account {
    /// The same, as seen on this line of a recording.
    pub fn on_line(self, line: usize) -> Self {
        Self { summary: format!("{} See line {line} of the recording.", self.summary), ..self }
    }
}
