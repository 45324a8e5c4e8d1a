//! What each packet of the 2010 display does, and the clause that says so.

use segcheck_face::Layout;

use super::clauses as clause;
use crate::glyphs::{Shapes, ascii_shape, hex_digit};
use crate::sparkfun::{self, BAUD, BAUDS, BRIGHTNESS, CLEAR, DECIMAL, FIRST_DIGIT, LAST_DIGIT, MARKS};
use crate::{Aspect, Cell, Clause, Expectation, Mark, Ruling, State, common};

pub(super) const BLANK: u8 = b'x';
pub(super) const DIMMEST: u8 = 254;
pub(super) const BAUD_CODES: usize = 7;

const NAMED_CHARACTERS: &[u8] = b"AaBbCcDdEeFfGHhIiJjLNnOoPpQqRrSsTtUu-_";
const OWN_SHAPES: &Shapes = &[("Jj", "BCDE"), ("i", "BC")];

/// What a whole packet means.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Characters([u8; 4]),
    Reset,
    ResetInPacket,
    ResetInCommand(u8),
    Decimal(u8),
    /// The rank of the level, from 0 for the dimmest.
    Brightness(Option<u8>),
    Segments {
        position: u8,
        shape: u8,
    },
    Baud(Option<u32>),
    Unspecified,
}

pub(super) fn takes_data(code: u8) -> bool {
    matches!(code, DECIMAL | BRIGHTNESS..=BAUD)
}

pub(super) fn is_character(byte: u8) -> bool {
    byte < BRIGHTNESS && byte != CLEAR && byte != DECIMAL
}

/// Every brightness level that can be sent, dimmest first.
pub(super) fn levels() -> impl Iterator<Item = u8> {
    (0..=DIMMEST).rev().filter(|&level| level != CLEAR)
}

impl Meaning {
    pub(super) fn of(command: &[u8]) -> Self {
        match *command {
            [CLEAR] => Self::Reset,
            [code, CLEAR] if takes_data(code) => Self::ResetInCommand(code),
            [ref start @ .., CLEAR] if start.iter().copied().all(is_character) => Self::ResetInPacket,
            [DECIMAL, data] => Self::Decimal(data),
            [BRIGHTNESS, data] => {
                Self::Brightness(levels().position(|level| level == data).map(|rank| rank as u8))
            }
            [code @ FIRST_DIGIT..=LAST_DIGIT, data] => {
                Self::Segments { position: code - FIRST_DIGIT, shape: data & 0x7f }
            }
            [BAUD, data] => Self::Baud(BAUDS[..BAUD_CODES].get(usize::from(data)).copied()),
            [a, b, c, d] if command.iter().copied().all(is_character) => Self::Characters([a, b, c, d]),
            _ => Self::Unspecified,
        }
    }

    pub(super) fn apply(self, layout: Layout, state: &mut State) -> Ruling {
        let mut misuse = None;
        match self {
            Self::Reset | Self::ResetInPacket | Self::ResetInCommand(_) => reset(state),
            // Until a reset, nobody knows where the display takes a packet to start.
            _ if state.cursor.is_none() => {}
            Self::Characters(bytes) => state.face.cells[..bytes.len()].copy_from_slice(&bytes.map(glyph)),
            Self::Decimal(data) => sparkfun::set_marks(&mut state.face, data),
            Self::Brightness(rank) => {
                state.settings.brightness = rank;
                misuse = rank.is_none().then_some("brightness 255 is unspecified");
            }
            Self::Segments { position, shape } => {
                state.face.cells[usize::from(position)] = Cell::Exact(shape)
            }
            Self::Baud(Some(baud)) => state.settings.baud = Some(baud),
            Self::Baud(None) => misuse = Some("a baud code above 6 is ignored"),
            Self::Unspecified => {
                (state.face, state.cursor) = (Expectation::unspecified(layout), None);
                misuse = Some("a command, or a byte from 0x80 up, inside a packet is unspecified");
            }
        }
        // A dropped or ignored value counts too: real firmware stores some, and a pause costs nothing.
        let stores =
            matches!(self, Self::Brightness(_) | Self::Baud(_) | Self::ResetInCommand(BRIGHTNESS | BAUD));
        Ruling { stores, misuse, ..Ruling::default() }
    }

    pub(super) fn blame(self, aspect: Aspect) -> &'static Clause {
        use Aspect::{Baud, Brightness, Cursor, Digits, Marks, NextByte};
        match (self, aspect) {
            (Self::Characters(bytes), Digits) if bytes != [bytes[0]; 4] => &clause::GLYPH_ORDER,
            (Self::Characters([..0x10, ..]), Digits) => &clause::GLYPH_HEX,
            (Self::Characters([BLANK, ..]), Digits) => &clause::GLYPH_BLANK,
            (Self::Characters([byte, ..]), Digits) if is_named(byte) => &clause::GLYPH_ASCII,
            (Self::Characters(_), Cursor | NextByte) => &clause::PACKETS,
            (Self::Characters(_), Aspect::Deafness) => &clause::GLYPH_ORDER,
            (Self::Characters(_), _) => &clause::GLYPH_ALONE,
            (Self::Reset, Digits) => &clause::CLEAR_DIGITS,
            (Self::Reset, Cursor | NextByte) => &clause::CLEAR_CURSOR,
            (Self::Reset, _) => &clause::CLEAR_ALONE,
            (Self::ResetInPacket, _) => &clause::CLEAR_MID_PACKET,
            (Self::ResetInCommand(_), _) => &clause::CLEAR_MID_COMMAND,
            (Self::Decimal(_), Marks) => &clause::DECIMAL_POINTS,
            (Self::Decimal(_), _) => &clause::DECIMAL_ALONE,
            (Self::Brightness(_), Brightness) => &clause::BRIGHTNESS_REPEATS,
            (Self::Brightness(_), _) => &clause::BRIGHTNESS_ALONE,
            (Self::Segments { .. }, Digits) => &clause::SEGMENTS_SET,
            (Self::Segments { .. }, Marks) => &clause::SEGMENTS_TOP_BIT,
            (Self::Segments { .. }, _) => &clause::SEGMENTS_ALONE,
            (Self::Baud(None), _) => &clause::BAUD_IGNORED,
            (Self::Baud(_), Baud) => &common::BAUD_RATES,
            (Self::Baud(_), _) => &clause::BAUD_ALONE,
            (Self::Unspecified, _) => &common::UNSPECIFIED_BYTES,
        }
    }

    pub(super) fn blame_power_cycle(self, aspect: Aspect) -> &'static Clause {
        match (self, aspect) {
            (_, Aspect::Digits | Aspect::Marks | Aspect::Cursor | Aspect::NextByte | Aspect::Reply) => {
                &clause::PACKETS
            }
            (Self::Brightness(_) | Self::Unspecified, Aspect::Brightness) => &clause::BRIGHTNESS_STORED,
            (Self::Baud(Some(_)) | Self::Unspecified, Aspect::Baud) => &clause::BAUD_STORED,
            _ => self.blame(aspect),
        }
    }
}

fn reset(state: &mut State) {
    state.face.cells.fill(Cell::Exact(0));
    state.cursor = Some(0);
    for led in MARKS {
        if state.face.mark(led) != Mark::Exact(false) {
            state.face.set_mark(led, Mark::Preferred(false, &clause::CLEAR_POINTS));
        }
    }
}

fn is_named(byte: u8) -> bool {
    byte.is_ascii_digit() || byte == b'g' || NAMED_CHARACTERS.contains(&byte)
}

fn glyph(byte: u8) -> Cell {
    let shape = ascii_shape(byte, OWN_SHAPES);
    match byte {
        ..0x10 | b'0'..=b'9' => hex_digit(byte & 0x0f, &clause::GLYPH_USUAL_SHAPE),
        b'g' => hex_digit(9, &clause::GLYPH_USUAL_SHAPE),
        _ if byte == BLANK || is_named(byte) => Cell::Exact(shape),
        _ => Cell::Preferred { shape, other: None, clause: &clause::GLYPH_TABLE },
    }
}
