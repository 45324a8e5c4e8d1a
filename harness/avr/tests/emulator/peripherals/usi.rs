use super::i2c_master::Master;
use super::script::Script;
use crate::random_program::SEI;

const USIBR: u16 = 0x20;
const USICR: u16 = 0x2d;
const USISR: u16 = 0x2e;
const USIDR: u16 = 0x2f;
const DDRB: u16 = 0x37;
const PORTB: u16 = 0x38;
const SDA: u8 = 0x20;
const SCL: u8 = 0x80;
const USISIF: u8 = 0x80;
const USIOIF: u8 = 0x40;
const USIPF: u8 = 0x20;
const USIDC: u8 = 0x10;
/// Two-wire mode, clocked by both edges of SCL.
const TWO_WIRE: u8 = 0x28;
const HOLD_ON_OVERFLOW: u8 = 0x10;

fn slave(control: u8) -> Script {
    Script::on("attiny2313").set(PORTB, SDA | SCL).set(USICR, control).set(DDRB, SCL)
}

/// The master makes its start at about cycle 280, and lowers SCL at 320.
fn after_start(control: u8) -> Script {
    slave(control).at(330).set(USISR, USISIF)
}

#[test]
fn the_start_detector_holds_scl_until_its_flag_is_cleared() {
    let mut master = Master::of(slave(TWO_WIRE).at(2_000).set(USISR, USISIF));
    master.start();
    master.bit(true);
    assert_eq!(master.run.mcu.cycle(), 2_000 + master.high_cycles + 1);
}

#[test]
fn scl_is_not_held_unless_its_pin_is_an_output() {
    let mut master = Master::of(slave(TWO_WIRE).set(DDRB, 0));
    master.start();
    master.bit(true);
    assert_eq!(master.stretches, [0, 0]);
}

#[test]
fn the_counter_counts_both_edges_and_overflows_after_a_byte() {
    let mut master =
        Master::of(after_start(TWO_WIRE).until(USISR, USIOIF).get(USIDR).at(3_000).get(USIBR).get(USISR));
    master.start();
    master.write(0x5a);
    master.wait(5_000);
    assert_eq!(master.readings(), [0x5a, 0x5a, USIOIF | 2]);
}

#[test]
fn an_overflow_holds_scl_only_in_the_mode_that_asks_for_it() {
    for (mode, holds) in [(HOLD_ON_OVERFLOW, true), (0, false)] {
        let mut master = Master::of(after_start(TWO_WIRE | mode).at(5_000).set(USISR, USIOIF));
        master.start();
        master.write(0);
        assert_eq!(master.stretches[9] > 3_000, holds);
    }
}

#[test]
fn the_top_bit_of_usidr_pulls_sda_low_and_changes_only_while_scl_is_low() {
    let mut master = Master::of(after_start(TWO_WIRE).set(USIDR, 0x96).set(DDRB, SDA | SCL));
    master.start();
    assert_eq!(master.read(false), 0x96);
}

#[test]
fn a_stop_sets_usipf() {
    let mut master = Master::of(after_start(TWO_WIRE).set(USIDR, 0xff).at(700).get(USISR));
    master.start();
    master.stop();
    assert_eq!(master.readings()[0] & !USIDC, USIPF | 1);
}

#[test]
fn the_start_and_the_overflow_have_vectors_15_and_16() {
    for chip in ["attiny2313", "attiny4313"] {
        let script = Script::on(chip).set(USICR, USISIF | USIOIF | TWO_WIRE).op(SEI);
        let script = script.handler(15, |script| script.note(15).set(USISR, USISIF | 15));
        let mut master = Master::of(script.handler(16, |script| script.note(16).set(USISR, USIOIF)));
        master.start();
        assert_eq!(master.readings(), [15, 16]);
    }
}

#[test]
fn in_three_wire_mode_sixteen_strobes_send_a_byte() {
    let script = Script::on("attiny4313").set(DDRB, 0xc0).set(USIDR, 0xf0).at(100);
    let mut run = script.repeat(16, |script| script.set(USICR, 0x1b)).get(USISR).start();
    // The byte that comes in is all ones, and its first bit is on DO at the end.
    assert_eq!(run.toggles("PB6", 200), [100, 100 + 7 * 3, 100 + 15 * 3]);
    assert_eq!(run.readings(200), [USIOIF]);
}
