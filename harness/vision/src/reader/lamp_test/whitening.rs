//! Learns how a burnt-out core turns white, so that it can still be measured.

use super::response::LitAndDark;
use crate::reader::aim::Aim;
use crate::reader::burnt::{Burnt, luma};
use crate::stats::quantile;

/// Compression smears the colour, so the one that was seen is only a start: the right one is a power of it in
/// this range, with some light in every channel.
const POWERS: [f32; 2] = [0.5, 1.5];
const LEAST_SHARE: f32 = 0.01;

/// What is needed to measure at the first of `pairs`, or nothing if the lamp test gives no light by that account.
pub(super) fn learn(pairs: &[LitAndDark], colour: [f32; 3], aim: &Aim) -> Option<Burnt> {
    let LitAndDark { exposure_ms, dark, .. } = &pairs[0];
    let light = |index: usize| aim.tone.light_between(luma(dark.pixels[index].0));
    let room = aim.regions.iter().map(|led| led.sample_of(light));
    let room = room.map(|room| [room.core / exposure_ms, room.surround / exposure_ms]).collect();
    let contrasts = |burnt: &Burnt, LitAndDark { exposure_ms, lit, .. }: &LitAndDark| -> Vec<_> {
        let contrasts = burnt.contrasts(aim, |index| luma(lit.pixels[index].0), *exposure_ms);
        contrasts.into_iter().map(|contrast| contrast / exposure_ms).collect()
    };
    let (colour, [mut least, mut most]) = (colour.map(|share| share.max(LEAST_SHARE)), POWERS);
    let mut burnt = Burnt { colour, room, full: Vec::new() };
    // The right colour makes the lamp test equally bright at this exposure and the next shorter one.
    if let [long, short, ..] = pairs {
        for _ in 0..6 {
            let power = least.midpoint(most);
            burnt.colour = colour.map(|share| share.powf(power));
            let [long, short] = [long, short].map(|pair| quantile(contrasts(&burnt, pair), 0.5));
            *if long > short { &mut most } else { &mut least } = power;
        }
    }
    burnt.full = aim.full_levels(&contrasts(&burnt, &pairs[0])).0;
    burnt.full.iter().all(|&full| full > 0.0).then_some(burnt)
}
