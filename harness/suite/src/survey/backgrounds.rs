//! Chooses the states that cases start from. Each has settings and a picture in which a side effect would
//! show, less any part that this device gets wrong: that part has cases of its own.

use segcheck_spec::{Bus, Settings, State};

use super::brightness::background_rank;
use crate::bench::{Bench, Start, Stop};
use crate::op::{Op, send};

const BAUD: u32 = 19200;
const ADDRESS: u8 = 0x42;

pub(super) fn choose(bench: &mut Bench) -> Result<Vec<Start>, Stop> {
    let settings = choose_harmless_blanking(bench)?;
    let bench = &*bench;
    let (blank, bus) = (Start::new(settings, Vec::new()), bench.knowledge.primary());
    let holds = |paint: &[Op]| {
        let checks = bench.full_inspection(settings, &bench.after(&bench.state_at(&blank), paint));
        bench.passes(&blank, &[paint, &checks].concat())
    };
    let mut backgrounds = Vec::new();
    for commands in bench.protocol.spec.backgrounds.clone() {
        let mut paint = send(bus, commands);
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

/// A setting may seem not to hold only because the blanking undoes it, and every check begins with one. So
/// this takes another blanking if more settings hold with it, and gives those settings.
fn choose_harmless_blanking(bench: &mut Bench) -> Result<Settings, Stop> {
    let (mut settings, mut refused) = choose_settings(bench)?;
    for blanking in bench.protocol.spec.blankings.clone() {
        if refused == 0 || blanking == bench.knowledge.blanking {
            continue;
        }
        let before = std::mem::replace(&mut bench.knowledge.blanking, blanking);
        match choose_settings(bench)? {
            (others, fewer) if fewer < refused => (settings, refused) = (others, fewer),
            _ => bench.knowledge.blanking = before,
        }
    }
    Ok(settings)
}

/// Each setting away from its default, where that works and lasts, and how many do not.
fn choose_settings(bench: &Bench) -> Result<(Settings, usize), Stop> {
    let (knowledge, start) = (&bench.knowledge, bench.blank_start());
    let rank = background_rank(&bench.protocol.spec.brightness_levels.clone());
    let changes: [&dyn Fn(Settings) -> Option<Settings>; 3] = [
        &|now| knowledge.has(Bus::Uart).then_some(Settings { baud: Some(BAUD), ..now }),
        &|now| knowledge.has(Bus::I2c).then_some(Settings { address: Some(ADDRESS), ..now }),
        &|now| knowledge.light.contains_key(&rank).then_some(Settings { brightness: Some(rank), ..now }),
    ];
    let (mut settings, mut refused) = (start.settings(), 0);
    for change in changes {
        let Some(wanted) =
            change(settings).filter(|&wanted| !bench.setting_commands(settings, wanted).is_empty())
        else {
            continue;
        };
        let mut ops = bench.change_settings(start.settings(), wanted);
        ops.extend(settings_check(bench, &bench.after(&bench.blank_state(), &ops)));
        if bench.description.abilities.power {
            ops.extend(bench.restart());
            ops.extend(settings_check(bench, &bench.after(&bench.blank_state(), &ops)));
        }
        if bench.passes(&start, &ops)? { settings = wanted } else { refused += 1 }
    }
    Ok((settings, refused))
}

/// Checks the settings of `state` and nothing else.
pub(super) fn settings_check(bench: &Bench, state: &State) -> Vec<Op> {
    let buses: Vec<_> = bench.knowledge.buses.iter().flat_map(|&bus| bench.sign_of_life(bus)).collect();
    let state = bench.after(state, &buses);
    let knocks = bench.knocks(state.settings, state.settings);
    [buses, knocks, bench.light_check(&state, bench.knowledge.primary())].concat()
}
