use std::fs;

use segcheck_camera::{EmulatedCamera, FULL_DUTY, Multiplexed, Settings};
use segcheck_face::{Layout, Led, Leds};
use segcheck_vision::reader::{Calibration, LampTest, ReadError, Reader};
use serde_json::Value;

use crate::{Jig, LED, pattern, steady, webcam};

const SAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/released/0.1.0");

fn lamp(lit: Leds) -> Multiplexed {
    Multiplexed::new(lit, FULL_DUTY, 200.0)
}

/// Calibrates on a unit that shows `lit` when told to light everything, and `dark` when told to clear.
fn calibrated_on(settings: &Settings, mut lit: Multiplexed, dark: Leds) -> Result<Jig, ReadError> {
    let mut camera = EmulatedCamera::new(settings, Layout::CLOCK).unwrap();
    let lamp_test = LampTest::capture(&mut camera.watch(&mut lit))?;
    let calibration = lamp_test.calibrate(&mut camera.watch(&mut lamp(dark)), Layout::CLOCK)?;
    Ok(Jig { camera, reader: Reader::new(calibration) })
}

#[test]
fn a_dead_led_is_not_calibrated_away() {
    for (settings, dead) in [(Settings::default(), LED), (Settings::default(), Led::Colon), (webcam(), LED)] {
        let all = Layout::CLOCK.leds();
        let mut jig = calibrated_on(&settings, lamp(all.with(dead, false)), Leds::NONE).unwrap();
        assert!(jig.reader.calibration().suspects().contains(dead));
        for shown in [all, all.with(dead, false), dead.into()] {
            assert_eq!(jig.look(steady(shown)), Ok(shown), "{dead}");
        }
    }
}

#[test]
fn a_stuck_led_is_not_calibrated_away() {
    let mut jig = calibrated_on(&Settings::default(), lamp(Layout::CLOCK.leds()), LED.into()).unwrap();
    assert_eq!(jig.reader.calibration().suspects(), LED.into());
    assert_eq!(jig.look(lamp(LED.into())), Ok(LED.into()));
    assert_eq!(jig.look(lamp(Leds::NONE)), Ok(Leds::NONE));
}

#[test]
fn a_dim_led_is_not_calibrated_away() {
    let unit = lamp(Layout::CLOCK.leds()).with_gain(LED, 0.5);
    let mut jig = calibrated_on(&Settings::default(), unit.clone(), Leds::NONE).unwrap();
    let level = jig.measure(unit).unwrap().levels[LED.index()];
    assert!((0.45..0.55).contains(&level), "{level}");
}

#[test]
fn a_unit_that_ignores_the_lamp_test_is_refused() {
    let all = Layout::CLOCK.leds();
    for (lit, dark) in [(Leds::NONE, Leds::NONE), (all, all), (pattern(), Leds::NONE), (all, pattern())] {
        assert!(calibrated_on(&Settings::default(), lamp(lit), dark).is_err(), "{lit:?}, then {dark:?}");
    }
}

#[test]
fn a_hopeless_view_is_refused_with_its_reason() {
    let usual = Settings::default;
    for (settings, reason) in [
        (Settings { saturation_ms: 0.1, exposure_ms: [50.0, 100.0], ..usual() }, "saturated"),
        (Settings { blur_strokes: 1.5, ..usual() }, "focus"),
        (Settings { digit_px: 13.0, ..usual() }, "closer"),
        (Settings { room: 0.0, unlit: 0.0, ..usual() }, "light"),
    ] {
        let refusal =
            EmulatedCamera::new(&settings, Layout::CLOCK).unwrap().calibrate().unwrap_err().to_string();
        assert!(refusal.contains(reason), "{reason}: {refusal}");
    }
}

#[test]
fn a_view_too_poor_for_the_dimmest_level_has_a_caveat() {
    let caveat = |settings| Jig::new(&settings).reader.calibration().caveat();
    assert_eq!(caveat(Settings::default()), None);
    assert!(
        caveat(Settings { unlit: 0.3, room: 0.35, saturation_ms: 40.0, ..webcam() })
            .unwrap()
            .contains("for a dark one")
    );
}

#[test]
fn a_saved_calibration_loads_as_it_was() {
    let (jig, folder) = (Jig::new(&webcam()), tempfile::tempdir().unwrap());
    let path = folder.path().join("calibration.json");
    jig.reader.calibration().save(&path).unwrap();
    assert_eq!(&Calibration::load(&path).unwrap(), jig.reader.calibration());
}

fn sample_frame() -> image::RgbImage {
    image::open(format!("{SAMPLES}/frame.jpg")).unwrap().into_rgb8()
}

/// The JSON pointer of everything in `value`. Of a long list, only the first item is entered.
fn pointers(value: &Value, here: String) -> Vec<String> {
    let children: Vec<_> = match value {
        Value::Object(map) => map.iter().map(|(key, child)| (key.clone(), child)).collect(),
        Value::Array(items) => {
            let count = if items.len() > 4 { 1 } else { 4 };
            items.iter().take(count).enumerate().map(|(index, child)| (index.to_string(), child)).collect()
        }
        _ => Vec::new(),
    };
    let below = children.into_iter().flat_map(|(key, child)| pointers(child, format!("{here}/{key}")));
    below.chain([here.clone()]).collect()
}

#[test]
fn no_figure_in_a_calibration_file_causes_a_panic_and_absurd_ones_are_refused() {
    let text = fs::read_to_string(format!("{SAMPLES}/calibration.json")).unwrap();
    let (sample, frame): (Value, _) = (serde_json::from_str(&text).unwrap(), sample_frame());
    for pointer in pointers(&sample, String::new()) {
        for (spoilt, is_absurd) in
            [("0", false), ("-1", false), ("255", false), ("1e30", true), ("[]", false)]
        {
            let mut changed = sample.clone();
            *changed.pointer_mut(&pointer).unwrap() = spoilt.parse().unwrap();
            if let Ok(calibration) = serde_json::from_value::<Calibration>(changed) {
                // A projection's scale is free.
                assert!(!is_absurd || pointer.starts_with("/geometry/view"), "{pointer} may be {spoilt}");
                drop(Reader::new(calibration).read(&frame));
            }
        }
    }
}

#[test]
fn a_file_that_is_cut_short_or_newer_is_refused_by_name() {
    let text = fs::read_to_string(format!("{SAMPLES}/calibration.json")).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("jig.json");
    for (text, cause) in
        [(&text[..500], "EOF"), ("", "EOF"), (&text.replace("\"format\":1", "\"format\":2"), "format 2")]
    {
        fs::write(&path, text).unwrap();
        let error = Calibration::load(&path).unwrap_err().to_string();
        assert!(error.contains("jig.json") && error.contains(cause), "{error}");
    }
}
