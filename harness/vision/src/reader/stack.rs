//! The mean of many frames.

use super::Frame;
use super::picture::Plane;
use super::tone::Tone;

/// The root mean square of each grey level. Squares are near enough to light for flicker to average
/// out, and need no tone curve, which calibration learns only later.
#[derive(Clone, Debug)]
pub(super) struct Stack {
    pub size: [usize; 2],
    greys: Vec<f32>,
}

impl Stack {
    /// Averages frames of one size, of which there is at least one.
    pub fn of<F: AsRef<Frame>, E>(frames: impl IntoIterator<Item = Result<F, E>>) -> Result<Self, E> {
        let (mut size, mut squares, mut count) = ([0; 2], Vec::new(), 0.0);
        for frame in frames {
            let frame = frame?;
            let frame = frame.as_ref();
            size = [frame.width() as usize, frame.height() as usize];
            squares.resize(frame.len(), 0u32);
            squares.iter_mut().zip(frame.iter()).for_each(|(sum, &grey)| *sum += u32::from(grey).pow(2));
            count += 1.0;
        }
        Ok(Self { size, greys: squares.iter().map(|&sum| (sum as f32 / count).sqrt()).collect() })
    }

    pub fn greys(&self, channel: usize) -> impl Iterator<Item = f32> {
        self.greys.chunks_exact(3).map(move |pixel| pixel[channel])
    }

    pub fn plane(&self, channel: usize, tone: &Tone) -> Plane {
        Plane { size: self.size, lights: self.greys(channel).map(|grey| tone.light_between(grey)).collect() }
    }
}
