//! Reads a single picture of a display that was never calibrated.

mod leds;
mod palette;
mod reading;
mod sample;
mod strays;

use image::RgbImage;
use segcheck_face::Layout;

use crate::NotFound;
use crate::colour::{Colour, DARKEST_WHITE, median, white_level};
use crate::fit::{self, Candidate, FINE_UNIT_PX, Probe, Scene};
use crate::geometry::{BARS, Point};
pub use reading::{Doubt, PhotoReading};

/// A fit with this part of the best one's score is read too, in case the best leaves light unexplained.
const CONTENDER: f32 = 0.7;
/// A fit this close to the chosen one must read the same.
const RIVAL: f32 = 0.96;
/// Where the light cannot tell a 1 from segments E and F, or a minus from segment A, convention does.
const NO_CHARACTER: f32 = 0.92;
/// Unlit bars that stand out by less than this cannot be seen.
const FAINTEST_UNLIT: f32 = 0.01;
/// So many LEDs do not fall into place by chance.
const MANY_LEDS: usize = 6;

/// Reads a display of `digits` digits from one picture.
///
/// `corners` are the rough outer corners of the digits, top left first and clockwise, without the
/// last point. Without them the whole picture is searched.
pub fn read_photo(
    picture: &RgbImage,
    digits: u8,
    corners: Option<[Point; 4]>,
) -> Result<PhotoReading, NotFound> {
    let (scene, candidates) = fit::candidates(picture, Layout::plain(digits), corners)?;
    let read = |candidate: &Candidate| {
        let mut reading = leds::read(picture, &scene, &candidate.geometry);
        if corners.is_none() {
            reading = align(picture, &scene, reading);
            reading.doubt =
                reading.doubt.or((!is_display(picture, &scene, &reading)).then_some(Doubt::NoDisplay));
        } else if reading.lit.is_empty() && !is_in_view(picture, &scene, &reading) {
            reading.doubt = reading.doubt.or(Some(Doubt::NoDisplay));
        }
        let convention = if reading.text().contains('#') { NO_CHARACTER } else { 1.0 };
        (candidate.score * convention, reading)
    };
    let contenders = candidates.iter().filter(|candidate| candidate.score >= CONTENDER * candidates[0].score);
    choose(contenders.map(read).collect()).ok_or(NotFound::NoDigits)
}

/// The best reading that explains all the light, or else the best.
fn choose(mut ranked: Vec<(f32, PhotoReading)>) -> Option<PhotoReading> {
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let explains = |(_, reading): &(f32, PhotoReading)| {
        !matches!(reading.doubt, Some(Doubt::StrayLight | Doubt::MoreDigits))
    };
    let lit_count = ranked.first()?.1.lit.len();
    let index =
        ranked.iter().position(|fit| explains(fit) && fit.1.lit.len() * 4 >= lit_count * 3).unwrap_or(0);
    let (rank, mut chosen) = ranked.remove(index);
    let differs = |other: &PhotoReading| other.text().trim_matches('_') != chosen.text().trim_matches('_');
    if ranked
        .iter()
        .any(|(other_rank, other)| *other_rank >= RIVAL * rank && !other.is_unsure() && differs(other))
    {
        chosen.doubt = chosen.doubt.or(Some(Doubt::Ambiguous));
    }
    Some(chosen)
}

/// Puts the blank digits on the side where unlit segments show. If none do they go on the left, as
/// they do before a number.
fn align(picture: &RgbImage, scene: &Scene, reading: PhotoReading) -> PhotoReading {
    let masks = reading.geometry.layout().masks(reading.lit);
    let Some((first, last)) =
        masks.iter().position(|&mask| mask != 0).zip(masks.iter().rposition(|&mask| mask != 0))
    else {
        return reading;
    };
    let shifts = (last + 1) as i8 - masks.len() as i8..=first as i8;
    let readings = shifts.map(|shift| match shift {
        0 => reading.clone(),
        _ => leds::read(picture, scene, &reading.geometry.shifted(shift)),
    });
    let text = reading.text();
    let agrees = |other: &PhotoReading| {
        reading.is_unsure() || other.text().trim_matches('_') == text.trim_matches('_')
    };
    let merit = |other: &PhotoReading| {
        (
            !other.is_unsure(),
            unlit_digits_seen(scene, other),
            other.geometry.region_of_digits().is_inside(picture.width(), picture.height()),
        )
    };
    readings.filter(agrees).rev().max_by_key(merit).unwrap_or_else(|| reading.clone())
}

/// How many blank digits show most of their unlit bars.
fn unlit_digits_seen(scene: &Scene, reading: &PhotoReading) -> usize {
    let layer = scene.around(&reading.geometry, FINE_UNIT_PX);
    let probe = Probe::new(&layer, &reading.geometry);
    let shows =
        |&position: &u8| median(BARS.iter().map(|&bar| probe.contrast(position, bar))) > Some(FAINTEST_UNLIT);
    (0..reading.geometry.layout().digits)
        .filter(|&position| reading.lit.digit(position.into()) == 0)
        .filter(shows)
        .count()
}

/// Whether a search found a display. Clutter can match a few bars, but not on a dark face, and not
/// among unlit eights.
fn is_display(picture: &RgbImage, scene: &Scene, reading: &PhotoReading) -> bool {
    let geometry = &reading.geometry;
    let light = |place: Point| Colour::at(picture, place).light();
    let lit = median(reading.lit.iter().map(|led| light(geometry.centre(led))));
    let face = median(geometry.background().quads.iter().map(|quad| light(quad[0])));
    match lit.zip(face) {
        None => unlit_digits_seen(scene, reading) == usize::from(geometry.layout().digits),
        Some((lit, face)) => {
            reading.lit.len() >= MANY_LEDS || face < 0.5 * lit || unlit_digits_seen(scene, reading) > 0
        }
    }
}

/// Whether a blank display can be told from a covered lens: its unlit eights show, or it is a dark
/// face in a lit scene.
fn is_in_view(picture: &RgbImage, scene: &Scene, reading: &PhotoReading) -> bool {
    let quads = reading.geometry.background().quads;
    let face = median(quads.iter().map(|quad| Colour::at(picture, quad[0]).light())).unwrap_or(0.0);
    let white = white_level(picture);
    unlit_digits_seen(scene, reading) > 0 || (white > DARKEST_WHITE && face < 0.5 * white)
}
