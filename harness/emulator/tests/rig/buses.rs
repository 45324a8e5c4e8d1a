use std::time::Duration;

use rstest::rstest;
use segcheck_rig::{Delivery, Link, Observation, Probe, Rig};

use crate::Bench;

#[rstest]
#[case("s7s", "uart 76 01 02 03 04 77 31", "1.2:3'4")]
#[case("s7s", "spi 76 01 02 03 04", "1234")]
#[case("s7s", "i2c 76 01 02 03 04", "1234")]
#[case("s7s", "i2c i2c-hz=400000 76 01 02 03 04", "1234")]
#[case("s7s-shield", "76 01 02 03 04 77 32", "12.34")]
#[case("opensegment", "76 01 02 03 04 77 38", "1234.")]
#[case("s7s-2010", "spi 76 01 02 03 04 77 30", "12:3'4")]
#[case("twidisplay", "82 01 02 03 04 85 04", "12.34")]
#[case("i2c-7seg", "41 22 03 04", "12.34")]
#[case("i2c-7seg-9", "41 02 03 04 05 06 07 08 29", "123456789.")]
fn each_board_shows_what_its_buses_carry(#[case] board: &str, #[case] steps: &str, #[case] text: &str) {
    assert_eq!(Bench::with(board, |_, _| {}).text_after(steps), text);
}

#[test]
fn an_i2c_read_gives_the_reply() {
    let mut bench = Bench::with("twidisplay", |_, _| {});
    assert_eq!(bench.play("8b read=1"), Observation::Read(vec![4]));
    assert_eq!(bench.play("no-stop 8a read=1"), Observation::Read(vec![1]));
}

#[test]
fn another_address_is_refused() {
    assert_eq!(Bench::s7s().play("i2c=0x42 76"), Observation::Undelivered(Delivery::AddressRefused));
}

#[test]
fn uart_bytes_take_ten_bits_and_their_gaps() {
    let mut rig = Bench::s7s().rig;
    let start = rig.elapsed();
    rig.write(Link::Uart { baud: 10_000 }, &[1; 5], Duration::from_millis(2)).unwrap();
    let at_most_a_bit_late = 13_000..=13_100;
    assert!(at_most_a_bit_late.contains(&(rig.elapsed() - start).as_micros()));
}

#[rstest]
#[case(0.0, 9600, true)]
#[case(0.0, 10_560, false)]
#[case(10.0, 10_560, true)]
#[case(10.0, 9600, false)]
fn a_clock_error_moves_the_rate_that_is_heard(#[case] percent: f64, #[case] baud: u32, #[case] heard: bool) {
    let mut bench = Bench::with("s7s", |config, _| config.settings.clock_error_percent = percent);
    assert_eq!(bench.text_after(&format!("uart={baud} gap=0 76 01 02 03 04")) == "1234", heard);
}

#[test]
fn an_spi_clock_near_the_chips_own_is_not_heard() {
    assert_ne!(Bench::s7s().text_after("spi=6000000 76 01 02 03 04"), "1234");
}

#[test]
fn a_master_that_mishandles_stretching_fails_where_one_that_honours_it_works() {
    let successes = |stretching: &str| {
        let mut bench = Bench::s7s();
        let steps = format!("power i2c i2c-hz=400000 stretching={stretching} gap=0 76 01 02 03 04");
        (0..20).filter(|_| bench.text_after(&steps) == "1234").count()
    };
    assert_eq!(successes("honoured"), 20);
    assert!(successes("mishandled") < 20);
}

#[test]
fn the_phase_of_transfers_varies_and_a_fork_repeats_it() {
    let durations = |rig: &mut dyn Rig| -> Vec<_> {
        let mut time_one = || {
            let start = rig.elapsed();
            rig.write(Link::Spi { hz: 250_000 }, &[1], Duration::ZERO).unwrap();
            rig.elapsed() - start
        };
        (0..4).map(|_| time_one()).collect()
    };
    let mut rig = Bench::s7s().rig;
    let of_fork = durations(&mut *rig.fork().unwrap());
    assert_eq!(durations(&mut rig), of_fork);
    assert!(of_fork.windows(2).all(|pair| pair[0] != pair[1]), "{of_fork:?}");
}

#[test]
fn a_fork_goes_its_own_way() {
    let mut bench = Bench::s7s();
    bench.play("76 01");
    assert_eq!(bench.clone().text_after("02"), "12__");
    assert_eq!(bench.text_after("03"), "13__");
}

#[test]
fn disturbances_reach_the_chip() {
    let as_segments =
        |steps| Bench::s7s().text_after(&format!("7f 00 wait=100 uart=2400 76 7b {steps} wait=5"));
    assert_eq!(as_segments("break=2"), as_segments("f0"), "2 ms are a start bit and four zeros");
    assert_ne!(as_segments("break=2"), "____");
    assert_ne!(Bench::s7s().text_after("76 01 02 03 04 noise=50"), "1234");
    assert_eq!(Bench::s7s().text_after("spi 76 01 cut=3 02"), "12__", "chip select drops a part of a byte");
}

#[rstest]
#[case("jams-i2c", "i2c 7d 01 wait=5 76")]
#[case("jams-i2c-clock", "i2c 79 03 wait=5 76")]
#[ignore = "needs avr-gcc"]
fn a_held_line_is_jammed_until_a_power_cycle(#[case] variant: &str, #[case] steps: &str) {
    let mut bench = Bench::variant(variant);
    assert_eq!(bench.play(steps), Observation::Undelivered(Delivery::Jammed));
    assert_eq!(bench.text_after("power 76 01"), "1___");
}

#[test]
#[ignore = "needs avr-gcc"]
fn a_crashed_firmware_stops_answering_and_is_no_rig_fault() {
    let mut bench = Bench::variant("crashes");
    assert_ne!(bench.text_after("79 80 76 01 02 03 04"), "1234");
    assert!(bench.rig.halt().is_some());
    assert_eq!(bench.text_after("power 76 01 02 03 04"), "1234");
    assert_eq!(bench.rig.halt(), None);
}

#[test]
fn what_is_not_emulated_is_a_rig_fault_that_names_it() {
    // ldi r16, 1; out SPMCSR, r16; spm; rjmp .
    const WRITES_FLASH: &str = ":0800000001E007BFE895FFCF06\n:00000001FF\n";
    let config = segcheck_emulator::Config::load(&crate::board("s7s"), "spm.hex", WRITES_FLASH.as_bytes());
    let fault = config.unwrap().open().unwrap().wait(Duration::from_millis(100)).unwrap_err();
    assert!(fault.to_string().contains("SPM"), "{fault}");
}
