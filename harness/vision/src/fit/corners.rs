//! Fits a display near corners that someone has pointed out.

use segcheck_face::Layout;

use super::pyramid::{FINE_SCALE_PX, Pyramid};
use super::refine::{Candidate, are_alike, climb, polish};
use super::score::{penalty, score};
use super::search::spacings;
use crate::geometry::{Geometry, Projection, Quad, Shape, USUAL_STROKE, distance, sides};
use crate::optimise::{Scored, distinct};

/// The usual stroke, and one that bloom has made twice as wide.
const STROKES: [f32; 2] = [USUAL_STROKE, 0.25];
/// The widths of digits that are made, as shares of their pitch.
const WIDTHS: [f32; 4] = [0.45, 0.55, 0.65, 0.75];
/// Corners narrower than a stroke still give a row some length.
const LEAST_SPAN: f32 = 0.1;
/// How far off on the face a corner usually is, and the step of the first climb.
const CORNER_ERROR: f32 = 0.07;
const FIRST_STEP: f32 = 0.06;

/// Tries each width and spacing of digits that fills the corners. A fit pays for straying from them.
pub(super) fn within(pyramid: &Pyramid, layout: Layout, corners: Quad) -> Vec<Candidate> {
    let starts: Vec<_> = STROKES.into_iter().flat_map(|stroke| filling(layout, corners, stroke)).collect();
    let (layer, scale_px) = (pyramid.around(&starts[0], FINE_SCALE_PX), starts[0].scale_px());
    let judge = |geometry: &Geometry| {
        let errors = geometry.corners().into_iter().zip(corners).map(|(a, b)| distance(a, b) / scale_px);
        score(&layer, geometry) / penalty(errors.map(|error| error / CORNER_ERROR))
    };
    let starts = starts.into_iter().map(|start| Scored::new(start, |start| score(&layer, start)));
    let rough = distinct(starts, 16, are_alike).into_iter().map(|at| climb(at.item, &[FIRST_STEP], 0, judge));
    distinct(rough, 4, are_alike).into_iter().map(|start| polish(start.item, judge)).collect()
}

/// Geometries with this stroke whose outer corners are `corners`.
fn filling(layout: Layout, corners: Quad, stroke: f32) -> impl Iterator<Item = Geometry> {
    let [top, right, bottom, left] = sides(corners);
    let half = [(top + bottom) / (right + left), 1.0].map(|ratio| ratio * (1.0 + stroke) / 2.0);
    let (view, span) = (Projection::onto(half, corners), (2.0 * half[0] - stroke).max(LEAST_SPAN));
    let shapes = WIDTHS.map(|width| Shape { pitch: 1.0, width, stroke, ..Shape::usual(layout) });
    let shapes = shapes.into_iter().flat_map(spacings);
    shapes.map(move |shape| Geometry { shape: shape.with_widths(|width| width * span / shape.span()), view })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_start_fills_the_corners() {
        let corners = [[24.0, 19.0], [97.0, 15.0], [100.0, 39.0], [20.0, 37.0]];
        let starts: Vec<_> = filling(Layout::CLOCK, corners, USUAL_STROKE).collect();
        assert_eq!(starts.len(), 20);
        for start in starts {
            assert!(start.corners().into_iter().zip(corners).all(|(a, b)| distance(a, b) < 0.01));
        }
    }
}
