//! Says how bright each LED is.

use segcheck_face::{Led, Leds};

use super::glance::WEAK;
use super::judge::CLIPPED_SHARE;
use super::shutter::{frames_to_see_all, within_range};
use super::watch::{Seen, Watch};
use super::{Camera, ReadError, Reader, largest, median};

/// The slowest refresh for which the resolution is stated: 50 Hz.
const SLOWEST_REFRESH_MS: f32 = 20.0;
/// How many standard deviations of the noise the resolution spans.
const SIGMAS: f32 = 2.5;
/// A noisy measurement goes on for at most this many times as long as a clean one.
const MOST_OVERTIME: f32 = 4.0;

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
    /// Every level is measured at the same exposure and in the same channel, so that a wrong tone
    /// curve could bend the scale but never put two levels out of order.
    pub fn measure(
        &mut self,
        camera: &mut dyn Camera,
        wanted_resolution: f32,
    ) -> Result<Brightness, ReadError> {
        let mut wanted_ms = self.record().measuring_ms;
        loop {
            match self.measure_at(camera, wanted_ms, wanted_resolution.clamp(0.002, 1.0)) {
                // The unit is brighter than the lamp test was.
                Err(ReadError::Saturated) if within_range(camera, wanted_ms / 2.0) < 0.9 * wanted_ms => {
                    wanted_ms = within_range(camera, wanted_ms / 2.0);
                }
                result => return result,
            }
        }
    }

    fn measure_at(
        &mut self,
        camera: &mut dyn Camera,
        wanted_ms: f32,
        wanted: f32,
    ) -> Result<Brightness, ReadError> {
        let mut shutter = self.shutter(camera, wanted_ms)?;
        shutter.has_gaps = !shutter.is_seamless();
        let (exposure_ms, band, leds) =
            (shutter.exposure_ms, self.record().measuring_band, self.aim.leds.clone());
        let least_frames = (0.98 * SLOWEST_REFRESH_MS / wanted / exposure_ms).ceil() as usize;
        let least_frames = least_frames.max(frames_to_see_all(exposure_ms));
        let most_frames = (least_frames as f32 * MOST_OVERTIME) as usize;
        let mut watch = Watch::new(self, exposure_ms);
        watch.reads_both = band == WEAK;
        let mut taken = 0;
        loop {
            taken += 1;
            let is_last = taken >= most_frames.max(48);
            let Some(Seen { mean, reading }) = watch.add(shutter.next()?, is_last)? else { continue };
            if largest(mean.samples[band].iter().map(|sample| sample.core_clipped)) > 5.0 * CLIPPED_SHARE {
                return Err(ReadError::Saturated);
            }
            let lit =
                || leds.iter().zip(&reading.levels[band]).filter(|(led, _)| reading.lit.contains(**led));
            let noise = median(lit().map(|(_, level)| level.noise / level.value.max(level.noise)));
            let resolution =
                ripple(exposure_ms, mean.frames, shutter.has_gaps).max(SIGMAS * 2f32.sqrt() * noise);
            let is_long_enough =
                mean.frames >= least_frames && (resolution <= 1.03 * wanted || taken >= most_frames);
            if reading.unsure.is_empty() && (is_long_enough || is_last) {
                let mut levels = [0.0; Led::COUNT];
                lit().for_each(|(led, level)| levels[led.index()] = level.value.max(0.0));
                return Ok(Brightness { levels, lit: reading.lit, resolution });
            } else if is_last {
                return Err(ReadError::Unsure { lit: reading.lit, unsure: reading.unsure });
            }
        }
    }
}

/// The error from counting whole pulses. Seamless frames gain or lose one pulse in all; frames with
/// gaps may each do so, by chance.
fn ripple(exposure_ms: f32, frames: usize, has_gaps: bool) -> f32 {
    let pulses = if has_gaps { SIGMAS * (frames as f32 / 2.0).sqrt() } else { 1.0 };
    pulses * SLOWEST_REFRESH_MS / (exposure_ms * frames as f32)
}
