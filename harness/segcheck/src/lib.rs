//! Tests a serial seven-segment display, or a driver for one, from `cargo test`.

// The command compiles this module for itself, so that none of it has to be exported.
#[allow(dead_code, unused_imports, reason = "part of it serves the command alone")]
mod device;
