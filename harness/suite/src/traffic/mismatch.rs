//! One place where the display and the model differ.

use std::rc::Rc;

use segcheck_face::Leds;
use segcheck_rig::Delivery;
use segcheck_spec::{Bus, Clause, Command, Expectation, Settings, State};

/// How they differ.
#[derive(Clone, Debug, PartialEq)]
pub enum Symptom {
    /// The wrong LEDs are lit.
    Leds {
        /// What the model shows.
        expected: Box<Expectation>,
        /// What was lit.
        lit: Leds,
        /// The LEDs that are wrong, or blink.
        wrong: Leds,
    },
    /// The wrong bytes were read.
    Reply {
        /// The model's reply, agreeing with `read` where any value would do.
        expected: Vec<u8>,
        /// The display's.
        read: Vec<u8>,
    },
    /// A transfer to its own address did not go through.
    Undelivered(Delivery),
    /// It acknowledged this address, which is not its own.
    Acknowledged(u8),
    /// It gave the wrong amount of light.
    Light {
        /// What it gave at this brightness, or at one that bounds it.
        expected: f32,
        /// What it gave now.
        measured: f32,
    },
}

/// A command that the display was sent. A power cycle is an empty one, on no bus.
#[derive(Debug)]
pub(super) struct Sent {
    pub event: usize,
    pub bus: Option<Bus>,
    pub command: Command,
    /// The model and the settings in force before it.
    pub before: State,
    pub settings: Settings,
}

#[derive(Clone, Debug)]
pub(super) struct Mismatch {
    /// The index of the event that showed it.
    pub event: usize,
    pub symptom: Symptom,
    /// Its clause, where the check itself names one.
    pub clause: Option<&'static Clause>,
    /// The commands that led up to it, from a blanking where there is one.
    pub history: Vec<Rc<Sent>>,
}
