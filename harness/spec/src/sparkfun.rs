//! What SparkFun's two protocols have in common.

use segcheck_face::{Led, Leds, MAX_DIGITS, Segment};

use crate::table::{Blame, Effect, Row};
use crate::{Aspect, Clause, Spec};

pub(crate) const DIGITS: u8 = 4;

pub(crate) const CLEAR: u8 = 0x76;
pub(crate) const DECIMAL: u8 = 0x77;
pub(crate) const BRIGHTNESS: u8 = 0x7a;
const FIRST_DIGIT: u8 = 0x7b;
pub(crate) const BAUD: u8 = 0x7f;

/// The rate of each baud code. The 2010 display has the first seven.
pub(crate) const BAUDS: [u32; 12] =
    [2400, 4800, 9600, 14400, 19200, 38400, 57600, 76800, 115_200, 250_000, 500_000, 1_000_000];
pub(crate) const DEFAULT_BAUD: u32 = 9600;

/// The decimal command. `code_edge` is the code of a command, to try as its data.
pub(crate) fn decimal(points: &'static Clause, alone: &'static Clause, code_edge: u8) -> Row {
    let leds = (0..DIGITS).map(|position| Led::Digit(position, Segment::Point));
    let effect = Effect::Marks(leds.chain([Led::Colon, Led::Apostrophe]).collect());
    Row::new("decimal", DECIMAL, effect, Blame::new(&[(Aspect::Marks, points)], alone))
        .with_data(0..=u8::MAX, &[0x33, 0x0c, 0, 0x3f, 0xc0, 0xff, code_edge])
}

/// The four segment commands. `code_edge` is the code of a command, to try as their data.
pub(crate) fn digits([set, top_bit, alone]: [&'static Clause; 3], code_edge: u8) -> Vec<Row> {
    let row = |(position, name)| {
        let blame = Blame::new(&[(Aspect::Digits, set), (Aspect::Marks, top_bit)], alone);
        Row::new(name, FIRST_DIGIT + position, Effect::Segments(position), blame)
            .with_data(0..=u8::MAX, &[0x55, 0x2a, 0, 0x80, 0xff, code_edge])
    };
    (0..).zip(["digit 1", "digit 2", "digit 3", "digit 4"]).map(row).collect()
}

/// `spec` with the three clauses of the decimal command.
pub(crate) fn with_marks(mut spec: Spec, [points, colon, apostrophe]: [&'static Clause; 3]) -> Spec {
    let digits = Leds::from_digits(&[0xff; MAX_DIGITS]);
    spec.clause_parts =
        vec![(points, digits), (colon, Led::Colon.into()), (apostrophe, Led::Apostrophe.into())];
    if spec.layout.colon_after.is_none() {
        spec.inapplicable.insert(colon.id, "the board has no colon");
    }
    if spec.layout.apostrophe_after.is_none() {
        spec.inapplicable.insert(apostrophe.id, "the board has no apostrophe");
    }
    spec
}
