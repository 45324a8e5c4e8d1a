//! Port pins, and what either side can do to them.

use std::fmt;
use std::str::FromStr;

/// A port pin, written like `PB0`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pin(u8);

impl Pin {
    /// Bit `bit` of the port with the letter `port`, A to D.
    pub(crate) const fn new(port: char, bit: u8) -> Self {
        Self((port as u8 - b'A') * 8 + bit)
    }

    /// This pin's bit in a set of pins: port A is the lowest byte and port D the highest.
    pub const fn mask(self) -> u32 {
        1 << self.0
    }

    /// The pins of a set.
    pub fn all_in(pins: u32) -> impl Iterator<Item = Self> {
        (0..32).map(Self).filter(move |pin| pins & pin.mask() != 0)
    }
}

/// A name that is not that of a port pin.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{0}` is not a pin; pins are named PA0 to PD7")]
pub struct UnknownPin(String);

impl FromStr for Pin {
    type Err = UnknownPin;

    fn from_str(name: &str) -> Result<Self, UnknownPin> {
        match *name.trim().to_ascii_uppercase().as_bytes() {
            [b'P', port @ b'A'..=b'D', bit @ b'0'..=b'7'] => Ok(Self::new(port.into(), bit - b'0')),
            _ => Err(UnknownPin(name.to_owned())),
        }
    }
}

impl fmt::Display for Pin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "P{}{}", char::from(b'A' + self.0 / 8), self.0 % 8)
    }
}

impl fmt::Debug for Pin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// What the outside world does to a pin. Where it and the chip disagree, low wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Drive {
    /// Driven low.
    Low,
    /// Driven high.
    High,
    /// Left to an external pull-up resistor, as an idle I2C line is.
    PulledUp,
    /// Not connected: an input reads high through its own pull-up, and otherwise low.
    Released,
}

/// The pins that the chip drives, as sets of [`Pin::mask`] bits. An input is in neither set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outputs {
    /// The oscillator cycle from which this holds.
    pub cycle: u64,
    /// The pins driven high.
    pub high: u32,
    /// The pins driven low.
    pub low: u32,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pin_name_is_read_in_either_case_and_printed_in_capitals() {
        let pin: Pin = "pc5".parse().unwrap();
        assert_eq!((pin.to_string().as_str(), pin.mask()), ("PC5", 1 << 21));
    }

    #[test]
    fn other_names_are_refused() {
        for name in ["", "B0", "PB8", "PE0", "PB01", "PÄ"] {
            assert!(name.parse::<Pin>().is_err(), "{name}");
        }
    }
}
