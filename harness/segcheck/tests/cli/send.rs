use rstest::rstest;
use serde_json::json;

use crate::support::Folder;

#[rstest]
fn a_look_prints_the_segments_that_are_lit(#[values("uart", "spi", "i2c")] bus: &str) {
    let ran = Folder::new().run(&format!("send --json {bus} 76 01 32 0a 42 77 38 look")).exits(0);
    assert_eq!(ran.stdout, "{\"digits\":[6,91,119,252],\"colon\":true,\"apostrophe\":true}\n");
}

#[test]
fn steps_are_read_as_people_paste_them() {
    let ran = Folder::new().run("send --json 0x76, 0X31,7A FF LOOK").exits(0);
    assert_eq!(ran.json_lines()[0]["digits"], json!([6, 0, 0, 0]));
}

#[test]
fn a_refused_byte_is_said_and_the_rest_is_still_sent() {
    let ran = Folder::new().run("send --json i2c=0x42 31 uart 76 32 look").exits(1);
    assert!(ran.stderr.contains("0x42 was not acknowledged"), "{}", ran.stderr);
    assert_eq!(ran.json_lines()[0]["digits"], json!([0x5b, 0, 0, 0]));
}

#[test]
fn an_unknown_step_is_refused() {
    Folder::new().run("send 76 loook").refuses("loook");
}
