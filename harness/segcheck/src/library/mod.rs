//! The library. The crate's root lists what it exports.

pub mod buses;
#[cfg(feature = "conformance")]
pub mod conformance;
pub mod display;
mod failure;
pub mod limits;
mod model;
pub mod reading;
mod session;
pub mod setup;
mod start;
pub mod trouble;
mod turn;
