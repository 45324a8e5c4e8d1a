//! Device nodes, and what the kernel says about them.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;

use crate::checklist::Problem;

/// The name under `/sys/class`, for a path that may be a link such as `/dev/serial0`.
pub(super) fn kernel_name(device: &Path) -> String {
    let node = fs::canonicalize(device).unwrap_or_else(|_| device.into());
    node.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// A small text file of the kernel's, if there is one.
pub(super) fn text(path: impl AsRef<Path>) -> Option<String> {
    Some(fs::read_to_string(path).ok()?.trim().to_owned())
}

/// A number in the device tree, if there is one.
pub(super) fn cell(path: impl AsRef<Path>) -> Option<u32> {
    Some(u32::from_be_bytes(fs::read(path).ok()?.try_into().ok()?))
}

/// Why `device` did not open. Members of `group` may use it, and `to_create` makes it appear.
pub(super) fn unopened(device: &Path, error: &io::Error, group: &str, to_create: &str) -> Problem {
    let device = device.display();
    match error.kind() {
        ErrorKind::NotFound => Problem::new(format!("{device} is missing"), to_create),
        ErrorKind::PermissionDenied => Problem::new(
            format!("this user may not open {device}"),
            format!("run `sudo usermod -aG {group} $USER`, and log in again"),
        ),
        _ => Problem::new(
            format!("{device} cannot be opened: {error}"),
            "check that the rig file names the right device, and that no other program is using it",
        ),
    }
}

/// A device that worked has stopped working.
pub(super) fn lost(device: &Path, error: impl std::fmt::Display) -> Problem {
    Problem::new(format!("{} failed: {error}", device.display()), "check that it is still plugged in")
}
