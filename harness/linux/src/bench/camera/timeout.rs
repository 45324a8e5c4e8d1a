//! How long a camera may take over a frame.

use std::time::Duration;

use segcheck_vision::reader::CameraError;

use crate::file::CameraTable;

pub(super) fn time_limit(table: &CameraTable) -> Duration {
    Duration::from_millis(table.timeout_ms.0.into())
}

pub(super) fn stalled(limit: Duration) -> CameraError {
    CameraError(format!("the camera has stalled: it gave no frame within {limit:?}"))
}
