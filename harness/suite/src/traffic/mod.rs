//! Judges traffic that has already happened: each look and reply against what the model says of the bytes before it.
//! It is pure. Timed [`Event`](segcheck_rig::Event)s go in, and typed results come out.
//!
//! A display is blamed only for traffic that its specification promises, from a state that is known:
//!
//! - `pace` says which transfers, power cuts and looks are promised.
//! - `knowledge` follows the model. After any other traffic it trusts nothing until a look has borne it out.
//! - `judge` compares, and gives each `mismatch`. `light` and `rates` do the same for brightness and baud rates.
//! - `cause` sorts the mismatches into defects, and `steps` says how to see one again.

mod cause;
mod judge;
mod knowledge;
mod light;
mod mismatch;
mod pace;
mod rates;
mod steps;
#[cfg(test)]
mod tests;

pub use cause::Defect;
pub use judge::{Assessment, Conditions, assess};
pub use mismatch::Symptom;
