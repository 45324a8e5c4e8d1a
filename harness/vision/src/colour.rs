//! The colours of a picture. Nothing here favours one channel, so every colour of LED is treated alike.

use image::RgbImage;
use image::imageops::interpolate_bilinear;

use crate::Point;
use crate::stats::median;
use crate::vector::Vector;

/// The grey level of white.
pub(crate) const WHITE: f32 = 255.0;
/// A colour darker than this has no hue worth the name.
const NEARLY_BLACK: f32 = 0.01;
/// What the strongest channel, and then each of the three, counts for in an LED's brightness. An LED fills
/// one channel first; once that clips, only the others tell the core from its glow.
const LIGHT_SHARES: [f32; 2] = [0.4, 0.2];

/// Red, green and blue as the camera encoded them, each from 0 to 1.
pub(crate) type Colour = Vector<3>;

impl Colour {
    /// The colour at a point, or at the nearest edge if the point is outside.
    pub fn at(picture: &RgbImage, [x, y]: Point) -> Self {
        let (right, bottom) = (picture.width() as f32 - 1.0, picture.height() as f32 - 1.0);
        let pixel = interpolate_bilinear(picture, x.clamp(0.0, right), y.clamp(0.0, bottom));
        pixel.map_or(Self::ZERO, |pixel| Self(pixel.0.map(f32::from)) * (1.0 / WHITE))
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

    /// The chroma as a share of the strongest channel.
    pub fn saturation(self) -> f32 {
        self.chroma() / self.strongest().max(NEARLY_BLACK)
    }

    /// How far two colours differ apart from their brightness: the angle between them, roughly.
    pub fn hue_distance(self, other: Self) -> f32 {
        let [a, b] = [self, other].map(|colour| colour * (1.0 / colour.length().max(NEARLY_BLACK)));
        (a - b).length()
    }

    /// A brightness that suits LEDs.
    pub fn light(self) -> f32 {
        LIGHT_SHARES[0] * self.strongest() + LIGHT_SHARES[1] * (self.0[0] + self.0[1] + self.0[2])
    }

    /// The light in the two weaker channels, with the camera's gamma roughly undone.
    pub fn whiteness(self) -> f32 {
        (self.dot(self) - self.strongest().powi(2)) / 2.0
    }

    /// The median of each channel, if there are any colours.
    pub fn median(colours: impl Iterator<Item = Self> + Clone) -> Option<Self> {
        let channel = |index: usize| median(colours.clone().map(|colour| colour.0[index]));
        Some(Self([channel(0)?, channel(1)?, channel(2)?]))
    }
}
