//! Finds a unit again that sits a little shifted or turned.

use super::Reader;
use super::aim::Aim;
use super::landmarks::EdgeProfile;
use super::region::SURROUND_STROKES;
use super::spot::{Place, Spots};
use super::tone::Greys;
use crate::geometry::Projection;
use crate::optimise::{Climb, Scored, best, distinct, ranked};
use crate::plane::Plane;
use crate::stats::{largest, mean, scale_between};
use crate::vector::Vector;

/// How far a unit is looked for. Much further, and one digit's B could pass for the next one's F.
const REACH_STROKES: f32 = 2.8;
const REACH_DEGREES: f32 = 4.0;
/// About half a stroke, so that no bar lies between two places. A climb halves it five times.
const GRID_STROKES: f32 = 0.55;
/// Bars count for more than landmarks, which may be part of the jig and so not have moved.
const BAR_WEIGHT: f32 = 1.5;
/// Landmarks that nowhere match better than this are not there, and their noise must not be scaled up.
const LEAST_MATCH: f32 = 0.3;
/// A place this far from the best is a rival, and must score less than this share of it.
const RIVAL_STROKES: f32 = 1.7;
const RIVAL_SHARE: f32 = 0.95;
/// The least share of the landmarks' best match that a place must give them.
const LEAST_EDGE_SHARE: f32 = 0.8;
/// A few lit bars fit in several places, and the grid may happen to favour a wrong one. So this many are climbed
/// from, beside the one that suits the landmarks best.
const STARTS: usize = 4;
/// Where a bar is sampled, in strokes: along it, clear of its ends, and to either side within its width.
const ALONG_A_BAR: [f32; 3] = [-0.8, 0.0, 0.8];
const WITHIN_A_BAR: f32 = 0.3;

/// The aim at the unit in a picture, unless two places fit equally well or the best is too far.
pub(super) fn register(reader: &Reader, greys: &Greys, exposure_ms: f32) -> Option<Aim> {
    let (stored, Aim { spots, tone, .. }) = (reader.stored(), &*reader.calibration().aim);
    let [strong, weak] = stored.channels.map(|channel| tone.lights(greys, channel));
    let baseline = reader.baseline(exposure_ms);
    let gain = exposure_ms / baseline.exposure_ms;
    let known: Vec<_> = baseline.profiles.iter().map(|edge| EdgeProfile((Vector(edge.0) * gain).0)).collect();
    // How well the landmarks match where a motion puts them: 1 for as calibrated.
    let edges = |motion| {
        let feature = |edge: EdgeProfile| edge.near_step() + edge.step() / 2.0;
        let moved = stored.landmarks.iter().map(|edge| edge.moved(motion));
        let seen = moved.map(|edge| EdgeProfile::across(&edge, spots.stroke_px, &weak));
        scale_between(known.iter().copied().map(feature), seen.map(feature))
    };
    let scores = |place| (place, bars(spots, spots.motion(place), &strong), edges(spots.motion(place)));
    let coarse: Vec<_> = grid(spots).map(scores).collect();
    // Where there are no bars to see, their noise must not be scaled up to count as some.
    let bar_scale =
        BAR_WEIGHT / largest(coarse.iter().map(|at| at.1)).max(mean(known.iter().map(EdgeProfile::step)));
    let best_for_edges = best(coarse.iter(), |at| at.2)?;
    let edge_scale = 1.0 / best_for_edges.score.max(LEAST_MATCH);
    let total = |(item, bars, edges): (Place, f32, f32)| Scored {
        score: bars * bar_scale + edges * edge_scale,
        item,
    };
    let starts = distinct(coarse.iter().copied().map(total), STARTS, are_near).into_iter().map(|at| at.item);
    let steps = [2.0, 4.0, 8.0, 16.0, 32.0].map(|parts| -GRID_STROKES / parts);
    let climb = Climb { steps: &steps, most_rounds: 3, move_gain: 1.0, round_gain: 1.0 };
    let moved = |way: Place, &from: &Place, by| from + way * by;
    let ways = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(Vector);
    let starts = [best_for_edges.item.0].into_iter().chain(starts);
    let mut tops = ranked(starts.map(|start| climb.run(start, &ways, moved, |&at| total(scores(at)).score)));
    // One bright LED fits any bar, but the landmarks must either have moved with the unit or stayed.
    let unmoved = edges(Projection::NONE);
    let edges_with = |top: &Scored<Place>| edges(spots.motion(top.item)).max(unmoved);
    let best_edges = largest(tops.iter().map(edges_with));
    tops.retain(|top| edges_with(top) >= LEAST_EDGE_SHARE * best_edges);
    let &Scored { score, item: place @ Vector([x, y, _]) } = tops.first()?;
    let rival = largest(tops.iter().filter(|top| !are_near(&place, &top.item)).map(|top| top.score));
    let motion = spots.motion(place);
    let motions = [motion, if edges(motion) >= unmoved { motion } else { Projection::NONE }];
    let is_found = x.hypot(y) <= REACH_STROKES && rival < RIVAL_SHARE * score;
    if is_found { stored.aim_after(&stored.geometry, motions) } else { None }
}

fn are_near(a: &Place, b: &Place) -> bool {
    (*a - *b).length() <= RIVAL_STROKES
}

fn grid(spots: &Spots) -> impl Iterator<Item = Place> {
    let steps = |reach: f32| {
        let count = (reach / GRID_STROKES).round() as i32;
        (-count..=count).map(|step| step as f32 * GRID_STROKES)
    };
    let swing = REACH_DEGREES.to_radians() * spots.half_size[0] / spots.stroke_px;
    let shifts = steps(REACH_STROKES).flat_map(move |x| steps(REACH_STROKES).map(move |y| (x, y)));
    let within = shifts.filter(|(x, y)| x.hypot(*y) <= REACH_STROKES);
    within.flat_map(move |(x, y)| steps(swing).map(move |turn| Vector([x, y, turn])))
}

/// How strongly bars, lit or not, stand out where a motion puts them.
fn bars(spots: &Spots, motion: Projection, picture: &Plane) -> f32 {
    let squares = spots.bars().map(|bar| {
        let (axis, px) = (bar.axis.moved(motion), spots.stroke_px);
        let line = |across: f32| {
            mean(ALONG_A_BAR.iter().map(|along| picture.at(axis.point(along * px, across * px))))
        };
        // Brighter than both sides, so that the edge of the display's body does not pass for a bar.
        let side = line(-SURROUND_STROKES).max(line(SURROUND_STROKES));
        (line(-WITHIN_A_BAR).midpoint(line(WITHIN_A_BAR)) - side).max(0.0).powi(2)
    });
    squares.sum::<f32>().sqrt()
}
