//! A failed trial in words and figures.

use segcheck_face::{Layout, Led, Leds, spell};
use segcheck_report::Shown;
use segcheck_rig::{Delivery, Step, format_steps};
use segcheck_spec::{Aspect, Expectation};

use crate::bench::{Mismatch, Trial};
use crate::ledger::Demonstration;
use crate::op::{Op, hex};

/// More wrong LEDs than this are not named one by one.
const MOST_NAMED_LEDS: usize = 3;

/// `trial`, which played `ops` and met `mismatch`, under the sentence `lead`.
pub(crate) fn demonstration(
    layout: Layout,
    lead: &str,
    ops: &[Op],
    trial: &Trial,
    mismatch: &Mismatch,
) -> Demonstration {
    let (expected, observed) = figures(layout, mismatch);
    let mut summary = format!("{lead}: {}.", describe(layout, mismatch));
    if let Some(cause) = &trial.post_mortem {
        summary = format!("{summary} The emulator says: {cause}");
    }
    // The steps also hold the restart that a new address needs.
    let power = trial.steps.contains(&Step::Power).then_some(&[][..]);
    let commands = ops.iter().filter_map(|op| op.command().map(Vec::as_slice)).chain(power);
    Demonstration {
        summary,
        steps: format_steps(&trial.steps),
        expected,
        observed,
        is_repeatable: true,
        commands: commands.map(trigger).collect(),
        evidence: trial.evidence.clone(),
    }
}

/// How a finding lists the command that sets it off. An empty one is a power cycle.
pub(crate) fn trigger(command: &[u8]) -> String {
    if command.is_empty() { "power".into() } else { hex(command) }
}

/// What is wrong.
pub(super) fn symptom(aspect: Aspect) -> &'static str {
    match aspect {
        Aspect::Digits => "the digits are wrong",
        Aspect::Marks => "the points are wrong",
        Aspect::Cursor => "the next character lands in the wrong place",
        Aspect::NextByte => "the next byte is lost",
        Aspect::Brightness => "the brightness is wrong",
        Aspect::Baud => "UART does not listen at the right rate",
        Aspect::Address => "the I2C address is wrong",
        Aspect::Reply => "the reply is wrong",
        Aspect::Unresponsive => "the display stops obeying",
    }
}

/// The start of a summary: what is wrong after what.
pub(super) fn lead(command: &[u8], aspect: Aspect, after_power: bool) -> String {
    let what = symptom(aspect);
    match (command, after_power) {
        ([], _) => format!("After a power cycle {what}"),
        (_, true) => format!("After {} and a power cycle {what}", hex(command)),
        (_, false) => format!("After {} {what}", hex(command)),
    }
}

fn describe(layout: Layout, mismatch: &Mismatch) -> String {
    match mismatch {
        Mismatch::Look { wrong, changing: true, .. } => format!("{} LEDs blink", wrong.len()),
        Mismatch::Look { lit, wrong, .. } if wrong.len() <= MOST_NAMED_LEDS => {
            let state = |led| if lit.contains(led) { "lit" } else { "dark" };
            wrong.iter().map(|led| format!("{led} is {}", state(led))).collect::<Vec<_>>().join("; ")
        }
        Mismatch::Look { expected, wrong, .. } if (*wrong - expected.unspecified_leds()).is_empty() => {
            "it shows a blank".into()
        }
        Mismatch::Look { expected, lit, .. } => {
            let seen = *lit - expected.unspecified_leds();
            let (shown, wanted) = (spell(layout, seen), spell(layout, expected.lit()));
            if shown == wanted {
                return format!(
                    "its segments are {} for {}",
                    hex(&layout.masks(seen)),
                    hex(&layout.masks(expected.lit()))
                );
            }
            format!("it shows \"{shown}\" for \"{wanted}\"")
        }
        Mismatch::Undelivered(Delivery::Jammed) => "it holds an I2C line low".into(),
        Mismatch::Undelivered(Delivery::DataRefused) => "a data byte is not acknowledged".into(),
        Mismatch::Undelivered(_) => "its address is not acknowledged".into(),
        Mismatch::Answered(address) => format!("it acknowledges address {address:#04x}"),
        Mismatch::Reply { expected, read } => {
            format!("it reads {} for {}", hex(read), hex(&reply(expected, read)))
        }
        Mismatch::Light { expected, measured } if *expected > 0.0 => {
            format!("it gives {:.0}% of the expected light", 100.0 * measured / expected)
        }
        Mismatch::Light { .. } => "it gives light where none is expected".into(),
    }
}

/// The expected reply, agreeing with `read` where any value would do.
fn reply(expected: &[Option<u8>], read: &[u8]) -> Vec<u8> {
    expected.iter().zip(read).map(|(expected, &read)| expected.unwrap_or(read)).collect()
}

fn figures(layout: Layout, mismatch: &Mismatch) -> (Shown, Shown) {
    let acknowledged = |is: bool| Shown { acknowledged: Some(is), ..Shown::default() };
    let read = |bytes: Vec<u8>| Shown { read: Some(bytes), ..Shown::default() };
    let light =
        |light: f32| Shown { light: Some((f64::from(light) * 1e5).round() / 1e5), ..Shown::default() };
    match mismatch {
        Mismatch::Look { expected, lit, .. } => (expected_face(layout, expected), face(layout, *lit)),
        Mismatch::Undelivered(_) => (acknowledged(true), acknowledged(false)),
        Mismatch::Answered(_) => (acknowledged(false), acknowledged(true)),
        Mismatch::Reply { expected, read: bytes } => (read(reply(expected, bytes)), read(bytes.clone())),
        Mismatch::Light { expected, measured } => (light(*expected), light(*measured)),
    }
}

fn face(layout: Layout, lit: Leds) -> Shown {
    Shown {
        digits: Some(layout.masks(lit)),
        colon: Some(lit.contains(Led::Colon)),
        apostrophe: Some(lit.contains(Led::Apostrophe)),
        ..Shown::default()
    }
}

fn expected_face(layout: Layout, expected: &Expectation) -> Shown {
    let (shown, open) = (face(layout, expected.lit()), expected.unspecified_leds());
    Shown {
        colon: shown.colon.filter(|_| !open.contains(Led::Colon)),
        apostrophe: shown.apostrophe.filter(|_| !open.contains(Led::Apostrophe)),
        unspecified: Some(layout.masks(open)).filter(|masks| masks.iter().any(|&mask| mask != 0)),
        ..shown
    }
}
