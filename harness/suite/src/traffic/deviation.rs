//! One place where the display and the model differ.

use std::rc::Rc;

use segcheck_driver::Mismatch;
use segcheck_face::Leds;
use segcheck_rig::Reading;
use segcheck_spec::{Bus, Clause, Command, Expectation, Settings, State};

/// A command that the display was sent. A power cycle is an empty one, on no bus.
#[derive(Debug)]
pub(super) struct SentCommand {
    pub event: usize,
    pub bus: Option<Bus>,
    pub command: Command,
    /// The model and the settings in force before it.
    pub before: State,
    pub settings: Settings,
}

#[derive(Clone, Debug)]
pub(super) struct Deviation {
    /// The index of the event that showed it.
    pub event: usize,
    pub mismatch: Mismatch,
    /// Its clause, where the check itself names one.
    pub clause: Option<&'static Clause>,
    /// The commands that led up to it, from a blanking where there is one.
    pub history: Vec<Rc<SentCommand>>,
}

/// A `reading` whose LEDs `wrong` are not as `expected`.
pub(super) fn wrong_look(expected: &Expectation, reading: Reading, wrong: Leds) -> Mismatch {
    let (unspecified, blinks) = (expected.unspecified_leds(), !(reading.changing & wrong).is_empty());
    Mismatch::Leds { expected: expected.lit(), unspecified, lit: reading.lit, wrong, blinks }
}
