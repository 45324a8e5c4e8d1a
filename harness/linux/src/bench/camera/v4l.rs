//! A webcam through nokhwa. Any call here can block for ever, so all are made on the camera's own thread.

use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use nokhwa::utils::{CameraFormat, CameraIndex, FrameFormat, RequestedFormat, RequestedFormatType};
use nokhwa::{Buffer, Camera, NokhwaError};

use super::controls::{self, Manual};
use crate::checklist::Problem;
use crate::file::{CameraTable, Encoding};

/// nokhwa queues this many buffers, and a camera fills them all while nobody reads.
const BUFFERS: usize = 4;

/// Opens `/dev/video{index}`, starts its stream and puts it in manual.
pub(super) fn open(index: u32, table: &CameraTable) -> Result<(Camera, Manual), Problem> {
    let formats = [FrameFormat::YUYV, FrameFormat::MJPEG];
    let unusable = |error: NokhwaError| {
        Problem::new(
            format!("/dev/video{index} gives no YUYV or MJPEG frames: {error}"),
            "close other programs that use it, and name the first node of a USB webcam (see /dev/v4l/by-id); \
             a Raspberry Pi camera module needs a `command` in [camera]",
        )
    };
    let request = |kind| RequestedFormat::with_formats(kind, &formats);
    let mut camera =
        Camera::new(CameraIndex::Index(index), request(RequestedFormatType::None)).map_err(unusable)?;
    let format = nearest(&camera.compatible_camera_formats().map_err(unusable)?, table).ok_or_else(|| {
        Problem::new(
            format!("the camera has no {:?} frames", table.encoding),
            "change `encoding` in [camera]",
        )
    })?;
    camera.set_camera_requset(request(RequestedFormatType::Exact(format))).map_err(unusable)?;
    camera.open_stream().map_err(unusable)?;
    // The stream starts with its first frame, and some cameras reset their controls then.
    camera.frame().map_err(unusable)?;
    let manual = controls::make_manual(&mut camera, table)?;
    Ok((camera, manual))
}

/// nokhwa's own `Closest` finds nothing unless the size is exact.
fn nearest(formats: &[CameraFormat], table: &CameraTable) -> Option<CameraFormat> {
    let encoding = match table.encoding {
        Encoding::Yuyv => FrameFormat::YUYV,
        Encoding::Mjpeg => FrameFormat::MJPEG,
    };
    let distance = |format: &CameraFormat| {
        let size = format.width().abs_diff(table.width.0) + format.height().abs_diff(table.height.0);
        (size, format.frame_rate().abs_diff(table.fps.0))
    };
    formats
        .iter()
        .copied()
        .filter(|format| format.format() == encoding && format.frame_rate() > 0)
        .min_by_key(distance)
}

/// Drops frames until the next one is sure to hold only light from after `moment`.
///
/// A frame is stamped as it starts to arrive, after its exposure. So the first that is stamped after `moment`
/// goes too. Without stamps that can be trusted, every buffer goes.
pub(super) fn drop_frames_before(camera: &mut Camera, moment: Instant) -> Result<(), NokhwaError> {
    for dropped in 1..=2 * BUFFERS {
        match arrival(&camera.frame()?) {
            Some(arrival) if arrival >= moment => break,
            None if dropped >= BUFFERS => break,
            _ => {}
        }
    }
    Ok(())
}

/// nokhwa turns the driver's steady stamp into wall-clock time. Turning it back at once leaves no room for the
/// wall clock to be set in between.
fn arrival(frame: &Buffer) -> Option<Instant> {
    let now = Instant::now();
    let age: Duration = SystemTime::now().duration_since(UNIX_EPOCH + frame.capture_timestamp()?).ok()?;
    now.checked_sub(age)
}
