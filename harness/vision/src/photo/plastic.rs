//! Tells LEDs from unlit segments that the room's light has made nearly as bright.

use super::sample::Sample;
use crate::colour::{Colour, median};
use crate::geometry::BARS;

/// A bar shows if it stands out by this part of what the clearer bars do.
const SHOWS: f32 = 0.3;
/// The two hues must differ by this many times the spread within each.
const SEPARATION: f32 = 3.0;

/// The lit and the unlit among all the `bars` of a display, if nearly all show, in two hues.
pub(super) fn split(bars: &[Sample]) -> Option<(Vec<Sample>, Vec<Sample>)> {
    let rise = |bar: &Sample| bar.core.light() - bar.beside().light();
    let middle = median(bars.iter().map(rise))?;
    let clear = median(bars.iter().map(rise).filter(|&rise| rise >= middle))?;
    let shows = |bar: &&Sample| rise(bar) > SHOWS * clear;
    let shown: Vec<Sample> = bars.iter().filter(shows).copied().collect();
    if 4 * shown.len() < 3 * bars.len() {
        return None;
    }
    let [lit_hue, unlit_hue] = two_hues(&shown)?;
    let is_lit = |bar: &Sample| bar.core.hue_distance(lit_hue) < bar.core.hue_distance(unlit_hue);
    let (lit, unlit): (Vec<Sample>, Vec<Sample>) = shown.into_iter().partition(is_lit);
    let spread = |group: &[Sample], hue| median(group.iter().map(|bar| bar.core.hue_distance(hue)));
    let are_distinct =
        lit_hue.hue_distance(unlit_hue) > SEPARATION * spread(&lit, lit_hue)?.max(spread(&unlit, unlit_hue)?);
    // A dimmer LED has another hue too, if the brighter ones clip. But it is the purer in colour, and
    // multiplexing dims whole digits.
    let is_paler = unlit_hue.saturation() < lit_hue.saturation() + 0.05;
    let is_mixed =
        |digit: &[Sample]| digit.iter().filter(shows).any(is_lit) && !digit.iter().filter(shows).all(is_lit);
    let is_dimmer = unlit_hue.strongest() < 0.97 * lit_hue.strongest();
    (are_distinct && is_paler && is_dimmer && bars.chunks(BARS.len()).any(is_mixed)).then_some((lit, unlit))
}

/// The two colours about which the bars gather, the brighter first.
fn two_hues(bars: &[Sample]) -> Option<[Colour; 2]> {
    let cores = || bars.iter().map(|bar| bar.core);
    let usual = Colour::median(cores())?;
    let oddest = cores().max_by(|a, b| a.hue_distance(usual).total_cmp(&b.hue_distance(usual)))?;
    let mut hues = [usual, oddest];
    for _ in 0..3 {
        let [a, b] = hues;
        let nearer = |to: Colour, than: Colour| {
            Colour::median(cores().filter(|core| core.hue_distance(to) < core.hue_distance(than)))
        };
        hues = [nearer(a, b)?, nearer(b, a)?];
    }
    hues.sort_by(|a, b| b.strongest().total_cmp(&a.strongest()));
    Some(hues)
}
