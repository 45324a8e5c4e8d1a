use super::script::Script;
use crate::random_program::NOP;

const PINB: u16 = 0x23;
const DDRB: u16 = 0x24;
const TCCR0B: u16 = 0x45;
const TCNT0: u16 = 0x46;
const CLKPR: u16 = 0x61;
const PRR: u16 = 0x64;
const ADCL: u16 = 0x78;
const ADCH: u16 = 0x79;
const ADCSRA: u16 = 0x7a;
const ADMUX: u16 = 0x7c;
const CLKPCE: u8 = 0x80;

#[test]
fn clkpr_divides_the_clock_if_it_is_written_within_four_cycles_of_clkpce() {
    let pulse_cycles = |(spare_cycles, division)| {
        let script =
            Script::mega().set(DDRB, 1).set(CLKPR, CLKPCE).repeat(spare_cycles, |script| script.op(NOP));
        let toggles = script.set(CLKPR, division).set(PINB, 1).set(PINB, 1).start().toggles("PB0", 5_000);
        toggles[1] - toggles[0]
    };
    assert_eq!([(0, 0), (0, 3), (1, 8), (2, 3)].map(pulse_cycles), [3, 3 * 8, 3 * 256, 3]);
}

#[test]
fn the_eeprom_takes_as_long_with_a_divided_clock() {
    const EECR: u16 = 0x3f;
    let script = Script::mega().set(CLKPR, CLKPCE).set(CLKPR, 3).set(EECR, 4).set(EECR, 2);
    let control_at = |cpu_cycle| script.clone().at(cpu_cycle).get(EECR).readings(40_000)[0];
    assert_eq!([3_290, 3_330].map(control_at), [2, 0]);
}

#[test]
fn prr_freezes_a_timer_and_it_goes_on_where_it_stopped() {
    let script = Script::mega().at(100).set(TCCR0B, 1).at(130).set(PRR, 0x20).set(TCNT0, 99);
    assert_eq!(script.at(500).set(PRR, 0).at(510).get(TCNT0).readings(600), [40]);
}

#[test]
fn the_first_conversion_takes_25_adc_clocks_and_later_ones_13() {
    let (start, busy, done) = (0xc3, 0xc3, 0x93);
    let first = |cycles: u64| Script::mega().at(100).set(ADCSRA, start).at(100 + cycles).get(ADCSRA);
    let second = |cycles: u64| first(300).at(500).set(ADCSRA, start | 0x10).at(500 + cycles).get(ADCSRA);
    assert_eq!([first(25 * 8 - 1), first(25 * 8)].map(|script| script.readings(900)[0]), [busy, done]);
    assert_eq!([second(13 * 8 - 1), second(13 * 8)].map(|script| script.readings(900)[1]), [busy, done]);
}

#[test]
fn the_adc_reads_a_high_pin_as_full_scale_and_the_bandgap_as_1_1_volts_of_5() {
    let result = |channel: u8| {
        let script = Script::mega().set(ADMUX, 0x40 | channel).set(ADCSRA, 0xc3).at(500).get(ADCL).get(ADCH);
        let bytes = script.start().levels("PC1", &[(0, true)]).readings(600);
        u16::from_le_bytes([bytes[0], bytes[1]])
    };
    assert_eq!([0, 1, 14].map(result), [0, 1023, 225]);
}
