use super::script::Script;
use crate::random_program::{NOP, SEI, WDR};

const DDRB: u16 = 0x24;
const PORTB: u16 = 0x25;
const MCUSR: u16 = 0x54;
const WDTCSR: u16 = 0x60;
const PORF: u8 = 0x01;
const WDRF: u8 = 0x08;
const WDIE: u8 = 0x40;
const WDCE: u8 = 0x10;
const WDE: u8 = 0x08;

/// 16 ms at 8 MHz.
const TIMEOUT: u64 = 128_000;

/// PB0 is high from cycle 8 until a reset. The watchdog starts at cycle 100.
fn watched(control: u8) -> Script {
    Script::mega().set(PORTB, 1).set(DDRB, 1).at(100).set(WDTCSR, WDCE | WDE).set(WDTCSR, control)
}

fn reset_cycle(script: Script) -> Option<u64> {
    script.start().toggles("PB0", 600 * TIMEOUT).get(1).copied()
}

#[test]
fn the_timeout_is_16_ms_doubled_by_each_step_of_the_prescaler() {
    for (prescaler, doublings) in [(0x00, 0), (0x01, 1), (0x07, 7), (0x20, 8), (0x21, 9)] {
        assert_eq!(reset_cycle(watched(WDE | prescaler)), Some(100 + (TIMEOUT << doublings)));
    }
}

#[test]
fn wdr_starts_the_timeout_afresh() {
    assert_eq!(reset_cycle(watched(WDE).at(100_001).op(WDR)), Some(100_000 + TIMEOUT));
}

#[test]
fn it_is_turned_off_only_within_four_cycles_of_setting_wdce() {
    let off_after = |spare_cycles| {
        let script = watched(WDE).set(WDTCSR, WDCE | WDE).repeat(spare_cycles, |script| script.op(NOP));
        reset_cycle(script.set(WDTCSR, 0)).is_none()
    };
    assert_eq!([1, 2].map(off_after), [true, false]);
}

#[test]
fn after_its_reset_wdrf_keeps_it_on() {
    let off = |script: Script| script.set(WDTCSR, WDCE | WDE).set(WDTCSR, 0).get(WDTCSR);
    let script = off(off(Script::mega().get(MCUSR)).set(MCUSR, 0)).set(WDTCSR, WDE);
    let mut run = script.start();
    assert_eq!(run.readings(1_000), [PORF, 0, 0]);
    assert_eq!(run.readings(1_000 + TIMEOUT), [WDRF, WDE, 0]);
}

#[test]
fn in_interrupt_mode_it_interrupts_at_every_timeout_and_never_resets() {
    let script = watched(WDIE).op(SEI).handler(6, |script| script.note(6));
    assert_eq!(script.readings(3 * TIMEOUT + 200), [6, 6, 6]);
}

#[test]
fn with_both_modes_the_first_timeout_interrupts_and_the_second_resets() {
    let script = watched(WDIE | WDE).op(SEI).handler(6, |script| script.get(WDTCSR));
    assert_eq!(script.clone().readings(TIMEOUT + 200), [WDE]);
    assert_eq!(reset_cycle(script), Some(100 + 2 * TIMEOUT));
}
