//! How good units differ from each other.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;
use segcheck_camera::Placement;
use segcheck_face::Led;

// The most that each may be off, either way. They are estimates, not measured on a batch.
const UNIT_LIGHT: f32 = 0.15;
const LED_LIGHT: f32 = 0.08;
const SHIFT_STROKES: f32 = 0.3;
const TURN_DEGREES: f32 = 0.4;
const CLOCK_PERCENT: f64 = 1.0;

/// What sets one unit apart.
pub(crate) struct Variation {
    /// The light of each LED against a perfect one's.
    pub gains: [f32; Led::COUNT],
    /// Where it lies in the jig, unless it is exactly where the camera was calibrated.
    pub placement: Option<Placement>,
    pub clock_error_percent: f64,
}

impl Variation {
    pub const NONE: Self = Self { gains: [1.0; Led::COUNT], placement: None, clock_error_percent: 0.0 };

    pub fn seeded(seed: u64) -> Self {
        let mut random = Pcg32::seed_from_u64(seed);
        let mut within = |most: f32| random.random_range(-most..=most);
        let unit = 1.0 + within(UNIT_LIGHT);
        Self {
            gains: std::array::from_fn(|_| unit * (1.0 + within(LED_LIGHT))),
            placement: Some(Placement {
                right_strokes: within(SHIFT_STROKES),
                down_strokes: within(SHIFT_STROKES),
                turn_degrees: within(TURN_DEGREES),
            }),
            clock_error_percent: CLOCK_PERCENT * f64::from(within(1.0)),
        }
    }
}
