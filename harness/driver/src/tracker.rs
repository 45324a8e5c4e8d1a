//! The golden model, fed with bytes as they go by.

use std::fmt;
use std::sync::Arc;

use segcheck_rig::Step;
use segcheck_spec::{Bus, Expectation, Protocol, Settings, State};

/// What the specification says of a display that has heard everything so far.
#[derive(Clone)]
pub struct Tracker {
    pub(crate) protocol: Arc<Protocol>,
    /// The state after the last whole command.
    pub state: State,
    /// The last baud rate and address that were specified, which is where to talk while none is.
    reached_at: Settings,
    /// The start of a command, and the bus that it came on.
    unfinished: Option<(Bus, Vec<u8>)>,
    /// How many bytes the last command gives to a read.
    reply_bytes: usize,
}

/// Bytes that should not have been sent.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    /// The bus that they came on.
    pub bus: Bus,
    /// The command, as far as it got.
    pub bytes: Vec<u8>,
    /// The rule that they break.
    pub rule: String,
}

impl Violation {
    /// `bytes` on `bus` break `rule`.
    pub fn new(bus: Bus, bytes: &[u8], rule: impl ToString) -> Self {
        Self { bus, bytes: bytes.into(), rule: rule.to_string() }
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", spell_transfer(self.bus, &self.bytes), self.rule)
    }
}

/// As in `SPI 76 31`. A long one is cut short.
pub fn spell_transfer(bus: Bus, bytes: &[u8]) -> String {
    const MOST_BYTES: usize = 24;
    let more = if bytes.len() > MOST_BYTES { " …" } else { "" };
    format!("{bus} {}{more}", Step::Bytes(bytes.iter().copied().take(MOST_BYTES).collect())).trim_end().into()
}

/// What some bytes meant.
#[derive(Default)]
pub struct Heard {
    /// One of them wrote non-volatile memory.
    pub stores: bool,
    /// Each reason why they should not have been sent.
    pub violations: Vec<Violation>,
}

impl Tracker {
    /// A new display, just started.
    pub fn new(protocol: Arc<Protocol>) -> Self {
        let state = protocol.spec.factory_state();
        Self { reached_at: state.settings, protocol, state, unfinished: None, reply_bytes: 0 }
    }

    /// What may be shown now.
    pub fn shows(&self) -> Expectation {
        self.protocol.model.shows(&self.state)
    }

    /// The baud rate and address to talk at.
    pub fn reached_at(&self) -> Settings {
        self.reached_at
    }

    /// Whether a transfer to `address` may be for the display, and not for a neighbour on the bus.
    pub fn may_answer_at(&self, address: u8) -> bool {
        self.state.settings.address.is_none_or(|own| own == address)
    }

    /// How many of `bytes` finish the next command, or all of them if they do not.
    pub fn next_command_len(&self, bytes: &[u8]) -> usize {
        let mut command = self.unfinished.clone().map(|(_, start)| start).unwrap_or_default();
        let last = bytes.iter().position(|&byte| {
            command.push(byte);
            self.protocol.model.is_whole(&command)
        });
        last.map_or(bytes.len(), |last| last + 1)
    }

    /// The display has been sent `bytes`.
    pub fn hear(&mut self, bus: Bus, bytes: &[u8]) -> Heard {
        let mut heard = Heard::default();
        for &byte in bytes {
            let (first_bus, mut command) = self.unfinished.take().unwrap_or((bus, Vec::new()));
            command.push(byte);
            if !self.protocol.model.is_whole(&command) {
                self.unfinished = Some((first_bus, command));
                continue;
            }
            let response = self.protocol.model.apply(&mut self.state, &command);
            heard.stores |= response.stores;
            heard.violations.extend(response.misuse.map(|misuse| Violation::new(bus, &command, misuse)));
            if first_bus != bus {
                let rule = format!("the command began on {first_bus}, and a change of bus is unspecified");
                heard.violations.push(Violation::new(bus, &command, rule));
                self.lose_track();
            }
            self.reply_bytes = response.reply.len();
            self.note_settings();
        }
        heard
    }

    /// Whether the last command asked for `count` more bytes.
    pub fn give_reply(&mut self, count: usize) -> bool {
        let left = self.reply_bytes.checked_sub(count);
        self.reply_bytes = left.unwrap_or_default();
        left.is_some()
    }

    /// The violation that it would be to stop here.
    pub fn unfinished_command(&self) -> Option<Violation> {
        let (bus, start) = self.unfinished.as_ref()?;
        Some(Violation::new(*bus, start, "the command was never finished"))
    }

    /// The display has heard something, and nobody knows what.
    pub fn lose_track(&mut self) {
        self.state.face = Expectation::unspecified(self.protocol.spec.layout);
        (self.state.cursor, self.unfinished) = (None, None);
    }

    /// The display has been switched off and on.
    pub fn power_cycle(&mut self) {
        self.protocol.model.power_cycle(&mut self.state);
        (self.unfinished, self.reply_bytes) = (None, 0);
        self.note_settings();
    }

    pub(crate) fn note_settings(&mut self) {
        self.reached_at.baud = self.state.settings.baud.or(self.reached_at.baud);
        self.reached_at.address = self.state.settings.address.or(self.reached_at.address);
    }
}
