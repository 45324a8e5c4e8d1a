//! What the tests and the benchmark share.

pub mod build;
pub mod images;
pub mod simavr;
pub mod traffic;

pub const CLOCK_HZ: f64 = 8e6;
