//! Makes and saves a bench's calibration.

use std::fs;
use std::path::Path;

use segcheck_driver::Driver;
use segcheck_face::Leds;
use segcheck_rig::RigFault;
use segcheck_spec::Bus;
use segcheck_vision::reader::{Calibration, Frame, LampTest, ReadError};

use super::Bench;
use super::rig::{LinuxRig, drive};
use crate::calibrated::save_picture;
use crate::{Calibrated, Config};

pub(crate) fn calibrate(config: &Config, file: &Path) -> Result<Calibrated, RigFault> {
    let folder = file.parent().unwrap_or(Path::new("."));
    fs::create_dir_all(folder).map_err(|error| RigFault::new(format!("{}: {error}", folder.display())))?;
    let (mut bench, _) = Bench::ready(config)?;
    bench.flash(config, "")?;
    let mut driver = drive(config, bench)?;
    let mut refusals: Vec<String> = Vec::new();
    // UART goes last: at the wrong rate its bytes could be any command.
    for bus in config.buses().into_iter().rev() {
        match attempt(&mut driver, bus)? {
            Ok((calibration, lit)) => return Calibrated::save(calibration, &lit, file),
            Err(ReadError::Camera(error)) => return Err(RigFault::new(error)),
            Err(refusal) => refusals.push(format!("\n  lit over {bus}: {refusal}")),
        }
    }
    let seen = file.with_extension("refused.png");
    driver.show_unseen(driver.factory_link(config.buses()[0]), config.board.layout.leds())?;
    let camera = driver.rig.bench.camera.as_mut();
    save_picture(
        &seen,
        &camera.discard_pending().and_then(|()| camera.next_frame()).map_err(RigFault::new)?,
    )?;
    Err(RigFault::new(format!(
        "this view cannot be calibrated:{}\nWhat the camera sees is in {}. If the display is dark there, run \
         `segcheck doctor`, and try a known good unit.",
        refusals.concat(),
        seen.display()
    )))
}

/// Calibrates with the display lit over `bus`. Gives a frame of it too.
fn attempt(
    driver: &mut Driver<Box<LinuxRig>>,
    bus: Bus,
) -> Result<Result<(Calibration, Frame), ReadError>, RigFault> {
    let (layout, link) = (driver.known().spec().layout, driver.factory_link(bus));
    driver.brighten_unseen(link)?;
    driver.show_unseen(link, layout.leds())?;
    let lamp_test = LampTest::capture(driver.rig.bench.camera.as_mut());
    driver.show_unseen(link, Leds::NONE)?;
    Ok(lamp_test.and_then(|lit| {
        Ok((lit.calibrate(driver.rig.bench.camera.as_mut(), layout)?, lit.picture().clone()))
    }))
}
