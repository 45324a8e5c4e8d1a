//! The clauses of the 2010 Serial 7-Segment Display.

use crate::clause::{clauses, must, should};
use crate::common;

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

clauses! {
    GLYPH_HEX = must("glyph.hex-values", CHARACTERS, "Bytes 0x00 to 0x0F in a packet show their hex digit.");
    GLYPH_ASCII = must("glyph.ascii", CHARACTERS,
        "The ASCII digits, and the letters and kinds that the datasheet lists, show their character.");
    GLYPH_BLANK = must("glyph.blank", CHARACTERS, "0x78 in a packet blanks its digit.");
    GLYPH_USUAL_SHAPE = should("glyph.usual-shape", CHARACTERS,
        "6 and 9 have tails, and 7 has no segment F.");
    GLYPH_TABLE = should("glyph.table", CHARACTERS,
        "Other characters have the shape in the vendor's table, which for most is a blank.");
    GLYPH_ORDER = must("glyph.packet-order", CHARACTERS,
        "The four bytes of a packet go to digits 1 to 4, from the left.");
    GLYPH_ALONE = must("glyph.no-side-effects", CHARACTERS,
        "A packet changes the four digits, and neither the points nor a setting.");
    _ = common::SHOWS_IN_TIME;
    _ = common::HOLDS.stated_in(CHARACTERS);
    _ = common::POWER_UP_DISPLAY;
    CLEAR_DIGITS = must("clear.digits", RESET, "0x76 turns every segment off.");
    CLEAR_POINTS = should("clear.points", RESET, "0x76 turns the points, the colon and the apostrophe off.");
    CLEAR_CURSOR = must("clear.cursor", RESET,
        "0x76 takes no data byte: the next byte starts a packet or a command.");
    CLEAR_MID_PACKET = must("clear.mid-packet", RESET,
        "0x76 inside a packet ends the packet and resets the display.");
    CLEAR_MID_COMMAND = must("clear.mid-command", RESET,
        "0x76 in place of a data byte drops the command and resets the display.");
    CLEAR_ALONE = must("clear.no-side-effects", RESET,
        "0x76 lights nothing, and leaves the brightness and the baud rate alone.");
    _ = common::REWRITE_FLICKER;
    DECIMAL_POINTS = must("decimal.points", DECIMAL,
        "Bits 0 to 3 after 0x77 set the points of digits 1 to 4. Bits 6 and 7 do nothing.");
    DECIMAL_COLON = must("decimal.colon", DECIMAL, "Bit 4 after 0x77 sets the colon.");
    DECIMAL_APOSTROPHE = must("decimal.apostrophe", DECIMAL, "Bit 5 after 0x77 sets the apostrophe.");
    DECIMAL_ALONE = must("decimal.no-side-effects", COMMANDS,
        "0x77 takes one data byte, and changes nothing but the points, the colon and the apostrophe.");
    _ = common::BRIGHTNESS_RANGE.worded(BRIGHTNESS, "Level 0 is brighter than level 254.");
    _ = common::BRIGHTNESS_ORDER.worded(BRIGHTNESS, "A lower level is never dimmer, on either bus.");
    _ = common::BRIGHTNESS_DISTINCT.stated_in(BRIGHTNESS);
    BRIGHTNESS_REPEATS = must("brightness.repeatable", BRIGHTNESS,
        "0x7A gives a level the same light on either bus, whatever came before.");
    BRIGHTNESS_STORED = must("brightness.stored", BRIGHTNESS, "The brightness survives a power cycle.");
    BRIGHTNESS_ALONE = must("brightness.no-side-effects", COMMANDS,
        "0x7A takes one data byte, and changes nothing but the brightness: what is shown stays, and stays visible.");
    _ = common::BYTES_AFTER_BRIGHTNESS;
    _ = common::POWER_LOST_STORING;
    _ = common::EACH_LED.stated_in(SEGMENTS);
    _ = common::EVEN_DIGITS;
    SEGMENTS_SET = must("segments.set", SEGMENTS,
        "0x7B to 0x7E set segments A to G of digit 1 to 4 from bits 0 to 6, and touch no other digit.");
    SEGMENTS_TOP_BIT = must("segments.points-untouched", SEGMENTS,
        "0x7B to 0x7E leave the points alone: bit 7 does nothing.");
    SEGMENTS_ALONE = must("segments.no-side-effects", SEGMENTS,
        "0x7B to 0x7E take one data byte, and leave the next packet and the settings alone.");
    _ = common::BAUD_RATES.stated_in(BAUD);
    _ = common::BAUD_NOMINAL.stated_in(BAUD);
    BAUD_IGNORED = must("baud.out-of-range-ignored", BAUD, "0x7F with a value above 6 is ignored.");
    BAUD_STORED = must("baud.stored", BAUD, "The baud rate survives a power cycle.");
    BAUD_ALONE = must("baud.no-side-effects", COMMANDS,
        "0x7F takes one data byte, and changes nothing but the baud rate.");
    PACKETS = must("framing.packets", INTERFACES,
        "After power-up, and after each packet of four bytes, the next byte starts a packet or a command.");
    _ = common::DATA_BYTES.worded(COMMANDS, "A data byte other than 0x76 is data, and never a command.");
    _ = common::UNSPECIFIED_BYTES;
    _ = common::SPLIT_COMMAND;
    _ = common::UPTIME_OBEYS;
    _ = common::UPTIME_STORES;
    _ = common::STORES_UNDER_TRAFFIC;
    _ = common::MANY_SAVES;
    _ = common::POWER_LOSS;
    _ = common::UART_WORKS.stated_in(UART);
    _ = common::UART_READY;
    _ = common::UART_EVERY_UPDATE;
    _ = common::UART_RECOVERS;
    _ = common::UART_START_UP;
    _ = common::SPI_WORKS.stated_in(SPI);
    _ = common::SPI_READY;
    _ = common::SPI_EVERY_UPDATE;
    _ = common::SPI_RECOVERS;
    _ = common::SPI_CUT_BYTE;
}
