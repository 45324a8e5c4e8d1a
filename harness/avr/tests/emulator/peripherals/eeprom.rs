use super::script::Script;
use crate::random_program::{NOP, SEI};

const EECR: u16 = 0x3f;
const EEDR: u16 = 0x40;
const EEARL: u16 = 0x41;
const EERE: u8 = 0x01;
const EEPE: u8 = 0x02;
const EEMPE: u8 = 0x04;
const EERIE: u8 = 0x08;
const ERASE_ONLY: u8 = 0x10;
const WRITE_ONLY: u8 = 0x20;

/// 3.3 ms and 1.8 ms at 8 MHz.
const WRITE_CYCLES: u64 = 26_400;
const HALF_WRITE_CYCLES: u64 = 14_400;

/// The write starts 3 cycles after `cycle`, and stalls the core for 2.
fn write_at(script: Script, cycle: u64, mode: u8, value: u8) -> Script {
    script.set(EEDR, value).at(cycle).set(EECR, mode | EEMPE).set(EECR, mode | EEPE).code(&[], 2)
}

/// A read stalls the core for 4 cycles.
fn read(script: Script) -> Script {
    script.set(EECR, EERE).code(&[], 4).get(EEDR)
}

#[test]
fn a_write_keeps_eepe_set_for_3_3_ms_and_erasing_or_writing_alone_for_1_8() {
    for (mode, cycles) in
        [(0, WRITE_CYCLES), (ERASE_ONLY, HALF_WRITE_CYCLES), (WRITE_ONLY, HALF_WRITE_CYCLES)]
    {
        let control_at =
            |cycle| write_at(Script::mega(), 97, mode, 1).at(cycle).get(EECR).readings(30_000)[0];
        assert_eq!([100 + cycles - 1, 100 + cycles].map(control_at), [mode | EEPE, mode]);
    }
}

#[test]
fn writing_alone_only_clears_bits_and_erasing_sets_them_all() {
    let script = write_at(Script::mega(), 100, 0, 0x3c);
    let script = read(write_at(script.at(30_000), 30_100, WRITE_ONLY, 0x0f).at(50_000));
    assert_eq!(read(write_at(script, 50_100, ERASE_ONLY, 0).at(70_000)).readings(71_000), [0x0c, 0xff]);
}

#[test]
fn eepe_must_follow_eempe_within_four_cycles() {
    let writes_after = |spare_cycles| {
        let script = Script::mega().set(EECR, EEMPE).repeat(spare_cycles, |script| script.op(NOP));
        let mut run = script.set(EECR, EEPE).start();
        run.readings(100);
        run.mcu.counts().eeprom_writes
    };
    assert_eq!([1, 2].map(writes_after), [1, 0]);
}

#[test]
fn during_a_write_the_address_is_locked_and_another_write_is_ignored() {
    let script = write_at(Script::mega().set(EEARL, 5), 100, 0, 0x11).set(EEARL, 6).get(EEARL);
    assert_eq!(read(write_at(script, 200, 0, 0x22).at(30_000)).readings(31_000), [5, 0x11]);
}

#[test]
fn the_ready_interrupt_lasts_for_as_long_as_no_write_is_under_way() {
    let script = write_at(Script::mega(), 97, 0, 1).set(EECR, EERIE).op(SEI);
    let mut run = script.handler(22, |script| script.note(22)).start();
    assert!(run.readings(100 + WRITE_CYCLES).is_empty());
    assert!(run.readings(200 + WRITE_CYCLES).len() > 5);
}

#[test]
fn power_lost_during_a_write_spoils_that_cell_and_a_finished_write_survives() {
    let after_cut_at = |cycle| {
        let mut run = write_at(read(Script::mega()), 97, 0, 0x00).start();
        run.readings(cycle);
        run.mcu.power_off();
        run.mcu.power_on();
        run.readings(cycle + 50)[0]
    };
    let cuts = [WRITE_CYCLES / 4, WRITE_CYCLES * 3 / 4, WRITE_CYCLES - 1, WRITE_CYCLES];
    assert_eq!(cuts.map(|cycles| after_cut_at(100 + cycles)), [0xff, 0xf0, 0x80, 0x00]);
}

#[test]
fn a_write_goes_on_through_a_reset() {
    let run = write_at(read(Script::mega()), 97, 0, 0x5a).start();
    assert_eq!(run.levels("PC6", &[(1_000, false), (30_000, true)]).readings(30_050), [0x5a]);
}
