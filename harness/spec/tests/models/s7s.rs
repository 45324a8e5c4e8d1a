use rstest::rstest;
use segcheck_face::{Layout, Led, Leds};
use segcheck_spec::{Parameters, Settings, protocol};

use crate::support::{Display, usual};

fn after(hex: &str) -> Display {
    Display::blank(usual("s7s")).send(hex)
}

#[rstest]
#[case::the_cursor_wraps("31 32 33 34 35", "5234")]
#[case::a_position_above_3_is_ignored("31 79 04 32", "12__")]
#[case::a_blank_advances("31 32 79 00 10 33", "_3__")]
#[case::a_data_byte_is_never_a_clear("31 7a 76 32", "12__")]
#[case::a_clear_takes_the_points("31 77 3f 76 32", "2___")]
#[case::segments_leave_the_cursor_and_the_point("7c 86 32", "21__")]
fn it_shows(#[case] hex: &str, #[case] text: &str) {
    assert_eq!(after(hex).text(), text);
}

#[test]
fn the_segment_example_lights_the_documented_masks() {
    assert_eq!(after("7b 62 7c 1b 7d 2e 7e 53").masks(), [0x62, 0x1b, 0x2e, 0x53]);
}

#[test]
fn settings_outlive_power_and_values_out_of_range() {
    let display = after("7f 04 80 42 7a 10 7f 0c 80 00 80 7f").power();
    assert_eq!(
        display.state.settings,
        Settings { baud: Some(19200), address: Some(0x42), brightness: Some(0x10) }
    );
}

#[test]
fn a_factory_reset_restores_the_settings_and_may_touch_the_digits() {
    let display = after("31 7f 04 80 42 7a 10 81");
    assert_eq!(
        display.state.settings,
        Settings { baud: Some(9600), address: Some(0x71), brightness: Some(255) }
    );
    assert_eq!(display.unspecified(), [0xff; 4]);
}

#[rstest]
#[case("36", 0x7c, "glyph.usual-shape")]
#[case("36", 0x7f, "wrong")]
#[case("48", 0x74, "glyph.table")]
#[case("74", 0x31, "wrong")]
fn another_shape_is_wrong_or_a_warning(#[case] hex: &str, #[case] shape: u8, #[case] verdict: &str) {
    assert_eq!(after(hex).verdict(&[shape]), verdict);
}

#[rstest]
#[case("decimal.points", Leds::from(Led::Colon) | Led::Apostrophe.into(), "decimal.colon decimal.apostrophe")]
#[case("decimal.points", Leds::from_digits(&[0, 0x80]) | Led::Colon.into(), "decimal.points decimal.colon")]
#[case("decimal.points", Leds::NONE, "decimal.points")]
#[case("clear.points", Led::Colon.into(), "clear.points")]
fn each_mark_answers_to_its_own_clause(#[case] blamed: &str, #[case] wrong: Leds, #[case] answering: &str) {
    let spec = usual("s7s").spec;
    let blamed = spec.clauses.iter().find(|clause| clause.id == blamed).unwrap();
    let ids: Vec<_> = spec.parts_about(blamed, wrong).iter().map(|clause| clause.id).collect();
    assert_eq!(ids.join(" "), answering);
}

#[test]
fn marks_that_the_board_lacks_are_not_checked() {
    let plain = protocol("s7s", Layout::plain(4), &Parameters::default()).unwrap();
    assert!(plain.spec.inapplicable.into_keys().eq(["decimal.apostrophe", "decimal.colon"]));
    assert!(usual("s7s").spec.inapplicable.is_empty());
}
