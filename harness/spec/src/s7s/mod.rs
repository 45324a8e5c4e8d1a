//! SparkFun's Serial 7-Segment Display from 2012 on, with OpenSegment and the shield.

mod clauses;
mod model;

use segcheck_face::{Layout, Leds};

use crate::glyphs::PLAIN_DIGITS;
use crate::protocol::require_fixed_design;
use crate::sparkfun::{self, BAUD, BAUDS, BRIGHTNESS, CLEAR, DECIMAL, DIGITS, FIRST_DIGIT};
use crate::{Aspect, BaudRate, Bus, Clause, Command, Example, Family, Parameters, Protocol, Ruling, State};
pub(crate) use clauses::CLAUSES;
use model::{ADDRESS, CURSOR, FACTORY_RESET, Meaning, NEW_SETTINGS, takes_data};

pub(crate) const ID: &str = "s7s";

struct S7s {
    layout: Layout,
}

pub(crate) fn on(layout: Layout, parameters: &Parameters) -> Result<Box<dyn Protocol>, String> {
    require_fixed_design(ID, DIGITS, layout, parameters)?;
    Ok(Box::new(S7s { layout }))
}

impl Protocol for S7s {
    fn id(&self) -> &'static str {
        ID
    }

    fn layout(&self) -> Layout {
        self.layout
    }

    fn buses(&self) -> &'static [Bus] {
        &Bus::ALL
    }

    fn clauses(&self) -> &'static [Clause] {
        CLAUSES
    }

    fn factory_state(&self) -> State {
        State::started(self.layout, NEW_SETTINGS)
    }

    fn is_whole(&self, bytes: &[u8]) -> bool {
        bytes.first().is_some_and(|&code| bytes.len() > usize::from(takes_data(code)))
    }

    fn apply(&self, state: &mut State, command: &[u8]) -> Ruling {
        Meaning::of(command).apply(self.layout, state)
    }

    fn blame(&self, before: &State, command: &[u8], aspect: Aspect) -> &'static Clause {
        Meaning::of(command).blame(before, aspect)
    }

    fn blame_power_cycle(&self, before: &State, command: &[u8], aspect: Aspect) -> &'static Clause {
        Meaning::of(command).blame_power_cycle(before, aspect)
    }

    fn families(&self) -> Vec<Family> {
        let digit = |name, position| {
            Family::with_any_data(name, FIRST_DIGIT + position, &[0x55, 0x2a, 0, 0x80, 0xff, CLEAR])
        };
        vec![
            Family {
                name: "character",
                commands: (0..CLEAR).chain([b'x']).map(|byte| vec![byte]).collect(),
                edges: self.commands(&[b'9', 0x00, 0x0f, 0x10, b' ', b'A', b'u', b'x']),
            },
            Family::alone("clear", CLEAR),
            Family::with_any_data("decimal", DECIMAL, &[0x33, 0x0c, 0, 0x3f, 0xc0, 0xff, CLEAR]),
            Family::with_any_data("cursor", CURSOR, &[3, 0, 1, 2, 4, 0x80, 0xff, CLEAR]),
            Family::with_any_data("brightness", BRIGHTNESS, &[0x40, 0, 0xff, CLEAR]),
            digit("digit 1", 0),
            digit("digit 2", 1),
            digit("digit 3", 2),
            digit("digit 4", 3),
            Family::with_any_data("baud rate", BAUD, &[5, 0, 11, 12, 0xff, CLEAR]),
            Family::with_any_data("address", ADDRESS, &[0x2b, 1, 126, 0, 127, 0xff, CLEAR]),
            Family::alone("factory reset", FACTORY_RESET),
        ]
    }

    fn examples(&self) -> Vec<Example> {
        let examples: [(&[u8], _); 11] = [
            (b"\x76\x012\x0aB", "12Ab"),
            (b"\x01\x02\x0a\x0b", "12Ab"),
            (b"12AB", "12Ab"),
            (b"\x012A\x0b", "12Ab"),
            (b"\x79\x01\x07", "_7__"),
            (b"\x79\x028", "__8_"),
            (b"\x77\x38", "__:_'_."),
            (b"12\x7a\x00", "12__"),
            (b"\x76\x7b\x62\x7c\x1b\x7d\x2e\x7e\x53", "####"),
            (b"\x80\x421", "1___"),
            (b"\x7f\x06\x81\x76test", "t#5t"),
        ];
        examples.map(|(bytes, shows)| Example { commands: self.commands(bytes), shows }).into()
    }

    fn blankings(&self) -> Vec<Vec<Command>> {
        let recipes: [&[u8]; 3] = [b"\x76", b"\x7b\0\x7c\0\x7d\0\x7e\0\x77\0\x79\0", b"\x79\0    \x77\0"];
        recipes.map(|bytes| self.commands(bytes)).into()
    }

    fn backgrounds(&self) -> Vec<Vec<Command>> {
        // The last comes by another road, so that a broken wrap or character table does not spoil them all.
        let backgrounds: [&[u8]; 4] = [
            b"\x77\x1512345",
            b"\x77\x2a\x0a\x0b\x0c\x0d\x0e\x0f",
            b"\x77\x3f\x7e\x49\x08\x00\x02",
            b"\x7b\x36\x7c\x49\x7d\x63\x7e\x5c",
        ];
        backgrounds.map(|bytes| self.commands(bytes)).into()
    }

    fn characters(&self, values: &[u8]) -> Vec<Command> {
        values.iter().map(|&value| vec![PLAIN_DIGITS[usize::from(value)]]).collect()
    }

    fn draw(&self, lit: Leds) -> Vec<Command> {
        sparkfun::draw(lit)
    }

    fn unspecified_commands(&self) -> Vec<Command> {
        // Not 0x82: later vendor firmware takes it as a mode switch, and stores the mode.
        self.commands(&[0x90, 0xff])
    }

    fn baud_rates(&self) -> Vec<BaudRate> {
        sparkfun::baud_rates(&BAUDS)
    }

    fn brightness_levels(&self) -> Vec<Command> {
        (0..=u8::MAX).map(|level| vec![BRIGHTNESS, level]).collect()
    }

    fn set_address(&self, address: u8) -> Option<Command> {
        Some(vec![ADDRESS, address])
    }

    fn filler(&self) -> Vec<u8> {
        // As data this is the default baud code, and it is in range for every other command.
        vec![2]
    }

    fn rescues(&self) -> Vec<Command> {
        // Mode 0 of later vendor firmware is the normal one.
        vec![vec![0x82, 0], vec![FACTORY_RESET]]
    }
}
