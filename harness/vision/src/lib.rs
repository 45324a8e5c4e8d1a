//! Reads the LEDs of a seven-segment display from pictures.

pub mod reader;
