//! The colours of a picture at the LEDs of a face.

use image::RgbImage;
use segcheck_face::{Led, Segment};

use crate::colour::Colour;
use crate::geometry::{Geometry, Patch, Point, is_level};

/// A dot's diameter. A stroke that measures more than this has been widened by blur.
const USUAL_DOT: f32 = 0.12;
/// The width of the least blur that a lens, the pixels and interpolation give together.
const BLUR_WIDTH_PX: f32 = 2.2;

/// What one bar or dot looks like.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    /// Its core.
    pub core: Colour,
    /// The strongest channel of its core, as the picture has it.
    pub peak: f32,
    /// The two ends of its core, which agree if one LED makes the light.
    pub ends: [Colour; 2],
    /// The face on either side of it, first the side that shows what it would be when dark.
    pub sides: [Colour; 2],
    /// The most chroma in the core or around it. A burnt-out LED keeps its colour at its edges.
    pub tint: f32,
}

impl Sample {
    pub fn beside(&self) -> Colour {
        self.sides[0]
    }
}

/// A picture as seen from the face of a display.
#[derive(Clone, Copy)]
pub(super) struct Face<'a> {
    pub picture: &'a RgbImage,
    pub geometry: &'a Geometry,
}

impl Face<'_> {
    /// The mean colour of a patch.
    pub fn colour(&self, Patch { centre: [x, y], half: [across, down] }: Patch) -> Colour {
        const SPREAD: [f32; 4] = [-0.9, -0.3, 0.3, 0.9];
        let at = |i: f32, j: f32| {
            Colour::at(self.picture, self.geometry.view.apply([x + i * across, y + j * down]))
        };
        Colour::mean(SPREAD.map(|i| SPREAD.map(|j| at(i, j))).as_flattened())
    }

    pub fn spot(&self, centre: Point) -> Colour {
        self.colour(Patch { centre, half: [0.03, 0.03] })
    }

    /// The face within the two loops of a digit.
    pub fn hollows(&self, position: u8) -> [Colour; 2] {
        [-0.25, 0.25].map(|y| self.spot([self.geometry.shape.digit_x(position), y]))
    }

    pub fn bar(&self, position: u8, segment: Segment) -> Sample {
        let shape = &self.geometry.shape;
        let core @ Patch { centre: [x, y], half } = shape.cores(Led::Digit(position, segment))[0];
        let (along, across) = match is_level(segment) {
            true => ([half[0], 0.0], [0.0, 0.25]),
            false => ([0.0, half[1]], [shape.width.min(shape.pitch - shape.width) / 2.0, 0.0]),
        };
        let either_way = |[dx, dy]: Point| [-1.0, 1.0].map(|way| self.spot([x + way * dx, y + way * dy]));
        let (core, sides) = (self.colour(core), darker_first(either_way(across)));
        let edges = either_way(across.map(|reach| reach.min(0.6 * shape.stroke)));
        Sample {
            core,
            peak: core.strongest(),
            ends: either_way(along),
            sides,
            tint: most_chroma(core, [edges, sides]),
        }
    }

    /// How much of its rise a dot keeps through the camera's blur, beside a bar of the same width.
    /// A bar loses light to two sides, and a dot to four.
    fn dot_peak(&self) -> f32 {
        let diameter_px = self.geometry.shape.stroke.min(USUAL_DOT) * self.geometry.unit_px();
        (diameter_px / diameter_px.hypot(BLUR_WIDTH_PX)).clamp(0.6, 0.9)
    }

    /// One sample for each dot of a point, colon or apostrophe.
    pub fn dots(&self, led: Led) -> Vec<Sample> {
        self.geometry.shape.cores(led).into_iter().map(|core| self.dot(core.centre)).collect()
    }

    /// A dot, with what blur took from it put back.
    pub fn dot(&self, centre @ [x, y]: Point) -> Sample {
        let radius = self.geometry.shape.dot_reach();
        let core = self.colour(self.geometry.shape.dot_core(centre));
        let either_way = |reach: f32| [-reach, reach].map(|down| self.spot([x, y + down]));
        let (near, far) = (either_way(radius), either_way(1.5 * radius));
        // Glow from a digit falls on one side of a dot, and that side shows how much reaches it.
        let [darker, brighter] = darker_first([0, 1].map(|side| darker_first([near[side], far[side]])[0]));
        let tint = most_chroma(core, [near, either_way(0.6 * radius)]);
        let peak = core.strongest();
        let core = brighter - (brighter - core).scaled(1.0 / self.dot_peak());
        Sample { core, peak, ends: [core; 2], sides: [brighter, darker], tint }
    }
}

fn darker_first([a, b]: [Colour; 2]) -> [Colour; 2] {
    if a.light() < b.light() { [a, b] } else { [b, a] }
}

fn most_chroma(core: Colour, around: [[Colour; 2]; 2]) -> f32 {
    around.as_flattened().iter().map(|colour| colour.chroma()).fold(core.chroma(), f32::max)
}
