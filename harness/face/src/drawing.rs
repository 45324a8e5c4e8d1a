//! Lit LEDs as three lines of ASCII.

use crate::{Layout, Led, Leds, Segment};

/// Draws what is lit as three lines of equal width. LEDs in `unknown` are drawn as `?`.
pub fn draw(layout: Layout, lit: Leds, unknown: Leds) -> [String; 3] {
    let stroke = |led: Led, shape: char| match (unknown.contains(led), lit.contains(led)) {
        (true, _) => '?',
        (false, true) => shape,
        (false, false) => ' ',
    };
    let mut lines = [const { String::new() }; 3];
    for position in 0..layout.digits {
        let segment = |segment: Segment, shape: char| stroke(Led::Digit(position, segment), shape);
        let mark = |after: Option<u8>, led: Led, shape: char| match after == Some(position + 1) {
            true => stroke(led, shape),
            false => ' ',
        };
        let apostrophe = mark(layout.apostrophe_after, Led::Apostrophe, '\'');
        let colon = mark(layout.colon_after, Led::Colon, ':');
        let point = segment(Segment::Point, '.');
        lines[0].extend([' ', segment(Segment::A, '_'), ' ', apostrophe]);
        lines[1].extend([
            segment(Segment::F, '|'),
            segment(Segment::G, '_'),
            segment(Segment::B, '|'),
            colon,
        ]);
        lines[2].extend([
            segment(Segment::E, '|'),
            segment(Segment::D, '_'),
            segment(Segment::C, '|'),
            point,
        ]);
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_digits_marks_and_unknown_leds() {
        let lit = Leds::from_digits(&[0x06, 0xdb, 0x4f]).with(Led::Colon, true).with(Led::Apostrophe, true);
        let unknown = Leds::NONE.with_digit(3, 0x41);
        assert_eq!(
            draw(Layout::CLOCK, lit, unknown),
            ["     _   _ ' ?  ", "  |  _|: _|  ?  ", "  | |_ . _|     "]
        );
    }
}
