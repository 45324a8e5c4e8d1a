//! Summaries of some numbers.

/// The mean of the middle one or two.
pub(crate) fn median(values: impl IntoIterator<Item = f32>) -> Option<f32> {
    let mut values: Vec<f32> = values.into_iter().collect();
    values.sort_by(f32::total_cmp);
    Some((values.get(values.len() / 2)? + values[(values.len() - 1) / 2]) / 2.0)
}

/// The one that `share` of them lie below, or 0 if there are none.
pub(crate) fn quantile(values: impl IntoIterator<Item = f32>, share: f32) -> f32 {
    let mut values: Vec<_> = values.into_iter().collect();
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    *values.select_nth_unstable_by((last as f32 * share).round() as usize, f32::total_cmp).1
}

/// The largest, or 0 if that is more.
pub(crate) fn largest(values: impl IntoIterator<Item = f32>) -> f32 {
    values.into_iter().fold(0.0, f32::max)
}

pub(crate) fn smallest(values: impl IntoIterator<Item = f32>) -> f32 {
    values.into_iter().fold(f32::MAX, f32::min)
}

pub(crate) fn mean(values: impl ExactSizeIterator<Item = f32>) -> f32 {
    let count = values.len();
    values.sum::<f32>() / count as f32
}

/// The correlation of what is predicted with what is seen, up to a factor that depends only on what is seen.
pub(crate) fn likeness(predicted: &[f32], seen: &[f32]) -> f32 {
    let mean = mean(predicted.iter().copied());
    let covariance: f32 = predicted.iter().zip(seen).map(|(predicted, seen)| (predicted - mean) * seen).sum();
    covariance / predicted.iter().map(|predicted| (predicted - mean).powi(2)).sum::<f32>().sqrt()
}

/// The factor that brings what is known closest to what is seen, by least squares.
pub(crate) fn scale_between(
    known: impl Iterator<Item = f32> + Clone,
    seen: impl Iterator<Item = f32>,
) -> f32 {
    known.clone().zip(seen).map(|(known, seen)| known * seen).sum::<f32>() / known.map(|x| x * x).sum::<f32>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_median_lies_between_the_middle_two_and_a_quantile_is_one_of_them() {
        let values = [9.0, 1.0, 4.0, 2.0];
        assert_eq!((median(values), quantile(values, 0.5), quantile(values, 0.0)), (Some(3.0), 4.0, 1.0));
        assert_eq!((median([]), quantile([], 0.5)), (None, 0.0));
    }
}
