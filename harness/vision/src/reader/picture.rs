//! One channel of a picture, as light.

use super::Frame;
use super::tone::Tone;
use crate::Point;

/// Linear light at every pixel.
pub(super) trait Picture {
    fn size(&self) -> [usize; 2];

    /// The light of the pixel with this index, counted row by row.
    fn pixel(&self, index: usize) -> f32;

    /// The light between pixels. The edge of the picture goes on for ever.
    fn at(&self, [x, y]: Point) -> f32 {
        let [width, height] = self.size();
        let (left, top) = ((x as u32 as usize).min(width - 2), (y as u32 as usize).min(height - 2));
        let (right, down) = ((x - left as f32).clamp(0.0, 1.0), (y - top as f32).clamp(0.0, 1.0));
        let row = |index: usize| self.pixel(index) * (1.0 - right) + self.pixel(index + 1) * right;
        row(top * width + left) * (1.0 - down) + row((top + 1) * width + left) * down
    }
}

/// One channel of a frame, converted as it is read.
pub(super) struct Channel<'a> {
    pub frame: &'a Frame,
    pub channel: usize,
    pub tone: &'a Tone,
}

impl Picture for Channel<'_> {
    fn size(&self) -> [usize; 2] {
        [self.frame.width() as usize, self.frame.height() as usize]
    }

    fn pixel(&self, index: usize) -> f32 {
        self.tone.light(self.frame.as_raw()[index * 3 + self.channel])
    }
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

    fn pixel(&self, index: usize) -> f32 {
        self.lights[index]
    }
}
