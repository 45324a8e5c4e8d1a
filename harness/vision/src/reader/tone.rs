//! From grey levels back to light.

use crate::colour::WHITE;
use crate::plane::Plane;
use crate::vector::Vector;

/// The grey levels of each pixel, averaged over some frames.
pub(super) type Greys = Plane<Vector<3>>;

/// The camera's tone curve. Light is linear, and 1 saturates the sensor.
#[derive(Clone, Debug)]
pub(super) struct ToneCurve {
    pub gamma: f32,
    lights: [f32; 256],
}

impl ToneCurve {
    pub fn new(gamma: f32) -> Self {
        Self { gamma, lights: std::array::from_fn(|grey| (grey as f32 / WHITE).powf(gamma)) }
    }

    pub fn light(&self, grey: u8) -> f32 {
        self.lights[usize::from(grey)]
    }

    /// The light of a grey level that is a mean, and so lies between the whole ones.
    pub fn light_between(&self, grey: f32) -> f32 {
        let below = (grey as usize).min(254);
        self.lights[below] + (self.lights[below + 1] - self.lights[below]) * (grey - below as f32)
    }

    pub fn light_added(&self, lit_grey: f32, dark_grey: f32) -> f32 {
        self.light_between(lit_grey) - self.light_between(dark_grey)
    }

    pub fn lights(&self, greys: &Greys, channel: usize) -> Plane {
        greys.with(greys.pixels.iter().map(|pixel| self.light_between(pixel.0[channel])))
    }

    /// The grey level that `light` gives.
    pub fn grey(&self, light: f32) -> f32 {
        WHITE * light.clamp(0.0, 1.0).powf(1.0 / self.gamma)
    }

    /// The light that one grey level stands for, around `light`.
    pub fn step(&self, light: f32) -> f32 {
        // The curve is flat at black, but noise reaches up to where it is not.
        const DARKEST_GREY: usize = 8;
        self.gamma / WHITE * light.max(self.lights[DARKEST_GREY]).powf(1.0 - 1.0 / self.gamma)
    }
}
