//! From contrasts to levels, and from levels to lit, dark or unsure.

use segcheck_face::{Led, Leds};

use super::baseline::Baseline;
use super::glance::{Glance, STRONG, WEAK};
use super::judge::{CLIPPED_SHARE, Judge, LIT_SHARE};
use super::probe::Sample;
use super::{Reader, largest};
use crate::State;

/// The share of the estimated spill that may be in error, and is not counted towards being lit.
const SPILL_DOUBT: f32 = 0.35;
/// The errors of the unlit level that are allowed for: in units of its scatter, and as a share of it.
const UNLIT_SCATTERS: f32 = 3.5;
const UNLIT_DOUBT: f32 = 0.08;
/// On a display within this many floors of dark, compression can wipe out some of the lit LEDs.
const FAINT_FLOORS: f32 = 12.0;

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
    /// Whether the display gives some light, and so little that one frame may not show all of it.
    pub is_faint: bool,
}

impl Reading {
    /// The lit LEDs that are no dimmer than the rest by more than ripple can explain.
    pub fn clearly_lit(&self, leds: &[Led]) -> Leds {
        let levels = &self.levels[STRONG];
        let least = (1.0 / 3.0) * largest(levels.iter().map(|level| level.value));
        self.lit
            & leds.iter().zip(levels).filter(|(_, level)| level.value >= least).map(|(led, _)| *led).collect()
    }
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
        if samples.is_empty() {
            return Vec::new();
        }
        let room = baseline.room_on_face(glance);
        let lit_part = |(sample, unlit): (&Sample, &f32)| sample.contrast() - room * unlit;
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
        let (mut is_coarse, mut is_faint) = (false, false);
        for (slot, &led) in self.aim.leds.iter().enumerate() {
            let judge =
                Judge { floor: self.record().floors[slot], brightest, frames: glance.frames, caution };
            let seen = |band: usize| Some((*glance.samples[band].get(slot)?, levels[band][slot]));
            let strong = (glance.samples[STRONG][slot], levels[STRONG][slot]);
            // The weak channel is read, and matters, only where the strong one is saturated.
            let weak = seen(WEAK).unwrap_or(strong);
            let state = judge.led(strong, weak);
            lit = lit.with(led, state == State::Lit);
            unsure = unsure.with(led, state == State::Unsure);
            saturated =
                saturated.with(led, state == State::Unsure && weak.0.surround_clipped > CLIPPED_SHARE);
            is_faint |= state != State::Lit && (judge.floor..FAINT_FLOORS * judge.floor).contains(&brightest);
            is_coarse |=
                is_faint || state != State::Lit && strong.1.bias > (LIT_SHARE * brightest).max(judge.floor);
        }
        Reading { levels, brightest, lit, unsure, saturated, is_coarse, is_faint }
    }
}
