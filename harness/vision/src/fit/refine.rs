//! Climbs from a rough geometry to the best one near it.

use crate::geometry::{Geometry, Projection, distance};
use crate::optimise::{Climb, Scored};

pub(crate) type Candidate = Scored<Geometry>;

/// The steps on the face of a fit's last climb: from half a stroke, and then to well under a pixel.
const POLISHING_STEPS: [[f32; 2]; 2] = [[0.06, 0.03], [0.015, 0.007]];
/// A round that gains less than this is following noise.
const ROUND_GAIN: f32 = 1.002;
/// Fits whose corners and widths are nearer than this, which is less than a stroke, would climb to the same top.
const ALIKE_CORNERS: f32 = 0.1;
const ALIKE_WIDTHS: f32 = 0.08;

/// One way to change a geometry. Those that take a side keep the other side still, since often one
/// side already fits; 0 moves both.
#[derive(Clone, Copy)]
pub(super) enum Move {
    Right,
    Down,
    Height(f32),
    Width(f32),
    Pitch(f32),
    Turn(f32),
    Slant,
    RecedeRight(f32),
    RecedeDown,
    GroupGap(f32),
    Nudge(u8),
}

impl Move {
    /// The geometry with no LED moved by much more than `step` on the face.
    pub fn apply(self, geometry: &Geometry, step: f32) -> Geometry {
        let mut shape = geometry.shape;
        let reach = shape.span() / 2.0;
        let shift = Projection::shift;
        let change = match self {
            Self::Right => shift([step, 0.0]),
            Self::Down => shift([0.0, step]),
            Self::Height(side) => {
                let grown = 1.0 + step;
                shape = shape.with_widths(|width| width / grown);
                Projection::affine([grown, 0.0], [0.0, grown], [0.0, side * step / 2.0])
            }
            Self::Width(side) => {
                shape.width += step;
                shift([side * step / 2.0, 0.0])
            }
            Self::Pitch(side) => {
                shape.pitch += step / f32::from(shape.layout.digits.max(2) - 1);
                shift([side * step / 2.0, 0.0])
            }
            Self::Turn(side) => {
                let angle = step / (2.0 * reach).max(1.0);
                Projection::affine([1.0, angle], [0.0, 1.0], [0.0, side * step / 2.0])
            }
            Self::Slant => Projection::affine([1.0, 0.0], [-2.0 * step, 1.0], [0.0, 0.0]),
            Self::RecedeRight(side) => {
                let (pivot, length) = (-side * reach, (reach * (1.0 + side.abs())).max(1.0));
                let recede = Projection::perspective([step / (length * length).min(2.0 * length), 0.0]);
                shift([pivot, 0.0]).after(recede).after(shift([-pivot, 0.0]))
            }
            Self::RecedeDown => Projection::perspective([0.0, 2.0 * step / reach.max(1.0)]),
            Self::GroupGap(side) => {
                shape.group_gap += step;
                shift([side * step / 2.0, 0.0])
            }
            Self::Nudge(position) => {
                shape.nudges[usize::from(position)] += step;
                Projection::NONE
            }
        };
        Geometry { shape, view: geometry.view.after(change) }
    }
}

/// Climbs by moves of the display as a whole, and by nudges of its first `digits` digits.
pub(super) fn climb(
    start: Geometry,
    steps: &[f32],
    digits: u8,
    score: impl Fn(&Geometry) -> f32,
) -> Candidate {
    let sided = [Move::Height, Move::Width, Move::Pitch, Move::Turn, Move::GroupGap, Move::RecedeRight];
    let mut moves = vec![Move::Right, Move::Down, Move::Slant];
    moves.extend(sided.into_iter().flat_map(|kind| [kind(-1.0), kind(1.0)]));
    moves.extend([Move::RecedeRight(0.0), Move::RecedeDown].into_iter().chain((0..digits).map(Move::Nudge)));
    let climb = Climb { steps, most_rounds: 5, move_gain: 1.0, round_gain: ROUND_GAIN };
    climb.run(start, &moves, Move::apply, score)
}

pub(super) fn polish(start: Geometry, score: impl Fn(&Geometry) -> f32) -> Candidate {
    let whole = climb(start, &POLISHING_STEPS[0], 0, &score).item;
    climb(whole, &POLISHING_STEPS[1], whole.layout().digits, score)
}

pub(super) fn are_alike(a: &Geometry, b: &Geometry) -> bool {
    let near = ALIKE_CORNERS * a.scale_px();
    a.corners().into_iter().zip(b.corners()).all(|(a, b)| distance(a, b) < near)
        && (a.shape.width - b.shape.width).abs() < ALIKE_WIDTHS
        && (a.shape.group_gap - b.shape.group_gap).abs() < ALIKE_WIDTHS
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::upright;

    #[test]
    fn a_move_that_takes_a_side_keeps_the_other_still() {
        let start = upright(4);
        for kind in [Move::Width, Move::Pitch, Move::GroupGap] {
            let moved = kind(1.0).apply(&start, 0.1);
            let [left, right] = [0, 1].map(|corner| moved.corners()[corner][0] - start.corners()[corner][0]);
            assert!(left.abs() < 1e-3 && (right / start.scale_px() - 0.1).abs() < 1e-3, "{left} {right}");
        }
    }
}
