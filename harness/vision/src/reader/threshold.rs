//! Where the line between lit and dark is drawn for one LED.

use super::region::Sample;
use crate::decision::{Decision, Levels, decide};

/// An LED is lit when it gives at least this share of the brightest one's light. Less is the ghost
/// that multiplexing leaves, or glow.
pub(super) const LIT_SHARE: f32 = 0.07;
/// The same beside saturated neighbours, where only the weak channel is left to judge by.
const LIT_SHARE_WHEN_WASHED_OUT: f32 = 0.2;
/// When the whole display is barely above the floor, the line is drawn this far up instead.
const LIT_SHARE_WHEN_FAINT: f32 = 0.25;
/// But no higher than this many floors.
const MOST_FLOORS_WHEN_FAINT: f32 = 1.6;
/// An LED this many times as bright as its floor reads lit.
pub(super) const FLOORS_TO_SURELY_LIT: f32 = 3.0;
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
/// With the line this many floors up, an LED near it really is that dim, and more frames say on which side: after
/// so many, the unsure band narrows, down to this share of its width.
const FLOORS_TO_NARROW: f32 = 4.0;
const FRAMES_TO_NARROW: f32 = 4.0;
const NARROWEST_BAND: f32 = 0.1;
/// How much of a region may be saturated before that matters, and before it cannot be measured.
pub(super) const CLIPPED_SHARE: f32 = 0.03;
pub(super) const MOSTLY_CLIPPED: f32 = 0.5;
/// Beside saturation, the strong channel still decides: a burnt core is lit with the first contrast, and any core
/// with the second beyond what its surround may hide. A core with less light than the third hides none.
const BURNT_CONTRAST: f32 = 0.25;
const SURE_CONTRAST: f32 = 0.1;
const UNCLIPPED_CORE: f32 = 0.7;

/// One LED in one channel: its sample, and its light as shares of its full brightness.
#[derive(Clone, Copy, Debug)]
pub(super) struct Level {
    pub sample: Sample,
    /// The best estimate.
    pub value: f32,
    /// What is left when doubtful spill is not counted.
    pub least: f32,
    /// The standard deviation from noise.
    pub noise: f32,
    /// How far the unlit level may be off, however many frames are taken.
    pub bias: f32,
}

/// What one LED is judged against. Levels are shares of full brightness.
pub(super) struct Threshold {
    pub floor: f32,
    pub brightest: f32,
    pub frames: usize,
    /// Multiplies the noise that is allowed for.
    pub caution: f32,
}

impl Threshold {
    /// Decides an LED by the strong channel, unless saturation has spoilt that.
    pub fn decide(&self, strong: &Level, weak: &Level) -> Decision {
        let (sample, is_burnt) = (strong.sample, strong.sample.core_clipped > CLIPPED_SHARE);
        match self.by_level(strong, LIT_SHARE) {
            _ if sample.core_clipped > MOSTLY_CLIPPED && sample.contrast() > BURNT_CONTRAST => Decision::Lit,
            decision if !is_burnt && sample.surround_clipped <= CLIPPED_SHARE => decision,
            Decision::Dark if !is_burnt && sample.core < UNCLIPPED_CORE => Decision::Dark,
            Decision::Lit if sample.contrast() > SURE_CONTRAST + sample.surround_clipped => Decision::Lit,
            _ if weak.sample.core_clipped > CLIPPED_SHARE => Decision::Unsure,
            _ => self.by_level(weak, LIT_SHARE_WHEN_WASHED_OUT),
        }
    }

    fn by_level(&self, level: &Level, lit_share: f32) -> Decision {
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
        let narrowed = (FRAMES_TO_NARROW / self.frames as f32).clamp(NARROWEST_BAND, 1.0);
        let span = if threshold > FLOORS_TO_NARROW * floor { threshold * narrowed } else { threshold };
        let is_near_floor =
            self.brightest > FLOORS_WITH_LIGHT * floor && threshold > lit_share * self.brightest;
        let surely_dark = (SURELY_DARK_FLOORS * lowest).max(SMEARED_SHARES[0] * self.brightest);
        // In a picture whose noise is below the least floor, an LED between those shares really is that dim.
        let may_smear = floor > LEAST_FLOOR;
        let surely_lit = (FLOORS_TO_SURELY_LIT * floor).min(SMEARED_SHARES[1] * self.brightest);
        match decide(level.least, Levels { dark: threshold - span, lit: threshold + span, noise }) {
            Decision::Dark if could_hide && level.value > HIGHEST_LIT_SHARE * self.brightest => {
                Decision::Unsure
            }
            Decision::Dark if may_smear && is_near_floor && level.value > surely_dark => Decision::Unsure,
            Decision::Lit if may_smear && level.least < surely_lit => Decision::Unsure,
            decision => decision,
        }
    }
}
