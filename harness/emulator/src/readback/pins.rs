//! Reads the LEDs from their on-times, by the camera's rules but with none of its noise.

use std::f64::consts::TAU;

use segcheck_face::{Led, Leds};
use segcheck_rig::{Light, Reading};

use crate::simulation::Simulation;

/// One whole refresh of any display that does not flicker to the eye.
const SHORT_WINDOW_NS: u64 = 20_000_000;
const LONG_WINDOW_NS: u64 = 50_000_000;
const LONG_WINDOWS: usize = 3;
const MEASURE_NS: u64 = 120_000_000;
/// What is left of the ripple of a 40 Hz refresh, under the taper of [`measure`].
const RESOLUTION: f32 = 0.02;
/// Below either of these, light is the ghost of a neighbouring digit.
const LEAST_DUTY: f32 = 0.0004;
const LEAST_SHARE_OF_BRIGHTEST: f32 = 0.07;

pub(super) fn look(display: &mut Simulation) -> Reading {
    let (first, second) = (lit_during(display, SHORT_WINDOW_NS), lit_during(display, SHORT_WINDOW_NS));
    if first == second {
        return Reading { lit: first, changing: Leds::NONE };
    }
    let windows: [Leds; LONG_WINDOWS] = std::array::from_fn(|_| lit_during(display, LONG_WINDOW_NS));
    let changing = windows.iter().fold(Leds::NONE, |changing, &lit| changing | (lit ^ windows[0]));
    Reading { lit: windows[0] - changing, changing }
}

/// Lets `ms` pass, and gives when the first window began that shows other LEDs than the one before it.
pub(crate) fn first_change_ms(display: &mut Simulation, ms: u32) -> Option<u32> {
    let window_ms = (SHORT_WINDOW_NS / 1_000_000) as u32;
    let seen: Vec<_> = (0..ms / window_ms).map(|_| lit_during(display, SHORT_WINDOW_NS)).collect();
    display.pulses(u64::from(ms % window_ms) * 1_000_000, |_| {});
    seen.windows(2).position(|pair| pair[0] != pair[1]).map(|index| (index as u32 + 1) * window_ms)
}

/// Weighs time with a Hann window, so that it does not matter where in a refresh the measurement ends.
pub(super) fn measure(display: &mut Simulation) -> Light {
    let levels = mean_light(display, MEASURE_NS, |part| part - (TAU * part).sin() / TAU);
    Light { levels, resolution: RESOLUTION }
}

fn lit_during(display: &mut Simulation, duration_ns: u64) -> Leds {
    lit(display.matrix().fitted(), &mean_light(display, duration_ns, |part| part))
}

/// The LEDs of `fitted` that count as lit, given the share of the time that each was on.
pub(super) fn lit(fitted: Leds, levels: &[f32; Led::COUNT]) -> Leds {
    let least = LEAST_DUTY.max(levels.iter().copied().fold(0.0, f32::max) * LEAST_SHARE_OF_BRIGHTEST);
    fitted.iter().filter(|led| levels[led.index()] >= least).collect()
}

/// `weight_until` gives the weight of the first part of the time, and rises from 0 to 1.
fn mean_light(
    display: &mut Simulation,
    duration_ns: u64,
    weight_until: impl Fn(f64) -> f64,
) -> [f32; Led::COUNT] {
    let until = |ns: u64| weight_until(ns as f64 / duration_ns as f64);
    let mut duty = [0.0; Led::COUNT];
    display.pulses(duration_ns, |pulse| {
        let weight = until(pulse.to_ns) - until(pulse.from_ns);
        pulse.leds.iter().for_each(|led| duty[led.index()] += weight);
    });
    std::array::from_fn(|index| duty[index] as f32 * display.matrix().gains[index])
}
