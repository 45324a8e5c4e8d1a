//! The light that blur carries from one LED into the probe of another.

use serde::{Deserialize, Serialize};

use super::picture::Picture;
use super::probe::{Probe, REACH_STROKES};
use super::spot::{Kind, Spot, Spots};
use crate::Point;
use crate::geometry::distance;

/// Neighbours are coupled weakly, so a few rounds of substitution solve for their levels.
const ROUNDS: usize = 4;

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
    pub fn fit(lit: &impl Picture, spots: &Spots) -> Self {
        let offsets: Vec<_> = (-16..=16).map(|step| step as f32 * 0.1 * spots.stroke_px).collect();
        let across = |&offset: &f32| spots.bars().map(|bar| lit.at(bar.axis.point(0.0, offset))).sum();
        let section: Vec<f32> = offsets.iter().map(across).collect();
        let likeness = |stroke: &Self| {
            let model: Vec<_> =
                offsets.iter().map(|&offset| stroke.box_at(offset, stroke.width_px / 2.0)).collect();
            let mean = model.iter().sum::<f32>() / model.len() as f32;
            let covariance: f32 = model.iter().zip(&section).map(|(model, seen)| (model - mean) * seen).sum();
            covariance / model.iter().map(|model| (model - mean).powi(2)).sum::<f32>().sqrt()
        };
        let px = |twentieths: u8| f32::from(twentieths) / 20.0 * spots.stroke_px;
        let candidates = (14..=28).flat_map(|w| {
            (2..=18).map(move |b| Self { width_px: px(w), dot_px: 1.1 * px(w), blur_px: px(b) })
        });
        let scored = candidates.map(|stroke| (likeness(&stroke), stroke));
        scored.max_by(|a, b| a.0.total_cmp(&b.0)).expect("there are candidates").1
    }

    /// The light of one spot at a point, where a wide bar has 1.
    pub fn light(&self, spot: &Spot, point: Point) -> f32 {
        let [along, across] = spot.axis.locate(point);
        // Bars stop short of the digit's corners.
        let half = match spot.kind {
            Kind::Dot => [0.5 * self.dot_px; 2],
            _ => [spot.half_length - 0.4 * self.width_px, 0.5 * self.width_px],
        };
        let is_beyond = |offset: f32, half: f32| offset.abs() > half + 3.0 * self.blur_px;
        if is_beyond(along, half[0]) || is_beyond(across, half[1]) {
            return 0.0;
        }
        self.box_at(along, half[0]) * self.box_at(across, half[1])
    }

    /// A blurred box, `offset` from its middle. A polynomial bell, which ends at three
    /// standard deviations, stands in for the normal one.
    fn box_at(&self, offset: f32, half_width: f32) -> f32 {
        let edge = |inside: f32| {
            let u = (inside / (3.0 * self.blur_px)).clamp(-1.0, 1.0);
            let square = u * u;
            35.0 / 32.0 * u * (1.0 - square * (1.0 - square * (0.6 - square * (1.0 / 7.0))))
        };
        edge(half_width - offset.abs()) - edge(-half_width - offset.abs())
    }
}

/// The picture of one spot, lit alone.
struct Alone<'a> {
    spot: &'a Spot,
    stroke: Stroke,
    size: [usize; 2],
}

impl Picture for Alone<'_> {
    fn size(&self) -> [usize; 2] {
        self.size
    }

    fn pixel(&self, index: usize) -> f32 {
        self.stroke.light(self.spot, [index % self.size[0], index / self.size[0]].map(|n| n as f32))
    }
}

/// For each probe, the contrast that each neighbour adds to it, per unit of the neighbour's own.
#[derive(Clone, Debug)]
pub(super) struct Spill(Vec<Vec<(usize, f32)>>);

impl Spill {
    pub fn new(spots: &Spots, probes: &[Probe], stroke: Stroke, size: [u32; 2]) -> Self {
        let size = size.map(|side| side as usize);
        let reach_px = REACH_STROKES * spots.stroke_px + 2.0 * stroke.blur_px;
        let response = |to: usize, from: usize| -> f32 {
            let of = |slot: usize| spots.all.iter().filter(move |spot| spot.slot == slot);
            let is_near = |spot: &&Spot| {
                of(to).any(|probed| {
                    distance(probed.axis.centre, spot.axis.centre) < reach_px + spot.half_length
                })
            };
            of(from).filter(is_near).map(|spot| probes[to].contrast(&Alone { spot, stroke, size })).sum()
        };
        let own: Vec<_> = (0..probes.len()).map(|slot| response(slot, slot)).collect();
        let neighbours = |to: usize| {
            let shares = (0..probes.len())
                .filter(|&from| from != to)
                .map(|from| (from, response(to, from) / own[from]));
            shares.filter(|(_, share)| share.abs() > 1e-3).collect()
        };
        Self((0..probes.len()).map(neighbours).collect())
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
