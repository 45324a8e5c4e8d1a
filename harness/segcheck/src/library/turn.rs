//! Opens a rig for one test. The hardware rig's own lock makes threads and processes take turns.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};

use segcheck_rig::Rig;

use super::trouble::Trouble;
use crate::device::{Device, RigSetup};

/// Which thread has opened which hardware rig.
static HOLDERS: Mutex<Vec<(ThreadId, String)>> = Mutex::new(Vec::new());

/// Remembers that a thread holds a bench, so that it is told, and does not wait for itself, if it asks again.
pub(super) struct Turn(Option<(ThreadId, String)>);

impl Turn {
    /// Waits until the bench is free, and opens it.
    pub(super) fn take(device: &Device) -> Result<(Self, Box<dyn Rig>), Trouble> {
        let mut device = device.clone();
        let RigSetup::Linux(setup) = &mut device.rig else { return Ok((Self(None), device.open()?)) };
        setup.waits_its_turn = true;
        let holder = (thread::current().id(), device.rig.name().to_owned());
        if holders().contains(&holder) {
            let cause =
                format!("this test already holds the rig {}; drop its display and buses first", holder.1);
            return Err(Trouble::Usage(cause));
        }
        holders().push(holder.clone());
        Ok((Self(Some(holder)), device.open()?))
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        holders().retain(|holder| Some(holder) != self.0.as_ref());
    }
}

fn holders() -> MutexGuard<'static, Vec<(ThreadId, String)>> {
    HOLDERS.lock().unwrap_or_else(PoisonError::into_inner)
}
