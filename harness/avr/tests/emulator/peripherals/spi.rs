use super::script::{Run, Script};
use crate::random_program::SEI;

const DDRB: u16 = 0x24;
const SPCR: u16 = 0x4c;
const SPSR: u16 = 0x4d;
const SPDR: u16 = 0x4e;
const SPIE: u8 = 0x80;
const SPE: u8 = 0x40;
const DORD: u8 = 0x20;
const MSTR: u8 = 0x10;
const CPHA: u8 = 0x04;
const SPIF: u8 = 0x80;
const WCOL: u8 = 0x40;

const START: u64 = 100;

/// Clocks the top `bits` of `word` in mode 0. MOSI changes just after the falling edge.
fn shift(mut run: Run, start: u64, phase_cycles: f64, word: u32, bits: u32) -> Run {
    let at = |phase: u32| start + (f64::from(phase) * phase_cycles) as u64;
    for bit in 0..bits {
        run = run.levels("PB3", &[(at(2 * bit), word << bit >> 31 != 0)]);
        run = run.levels("PB5", &[(at(2 * bit + 1), true), (at(2 * bit + 2), false)]);
    }
    run
}

fn selected(script: Script) -> Run {
    script.start().levels("PB2", &[(START / 2, false)])
}

fn slave() -> Script {
    Script::mega().set(SPCR, SPE)
}

#[test]
fn a_slave_needs_two_cycles_in_each_phase_of_the_clock() {
    let hears = |phase_cycles| {
        let run = selected(slave().at(500).get(SPSR).get(SPDR));
        shift(run, START, phase_cycles, 0xa6 << 24, 8).readings(600) == [SPIF, 0xa6]
    };
    assert_eq!([8.0, 2.1, 2.0, 1.8, 1.0, 0.5].map(hears), [true, true, true, false, false, false]);
}

#[test]
fn a_byte_that_is_not_read_before_the_next_is_complete_is_lost() {
    // The second byte's last bit is clocked at cycle 410.
    let read_at =
        |cycle| shift(selected(slave().at(cycle).get(SPDR)), START, 10.0, 0x1234 << 16, 16).readings(600);
    assert_eq!((read_at(409), read_at(412)), (vec![0x12], vec![0x34]));
}

#[test]
fn a_slow_handler_loses_bytes_that_a_quick_one_keeps() {
    let received = |handler_cycles| {
        let handler = |script: Script| script.repeat(handler_cycles, |script| script.op(0)).get(SPDR);
        let script = Script::mega().set(SPCR, SPE | SPIE).handler(17, handler).op(SEI);
        shift(selected(script), START, 4.0, 0x01020304, 32).readings(2_000)
    };
    assert_eq!(received(30), [1, 2, 3, 4]);
    assert_eq!(received(70)[0], 2);
}

#[test]
fn raising_slave_select_drops_a_partly_received_byte() {
    let run = shift(selected(slave().at(900).get(SPDR)), START, 10.0, u32::MAX, 3);
    let run = run.levels("PB2", &[(200, true), (250, false)]);
    assert_eq!(shift(run, 300, 10.0, 0x12 << 24, 8).readings(1_000), [0x12]);
}

#[test]
fn a_slave_that_is_not_selected_ignores_the_clock() {
    assert_eq!(shift(slave().at(500).get(SPSR).start(), START, 10.0, u32::MAX, 8).readings(600), [0]);
}

#[test]
fn spif_is_cleared_by_reading_spsr_and_then_spdr() {
    let script = slave().at(500).get(SPDR).get(SPSR).get(SPSR).get(SPDR).get(SPSR);
    assert_eq!(shift(selected(script), START, 10.0, 9 << 24, 8).readings(600), [9, SPIF, SPIF, 9, 0]);
}

#[test]
fn dord_reverses_the_bits_and_cpha_samples_on_the_trailing_edge() {
    let received = |control| {
        let script = Script::mega().set(SPCR, SPE | control).at(500).get(SPDR);
        shift(selected(script), START, 10.0, 0xc1 << 24, 8).readings(600)
    };
    assert_eq!((received(DORD), received(CPHA)), (vec![0x83], vec![0xc1]));
}

#[test]
fn writing_during_a_transfer_is_a_collision() {
    let script = slave().at(150).set(SPDR, 1).get(SPSR);
    assert_eq!(shift(selected(script), START, 10.0, 0, 8).readings(600), [WCOL]);
}

#[test]
fn a_master_clocks_eight_bits_at_a_quarter_of_the_cpu_clock() {
    let mut run = Script::mega().set(DDRB, 0x2c).set(SPCR, SPE | MSTR).at(START).set(SPDR, 0x80).start();
    assert_eq!(run.toggles("PB5", 200), (1..=16).map(|edge| START + 2 * edge).collect::<Vec<_>>());
}

#[test]
fn a_master_whose_slave_select_input_goes_low_becomes_a_slave() {
    let script = Script::mega().set(SPCR, SPE | MSTR).at(START).get(SPCR).get(SPSR);
    assert_eq!(selected(script).readings(200), [SPE, SPIF]);
}
