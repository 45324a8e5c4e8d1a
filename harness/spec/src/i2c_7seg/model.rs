//! What each command of I2C-7SEG does, and the clause that says so.

use std::array;
use std::cmp::Reverse;

use segcheck_face::Layout;

use super::clauses as clause;
use crate::{Aspect, Cell, Clause, Expectation, Mark, Response, State, Text, common};

pub(super) const CODES: u8 = 32;
pub(super) const WITH_POINT: u8 = 0x20;
pub(super) const FROM_HOME: u8 = 0x40;
pub(super) const RAW: u8 = 0x80;
pub(super) const POSITION: u8 = 0x90;
pub(super) const UNUSED: u8 = 0xa0;
pub(super) const LIMIT: u8 = 0xb0;
pub(super) const READ_POSITION: u8 = 0xc0;
pub(super) const READ_CURRENT: u8 = 0xd0;
pub(super) const READ_DATUM: u8 = 0xe0;
pub(super) const READ_LIMIT: u8 = 0xf0;

/// The shape of each code.
pub(super) type Glyphs = [u8; CODES as usize];

#[derive(Clone, Copy)]
pub(super) struct I2c7Seg {
    pub digits: u8,
    pub address: u8,
    /// From the board file, or else learnt from the device.
    pub glyphs: Option<Glyphs>,
    /// The glyphs are the board file's.
    pub has_table: bool,
    pub assumptions: Assumptions,
}

/// Which of segcheck's assumptions about the chart a device meets. What it does in place of one is unspecified.
#[derive(Clone, Copy)]
pub(super) struct Assumptions {
    pub writes_from_home: bool,
    pub wraps: bool,
    pub wraps_at_limit: bool,
}

impl Assumptions {
    pub(super) const ALL: Self = Self { writes_from_home: true, wraps: true, wraps_at_limit: true };
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Limit {
    #[default]
    DigitCount,
    Set(u8),
    Unspecified,
}

/// What I2C-7SEG remembers beyond every display's [`State`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Memory {
    limit: Limit,
    /// The `should` that alone says where the position is now, if one does.
    position_rests_on: Option<&'static Clause>,
}

/// What a whole command means. A position is below the digit count.
#[derive(Clone, Copy)]
enum Meaning {
    Encoded { code: u8, point: bool, from_home: bool },
    Raw { position: u8, mask: u8 },
    Position(u8),
    Limit(u8),
    ReadPosition,
    ReadCurrent,
    ReadDatum(u8),
    ReadLimit,
    Unspecified,
}

impl I2c7Seg {
    pub(super) fn layout(&self) -> Layout {
        Layout::plain(self.digits)
    }

    /// Eight encoded writes that look different, the fullest first. Where the shapes are too few or not known,
    /// the point tells them apart.
    pub(super) fn plain_codes(&self) -> [u8; 8] {
        let Some(glyphs) = self.glyphs else {
            return array::from_fn(|index| Text::HEX.codes[index] | [WITH_POINT, 0][index % 2]);
        };
        let shape = |&code: &u8| glyphs[usize::from(code)];
        let mut codes: Vec<_> = (0..CODES).collect();
        codes.sort_by_key(|code| (Reverse(shape(code).count_ones()), shape(code)));
        codes.dedup_by_key(|code| shape(code));
        let with_points = codes.iter().map(|code| code | WITH_POINT);
        let visible: Vec<_> =
            codes.iter().copied().filter(|code| shape(code) != 0).chain(with_points).collect();
        array::from_fn(|index| visible[index % visible.len()])
    }

    fn meaning(&self, command: &[u8]) -> Meaning {
        let Some((&first, data)) = command.split_first() else { return Meaning::Unspecified };
        let (value, is_digit) = (first & 0x0f, first & 0x0f < self.digits);
        match (first & 0xf0, data) {
            (..RAW, []) => Meaning::Encoded {
                code: first % CODES,
                point: first & WITH_POINT != 0,
                from_home: first & FROM_HOME != 0,
            },
            (RAW, &[mask]) if is_digit => Meaning::Raw { position: value, mask },
            (POSITION, []) if is_digit => Meaning::Position(value),
            (LIMIT, []) if (1..=self.digits).contains(&value) => Meaning::Limit(value),
            (READ_POSITION, []) => Meaning::ReadPosition,
            (READ_CURRENT, []) => Meaning::ReadCurrent,
            (READ_DATUM, []) if is_digit => Meaning::ReadDatum(value),
            (READ_LIMIT, []) => Meaning::ReadLimit,
            _ => Meaning::Unspecified,
        }
    }

    fn limit(&self, state: &State) -> Option<u8> {
        match state.memory::<Memory>().limit {
            Limit::DigitCount => Some(self.digits),
            Limit::Set(limit) => Some(limit),
            Limit::Unspecified => None,
        }
    }

    /// Whether the limit is one that this device has been seen to take in a way of its own.
    fn has_unknown_limit(&self, state: &State) -> bool {
        !self.assumptions.wraps_at_limit && self.limit(state) != Some(self.digits)
    }

    pub(super) fn visible(&self, state: &State) -> Expectation {
        if self.has_unknown_limit(state) {
            Expectation::unspecified(self.layout())
        } else {
            state.face.clone()
        }
    }

    pub(super) fn obey(&self, state: &mut State, command: &[u8]) -> Response {
        let mut response = Response::default();
        let datum = |position: u8| self.visible(state).exact_mask(position);
        match self.meaning(command) {
            Meaning::Encoded { code, point, from_home } => {
                if from_home {
                    self.move_to(state, self.assumptions.writes_from_home.then_some(0));
                    rest_position_on(state, Some(&clause::CURSOR_HOME));
                }
                let shape =
                    self.glyphs.map_or(Cell::Unspecified, |glyphs| Cell::Exact(glyphs[usize::from(code)]));
                self.write(state, shape, point);
            }
            Meaning::Raw { position, mask } => {
                state.face.cells[usize::from(position)] = Cell::Exact(mask & 0x7f);
                *state.face.point(position) = Mark::Exact(mask & 0x80 != 0);
            }
            Meaning::Position(position) => {
                self.move_to(state, Some(position));
                rest_position_on(state, None);
            }
            Meaning::Limit(limit) => {
                if self.has_unknown_limit(state) {
                    state.face = Expectation::unspecified(self.layout());
                }
                // A device that wraps only when the next character comes would go on to a new limit.
                let has_just_wrapped = state.cursor == Some(0) && rests_on(state).is_some();
                let stays = !has_just_wrapped || self.limit(state) == Some(limit);
                state.set_memory(Memory { limit: Limit::Set(limit), ..state.memory() });
                self.move_to(state, state.cursor.filter(|_| stays));
            }
            Meaning::ReadPosition => response.reply = vec![state.cursor],
            Meaning::ReadCurrent => response.reply = vec![state.cursor.and_then(datum)],
            Meaning::ReadDatum(position) => response.reply = vec![datum(position)],
            Meaning::ReadLimit => response.reply = vec![self.limit(state)],
            Meaning::Unspecified => {
                (state.face, state.cursor) = (Expectation::unspecified(self.layout()), None);
                state.set_memory(Memory { limit: Limit::Unspecified, ..state.memory() });
                response.misuse =
                    Some("0xA0 to 0xAF, a limit of 0 and a value beyond the digits are unspecified");
            }
        }
        response
    }

    /// The chart does not say what becomes of a position at or beyond the limit.
    fn move_to(&self, state: &mut State, position: Option<u8>) {
        let limit = self.limit(state).filter(|_| !self.has_unknown_limit(state));
        state.cursor = position.filter(|&position| limit.is_some_and(|limit| position < limit));
    }

    fn write(&self, state: &mut State, shape: Cell, point: bool) {
        let Some(position) = state.cursor else {
            state.face = Expectation::unspecified(self.layout());
            return;
        };
        state.face.cells[usize::from(position)] = shape;
        *state.face.point(position) = Mark::Exact(point);
        state.cursor = Some(position + 1);
        if state.cursor == self.limit(state) {
            let is_last = position + 1 == self.digits;
            state.cursor = (self.assumptions.wraps || !is_last).then_some(0);
            rest_position_on(
                state,
                Some(if is_last { &clause::CURSOR_WRAPS } else { &clause::CURSOR_LIMIT }),
            );
        }
    }

    pub(super) fn clause_for(&self, before: &State, command: &[u8], aspect: Aspect) -> &'static Clause {
        use Aspect::{Cursor, Digits, Marks, Reply};
        match (self.meaning(command), aspect) {
            (Meaning::Encoded { .. }, Digits) if self.has_table => &clause::GLYPH_TABLE,
            (Meaning::Encoded { .. }, Marks) => &clause::POINT,
            (Meaning::Encoded { from_home, .. }, Cursor) => {
                let mut after = before.clone();
                self.obey(&mut after, command);
                rests_on(&after)
                    .filter(|_| from_home || after.cursor == Some(0))
                    .unwrap_or(&clause::CURSOR_ADVANCES)
            }
            (Meaning::Encoded { .. }, _) => &clause::GLYPH_ENCODED,
            (Meaning::Raw { .. }, Digits | Marks) => &clause::RAW_SET,
            (Meaning::Raw { .. }, _) => &clause::RAW_ALONE,
            (Meaning::Position(_), Cursor) => &clause::CURSOR_MOVES,
            (Meaning::Position(_), _) => &clause::CURSOR_ALONE,
            (Meaning::Limit(_), _) => &clause::LIMIT_ALONE,
            // A device may wrap only when the next character comes, and until then read as at the limit.
            (Meaning::ReadPosition, Reply) => rests_on(before).unwrap_or(&clause::QUERY_POSITION),
            (Meaning::ReadCurrent, Reply) => rests_on(before).unwrap_or(&clause::QUERY_CURRENT),
            (Meaning::ReadDatum(_), Reply) => &clause::QUERY_DATUM,
            (Meaning::ReadLimit, Reply) if before.memory::<Memory>().limit == Limit::DigitCount => {
                &clause::QUERY_DIGIT_COUNT
            }
            (Meaning::ReadLimit, Reply) => &clause::QUERY_LIMIT,
            (Meaning::Unspecified, _) => &common::UNSPECIFIED_BYTES,
            _ => &clause::QUERY_ALONE,
        }
    }
}

fn rests_on(state: &State) -> Option<&'static Clause> {
    state.memory::<Memory>().position_rests_on
}

fn rest_position_on(state: &mut State, position_rests_on: Option<&'static Clause>) {
    state.set_memory(Memory { position_rests_on, ..state.memory() });
}
