//! The clauses of the TWIDisplay.

use crate::{Clause, common};

const OVERVIEW: &str = "Protocol, introduction";
const CHARACTERS: &str = "Protocol, Character set";
const COMMANDS: &str = "Protocol, Command set";
const BRIGHTNESS: &str = "Protocol, 0x80";
const ADDRESS: &str = "Protocol, 0x81";
const CLEAR: &str = "Protocol, 0x82";
const MODE: &str = "Protocol, 0x83";
const CUSTOM: &str = "Protocol, 0x84";
const DOTS: &str = "Protocol, 0x85";
const TIME: &str = "Protocol, 0x87";
const NUMBER: &str = "Protocol, 0x88";
const POSITION: &str = "Protocol, 0x89";
const QUERIES: &str = "Protocol, 0x8A and 0x8B";

pub(super) const GLYPH_HEX: Clause =
    Clause::must("glyph.hex-values", CHARACTERS, "Bytes 0x00 to 0x0F show their hex digit at the cursor.");
pub(super) const GLYPH_ASCII: Clause = Clause::must(
    "glyph.ascii",
    CHARACTERS,
    "The ASCII digits, the letters but K, X and Z, the dash, the underscore and the quotes show their character.",
);
pub(super) const GLYPH_BLANK: Clause =
    Clause::must("glyph.blank", CHARACTERS, "The space and the control codes blank the digit at the cursor.");
pub(super) const GLYPH_USUAL_SHAPE: Clause =
    Clause::should("glyph.usual-shape", CHARACTERS, "6 and 9 have tails, and 7 has no segment F.");
pub(super) const GLYPH_EVERY_LETTER: Clause =
    Clause::should("glyph.every-letter", CHARACTERS, "K, X and Z show some shape, and not a blank.");
pub(super) const GLYPH_TABLE: Clause =
    Clause::should("glyph.table", CHARACTERS, "Other punctuation shows a blank.");
pub(super) const GLYPH_ALONE: Clause = Clause::must(
    "glyph.no-side-effects",
    CHARACTERS,
    "In rotate mode a character changes its digit and the cursor, and neither a dot nor a setting.",
);

pub(super) const CURSOR_ADVANCES: Clause = Clause::must(
    "cursor.advances",
    MODE,
    "In rotate mode each character, a blank too, moves the cursor one digit to the right.",
);
pub(super) const CURSOR_WRAPS: Clause =
    Clause::must("cursor.wraps", MODE, "In rotate mode the cursor returns to digit 1 after digit 4.");
pub(super) const CURSOR_MOVES: Clause = Clause::must(
    "cursor.moves",
    POSITION,
    "0x89 moves the cursor to each of the four digits, counting from one base, 0 or 1.",
);
pub(super) const CURSOR_FROM_ONE: Clause =
    Clause::should("cursor.counts-from-one", POSITION, "0x89 counts the digits from 1.");
pub(super) const CURSOR_IN_SCROLL: Clause = Clause::must(
    "cursor.ignored-in-scroll",
    POSITION,
    "In scroll mode 0x89 is ignored: after a clear, rotate mode still takes up at digit 1.",
);
pub(super) const CURSOR_ALONE: Clause = Clause::must(
    "cursor.no-side-effects",
    POSITION,
    "0x89 takes one data byte, and changes nothing but the cursor.",
);

pub(super) const CLEAR_DIGITS: Clause = Clause::must("clear.digits", CLEAR, "0x82 turns every segment off.");
pub(super) const CLEAR_POINTS: Clause = Clause::must("clear.points", CLEAR, "0x82 turns the dots off.");
pub(super) const CLEAR_CURSOR: Clause =
    Clause::must("clear.cursor", MODE, "In rotate mode 0x82 moves the cursor to digit 1.");
pub(super) const CLEAR_ALONE: Clause = Clause::must(
    "clear.no-side-effects",
    CLEAR,
    "0x82 takes no data byte, and leaves the mode and the settings alone.",
);

pub(super) const SCROLL_MODE: Clause =
    Clause::must("scroll.mode", MODE, "0x83 with 1 selects scroll mode, and with 0 rotate mode.");
pub(super) const SCROLL_SHIFTS: Clause = Clause::must(
    "scroll.shifts",
    MODE,
    "In scroll mode each character, a custom one too, enters at digit 4, and moves the others one digit to the left.",
);
pub(super) const SCROLL_DEFAULT: Clause = Clause::must(
    "scroll.off-at-power-up",
    MODE,
    "After power-up the mode is rotate, and the cursor is at digit 1.",
);
pub(super) const SCROLL_ALONE: Clause = Clause::must(
    "scroll.no-side-effects",
    MODE,
    "0x83 takes one data byte, and leaves what is shown and the settings alone.",
);

pub(super) const CUSTOM_SHAPE: Clause = Clause::must(
    "segments.custom",
    CUSTOM,
    "0x84 shows a character with segment A from bit 7, down to G from bit 1.",
);
pub(super) const CUSTOM_DOT: Clause = Clause::must(
    "segments.custom-dot",
    CUSTOM,
    "Bit 0 after 0x84 sets the dot of its digit, whatever 0x85 made it, and no other dot.",
);
pub(super) const CUSTOM_AS_CHARACTER: Clause = Clause::must(
    "segments.like-a-character",
    CUSTOM,
    "0x84 takes one data byte, moves the cursor as a character does, and leaves the mode and the settings alone.",
);

pub(super) const DOTS_SET: Clause = common::POINTS
    .worded(DOTS, "Bits 3 to 0 after 0x85 set the dots of digits 1 to 4. Bits 4 to 7 do nothing.");
pub(super) const DOTS_ALONE: Clause = Clause::must(
    "decimal.no-side-effects",
    DOTS,
    "0x85 takes one data byte, and changes nothing but the dots.",
);

pub(super) const TIME_DIGITS: Clause = Clause::must(
    "time.digits",
    TIME,
    "0x87 shows the hours and the minutes in place of all that was shown, in either mode.",
);
pub(super) const TIME_DOT: Clause = Clause::must(
    "time.seconds-dot",
    TIME,
    "After 0x87 the dot of digit 2 is lit for even seconds and dark for odd, and the other dots are dark.",
);
pub(super) const TIME_ALONE: Clause = Clause::must(
    "time.no-side-effects",
    TIME,
    "0x87 takes three data bytes, and leaves the mode and the settings alone.",
);

pub(super) const NUMBER_DIGITS: Clause = Clause::must(
    "number.digits",
    NUMBER,
    "0x88 shows a value up to 9999 in decimal, from its low byte and then its high byte. Leading zeros may be blank.",
);
pub(super) const NUMBER_ALONE: Clause = Clause::must(
    "number.no-side-effects",
    NUMBER,
    "0x88 takes two data bytes, lights no dot, and leaves the mode and the settings alone.",
);

pub(super) const BRIGHTNESS_OFF: Clause =
    Clause::must("brightness.off", BRIGHTNESS, "At level 0 every LED is dark.");
pub(super) const BRIGHTNESS_REPEATS: Clause = Clause::must(
    "brightness.repeatable",
    BRIGHTNESS,
    "0x80 gives a level the same light, whatever came before.",
);
pub(super) const BRIGHTNESS_ALONE: Clause = Clause::must(
    "brightness.no-side-effects",
    BRIGHTNESS,
    "0x80 changes nothing but the brightness: what was written is kept, and is visible from level 32 up.",
);

pub(super) const ADDRESS_SET: Clause = Clause::must(
    "address.set",
    ADDRESS,
    "After 0x81 with 0 to 127 and a power cycle, that is the only address acknowledged.",
);
pub(super) const ADDRESS_IGNORED: Clause =
    Clause::must("address.out-of-range-ignored", ADDRESS, "0x81 with a value above 127 is ignored.");

pub(super) const QUERY_REVISION: Clause =
    Clause::must("query.revision", QUERIES, "A read after 0x8A gives 1.");
pub(super) const QUERY_DIGITS: Clause = Clause::must("query.digits", QUERIES, "A read after 0x8B gives 4.");
pub(super) const QUERY_ALONE: Clause =
    Clause::must("query.no-side-effects", QUERIES, "0x8A and 0x8B take no data byte, and change nothing.");

pub(super) const UNKNOWN_IGNORED: Clause = Clause::must(
    "framing.unknown-commands",
    OVERVIEW,
    "0x86, and bytes from 0x8C up, take no data byte and change nothing.",
);

#[rustfmt::skip]
pub(crate) const CLAUSES: &[Clause] = &[
    GLYPH_HEX, GLYPH_ASCII, GLYPH_BLANK, GLYPH_USUAL_SHAPE, GLYPH_EVERY_LETTER, GLYPH_TABLE, GLYPH_ALONE,
    common::SHOWS_IN_TIME, common::HOLDS.stated_in(OVERVIEW), common::POWER_UP_DISPLAY,
    CURSOR_ADVANCES, CURSOR_WRAPS, CURSOR_MOVES, CURSOR_FROM_ONE, CURSOR_IN_SCROLL, CURSOR_ALONE,
    CLEAR_DIGITS, CLEAR_POINTS, CLEAR_CURSOR, CLEAR_ALONE, common::REWRITE_FLICKER,
    SCROLL_MODE, SCROLL_SHIFTS, SCROLL_DEFAULT, SCROLL_ALONE,
    common::EACH_LED.stated_in(CUSTOM), CUSTOM_SHAPE, CUSTOM_DOT, CUSTOM_AS_CHARACTER,
    DOTS_SET, DOTS_ALONE,
    TIME_DIGITS, TIME_DOT, TIME_ALONE,
    NUMBER_DIGITS, NUMBER_ALONE,
    BRIGHTNESS_OFF, common::BRIGHTNESS_RANGE.stated_in(BRIGHTNESS), common::BRIGHTNESS_ORDER.stated_in(BRIGHTNESS),
    common::BRIGHTNESS_DISTINCT.stated_in(BRIGHTNESS), BRIGHTNESS_REPEATS, BRIGHTNESS_ALONE,
    common::BYTES_AFTER_BRIGHTNESS,
    ADDRESS_SET, ADDRESS_IGNORED,
    QUERY_REVISION, QUERY_DIGITS, QUERY_ALONE,
    common::DATA_BYTES.stated_in(COMMANDS), UNKNOWN_IGNORED, common::UNSPECIFIED_BYTES, common::SPLIT_COMMAND,
    common::I2C_WORKS.stated_in(OVERVIEW), common::I2C_READY, common::I2C_OWN_ADDRESS.stated_in(OVERVIEW),
    common::I2C_NO_STOP,
];
