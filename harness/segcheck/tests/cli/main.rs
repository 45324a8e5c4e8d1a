//! Tests of the real binary.

mod send;
mod support;
