//! The result of reading one picture.

use std::sync::OnceLock;

use segcheck_face::{Layout, Led, Leds, segment_mask, spell};

use crate::geometry::BARS;
use crate::{Geometry, State};

/// What one picture shows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PhotoReading {
    /// Where the LEDs were looked for.
    pub geometry: Geometry,
    /// The LEDs that are clearly lit.
    pub lit: Leds,
    /// The LEDs that are neither clearly lit nor clearly dark.
    pub unsure: Leds,
    /// Why the reading as a whole may be wrong.
    pub doubt: Option<Doubt>,
    /// How many digits stand to the left of each lit colon. A layout has one, but a clock may have two.
    pub(super) colons_after: Vec<u8>,
    /// Whether the light has a colour of its own, which print and unlit plastic do not.
    pub(super) is_coloured: bool,
    /// The bars that stand out at all. They are slow to find and often asked for.
    pub(super) bars_seen: OnceLock<Leds>,
}

/// Why a reading may be wrong even where each LED seems clear.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Doubt {
    /// The fit is wrong, or something shines on the face.
    #[error("there is light between the segments")]
    StrayLight,
    /// The number of digits is too small, or the corners are misplaced.
    #[error("there seem to be more digits beside those that were read")]
    MoreDigits,
    /// Two fits explain the picture equally well.
    #[error("the digits could be placed in another way that reads differently")]
    Ambiguous,
    /// Pale segments that are all alike may be white LEDs or unlit ones.
    #[error("the segments could be lit, or unlit and catching the room's light")]
    MaybeUnlit,
    /// What was found has too little of a display about it.
    #[error("what was found may not be a display")]
    NoDisplay,
}

impl PhotoReading {
    pub(super) fn blank(geometry: Geometry) -> Self {
        Self {
            geometry,
            lit: Leds::NONE,
            unsure: Leds::NONE,
            doubt: None,
            colons_after: Vec::new(),
            is_coloured: false,
            bars_seen: OnceLock::new(),
        }
    }

    /// Whether any of the reading may be wrong.
    pub fn is_unsure(&self) -> bool {
        self.doubt.is_some() || !self.unsure.is_empty()
    }

    /// What is clearly lit, as [`spell`] writes it, except that a `b` within a number is a 6.
    pub fn text(&self) -> String {
        let layout = self.geometry.layout();
        let digit = |(after, mask): (u8, u8)| {
            let alone = Layout {
                digits: 1,
                colon_after: self.colons_after.contains(&after).then_some(1),
                apostrophe_after: (layout.apostrophe_after == Some(after)).then_some(1),
            };
            spell(alone, self.lit.with_digit(0, mask))
        };
        let masks = layout.masks(self.lit);
        let text: String = (1..).zip(masks.iter().copied()).map(digit).collect();
        if has_tailless_sixes(&text, &masks) { text.replace('b', "6") } else { text }
    }

    pub(super) fn is_characters(&self) -> bool {
        !self.text().contains('#')
    }

    /// Whether it spells characters that could not be parts of eights by chance: two of four bars or more.
    pub(super) fn is_legend(&self) -> bool {
        let is_telling = |&position: &u8| (4..BARS.len()).contains(&self.bars_of(position).len());
        self.is_characters() && (0..self.geometry.layout().digits).filter(is_telling).count() >= 2
    }

    /// Whether it has LEDs that are surely LEDs, however well they were read.
    pub(super) fn shows_leds(&self) -> bool {
        !self.lit.is_empty() && !matches!(self.doubt, Some(Doubt::NoDisplay | Doubt::MaybeUnlit))
    }

    /// Whether there is LED light that it does not account for.
    pub(super) fn leaves_light(&self) -> bool {
        matches!(self.doubt, Some(Doubt::StrayLight | Doubt::MoreDigits))
    }

    pub(super) fn lit_bars(&self) -> usize {
        let bars = self.geometry.shape.bars();
        bars.filter(|&(position, bar)| self.lit.contains(Led::Digit(position, bar))).count()
    }

    /// Whether the same LEDs are lit, blank digits at either end aside.
    pub(super) fn says_the_same(&self, other: &Self) -> bool {
        let masks = |reading: &Self| {
            reading.geometry.layout().masks(reading.lit).into_iter().filter(|&mask| mask != 0)
        };
        self.text().trim_matches('_') == other.text().trim_matches('_') && masks(self).eq(masks(other))
    }

    /// The lit bars of one digit.
    pub(super) fn bars_of(&self, position: u8) -> Leds {
        BARS.into_iter().map(|bar| Led::Digit(position, bar)).filter(|&led| self.lit.contains(led)).collect()
    }

    pub(super) fn doubt_leds(&mut self, leds: Leds) {
        self.unsure |= leds;
        self.lit = self.lit - leds;
    }

    pub(super) fn record(&mut self, led: Led, state: State) {
        match state {
            State::Lit => self.lit |= led.into(),
            State::Unsure => self.unsure |= led.into(),
            State::Dark => {}
        }
    }
}

/// Some displays draw 6 and 9 without their tails, and that 6 is the shape of a `b`. It is a 6 among
/// numerals that have no tails, if a point, a colon or such a 9 shows that they are not hexadecimal.
fn has_tailless_sixes(text: &str, masks: &[u8]) -> bool {
    let has = |segments: &str| masks.iter().any(|mask| mask & 0x7f == segment_mask(segments));
    let is_number = text.chars().all(|c| c.is_ascii_digit() || "b_-.:".contains(c))
        && text.chars().any(|c| c.is_ascii_digit());
    is_number && !has("ACDEFG") && !has("ABCDFG") && (text.contains(['.', ':']) || has("ABCFG"))
}
