//! How often the LEDs are refreshed, and how soon after a setting bytes may come.

use segcheck_report::{Profile, Timings};
use segcheck_rig::Step;
use segcheck_spec::Settings;

use crate::bench::{Bench, Start, Stop};
use crate::op::Op;
use crate::survey::shortest_wait;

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
    let probes: Vec<u8> = bench.knowledge.probes.iter().copied().cycle().skip(1).take(3).collect();
    // The first write to an EEPROM often costs nothing: it is the second that has to wait.
    let works_after = |wait_ms| {
        let [first, second] = [2, 3].map(|quarters| levels[levels.len() * quarters / 4].clone());
        let pause = Op::Raw(Step::WaitMs(wait_ms));
        let rest = Op::Burst(bus, [vec![second], bench.protocol.spec.characters(&probes)].concat());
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
