//! Lit, dark or unsure.

/// What an LED was seen to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// Clearly lit.
    Lit,
    /// Clearly dark.
    Dark,
    /// Neither can be said.
    Unsure,
}

/// What one LED is expected to measure, in any one unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Levels {
    /// When it is dark.
    pub dark: f32,
    /// When it is lit.
    pub lit: f32,
    /// The standard deviation of a measurement.
    pub noise: f32,
}

/// Half the width of the unsure band, as a part of the way from dark to lit.
const GUARD: f32 = 0.1;
/// Half the width of the unsure band, in standard deviations of the noise.
const GUARD_SIGMAS: f32 = 3.0;

/// Decides an LED from its measured `level`.
///
/// It is unsure from 40% to 60% of the way from dark to lit, within three standard deviations of
/// halfway, and whenever lit is no brighter than dark.
pub fn decide(level: f32, Levels { dark, lit, noise }: Levels) -> State {
    let above_halfway = level - (dark + lit) / 2.0;
    let is_clear = lit > dark
        && [GUARD * (lit - dark), GUARD_SIGMAS * noise].iter().all(|&guard| above_halfway.abs() > guard);
    match (is_clear, above_halfway > 0.0) {
        (false, _) => State::Unsure,
        (true, true) => State::Lit,
        (true, false) => State::Dark,
    }
}

#[cfg(test)]
mod tests {
    use super::State::{Dark, Lit, Unsure};
    use super::*;

    const QUIET: Levels = Levels { dark: 20.0, lit: 120.0, noise: 0.0 };

    #[test]
    fn the_middle_fifth_is_unsure() {
        assert_eq!([59.0, 61.0, 79.0, 81.0].map(|level| decide(level, QUIET)), [Dark, Unsure, Unsure, Lit]);
    }

    #[test]
    fn noise_widens_the_unsure_band() {
        let noisy = Levels { noise: 10.0, ..QUIET };
        assert_eq!([39.0, 41.0, 99.0, 101.0].map(|level| decide(level, noisy)), [Dark, Unsure, Unsure, Lit]);
    }

    #[test]
    fn levels_that_make_no_sense_decide_nothing() {
        assert_eq!(decide(200.0, Levels { lit: 20.0, ..QUIET }), Unsure);
        assert_eq!(decide(200.0, Levels { noise: f32::NAN, ..QUIET }), Unsure);
        assert_eq!(decide(f32::NAN, QUIET), Unsure);
    }
}
