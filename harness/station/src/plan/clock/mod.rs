//! Measures the unit's clock from both edges of its baud window.
//!
//! Each digit is written at a rate of its own, so that one look tries four. The line idles between bytes, so
//! that one that is lost spoils no other. A unit gets as many looks as it takes to tell on which side of its
//! limits it is.

mod estimate;

use segcheck_face::Leds;
use segcheck_rig::{Link, RigFault};

use super::unit_test::{UnitTest, uart};
use crate::{Grade, Measurement, Quantity};
use estimate::{Edge, Estimate, Window};

// The uncertainty that is enough for a unit well outside its limits, one well inside, and one near a limit.
const FAILING_PERCENT: f64 = 2.0;
const PASSING_PERCENT: f64 = 0.9;
const FINE_PERCENT: f64 = 0.2;
const MOST_LOOKS: usize = 40;
/// How far the commands between trials follow the estimate. A unit that answered is no further off.
const MOST_TRIM_PERCENT: f64 = 2.0;
const RATE_TOLERANCE: f64 = 0.002;

/// Measures the clock of a unit that answers at `trim_percent` off its rate, and says whether it fails.
pub(super) fn fails(test: &mut UnitTest, trim_percent: f64) -> Result<bool, RigFault> {
    let (plan, patterns) = (test.plan, test.patterns);
    let baud = test.protocol.spec.defaults.baud.unwrap_or_default();
    let characters = patterns.probe.commands[patterns.blank.commands.len()..].concat();
    let clocks_per_bit = f64::from(plan.clock_hz) / f64::from(baud);
    let windows = Window::possible(characters[0], clocks_per_bit, plan.clock_edge_percent);
    let mut estimate = Estimate::new(&windows, trim_percent);
    let measurement = |estimate: &Estimate| {
        let (percent, uncertainty) = estimate.percent();
        Measurement::new(Quantity::ClockError, percent, uncertainty, plan.limits(Quantity::ClockError))
    };
    for (look, edge) in (1..=MOST_LOOKS).zip([Edge::Fast, Edge::Slow].into_iter().cycle()) {
        let trim = (estimate.percent().0 - trim_percent).clamp(-MOST_TRIM_PERCENT, MOST_TRIM_PERCENT);
        let mut rates = estimate.next_rates(edge, characters.len());
        let heard = count_heard(test, baud, uart(baud, trim_percent + trim), &characters, &mut rates)?;
        estimate.add(&rates, heard);
        let so_far = measurement(&estimate);
        let enough = match so_far.grade {
            Grade::Fail if so_far.straddles_a_limit() => FINE_PERCENT,
            Grade::Fail => FAILING_PERCENT,
            Grade::Pass | Grade::Marginal => PASSING_PERCENT,
        };
        if look > 1 && so_far.uncertainty <= Some(enough) {
            break;
        }
    }
    let measurement = measurement(&estimate);
    let cause = if measurement.value < 0.0 { "clock slow" } else { "clock fast" };
    let fails = test.measured(measurement);
    if fails {
        test.fail("clock", &[cause]);
    }
    Ok(fails)
}

/// Writes a character at each multiple of `baud`, and leaves in `rates` those that were really on the wire.
fn count_heard(
    test: &mut UnitTest,
    baud: u32,
    usual: Link,
    characters: &[u8],
    rates: &mut [f64],
) -> Result<usize, RigFault> {
    let patterns = test.patterns;
    test.send(usual, &patterns.blank.commands)?;
    for (&byte, rate) in characters.iter().zip(rates) {
        let link = uart(baud, 100.0 * (*rate - 1.0));
        let real = test.driver.rig.real_rate(link).map(|real| real / f64::from(baud));
        *rate = real.filter(|real| (real / *rate - 1.0).abs() <= RATE_TOLERANCE).ok_or_else(|| {
            RigFault::new(
                "the rig's UART cannot make the odd rates that measure a clock; set `measure_clock = false` in the plan",
            )
        })?;
        test.send(link, &[vec![byte]])?;
    }
    test.settle()?;
    let lit = test.look(Leds::NONE)?.lit;
    test.driver.resync(usual)?;
    Ok((0..characters.len()).filter(|&digit| lit.digit(digit) == patterns.probe.lit.digit(digit)).count())
}
