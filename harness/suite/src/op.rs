//! What a case is made of: whole commands and checks, before they become steps.

use segcheck_rig::Step;
use segcheck_spec::{Bus, Command, Protocol, Response, State};

/// One thing that a case does. Unlike a [`Step`] it follows the display's baud rate and address, so any
/// part of a case is still a valid case.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Op {
    /// Sends a command, and checks its reply if it has one.
    Send(Bus, Command),
    /// Sends commands in one transfer, however long.
    Burst(Bus, Vec<Command>),
    /// Checks that nothing acknowledges this I2C address.
    Knock(u8),
    /// Lets settings be stored, then cycles power and waits for the display.
    Power,
    /// Checks the LEDs against the model.
    Look,
    /// Checks the light against what this brightness level gave before.
    CheckLight,
    /// Reads the LEDs without judging them.
    Peek,
    /// Measures the light without judging it.
    Gauge,
    /// A step that the model does not see: a change of pace, or something unspecified.
    Raw(Step),
    /// Tells the model of a command that raw steps have sent.
    Assume(Command),
}

impl Op {
    /// The command that this sends, if it is a single one.
    pub(crate) fn command(&self) -> Option<&Command> {
        match self {
            Self::Send(_, command) => Some(command),
            _ => None,
        }
    }

    /// The bus that this sends on.
    pub(crate) fn bus(&self) -> Option<Bus> {
        match self {
            Self::Send(bus, _) | Self::Burst(bus, _) => Some(*bus),
            Self::Knock(_) => Some(Bus::I2c),
            _ => None,
        }
    }

    /// The same on another bus.
    pub(crate) fn moved_to(&self, bus: Bus) -> Self {
        match self {
            Self::Send(_, command) => Self::Send(bus, command.clone()),
            other => other.clone(),
        }
    }

    /// Whether the display must be restarted first: some take a new address only then.
    pub(crate) fn needs_restart(&self, state: &State) -> bool {
        self.bus() == Some(Bus::I2c) && state.settings.address.is_none()
    }
}

/// Each of `commands` on `bus`.
pub(crate) fn send(bus: Bus, commands: impl IntoIterator<Item = Command>) -> Vec<Op> {
    commands.into_iter().map(|command| Op::Send(bus, command)).collect()
}

/// The model's state after `ops`.
pub(crate) fn predict(protocol: &Protocol, before: &State, ops: &[Op]) -> State {
    let mut state = before.clone();
    for op in ops {
        if op.needs_restart(&state) || *op == Op::Power {
            protocol.model.power_cycle(&mut state);
        }
        let commands = match op {
            Op::Send(_, command) | Op::Assume(command) => std::slice::from_ref(command),
            Op::Burst(_, commands) => commands,
            _ => &[],
        };
        for command in commands {
            protocol.model.apply(&mut state, command);
        }
    }
    state
}

/// What `command` asks of a sender, on a new display.
pub(crate) fn ruling(protocol: &Protocol, command: &[u8]) -> Response {
    protocol.model.apply(&mut protocol.spec.factory_state(), command)
}

/// Bytes as they are written in steps.
pub(crate) fn hex(bytes: &[u8]) -> String {
    Step::Bytes(bytes.to_vec()).to_string()
}
