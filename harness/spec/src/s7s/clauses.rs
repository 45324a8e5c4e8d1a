//! The clauses of the Serial 7-Segment Display.

use crate::{Clause, common};

const CHARACTERS: &str = "Hookup guide, Displayable Data";
const CURSOR: &str = "Hookup guide, Cursor";
const OVERVIEW: &str = "Hookup guide, Firmware Overview";
const INTERFACES: &str = "Wiki, Interface Specifications";
const CLEAR: &str = "Special Commands, Clear Display";
const CURSOR_CONTROL: &str = "Special Commands, Cursor Control";
const DECIMAL: &str = "Special Commands, Decimal, Colon and Apostrophe Control";
const BRIGHTNESS: &str = "Special Commands, Brightness Control";
const SEGMENTS: &str = "Special Commands, Individual Segment Control";
const BAUD: &str = "Special Commands, Baud Rate Configuration";
const ADDRESS: &str = "Special Commands, I2C Address Configuration";
const RESET: &str = "Special Commands, Factory Reset";

pub(super) const GLYPH_HEX: Clause =
    Clause::must("glyph.hex-values", CHARACTERS, "Bytes 0x00 to 0x0F show their hex digit at the cursor.");
pub(super) const GLYPH_ASCII: Clause = Clause::must(
    "glyph.ascii",
    CHARACTERS,
    "The ASCII digits, and A, a, B, b, e, s and t, show their character at the cursor.",
);
pub(super) const GLYPH_BLANK: Clause =
    Clause::must("glyph.blank", "Wiki, Basic Usage", "A byte with no glyph blanks the digit at the cursor.");
pub(super) const GLYPH_USUAL_SHAPE: Clause =
    Clause::should("glyph.usual-shape", CHARACTERS, "6 and 9 have tails, and 7 has no segment F.");
pub(super) const GLYPH_TABLE: Clause = Clause::should(
    "glyph.table",
    CHARACTERS,
    "Other printable characters have the shape in the vendor's table.",
);
pub(super) const GLYPH_ALONE: Clause = Clause::must(
    "glyph.no-side-effects",
    CHARACTERS,
    "A character changes its digit and the cursor, and nothing else.",
);

pub(super) const CURSOR_STARTS_LEFT: Clause =
    Clause::must("cursor.starts-left", CURSOR, "After power-up the cursor is at digit 1.");
pub(super) const CURSOR_ADVANCES: Clause = Clause::must(
    "cursor.advances",
    CURSOR,
    "Each character, a blank too, moves the cursor one digit to the right.",
);
pub(super) const CURSOR_WRAPS: Clause =
    Clause::must("cursor.wraps", CURSOR, "After digit 4 the cursor returns to digit 1.");
pub(super) const CURSOR_MOVES: Clause =
    Clause::must("cursor.moves", CURSOR_CONTROL, "0x79 with 0 to 3 moves the cursor to digit 1 to 4.");
pub(super) const CURSOR_IGNORED: Clause =
    Clause::must("cursor.out-of-range-ignored", CURSOR_CONTROL, "0x79 with a value above 3 is ignored.");
pub(super) const CURSOR_ALONE: Clause =
    Clause::must("cursor.no-side-effects", CURSOR_CONTROL, "0x79 changes nothing but the cursor.");

pub(super) const CLEAR_DIGITS: Clause = Clause::must("clear.digits", CLEAR, "0x76 turns every segment off.");
pub(super) const CLEAR_POINTS: Clause =
    Clause::must("clear.points", CLEAR, "0x76 turns the points, the colon and the apostrophe off.");
pub(super) const CLEAR_CURSOR: Clause =
    Clause::must("clear.cursor", CLEAR, "0x76 moves the cursor to digit 1.");
pub(super) const CLEAR_NO_DATA: Clause =
    Clause::must("clear.no-data-byte", CLEAR, "0x76 takes no data byte: the next byte is obeyed.");
pub(super) const CLEAR_ALONE: Clause = Clause::must(
    "clear.no-side-effects",
    CLEAR,
    "0x76 leaves the brightness, the baud rate and the address alone.",
);

pub(super) const DECIMAL_POINTS: Clause = common::POINTS
    .worded(DECIMAL, "Bits 0 to 3 after 0x77 set the points of digits 1 to 4. Bits 6 and 7 do nothing.");
const DECIMAL_COLON: Clause = common::COLON.worded(DECIMAL, "Bit 4 after 0x77 sets the colon.");
const DECIMAL_APOSTROPHE: Clause =
    common::APOSTROPHE.worded(DECIMAL, "Bit 5 after 0x77 sets the apostrophe.");
pub(super) const DECIMAL_ALONE: Clause = Clause::must(
    "decimal.no-side-effects",
    DECIMAL,
    "0x77 changes nothing but the points, the colon and the apostrophe.",
);

pub(super) const BRIGHTNESS_REPEATS: Clause = Clause::must(
    "brightness.repeatable",
    BRIGHTNESS,
    "0x7A gives a level the same light on every bus, whatever came before.",
);
pub(super) const BRIGHTNESS_STORED: Clause =
    Clause::must("brightness.stored", BRIGHTNESS, "The brightness survives a power cycle.");
pub(super) const BRIGHTNESS_ALONE: Clause = Clause::must(
    "brightness.no-side-effects",
    BRIGHTNESS,
    "0x7A changes nothing but the brightness: what is shown stays, and stays visible.",
);

pub(super) const SEGMENTS_SET: Clause = Clause::must(
    "segments.set",
    SEGMENTS,
    "0x7B to 0x7E set segments A to G of digit 1 to 4 from bits 0 to 6, and touch no other digit.",
);
pub(super) const SEGMENTS_TOP_BIT: Clause = Clause::must(
    "segments.points-untouched",
    SEGMENTS,
    "0x7B to 0x7E leave the points alone: bit 7 does nothing.",
);
pub(super) const SEGMENTS_ALONE: Clause = Clause::must(
    "segments.no-side-effects",
    SEGMENTS,
    "0x7B to 0x7E leave the cursor and the settings alone.",
);

pub(super) const BAUD_IGNORED: Clause =
    Clause::must("baud.out-of-range-ignored", BAUD, "0x7F with a value above 11 is ignored.");
pub(super) const BAUD_STORED: Clause =
    Clause::must("baud.stored", BAUD, "The baud rate survives a power cycle.");
pub(super) const BAUD_ALONE: Clause = Clause::must(
    "baud.no-side-effects",
    BAUD,
    "0x7F changes nothing but the baud rate: the digits and the cursor stay.",
);

pub(super) const ADDRESS_SET: Clause =
    Clause::must("address.set", ADDRESS, "0x80 with 1 to 126 makes that the only address acknowledged.");
pub(super) const ADDRESS_IGNORED: Clause = Clause::must(
    "address.out-of-range-ignored",
    ADDRESS,
    "0x80 with 0, or with a value above 126, is ignored.",
);
pub(super) const ADDRESS_STORED: Clause =
    Clause::must("address.stored", ADDRESS, "The address survives a power cycle.");
pub(super) const ADDRESS_ALONE: Clause =
    Clause::must("address.no-side-effects", ADDRESS, "0x80 changes nothing but the address.");

pub(super) const RESET_NO_DATA: Clause =
    Clause::must("factory-reset.no-data-byte", RESET, "0x81 takes no data byte: the next byte is obeyed.");
pub(super) const RESET_BAUD: Clause =
    Clause::must("factory-reset.baud", RESET, "0x81 sets the baud rate to 9600.");
pub(super) const RESET_ADDRESS: Clause =
    Clause::must("factory-reset.address", RESET, "0x81 sets the address to 0x71.");
pub(super) const RESET_BRIGHTNESS: Clause =
    Clause::must("factory-reset.brightness", RESET, "0x81 sets the brightness to 100%.");
pub(super) const RESET_STORED: Clause =
    Clause::must("factory-reset.stored", RESET, "The settings made by 0x81 survive a power cycle.");

#[rustfmt::skip]
pub(crate) const CLAUSES: &[Clause] = &[
    GLYPH_HEX, GLYPH_ASCII, GLYPH_BLANK, GLYPH_USUAL_SHAPE, GLYPH_TABLE, GLYPH_ALONE,
    common::SHOWS_IN_TIME, common::HOLDS.stated_in(CHARACTERS), common::POWER_UP_DISPLAY,
    CURSOR_STARTS_LEFT, CURSOR_ADVANCES, CURSOR_WRAPS, CURSOR_MOVES, CURSOR_IGNORED, CURSOR_ALONE,
    CLEAR_DIGITS, CLEAR_POINTS, CLEAR_CURSOR, CLEAR_NO_DATA, CLEAR_ALONE, common::REWRITE_FLICKER,
    DECIMAL_POINTS, DECIMAL_COLON, DECIMAL_APOSTROPHE, DECIMAL_ALONE,
    common::BRIGHTNESS_RANGE.stated_in(BRIGHTNESS), common::BRIGHTNESS_ORDER.stated_in(BRIGHTNESS),
    common::BRIGHTNESS_DISTINCT.stated_in(BRIGHTNESS), BRIGHTNESS_REPEATS, BRIGHTNESS_STORED, BRIGHTNESS_ALONE,
    common::BYTES_AFTER_BRIGHTNESS, common::POWER_LOST_STORING,
    common::EACH_LED.stated_in(SEGMENTS), SEGMENTS_SET, SEGMENTS_TOP_BIT, SEGMENTS_ALONE,
    common::BAUD_RATES.stated_in(BAUD), common::BAUD_NOMINAL.stated_in(BAUD),
    common::BAUD_NOMINAL_HIGH.stated_in(BAUD), BAUD_IGNORED, BAUD_STORED, BAUD_ALONE,
    ADDRESS_SET, ADDRESS_IGNORED, ADDRESS_STORED, ADDRESS_ALONE,
    RESET_NO_DATA, RESET_BAUD, RESET_ADDRESS, RESET_BRIGHTNESS, RESET_STORED,
    common::DATA_BYTES.stated_in(OVERVIEW), common::UNSPECIFIED_BYTES, common::SPLIT_COMMAND,
    common::UART_WORKS.stated_in(INTERFACES), common::UART_READY, common::UART_START_UP,
    common::SPI_WORKS.stated_in(INTERFACES), common::SPI_READY, common::SPI_FULL_SPEED.stated_in(INTERFACES),
    common::SPI_CUT_BYTE,
    common::I2C_WORKS.stated_in(INTERFACES), common::I2C_READY, common::I2C_FAST_MODE.stated_in(INTERFACES),
    common::I2C_OWN_ADDRESS.stated_in(INTERFACES), common::I2C_NO_STOP,
];
