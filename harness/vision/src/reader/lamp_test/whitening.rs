//! Learns how a burnt-out core turns white, so that it can still be measured.

use super::exposure::{Rung, Survey};
use super::full_levels;
use crate::reader::aim::Aim;
use crate::reader::burnt::{Burnt, luma};
use crate::reader::median;
use crate::reader::probe::Probe;

/// What is needed to measure at `rung`, or nothing if the lamp test gives no light by that account.
pub(super) fn learn(survey: &Survey, rung: usize, aim: &Aim) -> Option<Burnt> {
    let Rung { exposure_ms, dark, .. } = &survey.rungs[rung];
    let room_in = |probe: &Probe| {
        let [core, surround, ..] =
            probe.weights.means_of(|index| survey.tone.light_between(luma(dark.pixel(index))));
        [core / exposure_ms, surround / exposure_ms]
    };
    let room: Vec<_> = aim.probes.iter().map(room_in).collect();
    let contrasts = |burnt: &Burnt, Rung { exposure_ms, lit, .. }: &Rung| -> Vec<_> {
        let contrasts =
            burnt.contrasts(&aim.probes, |index| luma(lit.pixel(index)), *exposure_ms, &survey.tone);
        contrasts.into_iter().map(|contrast| contrast / exposure_ms).collect()
    };
    // Compression smears the colour, so the one that was seen is only a start. The right one makes the
    // lamp test equally bright at this exposure and the next shorter one.
    let paler = |power: f32| Burnt {
        colour: survey.colour.map(|share| share.max(0.01).powf(power)),
        room: room.clone(),
        full: Vec::new(),
    };
    let mut burnt = paler(1.0);
    if let Some(shorter) = survey.rungs.get(rung + 1) {
        let (mut least, mut most) = (0.5f32, 1.5);
        for _ in 0..6 {
            let power = least.midpoint(most);
            burnt = paler(power);
            let [long, short] = [&survey.rungs[rung], shorter].map(|rung| median(contrasts(&burnt, rung)));
            *if long > short { &mut most } else { &mut least } = power;
        }
    }
    burnt.full = full_levels(&contrasts(&burnt, &survey.rungs[rung]), aim).0;
    burnt.full.iter().all(|&full| full > 0.0).then_some(burnt)
}
