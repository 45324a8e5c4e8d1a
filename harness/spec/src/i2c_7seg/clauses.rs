//! The clauses of I2C-7SEG.

use crate::clause::{clauses, must, should};
use crate::common;

const CHART: &str = "Command chart";
const WRITE: &str = "Command chart, 00xxxxxx";
const WRITE_HOME: &str = "Command chart, 01xxxxxx, as segcheck reads it";
const RAW: &str = "Command chart, 1000xxxx";
const POSITION: &str = "Command chart, 1001xxxx";
const LIMIT: &str = "Command chart, 1011xxxx";
const LIMIT_AS_READ: &str = "Command chart, 1011xxxx, as segcheck reads it";
const READS: &str = "Command chart, 11xxxxxx";

clauses! {
    GLYPH_TABLE = must("glyph.table", WRITE,
        "Each of the 32 codes draws the shape that the board file gives it, at the position.");
    GLYPH_ENCODED = must("glyph.encoded", WRITE,
        "An encoded write is one byte. Its code draws the same shape at every position, and changes no other digit.");
    _ = common::SHOWS_IN_TIME;
    _ = common::HOLDS.stated_in(CHART);
    _ = common::POWER_UP_DISPLAY;
    POINT = must("decimal.point-bit", WRITE,
        "Bit 5 of an encoded write sets the point of its digit, and no other point.");
    CURSOR_STARTS_LEFT = should("cursor.starts-left", WRITE_HOME, "After power-up the position is 0.");
    CURSOR_ADVANCES = must("cursor.advances", WRITE,
        "Each of 0x00 to 0x3F moves the position one digit to the right.");
    CURSOR_HOME = should("cursor.home", WRITE_HOME,
        "0x40 to 0x7F go to position 0, write there and move on to position 1.");
    CURSOR_WRAPS = should("cursor.wraps", LIMIT_AS_READ,
        "At the default limit, the position returns to 0 after the last digit.");
    CURSOR_LIMIT = should("cursor.wraps-at-limit", LIMIT_AS_READ,
        "A lower limit is where the position returns to 0, and hides no digit.");
    CURSOR_MOVES = must("cursor.moves", POSITION, "0x90 plus a digit's position moves the position there.");
    CURSOR_ALONE = must("cursor.no-side-effects", POSITION, "Setting the position changes nothing else.");
    LIMIT_ALONE = must("cursor.limit-alone", LIMIT,
        "Setting the limit leaves what is written alone, and a position below the limit too.");
    _ = common::EACH_LED.stated_in(RAW);
    _ = common::EVEN_DIGITS;
    RAW_SET = must("segments.set", RAW,
        "0x80 plus a digit's position sets that digit from the next byte, whatever its value: A is bit 0, G bit 6 and the point bit 7.");
    RAW_ALONE = must("segments.no-side-effects", RAW,
        "A raw write takes one data byte, and leaves the position and the limit alone.");
    QUERY_POSITION = must("query.position", READS, "A read after 0xC0 to 0xCF gives the position.");
    QUERY_CURRENT = must("query.current-datum", READS,
        "A read after 0xD0 to 0xDF gives what is lit at the position, as a raw write would send it.");
    QUERY_DATUM = must("query.datum", READS,
        "A read after 0xE0 plus a digit's position gives what is lit there.");
    QUERY_LIMIT = must("query.limit", READS, "A read after 0xF0 to 0xFF gives the limit that was last set.");
    QUERY_DIGIT_COUNT = must("query.digit-count", READS,
        "After power-up the limit reads as the number of digits, which PB4 to PB2 select.");
    QUERY_ALONE = must("query.no-side-effects", READS, "A read changes nothing.");
    _ = common::UNSPECIFIED_BYTES;
    _ = common::SPLIT_COMMAND;
    _ = common::UPTIME_OBEYS;
    _ = common::I2C_WORKS.stated_in(CHART);
    _ = common::I2C_READY;
    _ = common::I2C_EVERY_UPDATE;
    _ = common::I2C_RECOVERS;
    _ = common::I2C_OWN_ADDRESS.stated_in(CHART);
    _ = common::I2C_NO_STOP;
}
