//! What the camera and the reader cost, and a calibrated read beside ssocr on the same frame:
//! `cargo bench -p segcheck-camera --bench speed`.

use std::error::Error;
use std::hint::black_box;
use std::process::Command;
use std::time::Instant;

use segcheck_camera::{EmulatedCamera, Multiplexed, Settings};
use segcheck_face::{Layout, Leds};
use segcheck_vision::reader::Reader;

type Fallible<T> = Result<T, Box<dyn Error>>;

fn main() -> Fallible<()> {
    let shown = Leds::from_digits(&[0x06, 0x5b, 0x4f, 0x66]);
    let display = || Multiplexed::new(shown, 0.2, 200.0);
    let calibrated = |settings: &Settings| -> Fallible<_> {
        let camera = EmulatedCamera::new(settings, Layout::CLOCK)?;
        Ok((Reader::new(camera.calibrate()?), camera))
    };
    for (name, settings, calls) in [("default", Settings::default(), 500), ("harsh", Settings::harsh(6), 20)]
    {
        time(&format!("{name}: calibrate"), 5, || calibrated(&settings))?;
        let (mut reader, mut camera) = calibrated(&settings)?;
        reader.look(&mut camera.watch(&mut display()))?;
        time(&format!("{name}: clone, look"), calls, || {
            Ok(reader.clone().look(&mut camera.clone().watch(&mut display()))?)
        })?;
        time(&format!("{name}: clone, measure"), calls, || {
            Ok(reader.clone().measure(&mut camera.clone().watch(&mut display()), 0.05)?)
        })?;
    }

    let (mut reader, mut camera) = calibrated(&Settings {
        frame_px: Some([640, 480]),
        digit_px: 110.0,
        room: 0.03,
        saturation_ms: 30.0,
        ..Settings::default()
    })?;
    reader.look(&mut camera.watch(&mut display()))?;
    let frame = reader.last_frame().ok_or("a look leaves a frame")?.clone();
    assert_eq!(reader.read(&frame)?.lit, shown);
    let ours_us = time("640x480: calibrated read", 200, || Ok(reader.read(&frame)?))?;

    // PPM costs ssocr next to nothing to decode, and its start-up is taken off.
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("frame.ppm");
    std::fs::write(&path, [b"P6 640 480 255\n", frame.as_raw().as_slice()].concat())?;
    let ssocr = |arguments: &[&str]| -> Fallible<_> {
        let output = Command::new("ssocr")
            .args(arguments)
            .arg(&path)
            .output()
            .map_err(|error| format!("ssocr: {error}"))?;
        Ok(String::from_utf8(output.stdout)?)
    };
    let arguments = ["--number-digits=4", "--foreground=white", "--luminance=red"];
    let start_us = time("ssocr: start only", 20, || ssocr(&["--version"]))?;
    let whole_us = time("640x480: ssocr", 20, || ssocr(&arguments))?;
    println!(
        "ssocr reads {:?}, and takes {:.0} times as long",
        ssocr(&arguments)?.trim(),
        (whole_us - start_us) / ours_us
    );
    Ok(())
}

/// Prints and returns the microseconds of the quickest call, which other work on the machine disturbs least.
fn time<T>(name: &str, calls: u32, mut call: impl FnMut() -> Fallible<T>) -> Fallible<f64> {
    let mut quickest_us = f64::MAX;
    for _ in 0..calls {
        let start = Instant::now();
        black_box(call()?);
        quickest_us = quickest_us.min(start.elapsed().as_secs_f64() * 1e6);
    }
    println!("{name:28}{quickest_us:10.1} us");
    Ok(quickest_us)
}
