//! A picture with any kind of number at each pixel.

use std::ops::{Add, Mul, Sub};

use crate::Point;
use crate::vector::Vector;

/// Pixels, row by row. It is at least two by two.
#[derive(Clone, Debug)]
pub(crate) struct Plane<T = f32> {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<T>,
}

/// The pixel before a place on a side of this length, and the next one's share in the place.
#[inline]
pub(crate) fn between_pixels(along: f32, side: usize) -> (usize, f32) {
    let whole = (along as i32).clamp(0, side as i32 - 2);
    (whole as usize, (along - whole as f32).clamp(0.0, 1.0))
}

impl<T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f32, Output = T>> Plane<T> {
    pub fn from_fn([width, height]: [usize; 2], pixel: impl Fn(usize, usize) -> T) -> Self {
        let (last_x, last_y) = (width.max(1) - 1, height.max(1) - 1);
        let (width, height) = (width.max(2), height.max(2));
        let mut pixels = Vec::with_capacity(width * height);
        for y in 0..height {
            pixels.extend((0..width).map(|x| pixel(x.min(last_x), y.min(last_y))));
        }
        Self { width, height, pixels }
    }

    /// A plane of the same size with other pixels.
    pub fn with<U>(&self, pixels: impl Iterator<Item = U>) -> Plane<U> {
        Plane { width: self.width, height: self.height, pixels: pixels.collect() }
    }

    /// The value at any point, interpolated. The edges continue outwards.
    #[inline]
    pub fn at(&self, [x, y]: Point) -> T {
        let ((left, across), (top, down)) = (between_pixels(x, self.width), between_pixels(y, self.height));
        let square = &self.pixels[top * self.width + left..][..self.width + 2];
        let row = |start: usize| square[start] + (square[start + 1] - square[start]) * across;
        row(0) + (row(self.width) - row(0)) * down
    }
}

impl<const N: usize> Plane<Vector<N>> {
    pub fn halved(&self) -> Self {
        let middle = |index: usize| 2.0 * index as f32 + 0.5;
        Self::from_fn([self.width.div_ceil(2), self.height.div_ceil(2)], |x, y| {
            self.at([middle(x), middle(y)])
        })
    }

    /// Blurred by a binomial kernel; each pass adds half a square pixel of variance.
    pub fn blurred(mut self, passes: usize) -> Self {
        let (width, last_row) = (self.width, self.height - 1);
        let mut sums = vec![Vector::ZERO; width + 2];
        for _ in 0..passes {
            let mut above = self.pixels[..width].to_vec();
            for y in 0..=last_row {
                let [row, below] = [y, last_row.min(y + 1)].map(|y| &self.pixels[y * width..][..width]);
                for ((sum, above), (&middle, &below)) in
                    sums[1..].iter_mut().zip(&mut above).zip(row.iter().zip(below))
                {
                    (*sum, *above) = (*above + middle + middle + below, middle);
                }
                (sums[0], sums[width + 1]) = (sums[1], sums[width]);
                for (pixel, three) in self.pixels[y * width..].iter_mut().zip(sums.windows(3)) {
                    *pixel = (three[0] + three[1] + three[1] + three[2]) * (1.0 / 16.0);
                }
            }
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_run_straight_between_pixels_and_level_past_the_edges() {
        let ramp = Plane::from_fn([3, 2], |x, y| (x + 10 * y) as f32);
        assert_eq!([[0.5, 0.25], [-4.0, 0.0], [9.0, 9.0]].map(|point| ramp.at(point)), [3.0, 0.0, 12.0]);
    }

    #[test]
    fn blur_spreads_a_pixel_and_keeps_its_light() {
        let blurred =
            Plane::from_fn([5, 5], |x, y| Vector([if (x, y) == (2, 2) { 16.0 } else { 0.0 }])).blurred(1);
        assert_eq!(blurred.pixels[10..15], [0.0, 2.0, 4.0, 2.0, 0.0].map(|light| Vector([light])));
        assert_eq!(Vector::sum(blurred.pixels), Vector([16.0]));
    }
}
