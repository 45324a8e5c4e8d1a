//! A picture prepared for fitting, at any scale.

use image::RgbImage;

use super::plane::{Plane, Texel};
use crate::colour::{Colour, white_level};
use crate::geometry::{Geometry, Point, Projection, is_in_picture, rectangle};

/// A larger picture is averaged down first.
const MAX_PIXELS: f32 = 2.2e6;
/// What a colourless stroke counts for, beside the chroma of a coloured one. Print, pads and unlit
/// segments are grey, while even an LED burnt out to white has a coloured glow.
const GREY_WEIGHT: f32 = 0.2;
/// Chroma is gathered over about this part of a digit's height, to take in the glow beside a stroke.
const GLOW_REACH: f32 = 0.18;

/// The lanes of a [`Texel`] in which a stroke can stand out. An LED fills its own channel first;
/// once that clips, only the others tell its core from its glow.
pub(crate) const LIGHTS: [usize; 2] = [STRONGEST, WHITENESS];
const STRONGEST: usize = 0;
const WHITENESS: usize = 1;
const CHROMA: usize = 2;
/// In a layer, how much the surroundings suggest an LED. It is 0 outside the picture.
pub(crate) const WEIGHT: usize = 3;

/// A picture, halved again and again.
pub(crate) struct Scene {
    /// The picture's width and height.
    pub size: Point,
    /// The level of the brightest things in the picture.
    pub white: f32,
    /// The picture's pixels to one of the first octave's.
    first_step: f32,
    octaves: Vec<Plane>,
}

/// A part of a scene, at one scale.
pub(crate) struct Layer {
    pub plane: Plane,
    /// The picture's pixels to one of the layer's.
    pub step: f32,
    /// Where the layer's first pixel lies in the picture.
    origin: Point,
}

impl Scene {
    pub fn new(picture: &RgbImage) -> Self {
        let size = [picture.width() as f32, picture.height() as f32];
        let step = ((size[0] * size[1] / MAX_PIXELS).sqrt().ceil() as u32).max(1);
        let white = white_level(picture);
        let [width, height] = [picture.width(), picture.height()].map(|side| side.div_ceil(step) as usize);
        let first = Plane::from_fn(width, height, |x, y| {
            let colour = block_mean(picture, x as u32 * step, y as u32 * step, step).scaled(1.0 / white);
            Texel([colour.strongest(), colour.whiteness(), colour.chroma(), 0.0])
        });
        let halve = |plane: &Plane| (plane.width.max(plane.height) > 2).then(|| plane.halved());
        Self {
            size,
            white,
            first_step: step as f32,
            octaves: std::iter::successors(Some(first), halve).collect(),
        }
    }

    /// The whole scene for digits `unit_px` high in the layer, with `margin` more pixels all round.
    pub fn whole(&self, step: f32, unit_px: f32, margin: f32) -> Layer {
        self.layer(
            [-margin * step; 2],
            self.size.map(|side| side / step + 2.0 * margin),
            step,
            unit_px,
            centring_blur(unit_px),
        )
    }

    /// The surroundings of a display, with its digits `unit_px` high.
    pub fn around(&self, geometry: &Geometry, unit_px: f32) -> Layer {
        self.surroundings(geometry, unit_px, centring_blur(unit_px))
    }

    /// The surroundings of a display, sharp enough to tell a dot from the bar beside it.
    pub fn sharp(&self, geometry: &Geometry) -> Layer {
        self.surroundings(geometry, 32.0, 1)
    }

    fn surroundings(&self, geometry: &Geometry, unit_px: f32, blur_passes: usize) -> Layer {
        let [across, down] = geometry.half_size();
        let corners =
            rectangle([0.0, 0.0], [across + 0.7, down + 0.5]).map(|corner| geometry.view.apply(corner));
        let step = geometry.unit_px() / unit_px;
        let extreme = |pick: fn(f32, f32) -> f32| {
            corners.into_iter().fold(corners[0], |a, b| [pick(a[0], b[0]), pick(a[1], b[1])])
        };
        let (low, high) = (extreme(f32::min), extreme(f32::max));
        self.layer(
            low,
            [0, 1].map(|axis| ((high[axis] - low[axis]) / step).min(25.0 * unit_px)),
            step,
            unit_px,
            blur_passes,
        )
    }

    fn layer(&self, origin: Point, size: Point, step: f32, unit_px: f32, blur_passes: usize) -> Layer {
        let mut plane = self.resample(origin, size, step).blurred(blur_passes);
        let shrink = 1.0 / (GLOW_REACH * unit_px);
        let glow = self.resample(origin, size.map(|side| side * shrink + 1.0), step / shrink).blurred(1);
        for (y, row) in plane.texels.chunks_exact_mut(plane.width).enumerate() {
            for (x, texel) in row.iter_mut().enumerate() {
                let place = [origin[0] + x as f32 * step, origin[1] + y as f32 * step];
                if is_in_picture(place, self.size[0] as u32, self.size[1] as u32) {
                    texel.0[WEIGHT] = GREY_WEIGHT + glow.at([x as f32 * shrink, y as f32 * shrink]).0[CHROMA];
                }
            }
        }
        Layer { plane, step, origin }
    }

    fn resample(&self, origin: Point, size: Point, step: f32) -> Plane {
        let octave = (((step / self.first_step) * 1.2).log2() as usize).min(self.octaves.len() - 1);
        let shrink = 1.0 / (self.first_step * (1 << octave) as f32);
        let place = |axis: usize, index: usize| (origin[axis] + index as f32 * step + 0.5) * shrink - 0.5;
        let [width, height] = size.map(|side| side.ceil() as usize);
        Plane::from_fn(width, height, |x, y| self.octaves[octave].at([place(0, x), place(1, y)]))
    }
}

impl Layer {
    /// From the picture's pixels to the layer's.
    pub fn projection(&self) -> Projection {
        let shrink = 1.0 / self.step;
        Projection::affine([shrink, 0.0], [0.0, shrink], self.origin.map(|along| -along * shrink))
    }

    pub fn to_picture(&self, [x, y]: Point) -> Point {
        [self.origin[0] + x * self.step, self.origin[1] + y * self.step]
    }
}

/// The passes that blur by a twentieth of a digit's height, so that a stroke peaks at its centre line.
fn centring_blur(unit_px: f32) -> usize {
    (2.0 * (unit_px / 20.0).powi(2)).round() as usize
}

/// The mean colour of a square of pixels, or of as much of it as is in the picture.
fn block_mean(picture: &RgbImage, left: u32, top: u32, side: u32) -> Colour {
    let (mut sum, mut count) = ([0u32; 3], 0.0);
    for y in top..(top + side).min(picture.height()) {
        for x in left..(left + side).min(picture.width()) {
            let pixel = picture[(x, y)];
            sum = [0, 1, 2].map(|channel| sum[channel] + u32::from(pixel[channel]));
            count += 255.0;
        }
    }
    Colour(sum.map(|total| total as f32)).scaled(1.0 / count)
}
