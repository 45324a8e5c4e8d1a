//! The clause that answers for each command of the TWIDisplay.

use super::clauses as clause;
use super::meaning::{DIGITS, Meaning, is_blank, is_named};
use super::model::Memory;
use crate::{Aspect, Clause, State, common};

pub(super) fn at_once(before: &State, meaning: Meaning, aspect: Aspect) -> &'static Clause {
    use Aspect::{Brightness, Cursor, Digits, Marks, NextByte, Reply, Unresponsive};
    let memory: Memory = before.memory();
    let scrolls = memory.scrolls();
    let is_dark = match meaning {
        Meaning::Brightness(level) => level == 0,
        _ => before.settings.brightness == Some(0),
    };
    match (meaning, aspect) {
        // In the dark, all that a look can find wrong is light.
        (_, Digits | Marks | Cursor | NextByte | Unresponsive) if is_dark => &clause::BRIGHTNESS_OFF,
        (Meaning::Character(_), _) | (Meaning::Custom(_), Digits | Cursor) if scrolls => {
            &clause::SCROLL_SHIFTS
        }
        (Meaning::Character(..0x10), Digits) => &clause::GLYPH_HEX,
        (Meaning::Character(byte), Digits) if is_blank(byte) => &clause::GLYPH_BLANK,
        (Meaning::Character(byte), Digits) if is_named(byte) => &clause::GLYPH_ASCII,
        (Meaning::Character(_), Cursor) if before.cursor == Some(DIGITS - 1) => &clause::CURSOR_WRAPS,
        (Meaning::Character(_), Cursor) => &clause::CURSOR_ADVANCES,
        (Meaning::Character(_), _) => &clause::GLYPH_ALONE,
        (Meaning::Brightness(_), Brightness) => &clause::BRIGHTNESS_REPEATS,
        (Meaning::Brightness(_), _) => &clause::BRIGHTNESS_ALONE,
        (Meaning::Address(None), _) => &clause::ADDRESS_IGNORED,
        (Meaning::Address(_), _) => &clause::ADDRESS_SET,
        (Meaning::Clear, Digits) => &clause::CLEAR_DIGITS,
        (Meaning::Clear, Marks) => &clause::CLEAR_POINTS,
        (Meaning::Clear, Cursor) if !scrolls => &clause::CLEAR_CURSOR,
        (Meaning::Clear, _) => &clause::CLEAR_ALONE,
        (Meaning::Scroll(None) | Meaning::Time(None) | Meaning::Number(None), _) => {
            &common::UNSPECIFIED_BYTES
        }
        (Meaning::Scroll(Some(false)), Cursor) if memory.has_ignored_position() => &clause::CURSOR_IN_SCROLL,
        (Meaning::Scroll(_), Cursor) => &clause::SCROLL_MODE,
        (Meaning::Scroll(_), _) => &clause::SCROLL_ALONE,
        (Meaning::Custom(_), Digits) => &clause::CUSTOM_SHAPE,
        (Meaning::Custom(_), Marks) => &clause::CUSTOM_DOT,
        (Meaning::Custom(_), _) => &clause::CUSTOM_AS_CHARACTER,
        (Meaning::Dots(_), Marks) => &clause::DOTS_SET,
        (Meaning::Dots(_), _) => &clause::DOTS_ALONE,
        (Meaning::Time(_), Digits) => &clause::TIME_DIGITS,
        (Meaning::Time(_), Marks) => &clause::TIME_DOT,
        (Meaning::Time(_), _) => &clause::TIME_ALONE,
        (Meaning::Number(_), Digits) => &clause::NUMBER_DIGITS,
        (Meaning::Number(_), _) => &clause::NUMBER_ALONE,
        (Meaning::Position(_), _) if scrolls => &clause::CURSOR_IN_SCROLL,
        (Meaning::Position(_), Cursor) => &clause::CURSOR_MOVES,
        (Meaning::Position(_), _) => &clause::CURSOR_ALONE,
        (Meaning::Revision, Reply | Unresponsive) => &clause::QUERY_REVISION,
        (Meaning::DigitCount, Reply | Unresponsive) => &clause::QUERY_DIGITS,
        (Meaning::Revision | Meaning::DigitCount, _) => &clause::QUERY_ALONE,
        (Meaning::Unknown, _) => &clause::UNKNOWN_IGNORED,
    }
}

pub(super) fn after_power_cycle(before: &State, meaning: Meaning, aspect: Aspect) -> &'static Clause {
    match (meaning, aspect) {
        (Meaning::Unknown, Aspect::Address) => &clause::ADDRESS_SET,
        (_, Aspect::Address | Aspect::Unresponsive | Aspect::Brightness | Aspect::Baud) => {
            at_once(before, meaning, aspect)
        }
        _ => &clause::SCROLL_DEFAULT,
    }
}
