//! A rectangle of linear light within the frame.

use std::ops::Range;

use crate::shapes::Point;

/// Samples taken along each side of a pixel to find how much of it a shape covers.
const SUBSAMPLES: usize = 4;

#[derive(Clone, Debug)]
pub(crate) struct Patch {
    pub(crate) columns: Range<usize>,
    pub(crate) rows: Range<usize>,
    pub(crate) values: Vec<f32>,
}

impl Patch {
    pub(crate) fn dark(columns: Range<usize>, rows: Range<usize>) -> Self {
        Self { values: vec![0.0; columns.len() * rows.len()], columns, rows }
    }

    /// The share of each pixel for which `holds` is true. Pixel centres are at whole numbers.
    pub(crate) fn cover(columns: Range<usize>, rows: Range<usize>, holds: impl Fn(Point) -> bool) -> Self {
        let offset = |step: usize| (step as f32 + 0.5) / SUBSAMPLES as f32 - 0.5;
        let share = |x: usize, y: usize| {
            let samples =
                (0..SUBSAMPLES * SUBSAMPLES).map(|n| [offset(n % SUBSAMPLES), offset(n / SUBSAMPLES)]);
            let held = samples.filter(|[dx, dy]| holds([x as f32 + dx, y as f32 + dy])).count();
            held as f32 / (SUBSAMPLES * SUBSAMPLES) as f32
        };
        let values = rows.clone().flat_map(|y| columns.clone().map(move |x| (x, y)));
        Self { values: values.map(|(x, y)| share(x, y)).collect(), columns, rows }
    }

    /// Adds `other`, which lies within this patch, with a weight for each of the frame's rows.
    pub(crate) fn add(&mut self, other: &Self, weight_of_row: impl Fn(usize) -> f32) {
        if other.values.is_empty() {
            return;
        }
        let (width, left) = (self.columns.len(), other.columns.start - self.columns.start);
        for (y, source) in other.rows.clone().zip(other.values.chunks_exact(other.columns.len())) {
            let start = (y - self.rows.start) * width + left;
            add_scaled(&mut self.values[start..], source, weight_of_row(y));
        }
    }

    /// Spreads the light with a Gaussian. What leaves the patch is lost.
    pub(crate) fn blurred(&self, sigma_px: f32) -> Self {
        if sigma_px < 0.1 || self.values.is_empty() {
            return self.clone();
        }
        let reach = (3.0 * sigma_px).ceil() as isize;
        let bell = |offset: isize| (-0.5 * (offset as f32 / sigma_px).powi(2)).exp();
        let total: f32 = (-reach..=reach).map(bell).sum();
        let width = self.columns.len();
        let mut across = vec![0.0; self.values.len()];
        let mut down = across.clone();
        for offset in -reach..=reach {
            let weight = bell(offset) / total;
            for (to, from) in across.chunks_exact_mut(width).zip(self.values.chunks_exact(width)) {
                add_shifted(to, from, offset, weight);
            }
        }
        for offset in -reach..=reach {
            add_shifted(&mut down, &across, offset * width as isize, bell(offset) / total);
        }
        Self { columns: self.columns.clone(), rows: self.rows.clone(), values: down }
    }
}

fn add_shifted(to: &mut [f32], from: &[f32], offset: isize, weight: f32) {
    let skipped = offset.unsigned_abs().min(to.len());
    match offset >= 0 {
        true => add_scaled(&mut to[skipped..], from, weight),
        false => add_scaled(to, &from[skipped..], weight),
    }
}

#[inline]
pub(crate) fn add_scaled(to: &mut [f32], from: &[f32], weight: f32) {
    to.iter_mut().zip(from).for_each(|(to, from)| *to += weight * from);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blur_keeps_the_light_and_its_centre() {
        let square = Patch::cover(0..21, 0..21, |[x, y]| (x - 10.0).abs() < 1.5 && (y - 10.0).abs() < 1.5);
        let blurred = square.blurred(2.0);
        assert!((blurred.values.iter().sum::<f32>() - 9.0).abs() < 1e-3);
        let at = |x: usize, y: usize| blurred.values[y * 21 + x];
        assert!(at(10, 10) < 0.5 && at(7, 10) > 0.05);
        assert!((at(7, 10) - at(10, 13)).abs() < 1e-6);
    }
}
