//! The two ways to read the LEDs.

mod camera;
mod pins;
mod refresh;

use segcheck_rig::{Light, RigFault, Sight};

use crate::unit::Unit;
pub(crate) use camera::{CalibratedCamera, SharedCalibration};
pub(crate) use refresh::refresh_hz;

/// What reads the LEDs. Reading takes the unit's time.
#[derive(Clone)]
pub(crate) enum Eye {
    Camera(Box<CalibratedCamera>),
    Pins,
}

impl Eye {
    pub fn look(&mut self, unit: &mut Unit) -> Result<Sight, RigFault> {
        match self {
            Self::Camera(camera) => camera.look(unit),
            Self::Pins => Ok(pins::look(unit)),
        }
    }

    pub fn measure(&mut self, unit: &mut Unit) -> Result<Light, RigFault> {
        match self {
            Self::Camera(camera) => camera.measure(unit),
            Self::Pins => Ok(pins::measure(unit)),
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
