//! An s7s on whichever rig `SEGCHECK_RIG` names.

use std::io::Write;

use embedded_hal::delay::DelayNs;
use embedded_hal::i2c::{ErrorKind, I2c, NoAcknowledgeSource};
use embedded_hal::spi::{Operation, SpiDevice};
use rstest::{fixture, rstest};
use segcheck::{Bus, Display, Setup, assert_limits_snapshot};

use crate::failure_of;

#[fixture]
fn display() -> Display {
    Display::new("s7s")
}

#[rstest]
fn each_bus_shows_digits_and_marks(display: Display, #[values(Bus::Uart, Bus::Spi, Bus::I2c)] bus: Bus) {
    display.send(bus, b"123b\x77\x02");
    display.assert_shows("12.3b");
    display.send(bus, b"5\x77\x30");
    display.assert_obeys_spec();
    let reading = display.look();
    assert_eq!(reading, "52:3'b");
    assert_eq!(
        (reading.digits(), reading.colon(), reading.apostrophe()),
        (vec![0x6d, 0x5b, 0x4f, 0x7c], true, true)
    );
}

#[rstest]
fn a_reading_is_a_snapshot(display: Display) {
    display.send(Bus::Spi, b" 42\x7e\x49\x77\x04");
    insta::assert_snapshot!(display.look(), @r"
    _42.#
             _   _
        |_|  _|  _
          | |_ . _
    ");
}

#[rstest]
fn sending_follows_settings_through_a_power_cycle(display: Display) {
    display.send(Bus::Uart, [0x7f, 4, 0x80, 0x42, b'1']);
    display.send(Bus::I2c, "2");
    display.assert_shows("12__");
    display.power_cycle();
    display.uart(19_200).write_all(b"v3").unwrap();
    display.i2c().write(0x42, b"4").unwrap();
    display.assert_shows("34__");
}

#[rstest]
fn a_lower_brightness_gives_less_light(display: Display) {
    display.send(Bus::Spi, b"8888\x7a\xff");
    let bright = display.light();
    display.send(Bus::Spi, [0x7a, 0x40]);
    assert!((0.05..0.7).contains(&(display.light() / bright)));
}

#[rstest]
fn every_standard_trait_reaches_the_display(display: Display) {
    embedded_io::Write::write_all(&mut display.uart(9600), b"1").unwrap();
    display.delay().delay_ms(5);
    let mut spi = [
        Operation::Write(&[0x77]),
        Operation::Write(&[0x01]),
        Operation::DelayNs(1000),
        Operation::Write(b"2"),
    ];
    display.spi(250_000).transaction(&mut spi).unwrap();
    display.i2c().write(0x71, b"3").unwrap();
    embedded_io_06::Write::write_all(&mut display.uart(9600), b"4").unwrap();
    display.assert_shows("1.234");
    let refusal = ErrorKind::NoAcknowledge(NoAcknowledgeSource::Address);
    assert_eq!(display.i2c().write(0x70, b"v"), Err(refusal));
    display.assert_obeys_spec();
}

#[test]
fn a_test_starts_clean_after_one_that_panicked_in_mid_command() {
    let failure = failure_of(|| {
        let display = Display::new("s7s");
        display.send(Bus::Spi, b"8888\x77\x3f\x7f\x06\x80\x23\x7a");
        display.assert_shows("____");
    });
    assert!(failure.starts_with("the display shows \"8.8.:8.'8.\""), "{failure}");
    let display = Display::new("s7s");
    display.uart(9600).write_all(b"1").unwrap();
    display.i2c().write(0x71, b"2").unwrap();
    display.assert_shows("12__");
}

#[test]
fn uart_limits_are_values_and_a_snapshot() {
    let limits = Setup::new("s7s").limits(Bus::Uart);
    let window = limits.baud_window(9600).unwrap();
    assert!(window.contains(&9400) && window.contains(&9800) && !window.contains(&10_400), "{window:?}");
    assert_eq!((limits.baud_window(9601), limits.i2c_hz(), limits.spi_hz(4, 0)), (None, None, None));
    insta::with_settings!({snapshot_path => "../../../../snapshots", prepend_module_to_snapshot => false}, {
        assert_limits_snapshot!("s7s-uart-limits", limits, margin_percent = 1);
    });
}
