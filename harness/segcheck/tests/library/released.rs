//! A program written against 0.1.0, which uses every public item of that release. It must go on compiling and
//! passing as it is: add to it, and change nothing.

use std::convert::Infallible;
use std::fmt::{self, Debug};
use std::hash::Hash;
use std::ops::RangeInclusive;
use std::panic::{RefUnwindSafe, UnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::time::Duration;

use embedded_hal::delay::DelayNs;
use embedded_hal::i2c::{ErrorKind, I2c as _, NoAcknowledgeSource};
use embedded_hal::spi::SpiDevice;
use rstest::rstest;
use segcheck::{Bus, Delay, Display, I2c, Limits, Reading, RigFault, Setup, Spi, Uart};

/// What the compiler works out from a type's fields, and so what a change of private code can take away.
trait AutoTraits: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static {}
impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static> AutoTraits for T {}

/// Compiles only if each type has its traits.
macro_rules! implements {
    ($($type:ty: [$($bounds:tt)+])+) => {
        $(const _: fn() = || {
            fn check<T: AutoTraits + Debug + $($bounds)+>() {}
            check::<$type>();
        };)+
    };
}

implements! {
    Bus: [Copy + Ord + Hash + fmt::Display + serde::Serialize + serde::de::DeserializeOwned]
    Delay: [Clone + DelayNs]
    Display: [Sized]
    I2c: [Clone + embedded_hal::i2c::I2c<Error = ErrorKind>]
    Limits: [Clone + fmt::Display]
    Reading: [Clone + Eq + fmt::Display + PartialEq<str> + for<'a> PartialEq<&'a str> + PartialEq<String>]
    RigFault: [Clone + std::error::Error]
    Setup: [Clone]
    Spi: [Clone + SpiDevice<Error = Infallible>]
    Uart: [Clone + std::io::Write]
    Uart: [embedded_io::Write<Error = Infallible> + embedded_io_06::Write<Error = Infallible>]
}

/// Compiles only if each function has its signature.
macro_rules! signatures {
    ($($function:path => $type:ty;)+) => { $(const _: $type = $function;)+ };
}

signatures! {
    Bus::id => fn(Bus) -> &'static str;
    Display::new => fn(&str) -> Display;
    Display::buses => fn(&Display) -> Vec<Bus>;
    Display::send => fn(&Display, Bus, Vec<u8>);
    Display::look => fn(&Display) -> Reading;
    Display::assert_shows => fn(&Display, &str);
    Display::assert_obeys_spec => fn(&Display);
    Display::light => fn(&Display) -> f64;
    Display::wait => fn(&Display, Duration);
    Display::power_cycle => fn(&Display);
    Display::uart => fn(&Display, u32) -> Uart;
    Display::spi => fn(&Display, u32) -> Spi;
    Display::i2c => fn(&Display) -> I2c;
    Display::delay => fn(&Display) -> Delay;
    Display::take_violations => fn(&Display) -> Vec<String>;
    Limits::baud_window => fn(&Limits, u32) -> Option<RangeInclusive<u32>>;
    Limits::spi_hz => fn(&Limits, u32, u32) -> Option<u32>;
    Limits::i2c_hz => fn(&Limits) -> Option<u32>;
    Limits::bytes_per_second => fn(&Limits) -> Option<u32>;
    Limits::matches_snapshot => fn(&Limits, &str, f64) -> bool;
    Reading::text => fn(&Reading) -> String;
    Reading::digits => fn(&Reading) -> Vec<u8>;
    Reading::colon => fn(&Reading) -> bool;
    Reading::apostrophe => fn(&Reading) -> bool;
    Setup::new => fn(&str) -> Setup;
    Setup::firmware => fn(Setup, PathBuf) -> Setup;
    Setup::board => fn(Setup, String) -> Setup;
    Setup::rig => fn(Setup, &'static Path) -> Setup;
    Setup::fault => fn(Setup, &str) -> Setup;
    Setup::open => fn(&Setup) -> Display;
    Setup::limits => fn(&Setup, Bus) -> Limits;
}

/// Running it ends a process, so `tests/conformance.rs` does that.
#[cfg(feature = "conformance")]
mod conformance {
    use segcheck::Conformance;

    use super::*;

    implements! { Conformance: [Clone] }
    signatures! {
        Conformance::new => fn(Setup) -> Conformance;
        Conformance::waivers => fn(Conformance, &'static str) -> Conformance;
        Conformance::strict => fn(Conformance) -> Conformance;
        Conformance::run => fn(Conformance) -> std::process::ExitCode;
    }
}

fn s7s() -> Setup {
    Setup::new("s7s").rig("harness/segcheck/tests/library/pins.toml")
}

#[test]
fn the_buses_keep_their_names_and_their_order() {
    const ALL: [Bus; 3] = Bus::ALL;
    const IDS: [&str; 3] = [Bus::Uart.id(), Bus::Spi.id(), Bus::I2c.id()];
    assert_eq!((ALL, IDS), ([Bus::Uart, Bus::Spi, Bus::I2c], ["uart", "spi", "i2c"]));
    assert!(ALL.is_sorted());
    assert_eq!(ALL.map(|bus| bus as u8), [0, 1, 2]);
    assert_eq!(ALL.map(|bus| bus.to_string()), ["UART", "SPI", "I2C"]);
    assert_eq!(serde_json::to_value(ALL).unwrap(), serde_json::json!(IDS));
    assert_eq!(serde_json::from_value::<[Bus; 3]>(serde_json::json!(IDS)).unwrap(), ALL);
}

#[test]
fn a_display_is_sent_bytes_and_read() {
    let display = s7s().board("s7s").firmware("fixtures/firmware/images/s7s.hex").open();
    assert_eq!(display.buses(), Bus::ALL);
    display.send(Bus::Uart, "12");
    display.send(Bus::Spi, b"3b");
    display.send(Bus::I2c, [0x77, 0x31]);
    display.assert_shows("1.2:3'b");
    display.assert_obeys_spec();

    let reading = display.look();
    assert_eq!((reading.text(), reading.digits()), ("1.2:3'b".into(), vec![0x86, 0x5b, 0x4f, 0x7c]));
    assert!(reading.colon() && reading.apostrophe());
    assert!(reading == "1.2:3'b" && reading == reading.text() && reading == display.look());

    let bright = display.light();
    display.send(Bus::Uart, [0x7a, 0x20]);
    display.wait(Duration::from_millis(10));
    assert!(display.light() < bright / 2.0);
    display.power_cycle();
    display.assert_shows("____");
}

/// Users keep this text in snapshots.
#[test]
fn a_reading_prints_as_it_did() {
    let display = s7s().open();
    display.send(Bus::Uart, "42");
    assert_eq!(display.look().to_string(), "42__\n     _\n|_|  _|\n  | |_");
}

#[test]
fn drivers_write_through_the_standard_traits() {
    let display = s7s().open();
    let (mut uart, mut spi, mut i2c) = (display.uart(9600), display.spi(250_000), display.i2c());
    let mut delay = display.delay();
    std::io::Write::write_all(&mut uart, b"1").unwrap();
    embedded_io::Write::write_all(&mut uart, b"2").unwrap();
    embedded_io_06::Write::write_all(&mut uart, b"3").unwrap();
    delay.delay_ms(5);
    spi.write(b"4").unwrap();
    display.assert_shows("1234");
    assert_eq!(i2c.write(0x10, b"5"), Err(ErrorKind::NoAcknowledge(NoAcknowledgeSource::Address)));
    i2c.write(0x71, &[b'5', 0x79, 4]).unwrap();
    display.assert_shows("5234");
    assert_eq!(display.take_violations().len(), 1);
}

#[test]
fn a_failure_is_a_message_and_a_rig_fault_is_a_type() {
    let damaged = s7s().fault("open:1B").open();
    damaged.send(Bus::Uart, "1");
    assert!(catch_unwind(|| damaged.assert_shows("1___")).unwrap_err().is::<String>());

    let rig = tempfile::NamedTempFile::new().unwrap();
    let out_of_view = "placement = { right_strokes = 0, down_strokes = 6, turn_degrees = 0 }";
    std::fs::write(&rig, format!("kind = 'emulator'\n[camera]\n{out_of_view}")).unwrap();
    let fault = catch_unwind(|| s7s().rig(rig.path()).open().look()).unwrap_err();
    assert!(fault.downcast::<RigFault>().unwrap().to_string().starts_with("RIG FAULT"));
}

/// A better sweep may correct a figure, so the stored lines get today's. All else in them must still be right.
#[rstest]
fn a_stored_snapshot_of_limits_has_the_lines_of_todays(#[values(Bus::Uart, Bus::Spi, Bus::I2c)] bus: Bus) {
    let limits = s7s().limits(bus);
    let measured =
        [limits.baud_window(9600).is_some(), limits.spi_hz(4, 0).is_some(), limits.i2c_hz().is_some()];
    assert_eq!(measured, Bus::ALL.map(|each| each == bus), "{limits}");
    assert!(limits.bytes_per_second() >= Some(1000), "{limits}");

    let stored = std::fs::read_to_string(format!("fixtures/released/0.1.0/limits-{}.txt", bus.id())).unwrap();
    let today = limits.to_string();
    let with_todays_figure = |line: &str| {
        let (name, value) = line.split_once(": ").unwrap();
        let now = today.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "));
        match (value.split_once(' '), now.and_then(|value| value.split_once(' '))) {
            (Some((_, unit)), Some((figure, _))) => format!("{name}: {figure} {unit}\n"),
            _ => format!("{line}\n"),
        }
    };
    let stored: String = stored.lines().map(with_todays_figure).collect();
    assert!(limits.matches_snapshot(&stored, 2.0), "stored:\n{stored}today:\n{today}");
}

#[expect(dead_code, reason = "it holds each form of the macro, and `any_rig` runs one")]
fn snapshots(limits: Limits) {
    segcheck::assert_limits_snapshot!(limits, margin_percent = 2.0);
    segcheck::assert_limits_snapshot!("name", &limits, margin_percent = 2,);
}
