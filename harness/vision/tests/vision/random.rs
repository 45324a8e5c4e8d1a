//! Displays of every make, photographed in every way.

use image::codecs::jpeg::JpegEncoder;
use image::{Rgb, RgbImage};
use imageproc::drawing::{draw_filled_circle_mut, draw_filled_rect_mut};
use imageproc::rect::Rect;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;
use segcheck_face::{Layout, Led, Leds, spell};
use segcheck_vision::{Point, decode_picture, read_photo};

use crate::drawn::Drawing;
use crate::photographs::Grade;

/// The masks of 0 to 9.
pub const NUMERALS: [u8; 10] = [0x3f, 0x06, 0x5b, 0x4f, 0x66, 0x6d, 0x7d, 0x07, 0x7f, 0x6f];

/// Red, amber, green, blue and white. A sensor's channels overlap, so none is ever quite dark.
pub const COLOURS: [[f32; 3]; 5] =
    [[1.0, 0.04, 0.05], [1.0, 0.45, 0.03], [0.3, 1.0, 0.05], [0.03, 0.15, 1.0], [1.0; 3]];

/// A number, or for every other seed a pattern that spells nothing.
pub fn drawing(seed: u64) -> Drawing {
    let mut random = Pcg32::seed_from_u64(seed);
    let digits = *[1, 2, 3, 3, 4, 4, 4, 4, 5, 6, 6, 7, 8, 9].choose(&mut random).unwrap();
    let layout = if digits == 4 || (digits == 6 && random.random()) {
        Layout { digits, ..Layout::CLOCK }
    } else {
        Layout::plain(digits)
    };
    let blanks = if random.random_bool(0.3) { random.random_range(0..digits) } else { 0 };
    let masks: Vec<u8> = (0..digits)
        .map(|position| {
            if position < blanks {
                return 0;
            }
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
    let exposure = 2f32.powf(random.random_range(-1.5..most_burnt));
    let (width, stroke) = (random.random_range(0.48..0.64), random.random_range(0.06..0.16));
    let (height_px, face) = (random.random_range(20.0..70.0), random.random_range(0.003..0.03));
    Drawing {
        height_px,
        width,
        pitch: width + stroke + random.random_range(0.08..0.36),
        stroke,
        slant: random.random_range(0.0..0.22),
        colon_room: random.random_range(0.0..0.25),
        turn_degrees: random.random_range(-8.0..8.0),
        recede: random.random_range(-0.02..0.02),
        led: colour.map(|channel| channel * exposure),
        unlit: face + random.random_range(-0.1..0.3f32).max(0.0) * exposure.min(1.0),
        face,
        bezel: [(); 3].map(|()| random.random_range(0.0..0.6)),
        glow: random.random_range(0.0..0.3),
        blur_px: random.random_range(0.5..0.5 + 0.025 * height_px),
        point_offset: random.random_range(0.33..0.52),
        ripple: random.random_range(-0.5..0.5f32).max(0.0),
        glare: random.random_range(-0.2..0.15f32).max(0.0),
        ..Drawing::new(layout, lit & layout.leds())
    }
}

/// The corners of the drawing as someone might point them out.
pub fn rough_corners(seed: u64) -> [Point; 4] {
    let (drawing, mut random) = (drawing(seed), Pcg32::seed_from_u64(seed.rotate_left(32)));
    drawing
        .corners()
        .map(|corner| corner.map(|along| along + random.random_range(-0.06..0.06) * drawing.height_px))
}

/// The drawing with a lamp and some print beside it, and then a sensor's noise and JPEG's losses.
pub fn picture(seed: u64) -> RgbImage {
    let mut random = Pcg32::seed_from_u64(!seed);
    let drawing = drawing(seed);
    let mut picture = drawing.picture();
    let (width, size_px) = (picture.width() as i32, drawing.height_px as i32);
    if random.random_bool(0.5) {
        let colour = COLOURS.choose(&mut random).unwrap().map(|channel| (channel.sqrt() * 255.0) as u8);
        draw_filled_circle_mut(
            &mut picture,
            (random.random_range(0..width), size_px / 8),
            size_px / 8,
            Rgb(colour),
        );
    }
    for _ in 0..random.random_range(0..30) {
        let (x, y) =
            (random.random_range(0..width), picture.height() as i32 - random.random_range(0..=size_px / 3));
        let [across, down] = *[[2, size_px / 4], [size_px / 4, 2]].choose(&mut random).unwrap();
        draw_filled_rect_mut(&mut picture, Rect::at(x, y).of_size(across as u32, down as u32), Rgb([220; 3]));
    }
    let noise_grey = random.random_range(1..=10);
    for channel in picture.iter_mut() {
        *channel = channel.saturating_add_signed(random.random_range(-noise_grey..=noise_grey));
    }
    let mut jpeg = Vec::new();
    JpegEncoder::new_with_quality(&mut jpeg, random.random_range(50..=95)).encode_image(&picture).unwrap();
    decode_picture("drawing", &jpeg).unwrap()
}

/// Reads the `picture` of a seed. Every LED must be right, but without corners the blank digits may
/// be at either end.
pub fn read(seed: u64, picture: &RgbImage, corners: Option<[Point; 4]>) -> Grade {
    let Drawing { layout, lit, .. } = drawing(seed);
    let trimmed = |lit: Leds, text: String| {
        let masks: Vec<u8> = layout.masks(lit).into_iter().filter(|&mask| mask != 0).collect();
        // The masks tell a 6 from a b.
        let text = text.replace('b', "6");
        (masks, if corners.is_some() { text } else { text.trim_matches('_').to_owned() })
    };
    match read_photo(picture, layout.digits, corners) {
        Ok(reading) if !reading.is_unsure() => {
            let agrees = trimmed(reading.lit, reading.text()) == trimmed(lit, spell(layout, lit));
            if agrees { Grade::Right } else { Grade::Wrong }
        }
        _ => Grade::Unsure,
    }
}
