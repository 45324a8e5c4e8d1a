//! Runs Debian's simavr in a separate process, through `simavr_driver.c`.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::time::Duration;

use segcheck_avr::Firmware;

use super::build::run;

static DRIVER: LazyLock<PathBuf> = LazyLock::new(|| {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/emulator/support/simavr_driver.c");
    let driver = Path::new(env!("CARGO_TARGET_TMPDIR")).join("simavr_driver");
    run(Command::new("cc").args(["-O2", "-Wall", "-Werror", "-o"]).arg(&driver).arg(source).arg("-lsimavr"));
    driver
});

/// What simavr is to do.
pub struct Job<'a> {
    pub firmware: &'a Firmware,
    pub cycles: u64,
    /// The state is taken before the first instruction that starts at or after each multiple of this.
    pub state_every_cycles: u64,
    /// Bytes for the UART, sent over and over, and the cycles from one to the next.
    pub uart: (&'a [u8], u64),
}

pub struct Outcome {
    /// The records that the driver describes, back to back.
    pub states: Vec<u8>,
    #[allow(dead_code, reason = "only the benchmark reads it")]
    pub cpu_time: Duration,
}

impl Job<'_> {
    pub fn run(&self) -> Outcome {
        let folder = tempfile::tempdir().unwrap();
        let (flash, results) = (folder.path().join("flash"), folder.path().join("results"));
        std::fs::write(&flash, self.firmware.flash()).unwrap();
        let numbers = [self.cycles, self.state_every_cycles, self.uart.1];
        let numbers = numbers.into_iter().chain(self.uart.0.iter().map(|&byte| byte.into()));
        let arguments = numbers.map(|number| number.to_string());
        run(Command::new(&*DRIVER).arg(self.firmware.chip().name).arg(flash).arg(&results).args(arguments));
        let mut states = std::fs::read(results).unwrap();
        let nanoseconds = states.split_off(states.len() - 8).try_into().unwrap();
        Outcome { states, cpu_time: Duration::from_nanos(u64::from_le_bytes(nanoseconds)) }
    }
}
