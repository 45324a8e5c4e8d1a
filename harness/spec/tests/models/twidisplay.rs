use rstest::rstest;
use segcheck_face::Leds;
use segcheck_spec::Aspect;

use crate::support::{Display, usual};

fn after(hex: &str) -> Display {
    Display::blank(usual("twidisplay")).send(hex)
}

#[rstest]
#[case::rotating("61 62 63 64 65", [0x7b, 0x7c, 0x58, 0x5e])]
#[case::scrolling("83 01 61 62 63 64 65", [0x7c, 0x58, 0x5e, 0x7b])]
#[case::segment_a_is_bit_7_and_the_dot_bit_0("84 80 84 02 84 01", [0x01, 0x40, 0x80, 0])]
#[case::a_custom_character_overrides_its_dot("85 0f 84 80 31", [0x01, 0x86, 0x80, 0x80])]
#[case::a_custom_character_scrolls("83 01 84 80 31", [0, 0, 0x01, 0x06])]
#[case::even_seconds_light_the_middle_dot("85 0f 87 0c 22 02", [0x06, 0xdb, 0x4f, 0x66])]
#[case::time_ignores_the_mode("83 01 87 0c 22 03", [0x06, 0x5b, 0x4f, 0x66])]
#[case::the_low_byte_comes_first("88 d2 04", [0x06, 0x5b, 0x4f, 0x66])]
#[case::position_is_ignored_in_scroll_mode("83 01 82 89 03 83 00 31", [0x06, 0, 0, 0])]
#[case::unknown_commands_take_no_data("86 31 8c 31 ff 31", [0x06, 0x06, 0x06, 0])]
#[case::level_0_is_off("31 80 00", [0; 4])]
#[case::what_is_written_in_the_dark_is_kept("80 00 31 80 ff", [0x06, 0, 0, 0])]
fn it_lights(#[case] hex: &str, #[case] masks: [u8; 4]) {
    assert_eq!((after(hex).masks(), after(hex).unspecified()), (masks.into(), vec![0; 4]));
}

#[rstest]
#[case::whether_dots_scroll("85 04 83 01 31", [0x80, 0x80, 0, 0])]
#[case::whether_a_custom_dot_outlasts_its_character("84 01 89 01 31", [0x80, 0, 0, 0])]
#[case::whether_a_number_clears_the_dots("85 01 88 d2 04", [0, 0, 0, 0x80])]
#[case::the_cursor_after_a_number("88 d2 04 31", [0xff; 4])]
#[case::a_number_above_9999("88 10 27", [0xff; 4])]
#[case::whether_a_faint_level_shows("31 80 05", [0xff; 4])]
fn it_leaves_open(#[case] hex: &str, #[case] masks: [u8; 4]) {
    assert_eq!(after(hex).unspecified(), masks);
}

#[rstest]
#[case("88 2a 00", [0x3f, 0x3f, 0x66, 0x5b], "right")]
#[case("88 2a 00", [0, 0, 0x66, 0x5b], "right")]
#[case("31 88 2a 00", [0x06, 0, 0x66, 0x5b], "wrong")]
#[case("88 00 00", [0; 4], "wrong")]
#[case("4b", [0x75, 0, 0, 0], "right")]
#[case("4b", [0; 4], "glyph.every-letter")]
#[case("4d", [0; 4], "wrong")]
fn it_judges(#[case] hex: &str, #[case] seen: [u8; 4], #[case] verdict: &str) {
    assert_eq!(after(hex).verdict(&seen), verdict);
}

#[test]
fn a_new_address_is_certain_only_after_a_power_cycle() {
    let address = |display: Display| display.state.settings.address;
    assert_eq!(
        [after("81 00"), after("81 00").power(), after("81 80").power()].map(address),
        [None, Some(0), Some(0x12)]
    );
}

#[test]
fn the_brightness_may_or_may_not_be_stored() {
    assert_eq!(after("80 00").power().send("82 31").unspecified(), [0xff; 4]);
    assert_eq!(after("80 40").power().state.settings.brightness, None);
}

#[test]
fn the_queries_give_the_revision_and_the_digits() {
    assert_eq!([after("8a"), after("8b")].map(|display| display.last_response.reply), [[Some(1)], [Some(4)]]);
}

#[test]
fn a_character_in_scroll_mode_answers_to_that_mode() {
    assert_eq!(after("").blame("31", Aspect::Digits), "glyph.ascii");
    assert_eq!(after("83 01").blame("31", Aspect::Digits), "scroll.shifts");
}

#[rstest]
#[case([0, 1, 2], None, "_1__")]
#[case([1, 2, 3], Some("cursor.counts-from-one"), "__1_")]
#[case([0, 1, 1], Some("cursor.moves"), "____")]
fn the_base_is_learnt_in_spite_of_a_stuck_led(
    #[case] landed: [usize; 3],
    #[case] broken: Option<&str>,
    #[case] text: &str,
) {
    let stuck = Leds::NONE.with_digit(3, 0x01);
    let answers = landed.map(|position| stuck.with_digit(position, 0x7f));
    let interpretation = usual("twidisplay").model.interpret(&[&answers[..], &[stuck]].concat()).unwrap();
    assert_eq!(interpretation.broken.first().map(|wrong| wrong.clause.id), broken);
    assert_eq!(Display::blank(interpretation.protocol).send("89 02 31").text(), text);
}
