//! Settles what the lit bars leave open about where a display is, by its unlit segments.

use super::sample::Sampler;
use super::{Doubt, PhotoReading, leds};
use crate::colour::Colour;
use crate::fit::{DARKEST_WHITE, Pyramid};
use crate::geometry::{BARS_A_DIGIT, Bar, Point, Projection};
use crate::stats::median;
use crate::vector::Vector;

/// So many bars do not fall into place by chance.
const MANY_BARS: usize = 6;
/// A lone stroke any thicker than this may as well be one bar of a digit twice the size.
const THICKEST_LONE_STROKE: f32 = 0.18;
/// What is brighter than the face by this share of the picture's white is something else.
const OFF_THE_FACE: f32 = 0.2;
/// A display's face has less than this share of the light of its LEDs, or of a lit scene.
const DARK_FACE: f32 = 0.5;
/// Places on the face that are nearer than this differ only by rounding.
const SAME_PLACE: f32 = 0.01;

/// Places a display that was found by search, and doubts it if it may be something else.
pub(super) fn place(pyramid: &Pyramid, reading: PhotoReading) -> PhotoReading {
    let mut reading = place_blanks(pyramid, place_within_digits(pyramid, reading));
    reading.doubt = reading.doubt.or_else(|| doubt(pyramid, &reading));
    reading
}

/// Whether a blank display can be told from a covered lens: its unlit eights show, or it is a dark
/// face in a lit scene.
pub(super) fn is_in_view(pyramid: &Pyramid, reading: &PhotoReading) -> bool {
    blanks_seen(pyramid, reading) > 0
        || pyramid.white > DARKEST_WHITE && face_light(pyramid, reading) < DARK_FACE * pyramid.white
}

/// Bars that fill only one half of the digits would fit another half as well: `°` is a raised `o`.
/// Unlit segments decide, by two or a fifth of them, and failing that, which reading is made of characters.
fn place_within_digits(pyramid: &Pyramid, reading: PhotoReading) -> PhotoReading {
    let moved = |by| leds::read(pyramid, reading.geometry.changed(Projection::shift(by)));
    let mut placings: Vec<_> = shifts_within_digits(&reading).into_iter().map(moved).collect();
    placings.retain(|other| !other.is_unsure() && other.lit_bars().count() == reading.lit_bars().count());
    if placings.is_empty() {
        return reading;
    }
    placings.push(reading);
    let seen = |placing: &PhotoReading| placing.unlit_seen(pyramid).count();
    let most_seen = placings.iter().map(seen).max().unwrap_or(0);
    placings.retain(|placing| seen(placing) + 2.max(most_seen / 5) > most_seen);
    if placings.iter().any(PhotoReading::is_characters) {
        placings.retain(PhotoReading::is_characters);
    }
    let mut chosen = placings.pop().expect("the best placing is kept");
    chosen.doubt = chosen.doubt.or((!placings.is_empty()).then_some(Doubt::Ambiguous));
    chosen
}

/// Puts the blank digits on the side where unlit segments show. If none do they go on the left, as
/// they do before a number.
fn place_blanks(pyramid: &Pyramid, reading: PhotoReading) -> PhotoReading {
    let Some([first, last]) = reading.outer_lit_digits() else { return reading };
    let shifts = (last + 1) as i8 - reading.geometry.layout().digits as i8..=first as i8;
    let readings = shifts.map(|shift| match shift {
        0 => reading.clone(),
        _ => leds::read(pyramid, reading.geometry.shifted(shift)),
    });
    let may_be_misread = reading.is_unsure() || overhangs(pyramid, &reading);
    let agrees = |other: &PhotoReading| may_be_misread || other.says_the_same(&reading);
    let merit = |other: &PhotoReading| {
        let is_inside = other.geometry.corners().into_iter().all(|corner| pyramid.holds(corner));
        (!overhangs(pyramid, other), !other.is_unsure(), blanks_seen(pyramid, other), is_inside)
    };
    readings.filter(agrees).rev().max_by_key(merit).expect("a reading agrees with itself")
}

/// Clutter can match a few bars, but not on a dark face, and not among unlit eights. Print can
/// match many, but it has no colour and seldom spells anything. And a few bars
/// that spell nothing fit digits of other sizes too.
fn doubt(pyramid: &Pyramid, reading: &PhotoReading) -> Option<Doubt> {
    let (geometry, lit_bars) = (&reading.geometry, reading.lit_bars().count());
    let (digits, blanks_seen) = (usize::from(geometry.layout().digits), blanks_seen(pyramid, reading));
    let lights = reading.lit.iter().map(|led| Colour::at(pyramid.picture, geometry.centre(led)).light());
    let Some(lit) = median(lights) else { return (blanks_seen < digits).then_some(Doubt::NoDisplay) };
    if overhangs(pyramid, reading) {
        return Some(Doubt::NoDisplay);
    }
    let unlit_seen = reading.unlit_seen(pyramid).count();
    // The less is lit, the more of the rest must show.
    if unlit_seen >= 2 && BARS_A_DIGIT * digits - lit_bars - unlit_seen < lit_bars.min(1 + unlit_seen / 4) {
        return None;
    }
    let is_on_a_face = face_light(pyramid, reading) < DARK_FACE * lit || blanks_seen > 0;
    let signs = [is_on_a_face, reading.is_coloured, reading.is_characters()];
    let is_display = match signs.into_iter().filter(|&sign| sign).count() {
        _ if lit_bars < MANY_BARS => is_on_a_face && reading.is_coloured,
        1 => is_on_a_face && lit_bars >= 2 * MANY_BARS,
        count => count >= 2,
    };
    let has_no_scale = lit_bars <= 2 && geometry.shape.stroke > THICKEST_LONE_STROKE;
    let is_loose = lit_bars == 1 || has_no_scale || (lit_bars < MANY_BARS && !reading.is_characters());
    if is_display { is_loose.then_some(Doubt::Ambiguous) } else { Some(Doubt::NoDisplay) }
}

/// Whether the loops of a blank digit at either end lie on something brighter than the face, such as the bezel.
/// Glare brightens the face too, so a digit whose unlit bars show is let be.
fn overhangs(pyramid: &Pyramid, reading: &PhotoReading) -> bool {
    let Some([first, last]) = reading.outer_lit_digits() else { return false };
    let loops = |at| Sampler { picture: pyramid.picture, geometry: &reading.geometry }.about_digit(at, 0.25);
    let lit = (first..=last).filter(|&at| !reading.is_blank(at));
    let bare = lit.flat_map(loops).fold(Vector([1.0; 3]), Colour::min);
    let is_off = |&colour: &Colour| (colour - bare).strongest() > OFF_THE_FACE * pyramid.white;
    let mut ends = (0..first).chain(last + 1..reading.geometry.layout().digits);
    ends.any(|at| loops(at).iter().all(is_off) && !shows_unlit_bars(pyramid, reading, at))
}

fn shows_unlit_bars(pyramid: &Pyramid, reading: &PhotoReading, position: u8) -> bool {
    2 * reading.unlit_seen(pyramid).filter(|bar| bar.0 == position).count() > BARS_A_DIGIT
}

fn blanks_seen(pyramid: &Pyramid, reading: &PhotoReading) -> usize {
    let blanks = (0..reading.geometry.layout().digits).filter(|&at| reading.is_blank(at));
    blanks.filter(|&at| shows_unlit_bars(pyramid, reading, at)).count()
}

/// The darker half of the face, since glow and the bezel brighten much of it.
fn face_light(pyramid: &Pyramid, reading: &PhotoReading) -> f32 {
    let lights = reading.geometry.background().map(|quad| Colour::at(pyramid.picture, quad[0]).light());
    let middle = median(lights.clone()).unwrap_or(0.0);
    median(lights.filter(|&light| light <= middle)).unwrap_or(0.0)
}

/// The moves of the face, other than by whole digits, after which every lit bar still lies on a bar.
fn shifts_within_digits(reading: &PhotoReading) -> Vec<Point> {
    let (shape, lit) = (&reading.geometry.shape, reading.lit_bars());
    let lies_on_a_bar = |bar: Bar, by: Point| {
        let gap = |other| Vector(shape.centre(other)) + Vector(by) - Vector(shape.centre(bar));
        Bar::of_digit(bar.0).into_iter().any(|other| gap(other).length() < SAME_PLACE)
    };
    let keeps_bars = |&by: &Point| lit.clone().count() > 0 && lit.clone().all(|bar| lies_on_a_bar(bar, by));
    let shifts = [0.0, -shape.width, shape.width].map(|x| [0.0, -0.5, 0.5, -1.0, 1.0].map(|y| [x, y]));
    shifts.into_iter().flatten().skip(1).filter(keeps_bars).collect()
}

#[cfg(test)]
mod tests {
    use segcheck_face::Leds;

    use super::*;
    use crate::geometry::Geometry;
    use crate::testing::{RED, draw, paint, upright};

    const PLASTIC: [u8; 3] = [45; 3];

    /// Places two digits that were found at `found`, and whose unlit bars may show.
    fn placed(masks: [u8; 2], unlit: u8, found: Geometry) -> (String, Option<Doubt>) {
        let mut picture = draw(&upright(2), &[unlit; 2], PLASTIC);
        paint(&mut picture, &upright(2), Leds::from_digits(&masks), RED);
        let pyramid = Pyramid::new(&picture);
        let reading = place(&pyramid, leds::read(&pyramid, found));
        (reading.text(), reading.doubt)
    }

    #[test]
    fn only_a_pattern_in_part_of_a_digit_could_lie_elsewhere() {
        let shifts = |mask| shifts_within_digits(&PhotoReading::of(&[mask]));
        assert_eq!([0x5c, 0x06, 0x5b, 0].map(shifts), [vec![[0.0, 0.5]], vec![[0.5, 0.0]], vec![], vec![]]);
    }

    #[test]
    fn unlit_bars_tell_an_o_from_a_degree_sign() {
        assert_eq!(
            placed([0x5c; 2], 0x7f, upright(2).changed(Projection::shift([0.0, 0.5]))),
            ("oo".into(), None)
        );
        assert_eq!(placed([0x5c; 2], 0, upright(2)).1, Some(Doubt::Ambiguous));
    }

    #[test]
    fn a_blank_goes_where_unlit_bars_show_and_else_on_the_left() {
        assert_eq!(placed([0x6d, 0], 0x7f, upright(2).shifted(-1)), ("5_".into(), None));
        assert_eq!(placed([0x6d, 0], 0, upright(2)), ("_5".into(), None));
    }

    #[test]
    fn a_black_picture_is_no_blank_display() {
        let is_seen = |unlit| {
            is_in_view(&Pyramid::new(&draw(&upright(2), &[unlit; 2], [30; 3])), &PhotoReading::of(&[0; 2]))
        };
        assert_eq!([0x7f, 0].map(is_seen), [true, false]);
    }
}
