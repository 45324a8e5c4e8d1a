//! The golden model, fed with bytes as they go by.

use std::sync::Arc;

use segcheck_rig::Step;
use segcheck_spec::{Bus, Expectation, Protocol, Settings, State};

/// What the specification says of a display that has heard everything so far.
pub(super) struct Model {
    protocol: Arc<Protocol>,
    state: State,
    /// The last baud rate and address that were specified, which is where to talk while none is.
    reached_at: Settings,
    /// The start of a command, and the bus that it came on.
    unfinished: Option<(Bus, Vec<u8>)>,
    /// How many bytes the last command gives to a read.
    reply_bytes: usize,
}

/// What some bytes meant.
#[derive(Default)]
pub(super) struct Heard {
    /// One of them wrote non-volatile memory.
    pub stores: bool,
    /// Each reason why a driver should not have sent them.
    pub violations: Vec<String>,
}

impl Model {
    pub(super) fn new(protocol: Arc<Protocol>) -> Self {
        let state = protocol.spec.factory_state();
        Self { reached_at: state.settings, protocol, state, unfinished: None, reply_bytes: 0 }
    }

    pub(super) fn protocol(&self) -> Arc<Protocol> {
        self.protocol.clone()
    }

    /// Goes on with the protocol as the device interprets it.
    pub(super) fn speak(&mut self, protocol: Arc<Protocol>) {
        self.protocol = protocol;
    }

    pub(super) fn shows(&self) -> Expectation {
        self.protocol.model.shows(&self.state)
    }

    pub(super) fn baud(&self) -> u32 {
        self.reached_at.baud.unwrap_or_default()
    }

    pub(super) fn address(&self) -> u8 {
        self.reached_at.address.unwrap_or_default()
    }

    /// Whether a transfer to `address` may be for the display, and not for a neighbour on the bus.
    pub(super) fn may_answer_at(&self, address: u8) -> bool {
        self.state.settings.address.is_none_or(|own| own == address)
    }

    /// How many of `bytes` finish the next command, or all of them if they do not.
    pub(super) fn next_command_len(&self, bytes: &[u8]) -> usize {
        let mut command = self.unfinished.clone().map(|(_, start)| start).unwrap_or_default();
        let last = bytes.iter().position(|&byte| {
            command.push(byte);
            self.protocol.model.is_whole(&command)
        });
        last.map_or(bytes.len(), |last| last + 1)
    }

    pub(super) fn hear(&mut self, bus: Bus, bytes: &[u8]) -> Heard {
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
            heard.violations.extend(response.misuse.map(|misuse| violation(bus, &command, misuse)));
            if first_bus != bus {
                let rule = format!("the command began on {first_bus}, and a change of bus is unspecified");
                heard.violations.push(violation(bus, &command, &rule));
                self.lose_track();
            }
            self.reply_bytes = response.reply.len();
            self.note_settings();
        }
        heard
    }

    /// Whether the last command asked for `count` more bytes.
    pub(super) fn give_reply(&mut self, count: usize) -> bool {
        let left = self.reply_bytes.checked_sub(count);
        self.reply_bytes = left.unwrap_or_default();
        left.is_some()
    }

    /// The violation that it would be to stop here.
    pub(super) fn unfinished_command(&self) -> Option<String> {
        self.unfinished.as_ref().map(|(bus, start)| violation(*bus, start, "the command was never finished"))
    }

    /// The display has heard something, and nobody knows what.
    pub(super) fn lose_track(&mut self) {
        self.state.face = Expectation::unspecified(self.protocol.spec.layout);
        (self.state.cursor, self.unfinished) = (None, None);
    }

    pub(super) fn power_cycle(&mut self) {
        self.protocol.model.power_cycle(&mut self.state);
        (self.unfinished, self.reply_bytes) = (None, 0);
        self.note_settings();
    }

    fn note_settings(&mut self) {
        self.reached_at.baud = self.state.settings.baud.or(self.reached_at.baud);
        self.reached_at.address = self.state.settings.address.or(self.reached_at.address);
    }
}

/// A broken rule, after the bytes that broke it.
pub(super) fn violation(bus: Bus, bytes: &[u8], rule: &str) -> String {
    format!("{}: {rule}", transfer(bus, bytes))
}

/// As in `SPI 76 31`. A long one is cut short.
pub(super) fn transfer(bus: Bus, bytes: &[u8]) -> String {
    const MOST_BYTES: usize = 24;
    let more = if bytes.len() > MOST_BYTES { " …" } else { "" };
    format!("{bus} {}{more}", Step::Bytes(bytes.iter().copied().take(MOST_BYTES).collect())).trim_end().into()
}
