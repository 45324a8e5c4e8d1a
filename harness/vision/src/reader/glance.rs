//! What the probes and landmarks show in some frames.

use super::Frame;
use super::aim::Aim;
use super::landmarks::Profile;
use super::picture::Channel;
use super::probe::Sample;
use super::spot::Axis;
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
    /// For the strong and the weak channel, a sample of each LED.
    pub samples: [Vec<Sample>; 2],
    pub leans: Vec<f32>,
    pub profiles: Vec<Profile>,
}

impl Glance {
    pub fn at(frame: &Frame, aim: &Aim, channels: [usize; 2], landmarks: &[Axis], tone: &Tone) -> Self {
        let [strong, weak] = channels.map(|channel| Channel { frame, channel, tone });
        let profile = |edge| Profile::across(&aim.landmark_pose.axis(edge), aim.spots.stroke_px, &weak);
        Self {
            frames: 1,
            samples: channels
                .map(|channel| aim.probes.iter().map(|probe| probe.sample(frame, channel, tone)).collect()),
            leans: aim.probes.iter().map(|probe| probe.lean(&strong)).collect(),
            profiles: landmarks.iter().map(profile).collect(),
        }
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
        self.leans.iter_mut().zip(&one.leans).for_each(|(mean, new)| blend(mean, *new));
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
