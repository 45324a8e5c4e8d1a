//! Bad cameras in bad light, drawn from a seed.

use std::f32::consts::TAU;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;

use crate::{Placement, Settings};

/// The exposure to which "past saturation" refers: the shortest that holds a whole refresh.
const REFERENCE_EXPOSURE_MS: f32 = 25.0;

/// A value from `mild` to `worst`. One draw in six is the worst itself, so that the ends are tried.
fn draw(rng: &mut Pcg32, mild: f32, worst: f32) -> f32 {
    mild + (worst - mild) * (rng.random::<f32>() * 1.2).min(1.0)
}

fn either_way(rng: &mut Pcg32, most: f32) -> f32 {
    draw(rng, 0.0, most) * if rng.random() { 1.0 } else { -1.0 }
}

impl Settings {
    /// A bad camera in a bad light. Every condition is drawn from `seed`, up to the worst that the
    /// reader is meant to survive.
    pub fn harsh(seed: u64) -> Self {
        let rng = &mut Pcg32::seed_from_u64(seed);
        let overdrive = 2f32.powf(draw(rng, -1.0, 2.0));
        // Shares of a lit segment as it is pictured, which is at most white.
        let pictured = 1.0 / overdrive.max(1.0);
        let unlit = draw(rng, 0.01, 0.3) * pictured;
        let mut colour = [1.0, draw(rng, 0.12, 0.06), draw(rng, 0.12, 0.06)];
        colour.rotate_right(rng.random_range(0..3));
        let longest_ms = if rng.random_ratio(1, 10) { draw(rng, 25.0, 8.0) } else { draw(rng, 25.0, 100.0) };
        Self {
            digit_px: draw(rng, 48.0, 30.0),
            frame_px: None,
            perspective: either_way(rng, 0.1),
            blur_strokes: draw(rng, 0.1, 0.5),
            glow: draw(rng, 0.05, 0.3),
            colour,
            exposure_ms: [8.0, longest_ms],
            saturation_ms: REFERENCE_EXPOSURE_MS / overdrive,
            frame_interval_ms: 1000.0 / 30.0,
            readout_ms: draw(rng, 5.0, 30.0),
            stale_frames: rng.random_range(0..=3),
            gamma: rng.random_range(1.8..2.6),
            noise_grey: draw(rng, 1.0, 8.0),
            jpeg_quality: Some(draw(rng, 95.0, 50.0) as u8),
            room: (draw(rng, 0.4, 0.1) * pictured).max(unlit),
            unlit,
            glare: draw(rng, 0.0, 0.15) * pictured,
            mains_hz: Some(if rng.random() { 50.0 } else { 60.0 }),
            placement: Placement::harsh(rng.random()),
            seed,
        }
    }
}

impl Placement {
    /// A unit put in carelessly: up to two strokes off in any direction, and turned by up to 3 degrees.
    pub fn harsh(seed: u64) -> Self {
        let rng = &mut Pcg32::seed_from_u64(seed);
        let (distance, (down, right)) = (draw(rng, 0.0, 2.0), (rng.random::<f32>() * TAU).sin_cos());
        Self {
            right_strokes: distance * right,
            down_strokes: distance * down,
            turn_degrees: either_way(rng, 3.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn harsh_settings_are_valid_and_reach_the_worst_of_each_condition() {
        let all: Vec<_> = (0..300).map(Settings::harsh).collect();
        assert!(all.iter().all(|settings| settings.validate().is_ok()));
        let reaches = |worst: f32, of: fn(&Settings) -> f32| all.iter().any(|s| (of(s) - worst).abs() < 1e-3);
        assert!(reaches(8.0, |s| s.exposure_ms[1]) && reaches(100.0, |s| s.exposure_ms[1]));
        assert!(reaches(30.0, |s| s.readout_ms) && reaches(4.0, |s| 25.0 / s.saturation_ms));
        assert!(reaches(0.5, |s| s.blur_strokes) && reaches(8.0, |s| s.noise_grey));
        assert!(reaches(50.0, |s| s.jpeg_quality.map_or(100.0, f32::from)));
        assert!(reaches(0.3, |s| s.unlit) && reaches(30.0, |s| s.digit_px));
        assert!(reaches(2.0, |s| s.placement.right_strokes.hypot(s.placement.down_strokes)));
        assert!(reaches(3.0, |s| s.placement.turn_degrees));
    }
}
