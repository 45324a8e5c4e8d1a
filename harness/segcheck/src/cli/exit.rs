//! How a command ends.

use std::io::{ErrorKind, Write};

use segcheck_input::InputError;
use segcheck_report::Verdict;
use segcheck_rig::RigFault;

use crate::device::UsageError;

/// The exit code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Passed = 0,
    DeviceFailed = 1,
    BadInput = 2,
    RigFault = 3,
}

impl From<Verdict> for Exit {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Pass => Self::Passed,
            Verdict::Fail => Self::DeviceFailed,
            Verdict::Error => Self::RigFault,
        }
    }
}

/// Why a command could not give a verdict.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Usage(String),
    #[error("rig fault: {0}")]
    Rig(#[from] RigFault),
}

impl Error {
    pub fn usage(cause: impl ToString) -> Self {
        Self::Usage(cause.to_string())
    }

    pub fn exit(&self) -> Exit {
        match self {
            Self::Usage(_) => Exit::BadInput,
            Self::Rig(_) => Exit::RigFault,
        }
    }
}

impl From<InputError> for Error {
    fn from(error: InputError) -> Self {
        Self::usage(error)
    }
}

impl From<UsageError> for Error {
    fn from(error: UsageError) -> Self {
        Self::Usage(error.0)
    }
}

/// What a command returns.
pub type CommandResult = Result<Exit, Error>;

/// Prints a line of results, without its colours unless a terminal wants them. A reader that has gone away
/// changes nothing: the exit code still carries the verdict.
pub fn print(text: &str) -> Result<(), Error> {
    match writeln!(anstream::stdout().lock(), "{}", text.trim_end_matches('\n')) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::usage(format!("standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Says something on standard error, which may be closed too.
pub fn warn(text: impl std::fmt::Display) {
    writeln!(std::io::stderr(), "segcheck: {text}").ok();
}
