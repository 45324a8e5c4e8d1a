use rstest::rstest;

use crate::support::{Display, usual};

fn after(hex: &str) -> Display {
    Display::blank(usual("s7s-2010")).send(hex)
}

#[rstest]
#[case::a_reset_ends_a_packet("31 32 76 35 34 33 32", "5432")]
#[case::a_reset_is_never_data("31 32 33 34 7b 76", "____")]
#[case::a_packet_leaves_the_points("77 01 31 32 33 34", "1.234")]
#[case::there_is_no_cursor_command("79 01 02 03", "#123")]
#[case::a_reset_ends_what_was_unspecified("31 77 01 32 76 77 00 31 32 33 34", "1234")]
fn it_shows(#[case] hex: &str, #[case] text: &str) {
    assert_eq!((after(hex).text(), after(hex).unspecified()), (text.into(), vec![0; 4]));
}

#[test]
fn the_single_character_example_lights_b_e_and_g() {
    assert_eq!(after("7d 52").masks(), [0, 0, 0x52, 0]);
}

#[test]
fn points_that_outlast_a_reset_are_a_warning_and_new_ones_are_wrong() {
    assert_eq!(after("77 01 76").verdict(&[0x80]), "clear.points");
    assert_eq!(after("77 01 76").verdict(&[0, 0x80]), "wrong");
}

#[test]
fn level_0_is_the_brightest_and_255_is_unspecified() {
    let rank = |hex| after(hex).power().state.settings.brightness;
    assert_eq!(
        [rank("7a 00"), rank("7a fe"), rank("7a fe 7a 76"), rank("7a 00 7a ff")],
        [Some(253), Some(0), Some(0), None]
    );
}

#[test]
fn there_are_seven_baud_codes() {
    let baud = |hex| after(hex).power().state.settings.baud;
    assert_eq!([baud("7f 01"), baud("7f 06 7f 07")], [Some(4800), Some(57600)]);
}

#[test]
fn after_a_command_inside_a_packet_nothing_is_specified() {
    assert_eq!(after("31 77 01 32 31 32 33 34").unspecified(), [0xff; 4]);
}
