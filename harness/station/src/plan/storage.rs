//! Checks that a setting survives a power cycle, and puts it back.

use segcheck_rig::{Delivery, Link, RigFault};
use segcheck_spec::{Bus, Command};

use super::setting::{TestSetting, factory_command};
use super::unit_test::UnitTest;

impl TestSetting {
    pub(super) fn make(&self, test: &mut UnitTest) -> Result<(), RigFault> {
        test.send(test.link(self.bus), std::slice::from_ref(&self.command))
    }

    /// The link to a unit that has the setting.
    pub(super) fn link(&self, test: &UnitTest) -> Link {
        test.driver.known().link(self.bus, self.settings)
    }

    /// Cycles power, and fails a unit that comes back without the setting.
    pub(super) fn check(&self, test: &mut UnitTest) -> Result<(), RigFault> {
        let pattern = &test.patterns.mixed[0];
        self.send_either_way(test, &pattern.commands)?;
        test.driver.power_cycle()?;
        if test.look(pattern.lit)?.wrong().is_empty() {
            return Err(RigFault::new(
                "the unit did not restart when the rig cut its power; check the switch",
            ));
        }
        if !self.is_in_force(test)? {
            match test.shows(test.link(self.bus), pattern)? {
                true => test.fail("storage", &[self.name, "not stored"]),
                false => test.fail("dead", &["no response after a power cycle"]),
            }
        }
        Ok(())
    }

    /// Whether a unit that has just got power answers with the setting. One that answers another way has
    /// booted, and need not be waited for. That is never the old baud rate: too slow a byte can be a command.
    fn is_in_force(&self, test: &mut UnitTest) -> Result<bool, RigFault> {
        let changed = self.link(test);
        let other = test.plan.buses.iter().rev().find(|&&bus| bus != Bus::Uart).map(|&bus| test.link(bus));
        let links = Vec::from_iter([changed].into_iter().chain(other));
        Ok(test.answers(changed)?
            || (test.wake(&links)?.is_some() && test.shows(changed, &test.patterns.mixed[0])?))
    }

    /// Sends the factory's setting. It needs no camera, so it works after most rig faults too.
    pub(super) fn undo(&self, test: &mut UnitTest) -> Result<(), RigFault> {
        if self.bus == Bus::Uart {
            // A unit that booted in the middle of a packet is still waiting for the rest.
            test.driver.resync(self.link(test))?;
        }
        self.send_either_way(test, factory_command(test.protocol, self.bus).as_slice())
    }

    /// Fails a unit that does not answer with the factory's setting again.
    pub(super) fn check_undone(&self, test: &mut UnitTest) -> Result<(), RigFault> {
        let (link, pattern) = (test.link(self.bus), &test.patterns.mixed[0]);
        let undone = test
            .protocol
            .after(test.protocol.spec.factory_state(), std::slice::from_ref(&self.command))
            .settings;
        // The model knows no address between a command that needs a power cycle and that cycle.
        let answers = if self.bus == Bus::I2c && undone.address.is_none() {
            test.driver.power_cycle()?;
            test.wake(&[link])?.is_some()
        } else {
            // An acknowledgement spares a look.
            (self.bus == Bus::I2c && test.driver.send(link, &test.patterns.blank.commands)? == Delivery::Sent)
                || test.shows(link, pattern)?
        };
        if !answers {
            test.fail("storage", &[self.name, "not restored"]);
        }
        Ok(())
    }

    /// A new address may or may not be in force before a power cycle, and trying both harms nothing.
    fn send_either_way(&self, test: &mut UnitTest, commands: &[Command]) -> Result<(), RigFault> {
        if self.bus == Bus::I2c {
            test.send(test.link(Bus::I2c), commands)?;
        }
        test.send(self.link(test), commands)
    }
}
