//! Climbs from a rough geometry to the best one near it.

use super::scene::Layer;
use super::score::score;
use crate::geometry::{Geometry, Projection};

/// A geometry and its score.
#[derive(Clone)]
pub(crate) struct Candidate {
    pub geometry: Geometry,
    pub score: f32,
}

impl Candidate {
    pub fn new(layer: &Layer, geometry: Geometry) -> Self {
        Self { score: score(layer, &geometry), geometry }
    }
}

/// One way to change a geometry. Those that take a side keep the other side still, since often one
/// side already fits; 0 moves both.
#[derive(Clone, Copy)]
pub(crate) enum Move {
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
    /// The geometry with no LED moved by much more than `step` units of the face.
    pub fn apply(self, geometry: &Geometry, step: f32) -> Geometry {
        let mut shape = geometry.shape;
        let reach = shape.span() / 2.0;
        let shift = |by| Projection::affine([1.0, 0.0], [0.0, 1.0], by);
        let change = match self {
            Self::Right => shift([step, 0.0]),
            Self::Down => shift([0.0, step]),
            Self::Height(side) => {
                let grown = 1.0 + step;
                [&mut shape.pitch, &mut shape.width, &mut shape.group_gap]
                    .into_iter()
                    .for_each(|x| *x /= grown);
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
                shift([0.0, 0.0])
            }
        };
        Geometry { shape, view: geometry.view.after(change) }
    }
}

/// The moves of the display as a whole.
pub(crate) fn whole_moves() -> Vec<Move> {
    let sided = [Move::Height, Move::Width, Move::Pitch, Move::Turn, Move::GroupGap, Move::RecedeRight];
    let sided = sided.into_iter().flat_map(|kind| [kind(-1.0), kind(1.0)]);
    [Move::Right, Move::Down, Move::Slant]
        .into_iter()
        .chain(sided)
        .chain([Move::RecedeRight(0.0), Move::RecedeDown])
        .collect()
}

/// Pattern search: at each size of step, takes every move that helps, until none does.
pub(crate) fn climb(
    geometry: Geometry,
    moves: &[Move],
    steps: &[f32],
    judge: impl Fn(&Geometry) -> f32,
) -> Candidate {
    const MAX_ROUNDS: usize = 5;
    let mut best = Candidate { score: judge(&geometry), geometry };
    for &step in steps {
        for _ in 0..MAX_ROUNDS {
            let before = best.score;
            for change in moves {
                let tried = [step, -step].into_iter().map(|step| change.apply(&best.geometry, step));
                let better = tried
                    .map(|geometry| Candidate { score: judge(&geometry), geometry })
                    .find(|new| new.score > best.score);
                best = better.unwrap_or(best);
            }
            if best.score <= before * 1.002 {
                break;
            }
        }
    }
    best
}
