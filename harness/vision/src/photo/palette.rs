//! What lit and dark look like in one picture, learned from the picture itself.

use super::plastic;
use super::sample::Colours;
use crate::colour::Colour;
use crate::decision::{HALFWAY, SURELY_DARK, SURELY_LIT};
use crate::stats::median;

/// Colours this near each other, as a share of the way from dark to lit, are taken for the same.
pub(super) const SAME_COLOUR: f32 = 0.4;
/// A lit bar stands out from the face by at least this, and glare does not.
const LEAST_RISE: f32 = 0.1;
/// A smaller difference of hue than this may be the work of compression.
const LEAST_HUE_CONTRAST: f32 = 0.15;
/// Plastic in the glow of white cores has a hue of its own too, but falls short of this share of the brightest.
const AS_BRIGHT: f32 = 0.95;
/// A bar outshines the clearest ones if it is this many times as bright as the face, and as they are.
const OUTSHINES_FACE: f32 = 1.1;
const OUTSHINES_BARS: f32 = 1.3;
/// So does one with twice their chroma, beyond what compression may add: this share of its peak, or of mid-grey.
const FALSE_CHROMA: f32 = 0.1;

/// The colours of the lit and the dark bars of one picture.
///
/// An LED is measured along the line from the one to the other. That line picks the channels which
/// tell them apart: the LED's own when it is not clipped, the others when it is burnt out.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Palette {
    pub lit: Colour,
    pub dark: Colour,
    /// The face beside the lit bars, with their glow.
    pub glow: Colour,
    /// The way in which an LED's light changes a colour.
    pub axis: Colour,
    /// The most chroma in or around a lit bar.
    pub tint: f32,
    /// How far lit and dark bars stand out from the face beside them.
    pub lit_rise: f32,
    pub dark_rise: f32,
    /// If no bar is dark, `dark` is the face.
    pub has_dark_bars: bool,
}

fn core(bars: &[Colours]) -> Option<Colour> {
    Colour::median(bars.iter().map(|bar| bar.core))
}

fn beside(bars: &[Colours]) -> Option<Colour> {
    Colour::median(bars.iter().map(|bar| bar.beside))
}

fn typical(bars: &[Colours], figure: impl Fn(&Colours) -> f32) -> f32 {
    median(bars.iter().map(figure)).unwrap_or(0.0)
}

impl Palette {
    /// Splits `bars` in two, starting from the `clearest` of them, which are taken to be lit.
    pub fn learn(bars: &[Colours], clearest: &[Colours]) -> Self {
        let brighter = outshining(bars, clearest);
        let clearest = if brighter.is_empty() { clearest } else { &brighter };
        let (lit, glow) = (core(clearest).unwrap_or_default(), beside(clearest).unwrap_or_default());
        let mut palette = Self { lit, dark: glow, glow, axis: lit - glow, ..Self::default() };
        palette =
            palette.regrouped(bars, |bar| (bar.core - lit).length() <= SAME_COLOUR * palette.axis.length());
        for _ in 0..2 {
            palette = palette
                .regrouped(bars, |bar| palette.level(bar.core) > HALFWAY && palette.rise(bar) > LEAST_RISE);
        }
        palette.apart_from_plastic(bars).unwrap_or(palette)
    }

    /// 0 for the colour of a dark bar, 1 for that of a lit one.
    pub fn level(&self, colour: Colour) -> f32 {
        // In a blank picture the axis has no length.
        (colour - self.dark).dot(self.axis) / self.axis.dot(self.axis).max(1e-6)
    }

    pub fn rise(&self, led: &Colours) -> f32 {
        self.level(led.core) - self.level(led.beside)
    }

    /// In a bright room unlit segments stand out as much as lit ones, and only hue tells them apart.
    /// Then LEDs are measured by the part of their colour that no amount of plastic would give.
    fn apart_from_plastic(self, bars: &[Colours]) -> Option<Self> {
        let (lit, unlit) = plastic::split(bars)?;
        let mistaken = unlit.iter().filter(|bar| self.level(bar.core) > SURELY_DARK).count();
        let (plastic, change) = (core(&unlit)? - beside(&unlit)?, core(&lit)? - core(&unlit)?);
        let axis = change - plastic * (change.dot(plastic) / plastic.dot(plastic));
        let by_hue = Self { lit: core(&lit)?, dark: core(&unlit)?, glow: beside(&lit)?, axis, ..self };
        let is_brightest = by_hue.lit.strongest() > AS_BRIGHT * self.lit.strongest();
        let is_better = 2 * mistaken > unlit.len() && is_brightest && axis.length() > LEAST_HUE_CONTRAST;
        is_better.then(|| by_hue.with_rises(&lit, &unlit))
    }

    fn regrouped(self, bars: &[Colours], is_lit: impl Fn(&Colours) -> bool) -> Self {
        let (lit_bars, mut dark_bars): (Vec<_>, Vec<_>) = bars.iter().copied().partition(is_lit);
        // What is bright all around is no part of the face.
        dark_bars.retain(|bar| self.level(bar.beside) < SURELY_LIT);
        let glow = beside(&lit_bars).unwrap_or(self.glow);
        let (lit, dark) = (core(&lit_bars).unwrap_or(self.lit), core(&dark_bars).unwrap_or(glow));
        Self { lit, dark, glow, axis: lit - dark, ..self }.with_rises(&lit_bars, &dark_bars)
    }

    fn with_rises(self, lit: &[Colours], dark: &[Colours]) -> Self {
        let [lit_rise, dark_rise] = [lit, dark].map(|bars| typical(bars, |bar| self.rise(bar)));
        Self {
            tint: typical(lit, |bar| bar.tint),
            lit_rise,
            dark_rise,
            has_dark_bars: !dark.is_empty(),
            ..self
        }
    }
}

/// The bars that are far more coloured than the clearest ones, or far brighter and no less coloured.
/// Crisp unlit segments can stand out more than a dim LED does, or a digit that is filled with bloom.
fn outshining(bars: &[Colours], clearest: &[Colours]) -> Vec<Colours> {
    let (peak, tint) = (typical(clearest, |bar| bar.peak), typical(clearest, |bar| bar.tint));
    let bars = bars.iter().copied().filter(|bar| bar.core.light() > OUTSHINES_FACE * bar.beside.light());
    let brighter: Vec<_> =
        bars.clone().filter(|bar| bar.peak > OUTSHINES_BARS * peak && bar.tint > tint).collect();
    let least_chroma = 2.0 * tint + FALSE_CHROMA * peak.max(0.5);
    let coloured = bars.filter(|bar| bar.peak > peak && bar.core.chroma() > least_chroma);
    if brighter.len() >= 2 { brighter } else { coloured.collect() }
}

#[cfg(test)]
impl Palette {
    /// The palette of a digit that has four bars lit and three dark.
    pub fn of(lit: Colours, dark: Colours) -> Self {
        Self::learn(&[lit, lit, lit, lit, dark, dark, dark], &[lit])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FACE: [f32; 3] = [0.05; 3];

    #[test]
    fn a_burnt_out_led_is_measured_in_the_channels_that_have_not_clipped() {
        let glow = [1.0, 0.2, 0.2];
        let palette = Palette::of(Colours::of([1.0; 3], glow), Colours::of(glow, glow));
        assert_eq!(palette.axis.0[0], 0.0);
        assert!((palette.level(Colours::of([1.0, 0.6, 0.6], glow).core) - 0.5).abs() < 1e-3);
    }

    #[test]
    fn a_dim_led_is_preferred_to_grey_bars_that_are_crisper() {
        let (led, grey) = (Colours::of([0.5, 0.1, 0.1], FACE), Colours::of([0.3; 3], FACE));
        assert_eq!(Palette::learn(&[led, led, grey, grey, grey, grey, grey], &[grey]).lit, led.core);
    }

    #[test]
    fn plastic_that_is_nearly_as_bright_is_told_apart_by_hue() {
        let (led, plastic) = (Colours::of([0.95, 0.65, 0.6], FACE), Colours::of([0.75; 3], FACE));
        let palette = Palette::of(led, plastic);
        let dimmer_plastic = Colours::of([0.4; 3], FACE);
        let levels = [led, plastic, dimmer_plastic].map(|bar| (10.0 * palette.level(bar.core)).round());
        assert_eq!(levels, [10.0, 0.0, 0.0]);
    }
}
