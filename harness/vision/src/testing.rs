//! Small, clean pictures for unit tests. The tests in `tests/` draw realistic ones, with a geometry of their own.

use image::{Rgb, RgbImage};
use segcheck_face::{Layout, Leds};

use crate::geometry::{Geometry, Kind, Projection, Shape};

pub const RED: [u8; 3] = [240, 30, 20];
pub const FACE: [u8; 3] = [10; 3];
const SCALE_PX: f32 = 24.0;

/// A common display, seen straight on, with room for another digit on either side.
pub fn upright(digits: u8) -> Geometry {
    let shape = Shape::usual(Layout::plain(digits));
    let middle = [(shape.half_size()[0] + 1.2) * SCALE_PX, SCALE_PX];
    Geometry { shape, view: Projection::affine([SCALE_PX, 0.0], [0.0, SCALE_PX], middle) }
}

pub fn draw(geometry: &Geometry, masks: &[u8], colour: [u8; 3]) -> RgbImage {
    let [width, height] = geometry.view.apply([0.0, 0.0]).map(|middle| 2 * middle as u32);
    let mut picture = RgbImage::from_pixel(width, height, Rgb(FACE));
    paint(&mut picture, geometry, Leds::from_digits(masks), colour);
    picture
}

/// Lights `leds` of a display that is seen straight on.
pub fn paint(picture: &mut RgbImage, Geometry { shape, view }: &Geometry, leds: Leds, colour: [u8; 3]) {
    for led in leds.iter() {
        let thin = shape.stroke / 2.0;
        let half = match Kind::of(led) {
            Kind::Horizontal => [shape.width / 2.0 - thin, thin],
            Kind::Vertical => [thin, 0.25 - thin / 2.0],
            Kind::Dot => [1.2 * thin; 2],
        };
        for centre in shape.cores(led).iter().map(|core| view.apply(core.centre)) {
            let cover = |axis: usize, at: u32| {
                (half[axis] * SCALE_PX + 0.5 - (at as f32 - centre[axis]).abs()).clamp(0.0, 1.0)
            };
            for (x, y, Rgb(pixel)) in picture.enumerate_pixels_mut() {
                let share = cover(0, x) * cover(1, y);
                let mixed = |i: usize| f32::from(pixel[i]) * (1.0 - share) + f32::from(colour[i]) * share;
                *pixel = [0, 1, 2].map(|i| mixed(i) as u8);
            }
        }
    }
}
