//! The symptoms of a finding, as reports and waivers name them.

use std::fmt;

use serde::{Deserialize, Serialize};

/// One way in which a defect shows. A waiver or a baseline that knows a defect by some does not excuse others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum SymptomKind {
    /// The wrong LEDs are lit, at once or after the next character.
    Leds,
    /// The light is wrong.
    Brightness,
    /// UART does not listen at the right rate.
    BaudRate,
    /// I2C does not answer at the right address.
    Address,
    /// The wrong bytes are read.
    Reply,
    /// A bus does not obey, and no setting explains it.
    Unresponsive,
    /// A bus obeys at no rate or address.
    DeadBus,
    /// The firmware has stopped.
    Hang,
    /// The chip has reset itself.
    Reset,
}

impl SymptomKind {
    pub(crate) const NAMES: [(Self, &str); 9] = [
        (Self::Leds, "leds"),
        (Self::Brightness, "brightness"),
        (Self::BaudRate, "baud-rate"),
        (Self::Address, "address"),
        (Self::Reply, "reply"),
        (Self::Unresponsive, "unresponsive"),
        (Self::DeadBus, "dead-bus"),
        (Self::Hang, "hang"),
        (Self::Reset, "reset"),
    ];

    /// Whether only a waiver that names it excuses it.
    pub(crate) fn is_grave(self) -> bool {
        self >= Self::DeadBus
    }
}

impl fmt::Display for SymptomKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(Self::NAMES[*self as usize].1)
    }
}
