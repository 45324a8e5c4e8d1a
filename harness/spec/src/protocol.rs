//! What the suite needs to know of a protocol.

use segcheck_face::{Layout, Leds, MAX_DIGITS};

use crate::{Bus, Clause, Expectation, State, common};

/// The bytes of one whole command or character, or of one whole packet where characters go in packets.
pub type Command = Vec<u8>;

/// Facts that a specification leaves to the board file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Parameters {
    /// The I2C address.
    pub address: Option<u8>,
    /// The shape of each character code.
    pub glyphs: Option<Vec<u8>>,
}

/// Refuses a board that differs from what the documents of the protocol `id` fix.
pub(crate) fn require_fixed_design(
    id: &str,
    digits: u8,
    layout: Layout,
    parameters: &Parameters,
) -> Result<(), String> {
    if layout.digits != digits {
        return Err(format!("`{id}` drives {digits} digits, and the board has {}", layout.digits));
    }
    if *parameters != Parameters::default() {
        return Err(format!("`{id}` has its own address and glyphs, so the board takes no [protocol] table"));
    }
    Ok(())
}

/// Refuses a board with LEDs that the protocol `id` has no command for.
pub(crate) fn require_plain_digits(id: &str, layout: Layout) -> Result<(), String> {
    if layout != Layout::plain(layout.digits) {
        return Err(format!("`{id}` cannot light a colon or an apostrophe, and the board has one"));
    }
    Ok(())
}

/// What a command asks of the sender.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Ruling {
    /// It writes non-volatile memory, so it wears the display and needs a pause.
    pub stores: bool,
    /// The bytes to read after it. `None` may be any value.
    pub reply: Vec<Option<u8>>,
    /// Why a driver should not have sent it: it is out of range or unspecified.
    pub misuse: Option<&'static str>,
}

/// The commands that share a meaning and differ in a value.
#[derive(Clone, Debug)]
pub struct Family {
    /// As in a sentence: "cursor".
    pub name: &'static str,
    /// A command for every value that has a specified outcome.
    pub commands: Vec<Command>,
    /// The likeliest of them to go wrong, with a valid one that changes something first.
    pub edges: Vec<Command>,
}

impl Family {
    /// The command `code`, which takes no data.
    pub(crate) fn alone(name: &'static str, code: u8) -> Self {
        Self { name, commands: vec![vec![code]], edges: vec![vec![code]] }
    }

    /// The command `code` with each of the 256 data values.
    pub(crate) fn with_any_data(name: &'static str, code: u8, edges: &[u8]) -> Self {
        Self::of(name, 0..=u8::MAX, edges.iter().copied(), |data| vec![code, data])
    }

    /// The `command` for each of `values`, and for each of `edges` that is one of them.
    pub(crate) fn of<T>(
        name: &'static str,
        values: impl IntoIterator<Item = T>,
        edges: impl IntoIterator<Item = T>,
        command: impl Fn(T) -> Command,
    ) -> Self {
        let commands = values.into_iter().map(&command).collect();
        let mut family = Self { name, commands, edges: Vec::new() };
        for edge in edges.into_iter().map(command) {
            if family.commands.contains(&edge) && !family.edges.contains(&edge) {
                family.edges.push(edge);
            }
        }
        family
    }
}

/// A worked example from the vendor's documents.
#[derive(Clone, Debug)]
pub struct Example {
    /// What is sent to a blank display.
    pub commands: Vec<Command>,
    /// What the document says it then shows, spelled as by [`segcheck_face::spell`]. It checks the model.
    pub shows: &'static str,
}

/// A baud rate, and the command that selects it.
#[derive(Clone, Debug)]
pub struct BaudRate {
    /// The nominal rate.
    pub baud: u32,
    /// The command.
    pub command: Command,
}

/// The part of a display's state that a command left wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Aspect {
    /// The segments of a digit.
    Digits,
    /// A point, the colon or the apostrophe.
    Marks,
    /// Where the next character goes.
    Cursor,
    /// The byte after the command is lost.
    NextByte,
    /// The amount of light.
    Brightness,
    /// The rate that UART listens at.
    Baud,
    /// The address that I2C acknowledges.
    Address,
    /// The bytes read back.
    Reply,
    /// A bus, or the whole display, stops obeying, and no setting explains it.
    Deafness,
}

impl Aspect {
    /// Every aspect.
    pub const ALL: [Self; 9] = [
        Self::Digits,
        Self::Marks,
        Self::Cursor,
        Self::NextByte,
        Self::Brightness,
        Self::Baud,
        Self::Address,
        Self::Reply,
        Self::Deafness,
    ];
}

/// How one device has settled the choices that its specification leaves open.
pub struct Dialect {
    /// The model with those choices made.
    pub protocol: Box<dyn Protocol>,
    /// The clauses that the answers themselves were held to.
    pub checked: Vec<&'static Clause>,
    /// Each of them that was broken, with the index of the question and what it should have shown.
    pub broken: Vec<(&'static Clause, usize, Leds)>,
}

/// The positions of the digits that differ between two answers. An LED that is stuck or open does not sway it.
pub(crate) fn digits_changed(before: Leds, after: Leds) -> Vec<u8> {
    (0..MAX_DIGITS as u8).filter(|&position| (before ^ after).digit(position.into()) != 0).collect()
}

/// A specification: its clauses, its golden model, and the material from which the suite makes cases.
pub trait Protocol: Send + Sync {
    /// The name after `--spec`.
    fn id(&self) -> &'static str;
    /// The LEDs of the display.
    fn layout(&self) -> Layout;
    /// Its buses, the default first.
    fn buses(&self) -> &'static [Bus];
    /// Every clause, the [`common`](crate::common) ones included, in the order of reports.
    fn clauses(&self) -> &'static [Clause];

    /// A new display, just started.
    fn factory_state(&self) -> State;
    /// Whether `bytes`, taken from the start of a command, are all of it.
    fn is_whole(&self, bytes: &[u8]) -> bool;
    /// Obeys one whole command.
    fn apply(&self, state: &mut State, command: &[u8]) -> Ruling;
    /// Switches the display off and on, once it has stored its settings.
    fn power_cycle(&self, state: &mut State) {
        *state = State::started(self.layout(), state.settings);
    }
    /// What can be seen in `state`.
    fn shows(&self, state: &State) -> Expectation {
        state.face.clone()
    }

    /// The clause that is broken if `command`, sent in the state `before`, leaves `aspect` wrong.
    fn blame(&self, before: &State, command: &[u8], aspect: Aspect) -> &'static Clause;
    /// The clause that is broken if all is well after `command`, but `aspect` is wrong once power has been
    /// cycled. `command` is empty if a power cycle alone does it.
    fn blame_power_cycle(&self, before: &State, command: &[u8], aspect: Aspect) -> &'static Clause;

    /// Commands whose own failure would explain why `command` breaks the clause with the id `clause`. It may
    /// be one of them itself, when it fails under another clause too.
    fn relies_on(&self, _command: &[u8], _clause: &str) -> Vec<Command> {
        Vec::new()
    }

    /// Every character and command, by meaning.
    fn families(&self) -> Vec<Family>;
    /// Every worked example in the documents.
    fn examples(&self) -> Vec<Example>;
    /// Sequences for a blank display that show what single commands and pairs cannot.
    fn scenarios(&self) -> Vec<Vec<Command>> {
        Vec::new()
    }
    /// Ways to make every LED dark and bring the cursor home from any state, the plainest first. They share
    /// as few commands as they can, since any command may be broken.
    fn blankings(&self) -> Vec<Vec<Command>>;
    /// At least three ways to fill a blank display so that a side effect would show: the cursor in
    /// different places, each mark both lit and dark, each mode, and only shapes that are `must`.
    fn backgrounds(&self) -> Vec<Vec<Command>>;
    /// Writes characters from the cursor on, with nothing else. Each of `values` is below 8 and picks one of
    /// eight different shapes that are `must`; value 0 lights the most. A packet is filled up as needed.
    fn characters(&self, values: &[u8]) -> Vec<Command>;
    /// Lights exactly `lit` on a blank display, without using the character table.
    fn draw(&self, lit: Leds) -> Vec<Command>;
    /// Commands that no document explains, and that are harmless as far as anyone knows.
    fn unspecified_commands(&self) -> Vec<Command> {
        Vec::new()
    }

    /// The baud rates that can be selected, slowest first.
    fn baud_rates(&self) -> Vec<BaudRate> {
        Vec::new()
    }
    /// The command for each brightness, dimmest first.
    fn brightness_levels(&self) -> Vec<Command> {
        Vec::new()
    }
    /// The command that selects this I2C address. It may take a power cycle to come into force.
    fn set_address(&self, _address: u8) -> Option<Command> {
        None
    }
    /// Bytes that finish any half-sent command with the least harm, and are harmless otherwise.
    fn filler(&self) -> Vec<u8>;
    /// Commands to try, in this order, on a display that hears but does not obey. They may be unspecified.
    fn rescues(&self) -> Vec<Command> {
        Vec::new()
    }

    /// Commands to send to a blank display to learn how it settles an open choice.
    fn questions(&self) -> Vec<Vec<Command>> {
        Vec::new()
    }
    /// The dialect of a device that showed `answers` after the [`questions`](Self::questions).
    fn dialect(&self, _answers: &[Leds]) -> Option<Dialect> {
        None
    }

    /// Cuts `bytes` into whole commands, dropping a last one that is cut short.
    fn commands(&self, bytes: &[u8]) -> Vec<Command> {
        let mut commands = Vec::new();
        let mut pending = Vec::new();
        for &byte in bytes {
            pending.push(byte);
            if self.is_whole(&pending) {
                commands.push(std::mem::take(&mut pending));
            }
        }
        commands
    }
    /// The clause of this protocol with the id of `clause`, if it has one.
    fn own(&self, clause: Clause) -> Option<&'static Clause> {
        self.clauses().iter().find(|own| own.id == clause.id)
    }
    /// Why `clause` cannot be checked on this display, if it cannot.
    fn inapplicable(&self, clause: &Clause) -> Option<&'static str> {
        let Layout { colon_after, apostrophe_after, .. } = self.layout();
        let lacks = |mark: Clause, place: Option<u8>| clause.id == mark.id && place.is_none();
        let colon = lacks(common::COLON, colon_after).then_some("the board has no colon");
        colon.or(lacks(common::APOSTROPHE, apostrophe_after).then_some("the board has no apostrophe"))
    }
}
