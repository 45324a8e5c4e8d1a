//! How well a geometry explains a picture.
//!
//! Each bar earns by how far it stands out from the face on both sides, along all its length. A dark
//! bar earns nothing and costs nothing, so the score assumes no pattern.

use segcheck_face::Segment;

use super::plane::Texel;
use super::scene::{LIGHTS, Layer, WEIGHT};
use crate::geometry::{Geometry, Point, Projection, Shape, distance, is_level};

/// A layer as seen from the face of a display.
pub(crate) struct Probe<'a> {
    layer: &'a Layer,
    view: Projection,
    pub shape: &'a Shape,
    /// The size of one of the picture's pixels, in units of the face.
    pub pixel: f32,
}

impl<'a> Probe<'a> {
    pub fn new(layer: &'a Layer, geometry: &'a Geometry) -> Self {
        Self {
            layer,
            view: layer.projection().after(geometry.view),
            shape: &geometry.shape,
            pixel: 1.0 / geometry.unit_px(),
        }
    }

    pub fn light(&self, place: Point) -> Texel {
        self.layer.plane.at(self.view.apply(place))
    }

    /// How far a bar stands out. An edge does not, nor a stroke that crosses the bar or runs on past
    /// both ends of the digit.
    pub fn contrast(&self, position: u8, segment: Segment) -> f32 {
        let [x, y] = self.shape.segment_centre(position, segment);
        let side = self.shape.width / 2.0;
        let outside = ((self.shape.pitch - self.shape.width) / 2.0).min(0.25);
        let (along, beside) = if is_level(segment) {
            let along = [-0.55, 0.0, 0.55].map(|part| self.light([x + part * side, y]));
            let ends = self.light([x - side - outside, y]).min(self.light([x + side + outside, y]));
            (along, self.light([x, y - 0.25]).max(self.light([x, y + 0.25])).max(ends))
        } else {
            let along = [-0.15, 0.0, 0.15].map(|down| self.light([x, y + down]));
            let way = if matches!(segment, Segment::B | Segment::C) { 1.0 } else { -1.0 };
            // A colon's dot may cover one of the two places outside, but not both.
            let [upper, lower] = [-0.17, 0.17].map(|down| self.light([x + way * outside, y + down]));
            (along, self.light([x - way * side, y]).max(upper.min(lower)))
        };
        rise(evenness(along), beside)
    }

    /// What one bar earns, in units of the face.
    pub fn bar_score(&self, position: u8, segment: Segment) -> f32 {
        let weight = self.light(self.shape.segment_centre(position, segment)).0[WEIGHT];
        // A lone upright stroke is a 1, which is drawn on the right.
        let side = if matches!(segment, Segment::B | Segment::C) { 1.04 } else { 1.0 };
        earning(self.contrast(position, segment)) * weight * side
    }
}

/// The light of a bar from three places along it. The dimmest counts most.
#[inline]
pub(crate) fn evenness([a, b, c]: [Texel; 3]) -> Texel {
    a.min(b).min(c) * 0.55 + (a + b + c) * 0.15
}

/// How far one light stands above another, in the lane where it does so most.
#[inline]
pub(crate) fn rise(light: Texel, beside: Texel) -> f32 {
    let [first, second] = LIGHTS.map(|lane| (light - beside).0[lane]);
    first.max(second).max(0.0)
}

/// Grows faster than the contrast, so that a few lit bars outweigh many faint ones.
pub(crate) fn earning(contrast: f32) -> f32 {
    contrast * contrast.sqrt()
}

/// The length of stroke explained, weighted by its contrast and by how usual the display would be.
pub(crate) fn score(layer: &Layer, geometry: &Geometry) -> f32 {
    let plausibility = plausibility(geometry);
    if plausibility == 0.0 {
        return 0.0;
    }
    let probe = Probe::new(layer, geometry);
    let earnings = geometry.shape.bars().map(|(position, segment)| probe.bar_score(position, segment));
    let (sum, squares) =
        earnings.fold((0.0, 1e-12), |(sum, squares), earned| (sum + earned, squares + earned * earned));
    // Clutter can match a bar or two, but seldom many that are equally clear.
    let clear_bars = sum * sum / squares;
    sum * clear_bars / (clear_bars + 3.0) * geometry.unit_px() * plausibility
}

/// 1 for usual proportions seen straight on, a little less for rare ones, 0 for impossible ones.
/// It settles what the lit bars leave open, such as the width of a row of ones.
fn plausibility(Geometry { shape, view }: &Geometry) -> f32 {
    let [across, down] = view.axes();
    let [across_px, down_px] = [across, down].map(|axis| distance(axis, [0.0, 0.0]));
    let stretch = across_px / down_px;
    let (width, gap) = (shape.width * stretch, (shape.pitch - shape.width) * stretch);
    let slant = -(across[0] * down[0] + across[1] * down[1]) / (across_px * down_px);
    let [recede_right, recede_down] = [[1.0, 0.0], [0.0, 1.0]].map(|unit| view.depth(unit) - 1.0);
    let is_possible = (0.25..1.0).contains(&width)
        && (0.15..1.3).contains(&gap)
        && (-0.05..1.3).contains(&shape.group_gap)
        && slant.abs() < 0.55
        && recede_right.abs() * shape.span() < 0.6
        && recede_down.abs() < 0.3;
    // Each is a departure from the usual, over the departure that costs one per cent.
    let departures = [
        (width - 0.5) / 0.07,
        (gap / width - 0.85) / 0.25,
        (slant - 0.12) / 0.12,
        across[1] / across_px / 0.12,
        recede_right / 0.02,
        recede_down / 0.03,
        (shape.group_gap.abs() / 0.1).sqrt(),
    ];
    let nudges = shape.nudges.map(|nudge| nudge / 0.03);
    let cost: f32 = departures.iter().chain(&nudges).map(|departure| departure * departure).sum();
    if is_possible { 1.0 / (1.0 + 0.01 * cost) } else { 0.0 }
}
