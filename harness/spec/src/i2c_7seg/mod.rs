//! I2C-7SEG, of which only the command chart survives.

mod clauses;
mod dialect;
mod model;

use std::cmp::Reverse;

use segcheck_face::{Layout, Leds};

use crate::glyphs::PLAIN_DIGITS;
use crate::protocol::require_plain_digits;
use crate::{
    Aspect, Bus, Clause, Command, Dialect, Example, Expectation, Family, Parameters, Protocol, Ruling,
    Settings, State, common,
};
pub(crate) use clauses::CLAUSES;
use dialect::Readings;
pub(crate) use model::Memory;
use model::{
    CODES, FROM_HOME, LIMIT, POSITION, RAW, READ_CURRENT, READ_DATUM, READ_LIMIT, READ_POSITION, UNUSED,
    WITH_POINT,
};

pub(crate) const ID: &str = "i2c-7seg";

/// The shape of each code.
type Glyphs = [u8; CODES as usize];

#[derive(Clone, Copy)]
struct I2c7Seg {
    digits: u8,
    address: u8,
    /// From the board file, or else learnt from the device.
    glyphs: Option<Glyphs>,
    /// The glyphs are the board file's.
    has_table: bool,
    readings: Readings,
}

pub(crate) fn on(layout: Layout, parameters: &Parameters) -> Result<Box<dyn Protocol>, String> {
    require_plain_digits(ID, layout)?;
    let address = parameters
        .address
        .ok_or(format!("`{ID}` has no address of its own: give `address` under [protocol]"))?;
    let table = |shapes: &Vec<u8>| {
        Glyphs::try_from(&shapes[..])
            .map_err(|_| format!("`{ID}` has {CODES} glyphs, and the board gives {}", shapes.len()))
    };
    let glyphs = parameters.glyphs.as_ref().map(table).transpose()?;
    Ok(Box::new(I2c7Seg {
        digits: layout.digits,
        address,
        glyphs,
        has_table: glyphs.is_some(),
        readings: Readings::OURS,
    }))
}

impl I2c7Seg {
    /// Eight encoded writes that look different, the fullest first. Where the shapes are too few or not known,
    /// the point tells them apart.
    fn plain_codes(&self) -> Vec<u8> {
        let Some(glyphs) = self.glyphs else {
            return PLAIN_DIGITS
                .into_iter()
                .zip([WITH_POINT, 0].into_iter().cycle())
                .map(|(code, point)| code | point)
                .collect();
        };
        let shape = |&code: &u8| glyphs[usize::from(code)];
        let mut codes: Vec<_> = (0..CODES).collect();
        codes.sort_by_key(|code| (Reverse(shape(code).count_ones()), shape(code)));
        codes.dedup_by_key(|code| shape(code));
        let with_points = codes.iter().map(|code| code | WITH_POINT);
        let visible = codes.iter().copied().filter(|code| shape(code) != 0);
        visible.chain(with_points).cycle().take(PLAIN_DIGITS.len()).collect()
    }

    fn raw_writes(&self, mask: impl Fn(u8) -> u8) -> Vec<Command> {
        (0..self.digits).map(|position| vec![RAW | position, mask(position)]).collect()
    }
}

impl Protocol for I2c7Seg {
    fn id(&self) -> &'static str {
        ID
    }

    fn layout(&self) -> Layout {
        Layout::plain(self.digits)
    }

    fn buses(&self) -> &'static [Bus] {
        &[Bus::I2c]
    }

    fn clauses(&self) -> &'static [Clause] {
        CLAUSES
    }

    fn factory_state(&self) -> State {
        State::started(self.layout(), Settings { address: Some(self.address), ..Settings::default() })
    }

    fn is_whole(&self, bytes: &[u8]) -> bool {
        bytes.first().is_some_and(|&code| bytes.len() > usize::from(code & 0xf0 == RAW))
    }

    fn apply(&self, state: &mut State, command: &[u8]) -> Ruling {
        self.obey(state, command)
    }

    fn shows(&self, state: &State) -> Expectation {
        if self.is_strangely_limited(state) {
            Expectation::unspecified(self.layout())
        } else {
            state.face.clone()
        }
    }

    fn blame(&self, before: &State, command: &[u8], aspect: Aspect) -> &'static Clause {
        self.clause_for(before, command, aspect)
    }

    fn blame_power_cycle(&self, _before: &State, _command: &[u8], aspect: Aspect) -> &'static Clause {
        match aspect {
            Aspect::Digits | Aspect::Marks | Aspect::Cursor | Aspect::NextByte => {
                &clauses::CURSOR_STARTS_LEFT
            }
            _ => &common::I2C_READY,
        }
    }

    fn relies_on(&self, command: &[u8], _clause: &str) -> Vec<Command> {
        match *command {
            [write @ FROM_HOME..RAW] => vec![vec![write - FROM_HOME]],
            [write @ WITH_POINT..FROM_HOME] => vec![vec![write - WITH_POINT]],
            _ => Vec::new(),
        }
    }

    fn families(&self) -> Vec<Family> {
        let (digits, last) = (self.digits, self.digits - 1);
        let with = |code: u8| move |value: u8| vec![code | value];
        let writes = [0x05, WITH_POINT | 0x12, 0, CODES - 1, FROM_HOME - 1];
        let raws = (0..digits).flat_map(|position| (0..=u8::MAX).map(move |mask| (position, mask)));
        let raw_edges = [(0, 0x55), (last, 0xaa), (last / 2, 0), (last, 0xff), (0, POSITION), (last, RAW)];
        vec![
            Family::of("character", 0..FROM_HOME, writes, with(0)),
            Family::of("character from home", 0..FROM_HOME, writes, with(FROM_HOME)),
            Family::of("raw segments", raws, raw_edges, |(position, mask)| vec![RAW | position, mask]),
            Family::of("position", 0..digits, [last, 0, last / 2], with(POSITION)),
            Family::of("limit", 1..=digits, [last, digits, 1], with(LIMIT)),
            Family::of("read position", 0..16, [0, 15], with(READ_POSITION)),
            Family::of("read current datum", 0..16, [0, 15], with(READ_CURRENT)),
            Family::of("read datum", 0..digits, [0, last], with(READ_DATUM)),
            Family::of("read limit", 0..16, [0, 15], with(READ_LIMIT)),
        ]
    }

    fn examples(&self) -> Vec<Example> {
        Vec::new()
    }

    /// Each value read back, each code on each digit, and each limit written past.
    fn scenarios(&self) -> Vec<Vec<Command>> {
        let mut scenarios: Vec<Vec<u8>> = Vec::new();
        for position in 0..self.digits {
            let read_back = |mask| [RAW | position, mask, READ_DATUM | position, READ_CURRENT];
            scenarios.push(
                [&[POSITION | position, READ_POSITION][..], &read_back(0xa5), &read_back(0x5a)].concat(),
            );
            let text = self.plain_codes().into_iter().cycle().take(usize::from(position) + 1);
            scenarios.push(
                [LIMIT | (position + 1), READ_LIMIT].into_iter().chain(text).chain([READ_POSITION]).collect(),
            );
        }
        for code in 0..CODES {
            let write =
                |position| [POSITION | position, code | (position % 2 * WITH_POINT), READ_DATUM | position];
            scenarios.push((0..self.digits).flat_map(write).collect());
        }
        scenarios.iter().map(|bytes| self.commands(bytes)).collect()
    }

    fn blankings(&self) -> Vec<Vec<Command>> {
        let (unlimit, home, dark) =
            (vec![vec![LIMIT | self.digits]], vec![vec![POSITION]], self.raw_writes(|_| 0));
        let lap = |code: u8| {
            (0..self.digits)
                .map(|position| vec![if position == 0 { FROM_HOME | code } else { code }])
                .collect()
        };
        let mut blankings = vec![
            [unlimit.clone(), dark.clone(), home.clone()].concat(),
            [dark.clone(), home].concat(),
            [unlimit.clone(), lap(0), dark].concat(),
        ];
        let space = self.glyphs.and_then(|glyphs| glyphs.iter().position(|&shape| shape == 0));
        blankings.extend(space.map(|code| [unlimit, lap(code as u8)].concat()));
        blankings
    }

    fn backgrounds(&self) -> Vec<Vec<Command>> {
        let last = self.digits - 1;
        let picture = |first: u8| self.raw_writes(|position| first.wrapping_add(position.wrapping_mul(0x8b)));
        let text = self.characters(&(0..self.digits).map(|position| position % 8).collect::<Vec<_>>());
        let limit = if self.readings.wraps_at_limit { last.max(1) } else { self.digits };
        vec![
            [picture(0x1d), vec![vec![POSITION | last.saturating_sub(1).min(1)]]].concat(),
            [picture(0x96), vec![vec![POSITION | last]]].concat(),
            [text, vec![vec![POSITION]]].concat(),
            [picture(0xc9), vec![vec![LIMIT | limit], vec![POSITION | limit.saturating_sub(2)]]].concat(),
        ]
    }

    fn characters(&self, values: &[u8]) -> Vec<Command> {
        let (codes, mut commands) = (self.plain_codes(), Vec::new());
        for (index, &value) in values.iter().enumerate() {
            // On a device that does not wrap, nothing of a longer text could be judged otherwise.
            if !self.readings.wraps && index > 0 && index % usize::from(self.digits) == 0 {
                commands.push(vec![POSITION]);
            }
            commands.push(vec![codes[usize::from(value)]]);
        }
        commands
    }

    fn draw(&self, lit: Leds) -> Vec<Command> {
        self.raw_writes(|position| lit.digit(position.into()))
            .into_iter()
            .filter(|write| write[1] != 0)
            .collect()
    }

    fn unspecified_commands(&self) -> Vec<Command> {
        vec![vec![UNUSED], vec![POSITION | self.digits], vec![LIMIT]]
    }

    fn filler(&self) -> Vec<u8> {
        vec![LIMIT | self.digits]
    }

    fn questions(&self) -> Vec<Vec<Command>> {
        self.all_questions()
    }

    fn dialect(&self, answers: &[Leds]) -> Option<Dialect> {
        self.learn(answers)
    }

    fn inapplicable(&self, clause: &Clause) -> Option<&'static str> {
        let needs_two = [clauses::CURSOR_ADVANCES, clauses::CURSOR_LIMIT].contains(clause);
        let table = (*clause == clauses::GLYPH_TABLE && !self.has_table)
            .then_some("the board file has no glyph table");
        table.or((needs_two && self.digits == 1).then_some("the board has one digit"))
    }
}
