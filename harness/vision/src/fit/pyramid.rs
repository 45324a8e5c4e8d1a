//! A picture prepared for fitting, at any scale.

use image::{Rgb, RgbImage};

use crate::colour::{Colour, WHITE};
use crate::geometry::{Geometry, Patch, Point, Projection, is_in_picture};
use crate::plane::Plane;
use crate::vector::Vector;

/// The height of a digit in a layer for searching and rough climbs, and in one that shows its details.
pub(super) const ROUGH_SCALE_PX: f32 = 16.0;
pub(crate) const FINE_SCALE_PX: f32 = 32.0;
/// A picture with nothing brighter than this shows only noise.
pub(crate) const DARKEST_WHITE: f32 = 0.15;
/// A larger picture is averaged down first.
const MOST_PIXELS: f32 = 2.2e6;
/// What a colourless stroke counts for, beside the chroma of a coloured one. Print, pads and unlit
/// segments are grey, while even an LED burnt out to white has a coloured glow.
const GREY_WEIGHT: f32 = 0.2;
/// Chroma is gathered over about this share of a digit's height, to take in the glow beside a stroke.
const GLOW_REACH: f32 = 0.18;
/// Blur by a twentieth of a digit's height makes a stroke peak at its centre line.
const BLURS_A_DIGIT: f32 = 20.0;
/// A layer takes in this much beside and above a display, for a climb to move it in.
const SURROUNDINGS: Point = [0.7, 0.5];
/// No row is this many digits' heights long, so a wild fit cannot take all the memory.
const LONGEST_LAYER: f32 = 25.0;
/// An octave may be enlarged by this much, since the one before it would alias.
const MOST_ENLARGEMENT: f32 = 1.2;

/// The strongest channel, the whiteness, the chroma, and how much the surroundings suggest an LED, which is 0
/// outside the picture. A stroke can stand out in either of the first two.
pub(super) type Features = Vector<4>;
const CHROMA: usize = 2;
pub(super) const WEIGHT: usize = 3;

/// A picture, halved again and again.
pub(crate) struct Pyramid<'a> {
    pub picture: &'a RgbImage,
    /// The level of the brightest things in the picture.
    pub white: f32,
    /// The picture's pixels to one of the first octave's.
    first_step: f32,
    octaves: Vec<Plane<Features>>,
}

/// A part of a picture, at one scale.
pub(crate) struct Layer {
    pub plane: Plane<Features>,
    /// The picture's pixels to one of the layer's.
    pub step: f32,
    /// Where the layer's first pixel lies in the picture.
    pub origin: Point,
}

impl<'a> Pyramid<'a> {
    pub fn new(picture: &'a RgbImage) -> Self {
        let (width, height) = picture.dimensions();
        let step = ((width as f32 * height as f32 / MOST_PIXELS).sqrt().ceil() as u32).max(1);
        let white = white_level(picture);
        let first = Plane::from_fn([width, height].map(|side| side.div_ceil(step) as usize), |x, y| {
            let colour = block_mean(picture, x as u32 * step, y as u32 * step, step) * (1.0 / white);
            Vector([colour.strongest(), colour.whiteness(), colour.chroma(), 0.0])
        });
        let halve = |plane: &Plane<Features>| (plane.width.max(plane.height) > 2).then(|| plane.halved());
        let octaves = std::iter::successors(Some(first), halve).collect();
        Self { picture, white, first_step: step as f32, octaves }
    }

    pub fn holds(&self, point: Point) -> bool {
        is_in_picture(point, self.picture.dimensions())
    }

    /// The whole picture for a search, with `margin` more pixels all round.
    pub fn whole(&self, step: f32, margin: f32) -> Layer {
        let size =
            [self.picture.width(), self.picture.height()].map(|side| side as f32 / step + 2.0 * margin);
        self.layer([-margin * step; 2], size, step, ROUGH_SCALE_PX, centring_blur(ROUGH_SCALE_PX))
    }

    /// The surroundings of a display, with its digits `scale_px` high.
    pub fn around(&self, geometry: &Geometry, scale_px: f32) -> Layer {
        self.surroundings(geometry, scale_px, centring_blur(scale_px))
    }

    /// The surroundings of a display, sharp enough to tell a dot from the bar beside it.
    pub fn sharp(&self, geometry: &Geometry) -> Layer {
        self.surroundings(geometry, FINE_SCALE_PX, 1)
    }

    fn surroundings(&self, geometry: &Geometry, scale_px: f32, blur_passes: usize) -> Layer {
        let half = (Vector(geometry.shape.half_size()) + Vector(SURROUNDINGS)).0;
        let corners = geometry.quad(Patch { centre: [0.0, 0.0], half }).map(Vector);
        let [low, high] = [Vector::min, Vector::max].map(|pick| corners.into_iter().fold(corners[0], pick));
        let step = geometry.scale_px() / scale_px;
        let size = (high - low).0.map(|side| (side / step).min(LONGEST_LAYER * scale_px));
        self.layer(low.0, size, step, scale_px, blur_passes)
    }

    fn layer(&self, origin: Point, size: Point, step: f32, scale_px: f32, blur_passes: usize) -> Layer {
        let mut plane = self.resample(origin, size, step).blurred(blur_passes);
        let shrink = 1.0 / (GLOW_REACH * scale_px);
        let glow = self.resample(origin, size.map(|side| side * shrink + 1.0), step / shrink).blurred(1);
        for (y, row) in plane.pixels.chunks_exact_mut(plane.width).enumerate() {
            for (x, pixel) in row.iter_mut().enumerate() {
                if self.holds([origin[0] + x as f32 * step, origin[1] + y as f32 * step]) {
                    pixel.0[WEIGHT] = GREY_WEIGHT + glow.at([x as f32 * shrink, y as f32 * shrink]).0[CHROMA];
                }
            }
        }
        Layer { plane, step, origin }
    }

    fn resample(&self, origin: Point, size: Point, step: f32) -> Plane<Features> {
        let octave =
            ((step / self.first_step * MOST_ENLARGEMENT).log2() as usize).min(self.octaves.len() - 1);
        let shrink = 1.0 / (self.first_step * (1 << octave) as f32);
        let place = |axis: usize, index: usize| (origin[axis] + index as f32 * step + 0.5) * shrink - 0.5;
        let size = size.map(|side| side.ceil() as usize);
        Plane::from_fn(size, |x, y| self.octaves[octave].at([place(0, x), place(1, y)]))
    }
}

impl Layer {
    /// From the picture's pixels to the layer's.
    pub fn projection(&self) -> Projection {
        let shrink = 1.0 / self.step;
        Projection::affine([shrink, 0.0], [0.0, shrink], self.origin.map(|along| -along * shrink))
    }
}

fn centring_blur(scale_px: f32) -> usize {
    (2.0 * (scale_px / BLURS_A_DIGIT).powi(2)).round() as usize
}

/// The level of the brightest things in a picture, but for one stray pixel in 2,000. Dividing by it undoes a
/// short exposure, up to a point: a picture of nothing but noise stays dark.
fn white_level(picture: &RgbImage) -> f32 {
    let mut counts = [0usize; 256];
    // A prime stride does not fall into step with the rows of a large picture.
    let stride = if picture.len() > 6_000_000 { 13 } else { 1 };
    for &Rgb([red, green, blue]) in picture.pixels().step_by(stride) {
        counts[usize::from(red.max(green).max(blue))] += 1;
    }
    let (strays, mut brighter) = (counts.iter().sum::<usize>() / 2000, 0);
    let level = counts.iter().rposition(|count| {
        brighter += count;
        brighter > strays
    });
    (level.unwrap_or(0) as f32 / WHITE).max(DARKEST_WHITE)
}

/// The mean colour of a square of pixels, or of as much of it as is in the picture.
fn block_mean(picture: &RgbImage, left: u32, top: u32, side: u32) -> Colour {
    let (columns, rows) = (left..(left + side).min(picture.width()), top..(top + side).min(picture.height()));
    let whites = (columns.len() * rows.len()) as f32 * WHITE;
    let pixels = rows.flat_map(|y| columns.clone().map(move |x| Vector(picture[(x, y)].0.map(f32::from))));
    Vector::sum(pixels) * (1.0 / whites)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn white_is_the_brightest_thing_but_for_stray_pixels_and_noise() {
        let grey = |x, y| {
            if (x, y) == (0, 0) {
                255
            } else if x < 10 {
                102
            } else {
                5
            }
        };
        assert_eq!(white_level(&RgbImage::from_fn(100, 50, |x, y| Rgb([0, grey(x, y), 0]))), 0.4);
        assert_eq!(white_level(&RgbImage::from_pixel(100, 50, Rgb([5; 3]))), DARKEST_WHITE);
    }
}
