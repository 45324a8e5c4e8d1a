//! Fits the geometry of a display to a picture, knowing nothing of what it shows.

pub(crate) mod details;
mod plane;
mod refine;
mod scene;
mod score;
mod search;

use image::RgbImage;
use rayon::prelude::*;
use segcheck_face::{Layout, Led, Segment};

use crate::geometry::{
    Geometry, Point, Projection, Shape, distance, is_clockwise, is_in_picture, is_possible,
};
pub(crate) use refine::Candidate;
use refine::{Move, climb, whole_moves};
pub(crate) use scene::{Layer, Scene};
pub(crate) use score::Probe;
use score::score;

/// How many rough places are climbed from, and how many of those go on to the top.
const ROUGH_CANDIDATES: usize = 40;
const FINE_CANDIDATES: usize = 6;
/// The height of a digit in the layer for the last climb.
pub(crate) const FINE_UNIT_PX: f32 = 32.0;
/// No bar of a display that can be read stands out by less than this part of the full scale.
const LEAST_CONTRAST: f32 = 0.02;

/// Why no geometry was fitted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NotFound {
    /// The layout has no digits, too many, or a mark beyond them.
    #[error("a display has 1 to 9 digits, and its marks lie beside them")]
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
    let (scene, candidates) = candidates(picture, layout, near)?;
    let bars_at = &candidates[0].geometry;
    let layer = scene.sharp(bars_at);
    let probe = Probe::new(&layer, bars_at);
    let clearest = details::clearest_contrast(&probe);
    if clearest < LEAST_CONTRAST {
        return Err(NotFound::NoDigits);
    }
    Ok(finish(picture, &layer, bars_at, |position, segment| {
        probe.contrast(position, segment) > 0.6 * clearest
    }))
}

/// At least one place for the bars, best first.
pub(crate) fn candidates(
    picture: &RgbImage,
    layout: Layout,
    near: Option<[Point; 4]>,
) -> Result<(Scene, Vec<Candidate>), NotFound> {
    if !is_possible(layout) {
        return Err(NotFound::Layout);
    }
    if picture.is_empty() {
        return Err(NotFound::NoDigits);
    }
    near.map_or(Ok(()), |corners| check_corners(picture, corners))?;
    let scene = Scene::new(picture);
    let mut candidates = match near {
        Some(corners) => within(&scene, layout, corners),
        None => anywhere(&scene, layout),
    };
    sort(&mut candidates);
    if candidates.is_empty() { Err(NotFound::NoDigits) } else { Ok((scene, candidates)) }
}

/// Adds the stroke and the marks to a geometry whose bars are in place.
pub(crate) fn finish(
    picture: &RgbImage,
    layer: &Layer,
    geometry: &Geometry,
    is_lit: impl Fn(u8, Segment) -> bool,
) -> Geometry {
    let mut geometry = geometry.clone();
    geometry.shape.stroke = details::stroke(picture, &geometry, is_lit);
    geometry.shape = details::place_marks(&Probe::new(layer, &geometry));
    geometry
}

fn check_corners(picture: &RgbImage, corners: [Point; 4]) -> Result<(), NotFound> {
    let shortest_side = (0..4).map(|i| distance(corners[i], corners[(i + 1) % 4])).fold(f32::MAX, f32::min);
    let height = distance(corners[0], corners[3]).max(distance(corners[1], corners[2]));
    if !is_clockwise(corners) || shortest_side < 3.0 || height < 6.0 {
        return Err(NotFound::Corners);
    }
    let (slack, (width, height)) = (height / 4.0, picture.dimensions());
    let is_near = |&[x, y]: &Point| {
        is_in_picture([x + slack, y + slack], width + 2 * slack as u32, height + 2 * slack as u32)
    };
    if slack < width.max(height) as f32 && corners.iter().all(is_near) {
        Ok(())
    } else {
        Err(NotFound::Outside(width, height))
    }
}

fn anywhere(scene: &Scene, layout: Layout) -> Vec<Candidate> {
    let rows = search::search(scene, layout).into_iter().map(|row| framed(scene, row));
    let rows = of_two_sizes(rows.collect(), ROUGH_CANDIDATES);
    let mut rough: Vec<Candidate> =
        rows.into_par_iter().map(|row| climb_roughly(scene, row.geometry)).collect();
    // The search knows no perspective, so it may have matched only one end of a long row.
    for start in distinct(rough.clone(), 2) {
        for way in [-1.0, 1.0] {
            let slide = |from: &Candidate| {
                let next =
                    climb_roughly(scene, Move::Right.apply(&from.geometry, way * from.geometry.shape.pitch));
                (next.score > from.score).then_some(next)
            };
            rough.extend(std::iter::successors(slide(&start), slide).take(usize::from(layout.digits)));
        }
    }
    of_two_sizes(rough, FINE_CANDIDATES)
        .into_par_iter()
        .map(|start| climb_finely(scene, start.geometry))
        .collect()
}

/// Other fits of a row that has some of its digits in place: moved along by whole digits, or with
/// another gap in its middle, up to one that gives a colon the room of a digit.
pub(crate) fn respaced(scene: &Scene, row: &Geometry) -> Vec<Candidate> {
    let shape = Shape { nudges: Default::default(), group: row.layout().digits.div_ceil(2), ..row.shape };
    let mut starts = Vec::new();
    for places in [-2.0, -1.0, 0.0, 1.0, 2.0] {
        let moved = Move::Right.apply(&Geometry { shape, ..*row }, places * shape.pitch);
        let layer = scene.around(&moved, search::UNIT_PX);
        for (gap, side) in [0.0, 0.25, 0.5, 0.75, 1.0].into_iter().flat_map(|gap| [(gap, -1.0), (gap, 1.0)]) {
            starts.push(Candidate::new(&layer, Move::GroupGap(side).apply(&moved, gap - shape.group_gap)));
        }
    }
    let rough = distinct(starts, 8).into_par_iter().map(|start| climb_roughly(scene, start.geometry));
    distinct(rough.collect(), 2).into_par_iter().map(|start| climb_finely(scene, start.geometry)).collect()
}

fn climb_roughly(scene: &Scene, geometry: Geometry) -> Candidate {
    let layer = scene.around(&geometry, search::UNIT_PX);
    framed(scene, climb(geometry, &whole_moves(), &[0.08, 0.04], |geometry| score(&layer, geometry)))
}

fn climb_finely(scene: &Scene, geometry: Geometry) -> Candidate {
    let layer = scene.around(&geometry, FINE_UNIT_PX);
    let mut best = polish(geometry, |geometry| score(&layer, geometry));
    best.score *= mark_bonus(&layer, &best.geometry);
    framed(scene, best)
}

/// A score counts only for the part of the row that is in the picture. A huge row could otherwise take
/// whole glowing digits for its bars, and hide its blanks beyond the edges.
fn framed(scene: &Scene, Candidate { geometry, score }: Candidate) -> Candidate {
    let [width, height] = scene.size.map(|side| side as u32);
    let is_inside = |&(position, bar): &(u8, Segment)| {
        is_in_picture(geometry.view.apply(geometry.shape.segment_centre(position, bar)), width, height)
    };
    let share = geometry.shape.bars().filter(is_inside).count() as f32 / geometry.shape.bars().count() as f32;
    Candidate { geometry, score: score * share }
}

/// Tries each width and spacing of digits that fills the corners. A fit pays for straying from them.
fn within(scene: &Scene, layout: Layout, corners: [Point; 4]) -> Vec<Candidate> {
    // Bloom can make a stroke twice as wide as it is made.
    let starts: Vec<Geometry> =
        [0.12, 0.25].into_iter().flat_map(|stroke| filling(layout, corners, stroke)).collect();
    let layer = scene.around(&starts[0], FINE_UNIT_PX);
    let unit_px = starts[0].unit_px();
    let judge = |geometry: &Geometry| {
        let strays = geometry
            .corners()
            .into_iter()
            .zip(corners)
            .map(|(a, b)| (distance(a, b) / unit_px / 0.07).powi(2));
        score(&layer, geometry) / (1.0 + 0.01 * strays.sum::<f32>())
    };
    let starts = starts.into_iter().map(|geometry| Candidate::new(&layer, geometry)).collect();
    let rough =
        distinct(starts, 16).into_iter().map(|start| climb(start.geometry, &whole_moves(), &[0.06], judge));
    distinct(rough.collect(), 4).into_iter().map(|start| polish(start.geometry, judge)).collect()
}

/// Geometries with this stroke whose outer corners are `corners`.
fn filling(layout: Layout, corners: [Point; 4], stroke: f32) -> impl Iterator<Item = Geometry> {
    let sides = [0, 1, 2, 3].map(|i| distance(corners[i], corners[(i + 1) % 4]));
    let half = [(sides[0] + sides[2]) / (sides[1] + sides[3]), 1.0].map(|ratio| ratio * (1.0 + stroke) / 2.0);
    let (view, span) = (Projection::onto(half, corners), (2.0 * half[0] - stroke).max(0.1));
    let usual = Shape { pitch: 1.0, stroke, ..Shape::usual(layout) };
    let shapes = [0.45, 0.55, 0.65, 0.75]
        .into_iter()
        .flat_map(move |width| search::spacings(Shape { width, ..usual }));
    shapes.map(move |shape| {
        let [pitch, width, group_gap] =
            [shape.pitch, shape.width, shape.group_gap].map(|x| x * span / shape.span());
        Geometry { shape: Shape { pitch, width, group_gap, ..shape }, view }
    })
}

fn polish(geometry: Geometry, judge: impl Fn(&Geometry) -> f32) -> Candidate {
    let mut moves = whole_moves();
    let geometry = climb(geometry, &moves, &[0.06, 0.03], &judge).geometry;
    moves.extend((0..geometry.layout().digits).map(Move::Nudge));
    climb(geometry, &moves, &[0.015, 0.007], judge)
}

/// A little for each mark that is seen where the layout has it. When an end digit is dead, only
/// they tell which end.
fn mark_bonus(layer: &Layer, geometry: &Geometry) -> f32 {
    let marks = geometry.layout().leds().iter().filter(|led| !matches!(led, Led::Digit(..)));
    if marks.clone().next().is_none() {
        return 1.0;
    }
    let probe = Probe::new(layer, geometry);
    let (shape, clearest) = (details::place_marks(&probe), details::clearest_contrast(&probe));
    1.0 + marks
        .map(|led| 0.1 * (details::mark_contrast(&probe, &shape, led) / clearest).min(1.0))
        .sum::<f32>()
}

fn sort(candidates: &mut [Candidate]) {
    candidates.sort_by(|a, b| b.score.total_cmp(&a.score));
}

/// The best `count` candidates that differ from each other.
fn distinct(mut candidates: Vec<Candidate>, count: usize) -> Vec<Candidate> {
    sort(&mut candidates);
    let mut kept: Vec<Candidate> = Vec::new();
    for candidate in candidates {
        if kept.len() < count && !kept.iter().any(|other| is_alike(&other.geometry, &candidate.geometry)) {
            kept.push(candidate);
        }
    }
    kept
}

/// The best `count` distinct candidates, with a sixth of the places kept for rows far smaller than the
/// best. The glow of a whole row, or the edges of a case, can outscore small digits many times over.
fn of_two_sizes(candidates: Vec<Candidate>, count: usize) -> Vec<Candidate> {
    let mut kept = distinct(candidates.clone(), count);
    let Some(small_px) = kept.first().map(|best| 0.45 * best.geometry.unit_px()) else { return kept };
    let is_small = |candidate: &Candidate| candidate.geometry.unit_px() < small_px;
    if kept.iter().filter(|candidate| is_small(candidate)).count() < count / 6 {
        let small = distinct(candidates.into_iter().filter(is_small).collect(), count / 6);
        kept.retain(|candidate| !is_small(candidate));
        kept.truncate(count - small.len());
        kept.extend(small);
    }
    kept
}

fn is_alike(a: &Geometry, b: &Geometry) -> bool {
    let near = 0.1 * a.unit_px();
    a.corners().into_iter().zip(b.corners()).all(|(a, b)| distance(a, b) < near)
        && (a.shape.width - b.shape.width).abs() < 0.08
        && (a.shape.group_gap - b.shape.group_gap).abs() < 0.08
}
