//! Finds the display in the lamp test.

use image::{Rgb, RgbImage};
use segcheck_face::Layout;

use super::refuse;
use crate::reader::picture::Plane;
use crate::reader::{ReadError, largest, quantile};
use crate::{Geometry, Point, fit};

/// Smaller digits have strokes of under two pixels.
const LEAST_HEIGHT_PX: f32 = 16.0;

/// Fits the face to `lamp`, which holds the light of the LEDs and nothing else.
pub(super) fn find(lamp: &Plane, layout: Layout) -> Result<Geometry, ReadError> {
    let peak = largest(lamp.lights.iter().copied());
    let bright = quantile(lamp.lights.iter().copied().filter(|&light| light > peak / 4.0), 0.95);
    let [width, height] = lamp.size;
    let grey =
        |x: u32, y: u32| Rgb([(lamp.lights[y as usize * width + x as usize] / bright * 240.0) as u8; 3]);
    let picture = RgbImage::from_fn(width as u32, height as u32, grey);
    // Rough corners spare the search, which takes ten times as long as the fit.
    let near = fit(&picture, layout, Some(rough_corners(&picture)));
    let geometry = match near.or_else(|_| fit(&picture, layout, None)) {
        Ok(geometry) => geometry,
        Err(error) => return refuse(format!("in the lamp test, {error}")),
    };
    match geometry.height_px() {
        height_px if height_px < LEAST_HEIGHT_PX => refuse(format!(
            "the digits are {height_px:.0} pixels high, and need {LEAST_HEIGHT_PX}: move the camera closer"
        )),
        _ => Ok(geometry),
    }
}

/// The box around the bright pixels, turned to lie along them and leaning as digits do.
fn rough_corners(picture: &RgbImage) -> [Point; 4] {
    const USUAL_SLANT: f32 = 0.12;
    /// The last point stands out to the right by about this share of the height.
    const POINT_SHARE: f32 = 0.1;
    let bright = picture.enumerate_pixels().filter(|(_, _, pixel)| pixel[0] > 128);
    let points: Vec<Point> = bright.map(|(x, y, _)| [x as f32, y as f32]).collect();
    let mean = |of: &dyn Fn(&Point) -> f32| points.iter().map(of).sum::<f32>() / points.len() as f32;
    let [x0, y0] = [mean(&|point| point[0]), mean(&|point| point[1])];
    let spread = [mean(&|[x, _]| (x - x0).powi(2)), mean(&|[_, y]| (y - y0).powi(2))];
    let is_a_row = spread[0] > 2.5 * spread[1];
    let (sin, cos) = if is_a_row {
        (mean(&|[x, y]| (x - x0) * (y - y0)) / spread[0]).atan().sin_cos()
    } else {
        (0.0, 1.0)
    };
    let upright = points.iter().map(|[x, y]| {
        let [along, down] = [(x - x0) * cos + (y - y0) * sin, (y - y0) * cos - (x - x0) * sin];
        [along + USUAL_SLANT * down, down]
    });
    let extent =
        |axis: usize| [0.005, 0.995].map(|share| quantile(upright.clone().map(|point| point[axis]), share));
    let ([left, right], [top, bottom]) = (extent(0), extent(1));
    let right = right - POINT_SHARE * (bottom - top);
    [[left, top], [right, top], [right, bottom], [left, bottom]].map(|[along, down]| {
        let along = along - USUAL_SLANT * down;
        [x0 + along * cos - down * sin, y0 + along * sin + down * cos]
    })
}
