//! I2C-7SEG, of which only the command chart survives.

mod clauses;
mod model;
mod questions;
mod spec;

use std::sync::Arc;

use segcheck_face::{Layout, Leds};

use crate::parameters::require_plain_digits;
use crate::{
    Aspect, Clause, Command, Expectation, Interpretation, Model, Parameters, Protocol, Response, State, When,
    common,
};
pub(crate) use clauses::CLAUSES;
use model::{Assumptions, CODES, FROM_HOME, Glyphs, I2c7Seg, RAW, WITH_POINT};
pub(crate) use spec::ID;

pub(crate) fn on(layout: Layout, parameters: &Parameters) -> Result<Protocol, String> {
    require_plain_digits(ID, layout)?;
    let address = parameters
        .address
        .ok_or(format!("`{ID}` has no address of its own: give `address` under [protocol]"))?;
    let table = |shapes: &Vec<u8>| {
        Glyphs::try_from(&shapes[..])
            .map_err(|_| format!("`{ID}` has {CODES} glyphs, and the board gives {}", shapes.len()))
    };
    let glyphs = parameters.glyphs.as_ref().map(table).transpose()?;
    let has_table = glyphs.is_some();
    Ok(protocol(I2c7Seg { digits: layout.digits, address, glyphs, has_table, assumptions: Assumptions::ALL }))
}

fn protocol(model: I2c7Seg) -> Protocol {
    Protocol { spec: model.spec(), model: Arc::new(model) }
}

impl Model for I2c7Seg {
    fn is_whole(&self, bytes: &[u8]) -> bool {
        bytes.first().is_some_and(|&code| bytes.len() > usize::from(code & 0xf0 == RAW))
    }

    fn apply(&self, state: &mut State, command: &[u8]) -> Response {
        self.obey(state, command)
    }

    fn blame(&self, before: &State, command: &[u8], aspect: Aspect, when: When) -> &'static Clause {
        match (when, aspect) {
            (When::AtOnce, _) => self.clause_for(before, command, aspect),
            (_, Aspect::Digits | Aspect::Marks | Aspect::Cursor | Aspect::NextByte) => {
                &clauses::CURSOR_STARTS_LEFT
            }
            _ => &common::I2C_READY,
        }
    }

    fn shows(&self, state: &State) -> Expectation {
        self.visible(state)
    }

    fn relies_on(&self, command: &[u8], _clause: &str) -> Vec<Command> {
        match *command {
            [write @ FROM_HOME..RAW] => vec![vec![write - FROM_HOME]],
            [write @ WITH_POINT..FROM_HOME] => vec![vec![write - WITH_POINT]],
            _ => Vec::new(),
        }
    }

    fn interpret(&self, answers: &[Leds]) -> Option<Interpretation> {
        let (learnt, checked, broken) = self.learn(answers)?;
        Some(Interpretation { protocol: protocol(learnt), checked, broken })
    }
}
