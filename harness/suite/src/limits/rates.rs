//! How fast a stream of bytes may come, and how soon after a setting.

use std::time::Duration;

use segcheck_report::{ByteRate, Profile, Timings};
use segcheck_rig::{Player, Step};
use segcheck_spec::{Bus, Settings};

use super::payload;
use crate::bench::{Bench, Start, Stop};
use crate::op::Op;
use crate::survey::shortest_wait;

/// A stream that loses bytes still ends on the right digit now and then, so a pace that passes the first
/// trials must pass all.
const FIRST_TRIALS: u32 = 2;
const TRIALS: u32 = 8;
/// The fastest baud rate that streams are tried at.
const STREAM_BAUD: u32 = 57600;

pub(super) fn byte_rate(bench: &Bench, bus: Bus, profile: Profile) -> Result<ByteRate, Stop> {
    let (stream_bytes, step_percent) = if profile == Profile::Full { (1000, 10.0) } else { (200, 50.0) };
    let factory = bench.blank_start().settings();
    let bauds = bench.protocol.spec.baud_rates.clone().into_iter().filter(|rate| rate.baud <= STREAM_BAUD);
    let usable = bauds.filter(|rate| {
        !bench.knowledge.broken.contains(&rate.command)
            && !bench.knowledge.out_of_reach.contains(&rate.command)
    });
    let baud = usable.map(|rate| rate.baud).max().filter(|_| bus == Bus::Uart).or(factory.baud);
    let start = Start::new(Settings { baud, ..factory }, Vec::new());
    // Bytes a second at this gap, timed by the rig, if no stream lost any.
    let rate_at = |gap_us: u32, trials: u32| {
        let mut longest = Duration::ZERO;
        for trial in 0..trials {
            let commands = payload::text(bench, stream_bytes, trial);
            // An I2C transfer is held to what Arduino's library can take.
            let per_transfer = if bus == Bus::I2c { 16 } else { commands.len() };
            let bursts = commands.chunks(per_transfer).map(|commands| Op::Burst(bus, commands.to_vec()));
            // A stream can keep step with one of the display's timers, so each starts at another moment.
            let opening = [Step::WaitMs(trial), Step::GapUs(gap_us)].map(Op::Raw);
            let ops: Vec<_> = opening.into_iter().chain(bursts).chain([Op::Look]).collect();
            let played = bench.fair_trial(&start, &ops)?;
            if !played.passed() {
                return Ok::<_, Stop>(None);
            }
            longest = longest.max(played.transfer_time);
        }
        Ok(Some((stream_bytes as f64 / longest.as_secs_f64()) as u32))
    };
    let mut rate = rate_at(0, TRIALS)?;
    let (at_least, mut gap_us, mut likely_gaps) = (rate.is_some(), 2000.0, Vec::new());
    while !at_least && gap_us >= 1.0 && rate_at(gap_us as u32, FIRST_TRIALS)?.is_some() {
        likely_gaps.push(gap_us as u32);
        gap_us /= 1.0 + step_percent / 100.0;
    }
    while let Some(gap_us) = likely_gaps.pop().filter(|_| rate.is_none()) {
        rate = rate_at(gap_us, TRIALS)?;
    }
    Ok(ByteRate {
        bus,
        rate_hz: match bus {
            Bus::Uart => baud.unwrap_or_default(),
            Bus::Spi => Player::DEFAULT_SPI_HZ,
            _ => Player::DEFAULT_I2C_HZ,
        },
        bytes_per_second: rate.unwrap_or_default(),
        at_least,
        stream_bytes: stream_bytes as u32,
        step_percent,
        trials: TRIALS,
    })
}

/// The timings that the survey does not need.
pub(super) fn timings(bench: &Bench, profile: Profile) -> Result<Timings, Stop> {
    let bus = bench.knowledge.steadiest();
    let settings = Settings { brightness: bench.brightest(), ..bench.blank_start().settings() };
    let lit = Start::new(settings, bench.light_pattern(bus));
    let refresh_hz = bench.refresh_hz(&lit)?.map(|hz| (hz * 10.0).round() / 10.0);
    let levels = bench.protocol.spec.brightness_levels.clone();
    if levels.is_empty() || profile != Profile::Full {
        return Ok(Timings { refresh_hz, ..Timings::default() });
    }
    // The first write to an EEPROM often costs nothing: it is the second that has to wait.
    let works_after = |wait_ms| {
        let [first, second] = [2, 3].map(|quarters| levels[levels.len() * quarters / 4].clone());
        let pause = Op::Raw(Step::WaitMs(wait_ms));
        let rest = Op::Burst(bus, [vec![second], payload::text(bench, 3, 0)].concat());
        bench.passes(&lit, &[Op::Raw(Step::GapUs(0)), Op::Burst(bus, vec![first]), pause, rest, Op::Look])
    };
    let longest_ms = bench.knowledge.patient.pause_ms;
    let after_setting_ms =
        match works_after(longest_ms)?.then(|| shortest_wait(longest_ms, works_after)).transpose()? {
            Some(1) if works_after(0)? => Some(0),
            other => other,
        };
    Ok(Timings { refresh_hz, after_setting_ms, ..Timings::default() })
}
