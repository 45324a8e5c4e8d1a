//! The report of a run: its data, its renderers, waivers, and the comparison of two reports.

mod data;
mod limits;

pub use data::{
    ClauseResult, Evidence, Finding, Observation, Profile, Report, Shard, Shown, Status, Verdict,
};
pub use limits::{BaudWindow, BrightnessPoint, ByteRate, I2cLimit, Limits, SpiLimit, Timings};
