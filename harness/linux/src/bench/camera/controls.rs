//! Turns every automatic function of a webcam off.
//!
//! Controls go by their V4L2 numbers: nokhwa's `Exposure` and `Focus` are not the ones that webcams have.

use std::ops::RangeInclusive;
use std::time::Duration;

use nokhwa::Camera;
use nokhwa::utils::{CameraControl, ControlValueDescription, ControlValueSetter, KnownCameraControl};

use crate::checklist::Problem;
use crate::file::CameraTable;

const EXPOSURE_MODE: KnownCameraControl = KnownCameraControl::Other(0x009a_0901);
const EXPOSURE: KnownCameraControl = KnownCameraControl::Other(0x009a_0902);
const FOCUS: KnownCameraControl = KnownCameraControl::Other(0x009a_090a);
const MANUAL_EXPOSURE: i64 = 1;
const EXPOSURE_UNIT: Duration = Duration::from_micros(100);

/// Each is off at 0.
const AUTOMATICS: [(KnownCameraControl, &str); 6] = [
    (KnownCameraControl::Other(0x009a_0903), "the variable frame rate"),
    (KnownCameraControl::Other(0x009a_090c), "autofocus"),
    (KnownCameraControl::Other(0x0098_090c), "automatic white balance"),
    (KnownCameraControl::Other(0x0098_0912), "automatic gain"),
    (KnownCameraControl::Other(0x0098_0918), "the mains flicker filter"),
    (KnownCameraControl::BacklightComp, "backlight compensation"),
];

/// The values that a control takes.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    least: i64,
    most: i64,
    step: i64,
    usual: i64,
    now: i64,
}

/// A camera in manual.
pub(super) struct Manual {
    pub(super) exposure: Scale,
    /// Gain, focus and white balance, as `doctor` prints them.
    pub(super) settings: Vec<String>,
    pub(super) caveats: Vec<Problem>,
}

pub(super) fn make_manual(camera: &mut Camera, table: &CameraTable) -> Result<Manual, Problem> {
    let no_manual = |cause: String| {
        Problem::new(format!("the camera has no manual exposure: {cause}"), "use a UVC webcam that has")
    };
    set(camera, EXPOSURE_MODE, MANUAL_EXPOSURE).map_err(no_manual)?;
    let controls = camera.camera_controls().map_err(|error| no_manual(error.to_string()))?;
    let scale = |id| controls.iter().find(|control| control.control() == id).and_then(Scale::of);
    let exposure = scale(EXPOSURE).ok_or_else(|| no_manual("it has no exposure time".to_owned()))?;
    let mut manual = Manual { exposure, settings: Vec::new(), caveats: Vec::new() };
    for (id, name) in AUTOMATICS {
        if scale(id).is_some() && set(camera, id, 0).is_err() {
            manual.caveats.push(Problem::new(format!("the camera keeps {name} on"), "use another webcam"));
        }
    }
    type Fallback = fn(Scale) -> i64;
    let wanted: [(_, _, _, Fallback); 3] = [
        (KnownCameraControl::Gain, "gain", table.gain, |scale| scale.least),
        (FOCUS, "focus", table.focus, |scale| scale.now),
        (KnownCameraControl::WhiteBalance, "white_balance", table.white_balance, |scale| scale.usual),
    ];
    for (id, key, value, fallback) in wanted {
        let refused = |cause| Problem::new(cause, format!("change or remove `{key}` in [camera]"));
        let Some(scale) = scale(id) else {
            value.map_or(Ok(()), |_| Err(refused(format!("the camera has no {key} control"))))?;
            continue;
        };
        let (value, least, most) = (value.map_or(fallback(scale), i64::from), scale.least, scale.most);
        if !(least..=most).contains(&value) {
            return Err(refused(format!(
                "the camera's {key} goes from {least} to {most}, and cannot be {value}"
            )));
        }
        let taken = set(camera, id, scale.step_at_or_below(value)).map_err(refused)?;
        manual.settings.push(format!("{key} {taken} ({least} to {most})"));
    }
    Ok(manual)
}

/// Sets the exposure to the step at or below `wanted`, and gives the one that the camera took.
pub(super) fn set_exposure(camera: &mut Camera, scale: Scale, wanted: Duration) -> Result<Duration, String> {
    let units = (wanted.as_micros() / EXPOSURE_UNIT.as_micros()) as i64;
    set(camera, EXPOSURE, scale.step_at_or_below(units)).map(exposure_time)
}

fn exposure_time(units: i64) -> Duration {
    EXPOSURE_UNIT * u32::try_from(units).unwrap_or(0).max(1)
}

/// Sets a control, and gives the value that it took.
fn set(camera: &mut Camera, id: KnownCameraControl, value: i64) -> Result<i64, String> {
    let read = |camera: &Camera| camera.camera_control(id).map_err(|error| error.to_string());
    let setter = match read(camera)?.description() {
        ControlValueDescription::Boolean { .. } => ControlValueSetter::Boolean(value != 0),
        _ => ControlValueSetter::Integer(value),
    };
    let Err(error) = camera.set_camera_control(id, setter) else { return Ok(value) };
    // nokhwa also calls it an error when the camera has applied the value but rounded it.
    let is_near = |scale: &Scale| scale.now.abs_diff(value) <= value.unsigned_abs() / 10;
    Scale::of(&read(camera)?).filter(is_near).map(|scale| scale.now).ok_or_else(|| error.to_string())
}

impl Scale {
    fn of(control: &CameraControl) -> Option<Self> {
        match *control.description() {
            ControlValueDescription::IntegerRange { min, max, value, step, default } => {
                Some(Self { least: min, most: max.max(min), step: step.max(1), usual: default, now: value })
            }
            ControlValueDescription::Boolean { value, default } => {
                Some(Self { least: 0, most: 1, step: 1, usual: default.into(), now: value.into() })
            }
            _ => None,
        }
    }

    fn step_at_or_below(self, value: i64) -> i64 {
        self.least + (value.clamp(self.least, self.most) - self.least) / self.step * self.step
    }

    /// As exposures. A camera takes one longer than its frame interval, but does not make it.
    pub(super) fn exposures(self, frame_interval: Duration) -> RangeInclusive<Duration> {
        let within_frame = (frame_interval.as_micros() / EXPOSURE_UNIT.as_micros()) as i64;
        exposure_time(self.least)..=exposure_time(self.step_at_or_below(within_frame))
    }
}
