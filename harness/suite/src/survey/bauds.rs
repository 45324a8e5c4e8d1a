//! Finds a rate that is safely understood for each baud code, since a display's divider can leave the
//! nominal one at the very edge of its window.

use segcheck_rig::{Link, Step};
use segcheck_spec::{Bus, Settings, common};

use super::show_failure;
use crate::bench::{Bench, Start, Stop};
use crate::ledger::Ledger;
use crate::op::{Op, hex, send};
use crate::options::Options;

/// The fastest rate that the vendors promise without a warning.
const PROMISED_BAUD: u32 = 57600;
/// A rate is simply wrong if no sender this near to it is understood.
const WIDEST_OFFSET_PERCENT: i32 = 6;
/// The nominal rate is used if senders this far to either side are understood too.
const MARGIN_PERCENT: f64 = 1.0;

fn offset(baud: u32, percent: f64) -> u32 {
    (f64::from(baud) * (1.0 + percent / 100.0)).round() as u32
}

fn check_at(bench: &Bench, rate: u32) -> Vec<Op> {
    let text = send(Bus::Uart, bench.protocol.spec.characters(&bench.knowledge.probes[1..2]));
    [
        vec![Op::Raw(Step::Baud(rate))],
        bench.blanking(Bus::Uart),
        text,
        vec![Op::Look],
        bench.sign_of_life(Bus::Uart),
    ]
    .concat()
}

/// Whether the nominal rate is understood, and the rate to use if that is not safe and another is.
fn tune(bench: &Bench, baud: u32) -> Result<(bool, Option<u32>), Stop> {
    let start = Start::new(Settings { baud: Some(baud), ..bench.blank_start().settings() }, Vec::new());
    let works = |percent| match bench.real_rate(Link::Uart { baud: offset(baud, percent) }) {
        Some(_) => bench.passes(&start, &check_at(bench, offset(baud, percent))),
        None => Ok(false),
    };
    let is_understood = works(0.0)?;
    if is_understood && works(MARGIN_PERCENT)? && works(-MARGIN_PERCENT)? {
        return Ok((true, None));
    }
    let mut working = Vec::new();
    for percent in (-WIDEST_OFFSET_PERCENT..=WIDEST_OFFSET_PERCENT).map(f64::from) {
        if works(percent)? {
            working.push(percent);
        } else if !working.is_empty() {
            break;
        }
    }
    Ok((is_understood, working.get(working.len() / 2).map(|&percent| offset(baud, percent))))
}

/// Says whether a sender a little off the default rate does better than one at it.
pub(super) fn tune_default(bench: &mut Bench) -> Result<bool, Stop> {
    let Some(baud) = bench.blank_start().settings().baud else { return Ok(false) };
    let (_, tuned) = tune(bench, baud)?;
    bench.knowledge.tuned_bauds.extend(tuned.map(|rate| (baud, rate)));
    Ok(tuned.is_some())
}

pub(super) fn tune_all(bench: &mut Bench, options: &Options, ledger: &mut Ledger) -> Result<(), Stop> {
    if !bench.knowledge.has(Bus::Uart) {
        return Ok(());
    }
    let default = bench.blank_start().settings().baud;
    for rate in bench.protocol.spec.baud_rates.clone() {
        let real = bench.real_rate(Link::Uart { baud: rate.baud });
        let is_reachable =
            real.is_some_and(|real| (real / f64::from(rate.baud) - 1.0).abs() <= MARGIN_PERCENT / 100.0);
        if !is_reachable {
            bench.knowledge.out_of_reach.insert(rate.command);
            continue;
        }
        // A part of the suite uses other rates only as scaffolding, which is checked before it is trusted.
        if !["baud", "uart", "factory-reset"].iter().any(|area| options.wants_area(area))
            && Some(rate.baud) != default
        {
            continue;
        }
        let (is_understood, tuned) = tune(bench, rate.baud)?;
        let clause =
            if rate.baud <= PROMISED_BAUD { common::BAUD_NOMINAL } else { common::BAUD_NOMINAL_HIGH };
        ledger.cases += 1;
        ledger.checked(&clause, is_understood.then_some(Bus::Uart));
        // With no rate near it, the cases of the baud command say that the rate is wrong, if they are run.
        if !is_understood && (tuned.is_some() || options.wants(clause.id) && !options.wants("baud.")) {
            let select = if Some(rate.baud) == default {
                Vec::new()
            } else {
                vec![Op::Send(Bus::Uart, rate.command.clone())]
            };
            let instead = tuned.map_or_else(String::new, |tuned| format!(", and one at {tuned} is"));
            let lead = format!("A sender at {} baud is not understood{instead}", rate.baud);
            let shown = show_failure(bench, &lead, &[select, check_at(bench, rate.baud)].concat())?;
            if shown.is_some() {
                ledger.fail(&clause, Some(hex(&rate.command)), &[Bus::Uart], shown);
            }
        }
        bench.knowledge.tuned_bauds.extend(tuned.map(|tuned| (rate.baud, tuned)));
    }
    Ok(())
}
