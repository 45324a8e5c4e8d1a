//! Learns the camera's lag and tone curve, and chooses channels and exposures.

use super::refuse;
use crate::reader::burnt::{WHITEST_LUMA, luma};
use crate::reader::calibration::MOST_LAG_FRAMES;
use crate::reader::glance::{STRONG, WEAK};
use crate::reader::picture::{Picture, Plane};
use crate::reader::shutter::{Shutter, WHOLE_REFRESH_MS, within_range};
use crate::reader::spot::Spots;
use crate::reader::stack::Stack;
use crate::reader::tone::Tone;
use crate::reader::{Camera, Frame, ReadError, median, quantile};

/// Two exposures must differ by this factor to teach anything.
const TELLING_RATIO: f32 = 1.4;
/// What most cameras have, for one whose exposure cannot be varied.
const USUAL_GAMMA: f32 = 2.2;
/// The brightest that the lamp test may be for measuring, which leaves room for ripple and brighter units.
pub(super) const MEASURING_GREY: f32 = 222.0;
/// An LED changes a pixel by at least this many grey levels.
const LEAST_CHANGE_GREY: f32 = 25.0;
/// A channel with less than this share of the strongest one's light shows only noise.
const LEAST_CHANNEL_SHARE: f32 = 0.03;
/// The first two hold whole periods of the flicker of both 50 and 60 Hz mains.
const LONG_EXPOSURES_MS: [f32; 6] = [100.0, 50.0, 100.0 / 3.0, WHOLE_REFRESH_MS, 100.0 / 6.0, 100.0 / 12.0];

/// Counts the frames that still have the old exposure after a change from long to short.
pub(super) fn count_lag(camera: &mut dyn Camera, size: [u32; 2]) -> Result<u8, ReadError> {
    let long_ms = within_range(camera, 100.0);
    let short_ms = within_range(camera, long_ms / 8.0);
    if long_ms < TELLING_RATIO * short_ms {
        return Ok(MOST_LAG_FRAMES);
    }
    let mean =
        |frame: &Frame| frame.iter().map(|&grey| u64::from(grey)).sum::<u64>() as f32 / frame.len() as f32;
    let mut shutter = Shutter::open(camera, long_ms, MOST_LAG_FRAMES)?.expecting(Some(size));
    let long = mean(shutter.next()?.frame());
    let mut shutter = Shutter::open(camera, short_ms, 0)?.expecting(Some(size));
    shutter.has_gaps = false;
    let means = (0..=MOST_LAG_FRAMES)
        .map(|_| Ok(mean(shutter.next()?.frame())))
        .collect::<Result<Vec<_>, ReadError>>()?;
    let short = means[means.len() - 1];
    match long {
        _ if long > 1.05 * short + 0.3 => {
            Ok(means.iter().rposition(|&mean| mean > (long + short) / 2.0).map_or(0, |last| last as u8 + 1))
        }
        250.0.. => Err(ReadError::Saturated),
        ..8.0 => Err(ReadError::Covered),
        _ => refuse(
            "the picture does not follow the exposure: turn the camera's automatic exposure and gain off",
        ),
    }
}

/// The unit lit and dark at one exposure.
pub(super) struct Rung {
    pub exposure_ms: f32,
    pub lit: Stack,
    pub dark: Stack,
}

impl Rung {
    /// The lit and dark grey levels of each pixel.
    fn pairs(&self, channel: usize) -> impl Iterator<Item = (f32, f32)> {
        self.lit.greys(channel).zip(self.dark.greys(channel))
    }

    /// The grey level in `channel` of the LEDs' cores, which are the pixels that change in `strong`.
    fn peak_grey(&self, channel: usize, strong: usize) -> f32 {
        let has_changed = |(lit, dark): (f32, f32)| lit - dark > LEAST_CHANGE_GREY.min((254.0 - dark) / 2.0);
        let cores = self.lit.greys(channel).zip(self.pairs(strong)).filter(|(_, pair)| has_changed(*pair));
        quantile(cores.map(|(grey, _)| grey), 0.98)
    }

    /// The LEDs' light in each channel, over the pixels that they brighten but saturate in none.
    fn colour(&self, tone: &Tone) -> [f32; 3] {
        let mut colour = [0.0; 3];
        for ((red, green), blue) in self.pairs(0).zip(self.pairs(1)).zip(self.pairs(2)) {
            let pairs = [red, green, blue];
            if pairs.iter().all(|(lit, _)| *lit < MEASURING_GREY)
                && pairs.iter().any(|(lit, dark)| lit - dark > LEAST_CHANGE_GREY)
            {
                for (sum, (lit, dark)) in colour.iter_mut().zip(pairs) {
                    *sum += tone.light_between(lit) - tone.light_between(dark);
                }
            }
        }
        colour
    }
}

/// What the pictures at every exposure, longest first, say about the camera.
pub(super) struct Survey {
    pub rungs: Vec<Rung>,
    pub gamma: f32,
    pub tone: Tone,
    pub channels: [usize; 2],
    /// Each channel's share of the strong one's light.
    pub colour: [f32; 3],
    /// For the strong and the weak channel, the longest exposure that the lamp test does not saturate.
    unsaturated: [Option<usize>; 2],
}

impl Survey {
    pub fn new(rungs: Vec<Rung>) -> Result<Self, ReadError> {
        let gamma = gamma(&rungs);
        let tone = Tone::new(gamma);
        let colours = rungs.iter().map(|rung| rung.colour(&tone));
        let colour =
            colours.fold([0.0; 3], |sum, colour| [0, 1, 2].map(|channel| sum[channel] + colour[channel]));
        let mut order = [0, 1, 2];
        order.sort_by(|&a, &b| colour[a].total_cmp(&colour[b]));
        let strong = order[2];
        if colour[strong] <= 0.0 {
            return refuse("the lit and the dark unit look the same: check that it lights, and is in view");
        }
        let shows = |channel: &usize| colour[*channel] >= LEAST_CHANNEL_SHARE * colour[strong];
        let channels = [strong, order.into_iter().find(shows).unwrap_or(strong)];
        let unsaturated = channels.map(|channel| {
            rungs.iter().position(|rung| (1.0..=MEASURING_GREY).contains(&rung.peak_grey(channel, strong)))
        });
        if unsaturated == [None; 2] {
            return Err(ReadError::Saturated);
        }
        let colour = colour.map(|light| light / colour[strong]);
        Ok(Self { rungs, gamma, tone, channels, colour, unsaturated })
    }

    /// The channel that shows the LEDs best without saturating.
    pub fn clearest_band(&self) -> usize {
        if self.unsaturated[STRONG].is_some() { STRONG } else { WEAK }
    }

    /// The rung at which to measure, if the cores are burnt out there. Burnt cores in a whole refresh beat
    /// clear ones in a part of it.
    pub fn burnt_rung(&self) -> Option<usize> {
        let whole = self.rungs.iter().rposition(|rung| rung.exposure_ms >= WHOLE_REFRESH_MS).unwrap_or(0);
        let peak_luma =
            |rung: &Rung| luma([0, 1, 2].map(|channel| rung.peak_grey(channel, self.channels[STRONG])));
        let rung = (whole..self.rungs.len()).find(|&rung| peak_luma(&self.rungs[rung]) < WHITEST_LUMA)?;
        self.unsaturated[STRONG].is_none_or(|clear| clear > rung).then_some(rung)
    }

    /// The exposure for measuring in the strong channel: as many frames at 30 a second as leave the lamp
    /// test some headroom.
    pub fn measuring_ms(&self) -> Option<f32> {
        const FRAME_MS: f32 = 100.0 / 3.0;
        const BRIGHTEST_LAMP: f32 = 0.7;
        let (rung, strong) = (&self.rungs[self.unsaturated[STRONG]?], self.channels[STRONG]);
        let peak = self.tone.light_between(rung.peak_grey(strong, strong));
        let frames = (rung.exposure_ms * BRIGHTEST_LAMP / peak / FRAME_MS).floor();
        Some((frames * FRAME_MS).min(self.rungs[0].exposure_ms).max(rung.exposure_ms))
    }

    /// The light that the LEDs alone give a channel in a millisecond. For one that is always saturated,
    /// it is worked out from the other.
    pub fn lamp(&self, band: usize) -> Plane {
        let seen_band = if self.unsaturated[band].is_some() { band } else { self.clearest_band() };
        let rung = &self.rungs[self.unsaturated[seen_band].expect("the clearest band is unsaturated")];
        let shares = self.channels.map(|channel| self.colour[channel]);
        let gain = shares[band] / shares[seen_band] / rung.exposure_ms;
        let light = |(lit, dark)| (self.tone.light_between(lit) - self.tone.light_between(dark)) * gain;
        Plane { size: rung.lit.size, lights: rung.pairs(self.channels[seen_band]).map(light).collect() }
    }

    /// The picture that best shows where the LEDs are. Around a saturated core, compression leaves the weak
    /// channel hollow and ringed, so there it is all three channels together, at the shortest exposure.
    pub fn shapes(&self) -> Plane {
        if self.clearest_band() == STRONG {
            return self.lamp(STRONG);
        }
        let Rung { lit, dark, .. } = &self.rungs[self.rungs.len() - 1];
        let light = |stack: &Stack, index| {
            stack.pixel(index).map(|grey| self.tone.light_between(grey)).iter().sum::<f32>()
        };
        let lights = (0..lit.size[0] * lit.size[1]).map(|index| light(lit, index) - light(dark, index));
        Plane { size: lit.size, lights: lights.collect() }
    }

    /// The longest exposure at which the room leaves headroom for a dim LED. It is less than a refresh
    /// only if the unlit segments themselves need that, since the jig may as well saturate.
    pub fn longest_ms(&self, spots: &Spots) -> f32 {
        const BRIGHTEST_ROOM: f32 = 0.75;
        const BRIGHTEST_SEGMENT: f32 = 0.5;
        let per_ms = |light_of: &dyn Fn(&Plane) -> f32| {
            let lights = self
                .rungs
                .iter()
                .map(|rung| (light_of(&rung.dark.plane(self.channels[STRONG], &self.tone)), rung));
            let lights: Vec<_> = lights.collect();
            let (light, rung) =
                lights.iter().find(|(light, _)| *light < 0.9).unwrap_or(&lights[lights.len() - 1]);
            light / rung.exposure_ms
        };
        let segments = per_ms(&|dark| quantile(spots.all.iter().map(|spot| dark.at(spot.axis.centre)), 0.9));
        let scene = per_ms(&|dark| quantile(dark.lights.iter().copied(), 0.9));
        let most_ms = (BRIGHTEST_ROOM / scene)
            .max(WHOLE_REFRESH_MS)
            .min((BRIGHTEST_SEGMENT / segments).max(WHOLE_REFRESH_MS))
            .min(BRIGHTEST_ROOM / segments);
        LONG_EXPOSURES_MS.into_iter().find(|&exposure_ms| exposure_ms <= most_ms).unwrap_or(most_ms)
    }
}

/// Grey levels grow as the exposure to the power of 1 / gamma. Rungs shorter than a refresh give
/// only the dark picture, in which nothing pulses.
fn gamma(rungs: &[Rung]) -> f32 {
    const FEWEST_PIXELS: usize = 100;
    let mut inverses = Vec::new();
    for (long, short) in rungs.iter().zip(&rungs[1..]) {
        let ratio = long.exposure_ms / short.exposure_ms;
        let lit = (short.exposure_ms >= WHOLE_REFRESH_MS).then_some((&long.lit, &short.lit));
        for (long, short) in
            lit.into_iter().chain([(&long.dark, &short.dark)]).filter(|_| ratio >= TELLING_RATIO)
        {
            let pairs = long.greys(1).zip(short.greys(1));
            // Selecting by the sum keeps noise from biasing the ratio.
            let telling = pairs.filter(|(long, short)| long + short > 90.0 && *long < 235.0);
            inverses.extend(telling.map(|(long, short)| (long / short).ln() / ratio.ln()));
        }
    }
    if inverses.len() < FEWEST_PIXELS { USUAL_GAMMA } else { (1.0 / median(inverses)).clamp(0.8, 3.2) }
}
