//! Cuts a failing list down to a short one that still fails.

use std::collections::BTreeSet;

/// Removes ever smaller runs of `items` while `still_fails` agrees. Each call of it spends the length of its
/// candidate from `budget`, so a long list that cannot be cut does not take for ever.
pub(crate) fn shrink<T: Clone, E>(
    mut items: Vec<T>,
    mut budget: usize,
    mut still_fails: impl FnMut(&[T]) -> Result<bool, E>,
) -> Result<Vec<T>, E> {
    // Most failures need only the last few items.
    let mut kept = 0;
    while kept < items.len() {
        if still_fails(&items[items.len() - kept..])? {
            items.drain(..items.len() - kept);
            break;
        }
        kept = (kept * 4).max(2);
    }
    let mut run = items.len() / 2;
    while run > 0 {
        let (mut from, length_before) = (0, items.len());
        while from < items.len() {
            let candidate = [&items[..from], &items[(from + run).min(items.len())..]].concat();
            let Some(rest) = budget.checked_sub(candidate.len() + 1) else { return Ok(items) };
            budget = rest;
            if still_fails(&candidate)? { items = candidate } else { from += run }
        }
        // One item may only have been needed by another that has now gone.
        if run > 1 || items.len() == length_before {
            run /= 2;
        }
    }
    Ok(items)
}

/// Removes all the items of each kind in turn, where `still_fails` agrees. A failure that needs hundreds of
/// one kind cannot be cut by runs.
pub(super) fn drop_kinds<T: Clone, K: Ord, E>(
    mut items: Vec<T>,
    kind: impl Fn(&T) -> K,
    mut still_fails: impl FnMut(&[T]) -> Result<bool, E>,
) -> Result<Vec<T>, E> {
    for dropped in items.iter().map(&kind).collect::<BTreeSet<_>>() {
        let candidate: Vec<_> = items.iter().filter(|item| kind(item) != dropped).cloned().collect();
        if still_fails(&candidate)? {
            items = candidate;
        }
    }
    Ok(items)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shrunk(length: u32, budget: usize, fails: impl Fn(&[u32]) -> bool) -> Vec<u32> {
        shrink((0..length).collect(), budget, |items| Ok::<_, ()>(fails(items))).unwrap()
    }

    #[test]
    fn only_the_items_that_matter_are_left() {
        assert_eq!(shrunk(1000, 100_000, |items| items.contains(&17) && items.contains(&803)), [17, 803]);
    }

    #[test]
    fn a_failure_that_needs_a_length_keeps_just_that() {
        assert_eq!(shrunk(1000, 1_000_000, |items| items.len() >= 256).len(), 256);
    }

    #[test]
    fn only_the_kind_that_is_counted_is_left() {
        let fails = |items: &[u32]| Ok::<_, ()>(items.iter().filter(|&item| item % 3 == 1).count() >= 3);
        assert_eq!(drop_kinds((0..9).collect(), |item| item % 3, fails).unwrap(), [1, 4, 7]);
    }

    #[test]
    fn a_spent_budget_leaves_a_list_that_still_fails() {
        let items = shrunk(1000, 10, |items| items.contains(&3));
        assert!(items.len() > 1 && items.contains(&3));
    }
}
