//! The report of a run: its data, its renderers, waivers, and the comparison of two reports.
//!
//! The suite fills in a [`Report`]. [`Report::judge`] holds it to a [`Gate`] and sets the verdict, and a
//! [`Folder`] writes it in every format. [`Diff`] compares two of them.

mod data;
mod diff;
mod folder;
mod judge;
mod limits;
mod margins;
mod render;
mod triggers;
mod waivers;

pub use chrono::NaiveDate as Date;
pub use data::{
    ClauseResult, Evidence, Finding, Observation, Profile, Report, Shard, Shown, Status, Verdict,
};
pub use diff::{Change, Diff, FindingChange};
pub use folder::Folder;
pub use judge::{Gate, Judgement, WaiverOutcome, WaiverUse};
pub use limits::{BaudWindow, BrightnessPoint, ByteRate, I2cLimit, Limits, SpiLimit, Timings, TransferLimit};
pub use margins::LimitChange;
pub use waivers::{Waiver, Waivers};
