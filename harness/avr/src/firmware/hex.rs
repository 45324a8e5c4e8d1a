//! Intel HEX files.

use ihex::{ReaderError, Record};
use segcheck_input::{InputError, decode_text};

use super::image::Image;

const UNKNOWN_KIND: &str = "is neither an Intel HEX nor an ELF file";

pub(super) fn load(name: &str, bytes: &[u8], image: &mut Image) -> Result<(), InputError> {
    let text = decode_text(bytes).map_err(|_| InputError::new(name, UNKNOWN_KIND))?;
    // Editors add blanks, serial dumps add zeros, and some tools add comments.
    let lines =
        text.lines().map(|line| line.trim_matches(|letter: char| letter.is_whitespace() || letter == '\0'));
    let is_record = |line: &str| !line.is_empty() && !line.starts_with([';', '#']) && !line.starts_with("//");
    let mut records = (1..).zip(lines).filter(|&(_, line)| is_record(line)).peekable();
    match records.peek() {
        None if text.trim().is_empty() => return Err(InputError::new(name, "is empty")),
        Some((_, line)) if line.starts_with(':') => {}
        _ => return Err(InputError::new(name, UNKNOWN_KIND)),
    }
    let mut base = 0;
    let mut ended = false;
    for (number, line) in records {
        let located = |cause| InputError { file: name.to_owned(), line: Some(number), cause };
        let record = Record::from_record_string(line).map_err(|error| located(explain(error, line)))?;
        // People join an application and a bootloader with `cat`, so an end record may not be the last.
        ended = record == Record::EndOfFile;
        match record {
            Record::Data { offset, value } => {
                image.place(base + u64::from(offset), &value).map_err(located)?
            }
            Record::ExtendedSegmentAddress(segment) => base = u64::from(segment) << 4,
            Record::ExtendedLinearAddress(upper) => base = u64::from(upper) << 16,
            Record::EndOfFile => base = 0,
            Record::StartSegmentAddress { .. } | Record::StartLinearAddress(_) => {}
        }
    }
    if ended { Ok(()) } else { Err(InputError::new(name, "is truncated: it has no end-of-file record")) }
}

fn explain(error: ReaderError, line: &str) -> String {
    // The reader tests the checksum first, and so takes a line that was cut short for a wrong one.
    let promised_bytes = line.get(1..3).and_then(|digits| usize::from_str_radix(digits, 16).ok());
    let cut_short = promised_bytes.is_none_or(|count| line.len() < ":LLAAAATTCC".len() + 2 * count);
    match error {
        ReaderError::MissingStartCode => "is not a HEX record, which starts with `:`".to_owned(),
        ReaderError::ContainsInvalidCharacters => "has a character that is not a hex digit".to_owned(),
        _ if cut_short => "the record is truncated".to_owned(),
        ReaderError::ChecksumMismatch(computed, given) => {
            format!("wrong checksum: the record ends in {given:02X}, and its bytes call for {computed:02X}")
        }
        other => format!("bad record: {other}"),
    }
}
