//! sigrok's decoders are an independent reading of the masters' edges.

use std::process::Command;

use rstest::rstest;
use segcheck_rig::{Probe, Rig};

use crate::Bench;

const I2C: &str = "i2c:scl=scl:sda=sda";
const I2C_EVENTS: &str =
    "i2c=start:repeat-start:stop:ack:nack:address-read:address-write:data-read:data-write";

fn vcd_of(board: &str, steps: &str) -> String {
    let mut bench = Bench::with(board, |_, _| {});
    bench.rig.record_wires();
    bench.play(steps);
    bench.rig.wires().unwrap()
}

#[rstest]
#[case(
    "s7s",
    "uart 76 01 ff 00 5a",
    "uart:rx=rx:baudrate=9600",
    "uart=rx-data:rx-warnings",
    "76, 01, FF, 00, 5A"
)]
#[case("s7s", "uart=115200 gap=0 76 a5", "uart:rx=rx:baudrate=115200", "uart=rx-data:rx-warnings", "76, A5")]
#[case("s7s", "spi 76 01 cut=3 ff 00", "spi:clk=sck:mosi=mosi:cs=cs", "spi=mosi-data", "76, 01, FF, 00")]
#[case(
    "s7s",
    "i2c 76 01 i2c=0x42 76",
    I2C,
    I2C_EVENTS,
    "Start, Write, Address write: 71, ACK, Data write: 76, ACK, Data write: 01, ACK, Stop, \
     Start, Write, Address write: 42, NACK, Stop"
)]
#[case(
    "twidisplay",
    "no-stop 8b read=1",
    I2C,
    I2C_EVENTS,
    "Start, Write, Address write: 12, ACK, Data write: 8B, ACK, \
     Start repeat, Read, Address read: 12, ACK, Data read: 04, NACK, Stop"
)]
#[ignore = "needs sigrok-cli"]
fn sigrok_decodes_what_was_sent(
    #[case] board: &str,
    #[case] steps: &str,
    #[case] decoder: &str,
    #[case] annotations: &str,
    #[case] expected: &str,
) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, vcd_of(board, steps)).unwrap();
    let arguments = ["-I", "vcd:downsample=50", "-P", decoder, "-A", annotations, "-i"];
    let output = Command::new("sigrok-cli").args(arguments).arg(file.path()).output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    let decoded: Vec<_> = text.lines().filter_map(|line| Some(line.split_once(": ")?.1)).collect();
    assert_eq!(decoded.join(", "), expected, "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn a_trace_has_the_wires_of_the_boards_buses_and_the_pins_of_its_leds() {
    let names = |board| {
        let vcd = vcd_of(board, "wait=1");
        let names =
            vcd.lines().filter(|line| line.starts_with("$var")).filter_map(|line| line.split(' ').nth(4));
        names.collect::<Vec<_>>().join(" ")
    };
    let leds = "PB0_segmentA PB1_apostrophe PB6_segmentPoint PB7_segmentE PC0_segmentB PC1_segmentD PC2_digit1 \
                PC3_digit2 PD2_colon PD3_digit3 PD4_digit4 PD5_segmentG PD6_segmentC PD7_segmentF";
    assert_eq!(names("s7s"), format!("rx cs sck mosi sda scl {leds}"));
    assert!(names("twidisplay").starts_with("sda scl P"));
}

#[test]
fn a_trace_ends_with_the_segments_that_were_driven_and_stays_small() {
    let vcd = vcd_of("s7s", "76 01 wait=20000");
    let lows = |name: &str| {
        let code = vcd.lines().find(|line| line.contains(name)).unwrap().split(' ').nth(3).unwrap();
        vcd.lines().filter(|line| line.strip_prefix('0') == Some(code)).count()
    };
    assert!(lows("segmentB") > 10 && lows("segmentA") == 0 && vcd.len() < 100_000);
}

#[test]
fn recording_the_wires_changes_nothing() {
    let mut plain = Bench::s7s();
    let mut traced = plain.clone();
    traced.rig.record_wires();
    let steps = "i2c gap=0 76 01 02 look 03 measure";
    assert_eq!(traced.play(steps), plain.play(steps));
    assert_eq!(traced.rig.elapsed(), plain.rig.elapsed());
}
