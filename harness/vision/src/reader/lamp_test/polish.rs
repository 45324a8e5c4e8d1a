//! Polishes the geometry of a blurred or saturated lamp test.
//!
//! The fit looks for ridges and peaks, but blur shifts those towards each other, and a dot between two
//! digits may have no peak at all. With every LED lit the whole picture can be predicted instead.

use crate::geometry::{Projection, Shape};
use crate::reader::picture::Picture;
use crate::reader::spill::Stroke;
use crate::reader::spot::Spots;
use crate::{Geometry, Point};

/// Below this share of a stroke's width, blur moves nothing.
const HARMLESS_BLUR: f32 = 0.28;
/// The steps of the search, in heights of a digit.
const STEPS: [f32; 4] = [0.04, 0.02, 0.01, 0.005];
const MOST_ROUNDS_A_STEP: usize = 5;
/// A change must explain this much more of the picture, so that noise does not lead a dead LED astray.
const LEAST_GAIN: f32 = 1.000_02;

type Change = fn(&mut Geometry, &mut Stroke, f32);

fn shear(geometry: &mut Geometry, across: Point, down: Point, shift: Point) {
    geometry.view = geometry.view.after(Projection::affine(across, down, shift));
}

fn reach(shape: &Shape) -> f32 {
    (shape.span() / 2.0).max(1.0)
}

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
    |g, _, by| g.shape.pitch += by / reach(&g.shape),
    |g, _, by| g.shape.group_gap += by,
    |g, _, by| shear(g, [1.0, 0.0], [0.0, 1.0], [by, 0.0]),
    |g, _, by| shear(g, [1.0, 0.0], [0.0, 1.0], [0.0, by]),
    |g, _, by| shear(g, [1.0, 0.0], [0.0, 1.0 + by], [0.0, 0.0]),
    |g, _, by| shear(g, [1.0, 0.0], [2.0 * by, 1.0], [0.0, 0.0]),
    |g, _, by| shear(g, [1.0, by / reach(&g.shape)], [0.0, 1.0], [0.0, 0.0]),
    |g, _, by| g.view = g.view.after(Projection::perspective([by / reach(&g.shape).powi(2), 0.0])),
    |_, stroke, by| stroke.width_px *= 1.0 + 4.0 * by,
    |_, stroke, by| stroke.dot_px *= 1.0 + 4.0 * by,
    |_, stroke, by| stroke.blur_px *= 1.0 + 4.0 * by,
];

/// The geometry near `start`, and the stroke, that best predict `lamp`.
pub(super) fn polish(lamp: &impl Picture, start: Geometry, is_saturated: bool) -> (Geometry, Stroke) {
    let spots = Spots::of(&start);
    let stroke = Stroke::fit(lamp, &spots);
    if !is_saturated && stroke.blur_px < HARMLESS_BLUR * stroke.width_px {
        return (start, stroke);
    }
    let grid = Grid::over(lamp, &spots);
    let mut best = (grid.likeness(&start, stroke), start, stroke);
    for step in STEPS {
        for _ in 0..MOST_ROUNDS_A_STEP {
            let before = best.0;
            for (change, by) in CHANGES.iter().flat_map(|change| [(change, step), (change, -step)]) {
                let (_, mut geometry, mut stroke) = best.clone();
                change(&mut geometry, &mut stroke, by);
                let likeness = grid.likeness(&geometry, stroke);
                if likeness > best.0 * LEAST_GAIN {
                    best = (likeness, geometry, stroke);
                }
            }
            if best.0 == before {
                break;
            }
        }
    }
    (best.1, best.2)
}

/// The lamp test around the LEDs, sampled twice to a stroke.
struct Grid {
    origin: Point,
    spacing: f32,
    size: [usize; 2],
    /// The index and the light of each place that is near an LED.
    seen: Vec<(usize, f32)>,
}

impl Grid {
    fn over(lamp: &impl Picture, spots: &Spots) -> Self {
        const NEAR_STROKES: f32 = 1.8;
        let spacing = spots.stroke_px / 2.0;
        let half = [spots.half_size[0], spots.half_size[1] + 0.3 * spots.half_size[0]]
            .map(|half| half + 4.0 * spots.stroke_px);
        let origin = [0, 1].map(|axis| spots.centre[axis] - half[axis]);
        let mut grid = Self {
            origin,
            spacing,
            size: half.map(|half| (2.0 * half / spacing) as usize),
            seen: Vec::new(),
        };
        let places = (0..grid.size[0] * grid.size[1])
            .map(|index| (index, grid.place(index % grid.size[0], index / grid.size[0])));
        let near = places.filter(|(_, place)| spots.clearance(*place) < NEAR_STROKES);
        grid.seen = near.map(|(index, place)| (index, lamp.at(place))).collect();
        grid
    }

    fn place(&self, column: usize, row: usize) -> Point {
        [self.origin[0] + column as f32 * self.spacing, self.origin[1] + row as f32 * self.spacing]
    }

    /// The correlation, up to a constant factor, between what is seen and what is predicted.
    fn likeness(&self, geometry: &Geometry, stroke: Stroke) -> f32 {
        let mut predicted = vec![0.0; self.size[0] * self.size[1]];
        for spot in &Spots::of(geometry).all {
            let reach = spot.half_length.max(stroke.dot_px) + 3.0 * stroke.blur_px;
            let [columns, rows] = [0, 1].map(|axis| {
                let step = |px: f32| {
                    (((px - self.origin[axis]) / self.spacing).ceil() as usize).min(self.size[axis])
                };
                step(spot.axis.centre[axis] - reach)..step(spot.axis.centre[axis] + reach)
            });
            for (column, row) in rows.flat_map(|row| columns.clone().map(move |column| (column, row))) {
                predicted[row * self.size[0] + column] += stroke.light(spot, self.place(column, row));
            }
        }
        let pairs = || self.seen.iter().map(|&(index, seen)| (predicted[index], seen));
        let mean = pairs().map(|(predicted, _)| predicted).sum::<f32>() / self.seen.len() as f32;
        let covariance: f32 = pairs().map(|(predicted, seen)| (predicted - mean) * seen).sum();
        covariance / pairs().map(|(predicted, _)| (predicted - mean).powi(2)).sum::<f32>().sqrt()
    }
}
