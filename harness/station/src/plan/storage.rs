//! Checks that a setting survives a power cycle, and puts it back.
//!
//! The setting is the baud rate or the address, since a unit either answers at the new one or does not.

use segcheck_rig::{Delivery, Link, RigFault};
use segcheck_spec::{Bus, Command, Protocol, Settings};

use super::file::StoredSetting;
use super::frames::state_after;
use super::session::{GAP, Session};

/// A setting other than the factory's.
pub(super) struct Change {
    name: &'static str,
    bus: Bus,
    command: Command,
    settings: Settings,
}

impl Change {
    pub(super) fn of(setting: StoredSetting, protocol: &Protocol) -> Option<Self> {
        let mut settings = protocol.spec.defaults;
        let (name, command) = match setting {
            StoredSetting::None => return None,
            StoredSetting::Baud => {
                // A faster rate: to a unit that has not stored it, its bytes are no commands.
                let doubled = settings.baud? * 2;
                settings.baud = Some(doubled);
                (
                    "baud rate",
                    protocol.spec.baud_rates.iter().find(|rate| rate.baud == doubled)?.command.clone(),
                )
            }
            StoredSetting::Address => {
                let address = settings.address? ^ 0x33;
                settings.address = Some(address);
                ("address", protocol.spec.set_address(address)?)
            }
        };
        Some(Self { name, bus: setting.bus()?, command, settings })
    }

    pub(super) fn make(&self, session: &mut Session) -> Result<(), RigFault> {
        session.send(session.link(self.bus), std::slice::from_ref(&self.command))
    }

    /// The link to a unit that has the setting.
    pub(super) fn link(&self, session: &Session) -> Link {
        session.link_with(self.bus, self.settings)
    }

    /// Cycles power, and fails a unit that comes back without the setting.
    pub(super) fn check(&self, session: &mut Session) -> Result<(), RigFault> {
        let token = &session.frames.patterns[0];
        self.send_either_way(session, &token.commands)?;
        session.let_settings_be_stored()?;
        session.rig.power_cycle()?;
        if session.look(token.lit)?.wrong().is_empty() {
            return Err(RigFault::new(
                "the unit did not restart when the rig cut its power; check the switch",
            ));
        }
        if !self.is_in_force(session)? {
            match session.shows(session.link(self.bus), token)? {
                true => session.fail("storage", format!("{} not stored", self.name)),
                false => session.fail("dead", "no response after a power cycle"),
            }
        }
        Ok(())
    }

    /// Whether a unit that has just got power answers with the setting. One that answers another way has
    /// booted, and need not be waited for. That is never the old baud rate: too slow a byte can be a command.
    fn is_in_force(&self, session: &mut Session) -> Result<bool, RigFault> {
        let changed = self.link(session);
        let other =
            session.plan.buses.iter().rev().find(|&&bus| bus != Bus::Uart).map(|&bus| session.link(bus));
        let links = Vec::from_iter([changed].into_iter().chain(other));
        Ok(session.answers(changed)?
            || (session.wake(&links)?.is_some() && session.shows(changed, &session.frames.patterns[0])?))
    }

    /// Sends the factory's setting. It needs no camera, so it works after most rig faults too.
    pub(super) fn undo(&self, session: &mut Session) -> Result<(), RigFault> {
        self.send_either_way(session, &factory_commands(session.protocol, self.bus))
    }

    /// Fails a unit that does not answer with the factory's setting again.
    pub(super) fn check_undone(&self, session: &mut Session) -> Result<(), RigFault> {
        let (link, frame) = (session.link(self.bus), &session.frames.patterns[0]);
        let undone = state_after(session.protocol, std::slice::from_ref(&self.command)).settings;
        // The model knows no address between a command that needs a power cycle and that cycle.
        let answers = if self.bus == Bus::I2c && undone.address.is_none() {
            session.let_settings_be_stored()?;
            session.rig.power_cycle()?;
            session.wake(&[link])?.is_some()
        } else {
            // An acknowledgement spares a look.
            (self.bus == Bus::I2c
                && session.rig.write(link, &session.frames.blank.commands.concat(), GAP)? == Delivery::Sent)
                || session.shows(link, frame)?
        };
        if !answers {
            session.fail("storage", format!("{} not restored", self.name));
        }
        Ok(())
    }

    /// A new address may or may not be in force before a power cycle, and trying both harms nothing.
    fn send_either_way(&self, session: &mut Session, commands: &[Command]) -> Result<(), RigFault> {
        if self.bus == Bus::I2c {
            session.send(session.link(Bus::I2c), commands)?;
        }
        session.send(self.link(session), commands)
    }
}

/// The commands that give a bus its factory rate or address.
pub(super) fn factory_commands(protocol: &Protocol, bus: Bus) -> Vec<Command> {
    let Settings { baud, address, .. } = protocol.spec.defaults;
    let command = match bus {
        Bus::Uart => protocol
            .spec
            .baud_rates
            .iter()
            .find(|rate| Some(rate.baud) == baud)
            .map(|rate| rate.command.clone()),
        Bus::I2c => address.and_then(|address| protocol.spec.set_address(address)),
        _ => None,
    };
    command.into_iter().collect()
}
