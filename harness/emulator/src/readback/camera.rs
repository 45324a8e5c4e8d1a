//! Reads the LEDs from the frames of an emulated camera.

use std::sync::{Arc, Mutex, PoisonError};

use image::codecs::jpeg::JpegEncoder;
use segcheck_camera::{EmulatedCamera, Multiplexed, Placement, Scene, Settings};
use segcheck_face::{Layout, Leds};
use segcheck_rig::{Frame, Light, Reading, RigFault};
use segcheck_vision::reader::{ReadError, Reader};

use crate::simulation::Simulation;

/// Half of the 10% that makes one brightness level dimmer than another.
const WANTED_RESOLUTION: f32 = 0.05;
const JPEG_QUALITY: u8 = 85;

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
        match self.reader.look(&mut self.camera.watch(display)) {
            Ok(look) => Ok(Reading { lit: look.lit, changing: Leds::NONE }),
            Err(ReadError::Changing { lit, changing }) => Ok(Reading { lit, changing }),
            Err(error) => Err(fault(error)),
        }
    }

    pub fn measure(&mut self, display: &mut Simulation) -> Result<Light, RigFault> {
        let seen = self.reader.measure(&mut self.camera.watch(display), WANTED_RESOLUTION).map_err(fault)?;
        Ok(Light { levels: seen.levels, resolution: seen.resolution })
    }

    /// The last frame that the reader saw.
    pub fn frame(&self) -> Option<Frame> {
        let mut jpeg = Vec::new();
        JpegEncoder::new_with_quality(&mut jpeg, JPEG_QUALITY)
            .encode_image(self.reader.last_frame()?)
            .ok()?;
        let leds = self.reader.calibration().layout().leds();
        Some(Frame { jpeg, outlines: leds.iter().map(|led| (led, self.reader.outline(led))).collect() })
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
    fn shine(&mut self, duration_ns: u64, light: &mut segcheck_camera::Light) {
        let matrix = self.matrix();
        matrix.fitted().iter().for_each(|led| light.set_gain(led, matrix.gains[led.index()]));
        self.pulses(duration_ns, |pulse| light.add(pulse.leds, pulse.from_ns, pulse.to_ns));
    }
}

fn fault(error: ReadError) -> RigFault {
    RigFault::of_camera(&error, matches!(error, ReadError::Unsure { .. }))
}
