//! Says how bright each LED is.

use segcheck_face::{Led, Leds};

use super::aim::STRONG;
use super::assessment::Assessment;
use super::burnt::WHITEST_LUMA;
use super::samples::{Channels, Samples};
use super::shutter::{ROUNDED_DOWN, frames_to_see_all, within_range};
use super::threshold::CLIPPED_SHARE;
use super::tracker::Tracker;
use super::{Camera, ReadError, Reader};
use crate::stats::quantile;

/// The slowest refresh for which the resolution is stated: 50 Hz.
const SLOWEST_REFRESH_MS: f32 = 20.0;
/// How many standard deviations of the noise the resolution spans.
const SIGMAS: f32 = 2.5;
/// No finer resolution is tried for, since this one takes ten seconds; and one this near the wanted will do.
const FINEST_RESOLUTION: f32 = 0.002;
const NEAR_ENOUGH: f32 = 1.03;
/// A noisy measurement goes on for at most this many times as long as a clean one, or for this many frames
/// while an LED is unsure.
const MOST_OVERTIME: usize = 4;
const FRAMES_TO_SETTLE: usize = 48;
/// A core with more than this share saturated measures too low. An exposure must fall below this share to help.
const MOST_CLIPPED: f32 = 5.0 * CLIPPED_SHARE;
const SHORTER: f32 = 0.9;
/// The luma has this share of one channel's noise, being a mean of three.
const LUMA_NOISE_SHARE: f32 = 0.7;

/// How bright each LED is.
#[derive(Clone, Debug, PartialEq)]
pub struct Brightness {
    /// Linear light by [`Led::index`], with 1 for the lamp test. Dark LEDs have 0.
    pub levels: [f32; Led::COUNT],
    /// The LEDs that are lit.
    pub lit: Leds,
    /// The share by which two measurements of one segment in the same light may differ.
    pub resolution: f32,
}

impl Reader {
    /// Measures every LED, for as long as it takes to resolve `wanted_resolution`: 400 ms for 0.05. In
    /// a noisy picture it stops after four times as long, and says what it did resolve.
    ///
    /// Every level is measured at the same exposure and in the same way, so that a wrong tone
    /// curve could bend the scale but never put two levels out of order.
    pub fn measure(
        &mut self,
        camera: &mut dyn Camera,
        wanted_resolution: f32,
    ) -> Result<Brightness, ReadError> {
        let mut wanted_ms = self.stored().measuring_ms;
        loop {
            let shorter_ms = within_range(camera, wanted_ms / 2.0);
            match self.measure_at(camera, wanted_ms, wanted_resolution.clamp(FINEST_RESOLUTION, 1.0)) {
                // The unit is brighter than the lamp test was.
                Err(ReadError::Saturated) if shorter_ms < SHORTER * wanted_ms => wanted_ms = shorter_ms,
                result => return result,
            }
        }
    }

    fn measure_at(&mut self, camera: &mut dyn Camera, ms: f32, wanted: f32) -> Result<Brightness, ReadError> {
        let mut shutter = self.shutter(camera, ms)?;
        shutter.has_gaps = !shutter.is_seamless();
        let least_frames = (ROUNDED_DOWN * SLOWEST_REFRESH_MS / wanted / shutter.exposure_ms).ceil() as usize;
        let least_frames = least_frames.max(frames_to_see_all(shutter.exposure_ms));
        let most_frames = least_frames.saturating_mul(MOST_OVERTIME);
        let mut tracker = Tracker::new(shutter.exposure_ms);
        tracker.channels = if self.stored().burnt.is_some() { Channels::Luma } else { Channels::Strong };
        tracker.wants_exact_aim = true;
        let (mut taken, mut scatter) = (0, Scatter::default());
        loop {
            taken += 1;
            let is_last = taken >= most_frames.max(FRAMES_TO_SETTLE);
            let Some((mean, seen)) = tracker.add(self, shutter.next()?, is_last)? else { continue };
            if self.is_too_bright(mean) {
                return Err(ReadError::Saturated);
            } else if mean.frames < least_frames && !is_last && !shutter.has_gaps {
                continue;
            }
            let mut values = self.values(mean, &seen);
            // Seamless frames gain or lose one pulse in all. Frames with gaps may each do so, by chance.
            let mut ripple = SLOWEST_REFRESH_MS / (mean.exposure_ms * mean.frames as f32);
            if shutter.has_gaps {
                scatter.widen(&mut values, mean.frames);
                ripple = ripple.min(wanted);
            }
            let lit = self.aim.leds.iter().zip(&values).filter(|(led, _)| seen.lit.contains(**led));
            let noise =
                quantile(lit.clone().map(|(_, value)| value.noise / value.level.max(value.noise)), 0.5);
            let resolution = ripple.max(SIGMAS * 2f32.sqrt() * noise);
            let is_done =
                mean.frames >= least_frames && (resolution <= NEAR_ENOUGH * wanted || taken >= most_frames);
            if seen.unsure.is_empty() && (is_done || is_last) {
                let mut levels = [0.0; Led::COUNT];
                lit.for_each(|(led, value)| levels[led.index()] = value.level.max(0.0));
                return Ok(Brightness { levels, lit: seen.lit, resolution });
            } else if is_last {
                return Err(ReadError::Unsure { lit: seen.lit, unsure: seen.unsure });
            }
        }
    }

    fn is_too_bright(&self, mean: &Samples) -> bool {
        match &mean.lumas[..] {
            [] => mean.leds[STRONG].iter().any(|sample| sample.core_clipped > MOST_CLIPPED),
            lumas => {
                self.aim.regions.iter().any(|led| led.sample_of(|index| lumas[index]).core > WHITEST_LUMA)
            }
        }
    }

    fn values(&self, mean: &Samples, seen: &Assessment) -> Vec<Value> {
        let Some(burnt) = &self.stored().burnt else {
            return seen.levels.iter().map(|led| Value { level: led.value, noise: led.noise }).collect();
        };
        let (aim, baseline) = (&self.aim, self.baseline(mean.exposure_ms));
        let room_ms = baseline.room_on_face(mean) * baseline.exposure_ms;
        let [now, one_grey_more] =
            [0.0, 1.0].map(|more| burnt.contrasts(aim, |index| mean.lumas[index] + more, room_ms));
        let value = |(slot, own): (usize, f32)| {
            // A grey level stands for more light in the core than in the surround, by the difference seen.
            let surround = aim.tone.step(mean.leds[STRONG][slot].surround);
            let noise = aim.regions[slot]
                .noise_of_steps(surround + (one_grey_more[slot] - now[slot]).abs(), surround);
            let full = burnt.full[slot] * mean.exposure_ms;
            Value { level: own / full, noise: LUMA_NOISE_SHARE * baseline.noise_grey(mean) * noise / full }
        };
        aim.spill.unmix(&now).into_iter().enumerate().map(value).collect()
    }
}

/// One LED's mean light so far and its standard deviation, as shares of its full brightness.
#[derive(Clone, Copy)]
struct Value {
    level: f32,
    noise: f32,
}

/// How each LED varies between frames that begin at unrelated moments of its refresh.
#[derive(Default)]
struct Scatter {
    /// The last mean, and the sum of squared deviations.
    sums: Vec<(f32, f32)>,
    frames: usize,
    steps: usize,
}

impl Scatter {
    /// Takes in the means of `frames` frames, and raises their noise to what has been seen (Welford's method).
    fn widen(&mut self, values: &mut [Value], frames: usize) {
        if self.sums.is_empty() || frames != self.frames + 1 {
            (self.sums, self.steps) = (values.iter().map(|value| (value.level, 0.0)).collect(), 0);
        } else {
            self.steps += 1;
        }
        self.frames = frames;
        for (value, (mean, squares)) in values.iter_mut().zip(&mut self.sums) {
            *squares += (value.level - *mean).powi(2) * (frames * (frames - 1)) as f32;
            *mean = value.level;
            let seen =
                if self.steps == 0 { value.level } else { (*squares / (self.steps * frames) as f32).sqrt() };
            value.noise = value.noise.max(seen);
        }
    }
}
