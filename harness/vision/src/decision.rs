//! Lit, dark or unsure: the rule for a photograph and for a calibrated camera alike.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Decision {
    Lit,
    Dark,
    Unsure,
}

/// What one LED measures when dark and when lit, and the standard deviation of a measurement, on any one scale.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Levels {
    pub dark: f32,
    pub lit: f32,
    pub noise: f32,
}

/// Half the width of the unsure band: as a share of the way from dark to lit, and in standard deviations.
const GUARD: f32 = 0.1;
const GUARD_SIGMAS: f32 = 3.0;
/// The middle and the edges of that band, where dark is 0 and lit is 1.
pub(crate) const HALFWAY: f32 = 0.5;
pub(crate) const SURELY_DARK: f32 = HALFWAY - GUARD;
pub(crate) const SURELY_LIT: f32 = HALFWAY + GUARD;

/// An LED is unsure if its `level` lies in that band, and whenever lit is no brighter than dark.
pub(crate) fn decide(level: f32, Levels { dark, lit, noise }: Levels) -> Decision {
    let above_halfway = level - (dark + lit) / 2.0;
    let is_clear = lit > dark
        && [GUARD * (lit - dark), GUARD_SIGMAS * noise].iter().all(|&guard| above_halfway.abs() > guard);
    match (is_clear, above_halfway > 0.0) {
        (false, _) => Decision::Unsure,
        (true, true) => Decision::Lit,
        (true, false) => Decision::Dark,
    }
}

#[cfg(test)]
mod tests {
    use super::Decision::{Dark, Lit, Unsure};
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
