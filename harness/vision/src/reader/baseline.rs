//! What the dark display looks like at one exposure.

use serde::{Deserialize, Serialize};

use super::aim::{Aim, STRONG, WEAK};
use super::landmarks::EdgeProfile;
use super::samples::Samples;
use crate::stats::{quantile, scale_between};

/// The ratio of a normal distribution's standard deviation to its median deviation.
const SIGMAS_A_MEDIAN_DEVIATION: f32 = 1.48;
/// Rounding to whole grey levels leaves this much noise in the best of cameras.
const LEAST_NOISE_GREY: f32 = 0.3;
/// The noise is that of the upper part of the LEDs, since flicker troubles horizontal bars more than vertical
/// ones; not of the very top, which a stuck LED would take.
const NOISE_QUANTILE: f32 = 0.7;
/// How far an LED's unlit level is believed to differ from its kind's, and then how far that level may still be
/// off: each in scatters, and as a share of the level.
const UNLIT_LEEWAY: [f32; 2] = [3.0, 0.3];
const UNLIT_ERROR: [f32; 2] = [3.5, 0.08];
/// A landmark's dark side is taken to have at least this light, so that black divides nothing.
const LEAST_LIGHT: f32 = 1e-4;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Baseline {
    pub exposure_ms: f32,
    /// The noise of one pixel that would explain how the regions vary from frame to frame.
    pub noise_grey: f32,
    /// For the strong and the weak channel, the contrast of each LED when it is dark.
    pub unlit: [Vec<f32>; 2],
    /// How much those differ between LEDs of one kind: the error that no number of frames removes.
    pub scatter: [f32; 2],
    pub profiles: Vec<EdgeProfile>,
}

impl Baseline {
    /// Learns from single frames of a unit that should be dark, and their mean. An LED that stands out from its
    /// kind may be stuck on or lie in the glow of one that is, so it is given nearly their level.
    pub fn learn(ones: &[Samples], mean: &Samples, aim: &Aim) -> Self {
        let [strong, weak] = [STRONG, WEAK].map(|band| {
            let seen: Vec<_> = mean.leds[band].iter().map(|sample| sample.contrast()).collect();
            let pairs = seen.iter().zip(aim.usual_for_its_kind(&seen));
            let scatter = quantile(pairs.clone().map(|(seen, usual)| (seen - usual).abs()), 0.5)
                * SIGMAS_A_MEDIAN_DEVIATION;
            let trusted = |(seen, usual): (&f32, f32)| {
                let leeway = UNLIT_LEEWAY[0] * scatter + UNLIT_LEEWAY[1] * usual.abs();
                seen.min(usual + leeway).max(usual - leeway)
            };
            (pairs.map(trusted).collect(), scatter)
        });
        let (unlit, scatter, profiles) = ([strong.0, weak.0], [strong.1, weak.1], mean.profiles.clone());
        let quiet = Self { exposure_ms: mean.exposure_ms, noise_grey: 0.0, unlit, scatter, profiles };
        Self { noise_grey: quiet.noise_in(ones, mean, aim).max(LEAST_NOISE_GREY), ..quiet }
    }

    /// How far an LED's unlit level may be off, however many frames are taken.
    pub fn unlit_bias(&self, band: usize, slot: usize) -> f32 {
        (UNLIT_ERROR[0] * self.scatter[band]).hypot(UNLIT_ERROR[1] * self.unlit[band][slot])
    }

    /// The noise of one pixel of the mean, in grey levels.
    pub fn noise_grey(&self, mean: &Samples) -> f32 {
        self.noise_grey / (mean.frames as f32).sqrt()
    }

    /// How bright the room is in `samples`, where 1 is as in this baseline.
    pub fn room(&self, samples: &Samples) -> f32 {
        self.fit(samples, EdgeProfile::step)
    }

    /// The same for the light on the display's face. A saturated jig says nothing of that, and then the
    /// landmarks' dark sides must do, although the LEDs' glow reaches them.
    pub fn room_on_face(&self, samples: &Samples) -> f32 {
        let pairs = self.profiles.iter().zip(&samples.profiles);
        let clipped = pairs.clone().filter(|(known, seen)| known.is_clipped() || seen.is_clipped());
        if clipped.count() <= self.profiles.len() / 4 {
            return self.room(samples).max(0.0);
        }
        quantile(pairs.map(|(known, seen)| seen.0[0] / known.0[0].max(LEAST_LIGHT)), 0.5)
    }

    /// The factor by which one feature of the landmarks has changed.
    pub fn fit(&self, samples: &Samples, feature: fn(&EdgeProfile) -> f32) -> f32 {
        scale_between(self.profiles.iter().map(feature), samples.profiles.iter().map(feature))
    }

    /// Noise is measured through the regions, so that it includes flicker and compression.
    fn noise_in(&self, ones: &[Samples], mean: &Samples, aim: &Aim) -> f32 {
        let variances = mean.leds[STRONG].iter().enumerate().map(|(slot, usual)| {
            let residual =
                |one: &Samples| one.leds[STRONG][slot].contrast() - self.room(one) * usual.contrast();
            let squares: f32 = ones.iter().map(|one| residual(one).powi(2)).sum();
            squares / (ones.len() - 1) as f32 / aim.regions[slot].noise(usual, &aim.tone).powi(2)
        });
        quantile(variances, NOISE_QUANTILE).sqrt()
    }
}
