//! Lights each LED alone. One that is open, stuck, bridged or swapped would break every clause that uses
//! it, so it gets one finding here and is judged no further.

use segcheck_face::{Led, Leds, MAX_DIGITS};
use segcheck_spec::common;

use super::{peek_at_each, show_peek};
use crate::bench::{Bench, Stop};
use crate::ledger::Ledger;
use crate::op::{Op, send};

const MOST_NAMED_FAULTS: usize = 4;

/// Says whether enough LEDs are right for the cases to mean anything.
pub(super) fn test(bench: &mut Bench, ledger: &mut Ledger) -> Result<bool, Stop> {
    let (bus, layout) = (bench.knowledge.primary(), bench.protocol.spec.layout);
    let wanted: Vec<Leds> = layout.leds().iter().map(Leds::from).chain([Leds::NONE]).collect();
    let drawings: Vec<_> = wanted.iter().map(|&lit| send(bus, bench.protocol.spec.draw(lit))).collect();
    let Some(seen) = peek_at_each(bench, drawings.iter().cloned())? else { return Ok(true) };
    let wrong = wanted.iter().zip(&seen).fold(Leds::NONE, |wrong, (&wanted, &seen)| wrong | (wanted ^ seen));
    if wrong.is_empty() {
        ledger.single(&common::EACH_LED, &[bus], None);
        return Ok(true);
    }
    // If characters light these LEDs properly, then a command is at fault, and its cases will say so.
    let (wrong_in_text, always_in_text) = try_characters(bench)?;
    let stuck = seen.iter().fold(always_in_text, |stuck, &lit| stuck & lit);
    let segments = Leds::from_digits(&[0x7f; MAX_DIGITS]);
    let faulty = if ((wrong - stuck) & wrong_in_text & segments).is_empty() { stuck } else { wrong };
    if faulty.is_empty() {
        ledger.checked(&common::EACH_LED, []);
        return Ok(true);
    }
    let is_wrong = |&index: &usize| !((wanted[index] ^ seen[index]) & faulty).is_empty();
    let plainest =
        if stuck.is_empty() { (0..wanted.len()).find(is_wrong) } else { None }.unwrap_or(wanted.len() - 1);
    let lead = explain(&wanted, &seen, stuck, faulty, layout.digits);
    let mut shown = show_peek(bench, &lead, &drawings[plainest], wanted[plainest])?;
    shown.summary = format!("{lead}.");
    ledger.single(&common::EACH_LED, &bench.knowledge.buses, None);
    let names = faulty.iter().map(|led| led.to_string());
    for (number, name) in names.enumerate() {
        ledger.fail(
            &common::EACH_LED,
            Some(name),
            &bench.knowledge.buses,
            (number == 0).then(|| shown.clone()),
        );
    }
    bench.knowledge.ignored = faulty;
    Ok(faulty.len() * 5 <= layout.leds().len() * 3)
}

/// The LEDs that are wrong in some line of characters, and those that are lit in all.
fn try_characters(bench: &Bench) -> Result<(Leds, Leds), Stop> {
    let (bus, digits) = (bench.knowledge.primary(), bench.protocol.spec.layout.digits);
    let line = |first: u8| (0..digits).map(|position| (first + position) % 8).collect::<Vec<_>>();
    let lines: Vec<Vec<Op>> =
        (0..8).map(|first| send(bus, bench.protocol.spec.characters(&line(first)))).collect();
    let seen = peek_at_each(bench, lines.iter().cloned())?.unwrap_or_default();
    let (mut wrong, mut always) = (Leds::NONE, bench.protocol.spec.layout.leds());
    for (line, lit) in lines.iter().zip(seen) {
        let expected = bench.after(&bench.blank_state(), line).face;
        // Where the shapes are not known, characters cannot clear an LED.
        wrong |= expected.wrong_leds(lit, Leds::NONE) | expected.unspecified_leds();
        always = always & lit;
    }
    Ok((wrong, always))
}

/// What is wrong with each faulty LED, said once where every digit has the same fault.
fn explain(wanted: &[Leds], seen: &[Leds], stuck: Leds, faulty: Leds, digits: u8) -> String {
    let mut faults: Vec<(Option<u8>, String)> = Vec::new();
    for (led, &lit) in wanted.iter().filter_map(|leds| leds.iter().next()).zip(seen) {
        let position = |led| if let Led::Digit(position, _) = led { Some(position) } else { None };
        let name = |other: Led| match other {
            Led::Digit(_, segment) if position(other) == position(led) => segment.to_string(),
            _ => other.to_string(),
        };
        let others: Vec<_> = (((lit - stuck) & faulty) - led.into()).iter().take(2).map(name).collect();
        let fault = match (lit.contains(led), others.is_empty()) {
            _ if stuck.contains(led) => "is always lit".to_owned(),
            (true, true) => continue,
            (false, true) if !faulty.contains(led) => continue,
            (false, true) => "does not light".to_owned(),
            (true, false) => format!("also lights {}", others.join(" and ")),
            (false, false) => format!("lights {} instead", others.join(" and ")),
        };
        faults.push((position(led), format!("{} {fault}", name(led))));
    }
    let mut sentences = Vec::new();
    for (position, fault) in &faults {
        let is_everywhere =
            digits > 1 && faults.iter().filter(|(_, other)| other == fault).count() == usize::from(digits);
        let sentence = match position {
            _ if is_everywhere => format!("on every digit, {fault}"),
            Some(position) => format!("digit {}, {fault}", position + 1),
            None => format!("the {fault}"),
        };
        if !sentences.contains(&sentence) {
            sentences.push(sentence);
        }
    }
    if sentences.len() > MOST_NAMED_FAULTS {
        let more = sentences.split_off(MOST_NAMED_FAULTS).len();
        sentences.push(format!("and {more} more"));
    }
    format!("With each LED lit alone, {}", sentences.join("; "))
}
