//! What lit and dark look like in one picture, learned from the picture itself.

use super::plastic;
use super::sample::Sample;
use crate::colour::{Colour, median};
use crate::{Levels, State, decide};

/// A bar is at first taken for dark if its colour is this far from the lit one, where the face is 1.
const FIRST_SPLIT: f32 = 0.4;
/// The noise of a sample's mean after compression, as a part of the full scale.
const NOISE: f32 = 0.008;
/// Bars that differ from the face by less than this part of the picture's white are not lit.
const LEAST_CONTRAST: f32 = 0.08;
/// A smaller difference of hue than this may be the work of compression.
const LEAST_HUE_CONTRAST: f32 = 0.15;
const CLIPPED: f32 = 0.96;

/// Whether the brighter bars of a picture give light of their own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Emission {
    Clear,
    Doubtful,
    None,
}

/// The colours of the lit and the dark bars of one picture.
///
/// An LED is measured along the line from the one to the other. That line picks the channels which
/// tell them apart: the LED's own when it is not clipped, the others when it is burnt out.
#[derive(Clone, Copy, Debug)]
pub(super) struct Palette {
    pub lit: Colour,
    pub dark: Colour,
    /// The face beside the lit bars, with their glow.
    pub glow: Colour,
    /// The way in which an LED's light changes a colour.
    axis: Colour,
    /// The most chroma in or around a lit bar.
    tint: f32,
    /// How far lit and dark bars stand out from the face beside them.
    lit_rise: f32,
    dark_rise: f32,
    /// If no bar is dark, `dark` is the face.
    has_dark_bars: bool,
}

impl Palette {
    /// Splits `bars` in two, starting from the `clearest` of them, which are taken to be lit.
    pub fn learn(bars: &[Sample], clearest: &[Sample]) -> Self {
        let brighter = outshining(bars, clearest);
        let clearest = if brighter.is_empty() { clearest } else { &brighter };
        let lit = Colour::median(clearest.iter().map(|bar| bar.core)).unwrap_or_default();
        let glow = Colour::median(clearest.iter().map(|bar| bar.beside())).unwrap_or_default();
        let first = Self {
            lit,
            dark: glow,
            glow,
            axis: lit - glow,
            tint: 0.0,
            lit_rise: 0.0,
            dark_rise: 0.0,
            has_dark_bars: false,
        };
        let mut palette =
            first.regrouped(bars, |bar| (bar.core - lit).length() <= FIRST_SPLIT * (glow - lit).length());
        for _ in 0..2 {
            palette = palette.regrouped(bars, |bar| palette.level(bar.core) > 0.5 && palette.rise(bar) > 0.1);
        }
        palette.apart_from_plastic(bars).unwrap_or(palette)
    }

    /// In a bright room unlit segments stand out as much as lit ones, and only hue tells them apart.
    /// Then LEDs are measured by the part of their colour that no amount of plastic would give.
    fn apart_from_plastic(self, bars: &[Sample]) -> Option<Self> {
        let (lit, unlit) = plastic::split(bars)?;
        let mistaken = unlit.iter().filter(|bar| self.level(bar.core) > 0.4).count();
        let core = |group: &[Sample]| Colour::median(group.iter().map(|bar| bar.core));
        let beside = |group: &[Sample]| Colour::median(group.iter().map(Sample::beside));
        let (plastic, change) = (core(&unlit)? - beside(&unlit)?, core(&lit)? - core(&unlit)?);
        let axis = change - plastic.scaled(change.dot(plastic) / plastic.dot(plastic));
        let colours = Self { lit: core(&lit)?, dark: core(&unlit)?, glow: beside(&lit)?, axis, ..self };
        // Plastic in the glow of white cores has a hue of its own too, but is not the brightest.
        let is_brightest = colours.lit.strongest() > 0.95 * self.lit.strongest();
        let is_better = 2 * mistaken > unlit.len() && is_brightest && axis.length() > LEAST_HUE_CONTRAST;
        is_better.then(|| colours.with_rises(&lit, &unlit))
    }

    fn regrouped(self, bars: &[Sample], is_lit: impl Fn(&Sample) -> bool) -> Self {
        let (lit, mut dark): (Vec<Sample>, Vec<Sample>) = bars.iter().partition(|bar| is_lit(bar));
        // What is bright all around is no part of the face.
        dark.retain(|bar| self.level(bar.beside()) < 0.6);
        let core = |group: &[Sample]| Colour::median(group.iter().map(|bar| bar.core));
        let glow = Colour::median(lit.iter().map(|bar| bar.beside())).unwrap_or(self.glow);
        let (lit_core, dark_core) = (core(&lit).unwrap_or(self.lit), core(&dark).unwrap_or(glow));
        Self { lit: lit_core, dark: dark_core, glow, axis: lit_core - dark_core, ..self }
            .with_rises(&lit, &dark)
    }

    fn with_rises(self, lit: &[Sample], dark: &[Sample]) -> Self {
        let rise = |group: &[Sample]| median(group.iter().map(|bar| self.rise(bar))).unwrap_or(0.0);
        let tint = median(lit.iter().map(|bar| bar.tint)).unwrap_or(0.0);
        Self { tint, lit_rise: rise(lit), dark_rise: rise(dark), has_dark_bars: !dark.is_empty(), ..self }
    }

    /// Unlit segments are pale plastic that shows the room's light, and all look alike. LEDs have a
    /// colour of their own, or differ from the unlit segments beside them, and are about the brightest
    /// things in the picture, whose level is `white`.
    pub fn emission(&self, white: f32) -> Emission {
        let brightness = self.lit.strongest() / white;
        let apart =
            if self.has_dark_bars { (self.lit - self.dark).length() / self.lit.length() } else { 0.0 };
        let (is_coloured, is_set_apart) = (self.is_coloured(white), apart > 0.45);
        if (self.lit - self.glow).length() < LEAST_CONTRAST * white || brightness < 0.2 {
            Emission::None
        } else if is_coloured && (is_set_apart || brightness > 0.5)
            || is_set_apart && brightness > 0.8
            || self.shows_unlit_bars() && (is_coloured || apart > 0.3 && brightness > 0.55)
            || self.lit.weakest() > CLIPPED
        {
            Emission::Clear
        } else if !is_coloured && (apart < 0.25 && brightness < 0.75 || !is_set_apart && brightness < 0.5) {
            Emission::None
        } else {
            Emission::Doubtful
        }
    }

    /// Whether the lit bars have a colour that the room's light would not give them: a pure one, one in
    /// their glow, or one that the dark bars lack.
    pub fn is_coloured(&self, white: f32) -> bool {
        let differs = self.has_dark_bars && self.lit.hue_distance(self.dark) > 0.17;
        self.lit.saturation() > 0.55
            || self.tint > 0.45 * white
            || self.tint - self.lit.chroma() > 0.15 * white
            || differs && self.lit.chroma() > 0.2 * white && self.lit.saturation() > self.dark.saturation()
    }

    /// Whether the dark bars are far darker than the lit ones, and no brighter than the face.
    pub fn hides_dark_bars(&self) -> bool {
        self.has_dark_bars && self.dark.length() < 0.5 * self.lit.length() && self.dark_rise < 0.05
    }

    fn shows_unlit_bars(&self) -> bool {
        self.has_dark_bars && self.dark_rise > 0.15
    }

    /// Whether the cores are paler than their glow, because the LED's own channel is far past clipping.
    fn is_burnt_out(&self) -> bool {
        self.tint - self.lit.chroma() > 0.15 * self.lit.strongest()
    }

    /// The level of the lit bars of one digit. Digits are lit in turn, so an exposure can catch less of
    /// one than of the rest.
    pub fn digit_level(&self, bars: &[Sample]) -> f32 {
        let stands_out =
            |bar: &&Sample| self.rise(bar) - self.dark_rise > 0.35 * (self.lit_rise - self.dark_rise);
        let levels: Vec<f32> = bars
            .iter()
            .filter(stands_out)
            .map(|bar| self.level(bar.core))
            .filter(|&level| level > 0.3)
            .collect();
        let level = median(levels.iter().copied()).filter(|_| levels.len() >= 2);
        level.map_or(1.0, |level| (level + 0.1).clamp(0.7, 1.0))
    }

    /// Whether a colour is that of a lit core.
    pub fn is_lit_colour(&self, colour: Colour) -> bool {
        self.level(colour) > 0.75 && (colour - self.lit).length() < 0.4 * (self.lit - self.dark).length()
    }

    /// White print can be as bright as a burnt-out core, but has none of its coloured glow.
    fn is_print(&self, sample: &Sample) -> bool {
        self.tint > 0.25 && sample.tint < 0.25 * self.tint
    }

    /// A mirrored lamp can be as bright as a pale core, but has no colour and no edge.
    pub fn is_glare(&self, sample: &Sample) -> bool {
        self.tint > 0.2 && sample.tint < 0.5 * self.tint && self.rise(sample) < 0.5 * self.lit_rise
    }

    /// Whether something is as bright as the burnt-out bars in the LEDs' own channel, and coloured as their
    /// glow is.
    pub fn fills_own_channel(&self, sample: &Sample) -> bool {
        self.is_burnt_out()
            && sample.peak > 0.9 * self.lit.strongest()
            && sample.core.chroma() > 0.6 * self.tint
    }

    /// Whether something may be an LED too weak to burn out as the others do.
    pub fn is_unburnt_led(&self, sample: &Sample) -> bool {
        self.unburnt_rise(sample) > 0.3
    }

    /// How far something that fills the LEDs' own channel stands out in it.
    fn unburnt_rise(&self, sample: &Sample) -> f32 {
        let unlit = sample.beside().strongest().max(self.dark.strongest());
        if self.fills_own_channel(sample) { sample.peak - unlit } else { 0.0 }
    }

    /// 0 for the colour of a dark bar, 1 for that of a lit one.
    pub fn level(&self, colour: Colour) -> f32 {
        (colour - self.dark).dot(self.axis) / self.axis.dot(self.axis).max(1e-6)
    }

    fn rise(&self, sample: &Sample) -> f32 {
        self.level(sample.core) - self.level(sample.beside())
    }

    /// How far the bars of one row measure below their kind. A bar about a pixel thick loses up to half
    /// its peak where it straddles two rows of pixels, and so do the bars in line with it.
    pub fn shortfall(&self, row: &[Sample]) -> f32 {
        let levels = row.iter().map(|bar| self.level(bar.core));
        let missing: f32 = levels.map(|level| if level > 0.4 { 1.0 - level } else { -level }).sum();
        (missing / (row.len() + 1) as f32).clamp(0.0, 0.3)
    }

    /// Decides by colour, but is unsure if the ends of the bar disagree, or if it is bright without
    /// standing out (glare), or dim and yet stands out as lit bars do (a weak LED).
    pub fn bar(&self, sample: &Sample, digit_level: f32, shortfall: f32) -> State {
        let levels = self.levels(sample, digit_level);
        let state = decide(self.level(sample.core) + shortfall, levels);
        let rise = self.rise(sample);
        let rises_as_if_lit = rise - self.dark_rise > 0.6 * (self.lit_rise - self.dark_rise).max(0.8);
        let ends = sample.ends.map(|end| self.level(end) + shortfall);
        match state {
            State::Lit
                if self.is_print(sample)
                    || rise < 0.2 * self.lit_rise.min(1.0)
                    || ends[0].min(ends[1]) < 0.3 =>
            {
                State::Unsure
            }
            State::Dark if rises_as_if_lit || self.is_unburnt_led(sample) => State::Unsure,
            _ => state,
        }
    }

    pub fn dot(&self, sample: &Sample, digit_level: f32) -> State {
        let levels = self.levels(sample, digit_level);
        match decide(self.level(sample.core), levels) {
            _ if self.is_print(sample) => State::Dark,
            // A dot that is smaller or weaker than the bars is not burnt out as they are.
            _ if self.unburnt_rise(sample) > 0.45 => State::Lit,
            State::Dark if self.is_unburnt_led(sample) => State::Unsure,
            // However small, a dot as bright as burnt-out bars would fill the LED's own channel.
            _ if self.is_burnt_out()
                && sample.peak < 0.8 * self.lit.strongest()
                && self.level(sample.core) < 0.75 =>
            {
                State::Dark
            }
            // As bright as an LED, but so is what lies around it.
            State::Lit | State::Unsure if self.rise(sample) < 0.15 => State::Dark,
            State::Lit if self.rise(sample) < 0.3 => State::Unsure,
            state => state,
        }
    }

    /// Glow or glare that falls beside an LED falls on it too, and raises what it measures when dark.
    fn levels(&self, sample: &Sample, lit: f32) -> Levels {
        let dark = (self.level(sample.beside()) + 0.7 * self.dark_rise).clamp(0.0, 0.5);
        Levels { dark, lit, noise: NOISE / self.axis.length() }
    }
}

/// The bars that are far more coloured than the clearest ones, or far brighter and no less coloured.
/// Crisp unlit segments can stand out more than a dim LED does, or a digit that is filled with bloom.
fn outshining(bars: &[Sample], clearest: &[Sample]) -> Vec<Sample> {
    let typical = |of: fn(&Sample) -> f32| median(clearest.iter().map(of)).unwrap_or(0.0);
    let (peak, tint) = (typical(|bar| bar.peak), typical(|bar| bar.tint));
    let bars_that = |are: &dyn Fn(&Sample) -> bool| -> Vec<Sample> {
        bars.iter().filter(|bar| bar.core.light() > 1.1 * bar.beside().light() && are(bar)).copied().collect()
    };
    let coloured = bars_that(&|bar| bar.peak > peak && bar.core.chroma() > 2.0 * tint + 0.1 * peak.max(0.5));
    let brighter = bars_that(&|bar| bar.peak > 1.3 * peak && bar.tint > tint);
    if brighter.len() >= 2 { brighter } else { coloured }
}
