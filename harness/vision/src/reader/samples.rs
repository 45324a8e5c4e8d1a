//! What the LEDs' regions and the landmarks show in some frames.

use std::borrow::Cow;

use super::LazyFrame;
use super::aim::{Aim, STRONG, WEAK};
use super::burnt::luma;
use super::landmarks::EdgeProfile;
use super::region::Sample;

/// How much is read of the LEDs. Each takes in those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(super) enum Channels {
    #[default]
    Strong,
    Weak,
    Luma,
}

/// The mean over some frames of one exposure.
#[derive(Clone, Debug)]
pub(super) struct Samples {
    pub frames: usize,
    pub exposure_ms: f32,
    /// For the strong and the weak channel, a sample of each LED. The weak one may be left empty.
    pub leds: [Vec<Sample>; 2],
    /// The luma of every pixel, or nothing.
    pub lumas: Vec<f32>,
    pub profiles: Vec<EdgeProfile>,
}

impl Samples {
    pub fn of(lazy: &dyn LazyFrame, exposure_ms: f32, aim: &Aim, channels: Channels) -> Self {
        let (in_both, is_whole) = (channels >= Channels::Weak, channels == Channels::Luma);
        let runs = &aim.landmarks.runs[usize::from(in_both)];
        let frame = if is_whole { Cow::Borrowed(lazy.frame()) } else { lazy.part(runs) };
        let pixels = if is_whole { frame.as_chunks::<3>().0 } else { &[] };
        let leds = |band: usize| {
            aim.regions.iter().map(|led| led.sample(&frame, aim.channels[band], &aim.tone)).collect()
        };
        let weak = &frame.as_raw()[aim.channels[WEAK]..];
        let edges =
            aim.landmarks.weights.iter().map(|edge| edge.means(|index| aim.tone.light(weak[index * 3])));
        Self {
            frames: 1,
            exposure_ms,
            leds: [leds(STRONG), if in_both { leds(WEAK) } else { Vec::new() }],
            lumas: pixels.iter().map(|pixel| luma(pixel.map(f32::from))).collect(),
            profiles: edges.map(EdgeProfile).collect(),
        }
    }

    /// Takes in one more frame.
    pub fn add(&mut self, one: &Self) {
        self.frames += 1;
        let share = 1.0 / self.frames as f32;
        let blend = |(mean, new): (&mut f32, &f32)| *mean += (new - *mean) * share;
        for (mean, new) in self.leds.iter_mut().flatten().zip(one.leds.iter().flatten()) {
            mean.figures().into_iter().zip({ *new }.figures().map(|new| &*new)).for_each(blend);
        }
        self.lumas.iter_mut().zip(&one.lumas).for_each(blend);
        for (mean, new) in self.profiles.iter_mut().zip(&one.profiles) {
            mean.0.iter_mut().zip(&new.0).for_each(blend);
        }
    }
}
