//! Says which LEDs are lit.

use std::sync::Arc;

use segcheck_face::Leds;

use super::aim::STRONG;
use super::shutter::{check_size, frames_to_see_all};
use super::tracker::Tracker;
use super::{Camera, Frame, ReadError, Reader};
use crate::stats::largest;

/// The most frames that a look takes at one exposure, beyond those needed to see every pulse.
const MOST_FRAMES: usize = 60;
/// How many frames of a dim picture are tried before the longer exposure, and how many a faint one gets.
const FRAMES_BEFORE_LONGER: usize = 3;
const FRAMES_WHEN_FAINT: usize = 4;
/// Flicker alone does not make the room seem this many times as bright.
const BRIGHTER_ROOM: f32 = 1.25;
/// An exposure that is not this many times as long would show no more.
const WORTH_EXPOSING: f32 = 1.2;

/// What a display shows. LEDs in neither set are dark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reading {
    /// The LEDs that are surely lit.
    pub lit: Leds,
    /// The LEDs that one picture did not decide. After [`Reader::look`] there are none.
    pub unsure: Leds,
}

impl Reader {
    /// Takes frames from now on until every LED is surely lit or surely dark: one, if the picture is clear.
    pub fn look(&mut self, camera: &mut dyn Camera) -> Result<Reading, ReadError> {
        let [short_ms, long_ms, _] = self.calibration().exposures_ms();
        self.look_at(camera, short_ms, long_ms)
    }

    /// Reads one picture that was taken as for a bright look.
    pub fn read(&mut self, frame: &Frame) -> Result<Reading, ReadError> {
        check_size(frame, self.stored().frame_px)?;
        let mut tracker = Tracker::new(self.stored().baselines[0].exposure_ms);
        let (_, seen) =
            tracker.add(self, Arc::new(frame.clone()), true)?.expect("the last frame is answered");
        Ok(Reading { lit: seen.lit, unsure: seen.unsure })
    }

    /// Looks at one exposure, and again at one of up to `most_ms` if that would do better.
    fn look_at(&mut self, camera: &mut dyn Camera, ms: f32, most_ms: f32) -> Result<Reading, ReadError> {
        let mut shutter = self.shutter(camera, ms)?;
        let (least_frames, mut tracker) =
            (frames_to_see_all(shutter.exposure_ms), Tracker::new(shutter.exposure_ms));
        let mut taken = 0;
        loop {
            taken += 1;
            let is_last = taken >= least_frames + MOST_FRAMES;
            let Some((mean, seen)) = tracker.add(self, shutter.next()?, is_last)? else { continue };
            let peak = largest(mean.leds[STRONG].iter().map(|sample| sample.core));
            // A room that has become brighter than at calibration leaves less headroom.
            let room = self.baseline(mean.exposure_ms).room(mean);
            let longer_ms = if room > BRIGHTER_ROOM { most_ms / room } else { most_ms };
            let longer = longer_ms / mean.exposure_ms;
            let is_sure = seen.unsure.is_empty() && mean.frames >= least_frames;
            let is_hopeless = seen.unsure.len() > self.aim.leds.len() / 4;
            let is_slow = mean.frames >= least_frames.max(FRAMES_BEFORE_LONGER) || is_hopeless;
            if longer > WORTH_EXPOSING && peak * longer < 1.0 && (seen.is_coarse || (!is_sure && is_slow)) {
                return self.look_at(camera, longer_ms, 0.0);
            }
            let needs_confirming = mean.frames == 1 && seen.clearly_lit != seen.lit
                || seen.is_faint && mean.frames < FRAMES_WHEN_FAINT;
            if is_sure && (is_last || !needs_confirming) {
                return Ok(Reading { lit: seen.lit, unsure: Leds::NONE });
            } else if is_last && seen.is_saturated {
                return Err(ReadError::Saturated);
            } else if is_last {
                return Err(ReadError::Unsure { lit: seen.lit, unsure: seen.unsure });
            }
        }
    }
}
