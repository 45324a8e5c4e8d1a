use super::i2c_master::Master;
use super::script::Script;
use crate::random_program::SEI;

const TWSR: u16 = 0xb9;
const TWAR: u16 = 0xba;
const TWDR: u16 = 0xbb;
const TWCR: u16 = 0xbc;
const TWAMR: u16 = 0xbd;
const TWINT: u8 = 0x80;
const TWEA: u8 = 0x40;
const TWSTO: u8 = 0x10;
const TWEN: u8 = 0x04;
const TWIE: u8 = 0x01;

const WRITE: u8 = 0x71 << 1;
const READ: u8 = WRITE | 1;

fn slave() -> Script {
    Script::mega().set(TWAR, WRITE).set(TWCR, TWEN | TWEA)
}

/// Notes the next status, and answers it.
fn answer(script: Script, control: u8) -> Script {
    script.until(TWCR, TWINT).get(TWSR).set(TWCR, TWINT | TWEN | control)
}

/// Notes every status, and acknowledges everything.
fn attentive(script: Script) -> Script {
    let control = TWINT | TWEN | TWEA | TWIE;
    script.handler(24, |script| script.get(TWSR).set(TWCR, control)).set(TWCR, control).op(SEI)
}

fn acknowledges(script: Script, address: u8) -> bool {
    let mut master = Master::of(attentive(script));
    master.start();
    master.write(address)
}

#[test]
fn a_slave_receiver_reports_its_address_its_data_and_the_stop() {
    let script = answer(slave(), TWEA).until(TWCR, TWINT).get(TWDR).repeat(2, |script| answer(script, TWEA));
    let mut master = Master::of(script);
    master.start();
    assert!(master.write(WRITE) && master.write(0x5a));
    master.stop();
    assert_eq!(master.readings(), [0x60, 0x5a, 0x80, 0xa0]);
}

#[test]
fn it_acknowledges_its_address_under_twamr_and_the_general_call_under_twgce() {
    assert!(!acknowledges(slave(), WRITE ^ 2) && acknowledges(slave().set(TWAMR, 2), WRITE ^ 2));
    assert!(!acknowledges(slave(), 0) && acknowledges(slave().set(TWAR, WRITE | 1), 0));
}

#[test]
fn the_clock_is_held_low_for_as_long_as_twint_is_set() {
    let mut master = Master::of(slave().at(5_000).set(TWCR, TWINT | TWEN | TWEA));
    master.start();
    master.write(WRITE);
    assert!(master.stretches.iter().all(|&cycles| cycles == 0));
    master.bit(true);
    assert_eq!(master.run.mcu.cycle(), 5_000 + master.high_cycles + 1);
}

#[test]
fn with_twea_clear_a_byte_is_refused_and_so_is_the_address() {
    let mut master = Master::of(answer(answer(slave(), 0), 0));
    master.start();
    assert!(master.write(WRITE) && !master.write(1));
    master.start();
    assert!(!master.write(WRITE));
    assert_eq!(master.readings(), [0x60, 0x88]);
}

#[test]
fn a_slave_transmitter_sends_twdr_until_the_master_refuses() {
    let send = |script: Script, byte| answer(script.until(TWCR, TWINT).set(TWDR, byte), TWEA);
    let mut master = Master::of(answer(send(send(slave(), 0x35), 0xc8), TWEA));
    master.start();
    assert!(master.write(READ));
    assert_eq!([master.read(true), master.read(false)], [0x35, 0xc8]);
    master.stop();
    assert_eq!(master.readings(), [0xa8, 0xb8, 0xc0]);
}

#[test]
fn a_repeated_start_is_reported_like_a_stop_and_twsto_then_misses_the_address() {
    for (control, acknowledged) in [(TWEA, true), (TWEA | TWSTO, false)] {
        let mut master = Master::of(answer(answer(slave(), TWEA), control));
        master.start();
        master.write(WRITE);
        master.start();
        assert_eq!((master.write(WRITE), master.readings()), (acknowledged, vec![0x60, 0xa0]));
    }
}

#[test]
fn a_stop_inside_a_byte_is_a_bus_error() {
    let mut master = Master::of(attentive(slave()));
    master.start();
    master.write(WRITE);
    master.bit(true);
    master.stop();
    assert_eq!(master.readings(), [0x60, 0x00]);
}

#[test]
fn the_cpu_clock_must_be_16_times_scl_and_a_pulse_must_last_two_cycles() {
    let hears = |(low_cycles, high_cycles)| {
        let mut master = Master { low_cycles, high_cycles, ..Master::of(attentive(slave())) };
        master.start();
        master.write(WRITE)
    };
    assert_eq!([(8, 8), (8, 7), (40, 2), (40, 1)].map(hears), [true, false, true, false]);
}
