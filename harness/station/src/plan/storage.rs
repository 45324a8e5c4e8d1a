//! Checks that a setting survives a power cycle, and puts it back.

use segcheck_rig::{Delivery, Link, RigFault};
use segcheck_spec::{Bus, Command};

use super::session::{GAP, Session};
use super::setting::{TestSetting, factory_command};

impl TestSetting {
    pub(super) fn make(&self, session: &mut Session) -> Result<(), RigFault> {
        session.send(session.link(self.bus), std::slice::from_ref(&self.command))
    }

    /// The link to a unit that has the setting.
    pub(super) fn link(&self, session: &Session) -> Link {
        session.link_with(self.bus, self.settings)
    }

    /// Cycles power, and fails a unit that comes back without the setting.
    pub(super) fn check(&self, session: &mut Session) -> Result<(), RigFault> {
        let pattern = &session.patterns.mixed[0];
        self.send_either_way(session, &pattern.commands)?;
        session.let_settings_be_stored()?;
        session.rig.power_cycle()?;
        if session.look(pattern.lit)?.wrong().is_empty() {
            return Err(RigFault::new(
                "the unit did not restart when the rig cut its power; check the switch",
            ));
        }
        if !self.is_in_force(session)? {
            match session.shows(session.link(self.bus), pattern)? {
                true => session.fail("storage", &[self.name, "not stored"]),
                false => session.fail("dead", &["no response after a power cycle"]),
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
            || (session.wake(&links)?.is_some() && session.shows(changed, &session.patterns.mixed[0])?))
    }

    /// Sends the factory's setting. It needs no camera, so it works after most rig faults too.
    pub(super) fn undo(&self, session: &mut Session) -> Result<(), RigFault> {
        if self.bus == Bus::Uart {
            // A unit that booted in the middle of a packet is still waiting for the rest.
            session.resynchronise(self.link(session))?;
        }
        self.send_either_way(session, factory_command(session.protocol, self.bus).as_slice())
    }

    /// Fails a unit that does not answer with the factory's setting again.
    pub(super) fn check_undone(&self, session: &mut Session) -> Result<(), RigFault> {
        let (link, pattern) = (session.link(self.bus), &session.patterns.mixed[0]);
        let undone = session
            .protocol
            .after(session.protocol.spec.factory_state(), std::slice::from_ref(&self.command))
            .settings;
        // The model knows no address between a command that needs a power cycle and that cycle.
        let answers = if self.bus == Bus::I2c && undone.address.is_none() {
            session.let_settings_be_stored()?;
            session.rig.power_cycle()?;
            session.wake(&[link])?.is_some()
        } else {
            // An acknowledgement spares a look.
            (self.bus == Bus::I2c
                && session.rig.write(link, &session.patterns.blank.commands.concat(), GAP)? == Delivery::Sent)
                || session.shows(link, pattern)?
        };
        if !answers {
            session.fail("storage", &[self.name, "not restored"]);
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
