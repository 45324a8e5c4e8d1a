//! The clauses of the 2010 Serial 7-Segment Display.

use crate::{Clause, common};

const INTERFACES: &str = "Datasheet, Interface Specifications";
const CHARACTERS: &str = "Datasheet, Displaying Numbers";
const COMMANDS: &str = "Datasheet, Special Commands";
const DECIMAL: &str = "Datasheet, Decimal Point Command";
const BRIGHTNESS: &str = "Datasheet, Brightness Command";
const BAUD: &str = "Datasheet, Baud rate control";
const RESET: &str = "Datasheet, Reset Display";
const SEGMENTS: &str = "Datasheet, Single Character Control";
const UART: &str = "Datasheet, TTL Level Serial Communication";
const SPI: &str = "Datasheet, SPI Communications";

pub(super) const GLYPH_HEX: Clause =
    Clause::must("glyph.hex-values", CHARACTERS, "Bytes 0x00 to 0x0F in a packet show their hex digit.");
pub(super) const GLYPH_ASCII: Clause = Clause::must(
    "glyph.ascii",
    CHARACTERS,
    "The ASCII digits, and the letters and signs that the datasheet lists, show their character.",
);
pub(super) const GLYPH_BLANK: Clause =
    Clause::must("glyph.blank", CHARACTERS, "0x78 in a packet blanks its digit.");
pub(super) const GLYPH_USUAL_SHAPE: Clause =
    Clause::should("glyph.usual-shape", CHARACTERS, "6 and 9 have tails, and 7 has no segment F.");
pub(super) const GLYPH_TABLE: Clause = Clause::should(
    "glyph.table",
    CHARACTERS,
    "Other characters have the shape in the vendor's table, which for most is a blank.",
);
pub(super) const GLYPH_ORDER: Clause = Clause::must(
    "glyph.packet-order",
    CHARACTERS,
    "The four bytes of a packet go to digits 1 to 4, from the left.",
);
pub(super) const GLYPH_ALONE: Clause = Clause::must(
    "glyph.no-side-effects",
    CHARACTERS,
    "A packet changes the four digits, and neither the points nor a setting.",
);

pub(super) const CLEAR_DIGITS: Clause = Clause::must("clear.digits", RESET, "0x76 turns every segment off.");
pub(super) const CLEAR_POINTS: Clause =
    Clause::should("clear.points", RESET, "0x76 turns the points, the colon and the apostrophe off.");
pub(super) const CLEAR_CURSOR: Clause = Clause::must(
    "clear.cursor",
    RESET,
    "0x76 takes no data byte: the next byte starts a packet or a command.",
);
pub(super) const CLEAR_MID_PACKET: Clause =
    Clause::must("clear.mid-packet", RESET, "0x76 inside a packet ends the packet and resets the display.");
pub(super) const CLEAR_MID_COMMAND: Clause = Clause::must(
    "clear.mid-command",
    RESET,
    "0x76 in place of a data byte drops the command and resets the display.",
);
pub(super) const CLEAR_ALONE: Clause = Clause::must(
    "clear.no-side-effects",
    RESET,
    "0x76 lights nothing, and leaves the brightness and the baud rate alone.",
);

pub(super) const DECIMAL_POINTS: Clause = common::POINTS
    .worded(DECIMAL, "Bits 0 to 3 after 0x77 set the points of digits 1 to 4. Bits 6 and 7 do nothing.");
const DECIMAL_COLON: Clause = common::COLON.worded(DECIMAL, "Bit 4 after 0x77 sets the colon.");
const DECIMAL_APOSTROPHE: Clause =
    common::APOSTROPHE.worded(DECIMAL, "Bit 5 after 0x77 sets the apostrophe.");
pub(super) const DECIMAL_ALONE: Clause = Clause::must(
    "decimal.no-side-effects",
    COMMANDS,
    "0x77 takes one data byte, and changes nothing but the points, the colon and the apostrophe.",
);

pub(super) const BRIGHTNESS_REPEATS: Clause = Clause::must(
    "brightness.repeatable",
    BRIGHTNESS,
    "0x7A gives a level the same light on either bus, whatever came before.",
);
pub(super) const BRIGHTNESS_STORED: Clause =
    Clause::must("brightness.stored", BRIGHTNESS, "The brightness survives a power cycle.");
pub(super) const BRIGHTNESS_ALONE: Clause = Clause::must(
    "brightness.no-side-effects",
    COMMANDS,
    "0x7A takes one data byte, and changes nothing but the brightness: what is shown stays, and stays visible.",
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
    "0x7B to 0x7E take one data byte, and leave the next packet and the settings alone.",
);

pub(super) const BAUD_IGNORED: Clause =
    Clause::must("baud.out-of-range-ignored", BAUD, "0x7F with a value above 6 is ignored.");
pub(super) const BAUD_STORED: Clause =
    Clause::must("baud.stored", BAUD, "The baud rate survives a power cycle.");
pub(super) const BAUD_ALONE: Clause = Clause::must(
    "baud.no-side-effects",
    COMMANDS,
    "0x7F takes one data byte, and changes nothing but the baud rate.",
);

pub(super) const PACKETS: Clause = Clause::must(
    "framing.packets",
    INTERFACES,
    "After power-up, and after each packet of four bytes, the next byte starts a packet or a command.",
);

#[rustfmt::skip]
pub(crate) const CLAUSES: &[Clause] = &[
    GLYPH_HEX, GLYPH_ASCII, GLYPH_BLANK, GLYPH_USUAL_SHAPE, GLYPH_TABLE, GLYPH_ORDER, GLYPH_ALONE,
    common::SHOWS_IN_TIME, common::HOLDS.stated_in(CHARACTERS), common::POWER_UP_DISPLAY,
    CLEAR_DIGITS, CLEAR_POINTS, CLEAR_CURSOR, CLEAR_MID_PACKET, CLEAR_MID_COMMAND, CLEAR_ALONE,
    common::REWRITE_FLICKER,
    DECIMAL_POINTS, DECIMAL_COLON, DECIMAL_APOSTROPHE, DECIMAL_ALONE,
    common::BRIGHTNESS_RANGE.worded(BRIGHTNESS, "Level 0 is brighter than level 254."),
    common::BRIGHTNESS_ORDER.worded(BRIGHTNESS, "A lower level is never dimmer, on either bus."),
    common::BRIGHTNESS_DISTINCT.stated_in(BRIGHTNESS), BRIGHTNESS_REPEATS, BRIGHTNESS_STORED, BRIGHTNESS_ALONE,
    common::BYTES_AFTER_BRIGHTNESS, common::POWER_LOST_STORING,
    common::EACH_LED.stated_in(SEGMENTS), SEGMENTS_SET, SEGMENTS_TOP_BIT, SEGMENTS_ALONE,
    common::BAUD_RATES.stated_in(BAUD), common::BAUD_NOMINAL.stated_in(BAUD), BAUD_IGNORED, BAUD_STORED, BAUD_ALONE,
    PACKETS,
    common::DATA_BYTES.worded(COMMANDS, "A data byte other than 0x76 is data, and never a command."),
    common::UNSPECIFIED_BYTES, common::SPLIT_COMMAND,
    common::UART_WORKS.stated_in(UART), common::UART_READY, common::UART_START_UP,
    common::SPI_WORKS.stated_in(SPI), common::SPI_READY, common::SPI_CUT_BYTE,
];
