//! Makes, saves and loads a bench's calibration.

use std::fs;
use std::path::Path;

use segcheck_face::Leds;
use segcheck_rig::RigFault;
use segcheck_spec::Bus;
use segcheck_vision::reader::{Calibration, Camera, Frame, LampTest, ReadError};

use super::Bench;
use super::stage::Stage;
use crate::calibrated::save_picture;
use crate::checklist::Problem;
use crate::{Calibrated, Config};

pub(super) fn load(config: &Config) -> Result<Calibration, Problem> {
    let path = config.calibration_path();
    let fix = "run `segcheck calibrate` with this rig and board";
    if !path.exists() {
        return Err(Problem::new(
            format!("the camera is not calibrated: {} is missing", path.display()),
            fix,
        ));
    }
    let calibration = Calibration::load(&path).map_err(|error| Problem::new(error, fix))?;
    if calibration.layout() != config.board.layout {
        return Err(Problem::new(format!("{} is for a display with other LEDs", path.display()), fix));
    }
    Ok(calibration)
}

pub(crate) fn calibrate(config: &Config, file: &Path) -> Result<Calibrated, RigFault> {
    let folder = file.parent().unwrap_or(Path::new("."));
    fs::create_dir_all(folder).map_err(|error| RigFault::new(format!("{}: {error}", folder.display())))?;
    let (mut bench, _) = Bench::ready(config)?;
    bench.flash(config, "")?;
    let mut stage = Stage::set(config, &mut bench.wiring)?;
    let mut refusals: Vec<String> = Vec::new();
    // UART goes last: at the wrong rate its bytes could be any command.
    for bus in config.buses().into_iter().rev() {
        match attempt(config, &mut stage, bus, bench.camera.as_mut())? {
            Ok((calibration, lit)) => return Calibrated::save(calibration, &lit, file),
            Err(ReadError::Camera(error)) => return Err(RigFault::new(error)),
            Err(refusal) => refusals.push(format!("\n  lit over {bus}: {refusal}")),
        }
    }
    let seen = file.with_extension("refused.png");
    stage.show(config.buses()[0], config.board.layout.leds())?;
    let camera = bench.camera.as_mut();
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
    config: &Config,
    stage: &mut Stage,
    bus: Bus,
    camera: &mut dyn Camera,
) -> Result<Result<(Calibration, Frame), ReadError>, Problem> {
    let layout = config.board.layout;
    stage.brighten(bus)?;
    stage.show(bus, layout.leds())?;
    let lamp_test = LampTest::capture(camera);
    stage.show(bus, Leds::NONE)?;
    Ok(lamp_test.and_then(|lit| Ok((lit.calibrate(camera, layout)?, lit.picture().clone()))))
}
