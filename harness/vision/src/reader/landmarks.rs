//! Edges around the display that show whatever is lit: its outline, or the jig.

use std::f32::consts::TAU;

use serde::{Deserialize, Serialize};

use super::ReadError;
use super::error::refuse;
use super::spot::{Axis, Spots};
use super::tone::ToneCurve;
use super::weights::Weights;
use crate::Point;
use crate::plane::{Plane, between_pixels};
use crate::stats::{largest, mean, quantile};

/// The surroundings are cut into this many sectors, and each gives at most one landmark.
pub(super) const MOST_LANDMARKS: usize = 24;
const FEWEST_LANDMARKS: usize = 4;
/// How far from the LEDs a landmark may lie, in strokes. It is worth half as much this far off.
const CLEARANCE_STROKES: std::ops::Range<f32> = 2.2..12.0;
const HALF_WORTH_STROKES: f32 = 8.0;
/// The least step across a landmark, in grey levels.
const LEAST_STEP_GREY: f32 = 6.0;
/// Only the steepest fifth of the places are tried. A slope of light is no edge: this share of the step must lie
/// close to the middle.
const STEEP_QUANTILE: f32 = 0.8;
const LEAST_NEAR_SHARE: f32 = 0.42;
/// Above this light, noise takes some pixels to saturation.
pub(super) const NEARLY_CLIPPED: f32 = 0.9;
/// Where a profile is taken, in strokes across the edge, and along it.
const ACROSS: [f32; 4] = [-1.0, -0.35, 0.35, 1.0];
const ALONG: [f32; 5] = [-1.0, -0.5, 0.0, 0.5, 1.0];

/// The light at four places across an edge, from its dark side to its bright side.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct EdgeProfile(pub [f32; 4]);

impl EdgeProfile {
    pub fn across(edge: &Axis, stroke_px: f32, picture: &Plane) -> Self {
        let at = |along: f32, across: f32| picture.at(edge.point(along * stroke_px, across * stroke_px));
        Self(ACROSS.map(|across| mean(ALONG.iter().map(|&along| at(along, across)))))
    }

    /// The pixels from which [`EdgeProfile::across`] is taken, to be read again and again.
    pub fn weights(edge: &Axis, stroke_px: f32, size: [usize; 2]) -> Weights {
        let mut pixels = Vec::new();
        for (part, along) in (0..ACROSS.len()).flat_map(|part| ALONG.map(|along| (part, along))) {
            let point = edge.point(along * stroke_px, ACROSS[part] * stroke_px);
            let [(left, across), (top, down)] = [0, 1].map(|axis| between_pixels(point[axis], size[axis]));
            for [x, y] in [[0, 0], [1, 0], [0, 1], [1, 1]] {
                let mut weights = [0.0; 4];
                weights[part] = [1.0 - across, across][x] * [1.0 - down, down][y];
                pixels.push((((top + y) * size[0] + left + x) as u32, weights));
            }
        }
        Weights::new(pixels)
    }

    /// The whole step, which follows the room's light.
    pub fn step(&self) -> f32 {
        self.0[3] - self.0[0]
    }

    /// Whether its bright side is saturated, or nearly.
    pub fn is_clipped(&self) -> bool {
        self.0[3] > NEARLY_CLIPPED
    }

    /// The step close to the edge, which blur or a shift takes away.
    pub fn near_step(&self) -> f32 {
        self.0[2] - self.0[1]
    }

    /// The standard deviation of a step, if each pixel has a noise of one grey level.
    pub fn noise(&self, tone: &ToneCurve) -> f32 {
        tone.step(self.0[0]).hypot(tone.step(self.0[3])) / (ALONG.len() as f32).sqrt()
    }
}

/// The clearest edges of a dark picture, spread around the display and as close to it as may be.
/// Those worth less than a quarter of the best are left out.
pub(super) fn find(dark: &Plane, spots: &Spots, tone: &ToneCurve) -> Result<Vec<Axis>, ReadError> {
    let mut best: [Option<(f32, Axis)>; MOST_LANDMARKS] = [None; MOST_LANDMARKS];
    let candidates: Vec<_> =
        places([dark.width, dark.height], spots).map(|place| edge_at(place, dark, spots.stroke_px)).collect();
    let steep = quantile(candidates.iter().map(|(slope, _)| *slope), STEEP_QUANTILE);
    for (_, edge) in candidates.iter().filter(|(slope, _)| *slope >= steep && *slope > 0.0) {
        let clearance = spots.clearance(edge.centre);
        if !CLEARANCE_STROKES.contains(&clearance) {
            continue;
        }
        let profile = EdgeProfile::across(edge, spots.stroke_px, dark);
        let is_edge = profile.near_step() > LEAST_NEAR_SHARE * profile.step();
        let is_clear = profile.step() >= LEAST_STEP_GREY * tone.step((profile.0[0] + profile.0[3]) / 2.0);
        let worth = profile.near_step().min(profile.step()) / (HALF_WORTH_STROKES + clearance);
        let sector = &mut best[sector(edge.centre, spots)];
        if is_edge && is_clear && sector.is_none_or(|(most, _)| worth > most) {
            *sector = Some((worth, *edge));
        }
    }
    let most = largest(best.iter().flatten().map(|(worth, _)| *worth));
    let edges: Vec<_> =
        best.into_iter().flatten().filter(|edge| edge.0 >= most / 4.0).map(|edge| edge.1).collect();
    if edges.len() < FEWEST_LANDMARKS {
        return refuse(
            "no sharp edge shows around the dark display, so it could not be told from a covered lens: \
             focus the camera, let in some light, or put the display on something pale",
        );
    }
    Ok(edges)
}

/// A grid of quarter strokes around the display, a stroke and a half from the picture's border.
fn places(size: [usize; 2], spots: &Spots) -> impl Iterator<Item = Point> {
    let [columns, rows] = [0, 1].map(|axis| {
        let reach = spots.half_size[axis] + CLEARANCE_STROKES.end * spots.stroke_px;
        let border = 1.5 * spots.stroke_px;
        let first = (spots.centre[axis] - reach).max(border);
        let last = (spots.centre[axis] + reach).min(size[axis] as f32 - border);
        let spacing = spots.stroke_px / 4.0;
        (0..((last - first) / spacing) as usize).map(move |step| first + step as f32 * spacing)
    });
    rows.flat_map(move |y| columns.clone().map(move |x| [x, y]))
}

/// How steeply the light changes at a place, and the edge that this would be.
fn edge_at([x, y]: Point, picture: &Plane, stroke_px: f32) -> (f32, Axis) {
    let half = stroke_px / 2.0;
    let right = picture.at([x + half, y]) - picture.at([x - half, y]);
    let down = picture.at([x, y + half]) - picture.at([x, y - half]);
    let slope = (right * right + down * down).sqrt();
    (slope, Axis { centre: [x, y], along: [down / slope, -right / slope] })
}

/// Sectors are equal on an ellipse three strokes outside the digits, where most landmarks lie.
fn sector(point: Point, spots: &Spots) -> usize {
    let [x, y] = [0, 1].map(|n| (point[n] - spots.centre[n]) / (spots.half_size[n] + 3.0 * spots.stroke_px));
    ((y.atan2(x) / TAU + 0.5) * MOST_LANDMARKS as f32) as usize % MOST_LANDMARKS
}
