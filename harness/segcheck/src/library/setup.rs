//! The choice of display.

use std::path::PathBuf;

use segcheck_report::{Profile, Report};
use segcheck_spec::Bus;
use segcheck_suite::Options;

use super::display::Display;
use super::limits::Limits;
use super::start::start;
use super::trouble::{Trouble, or_end_test};
use super::turn::Turn;
use crate::device::{Choice, Device};

/// Which display to test: a specification, and optionally a firmware, a board and a rig.
///
/// Cargo runs a test in its package's folder, so relative paths start there.
///
/// ```
/// let display = segcheck::Setup::new("s7s").board("opensegment").open();
/// display.assert_shows("____");
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Setup(Choice);

impl Setup {
    /// A display that follows `spec`: `s7s`, `s7s-2010`, `twidisplay` or `i2c-7seg`.
    pub fn new(spec: &str) -> Self {
        Self(Choice { spec: Some(spec.into()), ..Choice::default() })
    }

    /// Runs this Intel HEX or ELF image. On hardware it is flashed each time the display is opened.
    ///
    /// Without it the emulator runs the reference firmware, and hardware whatever is on the board.
    pub fn firmware(mut self, path: impl Into<PathBuf>) -> Self {
        self.0.firmware = Some(path.into());
        self
    }

    /// Uses a built-in board or a board file, in place of the board named like the specification.
    pub fn board(mut self, name_or_path: impl Into<PathBuf>) -> Self {
        self.0.board = Some(name_or_path.into());
        self
    }

    /// Uses a built-in rig or a rig file, whatever `SEGCHECK_RIG` says.
    ///
    /// With neither, the display is emulated and its LEDs are read at the chip's pins. The rig `emulator`
    /// reads them through an emulated camera, which is slower.
    pub fn rig(mut self, name_or_path: impl Into<PathBuf>) -> Self {
        self.0.rig = Some(name_or_path.into());
        self
    }

    /// Damages the display, as `segcheck --fault` does: `open:2B` or `no-i2c`, say. Only an emulator can.
    pub fn fault(mut self, fault: &str) -> Self {
        self.0.faults.push(fault.into());
        self
    }

    /// The display, booted, blank and at factory settings. On hardware this waits until the bench is free.
    ///
    /// # Panics
    ///
    /// If a name or a file is wrong, or the display cannot be made blank.
    #[track_caller]
    pub fn open(&self) -> Display {
        Display::from_session(or_end_test(self.device().and_then(|device| start(&device))))
    }

    /// Measures how far `bus` can be pushed. It takes the bench for itself, so drop any open display first.
    ///
    /// # Panics
    ///
    /// If a name or a file is wrong, or the display does not obey on `bus`.
    #[track_caller]
    pub fn limits(&self, bus: Bus) -> Limits {
        or_end_test(self.device().and_then(|device| Limits::measure(&device, bus)))
    }

    pub(super) fn device(&self) -> Result<Device, Trouble> {
        Ok(self.0.clone().reading_pins_by_default().resolve()?)
    }
}

/// Runs the suite in the rig's usual profile. `narrow` says which part of it.
pub(super) fn run_suite(device: &Device, narrow: impl FnOnce(&mut Options)) -> Result<Report, Trouble> {
    let profile = if device.rig.is_emulated() { Profile::Full } else { Profile::Bench };
    let mut options = Options::new(&device.board.id, profile, device.board.deadlines);
    narrow(&mut options);
    let (_turn, rig) = Turn::take(device)?;
    let (report, _) = segcheck_suite::run(rig, device.protocol.clone(), &options);
    report.error.as_ref().map(Trouble::rig).map_or(Ok(report), Err)
}

/// Refuses a bus that is not there: the test's mistake if the specification lacks it, and else the rig's.
pub(super) fn require_bus(bus: Bus, spec: &str, specified: &[Bus], wired: &[Bus]) -> Result<(), Trouble> {
    match (specified.contains(&bus), wired.contains(&bus)) {
        (false, _) => Err(Trouble::Usage(format!("the specification {spec} has no {bus}"))),
        (true, false) => Err(Trouble::rig(format!("this rig has no {bus}"))),
        (true, true) => Ok(()),
    }
}
