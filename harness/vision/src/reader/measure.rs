//! Says how bright each LED is.

use segcheck_face::{Led, Leds};

use super::burnt::WHITEST_LUMA;
use super::glance::{Depth, Glance, STRONG};
use super::judge::CLIPPED_SHARE;
use super::levels::Reading;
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
    /// Every level is measured at the same exposure and in the same way, so that a wrong tone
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
        let (exposure_ms, is_burnt) = (shutter.exposure_ms, self.record().burnt.is_some());
        let least_frames = (0.98 * SLOWEST_REFRESH_MS / wanted / exposure_ms).ceil() as usize;
        let least_frames = least_frames.max(frames_to_see_all(exposure_ms));
        let most_frames = (least_frames as f32 * MOST_OVERTIME) as usize;
        let mut watch = Watch::new(self, exposure_ms);
        watch.depth = if is_burnt { Depth::Luma } else { Depth::Strong };
        watch.wants_exact_aim = true;
        let (mut taken, mut scatter) = (0, Scatter::default());
        loop {
            taken += 1;
            let is_last = taken >= most_frames.max(48);
            let Some(Seen { reader, mean, reading }) = watch.add(shutter.next()?, is_last)? else { continue };
            if reader.is_too_bright(mean) {
                return Err(ReadError::Saturated);
            }
            if mean.frames < least_frames && !is_last && !shutter.has_gaps {
                continue;
            }
            let (mut values, leds) = (reader.values(mean, &reading, exposure_ms), &reader.aim.leds);
            let is_lit = |slot: &usize| reading.lit.contains(leds[*slot]);
            // Seamless frames gain or lose one pulse in all. Frames with gaps may each do so, by chance.
            let mut ripple = SLOWEST_REFRESH_MS / (exposure_ms * mean.frames as f32);
            if shutter.has_gaps {
                scatter.widen(&mut values, mean.frames);
                ripple = ripple.min(wanted);
            }
            let lit = || (0..leds.len()).filter(is_lit).map(|slot| (leds[slot], values[slot]));
            let noise = median(lit().map(|(_, Value { level, noise })| noise / level.max(noise)));
            let resolution = ripple.max(SIGMAS * 2f32.sqrt() * noise);
            let is_long_enough =
                mean.frames >= least_frames && (resolution <= 1.03 * wanted || taken >= most_frames);
            if reading.unsure.is_empty() && (is_long_enough || is_last) {
                let mut levels = [0.0; Led::COUNT];
                lit().for_each(|(led, value)| levels[led.index()] = value.level.max(0.0));
                return Ok(Brightness { levels, lit: reading.lit, resolution });
            } else if is_last {
                return Err(ReadError::Unsure { lit: reading.lit, unsure: reading.unsure });
            }
        }
    }

    fn is_too_bright(&self, mean: &Glance) -> bool {
        if mean.lumas.is_empty() {
            return largest(mean.samples[STRONG].iter().map(|sample| sample.core_clipped))
                > 5.0 * CLIPPED_SHARE;
        }
        self.aim
            .probes
            .iter()
            .any(|probe| probe.weights.means_of(|index| mean.lumas[index])[0] > WHITEST_LUMA)
    }

    fn values(&self, mean: &Glance, reading: &Reading, exposure_ms: f32) -> Vec<Value> {
        let Some(burnt) = &self.record().burnt else {
            let levels = reading.levels[STRONG].iter();
            return levels.map(|level| Value { level: level.value, noise: level.noise }).collect();
        };
        let baseline = self.baseline(exposure_ms);
        let room_ms = baseline.room_on_face(mean) * baseline.exposure_ms;
        // The luma's noise is the mean of three channels'.
        let noise_grey = 0.7 * baseline.noise_grey / (mean.frames as f32).sqrt();
        let contrasts = |more: f32| {
            burnt.contrasts(&self.aim.probes, |index| mean.lumas[index] + more, room_ms, &self.tone)
        };
        let (seen, one_grey_more) = (contrasts(0.0), contrasts(1.0));
        let value = |(slot, own): (usize, f32)| {
            let (full, probe) = (burnt.full[slot] * exposure_ms, &self.aim.probes[slot]);
            // A grey level stands for more light in the core than in the surround, by the difference seen.
            let surround_step = self.tone.step(mean.samples[STRONG][slot].surround);
            let core_step = surround_step + (one_grey_more[slot] - seen[slot]).abs();
            Value {
                level: own / full,
                noise: noise_grey * probe.noise_of_steps([core_step, surround_step]) / full,
            }
        };
        self.aim.spill.unmix(&seen).into_iter().enumerate().map(value).collect()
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
