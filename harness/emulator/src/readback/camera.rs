//! Reads the LEDs from the frames of an emulated camera.

use std::sync::{Arc, Mutex, PoisonError};

use segcheck_camera::{EmulatedCamera, Multiplexed, Placement, Scene, Settings};
use segcheck_face::{Layout, Leds};
use segcheck_rig::{Frame, Light, Reading, RigFault};
use segcheck_vision::reader::Reader;

use crate::simulation::Simulation;

/// A camera, and the reader that was calibrated on it with no unit in the jig.
#[derive(Clone)]
pub(crate) struct CalibratedCamera {
    pub camera: EmulatedCamera,
    pub reader: Reader,
}

impl CalibratedCamera {
    fn new(settings: &Settings, layout: Layout) -> Result<Self, RigFault> {
        let mut camera = EmulatedCamera::new(settings, layout).map_err(RigFault::new)?;
        let mut reader = Reader::new(camera.calibrate().map_err(RigFault::new)?);
        if settings.placement != Placement::default() {
            // Finding the unit once, before it has power, spares every fork of the rig the search. If that
            // fails, the first real look tries again and reports it.
            _ = reader.look(&mut camera.watch(&mut Multiplexed::new(Leds::NONE, 0.0, 1.0)));
        }
        Ok(Self { camera, reader })
    }

    pub fn look(&mut self, display: &mut Simulation) -> Result<Reading, RigFault> {
        segcheck_readback::look(&mut self.reader, &mut self.camera.watch(display))
    }

    pub fn measure(&mut self, display: &mut Simulation) -> Result<Light, RigFault> {
        segcheck_readback::measure(&mut self.reader, &mut self.camera.watch(display))
    }

    pub fn frame(&self) -> Option<Frame> {
        segcheck_readback::frame(&self.reader)
    }
}

/// The last camera that was calibrated, with its settings.
#[derive(Clone, Default)]
pub(crate) struct SharedCalibration(Arc<Mutex<Option<(Settings, CalibratedCamera)>>>);

impl SharedCalibration {
    /// Calibrates only if the settings are new. The layout must always be the same.
    pub fn camera(&self, settings: &Settings, layout: Layout) -> Result<CalibratedCamera, RigFault> {
        let mut last = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match &*last {
            Some((calibrated_for, camera)) if calibrated_for == settings => Ok(camera.clone()),
            _ => Ok(last.insert((settings.clone(), CalibratedCamera::new(settings, layout)?)).1.clone()),
        }
    }
}

impl Scene for Simulation {
    fn shine(&mut self, duration_ns: u64, light: &mut segcheck_camera::OnTimes) {
        let matrix = self.matrix();
        matrix.fitted().iter().for_each(|led| light.set_gain(led, matrix.gains[led.index()]));
        self.pulses(duration_ns, |pulse| light.add(pulse.leds, pulse.from_ns, pulse.to_ns));
    }
}
