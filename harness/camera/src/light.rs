//! When each LED is on.

use segcheck_face::{Led, Leds};

/// What stands in front of the camera.
pub trait Scene {
    /// Lets `duration_ns` pass, and tells `light` when each LED was on.
    fn shine(&mut self, duration_ns: u64, light: &mut Light);
}

#[derive(Clone, Debug)]
struct Span {
    leds: Leds,
    from_ns: u64,
    to_ns: u64,
}

/// The light that has reached the camera and may still fall within an exposure.
#[derive(Clone, Debug)]
pub struct Light {
    /// The camera's time at the start of the current [`Scene::shine`].
    now_ns: u64,
    spans: Vec<Span>,
    gains: [f32; Led::COUNT],
}

impl Light {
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

    /// How long each LED was on between two times, weighted by its gain.
    pub(crate) fn on_ms(&self, from_ns: u64, to_ns: u64) -> [f32; Led::COUNT] {
        let mut on_ns = [0; Led::COUNT];
        for span in &self.spans {
            let overlap_ns = span.to_ns.min(to_ns).saturating_sub(span.from_ns.max(from_ns));
            if overlap_ns > 0 {
                span.leds.iter().for_each(|led| on_ns[led.index()] += overlap_ns);
            }
        }
        std::array::from_fn(|index| on_ns[index] as f32 * 1e-6 * self.gains[index])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_part_of_a_span_within_the_exposure_counts() {
        let mut light = Light::new();
        light.add(Led::Colon.into(), 1_000_000, 5_000_000);
        light.add(Leds::from(Led::Colon).with(Led::Apostrophe, true), 8_000_000, 20_000_000);
        light.set_gain(Led::Apostrophe, 0.5);
        let on_ms = light.on_ms(4_000_000, 10_000_000);
        assert_eq!((on_ms[Led::Colon.index()], on_ms[Led::Apostrophe.index()], on_ms[0]), (3.0, 1.0, 0.0));
    }
}
