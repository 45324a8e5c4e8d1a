//! Tests of the real binary.

mod bad_input;
mod gate;
mod read;
mod run;
mod send;
mod support;
