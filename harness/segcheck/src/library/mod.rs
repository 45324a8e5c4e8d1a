//! The library. The crate's root lists what it exports.

pub mod buses;
mod claim;
#[cfg(feature = "conformance")]
pub mod conformance;
pub mod display;
pub mod error;
pub mod limits;
mod message;
mod open_display;
pub mod reading;
pub mod setup;
mod start;
