//! Chooses the states that cases start from. Each has settings and a pattern in which a side effect would
//! show, less any part that this display gets wrong: that part has cases of its own.

use segcheck_driver::{Op, Script, Stop, send};
use segcheck_spec::{Bus, Settings};

use super::brightness::background_rank;
use crate::starts::Start;
use crate::tester::Tester;

const BAUD: u32 = 19200;
const ADDRESS: u8 = 0x42;

/// The backgrounds, each with `settings`.
pub(super) fn paint(tester: &Tester, settings: Settings) -> Result<Vec<Start>, Stop> {
    let blank = Start::new(settings, Vec::new());
    let holds =
        |paint: &[Op]| tester.passes(&blank, &tester.script_at(&blank).then(paint).inspect_all(settings));
    let mut backgrounds = Vec::new();
    for commands in &tester.spec().backgrounds {
        let mut paint = send(tester.known.primary(), commands);
        if !holds(&paint)? {
            for op in std::mem::take(&mut paint) {
                paint.push(op);
                if !holds(&paint)? {
                    paint.pop();
                }
            }
        }
        backgrounds.push(Start::new(settings, paint));
    }
    Ok(backgrounds)
}

/// The settings for the backgrounds. One may seem not to hold only because the blanking undoes it, and every
/// check begins with one. So this takes another blanking if more settings hold with it.
pub(super) fn choose_settings<'a>(tester: &Tester<'a>) -> Result<(Tester<'a>, Settings), Stop> {
    let (mut best, (mut settings, mut refused)) = (tester.clone(), try_settings(tester)?);
    for blanking in &tester.spec().blankings {
        if refused > 0 && *blanking != best.known.blanking {
            let other = tester.knowing(|known| known.blanking = blanking.clone());
            let (others, fewer) = try_settings(&other)?;
            if fewer < refused {
                (best, settings, refused) = (other, others, fewer);
            }
        }
    }
    Ok((best, settings))
}

/// Each setting away from its default, where that works and lasts, and how many do not.
fn try_settings(tester: &Tester) -> Result<(Settings, usize), Stop> {
    let (known, start, rank) = (&tester.known, tester.blank_start(), background_rank(tester.spec()));
    let changes: [&dyn Fn(Settings) -> Option<Settings>; 3] = [
        &|now| known.has(Bus::Uart).then_some(Settings { baud: Some(BAUD), ..now }),
        &|now| known.has(Bus::I2c).then_some(Settings { address: Some(ADDRESS), ..now }),
        &|now| known.light.contains_key(&rank).then_some(Settings { brightness: Some(rank), ..now }),
    ];
    let (mut settings, mut refused) = (start.settings, 0);
    for change in changes {
        let wanted = change(settings).filter(|&wanted| !known.setting_commands(settings, wanted).is_empty());
        let Some(wanted) = wanted else { continue };
        let mut script = check_settings(known.script().settings(wanted), known.primary());
        if tester.abilities().power {
            script = check_settings(script.restart(), known.primary());
        }
        if tester.passes(&start, &script)? { settings = wanted } else { refused += 1 }
    }
    Ok((settings, refused))
}

/// Checks the settings and nothing else, the light on `bus`.
pub(super) fn check_settings(script: Script, bus: Bus) -> Script {
    script.signs_of_life().check_former_addresses(Settings::default()).check_light(bus)
}
