//! The mean of many frames.

use std::sync::Arc;

use super::Shot;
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
    pub fn of<E>(shots: impl IntoIterator<Item = Result<Arc<dyn Shot>, E>>) -> Result<Self, E> {
        let (mut size, mut squares, mut count) = ([0; 2], Vec::<f32>::new(), 0.0);
        for shot in shots {
            let shot = shot?;
            let frame = shot.frame();
            size = [frame.width() as usize, frame.height() as usize];
            squares.resize(frame.len(), 0.0);
            squares
                .iter_mut()
                .zip(frame.iter())
                .for_each(|(sum, &grey)| *sum += f32::from(grey) * f32::from(grey));
            count += 1.0;
        }
        Ok(Self { size, greys: squares.iter().map(|&sum| (sum / count).sqrt()).collect() })
    }

    pub fn brightest_grey(&self) -> f32 {
        super::largest(self.greys.iter().copied())
    }

    pub fn pixel(&self, index: usize) -> [f32; 3] {
        self.greys.as_chunks().0[index]
    }

    pub fn greys(&self, channel: usize) -> impl Iterator<Item = f32> {
        self.greys.chunks_exact(3).map(move |pixel| pixel[channel])
    }

    pub fn plane(&self, channel: usize, tone: &Tone) -> Plane {
        Plane { size: self.size, lights: self.greys(channel).map(|grey| tone.light_between(grey)).collect() }
    }
}
