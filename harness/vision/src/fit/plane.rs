//! Four numbers for each pixel, which the processor handles as one.

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

use crate::Point;

#[derive(Clone, Copy, Default)]
#[repr(align(16))]
pub(crate) struct Texel(pub [f32; 4]);

impl Texel {
    #[inline(always)]
    fn zip(self, other: Self, combine: impl Fn(f32, f32) -> f32) -> Self {
        Self(from_fn(|lane| combine(self.0[lane], other.0[lane])))
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.zip(other, |a, b| if a < b { a } else { b })
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.zip(other, |a, b| if a > b { a } else { b })
    }
}

impl Add for Texel {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.zip(other, f32::add)
    }
}

impl Sub for Texel {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.zip(other, f32::sub)
    }
}

impl Mul<f32> for Texel {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f32) -> Self {
        self.zip(Self([factor; 4]), f32::mul)
    }
}

/// Texels, row by row. It is at least two by two.
pub(crate) struct Plane {
    pub width: usize,
    pub height: usize,
    pub texels: Vec<Texel>,
}

impl Plane {
    pub fn from_fn(width: usize, height: usize, texel: impl Fn(usize, usize) -> Texel) -> Self {
        let (last_x, last_y) = (width.max(1) - 1, height.max(1) - 1);
        let (width, height) = (width.max(2), height.max(2));
        let mut texels = Vec::with_capacity(width * height);
        for y in 0..height {
            texels.extend((0..width).map(|x| texel(x.min(last_x), y.min(last_y))));
        }
        Self { width, height, texels }
    }

    /// The texel at any point, interpolated. The edges continue outwards.
    #[inline]
    pub fn at(&self, [x, y]: Point) -> Texel {
        let split = |along: f32, size: usize| {
            let whole = (along as i32).clamp(0, size as i32 - 2);
            (whole as usize, (along - whole as f32).clamp(0.0, 1.0))
        };
        let ((left, across), (top, down)) = (split(x, self.width), split(y, self.height));
        let square = &self.texels[top * self.width + left..][..self.width + 2];
        let row = |start: usize| square[start] + (square[start + 1] - square[start]) * across;
        row(0) + (row(self.width) - row(0)) * down
    }

    pub fn halved(&self) -> Self {
        let middle = |index: usize| 2.0 * index as f32 + 0.5;
        Self::from_fn(self.width.div_ceil(2), self.height.div_ceil(2), |x, y| self.at([middle(x), middle(y)]))
    }

    /// Blurred by a binomial kernel; each pass adds half a square pixel of variance.
    pub fn blurred(mut self, passes: usize) -> Self {
        let (width, last_row) = (self.width, self.height - 1);
        let mut sums = vec![Texel::default(); width + 2];
        for _ in 0..passes {
            let mut above = self.texels[..width].to_vec();
            for y in 0..=last_row {
                let [row, below] = [y, last_row.min(y + 1)].map(|y| &self.texels[y * width..][..width]);
                for (((sum, above), &middle), &below) in
                    sums[1..].iter_mut().zip(&mut above).zip(row).zip(below)
                {
                    (*sum, *above) = (*above + middle + middle + below, middle);
                }
                (sums[0], sums[width + 1]) = (sums[1], sums[width]);
                for (texel, three) in self.texels[y * width..].iter_mut().zip(sums.windows(3)) {
                    *texel = (three[0] + three[1] + three[1] + three[2]) * (1.0 / 16.0);
                }
            }
        }
        self
    }
}
