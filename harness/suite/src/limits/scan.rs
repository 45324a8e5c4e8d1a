//! Finds the end of an unbroken range of rates that work. Passing need not be monotonic, so there is no
//! bisection: it scans in coarse steps to the first failure, then in fine steps from the last success.

use crate::bench::Stop;

/// How the trials at one rate went.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Passes {
    All,
    Some,
    None,
}

impl Passes {
    /// Runs `trials` trials, stopping as soon as they disagree.
    pub(super) fn of(trials: u32, mut passes: impl FnMut(u32) -> Result<bool, Stop>) -> Result<Self, Stop> {
        let first = passes(0)?;
        for trial in 1..trials {
            if passes(trial)? != first {
                return Ok(Self::Some);
            }
        }
        Ok(if first { Self::All } else { Self::None })
    }
}

/// The end of a range, in the rates really on the wire.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Edge {
    /// The last rate at which every trial passed, like all before it.
    pub always: Option<f64>,
    /// The last rate up to which some trial passed.
    pub sometimes: Option<f64>,
    /// The sweep or the rig ended before anything failed.
    pub at_least: bool,
    /// The distance from `always` to the first rate that failed.
    pub last_step: f64,
}

/// Scans steps 0 to `last`, coarsely by `stride`. `real` gives the rate of a step if the rig can make it,
/// and `attempt` tries it.
pub(super) fn scan(
    last: u32,
    stride: u32,
    real: impl Fn(u32) -> Option<f64>,
    mut attempt: impl FnMut(u32) -> Result<Passes, Stop>,
) -> Result<Edge, Stop> {
    let mut edge = Edge { at_least: true, ..Edge::default() };
    let (mut step, mut increment, mut last_good, mut tried) = (0, stride, None, None);
    let mut coarse_failure = None;
    while let Some(rate) = real(step).filter(|_| step <= last) {
        // A coarse divider gives neighbouring steps the same rate.
        if tried.replace(rate) == Some(rate) {
            step += increment;
            continue;
        }
        let passes = match coarse_failure {
            Some((failed, passes)) if failed == step => passes,
            _ => attempt(step)?,
        };
        match (passes, last_good) {
            (Passes::All, _) if edge.at_least => {
                (edge.always, edge.sometimes, last_good) = (Some(rate), Some(rate), Some(step))
            }
            (_, Some(good)) if increment > 1 && edge.at_least => {
                (coarse_failure, step, increment, tried) = (Some((step, passes)), good, 1, edge.always)
            }
            _ => {
                if std::mem::take(&mut edge.at_least) {
                    edge.last_step = edge.always.map_or(0.0, |always| (rate - always).abs());
                }
                let Some(good) = last_good.filter(|_| passes != Passes::None) else { break };
                edge.sometimes = Some(rate);
                // A wide band is crossed in coarse steps.
                if step >= good + stride {
                    (increment, last_good) = (stride, Some(step));
                }
            }
        }
        step += increment;
    }
    Ok(edge)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edge(real: impl Fn(u32) -> Option<f64>, passes: impl Fn(u32) -> Passes) -> Edge {
        scan(100, 10, real, |step| Ok(passes(step))).unwrap()
    }

    #[test]
    fn the_edge_is_found_to_one_fine_step_with_the_band_beyond_it() {
        let passes = |step| match step {
            ..=43 => Passes::All,
            44..=46 => Passes::Some,
            _ => Passes::None,
        };
        let found = edge(|step| Some(step.into()), passes);
        assert_eq!(
            found,
            Edge { always: Some(43.0), sometimes: Some(46.0), at_least: false, last_step: 1.0 }
        );
    }

    #[test]
    fn a_wide_band_is_followed_to_its_end() {
        let passes = |step| [Passes::All, Passes::Some, Passes::Some, Passes::None][step as usize / 25];
        assert_eq!(edge(|step| Some(step.into()), passes).sometimes, Some(74.0));
    }

    #[test]
    fn rates_that_work_again_beyond_a_hole_do_not_count() {
        let found = edge(
            |step| Some(step.into()),
            |step| if (27..35).contains(&step) { Passes::None } else { Passes::All },
        );
        assert_eq!((found.always, found.at_least), (Some(26.0), false));
    }

    #[test]
    fn the_ceiling_of_the_rig_is_at_least() {
        let found = edge(|step| (step < 35).then_some(step.into()), |_| Passes::All);
        assert_eq!((found.always, found.at_least), (Some(30.0), true));
    }

    #[test]
    fn a_coarse_divider_widens_the_last_step() {
        let real = |step: u32| Some(f64::from(step / 4 * 4));
        let found = edge(real, |step| if step / 4 * 4 <= 42 { Passes::All } else { Passes::None });
        assert_eq!((found.always, found.last_step), (Some(40.0), 4.0));
    }
}
