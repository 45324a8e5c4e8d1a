use super::script::Script;

const PINB: u16 = 0x23;
const DDRB: u16 = 0x24;
const PORTB: u16 = 0x25;
const MCUCR: u16 = 0x55;

#[test]
fn an_open_input_reads_high_through_its_pull_up_unless_pud_is_set() {
    let script = Script::mega().set(PORTB, 0xc0).get(PINB).set(MCUCR, 0x10).get(PINB);
    let slave_select = 0x04;
    assert_eq!(
        script.start().levels("PB7", &[(0, false)]).readings(100),
        [0x40 | slave_select, slave_select]
    );
}

#[test]
fn a_pull_up_is_no_output() {
    let script = Script::mega().set(PORTB, 1).at(100).set(DDRB, 1).at(200).set(DDRB, 0);
    assert_eq!(script.start().toggles("PB0", 300), [100, 200]);
}

#[test]
fn writing_a_one_to_pin_toggles_that_bit_of_port_and_sbi_only_its_own() {
    const SBI_PINB_1: u16 = 0x9a19;
    let script = Script::mega().set(PORTB, 0x0c).set(PINB, 0x05).get(PORTB).op(SBI_PINB_1).get(PORTB);
    assert_eq!(script.readings(100), [0x09, 0x0b]);
}
