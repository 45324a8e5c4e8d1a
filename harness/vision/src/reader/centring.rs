//! Centres the regions on their bars, more finely than a search can.
//!
//! A sharp bar is flat on top, so a search hardly tells its middle from a place just beside that. The
//! difference between its two edges does.

use super::region::Sample;
use super::spot::Spots;
use crate::geometry::Projection;
use crate::vector::Vector;

/// How much brighter one edge of a bar becomes, as a share of its contrast, for a shift of one stroke. It is
/// from 2 for a blurred bar to 3.6 for a sharp one, so a few rounds settle.
const LEAN_A_STROKE: f32 = 3.0;
/// A bar that leaned more in the lamp test has a neighbour at its edge, which may now be lit or not.
const MOST_TRUSTED_LEAN: f32 = 0.25;
/// The share of all the evidence that stands for no move, where few bars show some direction.
const RELUCTANCE: f32 = 0.02;
/// Lean grows in step with a shift only this far, and a move shorter than this is noise.
const LONGEST_MOVE_STROKES: f32 = 0.25;
const SHORTEST_MOVE_STROKES: f32 = 0.015;
const SOLVING_ROUNDS: usize = 8;

/// The move after which the bars would lean as they did at calibration, unless they already do.
pub(super) fn correction(spots: &Spots, samples: &[Sample], calibrated_leans: &[f32]) -> Option<Projection> {
    // Least squares for the shift to the right and down, and the swing of the row's ends, all in strokes.
    let (mut normal, mut wanted) = ([Vector::ZERO; 3], Vector::ZERO);
    let is_telling =
        |slot: usize| samples[slot].has_own_lean() && calibrated_leans[slot].abs() < MOST_TRUSTED_LEAN;
    for bar in spots.bars().filter(|bar| is_telling(bar.slot)) {
        let (sample, [along_x, along_y]) = (samples[bar.slot], bar.axis.along);
        let contrast = sample.contrast();
        let [x, y] = [0, 1].map(|axis| (bar.axis.centre[axis] - spots.centre[axis]) / spots.half_size[0]);
        let slopes = Vector([-along_y, along_x, x * along_x + y * along_y]) * LEAN_A_STROKE * contrast;
        wanted = wanted + slopes * (sample.lean - calibrated_leans[bar.slot] * contrast);
        normal = [0, 1, 2].map(|row| normal[row] + slopes * slopes.0[row]);
    }
    let reluctance = RELUCTANCE * (normal[0].0[0] + normal[1].0[1]) + f32::MIN_POSITIVE;
    let mut strokes = Vector::ZERO;
    for row in (0..3).cycle().take(3 * SOLVING_ROUNDS) {
        let unexplained = wanted.0[row] - normal[row].dot(strokes) - reluctance * strokes.0[row];
        strokes.0[row] += unexplained / (normal[row].0[row] + reluctance);
    }
    let place = Vector(strokes.0.map(|by| by.clamp(-LONGEST_MOVE_STROKES, LONGEST_MOVE_STROKES)));
    place.0.iter().any(|by| by.abs() > SHORTEST_MOVE_STROKES).then(|| spots.motion(place))
}
