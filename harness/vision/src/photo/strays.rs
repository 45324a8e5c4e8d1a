//! Looks for LED light that a reading does not account for. A wrong fit leaves some.

use segcheck_face::{Layout, Led, Segment};

use super::palette::Palette;
use super::sample::Face;
use super::{Doubt, PhotoReading};
use crate::State;
use crate::colour::Colour;
use crate::fit::{Probe, details};
use crate::geometry::{BARS, Patch, Point, Shape, is_in_picture, is_level};

const GRID_STEP: f32 = 0.03;
/// How far light may spread past the edge of a lit LED.
const SPREAD: f32 = 0.06;

pub(super) fn doubt(face: Face, probe: &Probe, palette: &Palette, reading: &PhotoReading) -> Option<Doubt> {
    let shape = &reading.geometry.shape;
    // About the area of one dot.
    let allowed = 0.6 * shape.stroke.max(0.1).powi(2);
    let lit = lit_patches(reading);
    let worst = (0..shape.layout.digits)
        .map(|position| stray_area(face, palette, &lit, position))
        .fold(0.0, f32::max);
    // A dot can be smaller than that, and lie where no mark was looked for.
    let has_stray_dot = |after: u8| {
        details::clearest_dot(probe, after, |place| !is_covered(&lit, place))
            .is_some_and(|place| palette.dot(&face.dot(place), 1.0) == State::Lit)
    };
    if worst > allowed || (1..shape.layout.digits).any(has_stray_dot) {
        return Some(Doubt::StrayLight);
    }
    // One bar could be a lamp, but beside a row that ends in a blank it is more likely a minus sign.
    let masks = shape.layout.masks(reading.lit);
    let telling_bars =
        if reading.is_coloured && (masks[0] == 0 || masks[masks.len() - 1] == 0) { 1 } else { 2 };
    // Where the next digit would be is known only roughly.
    let mut beyond = [-1, shape.layout.digits as i8].into_iter().flat_map(|position| {
        [0.0, -0.08, 0.08, -0.16, 0.16].map(|nudge| {
            let mut geometry = face.geometry.shifted(position);
            geometry.shape.nudges[0] += nudge;
            geometry
        })
    });
    beyond
        .any(|geometry| {
            bars_lit_in_first_digit(Face { geometry: &geometry, ..face }, palette) >= telling_bars
        })
        .then_some(Doubt::MoreDigits)
}

/// The whole of each LED that is not dark, with room for its light to spread.
fn lit_patches(reading: &PhotoReading) -> Vec<Patch> {
    let shape = reading.geometry.shape;
    let reach = shape.stroke / 2.0 + SPREAD;
    let colons = reading.colons_after.iter().flat_map(|&after| {
        Shape { layout: Layout { colon_after: Some(after), ..shape.layout }, ..shape }.cores(Led::Colon)
    });
    let whole = |led: Led| {
        let [across, down] = match led {
            Led::Digit(_, segment) if is_level(segment) => [shape.width / 2.0, 0.0],
            Led::Digit(_, segment) if segment != Segment::Point => [0.0, 0.25],
            _ => [0.03, 0.03],
        };
        shape.cores(led).into_iter().map(move |core| Patch { half: [across + reach, down + reach], ..core })
    };
    let leds = (reading.lit | reading.unsure).iter().flat_map(whole);
    leds.chain(colons.map(|core| Patch { half: [reach; 2], ..core })).collect()
}

fn is_covered(patches: &[Patch], place: Point) -> bool {
    patches.iter().any(|patch| (0..2).all(|axis| (place[axis] - patch.centre[axis]).abs() < patch.half[axis]))
}

/// The area in and around one digit that has the colour of a lit LED and is not part of one.
fn stray_area(face: Face, palette: &Palette, lit: &[Patch], position: u8) -> f32 {
    let shape = &face.geometry.shape;
    // Past the digits lies the bezel, which can be as white as a burnt-out LED.
    let margin = if palette.lit.saturation() > 0.5 { 0.25 } else { 0.03 };
    let outermost = shape.span() / 2.0 + margin;
    let line =
        |from: f32, to: f32| (0..((to - from) / GRID_STEP) as u32).map(move |i| from + i as f32 * GRID_STEP);
    let across = line(shape.gap_x(position).max(-outermost), shape.gap_x(position + 1).min(outermost));
    let is_stray = |&place: &Point| {
        palette.is_lit_colour(Colour::at(face.picture, face.geometry.view.apply(place)))
            && !is_covered(lit, place)
            && !palette.is_glare(&face.dot(place))
    };
    let places = across.flat_map(|x| line(-0.5 - margin, 0.5 + margin).map(move |y| [x, y]));
    places.filter(is_stray).count() as f32 * GRID_STEP * GRID_STEP
}

fn bars_lit_in_first_digit(face: Face, palette: &Palette) -> usize {
    let is_lit = |&&segment: &&Segment| {
        let sample = face.bar(0, segment);
        let is_like_the_rest = palette.bar(&sample, 1.0, 0.0) == State::Lit
            && palette.is_lit_colour(sample.core)
            && palette.level(sample.sides[1]) < 0.5;
        let is_weaker = palette.fills_own_channel(&sample) && sample.peak > 1.4 * sample.sides[1].strongest();
        is_in_picture(
            face.geometry.centre(Led::Digit(0, segment)),
            face.picture.width(),
            face.picture.height(),
        ) && (is_like_the_rest || is_weaker)
    };
    BARS.iter().filter(is_lit).count()
}
