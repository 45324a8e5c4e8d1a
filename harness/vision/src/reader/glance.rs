//! What the probes and landmarks show in some frames.

use std::borrow::Cow;

use super::Shot;
use super::aim::Aim;
use super::burnt::luma;
use super::landmarks::Profile;
use super::probe::Sample;
use super::tone::Tone;

/// The channel in which the LEDs are brightest, which shows a dim one best.
pub(super) const STRONG: usize = 0;
/// The channel in which they are faintest, which saturates last. Where glow has saturated the first,
/// lit can still be told from dark here.
pub(super) const WEAK: usize = 1;

/// How much is read of the LEDs. Each takes in those before it.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) enum Depth {
    Strong,
    Weak,
    Luma,
}

/// The mean over some frames of one exposure.
#[derive(Clone, Debug)]
pub(super) struct Glance {
    pub frames: usize,
    /// For the strong and the weak channel, a sample of each LED. The weak one may be left empty.
    pub samples: [Vec<Sample>; 2],
    /// The luma of every pixel, or nothing.
    pub lumas: Vec<f32>,
    pub profiles: Vec<Profile>,
}

impl Glance {
    pub fn at(shot: &dyn Shot, aim: &Aim, tone: &Tone, depth: Depth) -> Self {
        let in_both = depth >= Depth::Weak;
        let frame =
            if depth == Depth::Luma { Cow::Borrowed(shot.frame()) } else { shot.part(aim.runs(in_both)) };
        let pixels = if depth == Depth::Luma { frame.as_chunks::<3>().0 } else { &[] };
        let samples = |band: usize| {
            aim.probes.iter().map(|probe| probe.sample(&frame, aim.channels[band], tone)).collect()
        };
        let weak = &frame.as_raw()[aim.channels[WEAK]..];
        let profiles =
            aim.landmarks.iter().map(|edge| Profile(edge.means_of(|index| tone.light(weak[index * 3]))));
        Self {
            frames: 1,
            samples: [samples(STRONG), if in_both { samples(WEAK) } else { Vec::new() }],
            lumas: pixels.iter().map(|&[r, g, b]| luma([r.into(), g.into(), b.into()])).collect(),
            profiles: profiles.collect(),
        }
    }

    /// Whether any pixel of an LED's probe is saturated in the strong channel.
    pub fn is_clipped(&self) -> bool {
        self.samples[STRONG].iter().any(|sample| sample.core_clipped + sample.surround_clipped > 0.0)
    }

    /// Takes in one more frame.
    pub fn add(&mut self, one: &Self) {
        self.frames += 1;
        let share = 1.0 / self.frames as f32;
        let blend = |mean: &mut f32, new: f32| *mean += (new - *mean) * share;
        for (mean, new) in self.samples.iter_mut().flatten().zip(one.samples.iter().flatten()) {
            *mean = mean.scaled(1.0 - share);
            *mean += new.scaled(share);
        }
        self.lumas.iter_mut().zip(&one.lumas).for_each(|(mean, new)| blend(mean, *new));
        for (mean, new) in self.profiles.iter_mut().zip(&one.profiles) {
            mean.0.iter_mut().zip(new.0).for_each(|(mean, new)| blend(mean, new));
        }
    }

    /// The mean of single frames, of which there is at least one.
    pub fn mean(ones: &[Self]) -> Self {
        let mut mean = ones[0].clone();
        ones[1..].iter().for_each(|one| mean.add(one));
        mean
    }
}
