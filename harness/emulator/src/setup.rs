//! What is on the emulated bench.

use segcheck_avr::Firmware;
use segcheck_input::InputError;
use segcheck_rig::{Abilities, Board, Description, FirmwareIdentity, RigFault};
use sha2::{Digest, Sha256};

use crate::lamps::Lamps;
use crate::readback::{Eye, SharedCalibration};
use crate::unit::{Circuit, Unit};
use crate::variation::Variation;
use crate::{EmulatedRig, Fault, Readback, Settings};

/// A board, its firmware and the bench around them. Clones share the work of calibrating the camera.
#[derive(Clone)]
pub struct Setup {
    /// The rig's name in reports.
    pub name: String,
    /// The bench.
    pub settings: Settings,
    /// What is wrong with the unit.
    pub faults: Vec<Fault>,
    /// Makes the unit differ in light, clock and place in the jig, as good units of one batch do.
    pub unit_seed: Option<u64>,
    board: Board,
    firmware: Firmware,
    identity: FirmwareIdentity,
    calibration: SharedCalibration,
}

impl Setup {
    /// A perfect unit under the default camera. `image` is the content of the Intel HEX or ELF file `name`.
    pub fn load(board: &Board, name: &str, image: &[u8]) -> Result<Self, InputError> {
        let file_name =
            std::path::Path::new(name).file_name().map_or(name.into(), |name| name.to_string_lossy());
        Ok(Self {
            name: "emulator".into(),
            settings: Settings::default(),
            faults: Vec::new(),
            unit_seed: None,
            board: board.clone(),
            firmware: Firmware::parse(name, image, board.chip)?,
            identity: FirmwareIdentity {
                name: file_name.into(),
                sha256: format!("{:x}", Sha256::digest(image)),
            },
            calibration: SharedCalibration::default(),
        })
    }

    /// A bench with a newly programmed unit, at the moment that it is given power.
    pub fn open(&self) -> Result<EmulatedRig, RigFault> {
        let variation = self.unit_seed.map_or(Variation::NONE, Variation::seeded);
        let clock_error_percent = self.settings.clock_error_percent + variation.clock_error_percent;
        let clock_hz = f64::from(self.board.clock_hz) * (1.0 + clock_error_percent / 100.0);
        let lamps = Lamps::new(&self.board, &self.faults, variation.gains);
        let unit = Unit::new(Circuit::new(&self.board, self.firmware.clone(), clock_hz, &self.faults, lamps));
        let eye = match self.settings.readback {
            Readback::Pins => Eye::Pins,
            Readback::Camera => {
                let mut camera = self.calibration.camera(&self.settings.camera, self.board.layout)?;
                if let Some(placement) = variation.placement {
                    camera.camera.place(placement);
                }
                Eye::Camera(Box::new(camera))
            }
        };
        Ok(EmulatedRig::new(self.description(), unit, eye))
    }

    fn description(&self) -> Description {
        Description {
            name: self.name.clone(),
            emulated: true,
            readback: self.settings.readback.id().into(),
            layout: self.board.layout,
            firmware: Some(self.identity.clone()),
            abilities: Abilities {
                buses: self.board.buses.to_vec(),
                power: true,
                i2c_gaps: true,
                i2c_tuning: true,
                disturbances: true,
            },
        }
    }
}
