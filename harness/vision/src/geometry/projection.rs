//! How a flat face appears to a pinhole camera.

use serde::{Deserialize, Serialize};

use super::{Point, Quad};

/// A homography, as the rows of its matrix.
///
/// The fit makes thousands of these, so they are solved in closed form; imageproc's needs an SVD.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Projection(pub [[f32; 3]; 3]);

impl Default for Projection {
    fn default() -> Self {
        Self::NONE
    }
}

impl Projection {
    pub const NONE: Self = Self::shift([0.0, 0.0]);

    /// `p -> [across, down] * p + shift`.
    pub const fn affine(across: Point, down: Point, shift: Point) -> Self {
        Self([[across[0], down[0], shift[0]], [across[1], down[1], shift[1]], [0.0, 0.0, 1.0]])
    }

    pub const fn shift(by: Point) -> Self {
        Self::affine([1.0, 0.0], [0.0, 1.0], by)
    }

    /// Shrinks things by these fractions for each step of 1 to the right and down.
    pub fn perspective([right, down]: Point) -> Self {
        Self([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [right, down, 1.0]])
    }

    /// Takes the rectangle that reaches `half` either way from the origin onto `quad`, which starts
    /// at the top left and runs clockwise.
    pub fn onto(half: Point, quad: Quad) -> Self {
        let [[x0, y0], [x1, y1], [x2, y2], [x3, y3]] = quad;
        let (bend_x, bend_y) = (x0 - x1 + x2 - x3, y0 - y1 + y2 - y3);
        let area = (x1 - x2) * (y3 - y2) - (x3 - x2) * (y1 - y2);
        let g = (bend_x * (y3 - y2) - (x3 - x2) * bend_y) / area;
        let h = ((x1 - x2) * bend_y - bend_x * (y1 - y2)) / area;
        let from_square = Self([
            [x1 - x0 + g * x1, x3 - x0 + h * x3, x0],
            [y1 - y0 + g * y1, y3 - y0 + h * y3, y0],
            [g, h, 1.0],
        ]);
        from_square.after(Self::affine([0.5 / half[0], 0.0], [0.0, 0.5 / half[1]], [0.5, 0.5]))
    }

    /// The projection that applies `first`, then this one.
    pub fn after(self, first: Self) -> Self {
        let product =
            self.0.map(|row| [0, 1, 2].map(|j| (0..3).map(|k| row[k] * first.0[k][j]).sum::<f32>()));
        Self(product.map(|row| row.map(|entry| entry / product[2][2])))
    }

    pub fn apply(&self, [x, y]: Point) -> Point {
        let [across, down, depth] = self.0.map(|row| row[0] * x + row[1] * y + row[2]);
        [across / depth, down / depth]
    }

    /// The distance of a point from the camera, as a multiple of the origin's.
    pub fn depth(&self, [x, y]: Point) -> f32 {
        self.0[2][0] * x + self.0[2][1] * y + self.0[2][2]
    }

    /// Where steps of 1 to the right and down lead from the origin.
    pub fn axes(&self) -> [Point; 2] {
        let [x, y, depth] = self.0;
        [0, 1].map(|j| [x[j] - x[2] * depth[j], y[j] - y[2] * depth[j]])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{distance, rectangle};

    #[test]
    fn a_rectangle_lands_on_the_corners_it_was_given() {
        let quad = [[24.0, 19.0], [77.0, 15.0], [80.0, 37.0], [20.0, 33.0]];
        let projection = Projection::onto([2.0, 0.5], quad);
        for (corner, expected) in rectangle([0.0, 0.0], [2.0, 0.5]).into_iter().zip(quad) {
            assert!(distance(projection.apply(corner), expected) < 1e-3);
        }
    }
}
