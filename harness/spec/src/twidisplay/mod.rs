//! Akafugu's TWIDisplay with four digits.

mod clauses;
mod families;
mod meaning;
mod model;

use segcheck_face::{Layout, Leds};

use crate::glyphs::PLAIN_DIGITS;
use crate::protocol::{digits_changed, require_fixed_design, require_plain_digits};
use crate::{
    Aspect, Bus, Clause, Command, Dialect, Example, Expectation, Family, Parameters, Protocol, Ruling,
    Settings, State,
};
pub(crate) use clauses::CLAUSES;
use clauses::{CURSOR_FROM_ONE, CURSOR_MOVES, CUSTOM_AS_CHARACTER, SCROLL_SHIFTS};
use meaning::{ADDRESS, BRIGHTNESS, CLEAR, CUSTOM, DIGITS, DOTS, MODE, Meaning, POSITION, data_bytes};
pub(crate) use model::Memory;

pub(crate) const ID: &str = "twidisplay";

const DEFAULT_ADDRESS: u8 = 0x12;
/// The positions that are a digit from either base.
const SAFE_POSITIONS: [u8; 3] = [1, 2, 3];

struct TwiDisplay {
    /// The position of digit 1. `None` on a device that has been seen to count from neither 0 nor 1.
    base: Option<u8>,
}

pub(crate) fn on(layout: Layout, parameters: &Parameters) -> Result<Box<dyn Protocol>, String> {
    require_fixed_design(ID, DIGITS, layout, parameters)?;
    require_plain_digits(ID, layout)?;
    Ok(Box::new(TwiDisplay { base: Some(1) }))
}

impl TwiDisplay {
    /// The position of the digit that is `index` from the left. With no base, one that is in range anyway.
    fn position(&self, index: u8) -> u8 {
        self.base.map_or(index.max(1), |base| base + index)
    }
}

impl Protocol for TwiDisplay {
    fn id(&self) -> &'static str {
        ID
    }

    fn layout(&self) -> Layout {
        Layout::plain(DIGITS)
    }

    fn buses(&self) -> &'static [Bus] {
        &[Bus::I2c]
    }

    fn clauses(&self) -> &'static [Clause] {
        CLAUSES
    }

    fn factory_state(&self) -> State {
        State::started(self.layout(), Settings { address: Some(DEFAULT_ADDRESS), ..Settings::default() })
    }

    fn is_whole(&self, bytes: &[u8]) -> bool {
        bytes.first().is_some_and(|&code| bytes.len() > data_bytes(code))
    }

    fn apply(&self, state: &mut State, command: &[u8]) -> Ruling {
        model::apply(state, Meaning::of(command), self.base)
    }

    fn power_cycle(&self, state: &mut State) {
        model::power_cycle(state);
    }

    fn shows(&self, state: &State) -> Expectation {
        model::shows(state)
    }

    fn blame(&self, before: &State, command: &[u8], aspect: Aspect) -> &'static Clause {
        Meaning::of(command).blame(before, aspect)
    }

    fn blame_power_cycle(&self, before: &State, command: &[u8], aspect: Aspect) -> &'static Clause {
        Meaning::of(command).blame_power_cycle(before, aspect)
    }

    fn relies_on(&self, command: &[u8], clause: &str) -> Vec<Command> {
        if clause == SCROLL_SHIFTS.id {
            return vec![vec![MODE, 1], command.into()];
        }
        if clause == CUSTOM_AS_CHARACTER.id {
            return self.characters(&[0]);
        }
        let mut figures = Meaning::of(command).figures();
        if (1..DIGITS.into()).contains(&figures.len()) {
            figures.push(0);
        }
        figures.into_iter().map(|figure| vec![figure]).collect()
    }

    fn families(&self) -> Vec<Family> {
        let mut families = families::all(self.position(0));
        families.retain(|family| self.base.is_some() || family.edges[0][0] != POSITION);
        families
    }

    fn examples(&self) -> Vec<Example> {
        let examples: [(&[u8], _); 11] = [
            (b"abcd", "Ab#d"),
            (b"1043\x85\x04", "10.43"),
            (&[b'-', POSITION, self.position(3), b'-'], "-__-"),
            (b"1234\x82", "____"),
            (b"12\x80\x7f", "12__"),
            (b"ab", "Ab__"),
            (b"abcde", "#b#d"),
            (b"\x83\x01ab", "__Ab"),
            (b"\x83\x01abcd", "Ab#d"),
            (b"\x83\x01abcde", "b#d#"),
            (b"\x85\x0a", "_.__._"),
        ];
        examples.map(|(bytes, shows)| Example { commands: self.commands(bytes), shows }).into()
    }

    fn scenarios(&self) -> Vec<Vec<Command>> {
        let scenarios: [&[u8]; 8] = [
            b"12\x83\x01345\x82\x83\x00",
            &[MODE, 1, CLEAR, POSITION, self.position(2), MODE, 0],
            b"\x83\x0112\x83\x00\x82",
            b"12\x85\x09\x80\x0034\x80\xff",
            b"\x85\x0f\x84\x60\x84\xda\x84\xf3\x84\x66\x84\xb6",
            b"\x84\x61\x84\xdb\x82\x85\x0312",
            b"\x87\x0c\x22\x00\x87\x0c\x22\x01\x87\x01\x02\x02",
            b"\x8a\x8b\x8b1\x8a",
        ];
        scenarios.map(|bytes| self.commands(bytes)).into()
    }

    fn blankings(&self) -> Vec<Vec<Command>> {
        // The last two are for a clear that leaves the cursor, and are tried before the base is known.
        let recipes: [&[u8]; 4] = [
            b"\x83\0\x82\x85\0",
            b"\x83\0\x82    \x85\0",
            b"\x83\0\x82\x89\x01    \x85\0",
            b"\x83\0\x82\x89\0    \x85\0",
        ];
        recipes.map(|bytes| self.commands(bytes)).into()
    }

    fn backgrounds(&self) -> Vec<Vec<Command>> {
        let backgrounds: [&[u8]; 5] = [
            b"12345\x85\x05",
            b"\x85\x0a\x0a\x0b\x0c\x0d\x0e\x0f\x08",
            b"\x83\x01\x02\x03\x04\x05\x0e",
            b"\x84\x6d\x84\x92\x84\xc7\x84\x3a",
            b"\x0f\x0e\x0d\x0c\x83\x01\x85\x0f",
        ];
        backgrounds.map(|bytes| self.commands(bytes)).into()
    }

    fn characters(&self, values: &[u8]) -> Vec<Command> {
        values.iter().map(|&value| vec![PLAIN_DIGITS[usize::from(value)]]).collect()
    }

    fn draw(&self, lit: Leds) -> Vec<Command> {
        let masks = self.layout().masks(lit);
        if masks.iter().any(|mask| mask & 0x7f != 0) {
            return masks.iter().map(|mask| vec![CUSTOM, mask.reverse_bits()]).collect();
        }
        vec![vec![DOTS, masks.iter().fold(0, |dots, mask| dots << 1 | mask >> 7)]]
    }

    fn unspecified_commands(&self) -> Vec<Command> {
        self.commands(b"\x88\x39\x30\x87\x18\x3c\x3c\x83\x02")
    }

    fn brightness_levels(&self) -> Vec<Command> {
        (0..=u8::MAX).map(|level| vec![BRIGHTNESS, level]).collect()
    }

    fn set_address(&self, address: u8) -> Option<Command> {
        Some(vec![ADDRESS, address])
    }

    fn filler(&self) -> Vec<u8> {
        // As data this is full brightness or an address that is ignored, and as a command it does nothing.
        vec![0xff; 3]
    }

    fn questions(&self) -> Vec<Vec<Command>> {
        let write_at = |position| vec![vec![POSITION, position], vec![PLAIN_DIGITS[0]]];
        SAFE_POSITIONS.map(write_at).into_iter().chain([Vec::new()]).collect()
    }

    fn dialect(&self, answers: &[Leds]) -> Option<Dialect> {
        let (&blank, answers) = answers.split_last()?;
        let misses = |base: u8| -> Vec<usize> {
            let is_missed =
                |&index: &usize| digits_changed(blank, answers[index]) != [SAFE_POSITIONS[index] - base];
            (0..answers.len()).filter(is_missed).collect()
        };
        let nearest = if misses(0).len() < misses(1).len() { 0 } else { 1 };
        let wanted =
            |index: usize, base: u8| Leds::NONE.with_digit((SAFE_POSITIONS[index] - base).into(), 0x7f);
        let (base, checked, broken) = match misses(nearest).first() {
            Some(&index) => (None, &CURSOR_MOVES, Some((index, wanted(index, nearest)))),
            None => (Some(nearest), &CURSOR_FROM_ONE, (nearest == 0).then(|| (0, wanted(0, 1)))),
        };
        Some(Dialect {
            protocol: Box::new(Self { base }),
            checked: vec![checked],
            broken: broken.map(|(index, lit)| (checked, index, lit)).into_iter().collect(),
        })
    }
}
