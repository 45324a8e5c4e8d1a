//! Finds rough places for a display anywhere in a picture.
//!
//! At each scale, it looks for things shaped like one digit, and grows the best into rows.

use segcheck_face::Layout;

use super::plane::Plane;
use super::refine::Candidate;
use super::scene::{Layer, Scene, WEIGHT};
use super::score::{earning, evenness, rise};
use crate::geometry::{Geometry, Projection, Shape};

/// The height of a digit in the layer that is searched for it.
pub(crate) const UNIT_PX: f32 = 16.0;
const SCALE_RATIO: f32 = 1.15;
const SMALLEST_UNIT_PX: f32 = 10.0;
/// The finest layer has no more pixels than this, which bounds the time.
const MAX_LAYER_PIXELS: f32 = 200_000.0;
/// Around each layer, so that every template that touches the picture fits.
const MARGIN: usize = 10;
const SEEDS_PER_LAYER: usize = 6;
/// A seed with less than this part of the best one's score is not grown.
const SEED_CUT: f32 = 0.2;
/// Rows are looked for up to this slope, about 22 degrees.
const MAX_SLOPE: f32 = 0.4;

/// The outline of one digit, in pixels of a layer.
#[derive(Clone, Copy)]
struct Template {
    half_width: isize,
    /// How far the upper bars stand right of the middle.
    lean: isize,
}

/// How much a level and an upright bar would earn at each pixel of a layer.
struct Bars {
    width: usize,
    height: usize,
    level: Vec<f32>,
    upright: Vec<f32>,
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
pub(crate) fn search(scene: &Scene, layout: Layout) -> Vec<Candidate> {
    let [width, height] = scene.size;
    let finest = (SMALLEST_UNIT_PX / UNIT_PX).max((width * height / MAX_LAYER_PIXELS).sqrt());
    let steps = std::iter::successors(Some(finest), |step| Some(step * SCALE_RATIO));
    let (mut rows, mut best_seed) = (Vec::new(), 0.0f32);
    let steps: Vec<f32> = steps.take_while(|step| step * UNIT_PX < height.min(3.0 * width) * 1.05).collect();
    for &step in steps.iter().rev() {
        let layer = scene.whole(step, UNIT_PX, MARGIN as f32);
        let bars = Bars::new(&layer);
        for seed in bars.seeds() {
            best_seed = best_seed.max(seed.score * step);
            if seed.score * step > SEED_CUT * best_seed {
                rows.extend(grow(&layer, &bars, seed, layout));
            }
        }
    }
    rows.sort_by(|a, b| b.score.total_cmp(&a.score));
    rows
}

impl Template {
    fn all() -> impl Iterator<Item = Self> {
        [4, 3, 5].into_iter().flat_map(|half_width| [0, 1, -1, 2, -2].map(|lean| Self { half_width, lean }))
    }

    /// Where the level bars and the upright ones lie, as offsets into a plane `stride` wide.
    fn offsets(self, stride: usize) -> ([isize; 3], [isize; 4]) {
        let upper = self.lean - 4 * stride as isize;
        let side = self.half_width;
        ([2 * upper, 0, -2 * upper], [upper - side, upper + side, -upper - side, -upper + side])
    }
}

impl Bars {
    fn new(layer: &Layer) -> Self {
        let Plane { width, height, ref texels } = layer.plane;
        let respond = |along: usize, beside: usize| {
            let reach = along.max(beside);
            let mut earned = vec![0.0; texels.len()];
            for (earned, near) in earned[reach..].iter_mut().zip(texels.windows(2 * reach + 1)) {
                let light = evenness([near[reach - along], near[reach], near[reach + along]]);
                let contrast = rise(light, near[reach - beside].max(near[reach + beside]));
                *earned = earning(contrast) * near[reach].0[WEIGHT];
            }
            earned
        };
        Self { width, height, level: respond(2, 4 * width), upright: respond(2 * width, 3) }
    }

    /// What a digit would earn at each pixel of row `y`, from `left` on.
    fn digit_scores(&self, template: Template, left: usize, y: usize, scores: &mut [f32]) {
        let (level, upright) = template.offsets(self.width);
        let start = y * self.width + left;
        scores.fill(0.0);
        for (plane, offsets) in [(&self.level, &level[..]), (&self.upright, &upright[..])] {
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
                best.iter_mut()
                    .zip(&scores)
                    .for_each(|(best, &score)| *best = if score > *best { score } else { *best });
            }
            let is_peak = |&(_, three): &(usize, &[f32])| three[1] > three[0] && three[1] >= three[2];
            peaks.extend(
                best.windows(3).enumerate().filter(is_peak).map(|(x, three)| (three[1], x + 1 + MARGIN, y)),
            );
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
pub(crate) fn spacings(usual: Shape) -> impl Iterator<Item = Shape> {
    let digits = usual.layout.digits;
    let groups = (2..digits).filter(move |group| digits.is_multiple_of(*group));
    let gaps = groups.flat_map(|group| [0.12, 0.24, 0.36, 0.5].map(|gap| (group, gap)));
    [(usual.group, 0.0)].into_iter().chain(gaps).map(move |(group, group_gap)| Shape {
        group,
        group_gap,
        ..usual
    })
}

/// The best row through a seed, for each position that the seed could have in it.
fn grow(layer: &Layer, bars: &Bars, seed: Seed, layout: Layout) -> Vec<Candidate> {
    let width = 2.0 * seed.template.half_width as f32 / UNIT_PX;
    let others = f32::from(layout.digits - 1);
    let pitch_step = (0.12 / others.max(1.0)).max(0.025);
    let pitches = (0..).map(|i| width + 0.2 + i as f32 * pitch_step).take_while(|&pitch| pitch < 2.7 * width);
    let shapes: Vec<(Shape, Vec<isize>)> = pitches
        .flat_map(|pitch| spacings(Shape { pitch, width, ..Shape::usual(layout) }))
        .map(|shape| {
            (shape, (0..layout.digits).map(|at| (shape.offset(at) * UNIT_PX).round() as isize).collect())
        })
        .collect();
    let reach = shapes.iter().filter_map(|(_, offsets)| offsets.last().copied()).max().unwrap_or(0);
    let mut best = vec![(0.0, 0.0, Shape::usual(layout)); usize::from(layout.digits)];
    let slopes = (others * 2.7).min(13.0) as i32;
    for slope in (-slopes..=slopes).map(|i| MAX_SLOPE * i as f32 / slopes.max(1) as f32) {
        let profile = profile(bars, seed, slope, reach);
        for (shape, offsets) in &shapes {
            let rarity =
                1.0 + 0.15 * shape.group_gap + 0.3 * slope * slope + 0.1 * (shape.pitch - 1.85 * width).abs();
            for (own, best) in offsets.iter().zip(&mut best) {
                let score =
                    offsets.iter().map(|offset| profile[(reach + offset - own) as usize]).sum::<f32>()
                        / rarity;
                if score > best.0 {
                    *best = (score, slope, *shape);
                }
            }
        }
    }
    let rows = (0..).zip(best).map(|(position, (score, slope, shape))| {
        let unit = UNIT_PX * layer.step;
        let to_middle = -shape.digit_x(position) * UNIT_PX;
        let middle = layer.to_picture([seed.x as f32 + to_middle, seed.y as f32 + to_middle * slope]);
        let lean = seed.template.lean as f32 / 4.0;
        let view = Projection::affine([unit, unit * slope], [-unit * lean, unit], middle);
        Candidate { geometry: Geometry { shape, view }, score: score * layer.step }
    });
    rows.collect()
}

/// What a digit like the seed would earn along a line through it, `reach` pixels either way. Each
/// may stray by a pixel, for a small price.
fn profile(bars: &Bars, seed: Seed, slope: f32, reach: isize) -> Vec<f32> {
    let forgive = |[before, here, after]: [f32; 3]| here.max(0.9 * before.max(after));
    let on_line: Vec<f32> = (-reach - 1..=reach + 1)
        .map(|along| {
            let (x, y) = (seed.x as isize + along, seed.y as isize + (along as f32 * slope).round() as isize);
            forgive([-1, 0, 1].map(|down| bars.digit_score(seed.template, x, y + down)))
        })
        .collect();
    on_line.windows(3).map(|three| forgive([three[0], three[1], three[2]])).collect()
}
