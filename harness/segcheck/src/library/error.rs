//! How a test ends early, and whose fault that is.

use std::fmt;

use segcheck_spec::Bus;

use crate::device::UsageError;

/// The bench could not do what a test asked. It says nothing of the display or the driver.
///
/// The test fails with a line that starts `RIG FAULT`, and with no assertion message or backtrace. A driver
/// never gets one as a bus error, so a test that expects an error cannot pass on it. It is the payload of the
/// unwinding, which [`catch_unwind`](std::panic::catch_unwind) can downcast to and which
/// `#[should_panic(expected = "…")]` refuses. A bare `#[should_panic]` accepts anything, so do not use one.
#[derive(Clone, Debug)]
pub struct RigFault(segcheck_rig::RigFault);

impl fmt::Display for RigFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "RIG FAULT, not a failure of the display or the test: {}", self.0)
    }
}

impl std::error::Error for RigFault {}

#[derive(Debug)]
pub(super) enum TestError {
    /// The test asked for something that cannot be had.
    Usage(String),
    /// The display, or the driver, is wrong.
    Failure(String),
    Rig(RigFault),
}

impl TestError {
    pub(super) fn rig(cause: impl ToString) -> Self {
        segcheck_rig::RigFault::new(cause).into()
    }
}

impl fmt::Display for TestError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Usage(cause) => write!(f, "segcheck: {cause}"),
            Self::Failure(text) => f.write_str(text),
            Self::Rig(fault) => fault.fmt(f),
        }
    }
}

impl From<segcheck_rig::RigFault> for TestError {
    fn from(fault: segcheck_rig::RigFault) -> Self {
        Self::Rig(RigFault(fault))
    }
}

impl From<UsageError> for TestError {
    fn from(error: UsageError) -> Self {
        Self::Usage(error.0)
    }
}

/// The value, or else the end of the test, at the line of the test that called the library.
#[track_caller]
pub(super) fn or_end_test<T>(result: Result<T, TestError>) -> T {
    match result {
        Ok(value) => value,
        Err(TestError::Rig(fault)) => {
            eprintln!("{fault}");
            std::panic::resume_unwind(Box::new(fault))
        }
        Err(error) => panic!("{error}"),
    }
}

/// Refuses a bus that is not there: the test's mistake if the specification lacks it, and else the rig's.
pub(super) fn require_bus(bus: Bus, spec: &str, specified: &[Bus], wired: &[Bus]) -> Result<(), TestError> {
    match (specified.contains(&bus), wired.contains(&bus)) {
        (false, _) => Err(TestError::Usage(format!("the specification {spec} has no {bus}"))),
        (true, false) => Err(TestError::rig(format!("this rig has no {bus}"))),
        (true, true) => Ok(()),
    }
}
