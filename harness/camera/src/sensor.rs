//! From light to grey levels: saturation, the tone curve and noise.

use std::f32::consts::TAU;

use rand::Rng;
use rand_pcg::Pcg32;
use segcheck_vision::reader::PixelRun;

use crate::Settings;
use crate::jpeg::Jpeg;

/// The tone curve is a table over the top bits of the light as a float: 256 steps to each doubling.
const DROPPED_BITS: u32 = f32::MANTISSA_DIGITS - 1 - 8;
const TONE_STEPS: usize = 1 << 13;
/// The table ends past white, so that noise cannot pull a saturated pixel back down.
const BRIGHTEST: f32 = 3.99;
const DARKEST: f32 = 1.0 / (1u32 << 30) as f32;
/// Tones and noise are added in sixteenths of a grey level.
const GREY_FRACTION_BITS: u32 = 4;
/// Each row takes its noise from one of 2 to the power of this many places in a fixed table.
const NOISE_OFFSET_BITS: u32 = 15;

#[derive(Debug)]
pub(crate) struct Sensor {
    pub(crate) jpeg: Option<Jpeg>,
    light_per_ms: f32,
    colour: [f32; 3],
    tones: Box<[i16; TONE_STEPS]>,
    noise: Vec<i16>,
}

#[inline(always)]
fn tone_step(light: f32) -> usize {
    // As integers, positive floats keep their order and negative ones lie below them.
    let bits = (light.to_bits() as i32).clamp(DARKEST.to_bits() as i32, BRIGHTEST.to_bits() as i32);
    (bits >> DROPPED_BITS) as usize % TONE_STEPS
}

impl Sensor {
    pub(crate) fn new(settings: &Settings, width: usize, rng: &mut Pcg32) -> Self {
        let fine = |grey: f32| (grey * (1 << GREY_FRACTION_BITS) as f32).round() as i16;
        let mut tones = Box::new([0; TONE_STEPS]);
        for top_bits in DARKEST.to_bits() >> DROPPED_BITS..=BRIGHTEST.to_bits() >> DROPPED_BITS {
            let light = f32::from_bits(top_bits << DROPPED_BITS | 1 << (DROPPED_BITS - 1));
            tones[tone_step(light)] = fine(255.0 * light.powf(1.0 / settings.gamma) + 0.5);
        }
        let two_normals = |_| {
            let radius = settings.noise_grey * (-2.0 * (1.0 - rng.random::<f32>()).ln()).sqrt();
            let (sin, cos) = (rng.random::<f32>() * TAU).sin_cos();
            [fine(radius * sin), fine(radius * cos)]
        };
        Self {
            jpeg: settings.jpeg_quality.map(Jpeg::new),
            light_per_ms: 1.0 / settings.saturation_ms,
            colour: settings.colour,
            tones,
            noise: (0..((1 << NOISE_OFFSET_BITS) + 3 * width).div_ceil(2)).flat_map(two_normals).collect(),
        }
    }

    /// Fills in one channel of `pixels`, which are those of `run`, from the LEDs' light and the room's.
    #[inline]
    pub(crate) fn read_out(
        &self,
        pixels: &mut [u8],
        run: &PixelRun,
        [emitted, room]: [&[f32]; 2],
        room_ms: f32,
        noise_seed: u64,
    ) {
        let (emitted_weight, room_weight) =
            (self.colour[run.channel] * self.light_per_ms, room_ms * self.light_per_ms);
        let channel_start = run.channel * ((self.noise.len() - (1 << NOISE_OFFSET_BITS)) / 3);
        let noise = &self.noise[noise_offset(noise_seed, run.row) + channel_start + run.columns.start..];
        let (pixels, channel) = (pixels.as_chunks_mut::<3>().0, run.channel.min(2));
        let count = pixels.len();
        let (emitted, room, noise, tones) =
            (&emitted[..count], &room[..count], &noise[..count], &*self.tones);
        // An index, not a chain of zips: this is the emulated rig's hottest loop, in the dev profile too.
        for column in 0..count {
            let tone = tones[tone_step(emitted[column] * emitted_weight + room[column] * room_weight)];
            let grey = (i32::from(tone) + i32::from(noise[column])) >> GREY_FRACTION_BITS;
            pixels[column][channel] = grey.clamp(0, 255) as u8;
        }
    }
}

/// A hash, so that a row's noise does not depend on which other rows are drawn.
#[inline]
fn noise_offset(seed: u64, row: usize) -> usize {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let mixed = seed.wrapping_add(row as u64).wrapping_mul(ODD);
    ((mixed ^ mixed >> 32).wrapping_mul(ODD) >> (u64::BITS - NOISE_OFFSET_BITS)) as usize
}
