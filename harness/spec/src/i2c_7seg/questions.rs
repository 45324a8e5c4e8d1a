//! Learns what the chart does not say: the glyphs, and whether a device meets segcheck's assumptions.

use segcheck_face::Leds;

use super::clauses;
use super::model::{Assumptions, CODES, FROM_HOME, Glyphs, I2c7Seg, LIMIT, POSITION, RAW, WITH_POINT};
use crate::model::{digits_changed, split};
use crate::{Clause, Command, Expectation, Settings, State, WrongAnswer};

impl I2c7Seg {
    /// Questions about where characters land, each with its assumption. Those with none rest on `must` clauses,
    /// and come first.
    fn placements(&self) -> Vec<(Option<&'static Clause>, Vec<Command>)> {
        let (last, write) = (self.digits - 1, self.plain_codes()[0] | WITH_POINT);
        if last == 0 {
            return Vec::new();
        }
        let placements: [(_, &[u8]); 8] = [
            (None, &[RAW | last, 0xff]),
            (None, &[write, write]),
            (None, &[POSITION | last, write]),
            (Some(&clauses::CURSOR_HOME), &[RAW | last, 0xff, POSITION | last, FROM_HOME | write]),
            (Some(&clauses::CURSOR_HOME), &[POSITION | last, FROM_HOME | write, write]),
            (Some(&clauses::CURSOR_WRAPS), &[POSITION | last, write, write]),
            (Some(&clauses::CURSOR_LIMIT), &[LIMIT | last, POSITION | (last - 1), write, write]),
            (Some(&clauses::CURSOR_LIMIT), &[RAW | last, 0xff, LIMIT | last]),
        ];
        placements.map(|(assumption, bytes)| (assumption, split(self, bytes))).into()
    }

    /// The placements, then nothing at all, then without a table each code on every digit.
    pub(super) fn questions(&self) -> Vec<Vec<Command>> {
        // Either the position command or the advance is enough to reach each digit.
        let everywhere =
            |code| (0..self.digits).flat_map(|position| [vec![POSITION | position], vec![code]]).collect();
        let codes = (0..CODES).filter(|_| !self.has_table).map(everywhere);
        self.placements().into_iter().map(|(_, question)| question).chain([Vec::new()]).chain(codes).collect()
    }

    /// The model of a device that gave `answers`, the clauses that they were held to, and those that broke one.
    pub(super) fn learn(&self, answers: &[Leds]) -> Option<(Self, Vec<&'static Clause>, Vec<WrongAnswer>)> {
        let placements = self.placements();
        let (placed, rest) = answers.split_at_checked(placements.len())?;
        let (&blank, drawn) = rest.split_first()?;
        let mut learnt = Self { glyphs: self.glyphs.or_else(|| self.commonest_shapes(drawn)), ..*self };
        let (mut checked, mut broken) = (Vec::new(), Vec::new());
        for (question, ((assumption, commands), &answer)) in placements.iter().zip(placed).enumerate() {
            let expected = learnt.lit_after(commands);
            let is_wrong = digits_changed(blank, answer) != digits_changed(Leds::NONE, expected);
            // Where a plain write goes astray the later questions prove nothing, and the cases will say why.
            if is_wrong && assumption.is_none() {
                break;
            }
            checked.extend(*assumption);
            broken.extend(assumption.filter(|_| is_wrong).map(|clause| WrongAnswer {
                clause,
                question,
                expected,
            }));
        }
        checked.dedup();
        let holds = |assumption: Clause| broken.iter().all(|wrong| *wrong.clause != assumption);
        learnt.assumptions = Assumptions {
            writes_from_home: holds(clauses::CURSOR_HOME),
            wraps: holds(clauses::CURSOR_WRAPS),
            wraps_at_limit: holds(clauses::CURSOR_LIMIT),
        };
        Some((learnt, checked, broken))
    }

    fn lit_after(&self, question: &[Command]) -> Leds {
        let mut state = State::started(self.layout(), Settings::default());
        state.face = Expectation::exactly(self.layout(), Leds::NONE);
        for command in question {
            self.obey(&mut state, command);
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
