//! Each limit that a run reports, held to the datasheet and to traffic that its sweep did not choose.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use serde_json::{Value, json};

use crate::run::report_of;
use crate::support::Folder;

const CLOCK_HZ: f64 = 8e6;
const BAUDS: [u32; 12] =
    [2400, 4800, 9600, 14400, 19200, 38400, 57600, 76800, 115_200, 250_000, 500_000, 1_000_000];
/// The bytes of the characters 0 to 9 are their values, and these are their segments.
const GLYPHS: [u8; 10] = [0x3f, 0x06, 0x5b, 0x4f, 0x66, 0x6d, 0x7d, 0x07, 0x7f, 0x6f];

/// Bytes, and the digits that they leave on a blank display.
type Update = (Vec<u8>, [u8; 4]);

struct Firmware {
    folder: Folder,
    flags: &'static str,
}

impl Firmware {
    fn reference() -> Self {
        Self { folder: Folder::new(), flags: "--readback pins" }
    }

    fn variant(name: &str) -> Self {
        let folder = Folder::new();
        folder.variant("a.hex", name);
        Self { folder, flags: "--readback pins --firmware a.hex" }
    }

    fn limits(&self, bus: &str) -> Value {
        report_of(&self.folder, &format!("{} --only {bus}", self.flags), 0)["limits"].take()
    }

    /// At how many of `moments` an update sent with the steps `link` is shown wrong. Each has a look of its own.
    /// `setting` is sent first, over SPI, which also clears the display.
    fn failures(
        &self,
        setting: &str,
        link: &str,
        moments: usize,
        update: impl Fn(&mut Pcg64) -> Update,
    ) -> usize {
        let mut random = Pcg64::seed_from_u64(link.bytes().map(u64::from).sum());
        let (mut steps, mut expected) = (format!("spi {setting} wait=50"), Vec::new());
        for _ in 0..moments {
            let ((bytes, digits), moment_ns) = (update(&mut random), random.random_range(0..10_000_000));
            let bytes: Vec<_> = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
            // A character finishes any command that a failure has left half sent.
            steps +=
                &format!(" spi=250000 gap=1000 02 76 wait-ns={moment_ns} {link} {} look", bytes.join(" "));
            expected.push(json!({"digits": digits, "colon": false, "apostrophe": false}));
        }
        let looks = self.folder.run(&format!("send --json {} {steps}", self.flags)).json_lines();
        assert_eq!(looks.len(), moments);
        looks.iter().zip(&expected).filter(|(seen, expected)| seen != expected).count()
    }

    fn uart_failures(&self, window: &Value, percent: f64, update: impl Fn(&mut Pcg64) -> Update) -> usize {
        let code = BAUDS.iter().position(|&baud| window["baud"] == baud).unwrap();
        let baud = (f64::from(BAUDS[code]) * (1.0 + percent / 100.0)).round();
        self.failures(&format!("7f {code:02x}"), &format!("uart={baud} gap={}", window["gap_us"]), 60, update)
    }

    /// Every window holds at its edges and inside, and is what the receiver's sampling gives.
    fn check_windows(&self, divisor: impl Fn(u32) -> f64, last_bit_needed: f64) -> Value {
        let mut limits = self.limits("uart");
        assert_eq!(limits["uart"].as_array().unwrap().len(), BAUDS.len());
        for (window, baud) in limits["uart"].as_array().unwrap().iter().zip(BAUDS) {
            let [min, max] = ["min_percent", "max_percent"].map(|edge| window[edge].as_f64().unwrap());
            let own_rate = CLOCK_HZ / 8.0 / (divisor(baud) + 1.0);
            let [slowest, fastest] = datasheet_shares(last_bit_needed)
                .map(|share| (share * own_rate / f64::from(baud) - 1.0) * 100.0);
            for inwards in [min - slowest, fastest - max] {
                assert!((-0.005..0.105).contains(&inwards), "{slowest} to {fastest}: {window}");
            }
            let inside = if baud == 9600 {
                vec![min + 0.1, min + 0.7, 0.35, max - 0.4]
            } else {
                vec![min / 2.0 + max / 2.0]
            };
            for percent in [min, max].into_iter().chain(inside) {
                assert_eq!(self.uart_failures(window, percent, segments), 0, "at {percent}%: {window}");
            }
        }
        limits["uart"][2].take()
    }
}

/// The slowest and fastest sender that the ATmega's receiver always understands at double speed, as shares of its
/// own rate. It takes 8 samples a bit, of which the first is up to one sample after the start bit's edge, and the
/// majority of the 4th to 6th decides: so the 5th must fall in the right bit. The start bit is bit 0.
fn datasheet_shares(last_bit_needed: f64) -> [f64; 2] {
    let deciding_sample = |bit: f64| 8.0 * bit + 4.0;
    [8.0 * last_bit_needed / deciding_sample(last_bit_needed), 80.0 / (deciding_sample(9.0) + 1.0)]
}

fn nearest_divisor(baud: u32) -> f64 {
    (CLOCK_HZ / 8.0 / f64::from(baud)).round() - 1.0
}

/// Any segments on each digit.
fn segments(random: &mut Pcg64) -> Update {
    let digits = [(); 4].map(|()| random.random_range(0..0x76));
    ((0x7b..).zip(digits).flat_map(|(command, mask)| [command, mask]).collect(), digits)
}

/// `count` characters, of which no two neighbours are alike.
fn characters(count: u64) -> impl Fn(&mut Pcg64) -> Update {
    move |random| {
        let (mut value, mut update) = (0, (Vec::new(), [0; 4]));
        for position in 0..count as usize {
            value = (value + random.random_range(1..10)) % 10;
            update.0.push(value);
            update.1[position % 4] = GLYPHS[usize::from(value)];
        }
        update
    }
}

fn fixed_update(_: &mut Pcg64) -> Update {
    (vec![0x7b, 0x49, 0x7c, 0x36, 0x7d, 0x5a, 0x7e, 0x25], [0x49, 0x36, 0x5a, 0x25])
}

fn number(value: &Value) -> u64 {
    value.as_u64().unwrap()
}

#[test]
fn the_baud_windows_are_the_datasheets_and_hold_against_fresh_traffic() {
    let firmware = Firmware::reference();
    // It drops a byte whose stop bit reads low.
    let window = firmware.check_windows(nearest_divisor, 9.0);
    for percent in [-5.2, 4.2] {
        assert!((1..60).contains(&firmware.uart_failures(&window, percent, fixed_update)), "{percent}");
    }
    assert_eq!((&window["min_percent"], &window["max_percent"]), (&json!(-5.1), &json!(4.0)));
}

#[test]
#[ignore = "needs avr-gcc"]
fn a_slow_sender_that_keeps_step_with_the_samples_does_not_widen_the_window() {
    let firmware = Firmware::variant("divisor-101-ignores-framing-errors");
    let window = firmware.check_windows(|baud| if baud == 9600 { 101.0 } else { nearest_divisor(baud) }, 8.0);
    for percent in [-4.3, -4.8] {
        assert!(firmware.uart_failures(&window, percent, fixed_update) > 30, "{percent}");
    }
    assert_eq!(window["min_percent"], -3.8);
}

#[test]
fn the_spi_limits_hold_against_fresh_traffic() {
    let firmware = Firmware::reference();
    let limits = firmware.limits("spi");
    assert_eq!(limits["spi"].as_array().unwrap().len(), 12);
    for limit in limits["spi"].as_array().unwrap() {
        let (max_hz, burst) = (number(&limit["max_hz"]), number(&limit["burst"]));
        let failures = |percent: u64, moments| {
            let link = format!("spi={} gap={}", max_hz * percent / 100, limit["gap_us"]);
            firmware.failures("", &link, moments, characters(burst))
        };
        let moments = if burst == 4 { 1000 } else { 100 };
        assert_eq!([failures(100, moments), failures(93, 50), failures(55, 50)], [0; 3], "{limit}");
        assert!(failures(200, moments) > 0, "{limit} claims too little");
    }
    check_stream(&firmware, &limits["byte_rates"][0], "spi=250000");
}

#[test]
fn the_i2c_limits_hold_against_fresh_traffic() {
    let firmware = Firmware::reference();
    let limits = firmware.limits("i2c");
    for (index, stretching) in ["honoured", "mishandled"].into_iter().enumerate() {
        let (limit, max_hz) = (&limits["i2c"][index], number(&limits["i2c"][index]["max_hz"]));
        let failures = |hz: u64, moments| {
            let link = format!("i2c i2c-hz={hz} stretching={stretching} gap=0");
            firmware.failures("", &link, moments, characters(16))
        };
        assert_eq!(
            [failures(max_hz, 500), failures(max_hz * 93 / 100, 100), failures(max_hz / 2, 100)],
            [0; 3],
            "{limit}"
        );
        assert_eq!(failures(100_000, 1500) == 0, limit["works_at_100_khz"], "{limit}");
    }
}

/// Streams at the reported rate are shown right.
fn check_stream(firmware: &Firmware, rate: &Value, link: &str) {
    let byte_us = 8e6 / rate["rate_hz"].as_f64().unwrap();
    let gap_us = (1e6 / rate["bytes_per_second"].as_f64().unwrap() - byte_us).round();
    let stream = characters(number(&rate["stream_bytes"]));
    assert_eq!(firmware.failures("", &format!("{link} gap={gap_us}"), 20, stream), 0, "{rate}");
}
