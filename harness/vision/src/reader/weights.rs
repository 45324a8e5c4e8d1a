//! Four weighted means over one set of pixels, taken in one pass.

use super::PixelRun;
use crate::vector::Vector;

/// Pixels by their index, each with its weight in four means.
#[derive(Clone, Debug)]
pub(super) struct Weights(Vec<(u32, Vector<4>)>);

impl Weights {
    /// Makes each mean's weights add up to 1, if it has any. A pixel may be given more than once.
    pub fn new(mut pixels: Vec<(u32, [f32; 4])>) -> Self {
        pixels.sort_by_key(|(index, _)| *index);
        let sum = |same: &[(u32, _)]| (same[0].0, Vector::sum(same.iter().map(|pixel| Vector(pixel.1))));
        let pixels = pixels.chunk_by(|a, b| a.0 == b.0).map(sum);
        let totals = Vector::sum(pixels.clone().map(|pixel| pixel.1)).max(Vector([f32::MIN_POSITIVE; 4]));
        Self(pixels.map(|(index, weights)| (index, weights.zip(totals, |own, all| own / all))).collect())
    }

    /// The variance of each mean, as a share of one pixel's. It is 0 for a mean of no pixels.
    pub fn variance_shares(&self) -> [f32; 4] {
        Vector::sum(self.0.iter().map(|(_, weights)| Vector(weights.0.map(|weight| weight * weight)))).0
    }

    /// The means of a value that is given for each pixel's index.
    #[inline]
    pub fn means(&self, mut value: impl FnMut(usize) -> f32) -> [f32; 4] {
        Vector::sum(self.0.iter().map(|&(index, weights)| weights * value(index as usize))).0
    }
}

/// Runs of one channel that hold every pixel of `all`, in a picture of this width.
pub(super) fn runs<'a>(
    all: impl Iterator<Item = &'a Weights>,
    channel: usize,
    width: usize,
) -> Vec<PixelRun> {
    /// A new run costs as much as this many pixels.
    const LONGEST_GAP: usize = 3;
    let mut indices: Vec<_> = all.flat_map(|weights| &weights.0).map(|(index, _)| *index as usize).collect();
    indices.sort_unstable();
    let together = indices.chunk_by(|a, b| b - a <= LONGEST_GAP + 1 && a / width == b / width);
    let run = |indices: &[usize]| {
        let (first, last) = (indices[0], indices[indices.len() - 1]);
        PixelRun { channel, row: first / width, columns: first % width..last % width + 1 }
    };
    together.map(run).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pixel_that_is_given_twice_weighs_twice() {
        let weights = Weights::new([7, 1, 7].map(|index| (index, [1.0, 0.0, 0.0, 0.0])).into());
        assert_eq!(weights.means(|index| 3.0 * index as f32), [15.0, 0.0, 0.0, 0.0]);
    }

    #[test]
    fn runs_bridge_short_gaps_and_end_with_their_row() {
        let weights = Weights::new([1, 3, 9, 10].map(|index| (index, [1.0; 4])).into());
        let runs = runs([&weights].into_iter(), 0, 10).into_iter().map(|run| (run.row, run.columns));
        assert_eq!(runs.collect::<Vec<_>>(), [(0, 1..4), (0, 9..10), (1, 0..1)]);
    }
}
