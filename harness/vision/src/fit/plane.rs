//! One number for each pixel.

use crate::Point;

/// One number for each pixel, row by row. It is never empty.
#[derive(Clone)]
pub(crate) struct Plane {
    pub width: usize,
    pub height: usize,
    pub values: Vec<f32>,
}

impl Plane {
    pub fn from_fn(width: usize, height: usize, value: impl Fn(usize, usize) -> f32) -> Self {
        let (width, height) = (width.max(1), height.max(1));
        let mut values = Vec::with_capacity(width * height);
        for y in 0..height {
            values.extend((0..width).map(|x| value(x, y)));
        }
        Self { width, height, values }
    }

    /// The value of a pixel, or of the nearest one if it is past the right or bottom edge.
    pub fn get(&self, x: usize, y: usize) -> f32 {
        self.values[y.min(self.height - 1) * self.width + x.min(self.width - 1)]
    }

    /// The value at any point, interpolated. The edges continue outwards.
    pub fn at(&self, [x, y]: Point) -> f32 {
        let (x, y) = (x.max(0.0).min((self.width - 1) as f32), y.max(0.0).min((self.height - 1) as f32));
        let (left, top) = (x as i32, y as i32);
        let (across, down) = (x - left as f32, y - top as f32);
        let (left, top) = (left as usize, top as usize);
        let row = |y| self.get(left, y) * (1.0 - across) + self.get(left + 1, y) * across;
        row(top) * (1.0 - down) + row(top + 1) * down
    }

    pub fn halved(&self) -> Self {
        Self::from_fn(self.width.div_ceil(2), self.height.div_ceil(2), |x, y| {
            let row = |y| self.get(2 * x, y) + self.get(2 * x + 1, y);
            (row(2 * y) + row(2 * y + 1)) / 4.0
        })
    }

    /// Blurred by a binomial kernel; each pass adds half a square pixel of variance.
    pub fn blurred(mut self, passes: usize) -> Self {
        let (width, last_row) = (self.width, self.height - 1);
        let mut column_sums = vec![0.0; width + 2];
        for _ in 0..passes {
            let before = self.values.clone();
            let row = |y: usize| &before[y * width..][..width];
            for (y, blurred) in self.values.chunks_exact_mut(width).enumerate() {
                let neighbours = row(y.saturating_sub(1)).iter().zip(row((y + 1).min(last_row)));
                for ((sum, middle), (above, below)) in column_sums[1..].iter_mut().zip(row(y)).zip(neighbours)
                {
                    *sum = above + 2.0 * middle + below;
                }
                (column_sums[0], column_sums[width + 1]) = (column_sums[1], column_sums[width]);
                for (value, sums) in blurred.iter_mut().zip(column_sums.windows(3)) {
                    *value = (sums[0] + 2.0 * sums[1] + sums[2]) / 16.0;
                }
            }
        }
        self
    }
}
