//! Centres the probes on their bars, more finely than a search can.
//!
//! A sharp bar is flat on top, so a search hardly tells its middle from a place just beside that. The
//! difference between its two edges does.

use super::aim::{Aim, Pose};
use super::probe::Sample;

/// How much brighter one edge of a bar becomes, as a share of its contrast, for a shift of one stroke. It is
/// from 2 for a blurred bar to 3.6 for a sharp one, so a few rounds settle.
const LEAN_A_STROKE: f32 = 3.0;
/// A bar that leaned more in the lamp test has a neighbour at its edge, which may now be lit or not.
const MOST_TRUSTED_LEAN: f32 = 0.25;
/// The share of all the evidence that stands for no move, where few bars show some direction.
const RELUCTANCE: f32 = 0.02;
const LONGEST_MOVE_STROKES: f32 = 0.25;
const SHORTEST_MOVE_STROKES: f32 = 0.015;
const SOLVING_ROUNDS: usize = 8;

/// The move after which the bars would lean as they did at calibration, unless they already do.
pub(super) fn correction(aim: &Aim, samples: &[Sample], calibrated_leans: &[f32]) -> Option<Pose> {
    let spots = &aim.spots;
    // Least squares for the shift to the right and down, and the swing of the row's ends, all in strokes.
    let (mut normal, mut wanted) = ([[0f32; 3]; 3], [0f32; 3]);
    let is_telling =
        |slot: usize| samples[slot].stands_out() && calibrated_leans[slot].abs() < MOST_TRUSTED_LEAN;
    for bar in spots.bars().filter(|bar| is_telling(bar.slot)) {
        let (sample, [along_x, along_y]) = (samples[bar.slot], bar.axis.along);
        let contrast = sample.contrast();
        let [x, y] = [0, 1].map(|axis| (bar.axis.centre[axis] - spots.centre[axis]) / spots.half_size[0]);
        let slopes = [-along_y, along_x, x * along_x + y * along_y].map(|by| by * LEAN_A_STROKE * contrast);
        let excess = sample.lean - calibrated_leans[bar.slot] * contrast;
        for (row, slope) in slopes.into_iter().enumerate() {
            wanted[row] += slope * excess;
            normal[row].iter_mut().zip(slopes).for_each(|(sum, other)| *sum += slope * other);
        }
    }
    let reluctance = RELUCTANCE * (normal[0][0] + normal[1][1]) + f32::MIN_POSITIVE;
    let mut strokes = [0f32; 3];
    for row in (0..3).cycle().take(3 * SOLVING_ROUNDS) {
        let explained: f32 = normal[row].iter().zip(strokes).map(|(by, strokes)| by * strokes).sum();
        strokes[row] +=
            (wanted[row] - explained - reluctance * strokes[row]) / (normal[row][row] + reluctance);
    }
    let is_worth_it = strokes.iter().any(|strokes| strokes.abs() > SHORTEST_MOVE_STROKES);
    let [x, y, swing] =
        strokes.map(|by| by.clamp(-LONGEST_MOVE_STROKES, LONGEST_MOVE_STROKES) * spots.stroke_px);
    is_worth_it.then(|| Pose::new(spots.centre, [x, y], swing / spots.half_size[0]))
}
