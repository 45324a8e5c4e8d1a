//! Decides a bar or a dot by its colours. Levels and rises are on the palette's scale, from 0 for dark to 1 for lit.

use super::emission::BURNT_PALENESS;
use super::palette::{Palette, SAME_COLOUR};
use super::sample::Colours;
use crate::colour::Colour;
use crate::decision::{Decision, HALFWAY, Levels, SURELY_DARK, SURELY_LIT, decide};
use crate::stats::median;

/// The noise of a patch's mean after compression, as a share of the full scale.
const NOISE: f32 = 0.008;
/// Below this, a level or a rise shows no light of the LED's own. Above this, a level is that of a lit core.
const SOME_LIGHT: f32 = 0.3;
const FULL_LIGHT: f32 = 0.75;
/// A dot that rises by less than this is no brighter than what lies around it, and nor is a bar that rises by
/// less than this share of what lit ones do.
const FLAT_DOT: f32 = 0.15;
const FLAT_BAR: f32 = 0.2;
/// However little the lit bars rise in their glow, they are taken to rise by this more than the dark ones.
const LEAST_LIT_RISE: f32 = 0.8;
/// An LED is taken to show at least this share of the usual unlit rise, since dots and far bars show less.
const UNLIT_SHARE: f32 = 0.7;
/// A bar tells its digit's level if it has this share of a lit one's rise. Two may both be dim by this much,
/// and no digit is taken to be dimmer than this.
const TELLING_RISE: f32 = 0.35;
const DIGIT_MARGIN: f32 = 0.1;
const DIMMEST_DIGIT: f32 = 0.7;
/// If the LEDs' tint is above the first, something with less than the second share of it is print, or glare.
const PRINT_TINTS: [f32; 2] = [0.25, 0.25];
const GLARE_TINTS: [f32; 2] = [0.2, 0.5];
/// An LED fills its own channel at these shares of the burnt-out bars' peak and tint. Below this share of that
/// peak it clearly does not.
const FILLED_PEAK: f32 = 0.9;
const FILLED_TINT: f32 = 0.6;
const UNFILLED_PEAK: f32 = 0.8;
/// A dot that stands out by this much of the full scale in that channel is lit, although it is not burnt out.
const UNBURNT_DOT: f32 = 0.45;

impl Palette {
    /// Decides by colour, but is unsure if the ends of the bar disagree, or if it is bright without
    /// standing out (glare), or dim and yet stands out as lit bars do (a weak LED).
    pub fn bar(&self, bar: &Colours, digit_level: f32, shortfall: f32) -> Decision {
        let (rise, lit_rise) = (self.rise(bar), (self.lit_rise - self.dark_rise).max(LEAST_LIT_RISE));
        let is_flat = rise < FLAT_BAR * self.lit_rise.min(1.0);
        let has_dark_end = bar.ends.iter().any(|&end| self.level(end) + shortfall < SOME_LIGHT);
        let is_weak_led =
            rise - self.dark_rise > SURELY_LIT * lit_rise || self.unburnt_rise(bar) > SOME_LIGHT;
        match decide(self.level(bar.core) + shortfall, self.levels(bar, digit_level)) {
            Decision::Lit if self.is_print(bar) || is_flat || has_dark_end => Decision::Unsure,
            Decision::Dark if is_weak_led => Decision::Unsure,
            decision => decision,
        }
    }

    pub fn dot(&self, dot: &Colours, digit_level: f32) -> Decision {
        // However small, a dot as bright as burnt-out bars would fill the LED's own channel.
        let is_unfilled = self.is_burnt_out() && dot.peak < UNFILLED_PEAK * self.lit.strongest();
        match decide(self.level(dot.core), self.levels(dot, digit_level)) {
            _ if self.is_print(dot) => Decision::Dark,
            _ if self.unburnt_rise(dot) > UNBURNT_DOT => Decision::Lit,
            Decision::Dark if self.unburnt_rise(dot) > SOME_LIGHT => Decision::Unsure,
            _ if is_unfilled && self.level(dot.core) < FULL_LIGHT || self.rise(dot) < FLAT_DOT => {
                Decision::Dark
            }
            Decision::Lit if self.rise(dot) < SOME_LIGHT => Decision::Unsure,
            decision => decision,
        }
    }

    /// Glow or glare that falls beside an LED falls on it too, and raises what it measures when dark.
    fn levels(&self, led: &Colours, lit: f32) -> Levels {
        let dark = (self.level(led.beside) + UNLIT_SHARE * self.dark_rise).clamp(0.0, HALFWAY);
        Levels { dark, lit, noise: NOISE / self.axis.length() }
    }

    /// The level of the lit bars of one digit. Digits are lit in turn, so an exposure can catch less of
    /// one than of the rest.
    pub fn digit_level(&self, bars: &[Colours]) -> f32 {
        let least_rise = TELLING_RISE * (self.lit_rise - self.dark_rise);
        let telling = bars.iter().filter(|bar| self.rise(bar) - self.dark_rise > least_rise);
        let levels = telling.map(|bar| self.level(bar.core)).filter(|&level| level > SOME_LIGHT);
        let level = median(levels.clone()).filter(|_| levels.count() >= 2);
        level.map_or(1.0, |level| (level + DIGIT_MARGIN).clamp(DIMMEST_DIGIT, 1.0))
    }

    /// How far the bars of one row measure below their kind. A bar about a pixel thick loses up to half
    /// its peak where it straddles two rows of pixels, and so do the bars in line with it.
    pub fn shortfall(&self, row: &[Colours]) -> f32 {
        let levels = row.iter().map(|bar| self.level(bar.core));
        let missing: f32 = levels.map(|level| if level > SURELY_DARK { 1.0 - level } else { -level }).sum();
        (missing / (row.len() + 1) as f32).clamp(0.0, SOME_LIGHT)
    }

    /// Whether a colour is that of a lit core.
    pub fn is_lit_colour(&self, colour: Colour) -> bool {
        self.level(colour) > FULL_LIGHT
            && (colour - self.lit).length() < SAME_COLOUR * (self.lit - self.dark).length()
    }

    /// White print can be as bright as a burnt-out core, but has none of its coloured glow.
    fn is_print(&self, seen: &Colours) -> bool {
        self.tint > PRINT_TINTS[0] && seen.tint < PRINT_TINTS[1] * self.tint
    }

    /// A mirrored lamp can be as bright as a pale core, but has no colour and no edge.
    pub fn is_glare(&self, seen: &Colours) -> bool {
        self.tint > GLARE_TINTS[0]
            && seen.tint < GLARE_TINTS[1] * self.tint
            && self.rise(seen) < HALFWAY * self.lit_rise
    }

    fn is_burnt_out(&self) -> bool {
        self.tint - self.lit.chroma() > BURNT_PALENESS * self.lit.strongest()
    }

    /// Whether something is as bright as the burnt-out bars in the LEDs' own channel, and coloured as their
    /// glow is. It may be an LED too weak to burn out.
    pub fn fills_own_channel(&self, seen: &Colours) -> bool {
        self.is_burnt_out()
            && seen.peak > FILLED_PEAK * self.lit.strongest()
            && seen.core.chroma() > FILLED_TINT * self.tint
    }

    /// How far something that fills the LEDs' own channel stands out in it.
    fn unburnt_rise(&self, seen: &Colours) -> f32 {
        let unlit = seen.beside.strongest().max(self.dark.strongest());
        if self.fills_own_channel(seen) { seen.peak - unlit } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::Decision::{Dark, Lit, Unsure};
    use super::*;

    fn red(level: f32, beside: f32) -> Colours {
        Colours::of([level, 0.0, 0.0], [beside, 0.0, 0.0])
    }

    fn plain() -> Palette {
        Palette::of(red(1.0, 0.0), red(0.0, 0.0))
    }

    #[test]
    fn a_bar_is_unsure_if_it_is_half_lit_or_lit_at_one_end_or_in_glare() {
        let one_end = Colours { ends: [red(1.0, 0.0).core, Colour::ZERO], ..red(0.9, 0.0) };
        let bars = [red(0.7, 0.0), red(0.3, 0.0), red(0.5, 0.0), one_end, red(1.0, 0.9)];
        assert_eq!(bars.map(|bar| plain().bar(&bar, 1.0, 0.0)), [Lit, Dark, Unsure, Unsure, Unsure]);
    }

    #[test]
    fn a_dot_must_stand_out_from_the_glow_around_it() {
        let dots = [red(0.9, 0.1), red(0.95, 0.7), red(0.95, 0.9), red(0.55, 0.4)];
        assert_eq!(dots.map(|dot| plain().dot(&dot, 1.0)), [Lit, Unsure, Dark, Dark]);
    }

    #[test]
    fn a_digit_that_multiplexing_left_dim_is_judged_by_its_own_level() {
        let dim = red(0.55, 0.0);
        assert_eq!(plain().digit_level(&[dim, red(0.0, 0.0)]), 1.0);
        let levels = [1.0, plain().digit_level(&[dim, dim, red(0.0, 0.0)])];
        assert_eq!(levels.map(|level| plain().bar(&dim, level, 0.0)), [Unsure, Lit]);
    }

    #[test]
    fn among_burnt_out_bars_a_red_dot_is_lit_and_white_print_is_not() {
        let burnt =
            Palette::of(Colours { tint: 0.8, ..Colours::of([1.0; 3], [0.3, 0.0, 0.0]) }, red(0.2, 0.2));
        let print = Colours::of([1.0; 3], [0.1; 3]);
        assert_eq!([red(1.0, 0.2), print].map(|dot| burnt.dot(&dot, 1.0)), [Lit, Dark]);
        assert_eq!([red(1.0, 0.2), print].map(|bar| burnt.bar(&bar, 1.0, 0.0)), [Unsure; 2]);
    }
}
