//! Tests of the whole emulator, through its public interface.

mod against_simavr;
mod firmware_files;
mod fuzz;
mod halts;
mod peripherals;
mod random_program;
mod repeating_program;
mod shortcuts;
mod support;
mod watch;
