use super::script::Script;
use crate::random_program::{CLI, NOP, SEI};

const EIFR: u16 = 0x3c;
const EIMSK: u16 = 0x3d;
const SREG: u16 = 0x5f;
const PCICR: u16 = 0x68;
const EICRA: u16 = 0x69;
const PCMSK0: u16 = 0x6b;
const PCMSK2: u16 = 0x6d;

/// INT0 and INT1 on rising edges, with handlers that note their vectors.
fn enabled() -> Script {
    let script = Script::mega().set(EICRA, 0x0f).set(EIMSK, 3);
    script.handler(1, |script| script.note(1)).handler(2, |script| script.note(2))
}

/// The cycle at which the vector of INT0 is reached, after an edge at cycle 101.
fn entry_cycle(code_from_cycle_100: &[u16]) -> u64 {
    let script = enabled().op(SEI).at(101).code(code_from_cycle_100, 0);
    let mut mcu = script.start().levels("PD2", &[(101, true)]).mcu;
    while mcu.cpu_state().address != 4 {
        mcu.run_until(mcu.cycle() + 1).unwrap();
    }
    mcu.cpu_state().cycle
}

#[test]
fn the_vector_is_reached_four_cycles_after_the_present_instruction_ends() {
    const LPM: u16 = 0x95c8;
    assert_eq!([entry_cycle(&[NOP, NOP]), entry_cycle(&[LPM, NOP])], [105, 107]);
}

#[test]
fn the_lower_vector_goes_first_and_one_instruction_runs_after_sei_and_after_reti() {
    const STORE_R16: u16 = 0x930d;
    let script = enabled().at(200).note(7).op(SEI).code(&[STORE_R16; 3], 0);
    let run = script.start().levels("PD3", &[(100, true)]).levels("PD2", &[(150, true)]);
    assert_eq!({ run }.readings(300), [7, 7, 1, 7, 2, 7]);
}

#[test]
fn cli_straight_after_sei_lets_no_interrupt_in() {
    let run = enabled().at(200).op(SEI).op(CLI).get(EIFR).start();
    assert_eq!(run.levels("PD2", &[(100, true)]).readings(300), [1]);
}

#[test]
fn a_handler_runs_with_interrupts_off_unless_it_turns_them_on() {
    let with_handler = |first| {
        let handler = |script: Script| script.op(first).op(NOP).note(1);
        let script = Script::mega().set(EICRA, 0x0f).set(EIMSK, 3).at(200).op(SEI);
        let run = script.handler(1, handler).handler(2, |script| script.get(SREG)).start();
        let readings = run.levels("PD2", &[(100, true)]).levels("PD3", &[(100, true)]).readings(300);
        readings.iter().map(|reading| reading & 0x81).collect::<Vec<_>>()
    };
    assert_eq!([NOP, SEI].map(with_handler), [[1, 0], [0, 1]]);
}

#[test]
fn a_flag_remembers_one_edge_and_writing_a_one_clears_it() {
    let edges = [(100, true), (110, false), (120, true)];
    let handled =
        |eifr| enabled().at(200).set(EIFR, eifr).op(SEI).start().levels("PD2", &edges).readings(300);
    assert_eq!([0, 1].map(handled), [vec![1], vec![]]);
}

#[test]
fn int0_senses_a_low_level_any_edge_a_falling_or_a_rising_one() {
    let count = |sense| {
        let run = enabled().set(EIMSK, 1).set(EICRA, sense).at(50).set(EIFR, 1).op(SEI).start();
        let levels = [(0, true), (100, false), (200, true), (300, false), (400, true), (500, false)];
        run.levels("PD2", &levels).readings(550).len()
    };
    assert_eq!([1, 2, 3].map(count), [5, 3, 2]);
    assert!(count(0) > 12);
}

#[test]
fn a_pin_change_interrupt_hears_both_edges_of_its_masked_pins_outputs_too() {
    const DDRB: u16 = 0x24;
    const PORTB: u16 = 0x25;
    let script = Script::mega().set(PCMSK0, 0x02).set(PCMSK2, 0x80).set(PCICR, 5).op(SEI);
    let script = script.handler(3, |script| script.note(3)).handler(5, |script| script.note(5));
    let run = script.at(400).set(DDRB, 3).set(PORTB, 1).set(PORTB, 3).start();
    let run = run.levels("PD7", &[(100, true), (200, false)]).levels("PD6", &[(300, true)]);
    assert_eq!({ run }.readings(600), [5, 5, 3]);
}
