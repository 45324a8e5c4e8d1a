//! The emulated camera's own pictures.

use std::sync::Arc;
use std::time::Duration;

use segcheck_camera::{EmulatedCamera, Multiplexed, Scene, Settings};
use segcheck_face::{Layout, Leds};
use segcheck_vision::reader::{Camera, Frame, LazyFrame, PixelRun};

use crate::{pattern, steady, webcam};

fn lazy_frames(
    settings: &Settings,
    mut scene: impl Scene,
    exposure_ms: u64,
    count: usize,
) -> Vec<Arc<dyn LazyFrame>> {
    let mut camera = EmulatedCamera::new(settings, Layout::CLOCK).unwrap();
    let mut camera = camera.watch(&mut scene);
    camera.set_exposure(Duration::from_millis(exposure_ms)).unwrap();
    (0..count).map(|_| camera.next_lazy_frame().unwrap()).collect()
}

fn frame(settings: &Settings, scene: impl Scene, exposure_ms: u64) -> Frame {
    lazy_frames(settings, scene, exposure_ms, 1)[0].frame().clone()
}

fn brightest(frame: &Frame) -> u8 {
    frame.iter().copied().max().unwrap()
}

#[test]
fn a_part_of_a_frame_has_the_pixels_of_the_whole() {
    let lazy = &lazy_frames(&Settings { jpeg_quality: None, ..webcam() }, steady(pattern()), 25, 3)[2];
    let runs: Vec<_> =
        (20..60).map(|row| PixelRun { channel: row % 3, row, columns: row..2 * row + 9 }).collect();
    let (part, whole) = (lazy.part(&runs), lazy.frame());
    for PixelRun { channel, row, columns } in runs {
        assert!(columns.map(|x| (x as u32, row as u32)).all(|at| part[at][channel] == whole[at][channel]));
    }
}

#[test]
fn frames_follow_from_the_seed() {
    let seeded = |seed| frame(&Settings { seed, ..Settings::default() }, steady(pattern()), 25);
    assert!(seeded(1) == seeded(1) && seeded(1) != seeded(2));
}

#[test]
fn noise_is_as_strong_as_it_is_set_and_new_in_each_frame() {
    let two = lazy_frames(
        &Settings { noise_grey: 8.0, unlit: 0.3, ..Settings::default() },
        steady(Leds::NONE),
        100,
        2,
    );
    let squares =
        two[0].frame().iter().zip(two[1].frame().iter()).map(|(a, b)| f64::from(a.abs_diff(*b)).powi(2));
    let noise = (squares.sum::<f64>() / two[0].frame().len() as f64 / 2.0).sqrt();
    assert!((noise - 8.0).abs() < 0.3, "{noise}");
}

#[test]
fn grey_levels_follow_the_light_through_the_gamma_curve() {
    let quiet =
        Settings { noise_grey: 0.0, gamma: 2.0, room: 0.25, saturation_ms: 100.0, ..Settings::default() };
    assert_eq!(
        [16, 64].map(|exposure_ms| frame(&quiet, steady(Leds::NONE), exposure_ms)[(3, 3)][0]),
        [51, 102]
    );
}

#[test]
fn stale_frames_come_before_the_new_one() {
    let late = lazy_frames(&Settings { stale_frames: 2, ..Settings::default() }, steady(pattern()), 25, 3);
    assert_eq!(
        late.iter().map(|lazy| brightest(lazy.frame()) > 50).collect::<Vec<_>>(),
        [false, false, true]
    );
}

#[test]
fn a_rolling_shutter_cuts_a_multiplexed_segment_into_bands() {
    let upright_bars = || Multiplexed::new(Leds::from_digits(&[0x36]), 0.25, 150.0);
    let lit_rows = |readout_ms| {
        let settings = Settings { readout_ms, saturation_ms: 4.0, room: 0.0, ..Settings::default() };
        frame(&settings, upright_bars(), 2)
            .rows()
            .filter(|row| row.clone().any(|pixel| pixel[0] > 150))
            .count()
    };
    let (global, rolling) = (lit_rows(0.0), lit_rows(30.0));
    assert!(rolling > global / 4 && rolling < global * 3 / 4, "{rolling} of {global}");
}

#[test]
fn mains_light_bands_the_picture_unless_the_exposure_holds_whole_periods() {
    let settings = Settings {
        mains_hz: Some(50.0),
        readout_ms: 30.0,
        noise_grey: 0.0,
        saturation_ms: 10.0,
        ..Settings::default()
    };
    let spread = |exposure_ms| {
        let frame = frame(&settings, steady(Leds::NONE), exposure_ms);
        let column = (4..frame.height() - 4).map(|y| frame[(4, y)][0]);
        column.clone().max().unwrap() - column.min().unwrap()
    };
    assert!(spread(5) > 8 && spread(20) <= 1, "{} and {}", spread(5), spread(20));
}
