//! The two ways to read the LEDs.

mod camera;
mod pins;
mod refresh;

use segcheck_rig::{Light, Reading, RigFault};

use crate::simulation::Simulation;
pub(crate) use camera::{CalibratedCamera, SharedCalibration};
pub(crate) use pins::first_change_ms;
pub(crate) use refresh::refresh_hz;

/// What reads the LEDs. Reading takes the unit's time.
#[derive(Clone)]
pub(crate) enum LedReader {
    Camera(Box<CalibratedCamera>),
    Pins,
}

impl LedReader {
    pub fn look(&mut self, display: &mut Simulation) -> Result<Reading, RigFault> {
        match self {
            Self::Camera(camera) => camera.look(display),
            Self::Pins => Ok(pins::look(display)),
        }
    }

    pub fn measure(&mut self, display: &mut Simulation) -> Result<Light, RigFault> {
        match self {
            Self::Camera(camera) => camera.measure(display),
            Self::Pins => Ok(pins::measure(display)),
        }
    }

    pub fn camera_mut(&mut self) -> Option<&mut CalibratedCamera> {
        match self {
            Self::Camera(camera) => Some(camera),
            Self::Pins => None,
        }
    }

    pub fn camera(&self) -> Option<&CalibratedCamera> {
        match self {
            Self::Camera(camera) => Some(camera),
            Self::Pins => None,
        }
    }
}
