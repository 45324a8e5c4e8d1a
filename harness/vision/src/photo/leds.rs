//! Decides every LED, once the bars have been placed.

use image::RgbImage;
use segcheck_face::{Layout, Led, Leds, Segment};

use super::palette::{Emission, Palette};
use super::sample::{Face, Sample};
use super::{Doubt, PhotoReading, strays};
use crate::State;
use crate::colour::median;

use crate::fit::{self, Probe, Scene, details};
use crate::geometry::{BARS, Geometry, Shape, is_level};

/// A bar with this part of the best bar's score is among the clearest.
const CLEAR_SCORE: f32 = 0.6;
/// A lit bar stands out by at least this part of what the others do.
const FAINTEST_RIDGE: f32 = 0.1;
/// A lit apostrophe stands out by at least this part of what the clearest bar does.
const FAINTEST_OUTLINE: f32 = 0.15;
/// In digits lower than this, a bar is thinner than two pixels.
const THIN_BARS_BELOW_PX: f32 = 16.0;
/// From the middle of a digit to a place that an upright bar reaches and a colon's dot does not.
const STROKE_TIP: f32 = 0.38;

/// Reads the display whose bars lie at `bars_at`, looking for a colon and an apostrophe in each gap.
pub(super) fn read(picture: &RgbImage, scene: &Scene, bars_at: &Geometry) -> PhotoReading {
    let layer = scene.sharp(bars_at);
    let palette = learn_palette(Face { picture, geometry: bars_at }, &Probe::new(&layer, bars_at));
    let is_lit =
        |at: u8, bar: Segment| palette.level(Face { picture, geometry: bars_at }.bar(at, bar).core) > 0.5;
    let geometry = fit::finish(picture, &layer, bars_at, is_lit);
    let (face, probe) = (Face { picture, geometry: &geometry }, Probe::new(&layer, &geometry));
    let mut reading = PhotoReading::blank(geometry.clone());
    reading.is_coloured = palette.is_coloured(scene.white);
    let emission = palette.emission(scene.white);
    if emission == Emission::None {
        return reading;
    }
    let digit_level = |position: u8| palette.digit_level(&BARS.map(|segment| face.bar(position, segment)));
    let digit_levels: Vec<f32> = (0..geometry.layout().digits).map(digit_level).collect();
    read_bars(face, &palette, &digit_levels, &mut reading);
    doubt_edges(face, &probe, &palette, &mut reading);
    for (position, &digit_level) in (0..).zip(&digit_levels) {
        doubt_round_strokes(face, &palette, position, &mut reading);
        doubt_flooded_digit(face, &palette, position, &mut reading);
        let point = Led::Digit(position, Segment::Point);
        reading.record(point, palette.dot(&face.dots(point)[0], digit_level));
    }
    for after in 1..geometry.layout().digits {
        look_in_gap(face, &probe, &palette, after, &mut reading);
    }
    // Unlit segments would all show, as eights.
    let is_led_light = emission == Emission::Clear || palette.hides_dark_bars() && reading.is_legend();
    reading.doubt =
        if is_led_light { strays::doubt(face, &probe, &palette, &reading) } else { Some(Doubt::MaybeUnlit) };
    reading
}

fn read_bars(face: Face, palette: &Palette, digit_levels: &[f32], reading: &mut PhotoReading) {
    for segment in BARS {
        let row: Vec<Sample> =
            (0..face.geometry.layout().digits).map(|position| face.bar(position, segment)).collect();
        let is_thin = is_level(segment) && face.geometry.unit_px() < THIN_BARS_BELOW_PX;
        let shortfall = if is_thin { palette.shortfall(&row) } else { 0.0 };
        for ((position, sample), &digit_level) in (0..).zip(&row).zip(digit_levels) {
            reading.record(Led::Digit(position, segment), palette.bar(sample, digit_level, shortfall));
        }
    }
}

/// The edge of a bright bezel can have a lit bar's colour, but it stands out to one side only.
fn doubt_edges(face: Face, probe: &Probe, palette: &Palette, reading: &mut PhotoReading) {
    let lit = probe.shape.bars().filter(|&(at, bar)| reading.lit.contains(Led::Digit(at, bar)));
    let least = FAINTEST_RIDGE * median(lit.clone().map(|(at, bar)| probe.contrast(at, bar))).unwrap_or(0.0);
    let is_edge = |&(at, bar): &(u8, Segment)| {
        probe.contrast(at, bar) < least && palette.level(face.bar(at, bar).sides[1]) > 0.5
    };
    let edges = lit.filter(is_edge).map(|(at, bar)| Led::Digit(at, bar)).collect();
    reading.doubt_leds(edges);
}

/// A colon beside a blank digit can pass for a 1, but its dots stop short of the digit's top and bottom.
fn doubt_round_strokes(face: Face, palette: &Palette, position: u8, reading: &mut PhotoReading) {
    for pair in [[Segment::B, Segment::C], [Segment::F, Segment::E]] {
        let strokes: Leds = pair.into_iter().map(|segment| Led::Digit(position, segment)).collect();
        let stops_short = |&segment: &Segment| {
            let [x, y] = face.geometry.shape.segment_centre(position, segment);
            let [middle, tip] = [y, STROKE_TIP.copysign(y)].map(|y| palette.level(face.spot([x, y])));
            tip < 0.4 * middle
        };
        if reading.bars_of(position) == strokes && pair.iter().all(stops_short) {
            reading.doubt_leds(strokes);
        }
    }
}

/// Among burnt-out digits, one that multiplexing left dimmer has no white cores, and so reads as dark.
/// But it still fills the LEDs' own channel, which a dark digit does only under flare that spreads far.
fn doubt_flooded_digit(face: Face, palette: &Palette, position: u8, reading: &mut PhotoReading) {
    let x = face.geometry.shape.digit_x(position);
    let outside = [-0.85, 0.85].map(|y| face.spot([x, y]).strongest());
    let is_flooded = |&segment: &Segment| {
        let sample = face.bar(position, segment);
        palette.fills_own_channel(&sample) && sample.peak > 1.5 * outside[0].min(outside[1])
    };
    let lit = reading.bars_of(position);
    let flooded: Leds = BARS.into_iter().filter(is_flooded).map(|bar| Led::Digit(position, bar)).collect();
    if lit.len() <= 1 && (flooded - lit).len() >= 4 {
        reading.doubt_leds(flooded - lit);
    }
}

fn learn_palette(face: Face, probe: &Probe) -> Palette {
    let scored: Vec<(Sample, f32)> =
        probe.shape.bars().map(|(at, bar)| (face.bar(at, bar), probe.bar_score(at, bar))).collect();
    let best = scored.iter().map(|(_, score)| *score).fold(0.0, f32::max);
    let above = |least: f32| {
        scored.iter().filter(|(_, score)| *score >= least).map(|(bar, _)| *bar).collect::<Vec<_>>()
    };
    Palette::learn(&above(0.0), &above(CLEAR_SCORE * best))
}

/// A mark is lit only if all its dots are, and unsure if only one of them is.
fn mark(face: Face, palette: &Palette, shape: Shape, led: Led) -> State {
    let dots = Face { geometry: &Geometry { shape, ..*face.geometry }, ..face }.dots(led);
    let count = |state: State| dots.iter().filter(|dot| palette.dot(dot, 1.0) == state).count();
    match (count(State::Lit), count(State::Dark)) {
        (lit, _) if lit == dots.len() => State::Lit,
        (0, 1..) => State::Dark,
        _ => State::Unsure,
    }
}

/// Adds a colon or an apostrophe to the reading if one shows after this many digits.
fn look_in_gap(face: Face, probe: &Probe, palette: &Palette, after: u8, reading: &mut PhotoReading) {
    let shape = reading.geometry.shape;
    let layout = Layout { colon_after: Some(after), ..shape.layout };
    let shape = details::place_colon(probe, Shape { layout, ..shape });
    let state = mark(face, palette, shape, Led::Colon);
    if state != State::Dark {
        reading.geometry.shape = shape;
        reading.record(Led::Colon, state);
        reading.colons_after.extend((state == State::Lit).then_some(after));
    }
    let shape = reading.geometry.shape;
    let layout = Layout { apostrophe_after: Some(after), ..shape.layout };
    let placed = details::place_apostrophe(probe, Shape { layout, ..shape });
    // The edge of the face is where lamps are mirrored, and their light has no outline.
    let has_outline = details::mark_contrast(probe, &placed, Led::Apostrophe)
        > FAINTEST_OUTLINE * details::clearest_contrast(probe);
    let state = match mark(face, palette, placed, Led::Apostrophe) {
        State::Lit if !has_outline => State::Unsure,
        state => state,
    };
    if state != State::Dark {
        reading.geometry.shape = placed;
        // A reading can hold only one apostrophe.
        reading.record(
            Led::Apostrophe,
            if shape.layout.apostrophe_after.is_some() { State::Unsure } else { state },
        );
    }
}
