//! What the probes and landmarks show in some frames.

use super::Shot;
use super::aim::Aim;
use super::landmarks::Profile;
use super::probe::Sample;
use super::tone::Tone;

/// The channel in which the LEDs are brightest, which shows a dim one best.
pub(super) const STRONG: usize = 0;
/// The channel in which they are faintest, which saturates last. A core that is burnt out to white
/// in the first can still be measured here.
pub(super) const WEAK: usize = 1;

/// The mean over some frames of one exposure.
#[derive(Clone, Debug)]
pub(super) struct Glance {
    pub frames: usize,
    /// For the strong and the weak channel, a sample of each LED. The weak one may be left empty.
    pub samples: [Vec<Sample>; 2],
    pub profiles: Vec<Profile>,
}

impl Glance {
    /// Reads the LEDs in the strong channel, or in both.
    pub fn at(shot: &dyn Shot, aim: &Aim, tone: &Tone, in_both: bool) -> Self {
        let frame = shot.part(aim.runs(in_both));
        let samples = |band: usize| {
            aim.probes.iter().map(|probe| probe.sample(&frame, aim.channels[band], tone)).collect()
        };
        let weak = &frame.as_raw()[aim.channels[WEAK]..];
        let profiles =
            aim.landmarks.iter().map(|edge| Profile(edge.means_of(|index| tone.light(weak[index * 3]))));
        Self {
            frames: 1,
            samples: [samples(STRONG), if in_both { samples(WEAK) } else { Vec::new() }],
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
