use super::i2c_master::Master;
use super::script::Script;
use crate::random_program::{SEI, SLEEP};
use crate::support::traffic;

const DDRB: u16 = 0x24;
const PORTB: u16 = 0x25;
const EIMSK: u16 = 0x3d;
const TCCR0B: u16 = 0x45;
const SMCR: u16 = 0x53;
const WDTCSR: u16 = 0x60;
const PCICR: u16 = 0x68;
const EICRA: u16 = 0x69;
const PCMSK2: u16 = 0x6d;
const TIMSK0: u16 = 0x6e;
const TIMSK2: u16 = 0x70;
const TCCR2B: u16 = 0xb1;
const IDLE: u8 = 0x01;
const POWER_DOWN: u8 = 0x05;
const POWER_SAVE: u8 = 0x07;

/// Notes 1 on waking. Interrupts stay off, so it needs no handler.
fn asleep(script: Script, mode: u8) -> Script {
    script.set(SMCR, mode).at(100).op(SLEEP).note(1)
}

fn wakes(script: &Script, mode: u8, int0_levels: &[(u64, bool)]) -> bool {
    asleep(script.clone(), mode).start().levels("PD2", int0_levels).readings(200_000) == [1]
}

#[test]
fn sleep_does_nothing_unless_it_is_enabled() {
    assert_eq!([0, IDLE].map(|mode| wakes(&Script::mega(), mode, &[])), [true, false]);
}

#[test]
fn waking_adds_four_cycles_to_the_response_to_an_interrupt() {
    let script = Script::mega().set(DDRB, 1).set(EICRA, 3).set(EIMSK, 1).op(SEI);
    let run = asleep(script.handler(1, |script| script.set(PORTB, 1)), IDLE).start();
    let (waking, response, rjmp, ldi) = (4, 4, 2, 1);
    assert_eq!(run.levels("PD2", &[(500, true)]).toggles("PB0", 600), [500 + waking + response + rjmp + ldi]);
}

#[test]
fn timer_0_wakes_only_from_idle_and_timer_2_from_power_save_too() {
    let modes = |script: Script| [IDLE, POWER_SAVE, POWER_DOWN].map(|mode| wakes(&script, mode, &[]));
    assert_eq!(modes(Script::mega().set(TCCR0B, 2).set(TIMSK0, 1)), [true, false, false]);
    assert_eq!(modes(Script::mega().set(TCCR2B, 2).set(TIMSK2, 1)), [true, true, false]);
}

#[test]
fn a_level_a_pin_change_or_the_watchdog_wakes_from_power_down_and_an_edge_does_not() {
    let wakes = |script: Script| wakes(&script, POWER_DOWN, &[(0, true), (500, false)]);
    assert!(wakes(Script::mega().set(EIMSK, 1)));
    assert!(wakes(Script::mega().set(PCMSK2, 4).set(PCICR, 4)));
    assert!(wakes(Script::mega().set(WDTCSR, 0x40)));
    assert!(!wakes(Script::mega().set(EICRA, 2).set(EIMSK, 1)));
}

#[test]
fn the_usart_is_deaf_in_power_down() {
    let woken_in = |mode| {
        let mut run = asleep(Script::mega().set(0xc4, 51).set(0xc1, 0x90), mode).start();
        traffic::uart_byte(&mut run.mcu, &run.chip.pins, 500, 0x55);
        run.readings(20_000).len()
    };
    assert_eq!([IDLE, POWER_DOWN].map(woken_in), [1, 0]);
}

#[test]
fn the_end_of_an_eeprom_write_wakes_from_idle_and_not_from_power_down() {
    const EECR: u16 = 0x3f;
    let writing = Script::mega().set(EECR, 0x04).set(EECR, 0x0a).code(&[], 2);
    assert_eq!([IDLE, POWER_DOWN].map(|mode| wakes(&writing, mode, &[])), [true, false]);
}

#[test]
fn a_twi_address_match_and_a_usi_start_wake_from_power_down() {
    let mut twi = Master::of(asleep(Script::mega().set(0xba, 0x42).set(0xbc, 0x45), POWER_DOWN));
    twi.start();
    assert!(twi.readings().is_empty());
    assert!(twi.write(0x42));
    assert_eq!(twi.readings(), [1]);

    let mut usi = Master::of(Script::on("attiny2313").set(0x2d, 0xa8).set(0x55, 0x30).op(SLEEP).note(1));
    assert!(usi.readings().is_empty());
    usi.start();
    assert_eq!(usi.readings(), [1]);
}
