//! Crashes, features that are not emulated, and what ends a halt.

use segcheck_avr::{Crash, Drive, Halt, Mcu};

use crate::random_program::*;
use crate::support::{CLOCK_HZ, build};

fn mcu_running(chip: &str, words: &[u16]) -> Mcu {
    Mcu::new(&build::firmware_of(words, build::chip(chip)), CLOCK_HZ)
}

fn halt_of(chip: &str, words: &[u16]) -> Halt {
    mcu_running(chip, words).run_until(100_000).unwrap_err()
}

#[test]
fn an_illegal_opcode_is_a_crash_with_its_address() {
    assert_eq!(
        halt_of("atmega328p", &[NOP, 0x0001]).to_string(),
        "the firmware crashed at address 0x0002: 0x0001 is not an instruction of this chip"
    );
}

#[test]
fn an_attiny_cannot_multiply() {
    assert_eq!(
        halt_of("attiny4313", &[0x9c00]),
        Halt::Crashed { cause: Crash::IllegalOpcode(0x9c00), address: 0 }
    );
}

#[test]
fn running_into_erased_flash_or_past_its_end_is_a_crash() {
    let at = |address| Halt::Crashed { cause: Crash::OutsideProgram, address };
    assert_eq!(halt_of("atmega328p", &[NOP, 0xffff, NOP]), at(2));
    assert_eq!(halt_of("atmega168", &[0x940c, 0x2000]), at(0x4000));
}

#[test]
fn a_stack_that_leaves_ram_at_either_end_is_a_crash() {
    let crash = |sp, address| Halt::Crashed { cause: Crash::StackOutsideRam(sp), address };
    assert_eq!(halt_of("atmega328p", &[PUSH, PUSH, PUSH, rjmp(-4)]), crash(0xff, 4));
    assert_eq!(halt_of("atmega328p", &[RET]), crash(0x8ff, 0));
}

#[test]
fn a_feature_that_is_not_emulated_is_named_and_is_no_crash() {
    for (address, value, name) in [
        (0xbc, 0xa4, "TWI as a master"),
        (0x50, 0x08, "analog comparator"),
        (0xb6, 0x20, "watch crystal"),
        (0x57, 0x21, "SPM"),
        (0x66, 0x01, "OSCCAL"),
        (0x55, 0x02, "boot section"),
    ] {
        let halt = halt_of("atmega328p", &[ldi(16, value), 0x9300, address, rjmp(-1)]);
        assert!(matches!(halt, Halt::NotEmulated { feature, .. } if feature.contains(name)), "{halt}");
    }
}

#[test]
fn a_halt_keeps_the_pins_and_lets_time_pass_until_a_power_cycle() {
    // sbi DDRB, 0, then a crash
    let mut mcu = mcu_running("atmega328p", &[0x9a20, 0x0001]);
    assert!(mcu.run_until(100).is_err() && mcu.run_until(200).is_err());
    assert_eq!((mcu.cycle(), mcu.outputs().low), (200, 1 << 8));
    mcu.power_off();
    assert_eq!((mcu.run_until(300), mcu.outputs().low), (Ok(()), 0));
    mcu.power_on();
    assert_eq!((mcu.run_until(302), mcu.outputs().low), (Ok(()), 1 << 8));
}

#[test]
fn the_reset_pin_holds_the_chip_and_restarts_it_with_its_memory() {
    // inc r20; in r21, MCUSR
    let mut mcu = mcu_running("atmega328p", &[0x9543, input(21, 0x34), rjmp(-1)]);
    let reset = build::chip("atmega328p").pins.reset;
    mcu.drive(100, reset, Drive::Low);
    mcu.drive(200, reset, Drive::Released);
    mcu.run_until(199).unwrap();
    assert_eq!(mcu.cpu_state().registers[20..22], [1, 0x01]);
    mcu.run_until(300).unwrap();
    assert_eq!(mcu.cpu_state().registers[20..22], [2, 0x03]);
}
