//! Measures the unit's clock from the fast edge of its baud window.
//!
//! Each digit is written at a higher rate than the one before, so that one frame tries four rates. The line
//! idles between bytes: too fast a byte then only has its top bit set, and spoils no other. That puts the
//! edge a little higher than it is for bytes sent back to back.

use segcheck_face::Leds;
use segcheck_rig::{Link, RigFault};

use super::session::{GAP, Session, uart};
use crate::Quantity;

/// The range of rates that each frame tries, round the estimate of the frame before. They overlap, since a
/// byte near the edge arrives or not by where it falls among the receiver's samples.
const WIDTHS_PERCENT: [f64; 3] = [12.0, 4.0, 2.0];
const RATE_TOLERANCE: f64 = 0.002;

/// Measures the clock of a unit that answers at `trim_percent` off its rate, and says whether it fails.
pub(super) fn fails(session: &mut Session, trim_percent: f64) -> Result<bool, RigFault> {
    let baud = session.protocol.spec.defaults.baud.unwrap_or_default();
    let mut error_percent = trim_percent;
    for width in WIDTHS_PERCENT {
        let slowest = error_percent - width / 2.0;
        error_percent = slowest + width * share_heard(session, baud, trim_percent, slowest, width)?;
    }
    let fails = session.measured(Quantity::ClockError, error_percent);
    if fails {
        session.fail("clock", if error_percent < 0.0 { "clock slow" } else { "clock fast" });
    }
    Ok(fails)
}

/// Writes one digit at the edge for each of several clock errors, and gives the share that arrived.
fn share_heard(
    session: &mut Session,
    baud: u32,
    trim_percent: f64,
    slowest_percent: f64,
    width_percent: f64,
) -> Result<f64, RigFault> {
    let (frames, usual) = (session.frames, uart(baud, trim_percent));
    let characters = frames.probe.commands[frames.blank.commands.len()..].concat();
    let count = characters.len() as f64;
    session.send(usual, &frames.blank.commands)?;
    for (index, &byte) in (0..).zip(&characters) {
        let error_percent = slowest_percent + width_percent * (f64::from(index) + 0.5) / count;
        let link =
            uart(baud, (100.0 + session.plan.clock_edge_percent) * (1.0 + error_percent / 100.0) - 100.0);
        check_rate(session, link)?;
        session.rig.write(link, &[byte], GAP)?;
        session.rig.wait(GAP)?;
    }
    session.settle()?;
    let lit = session.look(Leds::NONE)?.lit;
    session.resynchronise(usual)?;
    let heard = (0..characters.len()).filter(|&digit| lit.digit(digit) == frames.probe.lit.digit(digit));
    Ok(heard.count() as f64 / count)
}

fn check_rate(session: &Session, link: Link) -> Result<(), RigFault> {
    match (link, session.rig.real_rate(link)) {
        (Link::Uart { baud }, Some(real)) if (real / f64::from(baud) - 1.0).abs() <= RATE_TOLERANCE => Ok(()),
        _ => Err(RigFault::new(
            "the rig's UART cannot make the odd rates that measure a clock; set `measure_clock = false` in the plan",
        )),
    }
}
