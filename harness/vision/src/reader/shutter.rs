//! Takes fresh frames at a known exposure.

use std::sync::Arc;
use std::time::Duration;

use super::{Camera, ReadError, Shot};

/// An exposure this long holds a pulse of every LED that is refreshed at 40 Hz or more.
pub(super) const WHOLE_REFRESH_MS: f32 = 25.0;
/// The chance, at most, that every one of a look's short exposures misses an LED's pulse.
const CHANCE_OF_A_MISS: f32 = 1e-8;

pub(super) fn milliseconds(duration: Duration) -> f32 {
    duration.as_secs_f32() * 1e3
}

/// The nearest exposure to `wanted_ms` that `camera` has.
pub(super) fn within_range(camera: &dyn Camera, wanted_ms: f32) -> f32 {
    let (shortest, longest) = camera.exposure_range().into_inner();
    wanted_ms.min(milliseconds(longest)).max(milliseconds(shortest))
}

/// How many frames it takes before an LED that showed in none of them is surely dark.
pub(super) fn frames_to_see_all(exposure_ms: f32) -> usize {
    // A camera may round the exposure down a little.
    let missed_share = 1.0 - exposure_ms / (0.98 * WHOLE_REFRESH_MS);
    if missed_share <= 0.0 {
        1
    } else {
        (CHANCE_OF_A_MISS.ln() / missed_share.ln()).ceil().clamp(2.0, 500.0) as usize
    }
}

pub(super) struct Shutter<'a> {
    camera: &'a mut dyn Camera,
    pub exposure_ms: f32,
    lag_frames: u8,
    size: Option<[u32; 2]>,
    /// Frames with gaps between them could keep step with the display, and always miss the same
    /// pulses. Starting each one afresh breaks the step.
    pub has_gaps: bool,
    is_running: bool,
}

impl<'a> Shutter<'a> {
    pub fn open(camera: &'a mut dyn Camera, wanted_ms: f32, lag_frames: u8) -> Result<Self, ReadError> {
        let wanted = Duration::from_secs_f32(within_range(camera, wanted_ms) / 1e3);
        let exposure_ms = milliseconds(camera.set_exposure(wanted)?);
        if exposure_ms <= 0.0 {
            return Err(ReadError::Unusable("the camera reports an exposure of 0".to_owned()));
        }
        let has_gaps = frames_to_see_all(exposure_ms) > 1;
        Ok(Self { camera, exposure_ms, lag_frames, size: None, has_gaps, is_running: false })
    }

    /// Refuses frames of any other size.
    pub fn expecting(self, size: Option<[u32; 2]>) -> Self {
        Self { size, ..self }
    }

    /// Whether one exposure ends as the next begins, so that no pulse is lost between them.
    pub fn is_seamless(&self) -> bool {
        self.exposure_ms >= 0.99 * milliseconds(self.camera.frame_interval())
    }

    pub fn next(&mut self) -> Result<Arc<dyn Shot>, ReadError> {
        if self.has_gaps || !self.is_running {
            self.camera.discard_pending()?;
            (0..self.lag_frames).try_for_each(|_| self.camera.skip_frame())?;
            self.is_running = true;
        }
        let shot = self.camera.next_shot()?;
        check_size(&*shot, *self.size.get_or_insert(shot.size()))?;
        Ok(shot)
    }
}

pub(super) fn check_size(shot: &dyn Shot, [width, height]: [u32; 2]) -> Result<(), ReadError> {
    let [seen_width, seen_height] = shot.size();
    let cause = match (seen_width, seen_height) {
        (..16, _) | (_, ..16) => "which is too small to hold a display".to_owned(),
        seen if seen != (width, height) => format!("and the calibration is for {width}x{height}"),
        _ => return Ok(()),
    };
    Err(ReadError::Unusable(format!("the picture is {seen_width}x{seen_height}, {cause}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_exposure_shorter_than_a_refresh_needs_many_frames() {
        assert_eq!([100.0, 25.0, 24.9, 20.0, 8.0].map(frames_to_see_all), [1, 1, 1, 11, 47]);
    }
}
