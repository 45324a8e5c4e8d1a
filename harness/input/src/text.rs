//! Bytes to text, whatever the editor made of them.

/// Decodes UTF-8 or UTF-16, drops a byte-order mark, and ends every line with `\n`.
///
/// The error is the number of the first line that is neither.
pub fn decode_text(bytes: &[u8]) -> Result<String, usize> {
    let text = match bytes {
        // With no mark, UTF-16 shows by the zero half of its first character.
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => decode_utf16(bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => decode_utf16(bytes, u16::from_be_bytes)?,
        _ => str::from_utf8(bytes).map_err(|error| line_after(&bytes[..error.valid_up_to()]))?.to_owned(),
    };
    Ok(text.trim_start_matches('\u{feff}').trim_end_matches('\x1a').replace("\r\n", "\n").replace('\r', "\n"))
}

/// The number of the line on which whatever follows `before` stands.
pub(crate) fn line_after(before: &[u8]) -> usize {
    before.iter().filter(|&&byte| byte == b'\n').count() + 1
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, usize> {
    let (pairs, odd_byte) = bytes.as_chunks::<2>();
    let mut text = String::new();
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(character.map_err(|_| line_after(text.as_bytes()))?);
    }
    if odd_byte.is_empty() { Ok(text) } else { Err(line_after(text.as_bytes())) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_common_encoding_reads_like_the_clean_text() {
        let utf16 =
            |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        for saved in [
            "\u{feff}a = 'é'\r\nb\r".as_bytes().to_vec(),
            utf16("\u{feff}a = 'é'\r\nb\n", u16::to_le_bytes),
            utf16("\u{feff}a = 'é'\nb\n", u16::to_be_bytes),
            utf16("a = 'é'\nb\n", u16::to_le_bytes),
        ] {
            assert_eq!(decode_text(&saved).unwrap(), "a = 'é'\nb\n");
        }
    }

    #[test]
    fn a_legacy_code_page_is_refused_with_its_line() {
        assert_eq!(decode_text(b"a\nb = '\xe9'\n"), Err(2));
    }
}
