//! A chip with a register for each digit and no cursor, described at run time.

use std::sync::Arc;

use segcheck_face::{Layout, Leds, Segment};
use segcheck_spec::{
    Aspect, Bus, Clause, Drawing, Expectation, LedWrite, Level, Model, Protocol, Response, Spec, State, Text,
    When,
};

const LAYOUT: Layout = Layout::plain(6);
/// Digit 1 has the highest register.
const REGISTERS: [u8; 6] = [6, 5, 4, 3, 2, 1];

/// The point is bit 0, and segment A bit 7.
struct Chip(&'static Clause);

impl Model for Chip {
    fn is_whole(&self, bytes: &[u8]) -> bool {
        bytes.len() == 2
    }

    fn apply(&self, state: &mut State, command: &[u8]) -> Response {
        let lit = state.face.lit().with_digit(usize::from(6 - command[0]), command[1].reverse_bits());
        state.face = Expectation::exactly(LAYOUT, lit);
        Response::default()
    }

    fn blame(&self, _: &State, _: &[u8], _: Aspect, _: When) -> &'static Clause {
        self.0
    }
}

fn chip() -> Protocol {
    let id = String::from("segments.set").leak();
    let clauses = &*vec![Clause { id, level: Level::Must, rule: "", source: "" }].leak();
    let from_the_point: Vec<_> = Segment::ALL.into_iter().rev().collect();
    let writes =
        (0..).zip(REGISTERS).map(|(position, code)| LedWrite::digit(code, position, &from_the_point));
    let codes = [0xfe, 0x60, 0xda, 0xf2, 0x66, 0xb6, 0xfc, 0x8e];
    let spec = Spec {
        text: Text { codes, registers: REGISTERS.into(), ..Text::HEX },
        drawings: vec![Drawing { writes: writes.collect(), skips_dark: true, reserved: None }],
        ..Spec::new("chip", LAYOUT, &[Bus::Spi], clauses)
    };
    Protocol { spec, model: Arc::new(Chip(&clauses[0])) }
}

#[test]
fn characters_go_to_the_registers_from_the_left_and_wrap() {
    let chip = chip();
    let state = chip.after(chip.spec.factory_state(), &chip.spec.characters(&[0, 1, 2, 3, 4, 5, 7]));
    assert_eq!(segcheck_face::spell(LAYOUT, state.face.lit()), "F12345");
}

#[test]
fn a_drawing_writes_only_the_registers_that_light_something() {
    let lit = Leds::from_digits(&[0x01, 0, 0, 0, 0, 0x82]);
    assert_eq!(chip().spec.draw(lit), [[6, 0x80], [1, 0x41]]);
}
