use rstest::rstest;
use segcheck_face::Leds;
use segcheck_spec::{Aspect, Command, Interpretation, Protocol};

use crate::support::{Display, blank_state, i2c_7seg};

fn after(hex: &str) -> Display {
    Display::blank(i2c_7seg(4, true)).send(hex)
}

#[rstest]
#[case::the_position_advances_and_wraps("00 01 22 03 04", [5, 2, 0x83, 4])]
#[case::a_write_from_home_goes_on_from_there("93 60 01", [0x81, 2, 0, 0])]
#[case::a_raw_byte_is_data_and_leaves_the_position("82 91 00", [1, 0, 0x91, 0])]
#[case::the_position_wraps_at_the_limit("b2 00 01 02", [3, 2, 0, 0])]
fn it_lights(#[case] hex: &str, #[case] masks: [u8; 4]) {
    assert_eq!((after(hex).masks(), after(hex).unspecified()), (masks.into(), vec![0; 4]));
}

#[rstest]
#[case("92 cf", Some(2))]
#[case("92 82 a5 d0", Some(0xa5))]
#[case("00 25 e1", Some(0x86))]
#[case("b3 f7", Some(3))]
#[case("93 b2 c0", None)]
#[case("b5 f0", None)]
fn it_replies(#[case] hex: &str, #[case] reply: Option<u8>) {
    assert_eq!(after(hex).last_response.reply, [reply]);
}

#[test]
fn the_limit_at_power_up_is_the_digit_count() {
    let display = Display::blank(i2c_7seg(9, true)).send("b2").power();
    assert_eq!(display.blame("f0", Aspect::Reply), "query.digit-count");
    assert_eq!(display.send("f0").last_response.reply, [Some(9)]);
}

#[rstest]
fn what_the_chart_leaves_out_is_unspecified(#[values("a0", "94", "84 00", "b0", "e4")] hex: &str) {
    assert!(after(hex).last_response.misuse.is_some());
    assert_eq!(after(hex).unspecified(), [0xff; 4]);
}

#[rstest]
#[case("", "00", "cursor.advances")]
#[case("93", "00", "cursor.wraps")]
#[case("b2 91", "00", "cursor.wraps-at-limit")]
#[case("", "40", "cursor.home")]
fn our_assumptions_answer_for_themselves(#[case] before: &str, #[case] write: &str, #[case] clause: &str) {
    assert_eq!(after(before).blame(write, Aspect::Cursor), clause);
}

/// What `asker` learns of a device that has the table, and takes each command as `heard` turns it.
fn learn(asker: &Protocol, heard: impl Fn(&Command) -> Command, open: Leds) -> Interpretation {
    let device = i2c_7seg(4, true);
    let answer = |question: &Vec<Command>| {
        let commands: Vec<_> = question.iter().map(&heard).collect();
        device.after(blank_state(&device), &commands).face.lit() - open
    };
    asker.model.interpret(&asker.spec.questions.iter().map(answer).collect::<Vec<_>>()).unwrap()
}

#[test]
fn without_a_table_the_shapes_are_learnt_from_most_digits() {
    let interpretation = learn(&i2c_7seg(4, false), Command::clone, Leds::from_digits(&[0x01]));
    assert!(interpretation.broken.is_empty());
    assert_eq!(Display::blank(interpretation.protocol).send("00 1e").masks(), [1, 31, 0, 0]);
}

#[test]
fn a_device_that_ignores_the_limit_is_warned_once_and_then_left_free() {
    let ignores_limit =
        |command: &Command| if command[0] & 0xf0 == 0xb0 { vec![0xb4] } else { command.clone() };
    let interpretation = learn(&i2c_7seg(4, true), ignores_limit, Leds::NONE);
    assert_eq!(
        interpretation.broken.iter().map(|wrong| wrong.clause.id).collect::<Vec<_>>(),
        ["cursor.wraps-at-limit"]
    );
    assert_eq!(Display::blank(interpretation.protocol).send("b2 00 01 02").unspecified(), [0xff; 4]);
}

#[test]
fn a_device_whose_plain_writes_go_astray_is_held_to_no_assumption() {
    let ignores_position =
        |command: &Command| if command[0] & 0xf0 == 0x90 { vec![0xb4] } else { command.clone() };
    let interpretation = learn(&i2c_7seg(4, true), ignores_position, Leds::NONE);
    assert_eq!((interpretation.checked, interpretation.broken), (vec![], vec![]));
}

#[test]
fn states_differ_in_what_only_the_model_remembers() {
    assert_ne!(after("b2").state, after("b3").state);
    assert_eq!(after("b3 b2").state, after("b2").state);
    assert_eq!(after("b2").power().state, i2c_7seg(4, true).spec.factory_state());
}
