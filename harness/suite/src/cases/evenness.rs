//! Checks that no digit is dimmer than another that shows the same.

use segcheck_driver::{DIMMER, Mismatch, Op, Stop};
use segcheck_report::{Skip, Symptom};
use segcheck_spec::{Settings, common};

use crate::failure::Failure;
use crate::ledger::Ledger;
use crate::tester::Tester;

/// Measures at full brightness and at that of `background`, since a refresh may be unfair only when it dims.
pub(crate) fn check_evenness(tester: &Tester, background: Settings, ledger: &mut Ledger) -> Result<(), Stop> {
    let (known, bus, clause) = (&tester.known, tester.known.primary(), common::EVEN_DIGITS);
    let digits = usize::from(tester.spec().layout.digits);
    let levels = [Some(background.brightness.and(known.brightest())), background.brightness.map(Some)];
    for brightness in levels.into_iter().flatten() {
        let lit = known
            .script()
            .blank(bus)
            .settings(Settings { brightness, ..Settings::default() })
            .fill(bus, known.characters[0]);
        let script = lit.check().op(Op::ReadLight).op(Op::ReadLight);
        let lights = tester.trial(&tester.blank_start(), &script, known.patient)?.lights;
        let &[first, again] = &lights[..] else {
            ledger.skipped(&clause, Skip::OtherDefect);
            continue;
        };
        if first.resolution > 1.0 - DIMMER + f32::EPSILON {
            ledger.skipped(&clause, Skip::RigResolves(first.resolution));
            continue;
        }
        let mut order: Vec<_> = (0..digits)
            .filter_map(|digit| Some((digit, first.digits[digit]?, again.digits[digit]?)))
            .collect();
        order.sort_by(|one, other| one.1.total_cmp(&other.1));
        let [(dimmest, least, measured), .., (brightest, most, expected)] = order[..] else {
            ledger.skipped(&clause, Skip::NotReached);
            continue;
        };
        let is_uneven = least < most * DIMMER && measured < expected * DIMMER;
        let mismatch = Mismatch::Light { expected, measured };
        let steps = if is_uneven {
            tester.show(&script[..script.len() - 1], |_| Some(mismatch.clone()))?
        } else {
            None
        };
        let symptom = Symptom::DimDigit { dimmest: dimmest as u8, brightest: brightest as u8 };
        ledger.case(&clause, &[bus], steps.map(|steps| Failure::new(&clause, symptom, &[bus], Some(steps))));
    }
    Ok(())
}
