//! Every command of the TWIDisplay that has a specified outcome.

use super::meaning::{
    ADDRESS, BRIGHTNESS, CLEAR, CUSTOM, DIGIT_COUNT, DIGITS, DOTS, MODE, NUMBER, POSITION, RESERVED,
    REVISION, TIME,
};
use crate::Family;

/// `base` is the position of digit 1.
pub(super) fn all(base: u8) -> Vec<Family> {
    let alone = |byte| vec![byte];
    let unknown = [RESERVED].into_iter().chain(DIGIT_COUNT + 1..=u8::MAX);
    vec![
        Family::of("character", 0..0x80, [b'5', 0x00, 0x0f, 0x10, b'A', b'y', 0x7f, b' '], alone),
        Family::alone("clear", CLEAR),
        Family::of("mode", 0..2, [1, 0], |mode| vec![MODE, mode]),
        Family::with_any_data("custom character", CUSTOM, &[0xa6, 0x59, 0, 0x01, 0x80, 0xff, CLEAR]),
        Family::with_any_data("dots", DOTS, &[0x0c, 0x03, 0, 0x0f, 0xf0, CLEAR]),
        Family::of("position", 0..DIGITS, [2, 0, 3, 1], |digit| vec![POSITION, base + digit]),
        times(),
        numbers(),
        Family::with_any_data("brightness", BRIGHTNESS, &[0x60, 0, CLEAR, 0xff, 1]),
        // 0 is no edge, since a bench run sends the edges and other devices may take 0 as a general call.
        Family::with_any_data("address", ADDRESS, &[0x2b, 0x80, 1, 127, 0xff, CLEAR]),
        Family::of("query", [REVISION, DIGIT_COUNT], [REVISION, DIGIT_COUNT], alone),
        Family::of("unknown command", unknown, [0xa5, RESERVED, 0x8c, 0xff], alone),
    ]
}

/// Every hour, minute and second, each with even and odd values of the others.
fn times() -> Family {
    let edges = [[12, 34, 56], [23, 59, 59], [0, 0, 0], [9, 5, 1], [10, 10, 30]];
    let spread = (0..120u16)
        .map(|turn| [turn % 24, (turn * 7 + 1) % 60, (turn + turn / 60) % 60].map(|part| part as u8));
    Family::of("time", edges.into_iter().chain(spread), edges, |time| [&[TIME], &time[..]].concat())
}

/// Every low byte, every high byte, every figure on every digit, and both sides of each carry.
fn numbers() -> Family {
    let edges = [1234, 42, 0, 9999, 255, 256, 1000, 0x0100 | u16::from(CLEAR)];
    let every_byte = (0..256).map(|low| low % 39 * 256 + low);
    let powers = [1, 10, 100, 1000].into_iter().flat_map(|power| (1..10).map(move |figure| figure * power));
    let carries = powers.chain((0..14).map(|bit| 1 << bit)).flat_map(|value| [value - 1, value, value + 1]);
    let mut values: Vec<u16> = edges.into_iter().chain(every_byte).chain(carries).collect();
    values.sort_unstable();
    values.dedup();
    Family::of("number", values, edges, |value| [&[NUMBER], &value.to_le_bytes()[..]].concat())
}
