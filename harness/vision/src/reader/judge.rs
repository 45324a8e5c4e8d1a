//! Where the line between lit and dark is drawn for one LED.

use super::calibration::FLOORS_TO_SURELY_LIT;
use super::levels::Level;
use super::probe::Sample;
use crate::{Levels, State, decide};

/// An LED is lit when it gives at least this share of the brightest one's light. Less is the ghost
/// that multiplexing leaves, or glow.
pub const LIT_SHARE: f32 = 0.07;
/// The same beside saturated neighbours, where only the weak channel is left to judge by.
const LIT_SHARE_WHEN_WASHED_OUT: f32 = 0.2;
/// When the whole display is barely above the floor, the line is drawn this far up instead.
const LIT_SHARE_WHEN_FAINT: f32 = 0.25;
/// But no higher than this many floors.
const MOST_FLOORS_WHEN_FAINT: f32 = 1.6;
/// A display whose brightest LED is this far towards the floor may not be dark.
const SOME_LIGHT_FLOORS: f32 = 0.6;
/// Nothing dimmer than this share of the lamp test reads lit: an LED that is on for 0.04% of the
/// time, where the lamp test's are for a quarter.
pub(super) const LEAST_FLOOR: f32 = 0.0016;
/// About sixteen frames make sure of an LED that lies this many deviations of one frame's noise below the line.
pub(super) const PATIENT_SIGMAS: f32 = 1.3;
/// An LED could pass for dark although it is as bright as the rest, if the line lay above this share.
const HIGHEST_LIT_SHARE: f32 = 0.5;
/// Near the floor, compression smears colour from lit LEDs to dark ones. Between these shares of the brightest
/// one's light, an LED could be either.
const SMEARED_SHARES: [f32; 2] = [0.12, 0.2];
/// That applies once the brightest LED is so many floors up, and not to an LED below so many.
const FLOORS_WITH_LIGHT: f32 = 2.0;
const SURELY_DARK_FLOORS: f32 = 0.65;
/// An exposure holds a whole number of an LED's pulses, so its level varies by about this share.
const RIPPLE: f32 = 0.25;
/// How much of a probe may be saturated before that matters.
pub(super) const CLIPPED_SHARE: f32 = 0.03;

/// What one LED is judged against. Levels are shares of full brightness.
pub(super) struct Judge {
    pub floor: f32,
    pub brightest: f32,
    pub frames: usize,
    /// Multiplies the noise that is allowed for.
    pub caution: f32,
}

impl Judge {
    /// Decides an LED by the strong channel, unless saturation has spoilt that.
    pub fn led(&self, (sample, level): (Sample, Level), (weak_sample, weak_level): (Sample, Level)) -> State {
        let state = self.level(level, LIT_SHARE);
        let is_burnt = sample.core_clipped > CLIPPED_SHARE;
        // Saturation hides light in the surround, so the contrast may be too high, by at most this much.
        let hidden = sample.surround_clipped;
        let stands_out = sample.core_clipped > 0.5 && sample.contrast() > 0.25;
        match state {
            _ if stands_out => State::Lit,
            _ if !is_burnt && sample.surround_clipped <= CLIPPED_SHARE => state,
            State::Dark if !is_burnt && sample.core < 0.7 => State::Dark,
            State::Lit if sample.contrast() > 0.1 + hidden => State::Lit,
            _ if weak_sample.core_clipped > CLIPPED_SHARE => State::Unsure,
            _ => self.level(weak_level, LIT_SHARE_WHEN_WASHED_OUT),
        }
    }

    fn level(&self, level: Level, lit_share: f32) -> State {
        let floor = self.floor.max(level.bias);
        // The floor may lie higher than it must, to make sure of a dark display quickly. Once some light shows,
        // more frames are worth it: compression leaves some LEDs of a dim display far fainter than others.
        let one_frame_noise = level.noise * (self.frames as f32).sqrt();
        let patient = (PATIENT_SIGMAS * one_frame_noise).max(LEAST_FLOOR).max(level.bias).min(floor);
        let lowest = if self.brightest > SOME_LIGHT_FLOORS * floor { patient } else { floor };
        let threshold = (lit_share * self.brightest)
            .max((LIT_SHARE_WHEN_FAINT * self.brightest).max(lowest).min(MOST_FLOORS_WHEN_FAINT * floor));
        let ripple = RIPPLE * level.least.clamp(0.0, threshold) / self.frames as f32;
        let noise = (self.caution * level.noise).hypot(ripple);
        let could_hide = self.brightest > self.floor && threshold > HIGHEST_LIT_SHARE * self.brightest;
        // Far above the floor an LED near the line really is that dim, and more frames say on which side.
        let span = threshold
            * if threshold > 4.0 * floor { (4.0 / self.frames as f32).clamp(0.1, 1.0) } else { 1.0 };
        let is_near_floor =
            self.brightest > FLOORS_WITH_LIGHT * floor && threshold > lit_share * self.brightest;
        let surely_dark = (SURELY_DARK_FLOORS * lowest).max(SMEARED_SHARES[0] * self.brightest);
        // In a picture whose noise is below the least floor, an LED between those shares really is that dim.
        let may_smear = floor > LEAST_FLOOR;
        let surely_lit = (FLOORS_TO_SURELY_LIT * floor).min(SMEARED_SHARES[1] * self.brightest);
        match decide(level.least, Levels { dark: threshold - span, lit: threshold + span, noise }) {
            State::Dark if could_hide && level.value > HIGHEST_LIT_SHARE * self.brightest => State::Unsure,
            State::Dark if may_smear && is_near_floor && level.value > surely_dark => State::Unsure,
            State::Lit if may_smear && level.least < surely_lit => State::Unsure,
            state => state,
        }
    }
}
