//! What SparkFun's two protocols have in common.

use segcheck_face::{Led, Leds, Segment};

use crate::{BaudRate, Command, Expectation, Mark};

pub(crate) const DIGITS: u8 = 4;

pub(crate) const CLEAR: u8 = 0x76;
pub(crate) const DECIMAL: u8 = 0x77;
pub(crate) const BRIGHTNESS: u8 = 0x7a;
pub(crate) const FIRST_DIGIT: u8 = 0x7b;
pub(crate) const LAST_DIGIT: u8 = 0x7e;
pub(crate) const BAUD: u8 = 0x7f;

/// The rate of each baud code. The 2010 display has the first seven.
pub(crate) const BAUDS: [u32; 12] =
    [2400, 4800, 9600, 14400, 19200, 38400, 57600, 76800, 115_200, 250_000, 500_000, 1_000_000];
pub(crate) const DEFAULT_BAUD: u32 = 9600;

/// The LED of each bit of the decimal command's data.
pub(crate) const MARKS: [Led; 6] = [
    Led::Digit(0, Segment::Point),
    Led::Digit(1, Segment::Point),
    Led::Digit(2, Segment::Point),
    Led::Digit(3, Segment::Point),
    Led::Colon,
    Led::Apostrophe,
];

pub(crate) fn set_marks(face: &mut Expectation, data: u8) {
    for (bit, led) in MARKS.into_iter().enumerate() {
        face.set_mark(led, Mark::Exact(data >> bit & 1 != 0));
    }
}

/// The segment and decimal commands that light `lit`, leaving out those that would light nothing.
pub(crate) fn draw(lit: Leds) -> Vec<Command> {
    let marks = (0..).zip(MARKS).map(|(bit, led)| u8::from(lit.contains(led)) << bit).sum();
    let digits = (0..DIGITS).map(|position| vec![FIRST_DIGIT + position, lit.digit(position.into()) & 0x7f]);
    digits.chain([vec![DECIMAL, marks]]).filter(|command| command[1] != 0).collect()
}

/// Each of `bauds`, which start at code 0, with its command.
pub(crate) fn baud_rates(bauds: &[u32]) -> Vec<BaudRate> {
    (0..).zip(bauds).map(|(code, &baud)| BaudRate { baud, command: vec![BAUD, code] }).collect()
}
