//! Makes a calibration from a unit that is all lit, and then dark.

mod exposure;
mod face;
mod polish;
mod whitening;

use segcheck_face::Layout;

use self::exposure::{MEASURING_GREY, Rung, Survey};
use super::aim::{Aim, Pose};
use super::baseline::{Baseline, usual_for_its_kind};
use super::calibration::{
    DIMMEST_SHARE, FLOORS_TO_SURELY_LIT, FORMAT, HIGHEST_FLOOR, MOST_LAG_FRAMES, Record,
};
use super::error::names;
use super::glance::{Depth, Glance, STRONG, WEAK};
use super::judge::{LEAST_FLOOR, PATIENT_SIGMAS};
use super::levels::unlit_bias;
use super::picture::Plane;
use super::probe::Probe;
use super::shutter::{Shutter, WHOLE_REFRESH_MS, within_range};
use super::spot::{Axis, Kind};
use super::stack::Stack;
use super::tone::Tone;
use super::{Calibration, Camera, Frame, ReadError, landmarks, largest, median};

/// Exposures that are whole numbers of frames at 30 a second, and a short one for a very bright unit.
const LADDER_MS: [f32; 3] = [100.0, 100.0 / 3.0, 100.0 / 12.0];
/// How long the lit unit is watched at each exposure, and in how many frames at most.
const LIT_MS: f32 = 800.0;
const MOST_LIT_FRAMES: usize = 48;
/// How many frames of the dark unit give its picture, and how many its baseline.
const DARK_FRAMES: usize = 6;
const BASELINE_FRAMES: usize = 24;
/// The floor lies this many standard deviations of one frame's noise above dark, so that one frame makes
/// sure of a dark display, unless that would hide the dimmest level.
const QUICK_SIGMAS: f32 = 6.0;
const FEWEST_LANDMARKS: usize = 4;

fn refuse<T>(cause: impl Into<String>) -> Result<T, ReadError> {
    Err(ReadError::Unusable(cause.into()))
}

/// Pictures of a unit with every LED lit at full brightness: the first half of a calibration.
#[derive(Clone, Debug)]
pub struct LampTest {
    stacks: Vec<(f32, Stack)>,
    picture: Frame,
}

impl LampTest {
    /// Photographs the unit, which must show every LED at full brightness, at several exposures.
    pub fn capture(camera: &mut dyn Camera) -> Result<Self, ReadError> {
        let mut ladder_ms = LADDER_MS.map(|wanted_ms| within_range(camera, wanted_ms)).to_vec();
        ladder_ms.dedup();
        let picture = Shutter::open(camera, LADDER_MS[1], MOST_LAG_FRAMES)?.next()?;
        let size = Some(picture.size());
        let mut stack = |wanted_ms: f32| {
            let mut shutter = Shutter::open(camera, wanted_ms, MOST_LAG_FRAMES)?.expecting(size);
            let frames = ((LIT_MS / shutter.exposure_ms).round() as usize).clamp(1, MOST_LIT_FRAMES);
            Ok::<_, ReadError>((shutter.exposure_ms, Stack::of((0..frames).map(|_| shutter.next()))?))
        };
        let mut stacks = Vec::new();
        for wanted_ms in ladder_ms {
            stacks.push(stack(wanted_ms)?);
            // Two exposures give the tone curve. A third is only for a unit that saturates both.
            if stacks.len() > 1 && stacks[stacks.len() - 1].1.brightest_grey() < MEASURING_GREY {
                break;
            }
        }
        Ok(Self { stacks, picture: picture.frame().clone() })
    }

    /// One frame of the lit unit, for [`Calibration::overlay`].
    pub fn picture(&self) -> &Frame {
        &self.picture
    }

    /// Photographs the same unit, which must now be dark or off, and works out the calibration. A view
    /// that cannot separate lit from dark is refused with the reason.
    pub fn calibrate(&self, camera: &mut dyn Camera, layout: Layout) -> Result<Calibration, ReadError> {
        let frame_px: [u32; 2] = self.picture.dimensions().into();
        let lag_frames = exposure::count_lag(camera, frame_px)?;
        let mut dark = DarkUnit { camera, lag_frames, frame_px };
        let rung = |(exposure_ms, lit): &(f32, Stack)| {
            Ok(Rung { exposure_ms: *exposure_ms, lit: lit.clone(), dark: dark.stack(*exposure_ms)? })
        };
        let survey = Survey::new(self.stacks.iter().map(rung).collect::<Result<_, ReadError>>()?)?;
        let shapes = survey.shapes();
        let is_saturated = survey.clearest_band() == WEAK;
        let (geometry, stroke) = polish::polish(&shapes, face::find(&shapes, layout)?, is_saturated);

        let Some(aim) = Aim::new(geometry.clone(), stroke, frame_px, survey.channels) else {
            return refuse("the display touches the edge of the picture: centre it, or move the camera back");
        };
        let contrasts =
            |lamp: &Plane| -> Vec<_> { aim.probes.iter().map(|probe| probe.contrast(lamp)).collect() };
        let (clearest, mut suspects) = full_levels(&contrasts(&survey.lamp(survey.clearest_band())), &aim);
        check_evenness(&clearest, &suspects, &aim)?;
        let full = [STRONG, WEAK].map(|band| full_levels(&contrasts(&survey.lamp(band)), &aim).0);
        let leans = leans(&shapes, &full_levels(&contrasts(&shapes), &aim).0, &aim);

        let long_ms = within_range(dark.camera, survey.longest_ms(&aim.spots));
        let short_ms = within_range(dark.camera, short_exposure_ms(&full[STRONG]).min(long_ms));
        let landmarks = dark.landmarks(long_ms, &aim, &survey)?;
        let aim = aim.with_landmarks(&landmarks, Pose::UNMOVED);
        let (short, _) = dark.baseline(short_ms, &aim, &survey.tone)?;
        let (long, mean) = dark.baseline(long_ms, &aim, &survey.tone)?;
        let floors = floors(&long, &mean, &full[STRONG], &aim, &survey.tone)?;
        suspects.extend((0..aim.leds.len()).filter(|&slot| {
            let excess = mean.samples[STRONG][slot].contrast() - long.unlit[STRONG][slot];
            excess > floors[slot] * full[STRONG][slot] * long.exposure_ms
        }));
        let (measuring_ms, burnt) = match survey.burnt_rung() {
            Some(rung) => {
                let burnt = whitening::learn(&survey, rung, &aim).ok_or(ReadError::Saturated)?;
                (survey.rungs[rung].exposure_ms, Some(burnt))
            }
            None => (survey.measuring_ms().ok_or(ReadError::Saturated)?, None),
        };
        let record = Record {
            format: FORMAT,
            frame_px,
            geometry,
            stroke,
            gamma: survey.gamma,
            lag_frames,
            channels: survey.channels,
            landmarks,
            baselines: [short, long],
            measuring_ms,
            burnt,
            full,
            leans,
            floors,
            suspects,
        };
        Calibration::try_from(record)
            .or_else(|_| refuse("the pictures of the lit and the dark unit do not agree"))
    }
}

/// The camera, while the unit is dark.
struct DarkUnit<'a> {
    camera: &'a mut dyn Camera,
    lag_frames: u8,
    frame_px: [u32; 2],
}

impl DarkUnit<'_> {
    fn shutter(&mut self, wanted_ms: f32) -> Result<Shutter<'_>, ReadError> {
        Ok(Shutter::open(self.camera, wanted_ms, self.lag_frames)?.expecting(Some(self.frame_px)))
    }

    fn stack(&mut self, wanted_ms: f32) -> Result<Stack, ReadError> {
        let mut shutter = self.shutter(wanted_ms)?;
        Stack::of((0..DARK_FRAMES).map(|_| shutter.next()))
    }

    fn landmarks(&mut self, exposure_ms: f32, aim: &Aim, survey: &Survey) -> Result<Vec<Axis>, ReadError> {
        let picture = self.stack(exposure_ms)?.plane(survey.channels[WEAK], &survey.tone);
        let landmarks = landmarks::find(&picture, &aim.spots, &survey.tone);
        if landmarks.len() < FEWEST_LANDMARKS {
            return refuse(
                "no sharp edge shows around the dark display, so it could not be told from a covered lens: \
                 focus the camera, let in some light, or put the display on something pale",
            );
        }
        Ok(landmarks)
    }

    fn baseline(&mut self, wanted_ms: f32, aim: &Aim, tone: &Tone) -> Result<(Baseline, Glance), ReadError> {
        let mut shutter = self.shutter(wanted_ms)?;
        let glance = |_| Ok(Glance::at(&*shutter.next()?, aim, tone, Depth::Weak));
        let ones = (0..BASELINE_FRAMES).map(glance).collect::<Result<Vec<_>, ReadError>>()?;
        Ok((Baseline::learn(&ones, shutter.exposure_ms, aim, tone), Glance::mean(&ones)))
    }
}

/// Each LED's contrast in the lamp test, and the LEDs that are unlike their kind. Those may be faulty,
/// so they are given their kind's.
fn full_levels(contrasts: &[f32], aim: &Aim) -> (Vec<f32>, Vec<usize>) {
    let seen = aim.spill.unmix(contrasts);
    let usual = usual_for_its_kind(&aim.leds, &seen);
    let is_like = |slot: usize| {
        // Dots come in several sizes.
        let spread = if Kind::of(aim.leds[slot]) == Kind::Dot { 1.5 } else { 1.3 };
        (usual[slot] / spread..=usual[slot] * spread).contains(&seen[slot])
    };
    let suspects = (0..seen.len()).filter(|&slot| !is_like(slot)).collect();
    ((0..seen.len()).map(|slot| if is_like(slot) { seen[slot] } else { usual[slot] }).collect(), suspects)
}

/// No fit puts every probe in the very middle of its bar.
fn leans(lamp: &Plane, full: &[f32], aim: &Aim) -> Vec<f32> {
    let lean = |(probe, full): (&Probe, &f32)| {
        let [.., first_edge, second_edge] = probe.weights.means(lamp);
        ((second_edge - first_edge) / full).clamp(-1.0, 1.0)
    };
    aim.probes.iter().zip(full).map(lean).collect()
}

/// A few faulty LEDs can be told from the rest. Many cannot, and nor can a whole kind that is missing.
fn check_evenness(full: &[f32], suspects: &[usize], aim: &Aim) -> Result<(), ReadError> {
    let faint = 0.1 * largest(full.iter().copied());
    if suspects.len() <= full.len() / 3 && full.iter().all(|&level| level > faint) {
        return Ok(());
    }
    let odd = (0..full.len()).filter(|slot| suspects.contains(slot) || full[*slot] <= faint);
    refuse(format!(
        "the lamp test is not evenly lit, at {}: use a good unit and its right board, and check the focus",
        names(odd.map(|slot| aim.leds[slot]).collect())
    ))
}

/// One refresh, or longer if that leaves the lamp test dim.
fn short_exposure_ms(full: &[f32]) -> f32 {
    const ENOUGH_CONTRAST: f32 = 0.15;
    WHOLE_REFRESH_MS.max(ENOUGH_CONTRAST / median(full.iter().copied()))
}

fn floors(
    long: &Baseline,
    dark: &Glance,
    full: &[f32],
    aim: &Aim,
    tone: &Tone,
) -> Result<Vec<f32>, ReadError> {
    let floor = |(slot, sample): (usize, _)| {
        let full = full[slot] * long.exposure_ms;
        let noise = long.noise_grey * aim.probes[slot].noise(sample, tone) / full;
        let [quick, patient] = [QUICK_SIGMAS, PATIENT_SIGMAS].map(|sigmas| sigmas * noise);
        let above_noise = quick.min(DIMMEST_SHARE / FLOORS_TO_SURELY_LIT).max(patient);
        above_noise.max(unlit_bias(long, STRONG, slot) / full).max(LEAST_FLOOR)
    };
    let floors: Vec<f32> = dark.samples[STRONG].iter().enumerate().map(floor).collect();
    let lost = aim.leds.iter().zip(&floors).zip(&dark.samples[STRONG]);
    let lost = lost.filter(|((_, floor), sample)| **floor > HIGHEST_FLOOR || sample.surround_clipped > 0.5);
    match lost.map(|((led, _), _)| *led).collect::<segcheck_face::Leds>() {
        leds if leds.is_empty() => Ok(floors),
        leds => refuse(format!(
            "lit cannot be told from dark for {}: shade the display from the room, or move the camera closer",
            names(leds)
        )),
    }
}
