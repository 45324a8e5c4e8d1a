//! A display's face as SVG shapes.

use segcheck_face::{Layout, Led, Segment, spell};
use serde::Serialize;

use crate::Shown;

/// From one digit to the next.
const PITCH: u32 = 52;

#[derive(Serialize)]
pub(super) struct Face {
    width: u32,
    /// For a reader who cannot see the picture.
    text: String,
    leds: Vec<Stroke>,
}

/// One LED, as a line with round ends.
#[derive(Serialize)]
struct Stroke {
    left: u32,
    path: &'static str,
    /// "lit", "dark" or "either".
    state: &'static str,
    differs: bool,
}

/// The face that `shown` describes, with the LEDs marked in which `other` differs from it.
pub(super) fn face(layout: Layout, shown: &Shown, other: &Shown) -> Option<Face> {
    let (lit, open) = shown.leds(layout)?;
    let differing = other.leds(layout).map(|(other_lit, other_open)| (lit ^ other_lit) - open - other_open);
    let stroke = |led| {
        let (position, path) = shape(layout, led);
        let state = match (open.contains(led), lit.contains(led)) {
            (true, _) => "either",
            (false, true) => "lit",
            (false, false) => "dark",
        };
        let differs = differing.is_some_and(|leds| leds.contains(led));
        Stroke { left: u32::from(position) * PITCH, path, state, differs }
    };
    let leds = layout.leds().iter().map(stroke).collect();
    Some(Face { width: u32::from(layout.digits) * PITCH + 20, text: spell(layout, lit), leds })
}

/// The digit that an LED is placed from, and its path in a digit 28 wide and 56 high.
fn shape(layout: Layout, led: Led) -> (u8, &'static str) {
    let before = |digits: Option<u8>| digits.unwrap_or(1).saturating_sub(1);
    match led {
        Led::Digit(position, Segment::A) => (position, "M6 0h16"),
        Led::Digit(position, Segment::B) => (position, "M28 5v18"),
        Led::Digit(position, Segment::C) => (position, "M28 33v18"),
        Led::Digit(position, Segment::D) => (position, "M6 56h16"),
        Led::Digit(position, Segment::E) => (position, "M0 33v18"),
        Led::Digit(position, Segment::F) => (position, "M0 5v18"),
        Led::Digit(position, Segment::G) => (position, "M6 28h16"),
        Led::Digit(position, Segment::Point) => (position, "M38 56h.1"),
        Led::Colon => (before(layout.colon_after), "M40 17h.1M40 39h.1"),
        Led::Apostrophe => (before(layout.apostrophe_after), "M40 0h.1"),
    }
}
