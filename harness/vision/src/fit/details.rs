//! What is fitted once the bars are in place: the stroke, and the places of the marks.

use image::RgbImage;
use segcheck_face::{Led, Segment};

use super::score::Probe;
use crate::colour::Colour;
use crate::geometry::{BARS, Geometry, Point, Shape, is_level};

/// A mark fainter than this, against the clearest bar, is not seen and keeps its usual place.
const FAINTEST_MARK: f32 = 0.06;
const GRID_STEP: f32 = 0.02;

/// Each bar with its contrast.
pub(crate) fn contrasts(probe: &Probe) -> Vec<(u8, Segment, f32)> {
    let bars = (0..probe.shape.layout.digits).flat_map(|position| BARS.map(|segment| (position, segment)));
    bars.map(|(position, segment)| (position, segment, probe.contrast(position, segment))).collect()
}

pub(crate) fn clearest_contrast(probe: &Probe) -> f32 {
    contrasts(probe).iter().map(|bar| bar.2).fold(0.0, f32::max)
}

/// The width at half height of the mean cross-section of the clear bars.
pub(crate) fn stroke(picture: &RgbImage, geometry: &Geometry, probe: &Probe) -> f32 {
    const STEP: f32 = 0.01;
    const REACH: usize = 20;
    let clear = 0.6 * clearest_contrast(probe);
    let mut section = [0.0; REACH + 1];
    for (position, segment, _) in contrasts(probe).into_iter().filter(|bar| bar.2 >= clear) {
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
pub(crate) fn dot_contrast(probe: &Probe, [x, y]: Point) -> f32 {
    let radius = 0.08 + 0.5 * probe.shape.stroke;
    let darker = |a: Point, b: Point| probe.light(a).min(probe.light(b));
    let [above, below] = [-radius, radius].map(|down| darker([x, y + down], [x, y + 1.5 * down]));
    (probe.light([x, y]) - above.max(below).max(darker([x - radius, y], [x + radius, y]))).max(0.0)
}

/// How far the fainter dot of a mark stands out, were the face shaped as `shape`.
pub(crate) fn mark_contrast(probe: &Probe, shape: &Shape, led: Led) -> f32 {
    shape.cores(led).iter().map(|core| dot_contrast(probe, core.centre)).fold(f32::MAX, f32::min)
}

/// The shape with its points, colon and apostrophe where the picture shows them.
pub(crate) fn place_marks(probe: &Probe) -> Shape {
    let mut shape = *probe.shape;
    let faintest = FAINTEST_MARK * clearest_contrast(probe);
    let best = |usual: Shape, tried: &mut dyn Iterator<Item = Shape>, leds: &[Led]| {
        let contrast = |shape: &Shape| {
            leds.iter().map(|&led| mark_contrast(probe, shape, led).powi(2)).sum::<f32>().sqrt()
        };
        let seen = tried.map(|shape| (contrast(&shape), shape)).filter(|(contrast, _)| *contrast > faintest);
        seen.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(usual, |(_, shape)| shape)
    };
    let gap = shape.pitch - shape.width;
    let clearance = (0.04 + 0.5 * shape.stroke).min(gap / 2.0);

    shape.point = [(gap / 2.0).min(0.22), 0.0];
    let points: Vec<Led> =
        (0..shape.layout.digits).map(|position| Led::Digit(position, Segment::Point)).collect();
    let places = grid([clearance, (gap - clearance).min(0.4)], [-0.08, 0.14]);
    shape = best(shape, &mut places.map(|point| Shape { point, ..shape }), &points);

    let leeway = |after: u8| {
        let room = match (1..shape.layout.digits).contains(&after) {
            true => shape.digit_x(after) - shape.digit_x(after - 1) - shape.width,
            false => gap,
        };
        (room / 2.0 - clearance - 0.02).max(0.0)
    };
    let (colon_leeway, apostrophe_leeway) =
        (shape.layout.colon_after.map(leeway), shape.layout.apostrophe_after.map(leeway));
    if let Some(leeway) = colon_leeway {
        let dots = grid([-0.02, 0.04], [0.14, 0.32]);
        let places =
            dots.flat_map(|dot| grid([-leeway, leeway], [-0.04, 0.04]).map(move |colon| (colon, dot)));
        shape = best(
            shape,
            &mut places.map(|(colon, colon_dot)| Shape { colon, colon_dot, ..shape }),
            &[Led::Colon],
        );
    }
    if let Some(leeway) = apostrophe_leeway {
        let places = grid([-leeway, leeway], [-0.16, 0.1]);
        shape = best(shape, &mut places.map(|apostrophe| Shape { apostrophe, ..shape }), &[Led::Apostrophe]);
    }
    shape
}

/// Evenly spaced points over two ranges, each centred in its range.
fn grid(across: [f32; 2], down: [f32; 2]) -> impl Iterator<Item = Point> {
    let line = |[low, high]: [f32; 2]| {
        let steps = ((high - low) / GRID_STEP + 0.01) as u32;
        (0..=steps).map(move |step| (low + high) / 2.0 + (step as f32 - steps as f32 / 2.0) * GRID_STEP)
    };
    line(across).flat_map(move |x| line(down).map(move |y| [x, y]))
}
