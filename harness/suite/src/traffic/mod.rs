//! Judges traffic that has already happened: each look and reply against what the model says of the bytes before it.
//! It is pure. Timed [`Event`](segcheck_rig::Event)s go in, and typed results come out.
//!
//! A display is blamed only for traffic that its specification promises, from a state that is known:
//!
//! - `timeline` says which transfers, power cuts and looks are promised.
//! - `belief` follows the model. After any other traffic it trusts nothing until a look has borne it out.
//! - `judge` compares, and gives each `deviation`. `light` and `rates` do the same for brightness and baud rates.
//! - `cause` sorts the deviations by clause, and `steps` says how to see one again.

mod belief;
mod cause;
mod deviation;
mod judge;
mod light;
mod questions;
mod rates;
mod steps;
#[cfg(test)]
mod tests;
mod timeline;

pub use cause::Cause;
pub use judge::{Assessment, Conditions, assess};
