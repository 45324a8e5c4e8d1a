//! Finds a unit again that sits a little shifted or turned.

use super::aim::Pose;
use super::landmarks::Profile;
use super::largest;
use super::picture::{Picture, Plane};
use super::probe::SURROUND_STROKES;
use super::spot::{Axis, Spots};

/// How far a unit is looked for. Much further, and one digit's B could pass for the next one's F.
const REACH_STROKES: f32 = 2.8;
const REACH_DEGREES: f32 = 4.0;
const COARSE_STEP_STROKES: f32 = 0.55;
const FINE_STEP_STROKES: f32 = 0.015;
/// Bars count for more than landmarks, which may be part of the jig and so not have moved.
const BAR_WEIGHT: f32 = 1.5;
/// A place this far from the best is a rival, and must score less than this share of it.
const RIVAL_STROKES: f32 = 1.7;
const RIVAL_SHARE: f32 = 0.95;
/// The least share of the landmarks' best match that a place must give them.
const LEAST_EDGE_SHARE: f32 = 0.8;
/// How many places are climbed from, beside the one that suits the landmarks best.
const STARTS: usize = 4;

/// The shift to the right and down, and how far the turn moves the ends of the row, all in strokes.
type Place = [f32; 3];

/// One picture, and what is known to be in it.
pub(super) struct Search<'a> {
    /// The LEDs where they were calibrated, and the channel in which they show best.
    pub spots: &'a Spots,
    pub strong: &'a Plane,
    pub landmarks: &'a [Axis],
    /// What the landmarks should look like in the weak channel at this exposure.
    pub profiles: Vec<Profile>,
    pub weak: &'a Plane,
}

impl Search<'_> {
    /// The poses of the unit and of the landmarks, unless two places fit equally well or the best is too far.
    pub fn run(&self) -> Option<[Pose; 2]> {
        let scores = |place: Place| (place, self.bars(self.pose(place)), self.edges(self.pose(place)));
        let coarse: Vec<_> = self.grid().map(scores).collect();
        // Where there are no bars to see, their noise must not be scaled up to count as some.
        let usual_step = self.profiles.iter().map(Profile::step).sum::<f32>() / self.profiles.len() as f32;
        let bar_scale = BAR_WEIGHT / largest(coarse.iter().map(|(_, bars, _)| *bars)).max(usual_step);
        let edge_scale = 1.0 / largest(coarse.iter().map(|(_, _, edges)| *edges)).max(0.3);
        let total = |(place, bars, edges): (Place, f32, f32)| (bars * bar_scale + edges * edge_scale, place);
        let best_for_edges = coarse.iter().max_by(|a, b| a.2.total_cmp(&b.2)).map(|&(place, ..)| place);
        let mut coarse: Vec<_> = coarse.into_iter().map(total).collect();
        coarse.sort_by(|a, b| b.0.total_cmp(&a.0));
        // A few lit bars fit in several places, and the grid may happen to favour a wrong one.
        let mut starts = vec![best_for_edges?];
        for (_, place) in coarse {
            if starts.len() <= STARTS && starts[1..].iter().all(|start| are_rivals(*start, place)) {
                starts.push(place);
            }
        }
        let mut tops: Vec<_> =
            starts.into_iter().map(|start| climb(start, |place| total(scores(place)).0)).collect();
        // One bright LED fits any bar, but the landmarks must either have moved with the unit or stayed.
        let edges_with = |place| self.edges(self.pose(place)).max(self.edges(Pose::UNMOVED));
        let best_edges = largest(tops.iter().map(|&(_, place)| edges_with(place)));
        tops.retain(|&(_, place)| edges_with(place) >= LEAST_EDGE_SHARE * best_edges);
        tops.sort_by(|a, b| b.0.total_cmp(&a.0));
        let &(best, place) = tops.first()?;
        let rival =
            largest(tops.iter().filter(|(_, other)| are_rivals(place, *other)).map(|(score, _)| *score));
        let pose = self.pose(place);
        let landmark_pose = if self.edges(pose) >= self.edges(Pose::UNMOVED) { pose } else { Pose::UNMOVED };
        let is_within_reach = place[0].hypot(place[1]) <= REACH_STROKES;
        (is_within_reach && rival < RIVAL_SHARE * best).then_some([pose, landmark_pose])
    }

    fn grid(&self) -> impl Iterator<Item = Place> {
        let steps = |reach: f32| {
            let count = (reach / COARSE_STEP_STROKES).round() as i32;
            (-count..=count).map(|step| step as f32 * COARSE_STEP_STROKES)
        };
        let swing = REACH_DEGREES.to_radians() * self.spots.half_size[0] / self.spots.stroke_px;
        let shifts = steps(REACH_STROKES).flat_map(move |x| steps(REACH_STROKES).map(move |y| (x, y)));
        let within = shifts.filter(|(x, y)| x.hypot(*y) <= REACH_STROKES);
        within.flat_map(move |(x, y)| steps(swing).map(move |turn| [x, y, turn]))
    }

    fn pose(&self, place: Place) -> Pose {
        let [x, y, swing] = place.map(|strokes| strokes * self.spots.stroke_px);
        Pose::new(self.spots.centre, [x, y], swing / self.spots.half_size[0])
    }

    /// How strongly bars, lit or not, stand out where the pose puts them.
    fn bars(&self, pose: Pose) -> f32 {
        let stroke_px = self.spots.stroke_px;
        let squares = self.spots.bars().map(|bar| {
            let axis = pose.axis(&bar.axis);
            let line = |across: f32| -> f32 {
                [-0.8, 0.0, 0.8]
                    .iter()
                    .map(|along| self.strong.at(axis.point(along * stroke_px, across * stroke_px)))
                    .sum()
            };
            // Brighter than both sides, so that the edge of the display's body does not pass for a bar.
            let side = line(-SURROUND_STROKES).max(line(SURROUND_STROKES));
            ((line(-0.3).midpoint(line(0.3)) - side) / 3.0).max(0.0).powi(2)
        });
        squares.sum::<f32>().sqrt()
    }

    /// How well the landmarks match where the pose puts them: 1 for as calibrated.
    fn edges(&self, pose: Pose) -> f32 {
        let feature = |profile: &Profile| profile.near_step() + 0.5 * profile.step();
        let (mut product, mut squares) = (0.0, 0.0);
        for (edge, known) in self.landmarks.iter().zip(&self.profiles) {
            product +=
                feature(known) * feature(&Profile::across(&pose.axis(edge), self.spots.stroke_px, self.weak));
            squares += feature(known).powi(2);
        }
        product / squares
    }
}

fn are_rivals(a: Place, b: Place) -> bool {
    (a[0] - b[0]).hypot(a[1] - b[1]).hypot(a[2] - b[2]) > RIVAL_STROKES
}

/// Walks uphill from `start` in ever smaller steps, and gives the score and place of the top.
fn climb(start: Place, score: impl Fn(Place) -> f32) -> (f32, Place) {
    const MOST_MOVES_A_STEP: usize = 3;
    let mut best = (score(start), start);
    let mut step = COARSE_STEP_STROKES / 2.0;
    while step > FINE_STEP_STROKES {
        for _ in 0..MOST_MOVES_A_STEP {
            let before = best.1;
            for (axis, way) in (0..3).flat_map(|axis| [(axis, -step), (axis, step)]) {
                let mut place = best.1;
                place[axis] += way;
                best = std::cmp::max_by((score(place), place), best, |a, b| a.0.total_cmp(&b.0));
            }
            if best.1 == before {
                break;
            }
        }
        step /= 2.0;
    }
    best
}
