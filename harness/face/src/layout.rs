//! Which LEDs a display has.

use serde::{Deserialize, Serialize};

use crate::{Led, Leds, MAX_DIGITS};

/// Which LEDs a display has, and where its colon and apostrophe sit. Every digit has a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Layout {
    /// The number of digits, from 1 to [`MAX_DIGITS`].
    pub digits: u8,
    /// How many digits stand to the left of the colon, if there is one.
    pub colon_after: Option<u8>,
    /// How many digits stand to the left of the apostrophe, if there is one.
    pub apostrophe_after: Option<u8>,
}

impl Layout {
    /// Four digits with a colon in the middle and an apostrophe before the last.
    pub const CLOCK: Self = Self { digits: 4, colon_after: Some(2), apostrophe_after: Some(3) };

    /// Digits and their points, with no colon or apostrophe.
    pub const fn plain(digits: u8) -> Self {
        Self { digits, colon_after: None, apostrophe_after: None }
    }

    /// Every LED that the display has.
    pub fn leds(self) -> Leds {
        Leds::from_digits(&[0xff; MAX_DIGITS][..usize::from(self.digits).min(MAX_DIGITS)])
            .with(Led::Colon, self.colon_after.is_some())
            .with(Led::Apostrophe, self.apostrophe_after.is_some())
    }

    /// The mask of each digit of `lit`, from the left.
    pub fn masks(self, lit: Leds) -> Vec<u8> {
        (0..usize::from(self.digits).min(MAX_DIGITS)).map(|position| lit.digit(position)).collect()
    }
}
