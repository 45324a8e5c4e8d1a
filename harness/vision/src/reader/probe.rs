//! The pixels that measure one LED.

use std::ops::AddAssign;

use super::Frame;
use super::picture::Picture;
use super::spot::{Kind, Spot};
use super::tone::{CLIPPED_GREY, Tone};

/// How far from an LED's middle line its surround is taken, in strokes.
pub(super) const SURROUND_STROKES: f32 = 1.25;
/// How far the probes of an LED reach from its centre, in strokes.
pub(super) const REACH_STROKES: f32 = 2.1;
/// More pixels than this to a stroke add time and little else, so some are passed over.
const MOST_PIXELS_A_STROKE: f32 = 12.0;

/// Pixels by their index, with weights that add up to 1.
type Weights = Vec<(u32, f32)>;

/// Weights fall off smoothly, so that a shift by part of a pixel changes little.
#[derive(Clone, Debug, Default)]
pub(super) struct Probe {
    core: Weights,
    surround: Weights,
    /// A bar's two edges, which are equally bright while the probe is centred on it.
    edges: [Weights; 2],
    /// The variance of the core's and the surround's mean, as a share of one pixel's.
    variance_shares: [f32; 2],
}

/// What a probe saw in one channel of one frame, or the sum over several frames.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sample {
    pub core: f32,
    pub surround: f32,
    /// The shares of the core and of the surround that are saturated.
    pub core_clipped: f32,
    pub surround_clipped: f32,
}

impl Sample {
    pub fn contrast(&self) -> f32 {
        self.core - self.surround
    }

    pub fn scaled(self, by: f32) -> Self {
        let Self { core, surround, core_clipped, surround_clipped } = self;
        let [core, surround, core_clipped, surround_clipped] =
            [core, surround, core_clipped, surround_clipped].map(|value| value * by);
        Self { core, surround, core_clipped, surround_clipped }
    }
}

impl AddAssign for Sample {
    fn add_assign(&mut self, other: Self) {
        self.core += other.core;
        self.surround += other.surround;
        self.core_clipped += other.core_clipped;
        self.surround_clipped += other.surround_clipped;
    }
}

fn tent(offset: f32, half_width: f32) -> f32 {
    (1.0 - offset.abs() / half_width).max(0.0)
}

impl Probe {
    /// The probe over the spots of one LED, if all of it lies in a picture of this size.
    pub fn over<'a>(spots: impl Iterator<Item = &'a Spot>, stroke_px: f32, size: [u32; 2]) -> Option<Self> {
        let mut probe = Self::default();
        let stride = (stroke_px / MOST_PIXELS_A_STROKE).ceil() as usize;
        for spot in spots {
            let [columns, rows] = spot.axis.centre.map(|centre| {
                let reach_px = REACH_STROKES * stroke_px;
                ((centre - reach_px) as i32..=(centre + reach_px) as i32 + 1).step_by(stride)
            });
            for (x, y) in rows.flat_map(|y| columns.clone().map(move |x| (x, y))) {
                let place = spot.axis.locate([x as f32, y as f32]).map(|px| px / stroke_px);
                let [first_edge, second_edge] = &mut probe.edges;
                let parts = [&mut probe.core, &mut probe.surround, first_edge, second_edge];
                for (part, weight) in
                    parts.into_iter().zip(weights(spot.kind, place)).filter(|(_, w)| *w > 0.0)
                {
                    let inside =
                        |value: i32, side: u32| u32::try_from(value).ok().filter(|&value| value < side);
                    part.push((inside(y, size[1])? * size[0] + inside(x, size[0])?, weight));
                }
            }
        }
        probe.variance_shares = [normalise(&mut probe.core), normalise(&mut probe.surround)];
        probe.edges.iter_mut().for_each(|edge| _ = normalise(edge));
        (!probe.core.is_empty() && !probe.surround.is_empty()).then_some(probe)
    }

    pub fn sample(&self, frame: &Frame, channel: usize, tone: &Tone) -> Sample {
        let greys = &frame.as_raw()[channel..];
        let mean = |weights: &Weights| {
            weights.iter().fold((0.0, 0.0), |(light, clipped), &(index, weight)| {
                let grey = greys[index as usize * 3];
                (
                    light + weight * tone.light(grey),
                    clipped + weight * f32::from(u8::from(grey >= CLIPPED_GREY)),
                )
            })
        };
        let ((core, core_clipped), (surround, surround_clipped)) = (mean(&self.core), mean(&self.surround));
        Sample { core, surround, core_clipped, surround_clipped }
    }

    pub fn contrast(&self, picture: &impl Picture) -> f32 {
        mean(&self.core, picture) - mean(&self.surround, picture)
    }

    /// How much brighter one edge of a bar is than the other.
    pub fn lean(&self, picture: &impl Picture) -> f32 {
        mean(&self.edges[1], picture) - mean(&self.edges[0], picture)
    }

    /// The standard deviation of the contrast of `sample`, if each pixel has a noise of one grey level.
    pub fn noise(&self, sample: &Sample, tone: &Tone) -> f32 {
        let [core, surround] = self.variance_shares;
        (core * tone.step(sample.core).powi(2) + surround * tone.step(sample.surround).powi(2)).sqrt()
    }
}

/// The weights in the core, the surround and the two edges, at a place given in strokes.
fn weights(kind: Kind, [along, across]: [f32; 2]) -> [f32; 4] {
    if kind == Kind::Dot {
        let radius = (along * along + across * across).sqrt();
        return [tent(radius, 0.7), tent(radius - SURROUND_STROKES, 0.4), 0.0, 0.0];
    }
    let clear_of_the_ends = (2.2 * tent(along, 1.1)).min(1.0);
    let surround = tent(across.abs() - SURROUND_STROKES, 0.45);
    [tent(across, 0.65), surround, tent(across + 0.55, 0.5), tent(across - 0.55, 0.5)]
        .map(|w| w * clear_of_the_ends)
}

/// Makes the weights add up to 1, and returns the sum of their squares.
fn normalise(weights: &mut Weights) -> f32 {
    let total: f32 = weights.iter().map(|(_, weight)| weight).sum();
    weights.iter_mut().for_each(|(_, weight)| *weight /= total);
    weights.iter().map(|(_, weight)| weight * weight).sum()
}

fn mean(weights: &Weights, picture: &impl Picture) -> f32 {
    weights.iter().map(|&(index, weight)| weight * picture.pixel(index as usize)).sum()
}
