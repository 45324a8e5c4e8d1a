//! Tells LEDs from unlit segments that the room's light has made nearly as bright.

use super::sample::Colours;
use crate::colour::Colour;
use crate::geometry::BARS_A_DIGIT;
use crate::optimise::best;
use crate::stats::median;

/// A bar shows if it stands out by this share of what the clearer bars do.
const SHOWS: f32 = 0.3;
/// The two hues must differ by this many times the spread within each.
const SEPARATION: f32 = 3.0;
/// Plastic is no purer in colour than the LEDs, to within this, and below this share of their brightness.
const SATURATION_ERROR: f32 = 0.05;
const BRIGHTEST_PLASTIC: f32 = 0.97;

/// The lit and the unlit among all the `bars` of a display, if three quarters show, in two hues.
pub(super) fn split(bars: &[Colours]) -> Option<(Vec<Colours>, Vec<Colours>)> {
    let rise = |bar: &Colours| bar.core.light() - bar.beside.light();
    let middle = median(bars.iter().map(rise))?;
    let clear = median(bars.iter().map(rise).filter(|&rise| rise >= middle))?;
    let shows = |bar: &&Colours| rise(bar) > SHOWS * clear;
    let shown: Vec<Colours> = bars.iter().filter(shows).copied().collect();
    if 4 * shown.len() < 3 * bars.len() {
        return None;
    }
    let [lit_hue, unlit_hue] = two_hues(&shown)?;
    let is_lit = |bar: &Colours| bar.core.hue_distance(lit_hue) < bar.core.hue_distance(unlit_hue);
    let (lit, unlit): (Vec<Colours>, Vec<Colours>) = shown.into_iter().partition(is_lit);
    let spread = |group: &[Colours], hue| median(group.iter().map(|bar| bar.core.hue_distance(hue)));
    let are_distinct =
        lit_hue.hue_distance(unlit_hue) > SEPARATION * spread(&lit, lit_hue)?.max(spread(&unlit, unlit_hue)?);
    // A dimmer LED has another hue too, if the brighter ones clip. But it is the purer in colour, and
    // multiplexing dims whole digits.
    let is_paler = unlit_hue.saturation() < lit_hue.saturation() + SATURATION_ERROR;
    let is_mixed =
        |digit: &[Colours]| digit.iter().filter(shows).any(is_lit) && !digit.iter().filter(shows).all(is_lit);
    let is_dimmer = unlit_hue.strongest() < BRIGHTEST_PLASTIC * lit_hue.strongest();
    (are_distinct && is_paler && is_dimmer && bars.chunks(BARS_A_DIGIT).any(is_mixed)).then_some((lit, unlit))
}

/// The two colours about which the bars gather, the brighter first.
fn two_hues(bars: &[Colours]) -> Option<[Colour; 2]> {
    let cores = || bars.iter().map(|bar| bar.core);
    let usual = Colour::median(cores())?;
    let mut hues = [usual, best(cores(), |core| core.hue_distance(usual))?.item];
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plastic_shares_a_digit_with_leds_and_a_dimmer_digit_is_not_plastic() {
        let [led, plastic] = [[0.95, 0.65, 0.6], [0.75; 3]].map(|core| Colours::of(core, [0.05; 3]));
        let counts = |bars: &[&[Colours]]| split(&bars.concat()).map(|(lit, unlit)| (lit.len(), unlit.len()));
        assert_eq!(counts(&[&[led; 9], &[plastic; 5]]), Some((9, 5)));
        assert_eq!(counts(&[&[led; 14], &[plastic; 7]]), None);
    }
}
