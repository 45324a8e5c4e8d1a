//! A calibration on disk, with a picture that lets a person check it.

use std::io::Cursor;
use std::path::{Path, PathBuf};

use image::ImageFormat;
use segcheck_input::write_whole;
use segcheck_rig::RigFault;
use segcheck_vision::reader::{Calibration, Frame};

/// A calibration that has been saved.
#[derive(Clone, Debug)]
pub struct Calibrated {
    /// What was learned.
    pub calibration: Calibration,
    /// Where it is.
    pub file: PathBuf,
    /// The lit display, with every sampled region drawn on it.
    pub picture: PathBuf,
}

impl Calibrated {
    /// Saves `calibration` as `file`, and its regions over the frame `lit` beside it.
    pub fn save(calibration: Calibration, lit: &Frame, file: &Path) -> Result<Self, RigFault> {
        let picture = file.with_extension("regions.png");
        save_picture(&picture, &calibration.overlay(lit))?;
        calibration.save(file).map_err(RigFault::new)?;
        Ok(Self { calibration, file: file.into(), picture })
    }
}

pub(crate) fn save_picture(path: &Path, picture: &Frame) -> Result<(), RigFault> {
    let mut png = Cursor::new(Vec::new());
    picture.write_to(&mut png, ImageFormat::Png).map_err(RigFault::new)?;
    write_whole(path, png.get_ref()).map_err(RigFault::new)
}
