//! What each command of the TWIDisplay means.

use super::clauses as clause;
use crate::Cell;
use crate::glyphs::{Shapes, ascii_shape, hex_digit};

pub(super) const DIGITS: u8 = 4;

pub(super) const BRIGHTNESS: u8 = 0x80;
pub(super) const ADDRESS: u8 = 0x81;
pub(super) const CLEAR: u8 = 0x82;
pub(super) const MODE: u8 = 0x83;
pub(super) const CUSTOM: u8 = 0x84;
pub(super) const DOTS: u8 = 0x85;
pub(super) const RESERVED: u8 = 0x86;
pub(super) const TIME: u8 = 0x87;
pub(super) const NUMBER: u8 = 0x88;
pub(super) const POSITION: u8 = 0x89;
pub(super) const REVISION: u8 = 0x8a;
pub(super) const DIGIT_COUNT: u8 = 0x8b;

const OWN_SHAPES: &Shapes = &[("Jj", "BCDE"), ("i", "BC"), ("Mm", "ACEG"), ("Vv", "CDE"), ("Ww", "ACDE")];

/// What a whole command means. `None` stands for a value out of range.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Character(u8),
    Brightness(u8),
    Address(Option<u8>),
    Clear,
    Scroll(Option<bool>),
    /// Segment A is bit 0, and the dot bit 7.
    Custom(u8),
    Dots(u8),
    Time(Option<[u8; 3]>),
    Number(Option<u16>),
    Position(u8),
    Revision,
    DigitCount,
    Unknown,
}

pub(super) fn data_bytes(code: u8) -> usize {
    match code {
        TIME => 3,
        NUMBER => 2,
        BRIGHTNESS | ADDRESS | MODE | CUSTOM | DOTS | POSITION => 1,
        _ => 0,
    }
}

impl Meaning {
    pub(super) fn of(command: &[u8]) -> Self {
        match *command {
            [byte @ ..0x80] => Self::Character(byte),
            [BRIGHTNESS, level] => Self::Brightness(level),
            [ADDRESS, address] => Self::Address((address < 0x80).then_some(address)),
            [CLEAR] => Self::Clear,
            [MODE, mode] => Self::Scroll((mode < 2).then_some(mode == 1)),
            [CUSTOM, data] => Self::Custom(data.reverse_bits()),
            [DOTS, data] => Self::Dots(data),
            [TIME, hours, minutes, seconds] => {
                Self::Time((hours < 24 && minutes < 60 && seconds < 60).then_some([hours, minutes, seconds]))
            }
            [NUMBER, low, high] => {
                Self::Number(Some(u16::from_le_bytes([low, high])).filter(|&value| value <= 9999))
            }
            [POSITION, position] => Self::Position(position),
            [REVISION] => Self::Revision,
            [DIGIT_COUNT] => Self::DigitCount,
            _ => Self::Unknown,
        }
    }

    /// The decimal digits that it shows, from the first that cannot be left blank.
    pub(super) fn figures(self) -> Vec<u8> {
        let text = match self {
            Self::Time(Some([hours, minutes, _])) => format!("{hours}{minutes:02}"),
            Self::Number(Some(value)) => value.to_string(),
            _ => String::new(),
        };
        text.bytes().map(|figure| figure - b'0').collect()
    }
}

pub(super) fn is_blank(byte: u8) -> bool {
    byte == b' ' || byte.is_ascii_control()
}

/// The vendor promises every letter, and draws none of these.
fn is_undrawn(byte: u8) -> bool {
    b"KXZ".contains(&byte.to_ascii_uppercase())
}

pub(super) fn is_named(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() && !is_undrawn(byte) || b"-_'\"".contains(&byte)
}

pub(super) fn glyph(byte: u8) -> Cell {
    let shape = ascii_shape(byte, OWN_SHAPES);
    match byte {
        ..0x10 | b'0'..=b'9' => hex_digit(byte & 0x0f, &clause::GLYPH_USUAL_SHAPE),
        b'g' => hex_digit(9, &clause::GLYPH_USUAL_SHAPE),
        _ if is_undrawn(byte) => Cell::NotBlank(&clause::GLYPH_EVERY_LETTER),
        _ if is_blank(byte) || is_named(byte) => Cell::Exact(shape),
        _ => Cell::Preferred { shape, other: None, clause: &clause::GLYPH_TABLE },
    }
}
