//! The colours of a picture. Nothing here favours one channel, so every colour of LED is treated alike.

use std::ops::Sub;

use image::imageops::interpolate_bilinear;
use image::{Rgb, RgbImage};

use crate::Point;

/// Red, green and blue as the camera encoded them, each from 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Colour(pub [f32; 3]);

impl Colour {
    /// The colour at a point, or at the nearest edge if the point is outside.
    pub fn at(picture: &RgbImage, [x, y]: Point) -> Self {
        let (x, y) =
            (x.clamp(0.0, picture.width() as f32 - 1.0), y.clamp(0.0, picture.height() as f32 - 1.0));
        interpolate_bilinear(picture, x, y).map_or(Self::default(), |pixel| Self::of(pixel.0))
    }

    pub fn of(pixel: [u8; 3]) -> Self {
        Self(pixel.map(|channel| f32::from(channel) * (1.0 / 255.0)))
    }

    pub fn strongest(self) -> f32 {
        self.0[0].max(self.0[1]).max(self.0[2])
    }

    pub fn weakest(self) -> f32 {
        self.0[0].min(self.0[1]).min(self.0[2])
    }

    /// How far the colour is from grey.
    pub fn chroma(self) -> f32 {
        self.strongest() - self.weakest()
    }

    /// The chroma as a part of the strongest channel.
    pub fn saturation(self) -> f32 {
        self.chroma() / self.strongest().max(0.01)
    }

    /// How far two colours differ apart from their brightness: the angle between them, roughly.
    pub fn hue_distance(self, other: Self) -> f32 {
        let [a, b] = [self, other].map(|colour| colour.scaled(1.0 / colour.length().max(0.01)));
        (a - b).length()
    }

    /// A brightness that suits LEDs. An LED fills one channel first, so the strongest counts most;
    /// once that clips, only the others tell the core from its glow.
    pub fn light(self) -> f32 {
        0.4 * self.strongest() + 0.2 * (self.0[0] + self.0[1] + self.0[2])
    }

    /// The light in the two weaker channels, with the camera's gamma roughly undone.
    pub fn whiteness(self) -> f32 {
        (self.dot(self) - self.strongest().powi(2)) / 2.0
    }

    pub fn scaled(self, gain: f32) -> Self {
        Self(self.0.map(|channel| channel * gain))
    }

    /// The lower of each channel.
    pub fn min(self, other: Self) -> Self {
        Self([0, 1, 2].map(|channel| self.0[channel].min(other.0[channel])))
    }

    pub fn dot(self, other: Self) -> f32 {
        (0..3).map(|channel| self.0[channel] * other.0[channel]).sum()
    }

    pub fn length(self) -> f32 {
        self.dot(self).sqrt()
    }

    pub fn mean(colours: &[Self]) -> Self {
        Self([0, 1, 2].map(|channel| {
            colours.iter().map(|colour| colour.0[channel]).sum::<f32>() / colours.len() as f32
        }))
    }

    /// The median of each channel, if there are any colours.
    pub fn median(colours: impl Iterator<Item = Self> + Clone) -> Option<Self> {
        let channel = |index: usize| median(colours.clone().map(|colour| colour.0[index]));
        Some(Self([channel(0)?, channel(1)?, channel(2)?]))
    }
}

impl Sub for Colour {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self([0, 1, 2].map(|channel| self.0[channel] - other.0[channel]))
    }
}

/// A picture with nothing brighter than this shows only noise.
pub(crate) const DARKEST_WHITE: f32 = 0.15;

/// The level of the brightest things in a picture, stray pixels aside. Dividing by it undoes a short
/// exposure, up to a point: a picture of nothing but noise stays dark.
pub(crate) fn white_level(picture: &RgbImage) -> f32 {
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
    (level.unwrap_or(0) as f32 / 255.0).max(DARKEST_WHITE)
}

pub(crate) fn median(values: impl Iterator<Item = f32>) -> Option<f32> {
    let mut values: Vec<f32> = values.collect();
    values.sort_by(f32::total_cmp);
    Some((values.get(values.len() / 2)? + values[(values.len() - 1) / 2]) / 2.0)
}
