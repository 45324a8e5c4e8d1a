//! Displays of every make, photographed in every way.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;
use segcheck_face::{Layout, Led, Leds};

use crate::drawn::Drawing;

/// The masks of 0 to 9.
pub const NUMERALS: [u8; 10] = [0x3f, 0x06, 0x5b, 0x4f, 0x66, 0x6d, 0x7d, 0x07, 0x7f, 0x6f];

/// Red, amber, green, blue and white. A sensor's channels overlap, so none is ever quite dark.
pub const COLOURS: [[f32; 3]; 5] =
    [[1.0, 0.04, 0.05], [1.0, 0.45, 0.03], [0.3, 1.0, 0.05], [0.03, 0.15, 1.0], [1.0; 3]];

/// A number, or for every other seed a pattern that spells nothing.
pub fn drawing(seed: u64) -> Drawing {
    let mut random = Pcg32::seed_from_u64(seed);
    let digits = random.random_range(1..=9);
    let layout = if digits == 4 { Layout::CLOCK } else { Layout::plain(digits) };
    let masks: Vec<u8> = (0..digits)
        .map(|_| {
            let bars = if seed.is_multiple_of(2) {
                NUMERALS[random.random_range(0..10)]
            } else {
                random.random_range(1..0x80)
            };
            bars | if random.random_bool(0.2) { 0x80 } else { 0 }
        })
        .collect();
    let lit =
        Leds::from_digits(&masks).with(Led::Colon, random.random()).with(Led::Apostrophe, random.random());
    let colour = *COLOURS.choose(&mut random).unwrap();
    let most_burnt = if colour == [1.0; 3] { 1.0 } else { 4.5 };
    let exposure = 2f32.powf(random.random_range(-0.7..most_burnt));
    let (width, stroke) = (random.random_range(0.48..0.64), random.random_range(0.07..0.14));
    let (height_px, face) = (random.random_range(24.0..60.0), random.random_range(0.003..0.03));
    Drawing {
        height_px,
        width,
        pitch: width + stroke + random.random_range(0.12..0.32),
        stroke,
        slant: random.random_range(0.0..0.22),
        colon_room: random.random_range(0.0..0.25),
        turn_degrees: random.random_range(-8.0..8.0),
        recede: random.random_range(-0.02..0.02),
        led: colour.map(|channel| channel * exposure),
        unlit: face + random.random_range(-0.04..0.12f32).max(0.0),
        face,
        bezel: [(); 3].map(|()| random.random_range(0.0..0.6)),
        glow: random.random_range(0.0..0.3),
        blur_px: random.random_range(0.5..0.5 + 0.015 * height_px),
        ..Drawing::new(layout, lit & layout.leds())
    }
}
pub fn picture(seed: u64) -> image::RgbImage {
    drawing(seed).picture()
}
