use super::script::{Run, Script};
use crate::random_program::SEI;

const UCSRA: u16 = 0xc0;
const UCSRB: u16 = 0xc1;
const UCSRC: u16 = 0xc2;
const UBRRL: u16 = 0xc4;
const UDR: u16 = 0xc6;
const RXC: u8 = 0x80;
const TXC: u8 = 0x40;
const UDRE: u8 = 0x20;
const FE: u8 = 0x10;
const DOR: u8 = 0x08;
const UPE: u8 = 0x04;
const U2X: u8 = 0x02;
const RXEN: u8 = 0x10;
const TXEN: u8 = 0x08;

/// With UBRR = 9 a sample takes 10 cycles, and a bit 160.
const BIT: u64 = 160;
const START: u64 = 1_000;

fn receiver() -> Script {
    Script::mega().set(UBRRL, 9).set(UCSRB, RXEN)
}

/// Sends bits, lowest first, and then leaves the line high.
fn send_bits(run: Run, start: u64, bit_cycles: f64, bits: impl IntoIterator<Item = bool>) -> Run {
    let cycles = (0..).map(|bit| start + (f64::from(bit) * bit_cycles) as u64);
    run.levels("PD0", &cycles.zip(bits.into_iter().chain([true])).collect::<Vec<_>>())
}

fn frame(data: u16, data_bits: u32) -> impl Iterator<Item = bool> {
    (0..data_bits + 2).map(move |bit| (data << 1 | 2 << data_bits) >> bit & 1 != 0)
}

fn send(script: Script, bytes: &[u8]) -> Run {
    send_bits(script.start(), START, BIT as f64, bytes.iter().flat_map(|&byte| frame(byte.into(), 8)))
}

/// Whether back-to-back bytes from a sender at this share of the rate arrive whole, at every phase.
fn hears(double_speed: bool, percent: f64) -> bool {
    const BYTES: [u8; 6] = [0x55, 0x00, 0xff, 0x7f, 0x80, 0x2a];
    let (status, samples) = if double_speed { (U2X, 8.0) } else { (0, 16.0) };
    let script = Script::mega().set(UBRRL, 99).set(UCSRA, status).set(UCSRB, RXEN);
    let script = script.repeat(BYTES.len(), |script| script.until(UCSRA, RXC).get(UCSRA).get(UDR));
    let expected: Vec<u8> = BYTES.iter().flat_map(|&byte| [RXC | UDRE | status, byte]).collect();
    (0..100).all(|phase| {
        let bits = BYTES.iter().flat_map(|&byte| frame(byte.into(), 8));
        send_bits(script.clone().start(), START + phase, samples * 1e4 / percent, bits).readings(120_000)
            == expected
    })
}

#[test]
fn the_receiver_hears_a_sender_from_95_36_to_104_58_percent_of_its_rate() {
    assert!(hears(false, 95.4) && hears(false, 104.55));
    assert!(!hears(false, 94.0) && !hears(false, 104.9));
}

#[test]
fn at_double_speed_it_hears_from_96_00_to_103_90_percent() {
    assert!(hears(true, 96.0) && hears(true, 103.85));
    assert!(!hears(true, 94.0) && !hears(true, 104.2));
}

#[test]
fn a_bit_is_the_majority_of_samples_8_9_and_10() {
    // The generator ticks at cycle 5 and every tenth after, so the start bit's sample 1 is at START + 5.
    let with_high_samples = |first: u64, last: u64| {
        let run = send(receiver().at(4_000).get(UDR), &[0]);
        let glitch = [(START + BIT + 10 * (first - 1), true), (START + BIT + 10 * last, false)];
        run.levels("PD0", &glitch).readings(5_000)
    };
    for (first, last, bit) in [(1, 8, 0), (9, 9, 0), (10, 15, 0), (8, 9, 1), (9, 10, 1)] {
        assert_eq!(with_high_samples(first, last), [bit], "samples {first} to {last}");
    }
}

#[test]
fn a_spike_shorter_than_half_a_bit_is_no_start_bit() {
    let after_spike = |cycles| {
        let run = receiver().at(4_000).get(UCSRA).start();
        run.levels("PD0", &[(START, false), (START + cycles, true)]).readings(5_000)
    };
    assert_eq!((after_spike(80), after_spike(90)), (vec![UDRE], vec![RXC | UDRE]));
}

#[test]
fn a_byte_is_received_in_the_middle_of_its_stop_bit() {
    let last_vote = START + 9 * BIT + 95;
    let status_at = |cycle| send(receiver().at(cycle).get(UCSRA), &[1]).readings(5_000);
    assert_eq!((status_at(last_vote - 1), status_at(last_vote)), (vec![UDRE], vec![RXC | UDRE]));
}

#[test]
fn two_bytes_wait_in_the_buffer_and_a_third_in_the_shift_register() {
    let script = receiver().at(9_000).repeat(3, |script| script.get(UCSRA).get(UDR)).get(UCSRA);
    let full = RXC | UDRE;
    assert_eq!(send(script, &[1, 2, 3]).readings(10_000), [full, 1, full, 2, full, 3, UDRE]);
}

#[test]
fn a_fourth_start_bit_overruns_the_third_byte() {
    let script = receiver().at(9_000).repeat(3, |script| script.get(UCSRA).get(UDR)).get(UCSRA);
    let full = RXC | UDRE;
    assert_eq!(send(script, &[1, 2, 3, 4]).readings(10_000), [full, 1, full, 2, full | DOR, 4, UDRE]);
}

#[test]
fn a_break_is_one_zero_with_a_framing_error() {
    let run = receiver().at(9_000).get(UCSRA).get(UDR).get(UCSRA).start();
    let readings = run.levels("PD0", &[(START, false), (8_000, true)]).readings(10_000);
    assert_eq!(readings, [RXC | UDRE | FE, 0, UDRE]);
}

#[test]
fn a_wrong_parity_bit_sets_upe() {
    let status_with = |even_parity_bit: u16| {
        let run = receiver().set(UCSRC, 0x26).at(4_000).get(UCSRA).start();
        send_bits(run, START, BIT as f64, frame(0x07 | even_parity_bit << 8, 9)).readings(5_000)
    };
    assert_eq!((status_with(1), status_with(0)), (vec![RXC | UDRE], vec![RXC | UDRE | UPE]));
}

#[test]
fn disabling_the_receiver_flushes_its_buffer() {
    let script = receiver().at(4_000).set(UCSRB, 0).set(UCSRB, RXEN).get(UCSRA);
    assert_eq!(send(script, &[1]).readings(5_000), [UDRE]);
}

#[test]
fn the_receive_interrupt_lasts_until_the_buffer_is_empty() {
    let script = receiver().set(UCSRB, RXEN | RXC).handler(18, |script| script.get(UDR)).at(6_000).op(SEI);
    assert_eq!(send(script, &[7, 8]).readings(7_000), [7, 8]);
}

#[test]
fn the_transmitter_sends_the_lowest_bit_first_and_sets_txc_after_the_stop_bit() {
    let script = Script::mega().set(UBRRL, 9).set(UCSRB, TXEN).at(100).set(UDR, 0x0f);
    let start = 5 + BIT;
    let mut run = script.get(UCSRA).at(start + 10 * BIT - 1).get(UCSRA).get(UCSRA).start();
    assert_eq!(run.toggles("PD1", 3_000), [8, start, start + BIT, start + 5 * BIT, start + 9 * BIT]);
    assert_eq!(run.readings(3_000), [UDRE, UDRE, UDRE | TXC]);
}
