//! Finds the best of some things, and climbs to the best one near another.

#[derive(Clone, Debug)]
pub(crate) struct Scored<T> {
    pub score: f32,
    pub item: T,
}

impl<T> Scored<T> {
    pub fn new(item: T, score: impl Fn(&T) -> f32) -> Self {
        Self { score: score(&item), item }
    }
}

/// The last of those that score most.
pub(crate) fn best<T>(items: impl Iterator<Item = T>, score: impl Fn(&T) -> f32) -> Option<Scored<T>> {
    items.map(|item| Scored::new(item, &score)).max_by(|a, b| a.score.total_cmp(&b.score))
}

/// Best first.
pub(crate) fn ranked<T>(all: impl IntoIterator<Item = Scored<T>>) -> Vec<Scored<T>> {
    let mut all: Vec<_> = all.into_iter().collect();
    all.sort_by(|a, b| b.score.total_cmp(&a.score));
    all
}

/// The best `count` that differ from each other, best first.
pub(crate) fn distinct<T>(
    all: impl IntoIterator<Item = Scored<T>>,
    count: usize,
    are_alike: fn(&T, &T) -> bool,
) -> Vec<Scored<T>> {
    let mut kept: Vec<Scored<T>> = Vec::new();
    for next in ranked(all) {
        if kept.len() < count && !kept.iter().any(|better| are_alike(&better.item, &next.item)) {
            kept.push(next);
        }
    }
    kept
}

/// Pattern search: at each size of step it tries every move either way, round after round, while that helps.
pub(crate) struct Climb<'a> {
    pub steps: &'a [f32],
    pub most_rounds: usize,
    /// The factor by which a move must raise the score to be taken.
    pub move_gain: f32,
    /// The factor by which a round must raise it to be followed by another.
    pub round_gain: f32,
}

impl Climb<'_> {
    pub fn run<T, M: Copy>(
        &self,
        start: T,
        moves: &[M],
        apply: impl Fn(M, &T, f32) -> T,
        score: impl Fn(&T) -> f32,
    ) -> Scored<T> {
        let mut best = Scored::new(start, &score);
        for &step in self.steps {
            for _ in 0..self.most_rounds {
                let before = best.score;
                for &change in moves {
                    let tried = [step, -step].into_iter().map(|step| apply(change, &best.item, step));
                    let mut tried = tried.map(|item| Scored::new(item, &score));
                    best = tried.find(|new| new.score > best.score * self.move_gain).unwrap_or(best);
                }
                if best.score <= before * self.round_gain {
                    break;
                }
            }
        }
        best
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_climb_ends_at_the_top_to_within_its_last_step() {
        let climb = Climb { steps: &[1.0, 0.25], most_rounds: 5, move_gain: 1.0, round_gain: 1.0 };
        let moved =
            |axis: usize, from: &[f32; 2], by| [0, 1].map(|i| from[i] + if i == axis { by } else { 0.0 });
        let top = climb.run([0.0; 2], &[0, 1], moved, |[x, y]| 100.0 - (x - 3.3).abs() - (y + 1.7).abs());
        assert_eq!(top.item, [3.25, -1.75]);
    }

    #[test]
    fn of_things_that_are_alike_only_the_best_is_kept() {
        let all = [10, 31, 11, 30, 20].map(|item| Scored::new(item, |&item| item as f32));
        let kept = distinct(all, 2, |a, b| a / 10 == b / 10);
        assert_eq!(kept.iter().map(|kept| kept.item).collect::<Vec<_>>(), [31, 20]);
    }
}
