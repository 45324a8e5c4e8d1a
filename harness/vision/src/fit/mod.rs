//! Fits the geometry of a display to a picture, knowing nothing of what it shows.

mod corners;
mod details;
mod pyramid;
mod refine;
mod rows;
mod score;
mod search;

use image::RgbImage;
use segcheck_face::Layout;

use crate::geometry::{
    Geometry, IMPOSSIBLE_LAYOUT, Point, Quad, is_clockwise, is_in_picture, is_possible, sides,
};
use crate::optimise::ranked;
use crate::stats::smallest;
pub(crate) use details::{FAR_REACHES, finish};
pub(crate) use pyramid::{DARKEST_WHITE, FINE_SCALE_PX, Pyramid};
pub(crate) use refine::Candidate;
pub(crate) use rows::respaced;
pub(crate) use score::Ridges;

/// No bar of a display that can be read stands out by less than this share of the full scale.
const LEAST_CONTRAST: f32 = 0.02;
/// A bar that does this well, beside the best one, is surely lit.
pub(crate) const CLEAR_SHARE: f32 = 0.6;
/// Three bars and the gaps between them need this many pixels, and a digit is half as wide.
const LEAST_HEIGHT_PX: f32 = 6.0;

/// Why no geometry was fitted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NotFound {
    /// The layout has no digits, too many, or a mark beyond them.
    #[error("{IMPOSSIBLE_LAYOUT}")]
    Layout,
    /// The corners are out of order, or too close to hold the digits.
    #[error("the corners must go clockwise from the top left, around digits at least 6 pixels high")]
    Corners,
    /// The corners are not in the picture.
    #[error("the corners lie outside the picture, which is {0} x {1} pixels")]
    Outside(u32, u32),
    /// Nothing in the picture is shaped like a digit.
    #[error("no seven-segment digits can be seen")]
    NoDigits,
}

/// Finds a display in `picture`, and fits its position, perspective, slant, pitch and stroke.
///
/// Any LEDs may be lit; the more, the better the fit. `near` gives rough outer corners of the digits,
/// top left first and clockwise. Without it the whole picture is searched for a display that is
/// upright to within about 20 degrees.
pub fn fit(picture: &RgbImage, layout: Layout, near: Option<[Point; 4]>) -> Result<Geometry, NotFound> {
    let (pyramid, candidates) = candidates(picture, layout, near)?;
    let bars_at = candidates[0].item;
    let layer = pyramid.sharp(&bars_at);
    let ridges = Ridges::new(&layer, &bars_at);
    let clearest = ridges.clearest_contrast();
    if clearest < LEAST_CONTRAST {
        return Err(NotFound::NoDigits);
    }
    Ok(finish(picture, &layer, bars_at, |bar| ridges.contrast(bar) > CLEAR_SHARE * clearest))
}

/// At least one place for the bars, best first.
pub(crate) fn candidates(
    picture: &RgbImage,
    layout: Layout,
    near: Option<Quad>,
) -> Result<(Pyramid<'_>, Vec<Candidate>), NotFound> {
    if !is_possible(layout) {
        return Err(NotFound::Layout);
    } else if picture.is_empty() {
        return Err(NotFound::NoDigits);
    }
    near.map_or(Ok(()), |corners| check_corners(picture.dimensions(), corners))?;
    let pyramid = Pyramid::new(picture);
    let candidates = ranked(match near {
        Some(corners) => corners::within(&pyramid, layout, corners),
        None => rows::anywhere(&pyramid, layout),
    });
    if candidates.is_empty() { Err(NotFound::NoDigits) } else { Ok((pyramid, candidates)) }
}

/// Corners may lie outside the picture by a quarter of the digits' height.
fn check_corners((width, height): (u32, u32), corners: Quad) -> Result<(), NotFound> {
    let sides @ [_, right, _, left] = sides(corners);
    if !is_clockwise(corners) || smallest(sides) < LEAST_HEIGHT_PX / 2.0 || left.max(right) < LEAST_HEIGHT_PX
    {
        return Err(NotFound::Corners);
    }
    let slack = left.max(right) / 4.0;
    let wider = |side: u32| side + 2 * slack as u32;
    let is_near = |&[x, y]: &Point| is_in_picture([x + slack, y + slack], (wider(width), wider(height)));
    let are_near = slack < width.max(height) as f32 && corners.iter().all(is_near);
    are_near.then_some(()).ok_or(NotFound::Outside(width, height))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{distance, rectangle};
    use crate::testing::{RED, draw, upright};

    #[test]
    fn rough_corners_lead_to_the_true_ones() {
        let truth = upright(2);
        let rough = truth.corners().map(|[x, y]| [x + 2.0, y - 1.5]);
        let fitted = fit(&draw(&truth, &[0x7f; 2], RED), truth.layout(), Some(rough)).unwrap();
        assert!(fitted.corners().into_iter().zip(truth.corners()).all(|(a, b)| distance(a, b) < 1.0));
    }

    #[test]
    fn corners_that_cannot_hold_digits_are_refused() {
        let [a, b, c, d] = rectangle([50.0, 20.0], [30.0, 10.0]);
        assert_eq!(check_corners((100, 40), [a, b, c, d]), Ok(()));
        assert_eq!(check_corners((100, 40), [a, d, c, b]), Err(NotFound::Corners));
        assert_eq!(check_corners((100, 40), rectangle([50.0, 20.0], [30.0, 2.0])), Err(NotFound::Corners));
        assert_eq!(check_corners((78, 40), [a, b, c, d]), Ok(()));
        assert_eq!(check_corners((70, 40), [a, b, c, d]), Err(NotFound::Outside(70, 40)));
    }
}
