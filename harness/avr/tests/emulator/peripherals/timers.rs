use super::script::Script;
use crate::random_program::SEI;

const DDRB: u16 = 0x24;
const DDRD: u16 = 0x2a;
const TIFR0: u16 = 0x35;
const TIFR1: u16 = 0x36;
const GTCCR: u16 = 0x43;
const TCCR0A: u16 = 0x44;
const TCCR0B: u16 = 0x45;
const TCNT0: u16 = 0x46;
const OCR0A: u16 = 0x47;
const OCR0B: u16 = 0x48;
const TIMSK2: u16 = 0x70;
const TCCR1A: u16 = 0x80;
const TCCR1B: u16 = 0x81;
const TCNT1: u16 = 0x84;
const ICR1: u16 = 0x86;
const OCR1A: u16 = 0x88;
const OCR1B: u16 = 0x8a;
const TCCR2A: u16 = 0xb0;
const TCCR2B: u16 = 0xb1;
const TCNT2: u16 = 0xb2;
const OCR2A: u16 = 0xb3;
const TOV: u8 = 0x01;
const OCFA: u8 = 0x02;
const OCFB: u8 = 0x04;
const ICF: u8 = 0x20;

/// The cycles for which a pin is high and then low, once it has settled.
fn pulse(script: Script, pin: &str) -> [u64; 2] {
    let toggles = script.set(DDRB, 0xff).set(DDRD, 0xff).start().toggles(pin, 20_000);
    [toggles[5] - toggles[4], toggles[6] - toggles[5]]
}

#[test]
fn the_prescalers_divide_as_their_tables_say() {
    let cycles_per_count = |control, count, select| {
        let script = Script::mega().set(control, select).at(100).set(count, 0);
        let elapsed = if select == 1 { 128 } else { 1024 };
        elapsed / u64::from(script.at(100 + elapsed).get(count).readings(2_000)[0])
    };
    assert_eq!([1, 2, 3, 4, 5].map(|select| cycles_per_count(TCCR0B, TCNT0, select)), [1, 8, 64, 256, 1024]);
    let timer_2 = [1, 2, 3, 4, 5, 6, 7].map(|select| cycles_per_count(TCCR2B, TCNT2, select));
    assert_eq!(timer_2, [1, 8, 32, 64, 128, 256, 1024]);
}

#[test]
fn the_prescaler_runs_freely_unless_gtccr_resets_it() {
    let count_after = |gtccr| {
        Script::mega().at(1_000).set(GTCCR, gtccr).set(TCCR0B, 5).at(1_030).get(TCNT0).readings(1_100)
    };
    assert_eq!((count_after(0), count_after(1)), (vec![1], vec![0]));
}

#[test]
fn in_normal_mode_tov_is_set_as_the_count_becomes_zero_and_cleared_by_writing_a_one() {
    let started = || Script::mega().set(OCR0A, 9).set(OCR0B, 9).at(100).set(TCCR0B, 1);
    assert_eq!(started().at(355).get(TIFR0).readings(400), [OCFA | OCFB]);
    let cleared = started().at(356).get(TIFR0).set(TIFR0, TOV | OCFB).get(TIFR0);
    assert_eq!(cleared.readings(400), [TOV | OCFA | OCFB, OCFA]);
}

#[test]
fn in_ctc_mode_a_period_is_one_more_than_the_compare_value() {
    let script = Script::mega().set(OCR0A, 99).set(TCCR0A, 0x42).set(TCCR0B, 2);
    assert_eq!(pulse(script, "PD6"), [800, 800]);
    let script = Script::mega().set(OCR2A, 49).set(TCCR2A, 0x02).set(TCCR2B, 2).set(TIMSK2, OCFA).op(SEI);
    assert_eq!(script.handler(7, |script| script.note(1)).readings(4_100).len(), 10);
}

#[test]
fn in_ctc_mode_a_top_below_the_count_is_missed_until_the_count_wraps() {
    let script =
        Script::mega().set(OCR0A, 200).set(TCCR0A, 0x02).at(100).set(TCCR0B, 1).at(200).set(OCR0A, 50);
    assert_eq!(script.at(350).get(TCNT0).at(356 + 51 + 7).get(TCNT0).readings(500), [250, 7]);
}

#[test]
fn fast_pwm_is_high_for_one_more_than_the_compare_value() {
    let timer = |control, compare| Script::mega().set(OCR0B, compare).set(TCCR0A, control).set(TCCR0B, 1);
    assert_eq!(pulse(timer(0x23, 63), "PD5"), [64, 192]);
    assert_eq!(pulse(timer(0x23, 0), "PD5"), [1, 255]);
    assert_eq!(pulse(timer(0x33, 63), "PD5"), [192, 64]);
    assert_eq!(timer(0x23, 255).set(DDRD, 0xff).start().toggles("PD5", 5_000).len(), 1);
}

#[test]
fn phase_correct_pwm_has_a_period_of_510_and_is_steady_at_the_extremes() {
    let timer = |compare| Script::mega().set(OCR0A, compare).set(TCCR0A, 0x81).set(TCCR0B, 1);
    assert_eq!(pulse(timer(100), "PD6"), [200, 310]);
    let toggles = |compare| timer(compare).set(DDRD, 0xff).start().toggles("PD6", 5_000).len();
    assert_eq!([0, 255].map(toggles), [0, 1]);
}

#[test]
fn each_pwm_mode_of_timer_1_has_its_top_and_its_slopes() {
    let (single, dual) = (|top: u64| [101, top - 100], |top: u64| [200, 2 * top - 200]);
    for (mode, expected) in [
        (1, dual(0xff)),
        (2, dual(0x1ff)),
        (3, dual(0x3ff)),
        (5, single(0xff)),
        (6, single(0x1ff)),
        (7, single(0x3ff)),
        (8, dual(700)),
        (9, dual(900)),
        (10, dual(700)),
        (11, dual(900)),
        (14, single(700)),
        (15, single(900)),
    ] {
        let script = Script::mega().set_word(OCR1A, 900).set_word(OCR1B, 100).set(TCCR1A, 0x20 | mode & 3);
        let script = script.set(TCCR1B, mode >> 2 << 3).set_word(ICR1, 700).set(TCCR1B, mode >> 2 << 3 | 1);
        assert_eq!(pulse(script, "PB2"), expected, "mode {mode}");
    }
}

#[test]
fn in_pwm_a_new_compare_value_waits_for_the_next_period() {
    let script = Script::mega().set(DDRD, 0xff).set(OCR0A, 99).set(TCCR0A, 0x83).at(100).set(TCCR0B, 1);
    let toggles = script.at(370).set(OCR0A, 49).start().toggles("PD6", 700);
    assert_eq!(toggles, [356, 456, 612, 662]);
}

#[test]
fn writing_the_count_blocks_a_match_in_the_next_tick() {
    let flags_from = |count| {
        let script = Script::mega().set(OCR0A, 50).set(OCR0B, 200).set(TCNT0, count).set(TCCR0B, 1);
        script.get(TIFR0).readings(100)
    };
    assert_eq!((flags_from(49), flags_from(50)), (vec![OCFA], vec![0]));
}

#[test]
fn the_high_byte_of_timer_1_is_latched_by_reading_the_low_byte() {
    let script = Script::mega().at(100).set(TCCR1B, 1).at(100 + 0x1ff).get(TCNT1).at(2_000).get(TCNT1 + 1);
    assert_eq!(script.readings(2_100), [0xff, 0x01]);
}

#[test]
fn the_chosen_edge_of_icp1_captures_the_count() {
    let captured = |control| {
        let script = Script::mega().at(100).set(TCCR1B, control).at(300).get(ICR1).get(TIFR1);
        let readings = script.start().levels("PB0", &[(150, true), (170, false)]).readings(400);
        (readings[0], readings[1] & ICF)
    };
    assert_eq!([0x41, 0x01].map(captured), [(50, ICF), (70, ICF)]);
}

#[test]
fn timer_0_counts_the_edges_of_t0() {
    let edges = [(100, true), (110, false), (120, true)];
    let count = |select| {
        Script::mega().set(TCCR0B, select).at(200).get(TCNT0).start().levels("PD4", &edges).readings(300)
    };
    assert_eq!([6, 7].map(count), [[1], [2]]);
}

#[test]
fn the_attiny_keeps_both_timers_flags_in_one_register() {
    const TINY_TCCR1B: u16 = 0x4e;
    const TINY_TCCR0B: u16 = 0x53;
    const TINY_TIFR: u16 = 0x58;
    let script = Script::on("attiny2313").set(TINY_TCCR0B, 1).at(300).get(TINY_TIFR).set(TINY_TCCR1B, 1);
    assert_eq!(script.at(400).get(TINY_TIFR).at(66_000).get(TINY_TIFR).readings(67_000), [0x07, 0x67, 0xe7]);
}
