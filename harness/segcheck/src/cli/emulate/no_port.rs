//! Elsewhere than on Linux, a pseudo-terminal does not tell which baud rate a program has set.

use std::sync::mpsc::Receiver;

use segcheck_rig::RigFault;
use segcheck_spec::BaudRate;

use super::Burst;

pub(super) fn open(_baud: u32, _rates: Vec<BaudRate>) -> Result<(String, Receiver<Burst>), RigFault> {
    Err(RigFault::new("`segcheck emulate` needs Linux"))
}
