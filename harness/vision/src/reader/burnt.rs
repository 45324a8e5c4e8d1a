//! Measures LEDs whose cores are burnt out.
//!
//! Once the LEDs' own channel is saturated, more light shows only in the other two, as the core turns
//! white. Compression leaks one channel into another, but keeps their weighted sum, the *luma*. So the
//! light is found by asking how much of it, in the LEDs' colour, would give the luma that is seen.

use serde::{Deserialize, Serialize};

use super::aim::Aim;
use super::region::Region;
use super::tone::ToneCurve;

/// The weights of red, green and blue in the luma of JPEG and of video.
const LUMA_SHARES: [f32; 3] = [0.299, 0.587, 0.114];
/// A core with more luma than this is too white to measure.
pub(super) const WHITEST_LUMA: f32 = 240.0;
/// The lights at which a [`Curve`] is worked out: this many, each this much more than the last.
const KNOTS: usize = 40;
const KNOT_RATIO: f32 = 1.26;
const FIRST_KNOT: f32 = 0.004;
/// Past saturation two knots may have one luma. They are taken to differ by this, and a luma to lie within two such steps.
const LEAST_LUMA_STEP: f32 = 1e-3;

pub(super) fn luma(greys: [f32; 3]) -> f32 {
    LUMA_SHARES[0] * greys[0] + LUMA_SHARES[1] * greys[1] + LUMA_SHARES[2] * greys[2]
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Burnt {
    /// The LEDs' light in each channel, with 1 for the strongest.
    pub colour: [f32; 3],
    /// The room's light in a millisecond, in each LED's core and surround.
    pub room: Vec<[f32; 2]>,
    /// The contrast that each LED gives in a millisecond at full brightness.
    pub full: Vec<f32>,
}

impl Burnt {
    /// Each LED's contrast in the strong channel, had that not saturated, given the luma of each pixel.
    pub fn contrasts(&self, aim: &Aim, luma: impl Fn(usize) -> f32, room_ms: f32) -> Vec<f32> {
        let contrast = |(region, room): (&Region, &[f32; 2])| {
            let [core, surround] = room.map(|room| Curve::new(self.colour, room * room_ms, &aim.tone));
            region.sample_of(|at| core.light(luma(at))).core
                - region.sample_of(|at| surround.light(luma(at))).surround
        };
        aim.regions.iter().zip(&self.room).map(contrast).collect()
    }
}

/// Pairs of a luma and the LEDs' light that gives it on top of the room's, both rising.
struct Curve([(f32, f32); KNOTS]);

impl Curve {
    /// It starts below the room's own luma, so that noise averages out.
    fn new(colour: [f32; 3], room: f32, tone: &ToneCurve) -> Self {
        Self(std::array::from_fn(|knot| {
            let light = FIRST_KNOT * (KNOT_RATIO.powi(knot as i32) - 1.0) - room;
            (luma(colour.map(|share| tone.grey(share * light + room))), light)
        }))
    }

    fn light(&self, luma: f32) -> f32 {
        let above = self.0.partition_point(|knot| knot.0 < luma.min(WHITEST_LUMA)).clamp(1, KNOTS - 1);
        let (low, high) = (self.0[above - 1], self.0[above]);
        low.1 + (high.1 - low.1) * ((luma - low.0) / (high.0 - low.0).max(LEAST_LUMA_STEP)).clamp(-2.0, 2.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn light_far_past_saturation_is_recovered_from_the_luma() {
        let (tone, room, colour) = (ToneCurve::new(2.2), 0.1, [1.0, 0.1, 0.05]);
        let curve = Curve::new(colour, room, &tone);
        for light in [0.05, 0.5, 2.0, 4.0] {
            let seen = luma(colour.map(|share| tone.grey(share * light + room)));
            assert!((curve.light(seen) / light - 1.0).abs() < 0.03, "{light}");
        }
    }
}
