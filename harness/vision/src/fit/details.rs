//! What is fitted once the bars are in place: the stroke, and the places of the marks.

use image::RgbImage;
use segcheck_face::{Led, Segment};

use super::score::{Probe, rise};
use crate::colour::Colour;
use crate::geometry::{Geometry, Point, Shape, is_level};

/// A mark fainter than this, against the clearest bar, is not seen and keeps its usual place.
const FAINTEST_MARK: f32 = 0.06;
/// How far a colon's dots may be out of line with the digits, as upright dots between slanted digits are.
const COLON_SKEW: f32 = 0.17;
const GRID_STEP: f32 = 0.02;

pub(crate) fn clearest_contrast(probe: &Probe) -> f32 {
    probe.shape.bars().map(|(position, segment)| probe.contrast(position, segment)).fold(0.0, f32::max)
}

/// The width at half height of the mean cross-section of the lit bars.
pub(crate) fn stroke(picture: &RgbImage, geometry: &Geometry, is_lit: impl Fn(u8, Segment) -> bool) -> f32 {
    const STEP: f32 = 0.01;
    const REACH: usize = 20;

    let mut section = [0.0; REACH + 1];
    for (position, segment) in geometry.shape.bars().filter(|&(at, bar)| is_lit(at, bar)) {
        let [x, y] = geometry.shape.segment_centre(position, segment);
        for (index, sum) in section.iter_mut().enumerate() {
            for across in [-STEP * index as f32, STEP * index as f32] {
                let place = if is_level(segment) { [x, y + across] } else { [x + across, y] };
                *sum += Colour::at(picture, geometry.view.apply(place)).light();
            }
        }
    }
    let half = (section[0] + section.into_iter().fold(f32::MAX, f32::min)) / 2.0;
    let edge = section.iter().position(|&sum| sum < half).unwrap_or(REACH / 3);
    ((2 * edge) as f32 * STEP - STEP).clamp(0.05, 0.3)
}

/// How far a dot stands out from the face above and below it, and on at least one side: on the
/// other it may run into a digit.
fn dot_contrast(probe: &Probe, [x, y]: Point) -> f32 {
    let radius = probe.shape.dot_reach();
    let darker = |a: Point, b: Point| probe.light(a).min(probe.light(b));
    let [above, below] = [-radius, radius].map(|down| darker([x, y + down], [x, y + 1.5 * down]));
    let (centre, around) =
        (probe.light([x, y]), above.max(below).max(darker([x - radius, y], [x + radius, y])));
    // The shoulder of something brighter is not a dot.
    let near =
        [[-0.04, 0.0], [0.04, 0.0], [0.0, -0.04], [0.0, 0.04]].map(|[dx, dy]| probe.light([x + dx, y + dy]));
    let uphill = near.into_iter().map(|light| rise(light, centre)).fold(0.0, f32::max);
    // Among places that do equally well, the middle of a flat top has the brightest neighbours.
    let flat = near.into_iter().fold(centre, |sum, light| sum + light) * 0.2;
    (rise(flat, around) - uphill).max(0.0)
}

/// How far the fainter dot of a mark stands out, were the face shaped as `shape`.
pub(crate) fn mark_contrast(probe: &Probe, shape: &Shape, led: Led) -> f32 {
    shape.cores(led).iter().map(|core| dot_contrast(probe, core.centre)).fold(f32::MAX, f32::min)
}

/// The shape with its points, colon and apostrophe where the picture shows them.
pub(crate) fn place_marks(probe: &Probe) -> Shape {
    place_apostrophe(probe, place_colon(probe, place_points(probe, *probe.shape)))
}

fn place_points(probe: &Probe, shape: Shape) -> Shape {
    let gap = shape.pitch - shape.width;
    let clearance = clearance(probe).min(gap / 2.0);
    let points: Vec<Led> =
        (0..shape.layout.digits).map(|position| Led::Digit(position, Segment::Point)).collect();
    let places = grid([clearance, (gap - clearance).min(0.4)], [-0.08, 0.14]);
    clearest(probe, places.map(|point| Shape { point, ..shape }), &points)
        .unwrap_or(Shape { point: [(gap / 2.0).min(0.22), 0.0], ..shape })
}

pub(crate) fn place_colon(probe: &Probe, shape: Shape) -> Shape {
    let Some(after) = shape.layout.colon_after else { return shape };
    // The two dots need not be in line with the digits, so each is looked for on its own.
    let dot = |down: [f32; 2]| {
        let places =
            grid(leeway(probe, after), down).map(|colon| Shape { colon, colon_dot: [0.0, 0.0], ..shape });
        clearest(probe, places, &[Led::Colon]).map(|shape| shape.colon)
    };
    match (dot([-0.34, -0.12]), dot([0.12, 0.34])) {
        (Some(upper), Some(lower)) if (lower[0] - upper[0]).abs() < COLON_SKEW => {
            let colon = [0, 1].map(|axis| (lower[axis] + upper[axis]) / 2.0);
            Shape { colon, colon_dot: [0, 1].map(|axis| lower[axis] - colon[axis]), ..shape }
        }
        _ => shape,
    }
}

pub(crate) fn place_apostrophe(probe: &Probe, shape: Shape) -> Shape {
    let Some(after) = shape.layout.apostrophe_after else { return shape };
    let places = grid(leeway(probe, after), [-0.16, 0.1]).map(|apostrophe| Shape { apostrophe, ..shape });
    clearest(probe, places, &[Led::Apostrophe]).unwrap_or(shape)
}

/// The place in a gap that looks most like a dot, among those that `is_free` allows.
pub(crate) fn clearest_dot(probe: &Probe, after: u8, is_free: impl Fn(Point) -> bool) -> Option<Point> {
    let middle = probe.shape.gap_x(after);
    let places = grid(leeway(probe, after), [-0.56, 0.7]).map(|[x, y]| [middle + x, y]);
    let dots = places.filter(|&place| is_free(place)).map(|place| (dot_contrast(probe, place), place));
    let (contrast, place) = dots.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (contrast > FAINTEST_MARK * clearest_contrast(probe)).then_some(place)
}

/// The shape in which `leds` stand out most, if they can be seen in any.
fn clearest(probe: &Probe, shapes: impl Iterator<Item = Shape>, leds: &[Led]) -> Option<Shape> {
    let energy =
        |shape: &Shape| leds.iter().map(|&led| mark_contrast(probe, shape, led).powi(2)).sum::<f32>();
    let (energy, shape) = shapes.map(|shape| (energy(&shape), shape)).max_by(|a, b| a.0.total_cmp(&b.0))?;
    (energy.sqrt() > FAINTEST_MARK * clearest_contrast(probe)).then_some(shape)
}

/// The least distance from a bar's centre line to the middle of a mark.
fn clearance(probe: &Probe) -> f32 {
    (0.04 + 0.5 * probe.shape.stroke).max(1.7 * probe.pixel)
}

/// How far to either side of the middle of its gap a mark may lie.
fn leeway(probe: &Probe, after: u8) -> [f32; 2] {
    let shape = probe.shape;
    let half_gap = (shape.gap_x(after) - shape.digit_x(after.max(1) - 1)).abs() - shape.width / 2.0;
    let leeway = (half_gap - clearance(probe)).clamp(0.0, 0.16);
    [-leeway, leeway]
}

/// Evenly spaced points over two ranges, each centred in its range.
fn grid(across: [f32; 2], down: [f32; 2]) -> impl Iterator<Item = Point> {
    let line = |[low, high]: [f32; 2]| {
        let steps = ((high - low) / GRID_STEP + 0.01) as u32;
        (0..=steps).map(move |step| (low + high) / 2.0 + (step as f32 - steps as f32 / 2.0) * GRID_STEP)
    };
    line(across).flat_map(move |x| line(down).map(move |y| [x, y]))
}
