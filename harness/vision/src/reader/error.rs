//! Why a display could not be read.

use segcheck_face::Leds;

use super::CameraError;

/// Why a display could not be read. All but [`ReadError::Changing`] are faults of the rig.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ReadError {
    /// The camera gave no frame.
    #[error(transparent)]
    Camera(#[from] CameraError),
    /// Neither the display's face nor the jig is seen.
    #[error("the camera does not see the display: the lens or the unit is covered, or the room light is off")]
    Covered,
    /// The display is too far from where it was calibrated to be found again.
    #[error(
        "the display has moved out of the calibrated view, or is partly covered: put it back, or calibrate again"
    )]
    Moved,
    /// Edges are much softer than they were at calibration.
    #[error("the picture is out of focus: focus the camera, and calibrate again")]
    OutOfFocus,
    /// Too much light to tell an LED from its surroundings, or to measure it.
    #[error("the picture is saturated: lower the camera's gain or add a dark filter, and calibrate again")]
    Saturated,
    /// More frames and a longer exposure did not settle these LEDs.
    #[error("the camera cannot tell lit from dark for {}", names(*unsure))]
    Unsure {
        /// The LEDs that are surely lit.
        lit: Leds,
        /// The LEDs that are neither surely lit nor surely dark.
        unsure: Leds,
    },
    /// Calibration refuses the view, or a frame does not belong to the calibration.
    #[error("{0}")]
    Unusable(String),
    /// The camera sees well, but what the display shows flickers or keeps changing.
    #[error("the display flickers or keeps changing at {}", names(*changing))]
    Changing {
        /// The LEDs that were lit throughout.
        lit: Leds,
        /// The LEDs that were lit in one frame and dark in another.
        changing: Leds,
    },
}

pub(super) fn refuse<T>(cause: impl Into<String>) -> Result<T, ReadError> {
    Err(ReadError::Unusable(cause.into()))
}

/// The first few of `leds`, as people say them.
pub(super) fn names(leds: Leds) -> String {
    const MOST: usize = 3;
    let named = leds.iter().take(MOST).map(|led| led.to_string()).collect::<Vec<_>>().join("; ");
    match leds.len().saturating_sub(MOST) {
        0 => named,
        more => format!("{named} and {more} more"),
    }
}
