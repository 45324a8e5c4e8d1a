//! The pixels that measure one LED.

use std::ops::AddAssign;

use super::Frame;
use super::picture::Picture;
use super::spot::{Kind, Spot};
use super::tone::{CLIPPED_GREY, Tone};
use super::weights::Weights;

/// How far from an LED's middle line its surround is taken, in strokes.
pub(super) const SURROUND_STROKES: f32 = 1.25;
/// How far the probes of an LED reach from its centre, in strokes.
pub(super) const REACH_STROKES: f32 = 2.1;
/// More pixels than this to a stroke add time and little else, so some are passed over.
const MOST_PIXELS_A_STROKE: f32 = 12.0;

/// Weights fall off smoothly, so that a shift by part of a pixel changes little.
#[derive(Clone, Debug)]
pub(super) struct Probe {
    /// The core, the surround, and a bar's two edges.
    pub weights: Weights,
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
    /// How much brighter one edge of a bar is than the other: 0 while the probe is centred on it.
    pub lean: f32,
}

impl Sample {
    pub fn contrast(&self) -> f32 {
        self.core - self.surround
    }

    /// Whether it stands out enough for its lean to be its own, and not the slope of some glare.
    pub fn stands_out(&self) -> bool {
        self.contrast() > 0.2 * self.surround
    }

    pub fn scaled(self, by: f32) -> Self {
        Self {
            core: self.core * by,
            surround: self.surround * by,
            core_clipped: self.core_clipped * by,
            surround_clipped: self.surround_clipped * by,
            lean: self.lean * by,
        }
    }
}

impl AddAssign for Sample {
    fn add_assign(&mut self, other: Self) {
        self.core += other.core;
        self.surround += other.surround;
        self.core_clipped += other.core_clipped;
        self.surround_clipped += other.surround_clipped;
        self.lean += other.lean;
    }
}

fn tent(offset: f32, half_width: f32) -> f32 {
    (1.0 - offset.abs() / half_width).max(0.0)
}

impl Probe {
    /// The probe over the spots of one LED, if all of it lies in a picture of this size.
    pub fn over<'a>(spots: impl Iterator<Item = &'a Spot>, stroke_px: f32, size: [u32; 2]) -> Option<Self> {
        let mut pixels = Vec::new();
        let stride = (stroke_px / MOST_PIXELS_A_STROKE).ceil() as usize;
        for spot in spots {
            let [columns, rows] = spot.axis.centre.map(|centre| {
                let reach_px = REACH_STROKES * stroke_px;
                ((centre - reach_px) as i32..=(centre + reach_px) as i32 + 1).step_by(stride)
            });
            for (x, y) in rows.flat_map(|y| columns.clone().map(move |x| (x, y))) {
                let place = spot.axis.locate([x as f32, y as f32]).map(|px| px / stroke_px);
                let weights = weights(spot.kind, place);
                if weights != [0.0; 4] {
                    let inside =
                        |value: i32, side: u32| u32::try_from(value).ok().filter(|&value| value < side);
                    pixels.push((inside(y, size[1])? * size[0] + inside(x, size[0])?, weights));
                }
            }
        }
        let weights = Weights::new(pixels);
        let [core, surround, ..] = weights.variance_shares();
        (core > 0.0 && surround > 0.0).then_some(Self { weights, variance_shares: [core, surround] })
    }

    pub fn sample(&self, frame: &Frame, channel: usize, tone: &Tone) -> Sample {
        let (greys, mut brightest) = (&frame.as_raw()[channel..], 0);
        let [core, surround, first_edge, second_edge] = self.weights.means_of(|index| {
            let grey = greys[index * 3];
            brightest = grey.max(brightest);
            tone.light(grey)
        });
        let [core_clipped, surround_clipped, ..] = match brightest {
            ..CLIPPED_GREY => [0.0; 4],
            _ => self.weights.means_of(|index| u8::from(greys[index * 3] >= CLIPPED_GREY).into()),
        };
        Sample { core, surround, core_clipped, surround_clipped, lean: second_edge - first_edge }
    }

    pub fn contrast(&self, picture: &impl Picture) -> f32 {
        let [core, surround, ..] = self.weights.means(picture);
        core - surround
    }

    /// The standard deviation of the contrast of `sample`, if each pixel has a noise of one grey level.
    pub fn noise(&self, sample: &Sample, tone: &Tone) -> f32 {
        self.noise_of_steps([tone.step(sample.core), tone.step(sample.surround)])
    }

    /// The same, given the light that one grey level stands for in the core and in the surround.
    pub fn noise_of_steps(&self, [core_step, surround_step]: [f32; 2]) -> f32 {
        let [core, surround] = self.variance_shares;
        (core * core_step.powi(2) + surround * surround_step.powi(2)).sqrt()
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
