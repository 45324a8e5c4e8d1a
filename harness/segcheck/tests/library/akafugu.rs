//! The published driver `akafugu_twidisplay`, unmodified, on the emulated TWIDisplay.

use std::path::Path;

use akafugu_twidisplay::{DEFAULT_ADDRESS, Mode, TWIDisplay, TempUnits};
use rstest::{fixture, rstest};
use segcheck::{Display, I2c};

use crate::emulated;

#[fixture]
fn display() -> Display {
    emulated("twidisplay").open()
}

fn driver(display: &Display) -> TWIDisplay<I2c> {
    TWIDisplay::new(display.i2c(), DEFAULT_ADDRESS)
}

#[rstest]
fn it_writes_rotates_scrolls_and_clears(display: Display) {
    let mut driver = driver(&display);
    driver.send_text("HELP").unwrap();
    display.assert_shows("HELP");
    driver.send_digit(7).unwrap();
    display.assert_shows("7ELP");
    driver.set_mode(Mode::Scroll).unwrap();
    driver.send_text("-1").unwrap();
    display.assert_shows("LP-1");
    driver.clear_display().unwrap();
    display.assert_shows("____");
}

#[rstest]
fn it_dims_the_display_and_moves_its_address(display: Display) {
    driver(&display).send_text("8888").unwrap();
    let bright = display.light();
    driver(&display).set_brightness(60).unwrap();
    assert!(display.light() < bright * 0.7);
    driver(&display).set_address(0x20).unwrap();
    display.power_cycle();
    assert!(driver(&display).clear_display().is_err());
    TWIDisplay::new(display.i2c(), 0x20).send_text("0020").unwrap();
    display.assert_shows("0020");
}

#[rstest]
fn it_counts_positions_from_0_and_the_specification_from_1(display: Display) {
    driver(&display).display_number(1234).unwrap();
    display.assert_shows("234_");
    display.assert_obeys_spec();
    let violations = display.take_violations();
    assert!(matches!(&violations[..], [only] if only.starts_with("I2C 89 00")), "{violations:?}");
}

#[rstest]
#[case([true, false, false, false], "___._")]
#[case([false, true, false, false], "__.__")]
#[case([false, false, true, false], "_.___")]
#[case([false, false, false, true], "____")]
fn its_dots_run_the_other_way(display: Display, #[case] dots: [bool; 4], #[case] shown: &str) {
    driver(&display).display_dots(dots).unwrap();
    display.assert_shows(shown);
    display.assert_obeys_spec();
}

#[rstest]
fn its_command_to_show_the_address_is_not_in_the_specification(display: Display) {
    driver(&display).display_address().unwrap();
    display.assert_shows("____");
    let violations = display.take_violations();
    assert!(matches!(&violations[..], [only] if only.starts_with("I2C 90")), "{violations:?}");
}

#[test]
#[ignore = "needs the vendor's firmware"]
fn vendor_firmware_is_what_the_driver_follows() {
    let images = std::env::var_os("SEGCHECK_VENDOR_IMAGES").expect("SEGCHECK_VENDOR_IMAGES is not set");
    let display = emulated("twidisplay").firmware(Path::new(&images).join("twidisplay.elf")).open();
    driver(&display).display_temperature(-12, TempUnits::Celsius, None, None).unwrap();
    display.assert_shows("-12C");
    display.assert_obeys_spec();
    driver(&display).display_dots([true, false, false, true]).unwrap();
    display.assert_shows("-.12C.");
}
