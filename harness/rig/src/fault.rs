//! A fault of the rig, as opposed to the display on it.

/// The rig could not do what it was asked. It is never a verdict on the display.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error, serde::Serialize, serde::Deserialize)]
#[error("{cause}")]
pub struct RigFault {
    cause: String,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_unsure: bool,
}

impl RigFault {
    /// `cause` names the part, says what happened and, where it can, what to do.
    pub fn new(cause: impl ToString) -> Self {
        Self { cause: cause.to_string(), is_unsure: false }
    }

    /// A fault of the camera, and whether it saw the display well but could not decide every LED.
    pub fn of_camera(cause: impl ToString, is_unsure: bool) -> Self {
        Self { is_unsure, ..Self::new(cause) }
    }

    /// Whether the display may only be too dim for the camera, so that a brighter one could be read.
    pub const fn is_unsure(&self) -> bool {
        self.is_unsure
    }
}
