//! One channel of a picture, as light.

use crate::Point;

/// Linear light at every pixel.
pub(super) trait Picture {
    fn size(&self) -> [usize; 2];

    /// The light of the pixel with this index, counted row by row.
    fn pixel(&self, index: usize) -> f32;

    /// The light between pixels. The edge of the picture goes on for ever.
    #[inline(always)]
    fn at(&self, point: Point) -> f32 {
        let [a, b, c, d] = neighbours(point, self.size());
        (self.pixel(a.0) * a.1 + self.pixel(b.0) * b.1) + (self.pixel(c.0) * c.1 + self.pixel(d.0) * d.1)
    }
}

/// The indices of the four pixels around a point, and their shares in its light.
#[inline]
pub(super) fn neighbours([x, y]: Point, [width, height]: [usize; 2]) -> [(usize, f32); 4] {
    let (left, top) = ((x as u32).min(width as u32 - 2), (y as u32).min(height as u32 - 2));
    let (right, down) = ((x - left as f32).clamp(0.0, 1.0), (y - top as f32).clamp(0.0, 1.0));
    let index = top as usize * width + left as usize;
    [
        (index, (1.0 - right) * (1.0 - down)),
        (index + 1, right * (1.0 - down)),
        (index + width, (1.0 - right) * down),
        (index + width + 1, right * down),
    ]
}

/// A picture that is worked out in advance.
pub(super) struct Plane {
    pub size: [usize; 2],
    pub lights: Vec<f32>,
}

impl Picture for Plane {
    fn size(&self) -> [usize; 2] {
        self.size
    }

    #[inline(always)]
    fn pixel(&self, index: usize) -> f32 {
        self.lights[index]
    }
}
