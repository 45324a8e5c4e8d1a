//! Whether the camera still sees what was calibrated.

use super::calibration::DIMMEST_SHARE;
use super::glance::{Glance, STRONG, WEAK};
use super::landmarks::Profile;
use super::levels::Reading;
use super::spot::Kind;
use super::{ReadError, Reader, largest, median, quantile};

/// The least share of the calibrated room light by which the jig counts as seen.
const LEAST_ROOM: f32 = 0.3;
/// The least share of the calibrated sharpness that counts as in focus.
const LEAST_SHARPNESS: f32 = 0.68;
/// How far the landmarks' match may change, beyond so many deviations of its noise, before the unit is looked for.
const MOST_DRIFT: f32 = 0.12;
const DRIFT_SIGMAS: f32 = 2.5;
/// How many landmarks must be gone before part of the view counts as hidden.
const MISSING_LANDMARKS: usize = 3;
/// The most of an LED's light that reaches a landmark as glow.
const GLOW_SHARE: f32 = 0.15;
/// How uneven the two edges of the bars may be, as a share of their contrast. Dim LEDs among unlit
/// segments that show need a closer aim than bright ones.
const MOST_LEAN: f32 = 0.35;
const MOST_LEAN_WHEN_DIM: f32 = 0.1;

/// With this much the probes are beside the bars.
const ASTRAY_LEAN: f32 = 0.9;
/// Nothing within this many standard deviations of the noise is believed.
const SIGMAS: f32 = 4.0;

/// How the view compares with the calibrated one.
#[derive(Clone, Copy, Debug)]
pub(super) struct View {
    room: f32,
    /// The same from the middle of the edges, and its standard deviation.
    near_room: (f32, f32),
    /// That has changed since the unit was last found: by the room's light, or by a move that a few lit bars hide.
    has_drifted: bool,
    missing_landmarks: usize,
    /// Light lies beside an LED rather than in it.
    has_stray_light: bool,
    /// How uneven the two edges of the bars surely are, and how uneven they may be.
    lean: (f32, f32),
    /// Where the landmarks were there is still light and shade, as there is not behind a cover.
    has_detail: bool,
    is_washed_out: bool,
}

impl View {
    pub fn is_as_calibrated(&self) -> bool {
        self.fault().is_none()
            && self.lean.0 <= self.lean.1
            && self.missing_landmarks < 2
            && !self.has_drifted
    }

    pub fn edge_match(&self) -> f32 {
        self.near_room.0
    }

    /// What stops the display from being read, once it has been looked for.
    pub fn fault(&self) -> Option<ReadError> {
        let (near_room, noise) = self.near_room;
        let fault = if self.room < LEAST_ROOM || self.missing_landmarks >= MISSING_LANDMARKS {
            if self.has_stray_light || self.has_detail { ReadError::Moved } else { ReadError::Covered }
        } else if near_room + SIGMAS * noise < LEAST_SHARPNESS * self.room {
            ReadError::OutOfFocus
        } else if self.has_stray_light || self.lean.0 > ASTRAY_LEAN {
            ReadError::Moved
        } else {
            return None;
        };
        Some(if self.is_washed_out { ReadError::Saturated } else { fault })
    }
}

impl Reader {
    pub(super) fn view(&self, glance: &Glance, reading: &Reading, exposure_ms: f32) -> View {
        let baseline = self.baseline(exposure_ms);
        let (room, gain) = (baseline.room(glance), exposure_ms / baseline.exposure_ms);
        let noise_grey = baseline.noise_grey / (glance.frames as f32).sqrt();
        let most_glow =
            GLOW_SHARE * reading.brightest * largest(self.record().full[WEAK].iter().copied()) * exposure_ms;
        let (mut missing_landmarks, mut variance, mut near_squares) = (0, 0.0, 0.0);
        for (known, seen) in baseline.profiles.iter().zip(&glance.profiles) {
            let noise = noise_grey * seen.noise(&self.tone);
            // The LEDs' glow falls on the nearer side of an edge, and can fill up its step.
            let glow = (seen.0[0] - room * known.0[0]).min(most_glow).max(0.0);
            missing_landmarks += usize::from(seen.step() + glow + SIGMAS * noise < 0.4 * room * known.step());
            variance += (known.near_step() * noise).powi(2);
            near_squares += known.near_step().powi(2);
        }
        let is_negative = |(level, floor): (&super::levels::Level, &f32)| {
            -level.value > 0.4 * reading.brightest + SIGMAS * level.noise + 2.0 * level.bias.max(*floor)
        };
        let [darkest, brightest] =
            [0.1, 0.9].map(|share| quantile(glance.profiles.iter().map(|seen| seen.0[3]), share));
        let is_dim = reading.levels[STRONG]
            .iter()
            .any(|level| level.bias > 0.1 * reading.brightest.max(DIMMEST_SHARE));
        let clipped = |profiles: &[Profile]| profiles.iter().filter(|profile| profile.is_clipped()).count();
        let (near_room, near_noise) =
            (baseline.fit(glance, Profile::near_step) / gain, variance.sqrt() / near_squares / gain);
        View {
            room: room / gain,
            near_room: (near_room, near_noise),
            has_drifted: (near_room - self.edge_match).abs()
                > MOST_DRIFT * self.edge_match + DRIFT_SIGMAS * near_noise,
            missing_landmarks,
            has_stray_light: reading.levels[STRONG].iter().zip(&self.record().floors).any(is_negative),
            lean: (
                self.lean(glance, reading, exposure_ms, noise_grey),
                if is_dim { MOST_LEAN_WHEN_DIM } else { MOST_LEAN },
            ),
            has_detail: brightest - darkest
                > 0.5 * gain * median(baseline.profiles.iter().map(Profile::step)),
            is_washed_out: clipped(&glance.profiles)
                > clipped(&baseline.profiles) + glance.profiles.len() / 2,
        }
    }

    /// Upright bars show a shift sideways; the level bars of each half, a shift up or down or a turn.
    fn lean(&self, glance: &Glance, reading: &Reading, exposure_ms: f32, noise_grey: f32) -> f32 {
        let mut groups = [[0f32; 4]; 3];
        for bar in self.aim.spots.bars().filter(|bar| glance.samples[STRONG][bar.slot].stands_out()) {
            let is_right = bar.axis.centre[0] > self.aim.spots.centre[0];
            let [lean, calibrated, weight, variance] =
                &mut groups[if bar.kind == Kind::Upright { 2 } else { usize::from(is_right) }];
            let sample = &glance.samples[STRONG][bar.slot];
            let noise = noise_grey * self.aim.probes[bar.slot].noise(sample, &self.tone);
            // A bar that hardly shows, beside the brightest, leans only by its neighbours' light.
            let faint = 0.2 * reading.brightest * self.record().full[STRONG][bar.slot] * exposure_ms;
            let contrast = (sample.contrast() - faint.min(0.2) - 2.0 * noise).max(0.0);
            *lean += contrast * sample.lean;
            *calibrated += contrast * sample.contrast() * self.record().leans[bar.slot];
            *weight += contrast * sample.contrast();
            *variance += 2.0 * (contrast * noise).powi(2);
        }
        // Bars may be centred, or as they were at calibration, or anywhere between.
        largest(groups.map(|[lean, calibrated, weight, variance]| {
            let excess = (lean - calibrated / 2.0).abs() - calibrated.abs() / 2.0;
            (excess - SIGMAS * variance.sqrt()) / weight
        }))
    }
}
