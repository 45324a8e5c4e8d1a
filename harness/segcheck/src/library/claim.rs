//! Opens a rig for one test. The hardware rig's own lock makes threads and processes take turns.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};

use segcheck_report::{Profile, Report};
use segcheck_rig::Rig;
use segcheck_suite::Options;

use super::error::TestError;
use crate::device::{Device, RigSetup};

/// Which thread has opened which hardware rig.
static HOLDERS: Mutex<Vec<(ThreadId, String)>> = Mutex::new(Vec::new());

/// Remembers that a thread holds a bench, so that it is told, and does not wait for itself, if it asks again.
pub(super) struct Claim(Option<(ThreadId, String)>);

impl Claim {
    /// Waits until the bench is free, and opens it.
    pub(super) fn take(device: &Device) -> Result<(Self, Box<dyn Rig>), TestError> {
        let mut device = device.clone();
        let RigSetup::Linux(setup) = &mut device.rig else { return Ok((Self(None), device.open()?)) };
        setup.waits_its_turn = true;
        let holder = (thread::current().id(), device.rig.name().to_owned());
        if holders().contains(&holder) {
            let cause =
                format!("this test already holds the rig {}; drop its display and buses first", holder.1);
            return Err(TestError::Usage(cause));
        }
        holders().push(holder.clone());
        Ok((Self(Some(holder)), device.open()?))
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        holders().retain(|holder| Some(holder) != self.0.as_ref());
    }
}

fn holders() -> MutexGuard<'static, Vec<(ThreadId, String)>> {
    HOLDERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs the suite in the rig's usual profile. `narrow` says which part of it.
pub(super) fn run_suite(device: &Device, narrow: impl FnOnce(&mut Options)) -> Result<Report, TestError> {
    let profile = if device.rig.is_emulated() { Profile::Full } else { Profile::Bench };
    let mut options = Options::new(&device.board.id, profile, device.board.deadlines);
    options.led_pins = device.board.led_pins();
    narrow(&mut options);
    let (_claim, rig) = Claim::take(device)?;
    let (report, _) = segcheck_suite::run(rig, device.protocol.clone(), &options);
    report.error.as_ref().map(TestError::rig).map_or(Ok(report), Err)
}
