//! Lines in the stabs format, which Debian's avr-gcc writes for a plain `-g`. It does not mark inlined code.

use std::ffi::CStr;
use std::sync::Arc;

use super::table::{Line, Table, path_in};

const ENTRY_BYTES: usize = 12;
/// Starts a function, or with no name ends it and gives its size.
const FUNCTION: u8 = 0x24;
/// A line, at an offset from the start of the function.
const LINE: u8 = 0x44;
/// The compiler's folder, or the file that it was given.
const SOURCE: u8 = 0x64;
/// The file of the lines that follow.
const INCLUDED_SOURCE: u8 = 0x84;

pub(super) fn read(entries: &[u8], strings: &[u8], table: &mut Table) {
    let (mut folder, mut file) = (String::new(), Arc::<str>::from(""));
    let mut function: Option<u64> = None;
    let mut open_line: Option<(u64, Line)> = None;
    for &[s0, s1, s2, s3, kind, _, d0, d1, v0, v1, v2, v3] in entries.as_chunks::<ENTRY_BYTES>().0 {
        let text = strings.get(u32::from_le_bytes([s0, s1, s2, s3]) as usize..).unwrap_or_default();
        let name = || CStr::from_bytes_until_nul(text).unwrap_or_default().to_string_lossy();
        let value = u64::from(u32::from_le_bytes([v0, v1, v2, v3]));
        match kind {
            SOURCE if name().ends_with(['/', '\\']) => folder = name().into(),
            SOURCE | INCLUDED_SOURCE => file = path_in(&folder, &name()).into(),
            // The linker leaves a function that it has dropped at address 0.
            FUNCTION if !name().is_empty() => (function, open_line) = ((value != 0).then_some(value), None),
            FUNCTION | LINE => {
                let Some(address) = function.map(|start| start + value) else { continue };
                if let Some((start, line)) = open_line.take() {
                    table.set_line(start..address, &line);
                }
                if kind == LINE {
                    open_line = Some((address, (file.clone(), u16::from_le_bytes([d0, d1]).into())));
                } else {
                    function = None;
                }
            }
            _ => {}
        }
    }
}
