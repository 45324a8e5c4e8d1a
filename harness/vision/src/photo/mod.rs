//! Reads a single picture of a display that was never calibrated.

mod leds;
mod palette;
mod placing;
mod plastic;
mod reading;
mod sample;
mod strays;

use image::RgbImage;
use rayon::prelude::*;
use segcheck_face::Layout;

use crate::NotFound;
use crate::fit::{self, Candidate};
use crate::geometry::Point;
use placing::Site;
pub use reading::{Doubt, PhotoReading};

/// A fit with this part of the best one's score is read too, in case the best leaves light unexplained.
const CONTENDER: f32 = 0.7;
/// A fit this close to the chosen one must read the same, unless it misses bars.
const RIVAL: f32 = 0.94;
/// Of two fits that are about as good, the one that spells characters is more likely.
const NO_CHARACTER: f32 = 0.92;

/// What a fit gains if each of its bars can be seen. Unlit ones add little to its score, but are not
/// there by chance.
const ALL_BARS_SEEN: f32 = 0.25;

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
    let site = Site { picture, scene: &scene };
    let read = |candidate: &Candidate| {
        let mut reading = leds::read(picture, &scene, &candidate.geometry);
        if corners.is_none() {
            reading = site.place(reading);
        } else if reading.lit.is_empty() && !site.is_in_view(&reading) {
            reading.doubt = reading.doubt.or(Some(Doubt::NoDisplay));
        }
        let convention = if reading.is_characters() { 1.0 } else { NO_CHARACTER };
        (candidate.score * convention * (1.0 + ALL_BARS_SEEN * site.share_seen(&reading)), reading)
    };
    let (contenders, rest) =
        candidates.split_at(candidates.partition_point(|fit| fit.score >= CONTENDER * candidates[0].score));
    let mut ranked: Vec<_> = contenders.par_iter().map(read).collect();
    // Large clutter, or a row of unlit eights, can outscore a few small LEDs.
    if corners.is_none() && !ranked.iter().any(|(_, reading)| reading.shows_leds()) {
        ranked.par_extend(rest.par_iter().map(read));
    }
    if ranked.iter().any(|(_, reading)| reading.shows_leds() && reading.is_coloured) {
        ranked.retain(|(_, reading)| reading.shows_leds());
    }
    let chosen = choose(ranked.clone()).ok_or(NotFound::NoDigits)?;
    if corners.is_some() || !chosen.leaves_light() {
        return Ok(chosen);
    }
    ranked.extend(
        fit::respaced(&scene, &chosen.geometry).iter().map(read).filter(|(_, other)| other.shows_leds()),
    );
    choose(ranked).ok_or(NotFound::NoDigits)
}

/// The best reading that explains all the light, or else the best.
fn choose(mut ranked: Vec<(f32, PhotoReading)>) -> Option<PhotoReading> {
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let lit_count = ranked.first()?.1.lit.len();
    let explains = |(_, reading): &(f32, PhotoReading)| {
        !reading.leaves_light() && reading.lit.len() * 4 >= lit_count * 3
    };
    let (rank, mut chosen) = ranked.remove(ranked.iter().position(explains).unwrap_or(0));
    let is_rival = |(other_rank, other): &(f32, PhotoReading)| {
        *other_rank >= RIVAL * rank
            && !other.is_unsure()
            && other.lit_bars() >= chosen.lit_bars()
            && !other.says_the_same(&chosen)
    };
    if ranked.iter().any(is_rival) {
        chosen.doubt = chosen.doubt.or(Some(Doubt::Ambiguous));
    }
    Some(chosen)
}
