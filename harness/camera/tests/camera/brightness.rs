use segcheck_camera::{FULL_DUTY, Multiplexed, Settings};
use segcheck_face::{Layout, Led, Leds, Segment};

use crate::{Jig, LED, Timed, pattern, steady, webcam};

fn mean_level(jig: &mut Jig, duty: f32, refresh_hz: f32) -> f32 {
    let levels = jig.measure(Multiplexed::new(pattern(), duty, refresh_hz)).unwrap().levels;
    levels.iter().sum::<f32>() / pattern().len() as f32
}

#[test]
fn the_default_camera_measures_the_time_that_leds_are_on() {
    let mut jig = Jig::new(&Settings::default());
    for (duty, refresh_hz) in [(0.008, 52.0), (0.05, 208.0), (0.2, 57.0), (0.25, 1000.0)] {
        let measured = mean_level(&mut jig, duty, refresh_hz) * FULL_DUTY;
        assert!((measured / duty - 1.0).abs() < 0.05, "{measured} for {duty}");
    }
}

#[test]
fn levels_a_fifth_apart_keep_their_order_through_a_webcam_from_the_dimmest_to_burnt_out() {
    let mut jig = Jig::new(&webcam());
    let duties = [0.008, 0.01, 0.04, 0.05, 0.2, 0.25];
    let levels = duties.map(|duty| mean_level(&mut jig, duty, 130.0));
    assert!(levels.is_sorted_by(|low, high| *low < 0.9 * high), "{levels:?}");
}

#[test]
fn a_half_bright_led_stands_out_from_good_ones_through_a_webcam() {
    let (mut jig, all) = (Jig::new(&webcam()), Layout::CLOCK.leds());
    for dim in [LED, Led::Colon, Led::Digit(0, Segment::Point)] {
        let levels = jig.measure(steady(all).with_gain(dim, 0.5)).unwrap().levels;
        for led in all.iter() {
            let share = levels[led.index()] / 0.8;
            assert!(if led == dim { 0.35..0.62 } else { 0.78..1.25 }.contains(&share), "{led}: {share}");
        }
    }
}

#[test]
fn a_digit_that_is_always_on_is_measured_at_a_shorter_exposure() {
    let digit = Leds::NONE.with_digit(1, 0x7f);
    let level = Jig::new(&Settings::default()).measure(Timed(0, |_| digit)).unwrap().levels[LED.index()];
    assert!((level * FULL_DUTY - 1.0).abs() < 0.1, "{level}");
}

#[test]
fn short_exposures_with_gaps_admit_a_coarse_resolution_for_a_slow_refresh() {
    let short = Settings {
        exposure_ms: [8.0, 8.0],
        frame_interval_ms: 33.3,
        saturation_ms: 60.0,
        ..Settings::default()
    };
    let mut jig = Jig::new(&short);
    let [slow, fast] =
        [60.0, 1000.0].map(|hz| jig.measure(Multiplexed::new(pattern(), 0.2, hz)).unwrap().resolution);
    assert!(slow > 0.15 && fast < 0.06, "{slow} and {fast}");
}
