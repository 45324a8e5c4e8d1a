use std::time::Duration;

use rstest::rstest;
use segcheck_emulator::Readback;
use segcheck_face::{Led, Segment};
use segcheck_rig::Probe;
use segcheck_rig::Rig;

use crate::Bench;

const LED: Led = Led::Digit(0, Segment::B);

fn light_after(bench: &mut Bench, steps: &str) -> f32 {
    bench.play(&format!("76 08 08 08 08 {steps} wait=100"));
    bench.rig.measure().unwrap().levels[LED.index()]
}

fn under_camera(unit_seed: Option<u64>) -> Bench {
    Bench::with("s7s", |config, _| {
        (config.settings.readback, config.unit_seed) = (Readback::Camera, unit_seed)
    })
}

#[rstest]
#[case("7a 00", 0.01)]
#[case("7a ff", 0.19)]
fn the_pins_give_the_share_of_the_time_that_an_led_is_on(#[case] steps: &str, #[case] duty: f32) {
    let measured = light_after(&mut Bench::s7s(), steps);
    assert!((measured - duty).abs() < 0.006, "{measured}");
}

#[test]
fn the_camera_and_the_pins_agree_on_how_much_dimmer_a_level_is() {
    let ratio = |mut bench: Bench| light_after(&mut bench, "7a 40") / light_after(&mut bench, "7a ff");
    let (camera, pins) = (ratio(under_camera(None)), ratio(Bench::s7s()));
    assert!((camera / pins - 1.0).abs() < 0.05, "{camera} against {pins}");
}

#[test]
fn the_refresh_rate_is_the_firmwares() {
    let mut bench = Bench::s7s();
    let mut refresh_after = |steps| {
        bench.play(steps);
        bench.rig.refresh_hz(Duration::from_millis(100)).unwrap().map(f64::round)
    };
    assert_eq!(refresh_after("76"), None);
    assert_eq!(refresh_after("01 02"), Some(208.0));
}

#[test]
fn a_look_through_the_camera_leaves_a_picture_with_each_led_in_it() {
    let mut bench = under_camera(None);
    bench.play("76 08 look");
    let frame = bench.rig.frame().unwrap();
    let picture = image::load_from_memory(&frame.jpeg).unwrap().to_rgb8();
    let red_at = |led| {
        let outline = frame.outline(led).unwrap();
        let mean = |axis: usize| outline.iter().map(|point| point[axis]).sum::<f32>() / outline.len() as f32;
        picture.get_pixel(mean(0).round() as u32, mean(1).round() as u32)[0]
    };
    assert!(red_at(LED) / 2 > red_at(Led::Digit(3, Segment::B)));
}

#[test]
fn seeded_units_differ_in_light_and_are_all_read_right() {
    let light = |seed| {
        let mut bench = under_camera(Some(seed));
        assert_eq!(bench.text_after("76 01 02 03 04 77 12"), "12.:34");
        light_after(&mut bench, "")
    };
    let lights = [1, 2, 3, 4].map(light);
    assert_eq!(light(1), lights[0]);
    assert!(lights.iter().any(|light| (light / lights[0] - 1.0).abs() > 0.05), "{lights:?}");
}

#[test]
fn a_covered_camera_is_a_rig_fault() {
    let mut rig = under_camera(None).rig;
    rig.cover_camera(true);
    assert!(rig.look().unwrap_err().to_string().contains("covered"));
}

#[test]
fn a_unit_that_is_held_off_is_dark_and_deaf() {
    let mut bench = Bench::s7s();
    bench.play("76 01");
    bench.rig.hold_off(true);
    assert_eq!(bench.text_after("02"), "____");
    assert!(bench.rig.i2c_is_idle());
    bench.rig.hold_off(false);
    assert_eq!(bench.text_after("wait=100 03"), "3___");
}
