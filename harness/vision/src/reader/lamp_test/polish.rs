//! Polishes the geometry of a blurred or saturated lamp test.
//!
//! The fit looks for ridges and peaks, but blur shifts those towards each other, and a dot between two
//! digits may have no peak at all. With every LED lit the whole picture can be predicted instead.

use crate::geometry::{Geometry, Point, Projection};
use crate::optimise::Climb;
use crate::plane::Plane;
use crate::reader::spill::{BLUR_REACH, Stroke};
use crate::reader::spot::Spots;
use crate::stats::likeness;

/// Below this share of a stroke's width, blur moves nothing.
const HARMLESS_BLUR: f32 = 0.28;
/// Steps on the face, from a third of a stroke down. A change must explain a little more of the picture, so that
/// noise does not lead a dead LED astray.
const CLIMB: Climb =
    Climb { steps: &[0.04, 0.02, 0.01, 0.005], most_rounds: 5, move_gain: 1.000_02, round_gain: 1.0 };
/// The picture is compared within this many strokes of an LED, in a row that slopes by at most this.
const NEAR_STROKES: f32 = 1.8;
const MOST_SLOPE: f32 = 0.3;

fn shear(geometry: &mut Geometry, across: Point, down: Point, shift: Point) {
    *geometry = geometry.changed(Projection::affine(across, down, shift));
}

fn reach(geometry: &Geometry) -> f32 {
    (geometry.shape.span() / 2.0).max(1.0)
}

type Change = fn(&mut Geometry, &mut Stroke, f32);

const CHANGES: [Change; 20] = [
    |g, _, by| g.shape.colon[0] += by,
    |g, _, by| g.shape.colon[1] += by,
    |g, _, by| g.shape.colon_dot[0] += by,
    |g, _, by| g.shape.colon_dot[1] += by,
    |g, _, by| g.shape.point[0] += by,
    |g, _, by| g.shape.point[1] += by,
    |g, _, by| g.shape.apostrophe[0] += by,
    |g, _, by| g.shape.apostrophe[1] += by,
    |g, _, by| g.shape.width += by,
    |g, _, by| g.shape.pitch += by / reach(g),
    |g, _, by| g.shape.group_gap += by,
    |g, _, by| shear(g, [1.0, 0.0], [0.0, 1.0], [by, 0.0]),
    |g, _, by| shear(g, [1.0, 0.0], [0.0, 1.0], [0.0, by]),
    |g, _, by| shear(g, [1.0, 0.0], [0.0, 1.0 + by], [0.0, 0.0]),
    |g, _, by| shear(g, [1.0, 0.0], [2.0 * by, 1.0], [0.0, 0.0]),
    |g, _, by| shear(g, [1.0, by / reach(g)], [0.0, 1.0], [0.0, 0.0]),
    |g, _, by| *g = g.changed(Projection::perspective([by / reach(g).powi(2), 0.0])),
    |_, stroke, by| stroke.width_px *= 1.0 + 4.0 * by,
    |_, stroke, by| stroke.dot_px *= 1.0 + 4.0 * by,
    |_, stroke, by| stroke.blur_px *= 1.0 + 4.0 * by,
];

/// The geometry near `start`, and the stroke, that best predict `lamp`.
pub(super) fn polish(lamp: &Plane, start: Geometry, is_saturated: bool) -> (Geometry, Stroke) {
    let spots = Spots::of(&start);
    let stroke = Stroke::fit(lamp, &spots);
    if !is_saturated && stroke.blur_px < HARMLESS_BLUR * stroke.width_px {
        return (start, stroke);
    }
    // A grid of two places to a stroke, which reaches four strokes past the LEDs.
    let (spacing, [across, down]) = (spots.stroke_px / 2.0, spots.half_size);
    let half = [across, down + MOST_SLOPE * across].map(|half| half + 4.0 * spots.stroke_px);
    let origin = [0, 1].map(|axis| spots.centre[axis] - half[axis]);
    let size @ [width, height] = half.map(|half| (2.0 * half / spacing) as usize);
    let place = |(x, y): (usize, usize)| [origin[0] + x as f32 * spacing, origin[1] + y as f32 * spacing];
    let cells = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
    let near: Vec<_> = cells.filter(|&cell| spots.clearance(place(cell)) < NEAR_STROKES).collect();
    let seen: Vec<_> = near.iter().map(|&cell| lamp.at(place(cell))).collect();
    let score = |(geometry, stroke): &(Geometry, Stroke)| {
        let mut predicted = vec![0.0; width * height];
        for spot in Spots::of(geometry).all {
            let reach = spot.half_length.max(stroke.dot_px) + BLUR_REACH * stroke.blur_px;
            let [columns, rows] = [0, 1].map(|axis| {
                let step = |px: f32| (((px - origin[axis]) / spacing).ceil() as usize).min(size[axis]);
                step(spot.axis.centre[axis] - reach)..step(spot.axis.centre[axis] + reach)
            });
            for (x, y) in rows.flat_map(|y| columns.clone().map(move |x| (x, y))) {
                predicted[y * width + x] += stroke.light(&spot, place((x, y)));
            }
        }
        likeness(&near.iter().map(|(x, y)| predicted[y * width + x]).collect::<Vec<_>>(), &seen)
    };
    let apply = |change: Change, &(mut geometry, mut stroke): &(Geometry, Stroke), by| {
        change(&mut geometry, &mut stroke, by);
        (geometry, stroke)
    };
    CLIMB.run((start, stroke), &CHANGES, apply, score).item
}
