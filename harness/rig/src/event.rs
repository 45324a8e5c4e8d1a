//! Traffic that has already happened, from a recording or any other source.

use std::time::Duration;

use crate::{Delivery, Light, Link, Reading};

/// One thing that was done to a display, or seen of it. Times count from when it was first given power.
#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    /// It began no sooner than this.
    pub start: Duration,
    /// It was over by this time.
    pub end: Duration,
    /// What it was.
    pub action: Action,
}

/// What happened in an [`Event`].
#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    /// One transfer to the display.
    Write {
        /// Its bus, at the rate that was on the wire.
        link: Link,
        /// Its bytes.
        bytes: Vec<u8>,
        /// The least idle time between them.
        gap: Duration,
        /// How it ended.
        delivery: Delivery,
    },
    /// One transfer from the display.
    Read {
        /// Its bus.
        link: Link,
        /// What came back.
        bytes: Vec<u8>,
        /// How it ended.
        delivery: Delivery,
    },
    /// Power was cut, and was back at the end.
    PowerCycle,
    /// A look, and its reading, unless the camera could not decide every LED.
    Look(Option<Reading>),
    /// A measurement of light.
    Measure(Box<Light>),
    /// Something reached the display, and nobody knows what.
    Disturbance,
}
