//! Clauses that the suite checks in the same way for every protocol. A protocol lists those that apply to
//! it, each with its own source, and the suite runs the check of each one that is listed.
#![expect(missing_docs, reason = "each clause states its own rule")]

use segcheck_face::{Led, Leds};

use crate::{Bus, Clause};

/// The source of a figure that no vendor's document gives.
const OURS: &str = "segcheck's default; the documents give no figure";

pub const EACH_LED: Clause =
    Clause::must("segments.each-led", "", "Each LED lights when it is told to, and only then.");
pub const SHOWS_IN_TIME: Clause =
    Clause::must("glyph.shows-in-time", OURS, "A change shows within the deadline.");
pub const HOLDS: Clause =
    Clause::must("glyph.holds", "", "What is shown stays until something else is sent.");
pub const POINTS: Clause = Clause::must("decimal.points", "", "The points are set as told.");
pub const COLON: Clause = Clause::must("decimal.colon", "", "The colon is set as told.");
pub const APOSTROPHE: Clause = Clause::must("decimal.apostrophe", "", "The apostrophe is set as told.");
pub const DATA_BYTES: Clause =
    Clause::must("framing.data-bytes", "", "A data byte is data whatever its value, and never a command.");
pub const BRIGHTNESS_RANGE: Clause =
    Clause::must("brightness.range", "", "The brightest level is brighter than the dimmest.");
pub const BRIGHTNESS_ORDER: Clause =
    Clause::must("brightness.order", "", "A brighter level is never dimmer, on any bus.");
pub const BRIGHTNESS_DISTINCT: Clause =
    Clause::should("brightness.distinct", "", "Levels a quarter of the range apart differ visibly.");
pub const BAUD_RATES: Clause = Clause::must(
    "baud.rates",
    "",
    "Each baud code selects its rate: a sender within 6% of it is understood.",
);
pub const BAUD_NOMINAL: Clause =
    Clause::must("baud.nominal", "", "Up to 57600, a sender at exactly the selected rate is understood.");
pub const BAUD_NOMINAL_HIGH: Clause = Clause::should(
    "baud.nominal-high",
    "",
    "Above 57600, a sender at exactly the selected rate is understood.",
);
pub const UART_WORKS: Clause =
    Clause::must("uart.works", "", "Characters and commands are obeyed on UART, at the default rate, 8N1.");
pub const SPI_WORKS: Clause =
    Clause::must("spi.works", "", "Characters and commands are obeyed on SPI, in mode 0 at 250 kHz.");
pub const I2C_WORKS: Clause = Clause::must(
    "i2c.works",
    "",
    "Characters and commands are obeyed on I2C, at the default address and 100 kHz.",
);
pub const UART_READY: Clause =
    Clause::must("uart.ready", OURS, "UART is obeyed within the deadline after power-up.");
pub const SPI_READY: Clause =
    Clause::must("spi.ready", OURS, "SPI is obeyed within the deadline after power-up.");
pub const I2C_READY: Clause =
    Clause::must("i2c.ready", OURS, "I2C is obeyed within the deadline after power-up.");
pub const SPI_FULL_SPEED: Clause =
    Clause::must("spi.full-speed-update", "", "One whole update at 250 kHz, with no gaps, is shown.");
pub const I2C_FAST_MODE: Clause =
    Clause::must("i2c.fast-mode", "", "Characters and commands are obeyed at 400 kHz.");
pub const I2C_OWN_ADDRESS: Clause =
    Clause::must("i2c.own-address-only", "", "No address but the display's own is acknowledged.");
pub const UNSPECIFIED_BYTES: Clause =
    Clause::info("framing.unspecified-bytes", "What bytes with no documented meaning do.");
pub const SPLIT_COMMAND: Clause = Clause::info(
    "framing.split-command",
    "Whether a command survives the end of a transfer, or a change of bus, before its data.",
);
pub const POWER_UP_DISPLAY: Clause = Clause::info("glyph.power-up", "What is shown after power-up.");
pub const REWRITE_FLICKER: Clause =
    Clause::info("clear.rewrite-flicker", "How much light a loop that clears and rewrites the digits loses.");
pub const BYTES_AFTER_BRIGHTNESS: Clause = Clause::info(
    "brightness.bytes-at-full-speed",
    "Whether bytes that follow a brightness command at once are kept.",
);
pub const POWER_LOST_STORING: Clause = Clause::info(
    "brightness.power-lost-while-storing",
    "What is left of the settings when power fails as one is stored.",
);
pub const UART_START_UP: Clause =
    Clause::info("uart.break-and-noise-at-start-up", "What a break or noise on RX during power-up does.");
pub const SPI_CUT_BYTE: Clause = Clause::info(
    "spi.deselect-in-mid-byte",
    "Whether the next transfer is understood after chip select rises in mid-byte.",
);
pub const I2C_NO_STOP: Clause =
    Clause::info("i2c.no-stop", "What becomes of a transfer that ends without a stop.");

/// A model blames the command for the marks on the first of these, and the suite tells them apart.
pub const MARKS: [Clause; 3] = [POINTS, COLON, APOSTROPHE];

/// Those of [`MARKS`] that are about any of `leds`.
pub fn clauses_of_marks(leds: Leds) -> impl Iterator<Item = Clause> {
    let has_digits = leds.iter().any(|led| matches!(led, Led::Digit(..)));
    let present = [has_digits, leds.contains(Led::Colon), leds.contains(Led::Apostrophe)];
    MARKS.into_iter().zip(present).filter_map(|(clause, is_present)| is_present.then_some(clause))
}

/// The clause that `bus` works at all.
pub const fn works(bus: Bus) -> Clause {
    match bus {
        Bus::Uart => UART_WORKS,
        Bus::Spi => SPI_WORKS,
        Bus::I2c => I2C_WORKS,
    }
}

/// The clause that `bus` is ready in time.
pub const fn ready(bus: Bus) -> Clause {
    match bus {
        Bus::Uart => UART_READY,
        Bus::Spi => SPI_READY,
        Bus::I2c => I2C_READY,
    }
}
