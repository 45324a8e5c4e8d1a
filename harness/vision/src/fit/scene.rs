//! A picture prepared for fitting, at any scale.

use image::RgbImage;

use super::plane::Plane;
use crate::colour::Colour;
use crate::geometry::{Geometry, Point, Projection, rectangle};

/// A larger picture is averaged down first.
const MAX_PIXELS: f32 = 2.2e6;
/// What a colourless stroke counts for, beside the chroma of a coloured one. Print, pads and unlit
/// segments are grey, while even an LED burnt out to white has a coloured glow.
const GREY_WEIGHT: f32 = 0.2;

/// The light and the chroma of a picture, halved again and again.
pub(crate) struct Scene {
    /// The picture's width and height.
    pub size: Point,
    /// The picture's pixels to one of the first octave's.
    first_step: f32,
    octaves: Vec<[Plane; 2]>,
}

/// A part of a scene, at one scale.
pub(crate) struct Layer {
    pub light: Plane,
    /// How much the colour around each pixel suggests an LED.
    pub weight: Plane,
    /// The picture's pixels to one of the layer's.
    pub step: f32,
    /// Where the layer's first pixel lies in the picture.
    origin: Point,
}

impl Scene {
    pub fn new(picture: &RgbImage) -> Self {
        let size = [picture.width() as f32, picture.height() as f32];
        let step = ((size[0] * size[1] / MAX_PIXELS).sqrt().ceil() as u32).max(1);
        let colours = block_means(picture, step);
        let (width, height) =
            (picture.width().div_ceil(step) as usize, picture.height().div_ceil(step) as usize);
        let plane =
            |of: fn(Colour) -> f32| Plane { width, height, values: colours.iter().map(|&c| of(c)).collect() };
        let halve = |planes: &[Plane; 2]| {
            (planes[0].width.max(planes[0].height) > 2).then(|| planes.each_ref().map(Plane::halved))
        };
        let octaves =
            std::iter::successors(Some([plane(Colour::light), plane(Colour::chroma)]), halve).collect();
        Self { size, first_step: step as f32, octaves }
    }

    /// The whole scene, with a margin of `margin` pixels of the layer.
    pub fn whole(&self, step: f32, margin: f32) -> Layer {
        self.layer([-margin * step; 2], self.size.map(|side| side / step + 2.0 * margin), step, 1)
    }

    /// The surroundings of a display, with its digits `unit_px` high and blurred by a twentieth of that.
    pub fn around(&self, geometry: &Geometry, unit_px: f32) -> Layer {
        let [across, down] = geometry.half_size();
        let corners =
            rectangle([0.0, 0.0], [across + 1.5, down + 0.7]).map(|corner| geometry.view.apply(corner));
        let step = geometry.unit_px() / unit_px;
        let extreme = |pick: fn(f32, f32) -> f32| {
            corners.into_iter().reduce(|a, b| [pick(a[0], b[0]), pick(a[1], b[1])])
        };
        let (low, high) = (extreme(f32::min).unwrap_or_default(), extreme(f32::max).unwrap_or_default());
        let size = [0, 1].map(|axis| ((high[axis] - low[axis]) / step).min(25.0 * unit_px));
        self.layer(low, size, step, (2.0 * (unit_px / 20.0).powi(2)).round() as usize)
    }

    fn layer(&self, origin: Point, size: Point, step: f32, blur_passes: usize) -> Layer {
        let [width, height] = size.map(|side| side.ceil() as usize);
        let light = self.resample(0, origin, [width, height], step).blurred(blur_passes);
        let coarse_step = step * WEIGHT_COARSENESS * (blur_passes as f32).sqrt();
        let coarse_size = size.map(|side| (side * step / coarse_step) as usize + 2);
        let chroma = self.resample(1, origin, coarse_size, coarse_step).blurred(1);
        let shrink = step / coarse_step;
        let weight = Plane::from_fn(width, height, |x, y| {
            GREY_WEIGHT + chroma.at([x as f32 * shrink, y as f32 * shrink])
        });
        Layer { light, weight, step, origin }
    }

    fn resample(&self, plane: usize, origin: Point, [width, height]: [usize; 2], step: f32) -> Plane {
        let octave = (((step / self.first_step) * 1.2).log2() as usize).min(self.octaves.len() - 1);
        let shrink = 1.0 / (self.first_step * (1 << octave) as f32);
        let place = |axis: usize, index: usize| (origin[axis] + index as f32 * step + 0.5) * shrink - 0.5;
        Plane::from_fn(width, height, |x, y| self.octaves[octave][plane].at([place(0, x), place(1, y)]))
    }
}

/// Chroma is gathered this much more widely than light, to take in the glow beside a stroke.
const WEIGHT_COARSENESS: f32 = 2.5;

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

/// The mean colour of each block of `step` by `step` pixels.
fn block_means(picture: &RgbImage, step: u32) -> Vec<Colour> {
    let (step, row_bytes) = (step as usize, picture.width() as usize * 3);
    let mut means = Vec::new();
    for rows in picture.as_raw().chunks(row_bytes * step) {
        means.extend((0..row_bytes).step_by(3 * step).map(|left| {
            let (mut sum, mut count) = ([0u32; 3], 0.0);
            for row in rows.chunks_exact(row_bytes) {
                for pixel in row[left..].chunks_exact(3).take(step) {
                    sum = [0, 1, 2].map(|channel| sum[channel] + u32::from(pixel[channel]));
                    count += 255.0;
                }
            }
            Colour(sum.map(|total| total as f32 / count))
        }));
    }
    means
}
