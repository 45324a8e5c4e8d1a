//! How far one bus can be pushed.

mod figure;
mod snapshot;

use std::ops::RangeInclusive;

use segcheck_spec::{Bus, common};

use super::claim::run_suite;
use super::error::{TestError, require_bus};
use crate::device::Device;
use figure::{Figure, Name};

/// The limits of one bus, from [`Setup::limits`](crate::Setup::limits).
///
/// Each is a rate that was really on the wire and worked in every trial. It is `None` if it was not measured:
/// hardware takes a sample of the emulator's sweeps. Where a sweep reached the rig's ceiling the true limit
/// may lie beyond it, and the printed form says so.
#[derive(Clone, Debug)]
pub struct Limits {
    spec: String,
    is_emulated: bool,
    figures: Vec<Figure>,
}

impl Limits {
    pub(super) fn measure(device: &Device, bus: Bus) -> Result<Self, TestError> {
        let (spec, specified) = (device.protocol.spec.id, &device.protocol.spec.buses);
        require_bus(bus, spec, specified, specified)?;
        let report = run_suite(device, |options| (options.bus, options.cases) = (Some(bus), false))?;
        require_bus(bus, spec, specified, &report.rig.abilities.buses)?;
        let figures = figure::of_bus(&report.limits, bus);
        let broken = report
            .findings
            .iter()
            .find(|finding| finding.clause == common::works(bus).id || figures.is_empty());
        match broken {
            Some(finding) => Err(TestError::Failure(format!(
                "{bus} has no limits to measure\n{}",
                report.finding_text(finding)
            ))),
            None if figures.is_empty() => Err(TestError::rig(format!(
                "no limit of {bus} can be measured ({})",
                report.limits.not_measured.join("; ")
            ))),
            None => Ok(Self { spec: spec.into(), is_emulated: report.rig.emulated, figures }),
        }
    }

    /// The senders' baud rates that a display set to `nominal` understands. `None` also if there are none.
    pub fn baud_window(&self, nominal: u32) -> Option<RangeInclusive<u32>> {
        let [slowest, fastest] =
            [Name::SlowestSender, Name::FastestSender].map(|name| self.get(name(nominal)));
        Some(slowest?..=fastest?).filter(|window| *window.end() > 0)
    }

    /// The highest SPI clock for a burst of 4, 16 or 64 bytes, with 0, 5, 20 or 100 µs between them.
    pub fn spi_hz(&self, burst_bytes: u32, gap_us: u32) -> Option<u32> {
        self.get(Name::SpiClock { burst_bytes, gap_us })
    }

    /// The highest I2C clock, for a master that honours clock stretching.
    pub fn i2c_hz(&self) -> Option<u32> {
        self.get(Name::I2cClock { mishandles_stretching: false })
    }

    /// The most characters a second that a long stream can carry with none lost.
    pub fn bytes_per_second(&self) -> Option<u32> {
        self.get(Name::ByteRate)
    }

    fn get(&self, name: Name) -> Option<u32> {
        self.figures.iter().find(|figure| figure.name == name).map(|figure| figure.value)
    }
}
