//! A set of LEDs.

use std::fmt;
use std::ops::{BitAnd, BitOr, BitOrAssign, BitXor, Sub};

use serde::{Deserialize, Serialize};

use crate::Led;

/// A set of LEDs, such as those that are lit. It is stored in hex, since JSON has no numbers so wide.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Leds(u128);

impl From<Leds> for String {
    fn from(leds: Leds) -> Self {
        format!("{:x}", leds.0)
    }
}

impl TryFrom<String> for Leds {
    type Error = std::num::ParseIntError;

    fn try_from(hex: String) -> Result<Self, Self::Error> {
        Ok(Self(u128::from_str_radix(&hex, 16)? & ((1 << Led::COUNT) - 1)))
    }
}

impl Leds {
    /// The empty set.
    pub const NONE: Self = Self(0);

    /// The set with these masks from the left: bit 0 is segment A, bit 7 the point.
    pub fn from_digits(masks: &[u8]) -> Self {
        masks.iter().enumerate().fold(Self::NONE, |leds, (position, &mask)| leds.with_digit(position, mask))
    }

    /// The mask of the digit at `position`.
    pub const fn digit(self, position: usize) -> u8 {
        (self.0 >> (position * 8)) as u8
    }

    /// This set with the digit at `position` replaced by `mask`.
    #[must_use]
    pub const fn with_digit(self, position: usize, mask: u8) -> Self {
        Self(self.0 & !(0xff << (position * 8)) | (mask as u128) << (position * 8))
    }

    /// This set with `led` put in or taken out.
    #[must_use]
    pub const fn with(self, led: Led, present: bool) -> Self {
        Self(self.0 & !(1 << led.index()) | (present as u128) << led.index())
    }

    /// Whether `led` is in the set.
    pub const fn contains(self, led: Led) -> bool {
        self.0 >> led.index() & 1 != 0
    }

    /// Whether the set has no LED.
    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// How many LEDs the set has.
    pub const fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    /// The LEDs in the order of [`Led::index`].
    pub fn iter(self) -> impl Iterator<Item = Led> + Clone {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let index = (rest != 0).then(|| rest.trailing_zeros())?;
            rest &= rest - 1;
            Some(Led::from_index(index as usize))
        })
    }
}

impl From<Led> for Leds {
    fn from(led: Led) -> Self {
        Self::NONE.with(led, true)
    }
}

impl FromIterator<Led> for Leds {
    fn from_iter<I: IntoIterator<Item = Led>>(leds: I) -> Self {
        leds.into_iter().fold(Self::NONE, |set, led| set.with(led, true))
    }
}

impl BitOr for Leds {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Leds {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl BitAnd for Leds {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitXor for Leds {
    type Output = Self;
    fn bitxor(self, other: Self) -> Self {
        Self(self.0 ^ other.0)
    }
}

impl Sub for Leds {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl fmt::Debug for Leds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter().map(|led| led.to_string())).finish()
    }
}
