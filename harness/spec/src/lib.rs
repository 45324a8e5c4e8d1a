//! What each display's specification says: its clauses, and a golden model that predicts what the display
//! shows after any commands. Pure: no I/O and no clock.
//!
//! A protocol is one module that implements [`Protocol`], and one line in [`protocol`].

mod bus;
mod clause;
pub mod common;
mod expectation;
mod glyphs;
mod protocol;
mod s7s;
mod sparkfun;
mod state;

use segcheck_face::Layout;

pub use bus::Bus;
pub use clause::{Clause, Level};
pub use expectation::{Cell, Expectation, Mark};
pub use protocol::{Aspect, BaudRate, Command, Dialect, Example, Family, Parameters, Protocol, Ruling};
pub use state::{Settings, State};

/// The id of every protocol.
pub const PROTOCOL_IDS: [&str; 1] = ["s7s"];

/// The protocol with this id, on a display with these LEDs.
pub fn protocol(id: &str, layout: Layout, _parameters: &Parameters) -> Result<Box<dyn Protocol>, String> {
    match id {
        "s7s" => s7s::S7s::on(layout),
        _ => Err(format!("there is no specification `{id}`; there are {}", PROTOCOL_IDS.join(", "))),
    }
}
