//! Trouble with the bench, as opposed to the display on it.

/// The rig could not do what it was asked. It is never a verdict on the display.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error, serde::Serialize, serde::Deserialize)]
#[error("{cause}")]
pub struct RigFault {
    cause: String,
}

impl RigFault {
    /// `cause` names the part, says what happened and, where it can, what to do.
    pub fn new(cause: impl ToString) -> Self {
        Self { cause: cause.to_string() }
    }
}
