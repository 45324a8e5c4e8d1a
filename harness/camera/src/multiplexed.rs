//! A display that needs no firmware.

use segcheck_face::{Led, Leds};

use crate::{OnTimes, Scene};

/// The turns in one refresh. Digits beyond the fourth share them, as on a display with two drivers.
const TURNS: u64 = 4;

/// A display that lights its digits in turn at a steady rate: the lamp test, and a scene for tests.
#[derive(Clone, Debug)]
pub struct Multiplexed {
    turns: [Leds; TURNS as usize],
    turn_ns: u64,
    on_ns: u64,
    now_ns: u64,
    gains: Vec<(Led, f32)>,
}

impl Multiplexed {
    /// Shows `lit`, each LED for `duty` of the time, which is at most a quarter.
    pub fn new(lit: Leds, duty: f32, refresh_hz: f32) -> Self {
        let turn_of = |led| match led {
            Led::Digit(position, _) => u64::from(position) % TURNS,
            Led::Colon => 1,
            Led::Apostrophe => 2,
        };
        let turns =
            std::array::from_fn(|turn| lit.iter().filter(|&led| turn_of(led) == turn as u64).collect());
        let turn_ns = ((1e9 / refresh_hz) as u64 / TURNS).max(1);
        let on_ns = (((turn_ns * TURNS) as f32 * duty) as u64).min(turn_ns);
        Self { turns, turn_ns, on_ns, now_ns: 0, gains: Vec::new() }
    }

    /// The same display with `led` giving `gain` times the usual light.
    #[must_use]
    pub fn with_gain(mut self, led: Led, gain: f32) -> Self {
        self.gains.push((led, gain));
        self
    }

    /// The same display, `time_ns` into its refresh.
    #[must_use]
    pub fn starting_at(self, time_ns: u64) -> Self {
        Self { now_ns: time_ns, ..self }
    }
}

impl Scene for Multiplexed {
    fn shine(&mut self, duration_ns: u64, light: &mut OnTimes) {
        let (start_ns, end_ns) = (self.now_ns, self.now_ns + duration_ns);
        let within = |time_ns: u64| time_ns.clamp(start_ns, end_ns) - start_ns;
        for turn in start_ns / self.turn_ns..=end_ns / self.turn_ns {
            let from_ns = turn * self.turn_ns;
            light.add(self.turns[(turn % TURNS) as usize], within(from_ns), within(from_ns + self.on_ns));
        }
        self.gains.iter().for_each(|&(led, gain)| light.set_gain(led, gain));
        self.now_ns = end_ns;
    }
}
