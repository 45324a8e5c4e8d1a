//! Stands in for the bench on systems other than Linux.

use segcheck_rig::{Rig, RigFault};

use crate::checklist::Problem;
use crate::{Calibrated, Checklist, Setup};

fn unsupported() -> Problem {
    Problem::new(
        format!("hardware rigs are unsupported on {}", std::env::consts::OS),
        "run segcheck on Linux, or use the emulator",
    )
}

pub(crate) fn open(_: &Setup) -> Result<Box<dyn Rig>, RigFault> {
    Err(unsupported().into())
}

pub(crate) fn examine(_: &Setup) -> Checklist {
    let mut checks = Checklist::default();
    checks.problem("system", unsupported());
    checks
}

pub(crate) fn calibrate(_: &Setup) -> Result<Calibrated, RigFault> {
    Err(unsupported().into())
}
