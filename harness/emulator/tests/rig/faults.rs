use rstest::rstest;
use segcheck_emulator::{Fault, Readback};
use segcheck_face::{Led, Segment};
use segcheck_rig::{Delivery, Observation, Rig};

use crate::{Bench, board};

fn faulty(fault: &str, readback: Readback) -> Bench {
    Bench::with("s7s", |config, board| {
        config.faults = vec![Fault::parse(fault, board).unwrap()];
        config.settings.readback = readback;
    })
}

#[rstest]
#[case("open:2B", "76 08 08 08 08", "8688")]
#[case("open:1p", "76 77 03", "__.__")]
#[case("open:colon", "76 77 30", "___'_")]
#[case("stuck:3G", "76 00 00 00 00", "0080")]
#[case("stuck:3G", "76 00 00 00 00 7a 00", "0080")]
#[case("stuck:apostrophe", "76", "___'_")]
#[case("bridge:B:F", "76 05 06 03 00", "9890")]
#[case("bridge:1:2", "76 01 0e 03 04", "8834")]
#[case("no-uart", "spi 76 01 uart 02 i2c 03", "13__")]
#[case("no-spi", "76 01 spi 02 i2c 03", "13__")]
#[case("no-i2c", "76 01 i2c 02 spi 03", "13__")]
#[case("no-eeprom", "7f 04 wait=100 uart=19200 76 01", "1___")]
#[case("no-eeprom", "7f 04 wait=500 power 76 01", "1___")]
fn a_fault_shows_as_it_would_on_a_board(
    #[case] fault: &str,
    #[case] steps: &str,
    #[case] text: &str,
    #[values(Readback::Pins, Readback::Camera)] readback: Readback,
) {
    assert_eq!(faulty(fault, readback).text_after(steps), text);
}

#[test]
fn a_good_unit_keeps_its_settings() {
    assert_eq!(Bench::s7s().text_after("7f 04 wait=500 power uart=19200 76 01"), "1___");
}

#[test]
fn a_cut_i2c_bus_acknowledges_nothing() {
    let refused = Observation::Undelivered(Delivery::AddressRefused);
    assert_eq!(faulty("no-i2c", Readback::Pins).play("i2c 76"), refused);
}

#[rstest]
fn a_dim_led_gives_its_share(#[values(Readback::Pins, Readback::Camera)] readback: Readback) {
    let mut bench = faulty("dim:1A:40", readback);
    assert_eq!(bench.text_after("76 08 08 08 08"), "8888");
    let levels = bench.rig.measure().unwrap().levels;
    let [dim, good] = [0, 1].map(|position| levels[Led::Digit(position, Segment::A).index()]);
    assert!((dim / good - 0.4).abs() < 0.04, "{dim} against {good}");
}

#[rstest]
#[case("s7s", "open:5A", "has digits 1 to 4")]
#[case("s7s", "open:0A", "has digits 1 to 4")]
#[case("s7s", "stuck:2H", "an LED is a digit and a segment")]
#[case("s7s", "open:é", "an LED is a digit and a segment")]
#[case("s7s", "dim:1A:140", "from 0 to 100")]
#[case("s7s", "dim:1A:nan", "from 0 to 100")]
#[case("s7s", "bridge:B:B", "two different lines")]
#[case("s7s", "bridge:B:2", "two segments")]
#[case("s7s", "melted", "unknown fault")]
#[case("opensegment", "open:colon", "the board opensegment has no colon")]
#[case("twidisplay", "no-spi", "the board twidisplay has no SPI")]
fn a_fault_that_the_board_cannot_have_is_refused(#[case] id: &str, #[case] fault: &str, #[case] cause: &str) {
    let error = Fault::parse(fault, &board(id)).unwrap_err();
    assert!(error.contains(fault) && error.contains(cause), "{error}");
}
