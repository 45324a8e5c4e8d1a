//! Tests of the real binary.

mod bad_input;
mod gate;
mod run;
mod send;
mod support;
