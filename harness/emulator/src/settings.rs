//! The rig file of kind `emulator`.

use std::str::FromStr;

use segcheck_input::{InputError, Source};
use serde::Deserialize;

const MOST_CLOCK_ERROR_PERCENT: f64 = 50.0;

/// How the LEDs are read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Readback {
    /// From the pixels of an emulated camera, as on a bench.
    #[default]
    Camera,
    /// From the on-times at the chip's pins.
    Pins,
}

impl Readback {
    /// Its name in flags, files and reports.
    pub const fn id(self) -> &'static str {
        match self {
            Self::Camera => "camera",
            Self::Pins => "pins",
        }
    }
}

impl FromStr for Readback {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let known =
            [Self::Camera, Self::Pins].into_iter().find(|known| text.eq_ignore_ascii_case(known.id()));
        known.ok_or("it is `camera` or `pins`")
    }
}

/// The bench around an emulated display.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    /// How the LEDs are read.
    pub readback: Readback,
    /// How much faster than its board file says the chip's oscillator runs.
    pub clock_error_percent: f64,
    /// The camera.
    pub camera: segcheck_camera::Settings,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct RigFile {
    #[serde(default, rename = "format")]
    _format: u32,
    #[serde(rename = "kind")]
    _kind: String,
    #[serde(default)]
    readback: Readback,
    #[serde(default)]
    clock_error_percent: f64,
    camera: Option<segcheck_camera::Settings>,
    harsh_camera_seed: Option<u64>,
}

impl Settings {
    /// The newest `format` of the rig file.
    pub const FORMAT: u32 = 1;

    /// Reads and validates a rig file.
    pub fn parse(source: &Source) -> Result<Self, InputError> {
        let RigFile { readback, clock_error_percent, camera, harsh_camera_seed, .. } =
            source.toml(Self::FORMAT)?;
        let camera = match (camera, harsh_camera_seed) {
            (Some(_), Some(_)) => {
                return Err(source.error("give either `harsh_camera_seed` or [camera], not both"));
            }
            (None, Some(seed)) => segcheck_camera::Settings::harsh(seed),
            (camera, None) => camera.unwrap_or_default(),
        };
        check_clock_error(clock_error_percent).map_err(|cause| source.error(cause))?;
        camera.validate().map_err(|cause| source.error(format!("[camera]: {cause}")))?;
        Ok(Self { readback, clock_error_percent, camera })
    }
}

/// Reads a clock error such as `-2` or `1.5%`.
pub fn parse_clock_error(text: &str) -> Result<f64, String> {
    check_clock_error(text.trim().trim_end_matches('%').trim_end().parse().unwrap_or(f64::NAN))
}

fn check_clock_error(percent: f64) -> Result<f64, String> {
    let most = MOST_CLOCK_ERROR_PERCENT;
    (percent.abs() <= most)
        .then_some(percent)
        .ok_or(format!("a clock error is a percentage from -{most} to {most}"))
}
