//! The light that blur carries from one LED into the region of another.

use serde::{Deserialize, Serialize};

use super::region::{REACH_STROKES, Region};
use super::spot::{Spot, Spots};
use crate::geometry::{Kind, Point, distance};
use crate::optimise::best;
use crate::plane::Plane;
use crate::stats::likeness;

/// Neighbours are coupled weakly, so a few rounds of substitution solve for their levels. Less than this is noise.
const ROUNDS: usize = 4;
const LEAST_SPILL: f32 = 1e-3;
/// Blur is taken to end at this many standard deviations.
pub(super) const BLUR_REACH: f32 = 3.0;
/// In strokes: dots are made a little wider than bars, and bars stop short of the digit's corners.
const DOT_WIDTH: f32 = 1.1;
const CORNER_GAP: f32 = 0.4;

/// A lit stroke as the camera sees it: a box of some width, blurred.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Stroke {
    pub width_px: f32,
    /// The side of the square that stands for a dot.
    pub dot_px: f32,
    /// The standard deviation of the blur.
    pub blur_px: f32,
}

impl Stroke {
    /// The stroke that best matches the mean cross-section of the bars of an all-lit picture.
    pub fn fit(lit: &Plane, spots: &Spots) -> Self {
        let px = |twentieths: i8| f32::from(twentieths) / 20.0 * spots.stroke_px;
        let offsets: Vec<_> = (-32..=32).step_by(2).map(px).collect();
        let across = |&offset: &f32| spots.bars().map(|bar| lit.at(bar.axis.point(0.0, offset))).sum();
        let section: Vec<f32> = offsets.iter().map(across).collect();
        let stroke = |width_px, blur_px| Self { width_px, dot_px: DOT_WIDTH * width_px, blur_px };
        let all = (14..=28).flat_map(|width| (2..=18).map(move |blur| stroke(px(width), px(blur))));
        let model = |stroke: &Self| -> Vec<_> {
            offsets.iter().map(|&at| stroke.box_at(at, stroke.width_px / 2.0)).collect()
        };
        best(all, |stroke| likeness(&model(stroke), &section)).expect("there are strokes").item
    }

    /// The light of one spot at a point, where a wide bar has 1.
    pub fn light(&self, spot: &Spot, point: Point) -> f32 {
        let [along, across] = spot.axis.locate(point);
        let half = match spot.kind {
            Kind::Dot => [0.5 * self.dot_px; 2],
            _ => [spot.half_length - CORNER_GAP * self.width_px, 0.5 * self.width_px],
        };
        let is_beyond = |offset: f32, half: f32| offset.abs() > half + BLUR_REACH * self.blur_px;
        if is_beyond(along, half[0]) || is_beyond(across, half[1]) {
            return 0.0;
        }
        self.box_at(along, half[0]) * self.box_at(across, half[1])
    }

    /// A blurred box, `offset` from its middle. The bell (1 - u²)³ stands in for the normal one.
    fn box_at(&self, offset: f32, half_width: f32) -> f32 {
        let edge = |inside: f32| {
            let u = (inside / (BLUR_REACH * self.blur_px)).clamp(-1.0, 1.0);
            let square = u * u;
            35.0 / 32.0 * u * (1.0 - square * (1.0 - square * (3.0 / 5.0 - square * (1.0 / 7.0))))
        };
        edge(half_width - offset.abs()) - edge(-half_width - offset.abs())
    }
}

/// For each region, the contrast that each neighbour adds to it, per unit of the neighbour's own.
#[derive(Clone, Debug)]
pub(super) struct Spill(Vec<Vec<(usize, f32)>>);

impl Spill {
    pub fn new(spots: &Spots, regions: &[Region], stroke: Stroke, width: usize) -> Self {
        let reach_px = REACH_STROKES * spots.stroke_px + 2.0 * stroke.blur_px;
        let reaches = |a: &Spot, b: &Spot| distance(a.axis.centre, b.axis.centre) < reach_px + a.half_length;
        let point = |index: usize| [(index % width) as f32, (index / width) as f32];
        let response = |to: usize, from: usize| -> f32 {
            let near = spots.of_led(from).filter(|spot| spots.of_led(to).any(|own| reaches(spot, own)));
            near.map(|spot| regions[to].sample_of(|index| stroke.light(spot, point(index))).contrast()).sum()
        };
        let slots = 0..regions.len();
        let own: Vec<_> = slots.clone().map(|slot| response(slot, slot)).collect();
        let neighbours = |to: usize| {
            let shares =
                slots.clone().filter(|&from| from != to).map(|from| (from, response(to, from) / own[from]));
            shares.filter(|(_, share)| share.abs() > LEAST_SPILL).collect()
        };
        Self(slots.clone().map(neighbours).collect())
    }

    /// The contrast that each LED would have if it alone were lit.
    pub fn unmix(&self, contrasts: &[f32]) -> Vec<f32> {
        let mut own = contrasts.to_vec();
        for _ in 0..ROUNDS {
            for (slot, neighbours) in self.0.iter().enumerate() {
                let spilt: f32 = neighbours.iter().map(|&(from, share)| share * own[from].max(0.0)).sum();
                own[slot] = contrasts[slot] - spilt;
            }
        }
        own
    }
}
