//! The hardware rig: a Raspberry Pi or another Linux machine drives a real display while a camera reads it.
//!
//! A [`Setup`] is a validated rig file, and touches no hardware until it is asked to [`open`](Setup::open),
//! [`examine`](Setup::examine) or [`calibrate`](Setup::calibrate) the bench. On other systems those three
//! report that the rig is unsupported.

// Rig files are read and validated everywhere, but only Linux acts on them.
#![cfg_attr(not(target_os = "linux"), allow(dead_code))]

#[cfg_attr(not(target_os = "linux"), path = "unsupported.rs")]
mod bench;
mod calibrated;
mod checklist;
mod divider;
mod file;
mod setup;

pub use bench::catch_signals;
pub use calibrated::Calibrated;
pub use checklist::{Check, Checklist, Severity};
pub use setup::Setup;
