//! Tests of the real binary.

mod bad_input;
mod emulate;
mod gate;
mod manual;
mod read;
mod run;
mod send;
#[cfg(target_os = "linux")]
mod station;
mod support;
