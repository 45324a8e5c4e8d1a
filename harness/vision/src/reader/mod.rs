//! Reads a display through a calibrated camera.
//!
//! [`LampTest`] makes a [`Calibration`] from a unit that is all lit and then dark. A [`Reader`] uses it
//! to say what is lit and how brightly, from as many frames of a [`Camera`] as it takes to be sure.
//!
//! An LED is measured by its *contrast*: the light in its core less the light just beside it. That
//! takes off glare and glow, which are smooth. What the room adds to an unlit segment, and what
//! blur spills over from the neighbours, are then taken off too. Edges around the display, the
//! *landmarks*, tell how bright the room is, and whether the view is still the calibrated one.

mod aim;
mod baseline;
mod burnt;
mod calibration;
mod camera;
mod centring;
mod error;
mod glance;
mod judge;
mod lamp_test;
mod landmarks;
mod levels;
mod look;
mod measure;
mod picture;
mod probe;
mod register;
mod shutter;
mod spill;
mod spot;
mod stack;
mod tone;
mod view;
mod watch;
mod weights;

pub use calibration::Calibration;
pub use camera::{Camera, CameraError, Frame, Run, Shot};
pub use error::ReadError;
pub use judge::LIT_SHARE;
pub use lamp_test::LampTest;
pub use look::{Look, Reader};
pub use measure::Brightness;

/// The value that `share` of `values` lie below, or 0 if there are none.
fn quantile(values: impl IntoIterator<Item = f32>, share: f32) -> f32 {
    let mut values: Vec<_> = values.into_iter().collect();
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    *values.select_nth_unstable_by((last as f32 * share).round() as usize, f32::total_cmp).1
}

fn median(values: impl IntoIterator<Item = f32>) -> f32 {
    quantile(values, 0.5)
}

/// The largest of `values`, or 0 if that is more.
fn largest(values: impl IntoIterator<Item = f32>) -> f32 {
    values.into_iter().fold(0.0, f32::max)
}
