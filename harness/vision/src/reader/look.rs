//! Says which LEDs are lit.

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

use segcheck_face::{Layout, Led, Leds};

use super::aim::Aim;
use super::calibration::Record;
use super::glance::STRONG;
use super::shutter::{Shutter, check_size, frames_to_see_all};
use super::tone::Tone;
use super::watch::{Seen, Watch};
use super::{Calibration, Camera, Frame, ReadError, Shot, largest};
use crate::{Geometry, Point};

/// The most frames that a look takes at one exposure, beyond those needed to see every pulse.
const MOST_FRAMES: usize = 60;
/// How many frames of a dim picture are tried before the longer exposure.
const FRAMES_BEFORE_LONGER: usize = 3;
const FRAMES_WHEN_FAINT: usize = 4;
/// Flicker alone does not make the room seem this many times as bright.
const BRIGHTER_ROOM: f32 = 1.25;

/// What a display shows. LEDs in neither set are dark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Look {
    /// The LEDs that are surely lit.
    pub lit: Leds,
    /// The LEDs that one picture did not decide. After [`Reader::look`] there are none.
    pub unsure: Leds,
}

/// Reads a display from pixels alone. It remembers where it last found the unit, and is cheap to clone.
#[derive(Clone, Debug)]
pub struct Reader {
    calibration: Calibration,
    pub(super) tone: Arc<Tone>,
    pub(super) aim: Arc<Aim>,
    /// How well the landmarks matched when the unit was last found, with 1 for as calibrated.
    pub(super) edge_match: f32,
    pub(super) last_shot: Option<Arc<dyn Shot>>,
}

impl Reader {
    /// A reader that expects the unit where it was calibrated.
    pub fn new(calibration: Calibration) -> Self {
        let (tone, aim) = (Arc::new(Tone::new(calibration.record.gamma)), calibration.aim.clone());
        Self { calibration, tone, aim, edge_match: 1.0, last_shot: None }
    }

    /// The calibration that the reader was made with.
    pub fn calibration(&self) -> &Calibration {
        &self.calibration
    }

    pub(super) fn record(&self) -> &Record {
        &self.calibration.record
    }

    /// Which LEDs the display has.
    pub fn layout(&self) -> Layout {
        self.aim.geometry.layout()
    }

    /// Where the LEDs were last found.
    pub fn geometry(&self) -> &Geometry {
        &self.aim.geometry
    }

    /// The newest frame that was read.
    pub fn last_frame(&self) -> Option<&Frame> {
        self.last_shot.as_deref().map(Shot::frame)
    }

    /// The corners of a box around `led` in the last frame, or none if the display has no such LED.
    pub fn outline(&self, led: Led) -> Vec<Point> {
        let margin = 0.8 * self.aim.spots.stroke_px;
        let mut spots = self.aim.spots.all.iter().filter(|spot| self.aim.leds[spot.slot] == led);
        let Some(first) = spots.next() else { return Vec::new() };
        let (last, reach) = (spots.next().unwrap_or(first), first.half_length.max(margin));
        let (top, bottom) = (first.axis, last.axis);
        vec![
            top.point(-reach, -margin),
            top.point(reach, -margin),
            bottom.point(reach, margin),
            bottom.point(-reach, margin),
        ]
    }

    /// Takes frames from now on until every LED is surely lit or surely dark: one, if the picture is clear.
    pub fn look(&mut self, camera: &mut dyn Camera) -> Result<Look, ReadError> {
        let [short_ms, long_ms] = self.record().baselines.each_ref().map(|baseline| baseline.exposure_ms);
        let longer_ms = match self.look_at(camera, short_ms, long_ms)? {
            Break(look) => return Ok(look),
            Continue(longer_ms) => longer_ms,
        };
        Ok(self.look_at(camera, longer_ms, 0.0)?.break_value().expect("no exposure is longer"))
    }

    /// Reads one picture that was taken as for a bright look.
    pub fn read(&mut self, frame: &Frame) -> Result<Look, ReadError> {
        check_size(frame, self.record().frame_px)?;
        let exposure_ms = self.record().baselines[0].exposure_ms;
        let mut watch = Watch::new(self, exposure_ms);
        let Seen { reading, .. } =
            watch.add(Arc::new(frame.clone()), true)?.expect("the last frame is answered");
        Ok(Look { lit: reading.lit, unsure: reading.unsure })
    }

    /// Looks at one exposure. If one of up to `longest_ms` would do better, that is the answer.
    fn look_at(
        &mut self,
        camera: &mut dyn Camera,
        wanted_ms: f32,
        longest_ms: f32,
    ) -> Result<ControlFlow<Look, f32>, ReadError> {
        let mut shutter = self.shutter(camera, wanted_ms)?;
        let least_frames = frames_to_see_all(shutter.exposure_ms);
        let mut watch = Watch::new(self, shutter.exposure_ms);
        let mut taken = 0;
        loop {
            taken += 1;
            let is_last = taken >= least_frames + MOST_FRAMES;
            let Some(Seen { reader, mean, reading }) = watch.add(shutter.next()?, is_last)? else { continue };
            let peak = largest(mean.samples[STRONG].iter().map(|sample| sample.core));
            // A room that has become brighter than at calibration leaves less headroom.
            let room = reader.baseline(shutter.exposure_ms).room(mean);
            let longer_ms = if room > BRIGHTER_ROOM { longest_ms / room } else { longest_ms };
            let longer = longer_ms / shutter.exposure_ms;
            let has_room = longer > 1.2 && peak * longer < 1.0;
            let is_sure = reading.unsure.is_empty() && mean.frames >= least_frames;
            let is_hopeless = reading.unsure.len() > reader.aim.leds.len() / 4;
            let is_slow = mean.frames >= least_frames.max(FRAMES_BEFORE_LONGER) || is_hopeless;
            if has_room && (reading.is_coarse || (!is_sure && is_slow)) {
                return Ok(Continue(longer_ms));
            }
            // An LED that is much dimmer than the rest may have gone out during the exposure.
            let needs_confirming = mean.frames == 1 && reading.clearly_lit(&reader.aim.leds) != reading.lit
                || reading.is_faint && mean.frames < FRAMES_WHEN_FAINT;
            if is_sure && (is_last || !needs_confirming) {
                return Ok(Break(Look { lit: reading.lit, unsure: Leds::NONE }));
            } else if is_last && !reading.saturated.is_empty() {
                return Err(ReadError::Saturated);
            } else if is_last {
                return Err(ReadError::Unsure { lit: reading.lit, unsure: reading.unsure });
            }
        }
    }

    pub(super) fn shutter<'a>(
        &self,
        camera: &'a mut dyn Camera,
        wanted_ms: f32,
    ) -> Result<Shutter<'a>, ReadError> {
        Ok(Shutter::open(camera, wanted_ms, self.record().lag_frames)?
            .expecting(Some(self.record().frame_px)))
    }
}
