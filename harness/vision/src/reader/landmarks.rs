//! Edges around the display that show whatever is lit: its outline, or the jig.

use std::f32::consts::TAU;

use serde::{Deserialize, Serialize};

use super::picture::{Picture, neighbours};
use super::spot::{Axis, Spots};
use super::tone::Tone;
use super::weights::Weights;
use super::{largest, quantile};
use crate::Point;

/// The surroundings are cut into this many sectors, and each gives at most one landmark.
pub(super) const MOST_LANDMARKS: usize = 24;
/// How far from the LEDs a landmark may lie, in strokes.
const CLEARANCE_STROKES: std::ops::Range<f32> = 2.2..12.0;
/// The least step across a landmark, in grey levels.
const LEAST_STEP_GREY: f32 = 6.0;
/// Where a profile is taken, in strokes across the edge, and along it.
const ACROSS: [f32; 4] = [-1.0, -0.35, 0.35, 1.0];
const ALONG: [f32; 5] = [-1.0, -0.5, 0.0, 0.5, 1.0];

/// The light at four places across an edge, from its dark side to its bright side.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Profile(pub [f32; 4]);

impl Profile {
    pub fn across(edge: &Axis, stroke_px: f32, picture: &impl Picture) -> Self {
        Self(ACROSS.map(|across| {
            let lights = ALONG.map(|along| picture.at(edge.point(along * stroke_px, across * stroke_px)));
            lights.iter().sum::<f32>() / ALONG.len() as f32
        }))
    }

    /// The pixels from which [`Profile::across`] is taken, to be read again and again.
    pub fn weights(edge: &Axis, stroke_px: f32, size: [u32; 2]) -> Weights {
        let mut pixels = Vec::new();
        for (part, across) in ACROSS.into_iter().enumerate() {
            for along in ALONG {
                let point = edge.point(along * stroke_px, across * stroke_px);
                pixels.extend(neighbours(point, size.map(|side| side as usize)).map(|(index, share)| {
                    (index as u32, std::array::from_fn(|other| if other == part { share } else { 0.0 }))
                }));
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
        self.0[3] > 0.9
    }

    /// The step close to the edge, which blur or a shift takes away.
    pub fn near_step(&self) -> f32 {
        self.0[2] - self.0[1]
    }

    /// The standard deviation of a step, if each pixel has a noise of one grey level.
    pub fn noise(&self, tone: &Tone) -> f32 {
        tone.step(self.0[0]).hypot(tone.step(self.0[3])) / (ALONG.len() as f32).sqrt()
    }

    pub fn scaled(self, by: f32) -> Self {
        Self(self.0.map(|light| light * by))
    }
}

/// The clearest edges of a dark picture, spread around the display and as close to it as may be.
pub(super) fn find(dark: &impl Picture, spots: &Spots, tone: &Tone) -> Vec<Axis> {
    let mut best: [Option<(f32, Axis)>; MOST_LANDMARKS] = [None; MOST_LANDMARKS];
    let candidates: Vec<_> =
        places(dark.size(), spots).map(|place| edge_at(place, dark, spots.stroke_px)).collect();
    let steep = quantile(candidates.iter().map(|(slope, _)| *slope), 0.8);
    for (_, edge) in candidates.iter().filter(|(slope, _)| *slope >= steep && *slope > 0.0) {
        let clearance = spots.clearance(edge.centre);
        if !CLEARANCE_STROKES.contains(&clearance) {
            continue;
        }
        let profile = Profile::across(edge, spots.stroke_px, dark);
        // A slope of light is no edge: most of the step must lie close to the middle.
        let is_edge = profile.near_step() > 0.42 * profile.step();
        let is_clear = profile.step() >= LEAST_STEP_GREY * tone.step((profile.0[0] + profile.0[3]) / 2.0);
        let worth = profile.near_step().min(profile.step()) / (8.0 + clearance);
        let sector = &mut best[sector(edge.centre, spots)];
        if is_edge && is_clear && sector.is_none_or(|(most, _)| worth > most) {
            *sector = Some((worth, *edge));
        }
    }
    let most = largest(best.iter().flatten().map(|(worth, _)| *worth));
    best.into_iter().flatten().filter(|(worth, _)| *worth >= most / 4.0).map(|(_, edge)| edge).collect()
}

/// A grid around the display, clear of the picture's border.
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
fn edge_at([x, y]: Point, picture: &impl Picture, stroke_px: f32) -> (f32, Axis) {
    let half = stroke_px / 2.0;
    let right = picture.at([x + half, y]) - picture.at([x - half, y]);
    let down = picture.at([x, y + half]) - picture.at([x, y - half]);
    let slope = (right * right + down * down).sqrt();
    (slope, Axis { centre: [x, y], along: [down / slope, -right / slope] })
}

fn sector(point: Point, spots: &Spots) -> usize {
    let [x, y] = [0, 1].map(|n| (point[n] - spots.centre[n]) / (spots.half_size[n] + 3.0 * spots.stroke_px));
    ((y.atan2(x) / TAU + 0.5) * MOST_LANDMARKS as f32) as usize % MOST_LANDMARKS
}
