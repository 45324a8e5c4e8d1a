//! The clauses of the Serial 7-Segment Display.

use crate::clause::{clauses, must, should};
use crate::common;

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

clauses! {
    GLYPH_HEX = must("glyph.hex-values", CHARACTERS,
        "Bytes 0x00 to 0x0F show their hex digit at the cursor.");
    GLYPH_ASCII = must("glyph.ascii", CHARACTERS,
        "The ASCII digits, and A, a, B, b, e, s and t, show their character at the cursor.");
    GLYPH_BLANK = must("glyph.blank", "Wiki, Basic Usage",
        "A byte with no glyph blanks the digit at the cursor.");
    GLYPH_USUAL_SHAPE = should("glyph.usual-shape", CHARACTERS,
        "6 and 9 have tails, and 7 has no segment F.");
    GLYPH_TABLE = should("glyph.table", CHARACTERS,
        "Other printable characters have the shape in the vendor's table.");
    GLYPH_ALONE = must("glyph.no-side-effects", CHARACTERS,
        "A character changes its digit and the cursor, and nothing else.");
    _ = common::SHOWS_IN_TIME;
    _ = common::HOLDS.stated_in(CHARACTERS);
    _ = common::POWER_UP_DISPLAY;
    CURSOR_STARTS_LEFT = must("cursor.starts-left", CURSOR, "After power-up the cursor is at digit 1.");
    CURSOR_ADVANCES = must("cursor.advances", CURSOR,
        "Each character, a blank too, moves the cursor one digit to the right.");
    CURSOR_WRAPS = must("cursor.wraps", CURSOR, "After digit 4 the cursor returns to digit 1.");
    CURSOR_MOVES = must("cursor.moves", CURSOR_CONTROL, "0x79 with 0 to 3 moves the cursor to digit 1 to 4.");
    CURSOR_IGNORED = must("cursor.out-of-range-ignored", CURSOR_CONTROL,
        "0x79 with a value above 3 is ignored.");
    CURSOR_ALONE = must("cursor.no-side-effects", CURSOR_CONTROL, "0x79 changes nothing but the cursor.");
    CLEAR_DIGITS = must("clear.digits", CLEAR, "0x76 turns every segment off.");
    CLEAR_POINTS = must("clear.points", CLEAR, "0x76 turns the points, the colon and the apostrophe off.");
    CLEAR_CURSOR = must("clear.cursor", CLEAR, "0x76 moves the cursor to digit 1.");
    CLEAR_NO_DATA = must("clear.no-data-byte", CLEAR, "0x76 takes no data byte: the next byte is obeyed.");
    CLEAR_ALONE = must("clear.no-side-effects", CLEAR,
        "0x76 leaves the brightness, the baud rate and the address alone.");
    _ = common::REWRITE_FLICKER;
    DECIMAL_POINTS = must("decimal.points", DECIMAL,
        "Bits 0 to 3 after 0x77 set the points of digits 1 to 4. Bits 6 and 7 do nothing.");
    DECIMAL_COLON = must("decimal.colon", DECIMAL, "Bit 4 after 0x77 sets the colon.");
    DECIMAL_APOSTROPHE = must("decimal.apostrophe", DECIMAL, "Bit 5 after 0x77 sets the apostrophe.");
    DECIMAL_ALONE = must("decimal.no-side-effects", DECIMAL,
        "0x77 changes nothing but the points, the colon and the apostrophe.");
    _ = common::BRIGHTNESS_RANGE.stated_in(BRIGHTNESS);
    _ = common::BRIGHTNESS_ORDER.stated_in(BRIGHTNESS);
    _ = common::BRIGHTNESS_DISTINCT.stated_in(BRIGHTNESS);
    BRIGHTNESS_REPEATS = must("brightness.repeatable", BRIGHTNESS,
        "0x7A gives a level the same light on every bus, whatever came before.");
    BRIGHTNESS_STORED = must("brightness.stored", BRIGHTNESS, "The brightness survives a power cycle.");
    BRIGHTNESS_ALONE = must("brightness.no-side-effects", BRIGHTNESS,
        "0x7A changes nothing but the brightness: what is shown stays, and stays visible.");
    _ = common::BYTES_AFTER_BRIGHTNESS;
    _ = common::POWER_LOST_STORING;
    _ = common::EACH_LED.stated_in(SEGMENTS);
    _ = common::EVEN_DIGITS;
    SEGMENTS_SET = must("segments.set", SEGMENTS,
        "0x7B to 0x7E set segments A to G of digit 1 to 4 from bits 0 to 6, and touch no other digit.");
    SEGMENTS_TOP_BIT = must("segments.points-untouched", SEGMENTS,
        "0x7B to 0x7E leave the points alone: bit 7 does nothing.");
    SEGMENTS_ALONE = must("segments.no-side-effects", SEGMENTS,
        "0x7B to 0x7E leave the cursor and the settings alone.");
    _ = common::BAUD_RATES.stated_in(BAUD);
    _ = common::BAUD_NOMINAL.stated_in(BAUD);
    _ = common::BAUD_NOMINAL_HIGH.stated_in(BAUD);
    BAUD_IGNORED = must("baud.out-of-range-ignored", BAUD, "0x7F with a value above 11 is ignored.");
    BAUD_STORED = must("baud.stored", BAUD, "The baud rate survives a power cycle.");
    BAUD_ALONE = must("baud.no-side-effects", BAUD,
        "0x7F changes nothing but the baud rate: the digits and the cursor stay.");
    ADDRESS_SET = must("address.set", ADDRESS,
        "0x80 with 1 to 126 makes that the only address acknowledged.");
    ADDRESS_IGNORED = must("address.out-of-range-ignored", ADDRESS,
        "0x80 with 0, or with a value above 126, is ignored.");
    ADDRESS_STORED = must("address.stored", ADDRESS, "The address survives a power cycle.");
    ADDRESS_ALONE = must("address.no-side-effects", ADDRESS, "0x80 changes nothing but the address.");
    RESET_NO_DATA = must("factory-reset.no-data-byte", RESET,
        "0x81 takes no data byte: the next byte is obeyed.");
    RESET_BAUD = must("factory-reset.baud", RESET, "0x81 sets the baud rate to 9600.");
    RESET_ADDRESS = must("factory-reset.address", RESET, "0x81 sets the address to 0x71.");
    RESET_BRIGHTNESS = must("factory-reset.brightness", RESET, "0x81 sets the brightness to 100%.");
    RESET_STORED = must("factory-reset.stored", RESET, "The settings made by 0x81 survive a power cycle.");
    _ = common::DATA_BYTES.stated_in(OVERVIEW);
    _ = common::UNSPECIFIED_BYTES;
    _ = common::SPLIT_COMMAND;
    _ = common::UPTIME_OBEYS;
    _ = common::UPTIME_STORES;
    _ = common::STORES_UNDER_TRAFFIC;
    _ = common::MANY_SAVES;
    _ = common::POWER_LOSS;
    _ = common::UART_WORKS.stated_in(INTERFACES);
    _ = common::UART_READY;
    _ = common::UART_EVERY_UPDATE;
    _ = common::UART_RECOVERS;
    _ = common::UART_START_UP;
    _ = common::SPI_WORKS.stated_in(INTERFACES);
    _ = common::SPI_READY;
    _ = common::SPI_RECOVERS;
    _ = common::SPI_FULL_SPEED.stated_in(INTERFACES);
    _ = common::SPI_CUT_BYTE;
    _ = common::I2C_WORKS.stated_in(INTERFACES);
    _ = common::I2C_READY;
    _ = common::I2C_EVERY_UPDATE;
    _ = common::I2C_RECOVERS;
    _ = common::I2C_FAST_MODE.stated_in(INTERFACES);
    _ = common::I2C_OWN_ADDRESS.stated_in(INTERFACES);
    _ = common::I2C_NO_STOP;
}
