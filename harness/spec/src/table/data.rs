//! The table itself. It is all data, so that a file can hold it.

use std::collections::BTreeMap;

use segcheck_face::Led;

use crate::{Aspect, Cell, Clause, Command, Settings};

pub(crate) struct Table {
    pub characters: Characters,
    pub commands: Vec<Row>,
    /// Without these, each character is a command of its own.
    pub packets: Option<Packets>,
    /// The clause that says where the first character after power-up goes.
    pub power_up: &'static Clause,
    /// Why a driver should not send what the table lacks.
    pub unspecified: &'static str,
}

pub(crate) struct Characters {
    /// The name of their family.
    pub name: &'static str,
    /// Every byte that is a character.
    pub glyphs: BTreeMap<u8, Glyph>,
    /// The commands that are likeliest to go wrong, one after another.
    pub edges: Vec<u8>,
    pub blame: Blame,
    /// The clause for the cursor after the last digit, if that has one of its own.
    pub wraps: Option<&'static Clause>,
}

pub(crate) struct Glyph {
    pub cell: Cell,
    /// The `must` that another shape breaks.
    pub clause: Option<&'static Clause>,
}

/// Characters go in packets that fill the display, and one byte resets it at any time.
pub(crate) struct Packets {
    pub bytes: usize,
    /// Packets of different characters to try, beside those of one character each.
    pub mixed: Vec<Command>,
    /// The clause for the order of the characters in a packet.
    pub order: &'static Clause,
    /// The code of the reset, which is never data.
    pub reset: u8,
    /// Starts of packets to cut short with a reset. The first three are the edges.
    pub cut_short: Vec<Vec<u8>>,
    pub reset_in_packet: &'static Clause,
    pub reset_in_command: &'static Clause,
}

/// One command.
pub(crate) struct Row {
    /// The name of its family.
    pub name: &'static str,
    pub code: u8,
    pub data_bytes: usize,
    pub effect: Effect,
    /// The valid values of its first data byte. Those of a brightness go from the dimmest.
    pub values: Vec<u8>,
    /// The values that are likeliest to go wrong, with a valid one that changes something first.
    pub edges: Vec<u8>,
    /// Why a driver should not send another value.
    pub misuse: Option<&'static str>,
    /// The clause that has another value ignored. Without one, what the command sets becomes unspecified.
    pub ignored: Option<&'static Clause>,
    /// The clause that has its effect outlive a power cycle.
    pub stored: Option<&'static Clause>,
    pub blame: Blame,
}

/// All that a command can do.
pub(crate) enum Effect {
    /// Turns every LED off and brings the cursor home. Marks that stay lit may only break this `should`.
    Clear { marks: Option<&'static Clause> },
    /// Sets these points, the colon or the apostrophe, from bit 0 on.
    Marks(Vec<Led>),
    /// Sets segments A to G of the digit at this position from bits 0 to 6.
    Segments(u8),
    /// Moves the cursor. The first valid value is the digit on the left.
    Cursor,
    /// Sets the brightness to the rank of the value.
    Brightness,
    /// Selects one of these rates, in the order of the valid values.
    Baud(Vec<u32>),
    /// Makes the value the I2C address.
    Address,
    /// Restores these settings, and may or may not clear the display.
    FactoryReset(Settings),
}

/// The clause that is broken when a command leaves an aspect wrong.
pub(crate) struct Blame {
    /// The aspects that have a clause of their own.
    pub own: Vec<(Aspect, &'static Clause)>,
    pub rest: &'static Clause,
}

impl Table {
    pub(super) fn row(&self, code: u8) -> Option<&Row> {
        self.commands.iter().find(|row| row.code == code)
    }

    /// The byte that is never data.
    pub(super) fn reserved(&self) -> Option<u8> {
        self.packets.as_ref().map(|packets| packets.reset)
    }

    pub(super) fn characters_per_command(&self) -> usize {
        self.packets.as_ref().map_or(1, |packets| packets.bytes)
    }
}

impl Row {
    /// A command that takes no data and stores nothing.
    pub(crate) fn new(name: &'static str, code: u8, effect: Effect, blame: Blame) -> Self {
        let (values, edges) = (Vec::new(), Vec::new());
        Self {
            name,
            code,
            data_bytes: 0,
            effect,
            values,
            edges,
            misuse: None,
            ignored: None,
            stored: None,
            blame,
        }
    }

    /// This command with one data byte.
    pub(crate) fn with_data(self, values: impl IntoIterator<Item = u8>, edges: &[u8]) -> Self {
        Self { data_bytes: 1, values: values.into_iter().collect(), edges: edges.into(), ..self }
    }

    pub(crate) fn ignoring_others(self, clause: &'static Clause, misuse: &'static str) -> Self {
        Self { ignored: Some(clause), misuse: Some(misuse), ..self }
    }

    pub(crate) fn stored(self, clause: &'static Clause) -> Self {
        Self { stored: Some(clause), ..self }
    }
}

impl Blame {
    pub(crate) fn new(own: &[(Aspect, &'static Clause)], rest: &'static Clause) -> Self {
        Self { own: own.into(), rest }
    }

    pub(super) fn of(&self, aspect: Aspect) -> &'static Clause {
        self.own.iter().find(|(own, _)| *own == aspect).map_or(self.rest, |(_, clause)| clause)
    }
}
