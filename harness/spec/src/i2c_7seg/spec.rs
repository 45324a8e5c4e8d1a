//! The specification of I2C-7SEG, for a board's digits and glyphs.

use segcheck_face::Segment;

use super::clauses::{CLAUSES, CURSOR_ADVANCES, CURSOR_LIMIT, CURSOR_STARTS_LEFT, GLYPH_TABLE};
use super::model::{
    CODES, FROM_HOME, I2c7Seg, LIMIT, POSITION, RAW, READ_CURRENT, READ_DATUM, READ_LIMIT, READ_POSITION,
    UNUSED, WITH_POINT,
};
use crate::model::split;
use crate::{Bus, Command, Drawing, Family, LedWrite, Settings, Spec, Text};

pub(crate) const ID: &str = "i2c-7seg";

impl I2c7Seg {
    pub(super) fn spec(&self) -> Spec {
        let write = |position| LedWrite::digit(RAW | position, position, &Segment::ALL);
        let mut spec = Spec {
            defaults: Settings { address: Some(self.address), ..Settings::default() },
            on_any_bus: vec![&CURSOR_STARTS_LEFT],
            families: self.families(),
            scenarios: self.scenarios(),
            blankings: self.blankings(),
            backgrounds: self.backgrounds(),
            unspecified_commands: vec![vec![UNUSED], vec![POSITION | self.digits], vec![LIMIT]],
            questions: self.questions(),
            filler: vec![LIMIT | self.digits],
            text: self.text(),
            drawings: vec![Drawing {
                writes: (0..self.digits).map(write).collect(),
                skips_dark: true,
                reserved: None,
            }],
            ..Spec::new(ID, self.layout(), &[Bus::I2c], CLAUSES)
        };
        if !self.has_table {
            spec.inapplicable.insert(GLYPH_TABLE.id, "the board file has no glyph table");
        }
        if self.digits == 1 {
            spec.inapplicable
                .extend([CURSOR_ADVANCES.id, CURSOR_LIMIT.id].map(|id| (id, "the board has one digit")));
        }
        spec
    }

    fn text(&self) -> Text {
        Text {
            codes: self.plain_codes(),
            home: (!self.assumptions.wraps).then(|| vec![POSITION]),
            ..Text::HEX
        }
    }

    fn raw_writes(&self, mask: impl Fn(u8) -> u8) -> Vec<Command> {
        (0..self.digits).map(|position| vec![RAW | position, mask(position)]).collect()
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
        scenarios.iter().map(|bytes| split(self, bytes)).collect()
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
        let text = self
            .text()
            .commands(&(0..self.digits).map(|position| position % 8).collect::<Vec<_>>(), self.digits.into());
        let limit = if self.assumptions.wraps_at_limit { last.max(1) } else { self.digits };
        vec![
            [picture(0x1d), vec![vec![POSITION | last.saturating_sub(1).min(1)]]].concat(),
            [picture(0x96), vec![vec![POSITION | last]]].concat(),
            [text, vec![vec![POSITION]]].concat(),
            [picture(0xc9), vec![vec![LIMIT | limit], vec![POSITION | limit.saturating_sub(2)]]].concat(),
        ]
    }
}
