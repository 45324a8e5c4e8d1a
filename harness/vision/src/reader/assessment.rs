//! From contrasts to levels, and from levels to lit, dark or unsure.

use segcheck_face::Leds;

use super::Reader;
use super::aim::{STRONG, WEAK};
use super::samples::Samples;
use super::threshold::{CLIPPED_SHARE, LIT_SHARE, Level, Threshold};
use crate::decision::Decision;
use crate::stats::largest;

/// The share of the estimated spill that may be in error, and is not counted towards being lit.
const SPILL_DOUBT: f32 = 0.35;
/// On a display within this many floors of dark, compression can wipe out some of the lit LEDs.
const FAINT_FLOORS: f32 = 12.0;
/// Ripple cannot leave a lit LED with less than this share of the brightest one's light.
const CLEARLY_LIT_SHARE: f32 = 1.0 / 3.0;

/// What some frames say of every LED.
#[derive(Clone, Debug, Default)]
pub(super) struct Assessment {
    /// In the strong channel.
    pub levels: Vec<Level>,
    pub brightest: f32,
    pub lit: Leds,
    /// Those of them that cannot have gone out during the exposure.
    pub clearly_lit: Leds,
    pub unsure: Leds,
    /// Whether the surroundings of an unsure LED are saturated in both channels.
    pub is_saturated: bool,
    /// Whether a longer exposure would show dimmer LEDs than this one can.
    pub is_coarse: bool,
    /// Whether the display gives some light, and so little that one frame may not show all of it.
    pub is_faint: bool,
}

impl Assessment {
    /// Decides every LED. `caution` multiplies the noise that is allowed for.
    pub fn of(samples: &Samples, reader: &Reader, caution: f32) -> Self {
        let [strong, weak] = [STRONG, WEAK].map(|band| levels(samples, reader, band));
        let surely = |level: &Level| level.least - level.noise;
        let brightest = largest(strong.iter().enumerate().map(|(slot, level)| {
            let is_burnt = level.sample.core_clipped > CLIPPED_SHARE;
            if is_burnt { surely(&weak[slot]).max(surely(level)) } else { surely(level) }
        }));
        let clear = CLEARLY_LIT_SHARE * largest(strong.iter().map(|level| level.value));
        let mut all = Self { brightest, ..Self::default() };
        for (slot, (&led, level)) in reader.aim.leds.iter().zip(&strong).enumerate() {
            // The weak channel is read, and matters, only where the strong one is saturated.
            let (floor, weak) = (reader.stored().floors[slot], weak.get(slot).unwrap_or(level));
            let decision =
                Threshold { floor, brightest, frames: samples.frames, caution }.decide(level, weak);
            let (is_lit, is_unsure) = (decision == Decision::Lit, decision == Decision::Unsure);
            all.lit = all.lit.with(led, is_lit);
            all.clearly_lit = all.clearly_lit.with(led, is_lit && level.value >= clear);
            all.unsure = all.unsure.with(led, is_unsure);
            all.is_saturated |= is_unsure && weak.sample.surround_clipped > CLIPPED_SHARE;
            all.is_faint |= !is_lit && (floor..FAINT_FLOORS * floor).contains(&brightest);
            all.is_coarse |= all.is_faint || !is_lit && level.bias > (LIT_SHARE * brightest).max(floor);
        }
        Self { levels: strong, ..all }
    }
}

fn levels(samples: &Samples, reader: &Reader, band: usize) -> Vec<Level> {
    let (aim, baseline, leds) = (&reader.aim, reader.baseline(samples.exposure_ms), &samples.leds[band]);
    if leds.is_empty() {
        return Vec::new();
    }
    let (room, noise_grey) = (baseline.room_on_face(samples), baseline.noise_grey(samples));
    let contrasts: Vec<_> =
        leds.iter().zip(&baseline.unlit[band]).map(|(led, unlit)| led.contrast() - room * unlit).collect();
    let level = |(slot, own): (usize, f32)| {
        let full = reader.stored().full[band][slot] * samples.exposure_ms;
        Level {
            sample: leds[slot],
            value: own / full,
            least: (own - SPILL_DOUBT * (own - contrasts[slot]).abs()) / full,
            noise: noise_grey * aim.regions[slot].noise(&leds[slot], &aim.tone) / full,
            bias: room * baseline.unlit_bias(band, slot) / full,
        }
    };
    aim.spill.unmix(&contrasts).into_iter().enumerate().map(level).collect()
}
