//! The colours of a picture. Nothing here favours one channel, so every colour of LED is treated alike.

use image::RgbImage;
use image::imageops::interpolate_bilinear;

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

    /// A brightness that suits LEDs. An LED fills one channel first, so the strongest counts most;
    /// once that clips, only the others tell the core from its glow.
    pub fn light(self) -> f32 {
        0.4 * self.strongest() + 0.2 * (self.0[0] + self.0[1] + self.0[2])
    }
}
