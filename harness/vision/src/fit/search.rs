//! Finds rough places for a display anywhere in a picture.
//!
//! At each scale, it looks for things shaped like one digit, and grows the best into rows.

use segcheck_face::Layout;

use super::pyramid::{Layer, Pyramid, ROUGH_SCALE_PX, WEIGHT};
use super::refine::Candidate;
use super::score::{earning, evenness, rise};
use crate::geometry::{Geometry, Projection, Shape, USUAL_STROKE};
use crate::optimise::{Scored, ranked};
use crate::plane::Plane;

/// From one layer to the next. A template still finds a digit that lies between two.
const SCALE_RATIO: f32 = 1.15;
/// Digits are looked for from this size, to the picture's height and half a layer more.
const SMALLEST_SCALE_PX: f32 = 10.0;
const LARGEST_SHARE: f32 = 1.05;
/// The finest layer has no more pixels than this, which bounds the time.
const MAX_LAYER_PIXELS: f32 = 200_000.0;
/// Around each layer, so that every template that touches the picture fits.
const MARGIN: usize = 10;
const SEEDS_PER_LAYER: usize = 6;
/// A seed with less than this share of the best one's score is not grown.
const SEED_CUT: f32 = 0.2;
/// Rows are looked for up to this slope, about 22 degrees.
const MAX_SLOPE: f32 = 0.4;
/// So many slopes either way for each further digit, and in all, bring the last one within a pixel or two.
const SLOPES_A_DIGIT: f32 = 2.7;
const MOST_SLOPES: f32 = 13.0;
/// Pitches run from the narrowest gap between digits to this many widths. One step moves the last digit by a
/// stroke, but is no finer than a pixel can show.
const NARROWEST_GAP: f32 = 0.2;
const WIDEST_PITCH: f32 = 2.7;
const FINEST_PITCH_STEP: f32 = 0.025;
/// What makers add between groups of digits, such as two modules.
const GROUP_GAPS: [f32; 4] = [0.12, 0.24, 0.36, 0.5];
/// What a row pays for such a gap, for its slope squared, and for a pitch other than the usual number of widths.
const RARITY_COSTS: [f32; 3] = [0.15, 0.3, 0.1];
const USUAL_PITCH: f32 = 1.85;
/// What a digit still earns a pixel away from its place in the row.
const STRAYED_SHARE: f32 = 0.9;

/// The outline of one digit, in pixels of a layer.
#[derive(Clone, Copy)]
struct Template {
    half_width: isize,
    /// How far the upper bars stand right of the middle.
    lean: isize,
}

/// How much a horizontal and a vertical bar would earn at each pixel of a layer.
struct Bars {
    width: usize,
    height: usize,
    horizontal: Vec<f32>,
    vertical: Vec<f32>,
}

/// A place that looks like a digit.
#[derive(Clone, Copy)]
struct Seed {
    x: usize,
    y: usize,
    template: Template,
    score: f32,
}

/// Rough geometries with scores that compare only with each other, best first.
pub(super) fn search(pyramid: &Pyramid, layout: Layout) -> Vec<Candidate> {
    let [width, height] = [pyramid.picture.width() as f32, pyramid.picture.height() as f32];
    let finest = (SMALLEST_SCALE_PX / ROUGH_SCALE_PX).max((width * height / MAX_LAYER_PIXELS).sqrt());
    let steps = std::iter::successors(Some(finest), |step| Some(step * SCALE_RATIO));
    let (mut rows, mut best_seed) = (Vec::new(), 0.0f32);
    // The narrowest digit is a third as wide as it is high.
    let largest_px = height.min(3.0 * width) * LARGEST_SHARE;
    let steps: Vec<f32> = steps.take_while(|step| step * ROUGH_SCALE_PX < largest_px).collect();
    for &step in steps.iter().rev() {
        let layer = pyramid.whole(step, MARGIN as f32);
        let bars = Bars::new(&layer);
        for seed in bars.seeds() {
            best_seed = best_seed.max(seed.score * step);
            if seed.score * step > SEED_CUT * best_seed {
                rows.extend(grow(&layer, &bars, seed, layout));
            }
        }
    }
    ranked(rows)
}

impl Template {
    fn all() -> impl Iterator<Item = Self> {
        [4, 3, 5].into_iter().flat_map(|half_width| [0, 1, -1, 2, -2].map(|lean| Self { half_width, lean }))
    }

    /// Where the horizontal bars and the vertical ones lie, as offsets into a plane `stride` wide.
    fn offsets(self, stride: usize) -> ([isize; 3], [isize; 4]) {
        let upper = self.lean - 4 * stride as isize;
        let side = self.half_width;
        ([2 * upper, 0, -2 * upper], [upper - side, upper + side, -upper - side, -upper + side])
    }
}

impl Bars {
    fn new(layer: &Layer) -> Self {
        let Plane { width, height, ref pixels } = layer.plane;
        let respond = |along: usize, beside: usize| {
            let reach = along.max(beside);
            let mut earned = vec![0.0; pixels.len()];
            for (earned, near) in earned[reach..].iter_mut().zip(pixels.windows(2 * reach + 1)) {
                let light = evenness([near[reach - along], near[reach], near[reach + along]]);
                let contrast = rise(light, near[reach - beside].max(near[reach + beside]));
                *earned = earning(contrast) * near[reach].0[WEIGHT];
            }
            earned
        };
        Self { width, height, horizontal: respond(2, 4 * width), vertical: respond(2 * width, 3) }
    }

    /// What a digit would earn at each pixel of row `y`, from `left` on.
    fn digit_scores(&self, template: Template, left: usize, y: usize, scores: &mut [f32]) {
        let (horizontal, vertical) = template.offsets(self.width);
        let start = y * self.width + left;
        scores.fill(0.0);
        for (plane, offsets) in [(&self.horizontal, &horizontal[..]), (&self.vertical, &vertical[..])] {
            for &offset in offsets {
                let earned = &plane[start.wrapping_add_signed(offset)..];
                scores.iter_mut().zip(earned).for_each(|(score, earned)| *score += earned);
            }
        }
    }

    /// What a digit would earn at one place; nothing if that is outside the picture.
    fn digit_score(&self, template: Template, x: isize, y: isize) -> f32 {
        let inside = |along: isize, size: usize| (MARGIN as isize..(size - MARGIN) as isize).contains(&along);
        let mut score = [0.0];
        if inside(x, self.width) && inside(y, self.height) {
            self.digit_scores(template, x as usize, y as usize, &mut score);
        }
        score[0]
    }

    /// The best places for a digit that do not overlap by much.
    fn seeds(&self) -> Vec<Seed> {
        let columns = self.width - 2 * MARGIN;
        let (mut scores, mut best) = (vec![0.0; columns], vec![0.0f32; columns]);
        let mut peaks = Vec::new();
        for y in MARGIN..self.height - MARGIN {
            best.fill(0.0);
            for template in Template::all() {
                self.digit_scores(template, MARGIN, y, &mut scores);
                for (best, &score) in best.iter_mut().zip(&scores) {
                    *best = if score > *best { score } else { *best };
                }
            }
            let is_peak = |&(_, three): &(usize, &[f32])| three[1] > three[0] && three[1] >= three[2];
            let row = best.windows(3).enumerate().filter(is_peak);
            peaks.extend(row.map(|(x, three)| (three[1], x + 1 + MARGIN, y)));
        }
        let mut seeds = Vec::new();
        while let Some(&(score, x, y)) = peaks.iter().max_by(|a, b| a.0.total_cmp(&b.0))
            && seeds.len() < SEEDS_PER_LAYER
        {
            let template =
                Template::all().find(|&template| self.digit_score(template, x as isize, y as isize) >= score);
            seeds.extend(template.map(|template| Seed { x, y, template, score }));
            peaks.retain(|peak| peak.1.abs_diff(x) > 4 || peak.2.abs_diff(y) > 4);
        }
        seeds
    }
}

/// The ways in which a row may be spaced: each pitch, with each gap between each size of group.
pub(super) fn spacings(usual: Shape) -> impl Iterator<Item = Shape> {
    let digits = usual.layout.digits;
    let groups = (2..digits).filter(move |group| digits.is_multiple_of(*group));
    let gaps = groups.flat_map(|group| GROUP_GAPS.map(|gap| (group, gap)));
    [usual].into_iter().chain(gaps.map(move |(group, group_gap)| Shape { group, group_gap, ..usual }))
}

/// The best row through a seed, for each position that the seed could have in it.
fn grow(layer: &Layer, bars: &Bars, seed: Seed, layout: Layout) -> Vec<Candidate> {
    let width = 2.0 * seed.template.half_width as f32 / ROUGH_SCALE_PX;
    let others = f32::from(layout.digits - 1);
    let pitch_step = (USUAL_STROKE / others.max(1.0)).max(FINEST_PITCH_STEP);
    let pitches = (0..).map(|i| width + NARROWEST_GAP + i as f32 * pitch_step);
    let pitches = pitches.take_while(|&pitch| pitch < WIDEST_PITCH * width);
    let shapes = pitches.flat_map(|pitch| spacings(Shape { pitch, width, ..Shape::usual(layout) }));
    let offsets =
        |shape: Shape| (0..layout.digits).map(move |at| (shape.offset(at) * ROUGH_SCALE_PX).round() as isize);
    let shapes: Vec<(Shape, Vec<isize>)> = shapes.map(|shape| (shape, offsets(shape).collect())).collect();
    let reach = shapes.iter().filter_map(|(_, offsets)| offsets.last().copied()).max().unwrap_or(0);
    let mut best = vec![(0.0, 0.0, Shape::usual(layout)); usize::from(layout.digits)];
    let slopes = (others * SLOPES_A_DIGIT).min(MOST_SLOPES) as i32;
    for slope in (-slopes..=slopes).map(|i| MAX_SLOPE * i as f32 / slopes.max(1) as f32) {
        let line = scores_along(bars, seed, slope, reach);
        for (shape, offsets) in &shapes {
            let ([gap, turn, pitch], odd) = (RARITY_COSTS, (shape.pitch - USUAL_PITCH * width).abs());
            let rarity = 1.0 + gap * shape.group_gap + turn * slope * slope + pitch * odd;
            for (own, best) in offsets.iter().zip(&mut best) {
                let score = offsets.iter().map(|at| line[(reach + at - own) as usize]).sum::<f32>() / rarity;
                if score > best.0 {
                    *best = (score, slope, *shape);
                }
            }
        }
    }
    let rows = (0..).zip(best).map(|(position, (score, slope, shape))| {
        let (scale_px, to_middle) = (ROUGH_SCALE_PX * layer.step, -shape.digit_x(position) * ROUGH_SCALE_PX);
        let middle = [seed.x as f32 + to_middle, seed.y as f32 + to_middle * slope];
        let middle = [0, 1].map(|axis| layer.origin[axis] + middle[axis] * layer.step);
        let lean = seed.template.lean as f32 / (ROUGH_SCALE_PX / 4.0);
        let view = Projection::affine([scale_px, scale_px * slope], [-scale_px * lean, scale_px], middle);
        Scored { score: score * layer.step, item: Geometry { shape, view } }
    });
    rows.collect()
}

/// What a digit like the seed would earn along a line through it, `reach` pixels either way.
fn scores_along(bars: &Bars, seed: Seed, slope: f32, reach: isize) -> Vec<f32> {
    let forgive = |three: &[f32]| three[1].max(STRAYED_SHARE * three[0].max(three[2]));
    let at = |along: isize| {
        let (x, y) = (seed.x as isize + along, seed.y as isize + (along as f32 * slope).round() as isize);
        forgive(&[-1, 0, 1].map(|down| bars.digit_score(seed.template, x, y + down)))
    };
    (-reach - 1..=reach + 1).map(at).collect::<Vec<_>>().windows(3).map(forgive).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::distance;
    use crate::testing::{RED, draw, upright};

    #[test]
    fn the_best_row_lies_within_two_strokes_of_the_display() {
        let truth = upright(3);
        let rows = search(&Pyramid::new(&draw(&truth, &[0x5b, 0x7d, 0x6f], RED)), truth.layout());
        for (found, corner) in rows[0].item.corners().into_iter().zip(truth.corners()) {
            assert!(
                distance(found, corner) < 2.0 * USUAL_STROKE * truth.scale_px(),
                "{found:?} for {corner:?}"
            );
        }
    }

    #[test]
    fn groups_divide_a_row_evenly() {
        let groups = |digits| {
            let gapped = spacings(upright(digits).shape).filter(|shape| shape.group_gap == GROUP_GAPS[0]);
            gapped.map(|shape| shape.group).collect::<Vec<_>>()
        };
        assert_eq!([4, 5, 6].map(groups), [vec![2], vec![], vec![2, 3]]);
    }
}
