//! The camera, the room and the unit's place, as a rig file gives them.

use serde::{Deserialize, Serialize};

/// How the emulated camera sees. Levels of light are linear, with 1 for an LED at
/// [`FULL_DUTY`](crate::FULL_DUTY). A stroke is the width of a segment.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    /// The height of a digit in the picture.
    pub digit_px: f32,
    /// The frame's width and height. Without it the frame just holds the display and some jig.
    pub frame_px: Option<[u32; 2]>,
    /// How much taller the leftmost digit looks than the rightmost, as a share.
    pub perspective: f32,
    /// The standard deviation of the lens's blur.
    pub blur_strokes: f32,
    /// The light that an LED scatters into a halo, as a share of its own.
    pub glow: f32,
    /// The response of the red, green and blue channels to the LEDs.
    pub colour: [f32; 3],
    /// The shortest and the longest exposure.
    pub exposure_ms: [f32; 2],
    /// The exposure at which a fully lit segment saturates the sensor.
    pub saturation_ms: f32,
    /// The least time from frame to frame. At 0 a frame starts the moment it is asked for.
    pub frame_interval_ms: f32,
    /// How much later the last row is exposed than the first.
    pub readout_ms: f32,
    /// How many old frames are delivered before a new one.
    pub stale_frames: u8,
    /// The exponent that turns grey levels back into light.
    pub gamma: f32,
    /// The standard deviation of the sensor's noise.
    pub noise_grey: f32,
    /// The quality at which frames pass through JPEG, if they do.
    pub jpeg_quality: Option<u8>,
    /// The level of the jig around the display, lit by the room.
    pub room: f32,
    /// The level of an unlit segment, lit by the room.
    pub unlit: f32,
    /// The level of a lamp's reflection on the display's face.
    pub glare: f32,
    /// The mains frequency at twice which the room light flickers, if it does.
    pub mains_hz: Option<f32>,
    /// Where the unit sits, compared with where the lamp test was calibrated.
    pub placement: Placement,
    /// What the noise, and the moments at which frames start, are drawn from.
    pub seed: u64,
}

/// Where a unit sits in the jig.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Placement {
    /// Its shift to the right.
    pub right_strokes: f32,
    /// Its shift downwards.
    pub down_strokes: f32,
    /// Its clockwise turn.
    pub turn_degrees: f32,
}

/// A good camera in a dim, steady room.
impl Default for Settings {
    fn default() -> Self {
        Self {
            digit_px: 34.0,
            frame_px: None,
            perspective: 0.04,
            blur_strokes: 0.15,
            glow: 0.1,
            colour: [1.0, 0.1, 0.06],
            exposure_ms: [1.0, 100.0],
            saturation_ms: 105.0,
            frame_interval_ms: 0.0,
            readout_ms: 0.0,
            stale_frames: 0,
            gamma: 2.2,
            noise_grey: 0.8,
            jpeg_quality: None,
            room: 0.15,
            unlit: 0.003,
            glare: 0.0,
            mains_hz: None,
            placement: Placement::default(),
            seed: 0,
        }
    }
}

impl Settings {
    /// Names the first setting that is out of its range.
    pub fn validate(&self) -> Result<(), String> {
        let [width, height] = self.frame_px.unwrap_or([64, 64]).map(|side| side as f32);
        let [shortest, longest] = self.exposure_ms;
        let Placement { right_strokes, down_strokes, turn_degrees } = self.placement;
        let ranges = [
            ("digit_px", self.digit_px, 12.0, 300.0),
            ("frame_px", width, 32.0, 2048.0),
            ("frame_px", height, 32.0, 2048.0),
            ("perspective", self.perspective, -0.3, 0.3),
            ("blur_strokes", self.blur_strokes, 0.0, 3.0),
            ("glow", self.glow, 0.0, 2.0),
            ("exposure_ms", shortest, 0.1, 1000.0),
            ("exposure_ms", longest, shortest, 1000.0),
            ("saturation_ms", self.saturation_ms, 0.1, 10_000.0),
            ("frame_interval_ms", self.frame_interval_ms, 0.0, 1000.0),
            ("readout_ms", self.readout_ms, 0.0, 100.0),
            ("stale_frames", self.stale_frames.into(), 0.0, 6.0),
            ("gamma", self.gamma, 1.0, 3.0),
            ("noise_grey", self.noise_grey, 0.0, 64.0),
            ("jpeg_quality", self.jpeg_quality.unwrap_or(100).into(), 1.0, 100.0),
            ("room", self.room, 0.0, 10.0),
            ("unlit", self.unlit, 0.0, 10.0),
            ("glare", self.glare, 0.0, 10.0),
            ("mains_hz", self.mains_hz.unwrap_or(50.0), 10.0, 400.0),
            ("right_strokes", right_strokes, -100.0, 100.0),
            ("down_strokes", down_strokes, -100.0, 100.0),
            ("turn_degrees", turn_degrees, -180.0, 180.0),
        ];
        let colours = self.colour.map(|response| ("colour", response, 0.0, 1.0));
        let mut all = ranges.into_iter().chain(colours);
        match all.find(|&(_, value, least, most)| !(least..=most).contains(&value)) {
            Some((key, value, least, most)) => {
                Err(format!("`{key}` is {value}, and must be from {least} to {most}"))
            }
            None => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_setting_out_of_range_is_named() {
        let backwards = Settings { exposure_ms: [50.0, 8.0], ..Settings::default() };
        assert_eq!(backwards.validate().unwrap_err(), "`exposure_ms` is 8, and must be from 50 to 1000");
        let not_a_number = Settings { gamma: f32::NAN, ..Settings::default() };
        assert!(not_a_number.validate().unwrap_err().starts_with("`gamma` is NaN"));
    }
}
