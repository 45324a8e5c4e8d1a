//! The ways in which a photograph is spoiled.

use image::imageops::{self, FilterType};
use image::{Rgb, RgbImage};
use imageproc::geometric_transformations::{Border, Interpolation, rotate_about_center};
use segcheck_vision::Point;

use crate::photographs::Photo;

#[derive(Clone, Copy, Debug)]
pub enum Change {
    TurnedDegrees(f32),
    Halved,
    /// Every channel is multiplied by this.
    Darkened(f32),
    /// Red, green and blue are taken from these channels.
    Channels([usize; 3]),
}

impl Change {
    pub const ALL: [Self; 7] = [
        Self::TurnedDegrees(5.0),
        Self::TurnedDegrees(-5.0),
        Self::Halved,
        Self::Darkened(0.5),
        Self::Darkened(0.25),
        Self::Channels([2, 1, 0]),
        Self::Channels([1, 0, 2]),
    ];

    pub fn apply(self, photo: &Photo) -> Photo {
        let (width, height) = photo.picture.dimensions();
        let recolour = |colour: &dyn Fn([u8; 3]) -> [u8; 3]| {
            (RgbImage::from_fn(width, height, |x, y| Rgb(colour(photo.picture[(x, y)].0))), photo.corners)
        };
        let (picture, corners) = match self {
            Self::Darkened(gain) => recolour(&|pixel| pixel.map(|channel| (f32::from(channel) * gain) as u8)),
            Self::Channels(order) => recolour(&|pixel| order.map(|channel| pixel[channel])),
            Self::Halved => {
                let shrink = |along: f32, side: u32| (along + 0.5) * (side / 2) as f32 / side as f32 - 0.5;
                let corners =
                    photo.corners.map(|quad| quad.map(|[x, y]| [shrink(x, width), shrink(y, height)]));
                (imageops::resize(&photo.picture, width / 2, height / 2, FilterType::CatmullRom), corners)
            }
            Self::TurnedDegrees(degrees) => {
                let (angle, [cx, cy]) = (degrees.to_radians(), [width as f32 / 2.0, height as f32 / 2.0]);
                let (sin, cos) = angle.sin_cos();
                let turn = |[x, y]: Point| {
                    [cx + (x - cx) * cos - (y - cy) * sin, cy + (x - cx) * sin + (y - cy) * cos]
                };
                let black = Border::Constant(Rgb([0; 3]));
                let picture = rotate_about_center(&photo.picture, angle, Interpolation::Bilinear, black);
                (picture, photo.corners.map(|quad| quad.map(turn)))
            }
        };
        Photo { picture, corners, ..photo.clone() }
    }
}
