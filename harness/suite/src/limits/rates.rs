//! How fast a long stream of bytes may come, and how long an I2C transfer may be.

use std::time::Duration;

use segcheck_driver::Stop;
use segcheck_report::{ByteRate, TransferLimit};
use segcheck_rig::{Link, Player, Stretching};
use segcheck_spec::Bus;

use super::target::Target;
use super::traffic::{Burst, Load};
use crate::budget::Budget;
use crate::edge_search::{Batch, Effort, Search};

/// The fastest baud rate that streams are tried at.
const STREAM_BAUD: u32 = 57600;
const LONGEST_GAP_US: f64 = 2000.0;
/// A stream on I2C is cut into transfers that Arduino's library can take.
const I2C_TRANSFER_BYTES: usize = 16;
const LONGEST_I2C_TRANSFER_BYTES: u32 = 256;
const I2C: Link = Link::I2c { address: 0, hz: Player::DEFAULT_I2C_HZ, stretching: Stretching::Honoured };

pub(super) fn byte_rate(target: &Target, bus: Bus) -> Result<ByteRate, Stop> {
    let Budget { stream_bytes, stream_step_percent: step_percent, streams: effort, .. } = *target.budget();
    let (baud, at_baud);
    let (target, link, rate_hz) = match bus {
        Bus::Uart => {
            baud = target.fastest_baud(STREAM_BAUD);
            at_baud = target.at_baud(baud);
            (&at_baud, Link::Uart { baud: target.tuned_baud(baud) }, baud)
        }
        Bus::Spi => (target, Link::Spi { hz: Player::DEFAULT_SPI_HZ }, Player::DEFAULT_SPI_HZ),
        _ => (target, I2C, Player::DEFAULT_I2C_HZ),
    };
    let shorter = |&gap_us: &f64| (gap_us >= 1.0).then_some(gap_us / (1.0 + step_percent / 100.0));
    let mut gaps_us: Vec<_> = std::iter::successors(Some(LONGEST_GAP_US), shorter).map(f64::floor).collect();
    gaps_us.dedup();
    let (traffic, mut slowest) = (target.traffic()?, vec![Duration::ZERO; gaps_us.len()]);
    let passes = |Batch { step, number, .. }| {
        let (gap_us, is_text) = (gaps_us[step] as u32, number % 2 == 0);
        let mut bursts = traffic.batch(Load { bursts: 1, bytes: stream_bytes, is_text }, [gap_us, number]);
        if bus == Bus::I2c {
            bursts = bursts.iter().flat_map(cut_for_i2c).collect();
        }
        let sent: usize = bursts.iter().flat_map(|burst| &burst.commands).map(Vec::len).sum();
        let shown = target.shows(link, gap_us, bursts)?;
        slowest[step] = slowest[step].max(shown.transfer_time * stream_bytes / sent as u32);
        Ok::<_, Stop>(shown.is_right)
    };
    let edge = Search::new(effort, &gaps_us, passes).edge()?;
    let rate = |step: usize| (f64::from(stream_bytes) / slowest[step].as_secs_f64()) as u32;
    Ok(ByteRate {
        bus,
        rate_hz,
        bytes_per_second: edge.always.map_or(0, rate),
        at_least: edge.at_least,
        stream_bytes,
        step_percent,
        trials: effort.limit_trials,
        inside_trials: Some(effort.inside_trials),
    })
}

fn cut_for_i2c(stream: &Burst) -> impl Iterator<Item = Burst> {
    let longest = stream.commands.iter().map(Vec::len).max().unwrap_or(1);
    let transfers = stream.commands.chunks(I2C_TRANSFER_BYTES.div_ceil(longest));
    let pauses_ns = [stream.pause_ns].into_iter().chain(std::iter::repeat(0));
    transfers.zip(pauses_ns).map(|(commands, pause_ns)| Burst {
        pause_ns,
        commands: commands.to_vec(),
        ..*stream
    })
}

/// The most bytes that one I2C transfer can carry at the functional pace. Many firmwares gather a transfer in a
/// buffer.
pub(super) fn i2c_transfer(target: &Target) -> Result<TransferLimit, Stop> {
    let text = target.text();
    let transfer = |step: usize| {
        let bytes = step as u32 + 1;
        text.batch(Load { bursts: 1, bytes, is_text: true }, [bytes, 0])
    };
    let counts: Vec<_> = (1..=LONGEST_I2C_TRANSFER_BYTES).map(f64::from).collect();
    let passes = |batch: Batch| target.shows(I2C, 1000, transfer(batch.step)).map(|shown| shown.is_right);
    // The length of a buffer does not depend on the moment.
    let effort = Effort { inside_trials: 1, limit_trials: 1, guard_steps: 0, ..target.budget().streams };
    let edge = Search::new(effort, &counts, passes).edge()?;
    let bytes = edge.always.map_or(0, |step| transfer(step)[0].commands.concat().len() as u32);
    Ok(TransferLimit { bytes, at_least: edge.at_least })
}
