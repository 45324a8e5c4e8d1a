//! What a webcam's Motion JPEG does to a picture.
//!
//! Only the steps that lose something are taken: colour at half the width (4:2:2), and the rounding of
//! each block's frequencies. The `image` crate's encoder keeps all the colour, which flatters a red LED.

use std::f32::consts::PI;

use segcheck_vision::reader::Frame;

type Block = [[f32; 8]; 8];

/// The steps at quality 50, for brightness and for colour: the usual tables of the JPEG standard.
const LUMA_STEPS: [[u8; 8]; 8] = [
    [16, 11, 10, 16, 24, 40, 51, 61],
    [12, 12, 14, 19, 26, 58, 60, 55],
    [14, 13, 16, 24, 40, 57, 69, 56],
    [14, 17, 22, 29, 51, 87, 80, 62],
    [18, 22, 37, 56, 68, 109, 103, 77],
    [24, 35, 55, 64, 81, 104, 113, 92],
    [49, 64, 78, 87, 103, 121, 120, 101],
    [72, 92, 95, 98, 112, 100, 103, 99],
];
const CHROMA_STEPS: [[u8; 8]; 8] = [
    [17, 18, 24, 47, 99, 99, 99, 99],
    [18, 21, 26, 66, 99, 99, 99, 99],
    [24, 26, 56, 99, 99, 99, 99, 99],
    [47, 66, 99, 99, 99, 99, 99, 99],
    [99; 8],
    [99; 8],
    [99; 8],
    [99; 8],
];
/// Adding this leaves a float's nearest whole number in its low bits. Unlike `round`, it is vectorised.
const ROUNDER: f32 = (3 << 22) as f32;

#[derive(Debug)]
pub(crate) struct Jpeg {
    luma_steps: Block,
    chroma_steps: Block,
    cosines: Block,
    transposed: Block,
}

impl Jpeg {
    /// `quality` is from 1 to 100, on libjpeg's scale.
    pub(crate) fn new(quality: u8) -> Self {
        let quality = u32::from(quality);
        let percent = if quality < 50 { 5000 / quality } else { 200 - 2 * quality };
        let scaled =
            |row: [u8; 8]| row.map(|step| ((u32::from(step) * percent + 50) / 100).clamp(1, 255) as f32);
        let cosine = |frequency: usize, place: usize| match frequency {
            0 => 0.125f32.sqrt(),
            _ => 0.5 * ((2 * place + 1) as f32 * frequency as f32 * PI / 16.0).cos(),
        };
        Self {
            luma_steps: LUMA_STEPS.map(scaled),
            chroma_steps: CHROMA_STEPS.map(scaled),
            cosines: std::array::from_fn(|row| std::array::from_fn(|column| cosine(row, column))),
            transposed: std::array::from_fn(|row| std::array::from_fn(|column| cosine(column, row))),
        }
    }

    /// Leaves `frame` as a decoder would give it back.
    pub(crate) fn spoil(&self, frame: &mut Frame) {
        let width = frame.width() as usize;
        let padded = width.next_multiple_of(16);
        // Eight rows at a time. Colour is kept as blue and red less the brightness, as JPEG scales them.
        let mut luma = vec![0.0; 8 * padded];
        let [mut blue, mut red] = [(); 2].map(|()| vec![0.0; 4 * padded]);
        let mut pixels = vec![[0; 3]; padded];
        for band in frame.as_chunks_mut::<3>().0.chunks_mut(8 * width) {
            for row in 0..8 {
                let source = &band[(row * width).min(band.len() - width)..][..width];
                pixels[..width].copy_from_slice(source);
                pixels[width..].fill(source[width - 1]);
                split(
                    &pixels,
                    &mut luma[row * padded..],
                    [&mut blue[row * padded / 2..], &mut red[row * padded / 2..]],
                );
            }
            self.quantise(&mut luma, &self.luma_steps);
            self.quantise(&mut blue, &self.chroma_steps);
            self.quantise(&mut red, &self.chroma_steps);
            for (row, target) in band.chunks_exact_mut(width).enumerate() {
                join(
                    &mut pixels,
                    &luma[row * padded..],
                    [&blue[row * padded / 2..], &red[row * padded / 2..]],
                );
                target.copy_from_slice(&pixels[..width]);
            }
        }
    }

    /// Rounds the frequencies of each block in eight rows of one component.
    fn quantise(&self, rows: &mut [f32], steps: &Block) {
        let rows = rows.as_chunks_mut::<8>().0;
        let blocks = rows.len() / 8;
        for column in 0..blocks {
            let block = std::array::from_fn(|row| rows[row * blocks + column]);
            let mut frequencies = product(&product(&self.cosines, &block), &self.transposed);
            for (frequency, step) in frequencies.as_flattened_mut().iter_mut().zip(steps.as_flattened()) {
                *frequency = (*frequency / step + ROUNDER - ROUNDER) * step;
            }
            for (row, values) in
                product(&product(&self.transposed, &frequencies), &self.cosines).iter().enumerate()
            {
                rows[row * blocks + column] = *values;
            }
        }
    }
}

/// Spelled out, so that each row is worked as a vector.
#[inline(never)]
fn product(left: &Block, right: &Block) -> Block {
    #[inline(always)]
    fn add([a, b, c, d, e, f, g, h]: [f32; 8], row: &[f32; 8], by: f32) -> [f32; 8] {
        let [i, j, k, l, m, n, o, p] = *row;
        [a + by * i, b + by * j, c + by * k, d + by * l, e + by * m, f + by * n, g + by * o, h + by * p]
    }
    let mut product = [[0.0; 8]; 8];
    for (sums, weights) in product.iter_mut().zip(left) {
        let weights = std::hint::black_box(weights);
        *sums = (0..8).fold([0.0; 8], |sums, inner| add(sums, &right[inner], weights[inner]));
    }
    product
}

fn split(pixels: &[[u8; 3]], luma: &mut [f32], [blue, red]: [&mut [f32]; 2]) {
    let (pairs, luma) = (pixels.as_chunks::<2>().0, luma.as_chunks_mut::<2>().0);
    let brightness = |[r, g, b]: [u8; 3]| 0.299 * f32::from(r) + 0.587 * f32::from(g) + 0.114 * f32::from(b);
    for (pair, &[left, right]) in pairs.iter().enumerate() {
        let (first, second) = (brightness(left), brightness(right));
        let excess = |channel: usize| f32::from(left[channel]) + f32::from(right[channel]) - first - second;
        luma[pair] = [first - 128.0, second - 128.0];
        (blue[pair], red[pair]) = (excess(2) * (0.5 / 1.772), excess(0) * (0.5 / 1.402));
    }
}

/// Each pixel takes a quarter of its colour from the next pair, as libjpeg's decoder has it.
fn join(pixels: &mut [[u8; 3]], luma: &[f32], [blue, red]: [&[f32]; 2]) {
    let last_pair = pixels.len() / 2 - 1;
    let grey = |value: f32| ((value + ROUNDER).to_bits() as i16).clamp(0, 255) as u8;
    for (pair, pixels) in pixels.as_chunks_mut::<2>().0.iter_mut().enumerate() {
        for (side, next) in [(0, pair.saturating_sub(1)), (1, last_pair.min(pair + 1))] {
            let (blue, red) = (0.75 * blue[pair] + 0.25 * blue[next], 0.75 * red[pair] + 0.25 * red[next]);
            let luma = luma[2 * pair + side] + 128.0;
            pixels[side] = [
                grey(luma + 1.402 * red),
                grey(luma - 0.344 * blue - 0.714 * red),
                grey(luma + 1.772 * blue),
            ];
        }
    }
}

#[cfg(test)]
mod tests {
    use image::Rgb;
    use image::codecs::jpeg::JpegEncoder;

    use super::*;

    fn mean_difference(a: &Frame, b: &Frame) -> f32 {
        a.iter().zip(b.iter()).map(|(a, b)| f32::from(a.abs_diff(*b))).sum::<f32>() / a.len() as f32
    }

    #[test]
    fn a_picture_whose_colour_changes_only_downwards_comes_out_as_from_a_real_codec() {
        let pixel = |x: u32, y: u32| {
            [90, 20, 40].map(|tint| (tint * (y / 5 % 2) + (x * 37 + y * y) % 120 + 20) as u8)
        };
        let original = Frame::from_fn(48, 40, |x, y| Rgb(pixel(x, y)));
        let (mut ours, mut bytes) = (original.clone(), Vec::new());
        Jpeg::new(50).spoil(&mut ours);
        JpegEncoder::new_with_quality(&mut bytes, 50).encode_image(&original).unwrap();
        let real = image::load_from_memory(&bytes).unwrap().into_rgb8();
        let (apart, lost) = (mean_difference(&ours, &real), mean_difference(&real, &original));
        assert!(apart < lost / 4.0, "{apart} against {lost}");
    }

    #[test]
    fn colour_bleeds_sideways_in_a_frame_of_any_size() {
        let mut frame = Frame::from_fn(35, 11, |x, _| Rgb([if x == 20 { 240 } else { 0 }, 0, 0]));
        Jpeg::new(100).spoil(&mut frame);
        assert!(frame[(20, 10)][0] < 160 && frame[(21, 10)][0] > 40 && frame[(34, 10)][0] < 3);
    }
}
