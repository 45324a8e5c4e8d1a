//! Finds the end of an unbroken range of steps that work, knowing only whether trials at a step pass.
//!
//! Passing need not be monotonic, and near a limit only a rare moment fails. So nothing is bisected: a quick
//! scan finds a failure, and the step before it is only a candidate. It must pass many trials, and the steps
//! inside it some. Any failure makes the step before that one the candidate.

/// How hard a search tries.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort {
    /// The distance between the steps of the quick scan.
    pub scan_stride: usize,
    /// The distance between the steps that are checked inside a limit. All those next to it are checked too.
    pub inside_stride: usize,
    /// The trials of the scan, which share a look. No batch is smaller.
    pub scan_trials: u32,
    /// The trials at each step inside a limit.
    pub inside_trials: u32,
    /// The trials at a limit.
    pub limit_trials: u32,
    /// The most trials that share a look.
    pub trials_per_look: u32,
    /// How many batches must fail before a step is said never to work.
    pub tries: u32,
    /// How many steps to stay below a limit beyond which trials fail only now and then.
    pub guard_steps: usize,
}

/// Trials that are judged together.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Batch {
    pub step: usize,
    /// Counts the batches of this step. Each must have moments and bytes of its own.
    pub number: u32,
    pub trials: u32,
}

/// The end of a range of steps.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Edge {
    /// The confirmed limit, unless nothing could be confirmed.
    pub always: Option<usize>,
    /// The last step up to which some batch passed.
    pub sometimes: Option<usize>,
    /// The steps ended before anything failed.
    pub at_least: bool,
    /// The distance from the limit to the next step, or to the one before if there is no next.
    pub fine_step: f64,
    /// The widest distance between the steps that were checked inside the limit.
    pub coarse_step: f64,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    batches: u32,
    passed_trials: u32,
    has_failed: bool,
}

/// A search along steps that get harder.
pub(crate) struct Search<'a, F> {
    effort: Effort,
    positions: &'a [f64],
    tallies: Vec<Tally>,
    ceiling: Option<usize>,
    promised: usize,
    passes: F,
}

impl<'a, E, F: FnMut(Batch) -> Result<bool, E>> Search<'a, F> {
    /// `positions` places each step on the scale that distances are wanted in. `passes` says whether every
    /// trial of a batch worked.
    pub(crate) fn new(effort: Effort, positions: &'a [f64], passes: F) -> Self {
        Self {
            effort,
            positions,
            tallies: vec![Tally::default(); positions.len()],
            ceiling: None,
            promised: 0,
            passes,
        }
    }

    /// Goes no further than the limit of an easier kind of trial.
    pub(crate) fn up_to(self, ceiling: Option<usize>) -> Self {
        Self { ceiling, ..self }
    }

    /// Lets no guard take the limit below the step that is `promised`: only a failure does that.
    pub(crate) fn promising(self, promised: usize) -> Self {
        Self { promised, ..self }
    }

    /// Whether `step` passes `trials` trials, and has never failed. Batches grow, so a failure is cheap.
    pub(crate) fn holds(&mut self, step: usize, trials: u32) -> Result<bool, E> {
        loop {
            let Tally { passed_trials, has_failed, .. } = self.tallies[step];
            if has_failed || passed_trials >= trials {
                return Ok(!has_failed);
            }
            let grown = (passed_trials * 7).min(trials - passed_trials);
            self.run(step, grown.clamp(self.effort.scan_trials, self.effort.trials_per_look))?;
        }
    }

    pub(crate) fn edge(mut self) -> Result<Edge, E> {
        self.scan()?;
        let mut always =
            self.confirm(self.first_failure().min(self.ceiling.map_or(usize::MAX, |step| step + 1)))?;
        let sometimes = self.band_end()?;
        // Failures thin out towards the true limit, so the last of them may have been missed.
        if let Some(limit) = always.filter(|_| always < sometimes && always != self.ceiling) {
            always = self
                .confirm(limit.saturating_sub(self.effort.guard_steps).max(self.promised.min(limit)) + 1)?;
        }
        let Some(limit) = always else { return Ok(Edge { sometimes, ..Edge::default() }) };
        let last = self.tallies.len() - 1;
        let distance = |from: usize, to: usize| (self.positions[from] - self.positions[to]).abs();
        let checked: Vec<_> = self.inside(limit).chain([limit]).collect();
        Ok(Edge {
            always,
            sometimes,
            at_least: limit == last,
            fine_step: distance(limit, if limit < last { limit + 1 } else { limit.saturating_sub(1) }),
            coarse_step: checked.windows(2).map(|pair| distance(pair[0], pair[1])).fold(0.0, f64::max),
        })
    }

    fn run(&mut self, step: usize, trials: u32) -> Result<(), E> {
        let tally = &mut self.tallies[step];
        match (self.passes)(Batch { step, number: tally.batches, trials })? {
            true => tally.passed_trials += trials,
            false => tally.has_failed = true,
        }
        tally.batches += 1;
        Ok(())
    }

    /// The first step that has failed, or the number of steps.
    fn first_failure(&self) -> usize {
        self.tallies.iter().position(|tally| tally.has_failed).unwrap_or(self.tallies.len())
    }

    /// Goes to a first failure in coarse steps, and again in fine steps from the last success.
    fn scan(&mut self) -> Result<(), E> {
        let mut from = 0;
        for stride in [self.effort.scan_stride, 1] {
            for step in (from..self.first_failure()).step_by(stride) {
                if !self.holds(step, self.effort.scan_trials)? {
                    break;
                }
                from = step;
            }
        }
        Ok(())
    }

    /// The last step before `end` that holds as a limit, with every step inside it.
    fn confirm(&mut self, mut end: usize) -> Result<Option<usize>, E> {
        let Effort { limit_trials, inside_trials, .. } = self.effort;
        'candidates: while let Some(limit) = end.checked_sub(1) {
            let inside = self.inside(limit).rev().map(|step| (step, inside_trials));
            for (step, trials) in [(limit, limit_trials)].into_iter().chain(inside) {
                if !self.holds(step, trials)? {
                    end = step;
                    continue 'candidates;
                }
            }
            return Ok(Some(limit));
        }
        Ok(None)
    }

    /// The steps to check inside `limit`, in their order.
    fn inside(&self, limit: usize) -> impl DoubleEndedIterator<Item = usize> + use<E, F> {
        let stride = self.effort.inside_stride;
        let near = if limit + 1 == self.tallies.len() { 0 } else { stride };
        (0..limit).filter(move |step| step % stride == 0 || limit - step <= near)
    }

    /// Follows the band in which only some batches pass. A wide one is crossed in coarse steps.
    fn band_end(&mut self) -> Result<Option<usize>, E> {
        let (first, stride) = (self.first_failure(), self.effort.scan_stride);
        let (mut end, mut step) = (first.checked_sub(1), first);
        while step < self.tallies.len() {
            while self.tallies[step].passed_trials == 0 && self.tallies[step].batches < self.effort.tries {
                self.run(step, self.effort.scan_trials)?;
            }
            if self.tallies[step].passed_trials == 0 {
                break;
            }
            end = Some(step);
            step += if step < first + stride { 1 } else { stride };
        }
        Ok(end)
    }
}

#[cfg(test)]
mod tests {
    use std::convert::Infallible;

    use rand::{Rng, SeedableRng};
    use rand_pcg::Pcg64;

    use super::*;

    const EFFORT: Effort = Effort {
        scan_stride: 10,
        inside_stride: 3,
        scan_trials: 1,
        inside_trials: 16,
        limit_trials: 1000,
        trials_per_look: 64,
        tries: 4,
        guard_steps: 0,
    };

    /// The edge of 100 steps whose trials fail with the chance that `risk` gives, and every batch made.
    fn search(effort: Effort, seed: u64, risk: impl Fn(usize) -> f64) -> (Edge, Vec<Batch>) {
        let positions: Vec<_> = (0..100).map(f64::from).collect();
        let (mut random, mut batches) = (Pcg64::seed_from_u64(seed), Vec::new());
        let passes = |batch: Batch| {
            batches.push(batch);
            let chance = (1.0 - risk(batch.step).clamp(0.0, 1.0)).powi(batch.trials as i32);
            Ok::<_, Infallible>(random.random_bool(chance))
        };
        (Search::new(effort, &positions, passes).edge().unwrap(), batches)
    }

    fn failing(fails: impl Fn(usize) -> bool) -> Edge {
        search(EFFORT, 0, |step| u8::from(fails(step)).into()).0
    }

    #[test]
    fn a_sharp_edge_is_found_to_one_step_and_needs_no_guard() {
        let (edge, _) = search(Effort { guard_steps: 1, ..EFFORT }, 0, |step| step as f64 - 43.0);
        let (always, sometimes) = (Some(43), Some(43));
        assert_eq!(edge, Edge { always, sometimes, at_least: false, fine_step: 1.0, coarse_step: 3.0 });
    }

    #[test]
    fn steps_that_fail_one_trial_in_a_hundred_are_outside() {
        for seed in 0..50 {
            let (edge, _) = search(EFFORT, seed, |step| [0.0, 0.01, 1.0, 1.0][step / 25]);
            assert_eq!(edge.always, Some(24));
            assert!((40..50).contains(&edge.sometimes.unwrap()), "{edge:?}");
        }
    }

    #[test]
    fn the_guard_covers_failures_that_are_too_rare_to_meet() {
        let beyond = |guard_steps| {
            let risk = |step: usize| (step as f64 - 40.0) * 0.0025;
            let limit = |seed| search(Effort { guard_steps, ..EFFORT }, seed, risk).0.always.unwrap();
            (0..100).filter(|&seed| limit(seed) > 40).count()
        };
        assert!(beyond(0) >= 3 && beyond(1) <= 1, "{} and {}", beyond(0), beyond(1));
    }

    #[test]
    fn a_hole_that_the_scan_steps_over_ends_the_range() {
        assert_eq!(failing(|step| (41..50).contains(&step) || step > 50).always, Some(40));
        assert_eq!(failing(|step| (13..16).contains(&step) || step > 80).always, Some(12));
        assert_eq!(failing(|step| step == 49 || step > 50).always, Some(48));
    }

    #[test]
    fn the_trials_that_are_claimed_were_made_and_no_batch_was_made_twice() {
        let (edge, batches) = search(Effort { guard_steps: 1, ..EFFORT }, 1, |step| step as f64 / 50.0 - 1.0);
        let at = |step| batches.iter().filter(move |batch| batch.step == step);
        let trials = |step| at(step).map(|batch| batch.trials).sum::<u32>();
        let limit = edge.always.unwrap();
        assert!(trials(limit) >= 1000 && (0..limit).step_by(3).all(|step| trials(step) >= 16));
        assert!((0..100).all(|step| at(step).zip(0..).all(|(batch, number)| batch.number == number)));
        assert!(batches.iter().all(|batch| batch.trials <= 64));
    }

    #[test]
    fn a_ceiling_is_not_passed_and_not_guarded_again() {
        let positions: Vec<_> = (0..100).map(f64::from).collect();
        let passes = |batch: Batch| Ok::<_, Infallible>(batch.step <= 50);
        let search = Search::new(Effort { guard_steps: 2, ..EFFORT }, &positions, passes);
        let edge = search.up_to(Some(30)).edge().unwrap();
        assert_eq!((edge.always, edge.sometimes, edge.at_least), (Some(30), Some(50), false));
    }

    #[test]
    fn the_last_step_is_at_least() {
        let edge = failing(|_| false);
        assert_eq!((edge.always, edge.at_least), (Some(99), true));
    }

    #[test]
    fn a_first_step_that_fails_leaves_no_range() {
        assert_eq!(failing(|step| step == 0), Edge::default());
        assert_eq!(search(EFFORT, 0, |_| 0.05).0.always, None);
        assert_eq!(Search::new(EFFORT, &[], |_| Ok::<_, Infallible>(true)).edge(), Ok(Edge::default()));
    }

    #[test]
    fn a_failure_that_was_seen_before_the_search_counts() {
        let positions = [0.0, 1.0, 4.0, 8.0];
        let passes = |batch: Batch| Ok::<_, Infallible>(batch.step != 2 || batch.number < 50);
        let mut search = Search::new(EFFORT, &positions, passes);
        assert_eq!(search.holds(2, 10_000), Ok(false));
        let edge = search.edge().unwrap();
        assert_eq!((edge.always, edge.fine_step), (Some(1), 3.0));
    }
}
