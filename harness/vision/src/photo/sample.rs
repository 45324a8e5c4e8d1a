//! The colours of a picture at the LEDs of a face.

use image::RgbImage;

use crate::colour::Colour;
use crate::fit::FAR_REACHES;
use crate::geometry::{Bar, Geometry, Patch, Point, USUAL_STROKE};
use crate::stats::largest;

/// Where a patch is sampled along each side, evenly and clear of its edge.
const SPREAD: [f32; 4] = [-0.9, -0.3, 0.3, 0.9];
/// Half the side of the patch that stands for one place, which averages out noise and fits within a stroke.
const SPOT: f32 = 0.03;
/// An LED's rim lies this far from its middle: in strokes for a bar, and in reaches for a dot.
const RIM: f32 = 0.6;
/// The width of the least blur that a lens, the pixels and interpolation give together.
const BLUR_WIDTH_PX: f32 = 2.2;
/// Putting back more than a dot loses at the first share would make lit dots of noise. None keeps more than the second.
const DOT_PEAKS: [f32; 2] = [0.6, 0.9];

/// What one bar or dot looks like.
#[derive(Clone, Copy, Debug)]
pub(super) struct Colours {
    pub core: Colour,
    /// The strongest channel of its core, as the picture has it.
    pub peak: f32,
    /// The two ends of its core, which agree if one LED makes the light.
    pub ends: [Colour; 2],
    /// The face on the side that shows what it would be when dark, and on the other side.
    pub beside: Colour,
    pub opposite: Colour,
    /// The most chroma in the core or around it. A burnt-out LED keeps its colour at its rim.
    pub tint: f32,
}

/// A picture as seen from the face of a display.
#[derive(Clone, Copy)]
pub(super) struct Sampler<'a> {
    pub picture: &'a RgbImage,
    pub geometry: &'a Geometry,
}

impl Sampler<'_> {
    pub fn at(&self, place: Point) -> Colour {
        Colour::at(self.picture, self.geometry.view.apply(place))
    }

    fn mean(&self, Patch { centre: [x, y], half: [across, down] }: Patch) -> Colour {
        let all = SPREAD.map(|i| SPREAD.map(|j| self.at([x + i * across, y + j * down])));
        Colour::sum(all.into_iter().flatten()) * (1.0 / all.as_flattened().len() as f32)
    }

    pub fn spot(&self, centre: Point) -> Colour {
        self.mean(Patch { centre, half: [SPOT; 2] })
    }

    fn either_way(&self, [x, y]: Point, [across, down]: Point) -> [Colour; 2] {
        [self.spot([x - across, y - down]), self.spot([x + across, y + down])]
    }

    /// The face this far above and below the middle of a digit.
    pub fn about_digit(&self, position: u8, down: f32) -> [Colour; 2] {
        self.either_way([self.geometry.shape.digit_x(position), 0.0], [0.0, down])
    }

    pub fn bar(&self, bar: Bar) -> Colours {
        let shape = &self.geometry.shape;
        let core @ Patch { centre, half } = shape.cores(bar.led())[0];
        let (along, across) = match bar.is_horizontal() {
            true => ([half[0], 0.0], [0.0, 0.25]),
            false => ([0.0, half[1]], [shape.width.min(shape.pitch - shape.width) / 2.0, 0.0]),
        };
        let (core, [beside, opposite]) = (self.mean(core), darker_first(self.either_way(centre, across)));
        let rim = self.either_way(centre, across.map(|reach| reach.min(RIM * shape.stroke)));
        let tint = most_chroma(core, [rim, [beside, opposite]]);
        Colours { core, peak: core.strongest(), ends: self.either_way(centre, along), beside, opposite, tint }
    }

    /// A dot, with what blur took from it put back.
    pub fn dot(&self, centre: Point) -> Colours {
        let shape = &self.geometry.shape;
        let [rim, near, far] =
            [RIM, 1.0, FAR_REACHES].map(|by| self.either_way(centre, [0.0, by * shape.dot_reach()]));
        // Glow from a digit falls on one side of a dot, and that side shows how much reaches it.
        let [opposite, beside] = darker_first([0, 1].map(|side| darker_first([near[side], far[side]])[0]));
        // A bar loses light to two sides, and a dot to four. A stroke wider than usual has been widened by blur.
        let diameter_px = shape.stroke.min(USUAL_STROKE) * self.geometry.scale_px();
        let kept = (diameter_px / diameter_px.hypot(BLUR_WIDTH_PX)).clamp(DOT_PEAKS[0], DOT_PEAKS[1]);
        let seen = self.mean(shape.dot_core(centre));
        let (core, tint) = (beside - (beside - seen) * (1.0 / kept), most_chroma(seen, [near, rim]));
        Colours { core, peak: seen.strongest(), ends: [core; 2], beside, opposite, tint }
    }
}

fn darker_first([a, b]: [Colour; 2]) -> [Colour; 2] {
    if a.light() < b.light() { [a, b] } else { [b, a] }
}

fn most_chroma(core: Colour, around: [[Colour; 2]; 2]) -> f32 {
    largest(around.into_iter().flatten().chain([core]).map(Colour::chroma))
}

#[cfg(test)]
impl Colours {
    /// An even LED of one colour on a face of another.
    pub fn of(core: [f32; 3], beside: [f32; 3]) -> Self {
        let [core, beside] = [core, beside].map(crate::vector::Vector);
        let tint = core.chroma().max(beside.chroma());
        Self { core, peak: core.strongest(), ends: [core; 2], beside, opposite: beside, tint }
    }
}
