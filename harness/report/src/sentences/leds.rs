//! What is wrong with each faulty LED, said once where every digit has the same fault.

use segcheck_face::{Layout, Led, Leds};

const MOST_NAMED_FAULTS: usize = 4;

/// `seen` is what was lit as each LED of `layout` was lit alone.
pub(super) fn faulty_leds(layout: Layout, seen: &[Leds], stuck: Leds, faulty: Leds) -> String {
    let position = |led| if let Led::Digit(position, _) = led { Some(position) } else { None };
    let mut faults: Vec<(Option<u8>, String)> = Vec::new();
    for (led, &lit) in layout.leds().iter().zip(seen) {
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
    let mut phrases = Vec::new();
    for (position, fault) in &faults {
        let digits_with_it = faults.iter().filter(|(_, other)| other == fault).count();
        let phrase = match position {
            _ if layout.digits > 1 && digits_with_it == usize::from(layout.digits) => {
                format!("on every digit, {fault}")
            }
            Some(position) => format!("digit {}, {fault}", position + 1),
            None => format!("the {fault}"),
        };
        if !phrases.contains(&phrase) {
            phrases.push(phrase);
        }
    }
    if phrases.len() > MOST_NAMED_FAULTS {
        let more = phrases.split_off(MOST_NAMED_FAULTS).len();
        phrases.push(format!("and {more} more"));
    }
    format!("With each LED lit alone, {}", phrases.join("; "))
}
