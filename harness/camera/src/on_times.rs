//! When each LED is on.

use segcheck_face::{Led, Leds};

use crate::patch::add_scaled;

/// What stands in front of the camera.
pub trait Scene {
    /// Lets `duration_ns` pass, and tells `light` when each LED was on.
    fn shine(&mut self, duration_ns: u64, light: &mut OnTimes);
}

#[derive(Clone, Debug)]
struct Span {
    leds: Leds,
    from_ns: u64,
    to_ns: u64,
}

/// The light that has reached the camera and may still fall within an exposure.
#[derive(Clone, Debug)]
pub struct OnTimes {
    /// The camera's time at the start of the current [`Scene::shine`].
    now_ns: u64,
    spans: Vec<Span>,
    gains: [f32; Led::COUNT],
}

impl OnTimes {
    /// Records that `leds` were on between two times, counted from the start of this
    /// [`Scene::shine`]. Spans may come in any order; those of one LED must not overlap.
    pub fn add(&mut self, leds: Leds, from_ns: u64, to_ns: u64) {
        if !leds.is_empty() && from_ns < to_ns {
            self.spans.push(Span { leds, from_ns: self.now_ns + from_ns, to_ns: self.now_ns + to_ns });
        }
    }

    /// Makes `led` give `gain` times the usual light in this [`Scene::shine`].
    pub fn set_gain(&mut self, led: Led, gain: f32) {
        self.gains[led.index()] = gain;
    }

    pub(crate) fn new() -> Self {
        Self { now_ns: 0, spans: Vec::new(), gains: [1.0; Led::COUNT] }
    }

    pub(crate) fn now_ns(&self) -> u64 {
        self.now_ns
    }

    /// Runs `scene` until the camera's clock says `end_ns`.
    pub(crate) fn gather(&mut self, scene: &mut impl Scene, end_ns: u64) {
        if end_ns > self.now_ns {
            self.gains = [1.0; Led::COUNT];
            scene.shine(end_ns - self.now_ns, self);
            self.now_ns = end_ns;
        }
    }

    pub(crate) fn forget_before(&mut self, time_ns: u64) {
        self.spans.retain(|span| span.to_ns > time_ns);
    }

    /// Every LED that has been on.
    pub(crate) fn leds(&self) -> Leds {
        self.spans.iter().fold(Leds::NONE, |leds, span| leds | span.leds)
    }

    /// How long each LED was on, weighted by its gain, in exposures that open at the rising times
    /// `opens_ns`. The result has one figure for each exposure, for one LED after another.
    pub(crate) fn on_ms(&self, opens_ns: &[u64], exposure_ns: u64) -> Vec<f32> {
        let (rows, first_ns, last_ns) = (opens_ns.len(), opens_ns[0], opens_ns[opens_ns.len() - 1]);
        let (mut on_ms, mut overlaps_ms) = (vec![0.0; Led::COUNT * rows], vec![0.0; rows]);
        let mut in_every_row_ms = [0.0; Led::COUNT];
        for span in &self.spans {
            let overlap_ms = |open_ns: u64| {
                span.to_ns.min(open_ns + exposure_ns).saturating_sub(span.from_ns.max(open_ns)) as f32 * 1e-6
            };
            if rows == 1 || (last_ns <= span.from_ns && span.to_ns <= first_ns + exposure_ns) {
                let overlap_ms = overlap_ms(first_ns);
                span.leds.iter().for_each(|led| in_every_row_ms[led.index()] += overlap_ms);
            } else if first_ns < span.to_ns {
                overlaps_ms.iter_mut().zip(opens_ns).for_each(|(ms, &open_ns)| *ms = overlap_ms(open_ns));
                span.leds
                    .iter()
                    .for_each(|led| add_scaled(&mut on_ms[led.index() * rows..], &overlaps_ms, 1.0));
            }
        }
        for (index, of_led) in on_ms.chunks_exact_mut(rows).enumerate() {
            of_led.iter_mut().for_each(|ms| *ms = (*ms + in_every_row_ms[index]) * self.gains[index]);
        }
        on_ms
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_part_of_a_span_within_the_exposure_counts() {
        let mut light = OnTimes::new();
        light.add(Led::Colon.into(), 1_000_000, 5_000_000);
        light.add(Leds::from(Led::Colon).with(Led::Apostrophe, true), 8_000_000, 20_000_000);
        light.set_gain(Led::Apostrophe, 0.5);
        let on_ms = light.on_ms(&[4_000_000, 6_000_000], 6_000_000);
        let of = |led: Led| [0, 1].map(|row| (on_ms[2 * led.index() + row] * 100.0).round() / 100.0);
        assert_eq!(
            [Led::Colon, Led::Apostrophe, Led::Digit(0, segcheck_face::Segment::A)].map(of),
            [[3.0, 4.0], [1.0, 2.0], [0.0; 2]]
        );
    }
}
