//! From contrasts to levels, and from levels to lit, dark or unsure.

use segcheck_face::Leds;

use super::baseline::Baseline;
use super::glance::{Glance, STRONG, WEAK};
use super::{Reader, largest};
use crate::{Levels, State, decide};

/// An LED is lit when it gives at least this share of the brightest one's light. Less is the ghost
/// that multiplexing leaves, or glow.
pub const LIT_SHARE: f32 = 0.07;
/// The same beside saturated neighbours, where only the weak channel is left to judge by.
const LIT_SHARE_WHEN_WASHED_OUT: f32 = 0.25;
/// The share of the estimated spill that may be in error, and is not counted towards being lit.
const SPILL_DOUBT: f32 = 0.35;
/// An exposure holds a whole number of an LED's pulses, so its level varies by about this share.
const RIPPLE: f32 = 0.25;
/// How much of a probe may be saturated before that matters.
pub(super) const CLIPPED_SHARE: f32 = 0.03;
/// The errors of the unlit level that are allowed for: in units of its scatter, and as a share of it.
const UNLIT_SCATTERS: f32 = 3.5;
const UNLIT_DOUBT: f32 = 0.04;

/// One LED in one channel, as shares of its full brightness.
#[derive(Clone, Copy, Debug)]
pub(super) struct Level {
    /// The best estimate.
    pub value: f32,
    /// What is left when doubtful spill is not counted.
    pub least: f32,
    /// The standard deviation from noise.
    pub noise: f32,
    /// How far the unlit level may be off, however many frames are taken.
    pub bias: f32,
}

/// What some frames say of every LED.
#[derive(Clone, Debug)]
pub(super) struct Reading {
    /// In the strong and the weak channel.
    pub levels: [Vec<Level>; 2],
    pub brightest: f32,
    pub lit: Leds,
    pub unsure: Leds,
    /// Unsure LEDs whose surroundings are saturated in both channels.
    pub saturated: Leds,
    /// Whether a longer exposure would show dimmer LEDs than this one can.
    pub is_coarse: bool,
}

pub(super) fn unlit_bias(baseline: &Baseline, band: usize, slot: usize) -> f32 {
    (UNLIT_SCATTERS * baseline.scatter[band]).hypot(UNLIT_DOUBT * baseline.unlit[band][slot])
}

impl Reader {
    /// The baseline whose exposure is nearest.
    pub(super) fn baseline(&self, exposure_ms: f32) -> &Baseline {
        let [short, long] = &self.record().baselines;
        if exposure_ms.powi(2) > short.exposure_ms * long.exposure_ms { long } else { short }
    }

    fn levels(&self, glance: &Glance, exposure_ms: f32, band: usize) -> Vec<Level> {
        let (baseline, samples) = (self.baseline(exposure_ms), &glance.samples[band]);
        let room = baseline.room(glance).max(0.0);
        let lit_part = |(sample, unlit): (&super::probe::Sample, &f32)| sample.contrast() - room * unlit;
        let contrasts: Vec<_> = samples.iter().zip(&baseline.unlit[band]).map(lit_part).collect();
        let noise_grey = baseline.noise_grey / (glance.frames as f32).sqrt();
        let level = |(slot, own): (usize, f32)| {
            let full = self.record().full[band][slot] * exposure_ms;
            Level {
                value: own / full,
                least: (own - SPILL_DOUBT * (own - contrasts[slot]).abs()) / full,
                noise: noise_grey * self.aim.probes[slot].noise(&samples[slot], &self.tone) / full,
                bias: room * unlit_bias(baseline, band, slot) / full,
            }
        };
        self.aim.spill.unmix(&contrasts).into_iter().enumerate().map(level).collect()
    }

    /// Decides every LED. `caution` multiplies the noise that is allowed for.
    pub(super) fn reading(&self, glance: &Glance, exposure_ms: f32, caution: f32) -> Reading {
        let levels = [STRONG, WEAK].map(|band| self.levels(glance, exposure_ms, band));
        let is_burnt = |slot: usize| glance.samples[STRONG][slot].core_clipped > CLIPPED_SHARE;
        let brightest = largest((0..self.aim.leds.len()).map(|slot| {
            let surely = |band: usize| levels[band][slot].least - levels[band][slot].noise;
            if is_burnt(slot) { surely(WEAK).max(surely(STRONG)) } else { surely(STRONG) }
        }));
        let [mut lit, mut unsure, mut saturated] = [Leds::NONE; 3];
        let mut is_coarse = false;
        for (slot, &led) in self.aim.leds.iter().enumerate() {
            let is_washed_out = |band: usize| glance.samples[band][slot].surround_clipped > CLIPPED_SHARE;
            let judge = |band: usize, share: f32| {
                let level = levels[band][slot];
                let threshold = (share * brightest).max(self.floor(slot)).max(level.bias);
                let ripple = RIPPLE * level.least.clamp(0.0, threshold) / glance.frames as f32;
                decide(
                    level.least,
                    Levels { dark: 0.0, lit: 2.0 * threshold, noise: (caution * level.noise).hypot(ripple) },
                )
            };
            let state = match (is_washed_out(STRONG), is_washed_out(WEAK)) {
                (false, _) => judge(STRONG, LIT_SHARE),
                (true, false) => judge(WEAK, LIT_SHARE_WHEN_WASHED_OUT),
                (true, true) => {
                    let state = self.judge_saturated(glance, slot);
                    saturated = saturated.with(led, state == State::Unsure);
                    state
                }
            };
            lit = lit.with(led, state == State::Lit);
            unsure = unsure.with(led, state == State::Unsure);
            is_coarse |= state != State::Lit
                && levels[STRONG][slot].bias > (LIT_SHARE * brightest).max(self.floor(slot));
        }
        Reading { levels, brightest, lit, unsure, saturated, is_coarse }
    }

    /// With its surround partly saturated in every channel, an LED's contrast means little. It is lit
    /// if its core is saturated well above the surround, and dark if the core is the darker of the two.
    fn judge_saturated(&self, glance: &Glance, slot: usize) -> State {
        let sample = glance.samples[WEAK][slot];
        match (sample.core_clipped, sample.contrast()) {
            (0.5.., 0.2..) => State::Lit,
            (..CLIPPED_SHARE, ..-0.05) => State::Dark,
            _ => State::Unsure,
        }
    }

    fn floor(&self, slot: usize) -> f32 {
        self.record().floors[slot].max(self.ignored_share)
    }
}
