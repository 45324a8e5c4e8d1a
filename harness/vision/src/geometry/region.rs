//! Parts of a picture.

use super::Point;

/// A part of a picture, made of convex quadrilaterals.
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    pub(crate) quads: Vec<[Point; 4]>,
}

impl Region {
    /// The pixels of the region in a picture of this size, each once, row by row. A piece too thin
    /// to hold the centre of any pixel gives the pixel nearest to its middle.
    pub fn pixels(&self, width: u32, height: u32) -> Vec<(u32, u32)> {
        let mut pixels: Vec<_> = self.quads.iter().flat_map(|quad| covered(quad, width, height)).collect();
        pixels.sort_unstable_by_key(|&(x, y)| (y, x));
        pixels.dedup();
        pixels
    }

    /// Whether all of the region lies in a picture of this size.
    pub fn is_inside(&self, width: u32, height: u32) -> bool {
        self.quads.iter().flatten().all(|&corner| is_in_picture(corner, width, height))
    }
}

pub(crate) fn is_in_picture([x, y]: Point, width: u32, height: u32) -> bool {
    (-0.49..width as f32 - 0.5).contains(&x) && (-0.49..height as f32 - 0.5).contains(&y)
}

fn covered(quad: &[Point; 4], width: u32, height: u32) -> Vec<(u32, u32)> {
    let span = |axis: usize, size: u32| {
        let along = quad.map(|corner| corner[axis]);
        let (low, high) = (along.into_iter().fold(f32::MAX, f32::min), along.into_iter().fold(0.0, f32::max));
        low.ceil() as u32..(high as u32).saturating_add(1).min(size)
    };
    let mut pixels: Vec<_> = span(1, height)
        .flat_map(|y| span(0, width).map(move |x| (x, y)))
        .filter(|&(x, y)| (0..4).all(|i| turn(quad[i], quad[(i + 1) % 4], [x as f32, y as f32]) >= 0.0))
        .collect();
    let middle = [0, 1].map(|axis| quad.iter().map(|corner| corner[axis]).sum::<f32>() / 4.0);
    if pixels.is_empty() && is_in_picture(middle, width, height) {
        pixels.push((middle[0].round() as u32, middle[1].round() as u32));
    }
    pixels
}

/// Positive when the path through the three points turns clockwise on the screen.
pub(crate) fn turn(from: Point, through: Point, to: Point) -> f32 {
    (through[0] - from[0]) * (to[1] - from[1]) - (through[1] - from[1]) * (to[0] - from[0])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::rectangle;

    #[test]
    fn pixels_are_clipped_to_the_picture() {
        let region = Region { quads: vec![rectangle([0.0, 2.0], [1.2, 1.2])] };
        assert_eq!(region.pixels(10, 3), [(0, 1), (1, 1), (0, 2), (1, 2)]);
        assert!(!region.is_inside(10, 3));
    }

    #[test]
    fn a_sliver_still_has_a_pixel() {
        assert_eq!(Region { quads: vec![rectangle([4.4, 2.6], [0.1, 0.1])] }.pixels(10, 10), [(4, 3)]);
    }
}
