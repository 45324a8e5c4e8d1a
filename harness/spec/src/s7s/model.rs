//! What each command of the Serial 7-Segment Display does, and the clause that says so.

use segcheck_face::{Layout, Leds};

use super::clauses as clause;
use crate::glyphs::{Shapes, ascii_shape, hex_digit};
use crate::sparkfun::{
    self, BAUD, BAUDS, BRIGHTNESS, CLEAR, DECIMAL, DEFAULT_BAUD, DIGITS, FIRST_DIGIT, LAST_DIGIT,
};
use crate::{Aspect, Cell, Clause, Expectation, Ruling, Settings, State, common};

pub(super) const CURSOR: u8 = 0x79;
pub(super) const ADDRESS: u8 = 0x80;
pub(super) const FACTORY_RESET: u8 = 0x81;

/// No document says how bright a new display is.
pub(super) const NEW_SETTINGS: Settings =
    Settings { baud: Some(DEFAULT_BAUD), address: Some(0x71), brightness: None };

const NAMED_LETTERS: &[u8] = b"AaBbest";
const OWN_SHAPES: &Shapes =
    &[("([", "ADEF"), (")]", "ABCD"), (",", "E"), ("`", "F"), ("Jj", "BCD"), ("g", "ACDEF"), ("i", "C")];

/// What a whole command means.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Character(u8),
    Clear,
    Decimal(u8),
    Cursor(Option<u8>),
    Brightness(u8),
    Segments { position: u8, shape: u8 },
    Baud(Option<u32>),
    Address(Option<u8>),
    FactoryReset,
    Unspecified,
}

pub(super) fn takes_data(code: u8) -> bool {
    matches!(code, DECIMAL | CURSOR..=ADDRESS)
}

impl Meaning {
    pub(super) fn of(command: &[u8]) -> Self {
        match *command {
            [CLEAR] => Self::Clear,
            [FACTORY_RESET] => Self::FactoryReset,
            [byte @ ..CURSOR] if byte != DECIMAL => Self::Character(byte),
            [DECIMAL, data] => Self::Decimal(data),
            [CURSOR, data] => Self::Cursor((data < DIGITS).then_some(data)),
            [BRIGHTNESS, data] => Self::Brightness(data),
            [code @ FIRST_DIGIT..=LAST_DIGIT, data] => {
                Self::Segments { position: code - FIRST_DIGIT, shape: data & 0x7f }
            }
            [BAUD, data] => Self::Baud(BAUDS.get(usize::from(data)).copied()),
            [ADDRESS, data] => Self::Address((1..=126).contains(&data).then_some(data)),
            _ => Self::Unspecified,
        }
    }

    pub(super) fn apply(self, layout: Layout, state: &mut State) -> Ruling {
        let mut misuse = None;
        match self {
            Self::Character(byte) => state.write(glyph(byte), DIGITS),
            Self::Clear => (state.face, state.cursor) = (Expectation::exactly(layout, Leds::NONE), Some(0)),
            Self::Decimal(data) => sparkfun::set_marks(&mut state.face, data),
            Self::Cursor(Some(position)) => state.cursor = Some(position),
            Self::Brightness(level) => state.settings.brightness = Some(level),
            Self::Segments { position, shape } => {
                state.face.cells[usize::from(position)] = Cell::Exact(shape)
            }
            Self::Baud(Some(baud)) => state.settings.baud = Some(baud),
            Self::Address(Some(address)) => state.settings.address = Some(address),
            Self::Cursor(None) => misuse = Some("a cursor position above 3 is ignored"),
            Self::Baud(None) => misuse = Some("a baud code above 11 is ignored"),
            Self::Address(None) => misuse = Some("an address outside 1 to 126 is ignored"),
            Self::FactoryReset => {
                // It may or may not clear the display, which leaves a cursor at digit 1 where it is.
                state.face = Expectation::unspecified(layout);
                state.cursor = state.cursor.filter(|&cursor| cursor == 0);
                state.settings = Settings { brightness: Some(u8::MAX), ..NEW_SETTINGS };
            }
            Self::Unspecified => {
                (state.face, state.cursor) = (Expectation::unspecified(layout), None);
                misuse = Some("bytes from 0x82 up are unspecified");
            }
        }
        // An ignored value counts too: real firmware stores some, and a pause costs nothing.
        let stores =
            matches!(self, Self::Brightness(_) | Self::Baud(_) | Self::Address(_) | Self::FactoryReset);
        Ruling { stores, misuse, ..Ruling::default() }
    }

    pub(super) fn blame(self, before: &State, aspect: Aspect) -> &'static Clause {
        use Aspect::{Address, Baud, Brightness, Cursor, Digits, Marks, NextByte};
        match (self, aspect) {
            (Self::Character(..0x10), Digits) => &clause::GLYPH_HEX,
            (Self::Character(0x10..=b' '), Digits) => &clause::GLYPH_BLANK,
            (Self::Character(byte), Digits) if is_named(byte) => &clause::GLYPH_ASCII,
            (Self::Character(_), Cursor) if before.cursor == Some(DIGITS - 1) => &clause::CURSOR_WRAPS,
            (Self::Character(_), Cursor) => &clause::CURSOR_ADVANCES,
            (Self::Character(_), _) => &clause::GLYPH_ALONE,
            (Self::Clear, Digits) => &clause::CLEAR_DIGITS,
            (Self::Clear, Marks) => &clause::CLEAR_POINTS,
            (Self::Clear, Cursor) => &clause::CLEAR_CURSOR,
            (Self::Clear, NextByte) => &clause::CLEAR_NO_DATA,
            (Self::Clear, _) => &clause::CLEAR_ALONE,
            (Self::Decimal(_), Marks) => &clause::DECIMAL_POINTS,
            (Self::Decimal(_), _) => &clause::DECIMAL_ALONE,
            (Self::Cursor(None), _) => &clause::CURSOR_IGNORED,
            (Self::Cursor(_), Cursor) => &clause::CURSOR_MOVES,
            (Self::Cursor(_), _) => &clause::CURSOR_ALONE,
            (Self::Brightness(_), Brightness) => &clause::BRIGHTNESS_REPEATS,
            (Self::Brightness(_), _) => &clause::BRIGHTNESS_ALONE,
            (Self::Segments { .. }, Digits) => &clause::SEGMENTS_SET,
            (Self::Segments { .. }, Marks) => &clause::SEGMENTS_TOP_BIT,
            (Self::Segments { .. }, _) => &clause::SEGMENTS_ALONE,
            (Self::Baud(None), _) => &clause::BAUD_IGNORED,
            (Self::Baud(_), Baud) => &common::BAUD_RATES,
            (Self::Baud(_), _) => &clause::BAUD_ALONE,
            (Self::Address(None), _) => &clause::ADDRESS_IGNORED,
            (Self::Address(_), Address) => &clause::ADDRESS_SET,
            (Self::Address(_), _) => &clause::ADDRESS_ALONE,
            (Self::FactoryReset, Baud) => &clause::RESET_BAUD,
            (Self::FactoryReset, Address) => &clause::RESET_ADDRESS,
            (Self::FactoryReset, Brightness) => &clause::RESET_BRIGHTNESS,
            (Self::FactoryReset, _) => &clause::RESET_NO_DATA,
            (Self::Unspecified, _) => &common::UNSPECIFIED_BYTES,
        }
    }

    pub(super) fn blame_power_cycle(self, before: &State, aspect: Aspect) -> &'static Clause {
        match (self, aspect) {
            (_, Aspect::Digits | Aspect::Marks | Aspect::Cursor | Aspect::NextByte | Aspect::Reply) => {
                &clause::CURSOR_STARTS_LEFT
            }
            (Self::FactoryReset, _) => &clause::RESET_STORED,
            (Self::Brightness(_) | Self::Unspecified, Aspect::Brightness) => &clause::BRIGHTNESS_STORED,
            (Self::Baud(Some(_)) | Self::Unspecified, Aspect::Baud) => &clause::BAUD_STORED,
            (Self::Address(Some(_)) | Self::Unspecified, Aspect::Address) => &clause::ADDRESS_STORED,
            _ => self.blame(before, aspect),
        }
    }
}

fn is_named(byte: u8) -> bool {
    byte.is_ascii_digit() || NAMED_LETTERS.contains(&byte)
}

fn glyph(byte: u8) -> Cell {
    match byte {
        ..0x10 | b'0'..=b'9' => hex_digit(byte & 0x0f, &clause::GLYPH_USUAL_SHAPE),
        // Control codes and the space have no picture that a firmware could fairly draw.
        0x10..=b' ' => Cell::Exact(0),
        _ if is_named(byte) => Cell::Exact(ascii_shape(byte, OWN_SHAPES)),
        _ => Cell::Preferred {
            shape: ascii_shape(byte, OWN_SHAPES),
            other: None,
            clause: &clause::GLYPH_TABLE,
        },
    }
}
