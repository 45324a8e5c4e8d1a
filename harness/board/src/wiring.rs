//! Which pins light each LED.

use segcheck_avr::Pin;
use segcheck_face::{Led, Segment};

use crate::file::{BoardFile, Logic, Mark, PinList, PinName};
use crate::validate::{Flaw, FreePins};

/// A pin at a level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Terminal {
    /// The pin.
    pub pin: Pin,
    /// Its level.
    pub level: Logic,
}

/// An LED is lit while the chip drives every one of its terminals. An input lights nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LedWiring {
    /// The LED.
    pub led: Led,
    /// For an LED of a digit: the digit's line, then the segment's.
    pub terminals: Vec<Terminal>,
}

pub(crate) fn leds(file: &BoardFile, pins: &FreePins) -> Result<Vec<LedWiring>, Flaw> {
    let mut leds = Vec::new();
    for (position, (digit, row)) in (0..).zip(file.digits.pins.get_ref().iter().zip(segment_rows(file)?)) {
        let common = Terminal { pin: pins.named(digit)?, level: file.digits.lit_when };
        for (segment, name) in Segment::ALL.into_iter().zip(eight_segments(row)?) {
            let line = Terminal { pin: pins.named(name)?, level: file.segments.get_ref().lit_when };
            let wiring = LedWiring { led: Led::Digit(position, segment), terminals: vec![common, line] };
            add_distinct(&mut leds, wiring).map_err(|cause| Flaw::at(name, cause))?;
        }
    }
    for (led, mark) in [(Led::Colon, &file.colon), (Led::Apostrophe, &file.apostrophe)] {
        if let Some(mark) = mark {
            let wiring = LedWiring { led, terminals: terminals_of_mark(mark, pins)? };
            add_distinct(&mut leds, wiring).map_err(|cause| Flaw::at(&mark.after_digit, cause))?;
        }
    }
    Ok(leds)
}

pub(crate) fn straps(file: &BoardFile, pins: &FreePins, leds: &[LedWiring]) -> Result<Vec<Terminal>, Flaw> {
    let strap = |(name, &level): (&PinName, &Logic)| {
        let pin = pins.named(name)?;
        match leds.iter().find(|wiring| wiring.terminals.iter().any(|terminal| terminal.pin == pin)) {
            Some(wiring) => Err(Flaw::at(name, format!("{pin} is no strap: it lights {}", wiring.led))),
            None => Ok(Terminal { pin, level }),
        }
    };
    file.straps.iter().map(strap).collect()
}

/// The segment pins of each digit.
fn segment_rows(file: &BoardFile) -> Result<Vec<&PinList>, Flaw> {
    let digits = file.digits.pins.get_ref().len();
    let segments = file.segments.get_ref();
    match (&segments.pins, &segments.pins_by_digit) {
        (Some(shared), None) => Ok(vec![shared; digits]),
        (None, Some(rows)) if rows.get_ref().len() == digits => Ok(rows.get_ref().iter().collect()),
        (None, Some(rows)) => {
            Err(Flaw::at(rows, format!("there are {} rows for {digits} digits", rows.get_ref().len())))
        }
        _ => Err(Flaw::at(&file.segments, "[segments] takes one of `pins` and `pins_by_digit`")),
    }
}

fn eight_segments(row: &PinList) -> Result<&[PinName], Flaw> {
    match row.get_ref().len() {
        8 => Ok(row.get_ref()),
        count => Err(Flaw::at(row, format!("a digit has 8 pins, A to G and the point, not {count}"))),
    }
}

fn terminals_of_mark(mark: &Mark, pins: &FreePins) -> Result<Vec<Terminal>, Flaw> {
    if !(1..=2).contains(&mark.lit_when.len()) {
        return Err(Flaw::at(&mark.after_digit, "lit_when takes one or two pins, each with its level"));
    }
    mark.lit_when.iter().map(|(name, &level)| Ok(Terminal { pin: pins.named(name)?, level })).collect()
}

fn add_distinct(leds: &mut Vec<LedWiring>, new: LedWiring) -> Result<(), String> {
    if let [one, other] = new.terminals[..]
        && one.pin == other.pin
    {
        return Err(format!("{} has {} at both ends", new.led, one.pin));
    }
    let is_same = |old: &&LedWiring| {
        old.terminals.len() == new.terminals.len() && old.terminals.iter().all(|t| new.terminals.contains(t))
    };
    if let Some(same) = leds.iter().find(is_same) {
        return Err(format!("{} is wired the same as {}", new.led, same.led));
    }
    leds.push(new);
    Ok(())
}
