//! The clauses of I2C-7SEG.

use crate::{Clause, common};

const CHART: &str = "Command chart";
const WRITE: &str = "Command chart, 00xxxxxx";
const WRITE_HOME: &str = "Command chart, 01xxxxxx, as segcheck reads it";
const RAW: &str = "Command chart, 1000xxxx";
const POSITION: &str = "Command chart, 1001xxxx";
const LIMIT: &str = "Command chart, 1011xxxx";
const LIMIT_AS_READ: &str = "Command chart, 1011xxxx, as segcheck reads it";
const READS: &str = "Command chart, 11xxxxxx";

pub(super) const GLYPH_TABLE: Clause = Clause::must(
    "glyph.table",
    WRITE,
    "Each of the 32 codes draws the shape that the board file gives it, at the position.",
);
pub(super) const GLYPH_ENCODED: Clause = Clause::must(
    "glyph.encoded",
    WRITE,
    "An encoded write is one byte. Its code draws the same shape at every position, and changes no other digit.",
);
pub(super) const POINT: Clause = Clause::must(
    "decimal.point-bit",
    WRITE,
    "Bit 5 of an encoded write sets the point of its digit, and no other point.",
);

pub(super) const CURSOR_STARTS_LEFT: Clause =
    Clause::should("cursor.starts-left", WRITE_HOME, "After power-up the position is 0.");
pub(super) const CURSOR_ADVANCES: Clause =
    Clause::must("cursor.advances", WRITE, "Each of 0x00 to 0x3F moves the position one digit to the right.");
pub(super) const CURSOR_HOME: Clause = Clause::should(
    "cursor.home",
    WRITE_HOME,
    "0x40 to 0x7F go to position 0, write there and move on to position 1.",
);
pub(super) const CURSOR_WRAPS: Clause = Clause::should(
    "cursor.wraps",
    LIMIT_AS_READ,
    "At the default limit, the position returns to 0 after the last digit.",
);
pub(super) const CURSOR_LIMIT: Clause = Clause::should(
    "cursor.wraps-at-limit",
    LIMIT_AS_READ,
    "A lower limit is where the position returns to 0, and hides no digit.",
);
pub(super) const CURSOR_MOVES: Clause =
    Clause::must("cursor.moves", POSITION, "0x90 plus a digit's position moves the position there.");
pub(super) const CURSOR_ALONE: Clause =
    Clause::must("cursor.no-side-effects", POSITION, "Setting the position changes nothing else.");
pub(super) const LIMIT_ALONE: Clause = Clause::must(
    "cursor.limit-alone",
    LIMIT,
    "Setting the limit leaves what is written alone, and a position below the limit too.",
);

pub(super) const RAW_SET: Clause = Clause::must(
    "segments.set",
    RAW,
    "0x80 plus a digit's position sets that digit from the next byte, whatever its value: A is bit 0, G bit 6 and the point bit 7.",
);
pub(super) const RAW_ALONE: Clause = Clause::must(
    "segments.no-side-effects",
    RAW,
    "A raw write takes one data byte, and leaves the position and the limit alone.",
);

pub(super) const QUERY_POSITION: Clause =
    Clause::must("query.position", READS, "A read after 0xC0 to 0xCF gives the position.");
pub(super) const QUERY_CURRENT: Clause = Clause::must(
    "query.current-datum",
    READS,
    "A read after 0xD0 to 0xDF gives what is lit at the position, as a raw write would send it.",
);
pub(super) const QUERY_DATUM: Clause =
    Clause::must("query.datum", READS, "A read after 0xE0 plus a digit's position gives what is lit there.");
pub(super) const QUERY_LIMIT: Clause =
    Clause::must("query.limit", READS, "A read after 0xF0 to 0xFF gives the limit that was last set.");
pub(super) const QUERY_DIGIT_COUNT: Clause = Clause::must(
    "query.digit-count",
    READS,
    "After power-up the limit reads as the number of digits, which PB4 to PB2 select.",
);
pub(super) const QUERY_ALONE: Clause =
    Clause::must("query.no-side-effects", READS, "A read changes nothing.");

#[rustfmt::skip]
pub(crate) const CLAUSES: &[Clause] = &[
    GLYPH_TABLE, GLYPH_ENCODED, common::SHOWS_IN_TIME, common::HOLDS.stated_in(CHART), common::POWER_UP_DISPLAY,
    POINT,
    CURSOR_STARTS_LEFT, CURSOR_ADVANCES, CURSOR_HOME, CURSOR_WRAPS, CURSOR_LIMIT, CURSOR_MOVES, CURSOR_ALONE,
    LIMIT_ALONE,
    common::EACH_LED.stated_in(RAW), RAW_SET, RAW_ALONE,
    QUERY_POSITION, QUERY_CURRENT, QUERY_DATUM, QUERY_LIMIT, QUERY_DIGIT_COUNT, QUERY_ALONE,
    common::UNSPECIFIED_BYTES, common::SPLIT_COMMAND,
    common::I2C_WORKS.stated_in(CHART), common::I2C_READY, common::I2C_OWN_ADDRESS.stated_in(CHART),
    common::I2C_NO_STOP,
];
