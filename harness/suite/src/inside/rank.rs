//! Ranks the places that failing steps ran, by how little of what passes runs them too.

use std::collections::BTreeMap;

use segcheck_report::SourcePlace;
use segcheck_rig::watch::{Coverage, Listing, Peripheral};

/// How much likelier an instruction is if it reaches the peripheral that the broken clause is about.
const RELATED_PERIPHERAL: f64 = 3.0;
/// A branch may also go a rare way by the chance of timing.
const BRANCH_ALONE: f64 = 0.6;
/// Code with no function's name counts as one place within this many bytes.
const UNNAMED_SPAN_BYTES: u32 = 64;

/// What is known of one failure.
#[derive(Default)]
pub(super) struct Clues {
    /// What its steps ran.
    pub failing: Coverage,
    /// What runs without a failure, each with how far that clears the code.
    pub passing: Vec<(f64, Coverage)>,
    /// What the broken clause is about.
    pub peripherals: Vec<Peripheral>,
    /// Instructions that were caught in a hazard or a race while the steps ran.
    pub caught: Vec<u32>,
}

/// A place for each function, the likeliest first.
pub(super) fn rank(clues: &Clues, listing: &Listing) -> Vec<SourcePlace> {
    let Clues { failing, passing, peripherals, caught } = clues;
    let suspicion = |ran: &dyn Fn(&Coverage) -> bool| {
        1.0 / (1.0
            + passing.iter().filter(|(_, coverage)| ran(coverage)).map(|(weight, _)| weight).sum::<f64>())
    };
    let mut scores = BTreeMap::new();
    for &address in failing.instructions.keys() {
        let is_related =
            failing.peripherals.get(&address).is_some_and(|reached| peripherals.contains(reached));
        let score = suspicion(&|coverage| coverage.instructions.contains_key(&address));
        scores.insert(address, if is_related { score * RELATED_PERIPHERAL } else { score });
    }
    // A branch that goes another way may be at fault as well as the code that it leads to.
    for edge in failing.branches.keys() {
        let score = scores.entry(edge.0).or_default();
        *score = (BRANCH_ALONE * suspicion(&|coverage| coverage.branches.contains_key(edge))).max(*score);
    }
    scores.extend(
        caught
            .iter()
            .rev()
            .zip(1..)
            .map(|(&address, place)| (address, RELATED_PERIPHERAL + f64::from(place))),
    );

    // Between functions that are equally suspect, the one with more suspect code wins.
    let mut functions = BTreeMap::<_, (f64, usize, SourcePlace)>::new();
    for (address, score) in scores {
        let Some(place) = SourcePlace::all(address, listing).next() else { continue };
        let function =
            place.function.clone().map(|name| (name, place.file.clone())).ok_or(address / UNNAMED_SPAN_BYTES);
        let best = functions.entry(function).or_insert((score, 0, place.clone()));
        if score > best.0 {
            *best = (score, 0, place);
        }
        best.1 += usize::from(score == best.0);
    }
    let mut ranked: Vec<_> = functions.into_values().collect();
    ranked.sort_by(|one, other| other.0.total_cmp(&one.0).then(other.1.cmp(&one.1)));
    ranked.into_iter().map(|(_, _, place)| place).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ran(addresses: &[u32]) -> Coverage {
        Coverage {
            instructions: addresses.iter().map(|&address| (address, 1)).collect(),
            ..Coverage::default()
        }
    }

    fn order(clues: &Clues) -> Vec<u32> {
        rank(clues, &Listing::default()).iter().map(|place| place.address).collect()
    }

    fn clues() -> Clues {
        let passing = vec![(1.0, ran(&[0, 100])), (1.0, ran(&[0, 300]))];
        Clues { failing: ran(&[0, 100, 200]), passing, ..Clues::default() }
    }

    #[test]
    fn what_fewer_passing_runs_share_comes_first() {
        assert_eq!(order(&clues()), [200, 100, 0]);
    }

    #[test]
    fn a_branch_that_only_the_failure_takes_is_suspect_though_all_run_it() {
        let mut clues = clues();
        clues.failing.branches.insert((0, 200), 1);
        assert_eq!(order(&clues), [200, 0, 100]);
    }

    #[test]
    fn the_clauses_peripheral_and_a_hazard_outweigh_rarity() {
        let mut clues = Clues { peripherals: vec![Peripheral::Uart], caught: vec![0], ..clues() };
        clues.failing.peripherals.insert(100, Peripheral::Uart);
        assert_eq!(order(&clues), [0, 100, 200]);
    }
}
