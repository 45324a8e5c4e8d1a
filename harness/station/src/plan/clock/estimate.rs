//! From the bytes that a unit heard at odd rates to its clock error, and how well that is known.
//!
//! A UART sees a start bit up to one sample late, so each edge of its baud window is a ramp, as much as 1.5%
//! wide, on which a byte arrives by chance. Every clock error is a candidate, with every way in which firmware
//! may have set the receiver up, and each is weighed by how well it explains what arrived.

/// How far from the first guess the candidates reach, either way.
const STEPS: i32 = 140;
const STEP_PERCENT: f64 = 0.05;
/// The share of the weight that is left out at each end of the interval.
const TAIL: f64 = 1e-4;
/// The chance that a byte does what its rate cannot explain. One such byte rules no candidate out.
const STRAY: f64 = 1e-4;
/// Candidates with less than this share of the best one's weight have no say in the next rates.
const NEGLIGIBLE: f64 = 1e-6;
/// Counting the start bit as 0.
const STOP_BIT: u32 = 9;
/// No firmware chooses a divisor that is this much further from the rate than the best one.
const WORSE_DIVISOR: f64 = 0.0025;

/// An edge of the baud window.
#[derive(Clone, Copy)]
pub(super) enum Edge {
    Fast,
    Slow,
}

/// The sender's rates, as multiples of the nominal one, at which a byte always arrives and never does.
#[derive(Clone, Copy)]
struct Ramp {
    always: f64,
    never: f64,
}

/// A receiver's baud window, by [`Edge`].
#[derive(Clone, Copy)]
pub(super) struct Window([Ramp; 2]);

impl Window {
    /// Those that a perfect chip may have for `byte`, by the sampling in the AVR datasheets. A
    /// `fast_edge_percent` puts the middle of the fast ramp there.
    pub(super) fn possible(byte: u8, clocks_per_bit: f64, fast_edge_percent: Option<f64>) -> Vec<Self> {
        let bits = 1 << STOP_BIT | u32::from(byte) << 1;
        let last_change_up_to = |bit: u32| f64::from(((bits ^ bits << 1 | 1) & ((2 << bit) - 1)).ilog2());
        let real_rate = |samples: f64| clocks_per_bit / samples / (clocks_per_bit / samples).round();
        let [double, normal] = [8.0, 16.0].map(|samples| (real_rate(samples) - 1.0).abs());
        let sample_counts = if normal > double + WORSE_DIVISOR { &[8.0][..] } else { &[8.0, 16.0] };
        let mut windows = Vec::new();
        for &samples in sample_counts {
            // A byte is spoilt when its last change of level crosses the sample before it, or the one after.
            let edge = |change: f64, offset: f64, late: f64| change / (change + offset + late / samples);
            let fast = |late| edge(last_change_up_to(STOP_BIT), -0.5, late);
            let scale = fast_edge_percent.map_or(real_rate(samples), |edge| (1.0 + edge / 100.0) / fast(0.5));
            // Some firmware drops a byte whose stop bit was low, and some keeps it.
            for last_bit in [STOP_BIT, STOP_BIT - 1] {
                let slow = |late| edge(last_change_up_to(last_bit), 0.5, late);
                let ramps = [
                    Ramp { always: fast(1.0), never: fast(0.0) },
                    Ramp { always: slow(0.0), never: slow(1.0) },
                ];
                windows.push(Self(ramps).scaled(scale));
            }
        }
        windows
    }

    fn scaled(self, by: f64) -> Self {
        Self(self.0.map(|Ramp { always, never }| Ramp { always: always * by, never: never * by }))
    }

    fn chance_of_hearing(&self, rate: f64) -> f64 {
        let [fast, slow] = self.0.map(|Ramp { always, never }| (rate - never) / (always - never));
        fast.min(slow).clamp(STRAY, 1.0 - STRAY)
    }

    /// The chance that none, one, two and so on arrive, of one byte at each rate.
    fn chances(&self, rates: &[f64]) -> Vec<f64> {
        let mut chances = vec![0.0; rates.len() + 1];
        chances[0] = 1.0;
        for chance in rates.iter().map(|&rate| self.chance_of_hearing(rate)) {
            let mut one_fewer = 0.0;
            for each in &mut chances {
                (*each, one_fewer) = (*each * (1.0 - chance) + one_fewer * chance, *each);
            }
        }
        chances
    }
}

struct Candidate {
    error_percent: f64,
    window: Window,
    weight: f64,
}

/// What is known of one unit's clock.
pub(super) struct Estimate {
    guess_percent: f64,
    /// By rising error. The best has the weight 1.
    candidates: Vec<Candidate>,
}

impl Estimate {
    pub(super) fn new(windows: &[Window], guess_percent: f64) -> Self {
        let candidates = (-STEPS..=STEPS).flat_map(|step| {
            let error_percent = guess_percent + f64::from(step) * STEP_PERCENT;
            let scaled = windows.iter().map(move |window| window.scaled(1.0 + error_percent / 100.0));
            scaled.map(move |window| Candidate { error_percent, window, weight: 1.0 })
        });
        Self { guess_percent, candidates: candidates.collect() }
    }

    /// The rates near `edge` at which `count` bytes would tell most.
    pub(super) fn next_rates(&self, edge: Edge, count: usize) -> Vec<f64> {
        let mut choices = Vec::new();
        for share in [0.001, 0.1, 0.5, 0.9, 0.999] {
            let Ramp { always, never } = self.quantile(share).window.0[edge as usize];
            for (middle, spacing) in [always, always.midpoint(never), never]
                .into_iter()
                .flat_map(|rate| [(rate, 0.0), (rate, 0.01)])
            {
                let rate = |index| middle + spacing * (index as f64 - (count - 1) as f64 / 2.0);
                let rates: Vec<_> = (0..count).map(rate).collect();
                choices.push((self.doubt_after(&rates), rates));
            }
        }
        choices.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, rates)| rates).unwrap_or_default()
    }

    /// How much the count that is to be expected at `rates` would leave of the candidates far from the median:
    /// the sum of their Bhattacharyya coefficients with it, by weight and distance.
    fn doubt_after(&self, rates: &[f64]) -> f64 {
        let median = self.quantile(0.5).error_percent;
        let mut counts = vec![(0.0, 0.0); rates.len() + 1];
        for each in self.candidates.iter().filter(|each| each.weight > NEGLIGIBLE) {
            // Most units are near the guess. That spares them a look, and has no say in the result.
            let likely = each.weight / (1.0 + (each.error_percent - self.guess_percent).powi(2));
            for ((expected, left), chance) in counts.iter_mut().zip(each.window.chances(rates)) {
                *expected += likely * chance;
                *left += (each.weight * chance).sqrt() * (each.error_percent - median).abs();
            }
        }
        counts.into_iter().map(|(expected, left)| f64::sqrt(expected) * left).sum()
    }

    /// Of one byte at each of `rates`, `heard` arrived.
    pub(super) fn add(&mut self, rates: &[f64], heard: usize) {
        self.candidates.iter_mut().for_each(|each| each.weight *= each.window.chances(rates)[heard]);
        let best = self.candidates.iter().map(|each| each.weight).fold(0.0, f64::max);
        self.candidates.iter_mut().for_each(|each| each.weight /= best);
    }

    /// The clock error, and how far the truth may be from it either way.
    pub(super) fn percent(&self) -> (f64, f64) {
        let [low, high] = [TAIL, 1.0 - TAIL].map(|share| self.quantile(share).error_percent);
        (low.midpoint(high), (high - low) / 2.0 + STEP_PERCENT)
    }

    fn quantile(&self, share: f64) -> &Candidate {
        let mut left = share * self.candidates.iter().map(|each| each.weight).sum::<f64>();
        let reached = self.candidates.iter().find(|each| {
            left -= each.weight;
            left <= 0.0
        });
        reached.expect("the share is less than the whole")
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    /// Reads 0x0f as the datasheet's receiver does: each bit at its middle, and up to a sample later.
    fn hears(rate: f64, samples: f64, checks_stop_bit: bool, late: f64) -> bool {
        let level = |sent_bit: f64| matches!(sent_bit as u32, 1..=4 | 9..);
        let mut read_bits = (0..9 + u32::from(checks_stop_bit)).map(f64::from);
        read_bits.all(|bit| level((bit + 0.5 + late / samples) * rate) == level(bit))
    }

    #[test]
    fn the_interval_narrows_round_the_truth_however_the_receiver_is_set_up() {
        let mut random = rand_pcg::Pcg32::seed_from_u64(1);
        for (samples, checks_stop_bit) in [(8.0, true), (8.0, false), (16.0, true), (16.0, false)] {
            for truth in [-4.4, -2.03, 0.0, 1.52, 5.1] {
                let mut estimate = Estimate::new(&Window::possible(0x0f, 832.0, None), 0.0);
                for edge in [Edge::Fast, Edge::Slow].repeat(15) {
                    let rates = estimate.next_rates(edge, 4);
                    let heard = rates.iter().filter(|&rate| {
                        hears(rate / (1.0 + truth / 100.0), samples, checks_stop_bit, random.random())
                    });
                    estimate.add(&rates, heard.count());
                }
                let (percent, uncertainty) = estimate.percent();
                assert!(
                    (percent - truth).abs() <= uncertainty && uncertainty < 0.4,
                    "{truth}: {percent} {uncertainty}"
                );
            }
        }
    }
}
