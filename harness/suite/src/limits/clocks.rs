//! The highest SPI and I2C clocks, and the longest I2C transfer.

use std::time::Duration;

use segcheck_report::{I2cLimit, SpiLimit, TransferLimit};
use segcheck_rig::{Link, Player, Step, Stretching};
use segcheck_spec::Bus;

use super::payload;
use super::scan::{Edge, Passes, scan};
use crate::bench::{Bench, Stop};
use crate::op::Op;

const FINE_RATIO: f64 = 1.02;
const STRIDE: u32 = 12;
const I2C_BURST: u32 = 16;
const LONGEST_I2C_TRANSFER_BYTES: u32 = 256;

/// Scans clocks from `lowest_hz` to `highest_hz`. `link` gives the link for a clock.
fn climb(
    bench: &Bench,
    (lowest_hz, highest_hz): (f64, f64),
    link: impl Fn(u32) -> Link,
    attempt: impl Fn(u32) -> Result<Passes, Stop>,
) -> Result<Edge, Stop> {
    let hz = |step: u32| (lowest_hz * FINE_RATIO.powi(step as i32)).round() as u32;
    let last = (highest_hz / lowest_hz).log(FINE_RATIO) as u32;
    scan(last, STRIDE, |step| bench.real_rate(link(hz(step))), |step| attempt(hz(step)))
}

/// One trial. A burst is often lost only if it meets the interrupt that refreshes the LEDs, so this sends many,
/// at uneven moments, and looks once: a lost byte misplaces all that follow. They keep the functional pace on
/// average.
fn bursts(bench: &Bench, bus: Bus, bytes: u32, trial: u32) -> Vec<Op> {
    let count = 64 / bytes.isqrt();
    let burst = |number: u32| {
        let text = payload::text(bench, bytes as usize, trial * count + number);
        [Op::Raw(Step::WaitMs(bytes + (trial + number) % 3)), Op::Burst(bus, text)]
    };
    (0..count).flat_map(burst).chain([Op::Look]).collect()
}

fn coarse_step_percent() -> f64 {
    ((FINE_RATIO.powi(STRIDE as i32) - 1.0) * 100.0).round()
}

fn fine_step_percent(edge: &Edge) -> f64 {
    let made = edge.always.map_or(0.0, |hz| edge.last_step / hz);
    (made.max(FINE_RATIO - 1.0) * 1000.0).round() / 10.0
}

fn whole_hz(hz: Option<f64>) -> u32 {
    hz.unwrap_or_default().round() as u32
}

pub(super) fn spi(bench: &Bench, burst: u32, gap_us: u32, trials: u32) -> Result<SpiLimit, Stop> {
    let start = bench.blank_start();
    let attempt = |hz| {
        Passes::of(trials, |trial| {
            let pace = [Step::SpiHz(hz), Step::GapUs(gap_us)].map(Op::Raw);
            bench.survives(&start, &[&pace[..], &bursts(bench, Bus::Spi, burst, trial)].concat())
        })
    };
    // The specified clock is one of the coarse steps.
    let lowest_hz = f64::from(Player::DEFAULT_SPI_HZ) / FINE_RATIO.powi(9 * STRIDE as i32);
    let edge = climb(bench, (lowest_hz, 16e6), |hz| Link::Spi { hz }, attempt)?;
    Ok(SpiLimit {
        burst,
        gap_us,
        max_hz: whole_hz(edge.always),
        sometimes_max_hz: whole_hz(edge.sometimes),
        at_least: edge.at_least,
        coarse_step_percent: coarse_step_percent(),
        fine_step_percent: fine_step_percent(&edge),
        trials,
    })
}

pub(super) fn i2c(bench: &Bench, stretching: Stretching, trials: u32) -> Result<I2cLimit, Stop> {
    let start = bench.blank_start();
    let play = |hz, trial| {
        let pace = [Step::I2cHz(hz), Step::Stretching(stretching), Step::GapUs(0)].map(Op::Raw);
        bench.fair_trial(&start, &[&pace[..], &bursts(bench, Bus::I2c, I2C_BURST, trial)].concat())
    };
    let lowest_hz = f64::from(Player::DEFAULT_I2C_HZ) / FINE_RATIO.powi(9 * STRIDE as i32);
    let link = |hz| Link::I2c { address: 0, hz, stretching };
    let edge = climb(bench, (lowest_hz, 3.4e6), link, |hz| {
        Passes::of(trials, |trial| Ok(play(hz, trial)?.passed()))
    })?;
    // A stretch that upsets a careless master is rare, so the standard clock gets more trials.
    let standard =
        (0..trials * 4).map(|trial| play(Player::DEFAULT_I2C_HZ, trial)).collect::<Result<Vec<_>, _>>()?;
    let longest_stretch = standard.iter().filter_map(|trial| trial.longest_stretch).max();
    Ok(I2cLimit {
        mishandles_stretching: stretching == Stretching::Mishandled,
        max_hz: whole_hz(edge.always),
        at_least: edge.at_least,
        works_at_100_khz: standard.iter().all(|trial| trial.passed()),
        longest_stretch_us: longest_stretch.map(|time: Duration| (time.as_secs_f64() * 1e7).round() / 10.0),
        coarse_step_percent: coarse_step_percent(),
        fine_step_percent: fine_step_percent(&edge),
        trials,
    })
}

/// The most bytes that one I2C transfer can carry at the functional pace. Many firmwares gather a transfer in a
/// buffer.
pub(super) fn i2c_transfer(bench: &Bench) -> Result<TransferLimit, Stop> {
    let start = bench.blank_start();
    let text = |step: u32| payload::text(bench, step as usize + 1, 0);
    let attempt =
        |step| Passes::of(1, |_| bench.passes(&start, &[Op::Burst(Bus::I2c, text(step)), Op::Look]));
    let bytes = |step| Some(text(step).concat().len() as f64);
    let edge = scan(LONGEST_I2C_TRANSFER_BYTES - 1, 15, bytes, attempt)?;
    Ok(TransferLimit { bytes: edge.always.unwrap_or_default() as u32, at_least: edge.at_least })
}
