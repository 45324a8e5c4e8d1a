//! A bench behind the [`Rig`] interface.

use std::thread;
use std::time::{Duration, Instant};

use image::codecs::jpeg::JpegEncoder;
use segcheck_face::{Led, Leds};
use segcheck_rig::{Abilities, Delivery, Description, Light, Link, Rig, RigFault, Sight};
use segcheck_vision::reader::{Camera, ReadError, Reader};

use super::wiring::stays_on;
use super::{Bench, calibrate};
use crate::checklist::Problem;
use crate::{Setup, Severity};

/// Half of the 10% by which one brightness is called dimmer than another.
const LIGHT_RESOLUTION: f32 = 0.05;
/// Fewer LEDs than this could stay lit with the chip in reset, by a fault of the unit.
const FEWEST_TELLING_LEDS: usize = 5;
const PICTURE_QUALITY: u8 = 85;

struct LinuxRig {
    setup: Setup,
    bench: Bench,
    /// A rig with no calibration can still send bytes, so that is a fault only once it has to look.
    reader: Result<Reader, Problem>,
    description: Description,
    caveats: Vec<String>,
    opened: Instant,
    /// The camera has seen a power cycle put the LEDs out.
    was_seen_off: bool,
}

pub(crate) fn open(setup: &Setup) -> Result<Box<dyn Rig>, RigFault> {
    let (bench, checks) = Bench::ready(setup)?;
    let description = Description {
        name: setup.name.clone(),
        emulated: false,
        readback: "camera".to_owned(),
        layout: setup.board.layout,
        firmware: None,
        abilities: Abilities {
            buses: setup.buses(),
            power: bench.wiring.has_power(),
            ..Abilities::default()
        },
    };
    let mut rig = LinuxRig {
        setup: setup.clone(),
        bench,
        reader: calibrate::load(setup).map(Reader::new),
        description,
        caveats: checks.with(Severity::Caveat).map(|check| check.found.clone()).collect(),
        opened: Instant::now(),
        was_seen_off: false,
    };
    rig.bench.wiring.start()?;
    if setup.flashes_on_open {
        rig.flash("")?;
    }
    Ok(Box::new(rig))
}

impl LinuxRig {
    fn eye(&mut self) -> Result<(&mut Reader, &mut dyn Camera), RigFault> {
        let reader = self.reader.as_mut().map_err(|problem| problem.clone())?;
        Ok((reader, self.bench.camera.as_mut()))
    }
}

impl Rig for LinuxRig {
    fn description(&self) -> &Description {
        &self.description
    }

    fn real_rate(&self, link: Link) -> Option<f64> {
        self.bench.wiring.real_rate(link)
    }

    fn write(&mut self, link: Link, bytes: &[u8], gap: Duration) -> Result<Delivery, RigFault> {
        Ok(self.bench.wiring.write(link, bytes, gap)?)
    }

    fn read(&mut self, link: Link, bytes: &mut [u8]) -> Result<Delivery, RigFault> {
        Ok(self.bench.wiring.read(link, bytes)?)
    }

    fn wait(&mut self, time: Duration) -> Result<(), RigFault> {
        thread::sleep(time);
        Ok(())
    }

    fn power_cycle(&mut self) -> Result<(), RigFault> {
        let needs_no_look = self.was_seen_off || self.bench.wiring.hears_the_display();
        let lit = if needs_no_look || self.reader.is_err() { Leds::NONE } else { self.look()?.lit };
        let (Ok(reader), true) = (&mut self.reader, lit.len() >= FEWEST_TELLING_LEDS) else {
            return Ok(self.bench.wiring.power_cycle()?);
        };
        let look = self.bench.wiring.power_cycle_with(|| reader.look(self.bench.camera.as_mut()))?;
        if (look.map_err(RigFault::new)?.lit & lit).len() * 2 > lit.len() {
            return Err(stays_on("keeps its picture").into());
        }
        self.was_seen_off = true;
        Ok(())
    }

    fn look(&mut self) -> Result<Sight, RigFault> {
        let (reader, camera) = self.eye()?;
        match reader.look(camera) {
            Ok(look) => Ok(Sight { lit: look.lit, ..Sight::default() }),
            Err(ReadError::Changing { lit, changing }) => Ok(Sight { lit, changing }),
            Err(error) => Err(camera_fault(error)),
        }
    }

    fn measure(&mut self) -> Result<Light, RigFault> {
        let (reader, camera) = self.eye()?;
        let brightness = reader.measure(camera, LIGHT_RESOLUTION).map_err(camera_fault)?;
        Ok(Light { levels: brightness.levels, resolution: brightness.resolution })
    }

    fn elapsed(&self) -> Duration {
        self.opened.elapsed()
    }

    fn keeps_exact_gaps(&self) -> bool {
        false
    }

    fn faintest_light(&self) -> Option<f32> {
        self.reader.as_ref().ok()?.calibration().limit_of_view()
    }

    fn caveats(&self) -> Vec<String> {
        let of_camera = self.reader.as_ref().ok().and_then(|reader| reader.calibration().caveat());
        self.caveats.iter().cloned().chain(of_camera).collect()
    }

    fn flash(&mut self, serial: &str) -> Result<Option<String>, RigFault> {
        // Whatever was on the board, a flash that fails leaves nothing known.
        self.description.firmware = None;
        let output = self.bench.flash(&self.setup, serial)?;
        self.description.firmware = self.setup.image.as_ref().map(|image| image.identity.clone());
        Ok(output)
    }

    fn picture(&self) -> Option<Vec<u8>> {
        let frame = self.reader.as_ref().ok()?.last_frame()?;
        let mut jpeg = Vec::new();
        JpegEncoder::new_with_quality(&mut jpeg, PICTURE_QUALITY).encode_image(frame).ok()?;
        Some(jpeg)
    }

    fn outline(&self, led: Led) -> Vec<[f32; 2]> {
        self.reader.as_ref().map(|reader| reader.outline(led)).unwrap_or_default()
    }
}

fn camera_fault(error: ReadError) -> RigFault {
    RigFault::of_camera(&error, matches!(error, ReadError::Unsure { .. }))
}
