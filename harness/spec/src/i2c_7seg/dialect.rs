//! Learns what the chart does not say: the glyphs, and whether a device reads it as segcheck does.

use segcheck_face::Leds;

use super::model::{CODES, FROM_HOME, LIMIT, POSITION, RAW, WITH_POINT};
use super::{Glyphs, I2c7Seg, clauses};
use crate::protocol::digits_changed;
use crate::{Clause, Command, Dialect, Protocol};

/// Which of segcheck's readings a device follows. What it does in place of one is unspecified.
#[derive(Clone, Copy)]
pub(super) struct Readings {
    pub writes_from_home: bool,
    pub wraps: bool,
    pub wraps_at_limit: bool,
}

impl Readings {
    pub(super) const OURS: Self = Self { writes_from_home: true, wraps: true, wraps_at_limit: true };
}

impl I2c7Seg {
    /// Questions about where characters land, each with its reading. Those with none rest on `must` clauses.
    fn landings(&self) -> Vec<(Option<&'static Clause>, Vec<Command>)> {
        let (last, write) = (self.digits - 1, self.plain_codes()[0] | WITH_POINT);
        if last == 0 {
            return Vec::new();
        }
        let landings: [(_, &[u8]); 8] = [
            (None, &[RAW | last, 0xff]),
            (None, &[write, write]),
            (None, &[POSITION | last, write]),
            (Some(&clauses::CURSOR_HOME), &[RAW | last, 0xff, POSITION | last, FROM_HOME | write]),
            (Some(&clauses::CURSOR_HOME), &[POSITION | last, FROM_HOME | write, write]),
            (Some(&clauses::CURSOR_WRAPS), &[POSITION | last, write, write]),
            (Some(&clauses::CURSOR_LIMIT), &[LIMIT | last, POSITION | (last - 1), write, write]),
            (Some(&clauses::CURSOR_LIMIT), &[RAW | last, 0xff, LIMIT | last]),
        ];
        landings.map(|(reading, bytes)| (reading, self.commands(bytes))).into()
    }

    /// The landings, then nothing at all, then without a table each code on every digit.
    pub(super) fn all_questions(&self) -> Vec<Vec<Command>> {
        // Either the position command or the advance is enough to reach each digit.
        let everywhere =
            |code| (0..self.digits).flat_map(|position| [vec![POSITION | position], vec![code]]).collect();
        let codes = (0..CODES).filter(|_| !self.has_table).map(everywhere);
        self.landings().into_iter().map(|(_, question)| question).chain([Vec::new()]).chain(codes).collect()
    }

    pub(super) fn learn(&self, answers: &[Leds]) -> Option<Dialect> {
        let landings = self.landings();
        let (landed, rest) = answers.split_at_checked(landings.len())?;
        let (&blank, drawn) = rest.split_first()?;
        let mut learnt = Self { glyphs: self.glyphs.or_else(|| self.commonest_shapes(drawn)), ..*self };
        let mut missed = Vec::new();
        for (index, ((reading, question), &answer)) in landings.iter().zip(landed).enumerate() {
            let wanted = learnt.lit_after(question);
            if digits_changed(blank, answer) != digits_changed(Leds::NONE, wanted) {
                missed.push((*reading, index, wanted));
            }
        }
        // Where a plain write goes astray these questions prove nothing, and the cases will say why.
        let broken: Option<Vec<_>> =
            missed.into_iter().map(|(reading, index, lit)| Some((reading?, index, lit))).collect();
        let mut checked: Vec<_> =
            landings.iter().filter_map(|&(reading, _)| reading.filter(|_| broken.is_some())).collect();
        checked.dedup();
        let broken = broken.unwrap_or_default();
        let holds = |reading: Clause| broken.iter().all(|(clause, ..)| **clause != reading);
        learnt.readings = Readings {
            writes_from_home: holds(clauses::CURSOR_HOME),
            wraps: holds(clauses::CURSOR_WRAPS),
            wraps_at_limit: holds(clauses::CURSOR_LIMIT),
        };
        Some(Dialect { protocol: Box::new(learnt), checked, broken })
    }

    fn lit_after(&self, question: &[Command]) -> Leds {
        let mut state = self.factory_state();
        for command in self.blankings()[0].iter().chain(question) {
            self.apply(&mut state, command);
        }
        state.face.lit()
    }

    /// For each code the shape that most digits showed, so that one bad digit is blamed and not copied.
    fn commonest_shapes(&self, drawn: &[Leds]) -> Option<Glyphs> {
        let commonest = |&lit| {
            let shapes: Vec<_> = self.layout().masks(lit).iter().map(|mask| mask & 0x7f).collect();
            let votes =
                |shape: &u8| (shapes.iter().filter(|&other| other == shape).count(), shape.count_ones());
            shapes.iter().copied().max_by_key(votes)
        };
        drawn.iter().map(commonest).collect::<Option<Vec<_>>>()?.try_into().ok()
    }
}
