//! From light to grey levels: saturation, the tone curve, noise and compression.

use std::f32::consts::TAU;

use image::ImageFormat;
use image::codecs::jpeg::JpegEncoder;
use rand::Rng;
use rand_pcg::Pcg32;
use segcheck_face::Led;
use segcheck_vision::reader::{CameraError, Frame};

use crate::optics::Optics;
use crate::patch::Patch;
use crate::{FULL_DUTY, Settings};

/// The tone curve is a table over the square root of the light, which keeps it fine near black.
const TONE_STEPS: usize = 4096;
/// The square root of the most light that the table holds. It lies past white, so that noise cannot
/// pull a saturated pixel back down.
const TONE_ROOT_RANGE: f32 = 1.25;
/// Tones and noise are added in sixteenths of a grey level.
const GREY_FRACTION_BITS: u32 = 4;
/// Each row takes its noise from one of this many places in a fixed table.
const NOISE_OFFSETS: usize = 1 << 15;

/// The light that one row collected.
#[derive(Clone, Debug)]
pub(crate) struct RowLight {
    pub(crate) on_ms: [f32; Led::COUNT],
    pub(crate) room_ms: f32,
}

impl RowLight {
    pub(crate) const DARK: Self = Self { on_ms: [0.0; Led::COUNT], room_ms: 0.0 };
}

#[derive(Debug)]
pub(crate) struct Sensor {
    saturation_ms: f32,
    colour: [f32; 3],
    jpeg_quality: Option<u8>,
    tones: Box<[i16; TONE_STEPS]>,
    noise: Vec<i16>,
}

impl Sensor {
    pub(crate) fn new(settings: &Settings, width: usize, rng: &mut Pcg32) -> Self {
        let fine = |grey: f32| (grey * (1 << GREY_FRACTION_BITS) as f32).round() as i16;
        let tone = |step: usize| {
            let root = step as f32 * TONE_ROOT_RANGE / TONE_STEPS as f32;
            fine(255.0 * root.powf(2.0 / settings.gamma) + 0.5)
        };
        let mut normal =
            || (-2.0 * (1.0 - rng.random::<f32>()).ln()).sqrt() * (rng.random::<f32>() * TAU).cos();
        Self {
            saturation_ms: settings.saturation_ms,
            colour: settings.colour,
            jpeg_quality: settings.jpeg_quality,
            tones: Box::new(std::array::from_fn(tone)),
            noise: (0..NOISE_OFFSETS + 3 * width).map(|_| fine(settings.noise_grey * normal())).collect(),
        }
    }

    /// Draws the frame in which each row collected `rows`. A single entry stands for every row.
    pub(crate) fn develop(
        &self,
        optics: &Optics,
        rows: &[RowLight],
        rng: &mut Pcg32,
    ) -> Result<Frame, CameraError> {
        let light_of = |y: usize| &rows[y.min(rows.len() - 1)];
        let (width, height) = (optics.room.columns.len(), optics.room.rows.len());
        let mut emitted = Patch::dark(0..width, 0..height);
        for (led, footprint) in &optics.footprints {
            if rows.iter().any(|row| row.on_ms[led.index()] > 0.0) {
                emitted.add(footprint, |y| light_of(y).on_ms[led.index()] / FULL_DUTY);
            }
        }
        let mut frame = Frame::new(width as u32, height as u32);
        let mut steps = [(); 3].map(|()| vec![0; width]);
        let sources = emitted.values.chunks_exact(width).zip(optics.room.values.chunks_exact(width));
        for (y, (pixels, (emitted, room))) in frame.chunks_exact_mut(3 * width).zip(sources).enumerate() {
            for (steps, response) in steps.iter_mut().zip(self.colour) {
                let weights = [response, light_of(y).room_ms].map(|weight| weight / self.saturation_ms);
                tone_steps(steps, emitted, room, weights);
            }
            self.read_out(pixels, &steps, &self.noise[rng.random_range(0..NOISE_OFFSETS)..]);
        }
        match self.jpeg_quality {
            Some(quality) => through_jpeg(&frame, quality).map_err(|error| CameraError(error.to_string())),
            None => Ok(frame),
        }
    }

    fn read_out(&self, pixels: &mut [u8], [red, green, blue]: &[Vec<u32>; 3], noise: &[i16]) {
        let mut tones = Vec::with_capacity(red.len());
        let tone = |step: &u32| self.tones[*step as usize % TONE_STEPS];
        tones.extend(red.iter().zip(green).zip(blue).map(|((r, g), b)| [tone(r), tone(g), tone(b)]));
        for ((pixel, tone), noise) in pixels.iter_mut().zip(tones.as_flattened()).zip(noise) {
            *pixel = (tone.saturating_add(*noise) >> GREY_FRACTION_BITS).clamp(0, 255) as u8;
        }
    }
}

/// Where one channel of one row falls in the tone table: in the low bits of each of `steps`.
fn tone_steps(steps: &mut [u32], emitted: &[f32], room: &[f32], [emitted_weight, room_weight]: [f32; 2]) {
    // Adding 2^23 leaves a float's whole part in its low bits. Unlike a cast, this is vectorised.
    const TO_LOW_BITS: f32 = (1 << 23) as f32;
    const LAST: f32 = (TONE_STEPS - 1) as f32;
    for ((step, emitted), room) in steps.iter_mut().zip(emitted).zip(room) {
        let root = (emitted * emitted_weight + room * room_weight).abs().sqrt();
        *step = ((root * (TONE_STEPS as f32 / TONE_ROOT_RANGE)).min(LAST) + TO_LOW_BITS).to_bits();
    }
}

fn through_jpeg(frame: &Frame, quality: u8) -> image::ImageResult<Frame> {
    let mut bytes = Vec::new();
    JpegEncoder::new_with_quality(&mut bytes, quality).encode_image(frame)?;
    Ok(image::load_from_memory_with_format(&bytes, ImageFormat::Jpeg)?.into_rgb8())
}
