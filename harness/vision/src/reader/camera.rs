//! What the reader needs of a camera.

use std::ops::RangeInclusive;
use std::time::Duration;

/// One picture, with the camera's own tone curve.
pub type Frame = image::RgbImage;

/// The camera failed: it is unplugged, stalled, or refused a setting.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct CameraError(pub String);

/// A camera whose gain, focus and white balance stay fixed.
///
/// It may lag: calibration counts the old frames that follow [`Camera::discard_pending`] or a new
/// exposure, and the reader skips that many.
pub trait Camera {
    /// The shortest and the longest exposure.
    fn exposure_range(&self) -> RangeInclusive<Duration>;

    /// Asks for an exposure within the range, and returns the one obtained.
    fn set_exposure(&mut self, wanted: Duration) -> Result<Duration, CameraError>;

    /// Forgets every frame that began before now.
    fn discard_pending(&mut self) -> Result<(), CameraError>;

    /// Waits for the next frame. Successive calls give successive frames.
    fn next_frame(&mut self) -> Result<Frame, CameraError>;

    /// Lets the next frame pass. A camera can override this to spare itself the decoding.
    fn skip_frame(&mut self) -> Result<(), CameraError> {
        self.next_frame().map(drop)
    }

    /// The time from one frame to the next when the exposure is shorter than that.
    fn frame_interval(&self) -> Duration {
        Duration::from_secs(1) / 30
    }
}
