//! Settles what the lit bars leave open about where a display is, by its unlit segments.

use image::RgbImage;
use segcheck_face::Led;

use super::sample::Face;
use super::{Doubt, PhotoReading, leds};
use crate::colour::{Colour, DARKEST_WHITE, median};
use crate::fit::{FINE_UNIT_PX, Probe, Scene};
use crate::geometry::{BARS, Point};

/// Unlit bars that stand out by less than this cannot be seen.
const FAINTEST_UNLIT: f32 = 0.01;
/// So many bars do not fall into place by chance.
const MANY_BARS: usize = 6;
/// A lone stroke any thicker than this may as well be one bar of a digit twice the size.
const THICKEST_LONE_STROKE: f32 = 0.18;
/// What is brighter than the face by this part of the picture's white is something else.
const OFF_THE_FACE: f32 = 0.2;

/// A picture in which a display was found.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    pub picture: &'a RgbImage,
    pub scene: &'a Scene,
}

impl Site<'_> {
    /// Places a display that was found by search, and doubts it if it may be something else.
    pub fn place(self, reading: PhotoReading) -> PhotoReading {
        let mut reading = self.place_blanks(self.place_within_digits(reading));
        reading.doubt = reading.doubt.or_else(|| self.doubt(&reading));
        reading
    }

    /// Whether a blank display can be told from a covered lens: its unlit eights show, or it is a dark
    /// face in a lit scene.
    pub fn is_in_view(self, reading: &PhotoReading) -> bool {
        let white = self.scene.white;
        self.blanks_seen(reading) > 0 || (white > DARKEST_WHITE && self.face_light(reading) < 0.5 * white)
    }

    /// Bars that fill only one half of the digits would fit another half as well: `°` is a raised `o`.
    /// Unlit segments decide, and failing that, which reading is made of characters.
    fn place_within_digits(self, reading: PhotoReading) -> PhotoReading {
        let twins = twin_shifts(&reading)
            .into_iter()
            .map(|by| leds::read(self.picture, self.scene, &reading.geometry.slid(by)));
        let twins = twins.filter(|twin| !twin.is_unsure() && twin.lit_bars() == reading.lit_bars());
        let mut placings: Vec<_> = twins.map(|twin| (self.unlit_seen(&twin).count(), twin)).collect();
        if placings.is_empty() {
            return reading;
        }
        placings.push((self.unlit_seen(&reading).count(), reading.clone()));
        let most_seen = placings.iter().map(|(seen, _)| *seen).max().unwrap_or(0);
        placings.retain(|(seen, _)| seen + 2.max(most_seen / 5) > most_seen);
        if placings.iter().any(|(_, placing)| placing.is_characters()) {
            placings.retain(|(_, placing)| placing.is_characters());
        }
        let mut chosen = placings.pop().map_or(reading, |(_, placing)| placing);
        chosen.doubt = chosen.doubt.or((!placings.is_empty()).then_some(Doubt::Ambiguous));
        chosen
    }

    /// Puts the blank digits on the side where unlit segments show. If none do they go on the left, as
    /// they do before a number.
    fn place_blanks(self, reading: PhotoReading) -> PhotoReading {
        let masks = reading.geometry.layout().masks(reading.lit);
        let is_lit = |mask: &u8| *mask != 0;
        let Some((first, last)) = masks.iter().position(is_lit).zip(masks.iter().rposition(is_lit)) else {
            return reading;
        };
        let shifts = (last + 1) as i8 - masks.len() as i8..=first as i8;
        let readings = shifts.map(|shift| match shift {
            0 => reading.clone(),
            _ => leds::read(self.picture, self.scene, &reading.geometry.shifted(shift)),
        });
        let may_be_misread = reading.is_unsure() || self.overhangs(&reading);
        let agrees = |other: &PhotoReading| may_be_misread || other.says_the_same(&reading);
        let merit = |other: &PhotoReading| {
            let is_inside =
                other.geometry.region_of_digits().is_inside(self.picture.width(), self.picture.height());
            (!self.overhangs(other), !other.is_unsure(), self.blanks_seen(other), is_inside)
        };
        readings.filter(agrees).rev().max_by_key(merit).unwrap_or_else(|| reading.clone())
    }

    /// Clutter can match a few bars, but not on a dark face, and not among unlit eights. Print can
    /// match many, but it has no colour and seldom spells anything. And a few bars
    /// that spell nothing fit digits of other sizes too.
    fn doubt(self, reading: &PhotoReading) -> Option<Doubt> {
        let (geometry, lit_bars) = (&reading.geometry, reading.lit_bars());
        let digits = usize::from(geometry.layout().digits);
        let lights = reading.lit.iter().map(|led| Colour::at(self.picture, geometry.centre(led)).light());
        let Some(lit) = median(lights) else {
            return (self.blanks_seen(reading) < digits).then_some(Doubt::NoDisplay);
        };
        if self.overhangs(reading) {
            return Some(Doubt::NoDisplay);
        }
        let unlit_seen = self.unlit_seen(reading).count();
        // The less is lit, the more of the rest must show.
        let unlit_hidden = BARS.len() * digits - lit_bars - unlit_seen;
        if unlit_seen >= 2 && unlit_hidden < lit_bars.min(1 + unlit_seen / 4) {
            return None;
        }
        let is_on_a_face = self.face_light(reading) < 0.5 * lit || self.blanks_seen(reading) > 0;
        let signs = [is_on_a_face, reading.is_coloured, reading.is_characters()];
        let is_display = match signs.into_iter().filter(|&sign| sign).count() {
            _ if lit_bars < MANY_BARS => is_on_a_face && reading.is_coloured,
            1 => is_on_a_face && lit_bars >= 2 * MANY_BARS,
            count => count >= 2,
        };
        let has_no_scale = lit_bars <= 2 && geometry.shape.stroke > THICKEST_LONE_STROKE;
        let is_loose = lit_bars == 1 || has_no_scale || (lit_bars < MANY_BARS && !reading.is_characters());
        if is_display { is_loose.then_some(Doubt::Ambiguous) } else { Some(Doubt::NoDisplay) }
    }

    /// Whether a blank digit lies on something brighter than the face, such as the bezel. Glare
    /// brightens the face too, so a digit whose unlit bars show is let be.
    fn overhangs(self, reading: &PhotoReading) -> bool {
        let face = Face { picture: self.picture, geometry: &reading.geometry };
        let (blank, lit): (Vec<u8>, Vec<u8>) =
            (0..reading.geometry.layout().digits).partition(|&at| reading.lit.digit(at.into()) == 0);
        let (Some(&first), Some(&last)) = (lit.first(), lit.last()) else { return false };
        let bare = lit.iter().flat_map(|&at| face.hollows(at)).fold(Colour([1.0; 3]), Colour::min);
        let is_off = |hollow: &Colour| (*hollow - bare).strongest() > OFF_THE_FACE * self.scene.white;
        let mut ends = blank.into_iter().filter(|at| !(first..=last).contains(at));
        ends.any(|at| {
            face.hollows(at).iter().all(is_off)
                && 2 * self.unlit_seen(reading).filter(|&seen| seen == at).count() < BARS.len()
        })
    }

    /// The part of all bars that can be seen, lit or not.
    pub fn share_seen(self, reading: &PhotoReading) -> f32 {
        (reading.lit_bars() + self.unlit_seen(reading).count()) as f32
            / reading.geometry.shape.bars().count() as f32
    }

    /// The position of each dark bar that can be seen.
    fn unlit_seen(self, reading: &PhotoReading) -> impl Iterator<Item = u8> {
        let look = || {
            let layer = self.scene.around(&reading.geometry, FINE_UNIT_PX);
            let probe = Probe::new(&layer, &reading.geometry);
            let seen = probe.shape.bars().filter(|&(at, bar)| probe.contrast(at, bar) > FAINTEST_UNLIT);
            seen.map(|(at, bar)| Led::Digit(at, bar)).collect()
        };
        let unlit = *reading.bars_seen.get_or_init(look) - reading.lit;
        let bars = reading.geometry.shape.bars();
        bars.filter(move |&(at, bar)| unlit.contains(Led::Digit(at, bar))).map(|(at, _)| at)
    }

    /// How many blank digits show most of their unlit bars.
    fn blanks_seen(self, reading: &PhotoReading) -> usize {
        let seen: Vec<u8> = self.unlit_seen(reading).collect();
        let digits = seen.chunk_by(u8::eq).filter(|bars| reading.lit.digit(bars[0].into()) == 0);
        digits.filter(|bars| 2 * bars.len() > BARS.len()).count()
    }

    /// The darker half of the face, since glow and the bezel brighten much of it.
    fn face_light(self, reading: &PhotoReading) -> f32 {
        let quads = reading.geometry.background().quads;
        let lights = quads.iter().map(|quad| Colour::at(self.picture, quad[0]).light());
        let middle = median(lights.clone()).unwrap_or(0.0);
        median(lights.filter(|&light| light <= middle)).unwrap_or(0.0)
    }
}

/// The moves of the face, other than by whole digits, after which every lit bar still lies on a bar.
fn twin_shifts(reading: &PhotoReading) -> Vec<Point> {
    let shape = &reading.geometry.shape;
    let lit = || shape.bars().filter(|&(position, bar)| reading.lit.contains(Led::Digit(position, bar)));
    let keeps_bars = |&[across, down]: &Point| {
        lit().all(|(position, bar)| {
            let [x, y] = shape.segment_centre(position, bar);
            let centres = BARS.map(|other| shape.segment_centre(position, other));
            centres.iter().any(|centre| (centre[0] + across - x).abs() + (centre[1] + down - y).abs() < 0.01)
        })
    };
    let shifts =
        [0.0, -shape.width, shape.width].map(|across| [0.0, -0.5, 0.5, -1.0, 1.0].map(|down| [across, down]));
    shifts.into_iter().flatten().skip(1).filter(|shift| reading.lit_bars() > 0 && keeps_bars(shift)).collect()
}
