//! Reads random patterns through a seeded harsh camera, and counts the answers.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;
use segcheck_camera::{EmulatedCamera, FULL_DUTY, Multiplexed, Placement, Settings};
use segcheck_face::{Layout, Leds};
use segcheck_vision::reader::{ReadError, Reader};

const LOOKS_A_UNIT: usize = 20;
pub const DIMMEST_DUTY: f32 = 0.008;

/// A view that is refused and a rig fault leave all their LEDs unsure.
#[derive(Debug, Default)]
pub struct Tally {
    pub leds: usize,
    pub wrong: usize,
    pub unsure: usize,
    /// For each camera, the least share of the time for which an LED was lit. It is more than [`DIMMEST_DUTY`]
    /// where the calibration has a caveat that it cannot read that.
    pub dimmest_duties: Vec<f32>,
    /// A line for each look that was not right.
    pub misreadings: Vec<String>,
}

fn between_by_ratio(rng: &mut Pcg32, least: f32, most: f32) -> f32 {
    least * (most / least).powf(rng.random_range(-0.1f32..1.1).clamp(0.0, 1.0))
}

impl Tally {
    /// Calibrates one camera, and then puts a new unit carelessly in the jig for every twenty looks.
    pub fn try_camera(&mut self, seed: u64, looks: usize) {
        let rng = &mut Pcg32::seed_from_u64(!seed);
        let layout =
            if rng.random_ratio(3, 4) { Layout::CLOCK } else { Layout::plain(rng.random_range(1..=9)) };
        let all = layout.leds();
        let mut camera = EmulatedCamera::new(&Settings::harsh(seed), layout).unwrap();
        self.leds += looks * all.len();
        let mut reader = match camera.calibrate() {
            Ok(calibration) => Reader::new(calibration),
            Err(error) => {
                self.unsure += looks * all.len();
                return self.misreadings.push(format!("camera {seed}: {error}"));
            }
        };
        let faintest_duty = reader.calibration().faintest() * FULL_DUTY;
        let dimmest_duty = reader.calibration().caveat().map_or(DIMMEST_DUTY, |_| faintest_duty);
        self.dimmest_duties.push(dimmest_duty);
        for look in 0..looks {
            if look % LOOKS_A_UNIT == 0 {
                camera.place(Placement::harsh(rng.random()));
            }
            let density = rng.random_range(-0.05..1.05);
            let shown: Leds = all.iter().filter(|_| rng.random::<f32>() < density).collect();
            let duty = between_by_ratio(rng, dimmest_duty, FULL_DUTY);
            let refresh_hz = between_by_ratio(rng, 50.0, 1000.0);
            let even = Multiplexed::new(shown, duty, refresh_hz).starting_at(rng.random_range(0..20_000_000));
            let mut display =
                shown.iter().fold(even, |display, led| display.with_gain(led, rng.random_range(0.9..1.2)));
            let answer = reader.look(&mut camera.watch(&mut display));
            let (lit, unsure) = match answer {
                Ok(look) => (look.lit, look.unsure),
                Err(ReadError::Unsure { lit, unsure }) => (lit, unsure),
                // This blames the display, which is steady.
                Err(ReadError::Changing { lit, changing }) => (lit | (changing - shown), Leds::NONE),
                Err(_) => (Leds::NONE, all),
            };
            let wrong = (lit ^ shown) - unsure;
            self.wrong += wrong.len();
            self.unsure += unsure.len();
            if !(wrong | unsure).is_empty() {
                self.misreadings.push(format!(
                    "camera {seed}, look {look}, {} lit for {:.1}% at {refresh_hz:.0} Hz: {} falsely lit, {} missed; {}",
                    shown.len(),
                    100.0 * duty,
                    (wrong - shown).len(),
                    (wrong & shown).len(),
                    answer.map_or_else(|error| error.to_string(), |_| format!("{wrong:?}")),
                ));
            }
        }
    }
}
