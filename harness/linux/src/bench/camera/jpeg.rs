//! JPEG frames as cameras send them: one after another, with junk behind, and often with no Huffman tables.

use std::sync::LazyLock;

use image::codecs::jpeg::JpegEncoder;
use segcheck_vision::decode_picture;
use segcheck_vision::reader::Frame;

pub(super) const START: [u8; 2] = [0xff, 0xd8];
const HUFFMAN_TABLE: u8 = 0xc4;
const END: u8 = 0xd9;

/// The tables that Motion JPEG implies are the standard's examples, which the encoder writes too.
static STANDARD_TABLES: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let mut jpeg = Vec::new();
    let _ = JpegEncoder::new(&mut jpeg).encode_image(&Frame::new(1, 1));
    let tables = segments(&jpeg).filter(|&(marker, ..)| marker == HUFFMAN_TABLE);
    tables.flat_map(|(_, start, end)| &jpeg[start..end]).copied().collect()
});

/// The marker, start and end of each whole segment. The coded data between segments is passed over.
fn segments(bytes: &[u8]) -> impl Iterator<Item = (u8, usize, usize)> {
    let mut position = START.len();
    std::iter::from_fn(move || {
        // Within coded data, ff is followed by a stuffed zero, a restart marker or more ff.
        let is_marker = |pair: &[u8]| pair[0] == 0xff && !matches!(pair[1], 0 | 0xd0..=0xd8 | 0xff);
        let start = position + bytes.get(position..)?.windows(2).position(is_marker)?;
        let marker = bytes[start + 1];
        let length = match marker {
            END => 0,
            _ => u16::from_be_bytes(*bytes[start + 2..].first_chunk()?),
        };
        position = start + 2 + usize::from(length);
        (position <= bytes.len()).then_some((marker, start, position))
    })
}

/// The length of the JPEG that `bytes` start with, once all of it is there.
pub(super) fn length(bytes: &[u8]) -> Option<usize> {
    segments(bytes).find(|&(marker, ..)| marker == END).map(|(.., end)| end)
}

/// Decodes the JPEG that `bytes` start with.
pub(super) fn decode(bytes: &[u8]) -> Result<Frame, String> {
    let length = length(bytes).filter(|_| bytes.starts_with(&START));
    let jpeg = &bytes[..length.ok_or("the frame is not a whole JPEG")?];
    let has_tables = segments(jpeg).any(|(marker, ..)| marker == HUFFMAN_TABLE);
    let tables = if has_tables { &[][..] } else { &STANDARD_TABLES };
    let whole = [&START, tables, &jpeg[START.len()..]].concat();
    decode_picture("the frame", &whole).map_err(|error| error.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> Vec<u8> {
        let frame = Frame::from_fn(48, 32, |x, y| [(x * 37) as u8, (y * 91) as u8, (x * y) as u8].into());
        let mut jpeg = Vec::new();
        JpegEncoder::new(&mut jpeg).encode_image(&frame).unwrap();
        jpeg
    }

    #[test]
    fn a_frame_with_no_huffman_tables_and_junk_behind_decodes_the_same() {
        let jpeg = sample();
        let tables: Vec<_> = segments(&jpeg).filter(|segment| segment.0 == HUFFMAN_TABLE).collect();
        let bare = [&jpeg[..tables[0].1], &jpeg[tables[3].2..], &jpeg[100..]].concat();
        assert_eq!(decode(&bare).unwrap(), image::load_from_memory(&jpeg).unwrap().to_rgb8());
    }

    #[test]
    fn a_thumbnail_does_not_end_its_frame() {
        let jpeg = sample();
        let with_thumbnail = [&START[..], &[0xff, 0xe1, 0, 6, 0xff, 0xd8, 0xff, END], &jpeg[2..]].concat();
        assert_eq!(length(&[&with_thumbnail[..], &jpeg].concat()), Some(with_thumbnail.len()));
    }

    #[test]
    fn a_frame_cut_anywhere_is_not_whole() {
        let jpeg = sample();
        assert!((0..jpeg.len()).all(|cut| length(&jpeg[..cut]).is_none() && decode(&jpeg[..cut]).is_err()));
    }
}
