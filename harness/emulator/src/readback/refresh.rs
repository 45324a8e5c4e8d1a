//! How often the LEDs are refreshed.

use std::ops::Range;

use segcheck_face::Led;

use super::pins;
use crate::simulation::Simulation;

/// The rate of the lit LED that is refreshed least often. `None` if none pulses at least twice.
pub(crate) fn refresh_hz(display: &mut Simulation, duration_ns: u64) -> Option<f64> {
    let mut by_led = [const { Vec::<Range<u64>>::new() }; Led::COUNT];
    display.pulses(duration_ns, |pulse| {
        pulse.leds.iter().for_each(|led| by_led[led.index()].push(pulse.from_ns..pulse.to_ns));
    });
    let duty = |pulses: &Vec<Range<u64>>| {
        pulses.iter().map(|pulse| pulse.end - pulse.start).sum::<u64>() as f32 / duration_ns as f32
    };
    let lit = pins::lit(display.matrix().fitted(), &by_led.each_ref().map(duty));
    lit.iter().filter_map(|led| rate_hz(&by_led[led.index()])).min_by(f64::total_cmp)
}

/// Firmware may chop a digit's turn into many pulses to dim it, so a refresh begins only after a long gap.
fn rate_hz(pulses: &[Range<u64>]) -> Option<f64> {
    let gaps = pulses.windows(2).map(|pair| (pair[1].start - pair[0].end, pair[1].start));
    let (longest_ns, _) = gaps.clone().max()?;
    let starts: Vec<_> =
        gaps.filter(|&(gap_ns, _)| gap_ns > longest_ns / 2).map(|(_, start)| start).collect();
    match starts[..] {
        [first_ns, .., last_ns] => Some((starts.len() - 1) as f64 * 1e9 / (last_ns - first_ns) as f64),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_turn_that_is_chopped_into_pulses_is_one_refresh() {
        let turns = (0..5).map(|turn| turn * 10_000_000);
        let starts = turns.flat_map(|turn_ns| (0..8).map(move |pulse| turn_ns + pulse * 300_000));
        assert_eq!(rate_hz(&starts.map(|ns| ns..ns + 50_000).collect::<Vec<_>>()), Some(100.0));
    }

    #[test]
    fn an_led_that_is_always_on_has_no_rate() {
        assert_eq!(rate_hz(&[0..10, 10..20, 20..30]), None);
    }
}
