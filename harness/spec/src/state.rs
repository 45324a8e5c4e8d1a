//! What a model remembers.

use segcheck_face::Layout;

use crate::{Cell, Expectation, i2c_7seg, twidisplay};

/// What a display keeps through a power cycle. `None` is unspecified, or not a feature of the protocol.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    /// The nominal baud rate.
    pub baud: Option<u32>,
    /// The I2C address.
    pub address: Option<u8>,
    /// The brightness, as an index into [`Protocol::brightness_levels`](crate::Protocol::brightness_levels).
    pub brightness: Option<u8>,
}

/// All that a specification says about a display at one moment, between whole commands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct State {
    /// What has been written to the LEDs.
    pub face: Expectation,
    /// Where the next character goes, from 0 on the left, if that is specified.
    pub cursor: Option<u8>,
    /// The settings in force.
    pub settings: Settings,
    /// What only one protocol has. Each keeps its value at power-up under the others.
    pub(crate) twidisplay: twidisplay::Memory,
    pub(crate) i2c_7seg: i2c_7seg::Memory,
}

impl State {
    /// A display that has just started: the cursor is at the left, and anything may be lit.
    pub(crate) fn started(layout: Layout, settings: Settings) -> Self {
        Self {
            face: Expectation::unspecified(layout),
            cursor: Some(0),
            settings,
            twidisplay: Default::default(),
            i2c_7seg: Default::default(),
        }
    }

    /// Writes a character at the cursor, which moves on and wraps at `wrap_at`.
    pub(crate) fn write(&mut self, cell: Cell, wrap_at: u8) {
        match self.cursor {
            Some(cursor) => self.face.cells[usize::from(cursor)] = cell,
            None => self.face.cells.fill(Cell::Unspecified),
        }
        self.cursor = self.cursor.map(|cursor| (cursor + 1) % wrap_at);
    }
}
