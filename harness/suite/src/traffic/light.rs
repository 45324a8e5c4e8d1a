//! Holds measurements of light to each other. No document says how much light a level gives.

use std::collections::BTreeMap;

use segcheck_driver::Mismatch;
use segcheck_face::Leds;
use segcheck_spec::{Spec, common};

use super::deviation::Deviation;

/// Light below this share of another's is dimmer. The suite's share is nearer to 1, since it can measure again.
const CLEARLY_DIMMER: f32 = 0.85;

/// A rig that resolves no finer than this cannot compare levels.
pub(super) const COARSEST_RESOLUTION: f32 = 0.1;

/// The mean light of a pattern at a known brightness level.
pub(super) struct Sample {
    pub pattern: Leds,
    pub level: u8,
    pub light: f32,
    /// Where it was taken. One that was taken before the deadline has none, and serves only to compare with.
    pub place: Option<Deviation>,
}

/// Each sample that differs from the usual light of its level, or is out of order with another level's.
pub(super) fn deviations(spec: &Spec, samples: &[Sample]) -> Vec<Deviation> {
    let mut lights = BTreeMap::<_, BTreeMap<u8, Vec<f32>>>::new();
    let key = |pattern: Leds| pattern.iter().map(|led| led.index()).collect::<Vec<_>>();
    for sample in samples {
        lights.entry(key(sample.pattern)).or_default().entry(sample.level).or_default().push(sample.light);
    }
    lights.values_mut().flat_map(BTreeMap::values_mut).for_each(|lights| lights.sort_by(f32::total_cmp));
    let brightest = spec.brightness_levels.len().saturating_sub(1);
    let judge = |sample: &Sample| {
        let place = sample.place.as_ref()?;
        let usual =
            lights[&key(sample.pattern)].iter().map(|(&level, lights)| (level, lights[lights.len() / 2]));
        let measured = sample.light;
        let differing =
            usual.clone().find(|&(level, usual)| level == sample.level && differs(measured, usual));
        let out_of_order =
            usual.clone().find(|&(level, usual)| level < sample.level && is_dimmer(measured, usual));
        let is_flat = |&(level, usual): &(u8, f32)| {
            level == 0
                && usize::from(sample.level) == brightest
                && brightest > 0
                && measured * CLEARLY_DIMMER.sqrt() <= usual
        };
        let ((_, expected), clause) = (differing.map(|other| (other, None)))
            .or(out_of_order.map(|other| (other, spec.own(common::BRIGHTNESS_ORDER))))
            .or(usual.clone().find(is_flat).map(|other| (other, spec.own(common::BRIGHTNESS_RANGE))))?;
        Some(Deviation { mismatch: Mismatch::Light { expected, measured }, clause, ..place.clone() })
    };
    samples.iter().filter_map(judge).collect()
}

pub(super) fn differs(light: f32, other: f32) -> bool {
    is_dimmer(light, other) || is_dimmer(other, light)
}

fn is_dimmer(light: f32, other: f32) -> bool {
    light < other * CLEARLY_DIMMER
}
