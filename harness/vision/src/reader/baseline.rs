//! What the dark display looks like at one exposure.

use segcheck_face::Led;
use serde::{Deserialize, Serialize};

use super::aim::Aim;
use super::glance::{Glance, STRONG, WEAK};
use super::landmarks::Profile;
use super::median;
use super::spot::Kind;
use super::tone::Tone;

/// The ratio of a normal distribution's standard deviation to its median deviation.
const SIGMAS_A_MEDIAN_DEVIATION: f32 = 1.48;
/// Rounding to whole grey levels leaves this much noise in the best of cameras.
const LEAST_NOISE_GREY: f32 = 0.3;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Baseline {
    pub exposure_ms: f32,
    /// The noise of one pixel that would explain how the probes vary from frame to frame.
    pub noise_grey: f32,
    /// For the strong and the weak channel, the contrast of each LED when it is dark.
    pub unlit: [Vec<f32>; 2],
    /// How much those differ between LEDs of one kind: the error that no number of frames removes.
    pub scatter: [f32; 2],
    pub profiles: Vec<Profile>,
}

impl Baseline {
    /// Learns from single frames of a unit that should be dark. An LED that stands out from its kind
    /// may be stuck on or lie in the glow of one that is, so it is given nearly their level.
    pub fn learn(ones: &[Glance], exposure_ms: f32, aim: &Aim, tone: &Tone) -> Self {
        let mean = Glance::mean(ones);
        let learnt = [STRONG, WEAK].map(|band| {
            let seen: Vec<_> = mean.samples[band].iter().map(|sample| sample.contrast()).collect();
            let usual = usual_for_its_kind(&aim.leds, &seen);
            let deviations = seen.iter().zip(&usual).map(|(seen, usual)| (seen - usual).abs());
            let scatter = median(deviations) * SIGMAS_A_MEDIAN_DEVIATION;
            let trusted = |(seen, usual): (&f32, &f32)| {
                let leeway = 3.0 * scatter + 0.3 * usual.abs();
                seen.min(usual + leeway).max(usual - leeway)
            };
            (seen.iter().zip(&usual).map(trusted).collect(), scatter)
        });
        let scatter = [learnt[STRONG].1, learnt[WEAK].1];
        let unlit = learnt.map(|(unlit, _)| unlit);
        let mut baseline =
            Self { exposure_ms, noise_grey: 0.0, unlit, scatter, profiles: mean.profiles.clone() };
        baseline.noise_grey = baseline.noise_in(ones, &mean, aim, tone).max(LEAST_NOISE_GREY);
        baseline
    }

    /// How bright the room is in `glance`, where 1 is as in this baseline.
    pub fn room(&self, glance: &Glance) -> f32 {
        self.fit(glance, Profile::step)
    }

    /// The same for the light on the display's face. A saturated jig says nothing of that, and then the
    /// landmarks' dark sides must do, although the LEDs' glow reaches them.
    pub fn room_on_face(&self, glance: &Glance) -> f32 {
        let pairs = self.profiles.iter().zip(&glance.profiles);
        let clipped = pairs.clone().filter(|(known, seen)| known.is_clipped() || seen.is_clipped());
        if clipped.count() <= self.profiles.len() / 4 {
            return self.room(glance).max(0.0);
        }
        median(pairs.map(|(known, seen)| seen.0[0] / known.0[0].max(1e-4)))
    }

    /// The factor by which one feature of the landmarks has changed.
    pub fn fit(&self, glance: &Glance, feature: fn(&Profile) -> f32) -> f32 {
        let pairs = self.profiles.iter().zip(&glance.profiles);
        let product: f32 = pairs.map(|(known, seen)| feature(known) * feature(seen)).sum();
        product / self.profiles.iter().map(|known| feature(known).powi(2)).sum::<f32>()
    }

    /// Noise is measured through the probes, so that it includes flicker and compression.
    fn noise_in(&self, ones: &[Glance], mean: &Glance, aim: &Aim, tone: &Tone) -> f32 {
        let rooms: Vec<_> = ones.iter().map(|one| self.room(one)).collect();
        let variances =
            aim.probes.iter().zip(&mean.samples[STRONG]).enumerate().map(|(slot, (probe, usual))| {
                let residual = |(one, room): (&Glance, &f32)| {
                    one.samples[STRONG][slot].contrast() - room * usual.contrast()
                };
                let squares: f32 =
                    ones.iter().zip(&rooms).map(residual).map(|residual| residual * residual).sum();
                squares / (ones.len() - 1) as f32 / probe.noise(usual, tone).powi(2)
            });
        // The upper part, since flicker troubles level bars more than upright ones; not the very top,
        // which a stuck LED would take.
        super::quantile(variances, 0.7).sqrt()
    }
}

/// For each LED, the median of `values` over the LEDs of its kind.
pub(super) fn usual_for_its_kind(leds: &[Led], values: &[f32]) -> Vec<f32> {
    let of_kind =
        |kind| leds.iter().zip(values).filter(move |(led, _)| Kind::of(**led) == kind).map(|(_, v)| *v);
    leds.iter().map(|&led| median(of_kind(Kind::of(led)))).collect()
}
