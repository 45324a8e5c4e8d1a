//! Finds a rate that is safely understood for each baud code, since a display's divider can leave the
//! nominal one at the very edge of its window.

use segcheck_driver::{Script, Stop};
use segcheck_report::{Symptom, Trigger};
use segcheck_rig::{Link, Step};
use segcheck_spec::{Bus, Settings, common};

use crate::failure::Failure;
use crate::ledger::Ledger;
use crate::options::Options;
use crate::starts::Start;
use crate::tester::Tester;

/// The fastest rate that the vendors promise without a warning.
const PROMISED_BAUD: u32 = 57600;
/// A rate is simply wrong if no sender this near to it is understood.
const WIDEST_OFFSET_PERCENT: i32 = 6;
/// The nominal rate is used if senders this far to either side are understood too.
const MARGIN_PERCENT: f64 = 1.0;

fn check_at<'a>(tester: &Tester, script: Script<'a>, rate: u32) -> Script<'a> {
    let written =
        script.raw([Step::Baud(rate)]).blank(Bus::Uart).write(Bus::Uart, &tester.known.characters[1..2]);
    written.check().sign_of_life(Bus::Uart)
}

/// Whether the nominal rate is understood, and the rate to use if that is not safe and another is.
pub(super) fn tune(tester: &Tester, baud: u32) -> Result<(bool, Option<u32>), Stop> {
    let start = Start::new(Settings { baud: Some(baud), ..tester.spec().defaults }, Vec::new());
    let offset = |percent: f64| (f64::from(baud) * (1.0 + percent / 100.0)).round() as u32;
    let works = |percent| match tester.real_rate(Link::Uart { baud: offset(percent) }) {
        Some(_) => tester.passes(&start, &check_at(tester, tester.known.script(), offset(percent))),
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
    Ok((is_understood, working.get(working.len() / 2).map(|&percent| offset(percent))))
}

pub(super) fn tune_all<'a>(
    tester: &Tester<'a>,
    options: &Options,
    ledger: &mut Ledger,
) -> Result<Tester<'a>, Stop> {
    let (spec, mut tuning) = (tester.spec(), tester.clone());
    for rate in spec.baud_rates.iter().filter(|_| tester.known.has(Bus::Uart)) {
        let (baud, is_default) = (rate.baud, Some(rate.baud) == spec.defaults.baud);
        let error_percent =
            tester.real_rate(Link::Uart { baud }).map(|real| (real / f64::from(baud) - 1.0).abs() * 100.0);
        if error_percent.is_none_or(|error| error > MARGIN_PERCENT) {
            tuning = tuning.knowing(|known| known.out_of_reach.extend([rate.command.clone()]));
            continue;
        }
        // A part of the suite uses other rates only to set states up, which are checked before they are trusted.
        if !is_default && !["baud", "uart", "factory-reset"].iter().any(|area| options.wants_area(area)) {
            continue;
        }
        let (is_understood, instead) = tune(&tuning, baud)?;
        let clause = if baud <= PROMISED_BAUD { common::BAUD_NOMINAL } else { common::BAUD_NOMINAL_HIGH };
        ledger.cases += 1;
        ledger.checked(&clause, is_understood.then_some(Bus::Uart));
        // With no rate near it, the cases of the baud command say that the rate is wrong, if they are run.
        if !is_understood && (instead.is_some() || options.wants(clause.id) && !options.wants("baud.")) {
            let select =
                tuning.known.script().send(Bus::Uart, (!is_default).then(|| rate.command.clone()).as_slice());
            if let Some(steps) = tuning.show_failure(&check_at(tester, select, baud))? {
                let failure =
                    Failure::new(&clause, Symptom::BaudMissed { baud, instead }, &[Bus::Uart], Some(steps));
                ledger.fail(failure.triggered_by(Trigger::Command(rate.command.clone())));
            }
        }
        tuning = tuning.knowing(|known| known.tuned_bauds.extend(instead.map(|tuned| (baud, tuned))));
    }
    Ok(tuning)
}
