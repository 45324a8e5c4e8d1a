//! Frames from a USB webcam or from a command.

#[cfg(feature = "camera")]
mod controls;
mod jpeg;
mod piped;
mod timeout;
#[cfg(feature = "camera")]
mod v4l;
#[cfg(feature = "camera")]
mod webcam;
#[cfg(feature = "camera")]
mod yuyv;

use std::path::Path;

use segcheck_vision::reader::Camera;

use crate::checklist::Problem;
use crate::file::CameraTable;
use crate::{Checklist, Config};

pub(super) fn open(config: &Config, checks: &mut Checklist) -> Option<Box<dyn Camera + Send>> {
    let table = config.file.camera();
    let camera = match &table.device {
        Some(device) => open_webcam(device, table, checks),
        None => piped::Piped::open(table, &config.folder, checks).map(|camera| Box::new(camera) as _),
    };
    checks.take("camera", camera)
}

#[cfg(feature = "camera")]
fn open_webcam(
    device: &Path,
    table: &CameraTable,
    checks: &mut Checklist,
) -> Result<Box<dyn Camera + Send>, Problem> {
    Ok(Box::new(webcam::Webcam::open(device, table, checks)?))
}

#[cfg(not(feature = "camera"))]
fn open_webcam(device: &Path, _: &CameraTable, _: &mut Checklist) -> Result<Box<dyn Camera + Send>, Problem> {
    Err(Problem::new(
        format!("this segcheck was built without webcam support, and cannot read {}", device.display()),
        "install libclang-dev and build with `--features camera`, or give a `command` in [camera]",
    ))
}
