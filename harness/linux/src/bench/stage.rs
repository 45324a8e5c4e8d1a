//! Puts pictures on a display without seeing it, for `calibrate` and `doctor`.

use std::thread;
use std::time::Duration;

use segcheck_face::Leds;
use segcheck_rig::{Delivery, Link, Player, Stretching};
use segcheck_spec::{Bus, Command, Protocol};

use super::wiring::Wiring;
use crate::Config;
use crate::checklist::Problem;

const GAP: Duration = Duration::from_micros(Player::DEFAULT_GAP_US as u64);

/// Talks to a display at its factory rate and address.
pub(super) struct Stage<'a> {
    pub(super) wiring: &'a mut Wiring,
    config: &'a Config,
    protocol: Protocol,
}

impl<'a> Stage<'a> {
    /// Restarts the display and lets it boot.
    pub(super) fn set(config: &'a Config, wiring: &'a mut Wiring) -> Result<Self, Problem> {
        let protocol = config.board.protocol().map_err(|cause| Problem::new(cause, "mend the board file"))?;
        wiring.start()?;
        wiring.wait_for_boot();
        Ok(Self { wiring, config, protocol })
    }

    pub(super) fn link(&self, bus: Bus) -> Link {
        let factory = self.protocol.spec.defaults;
        match bus {
            Bus::Uart => Link::Uart { baud: factory.baud.unwrap_or(9600) },
            Bus::Spi => Link::Spi { hz: Player::DEFAULT_SPI_HZ },
            _ => Link::I2c {
                address: factory.address.unwrap_or_default(),
                hz: Player::DEFAULT_I2C_HZ,
                stretching: Stretching::Honoured,
            },
        }
    }

    /// Turns the brightness up, which costs one EEPROM write.
    pub(super) fn brighten(&mut self, bus: Bus) -> Result<(), Problem> {
        let brightest = self.protocol.spec.brightness_levels.last().cloned();
        self.send(bus, [self.protocol.spec.filler.clone()].into_iter().chain(brightest))?;
        thread::sleep(Duration::from_millis(self.config.board.deadlines.store_ms.into()));
        Ok(())
    }

    /// Lights exactly `lit`, and lets it show. Any one way of blanking may be broken, so all are sent.
    pub(super) fn show(&mut self, bus: Bus, lit: Leds) -> Result<Delivery, Problem> {
        let blank = self.protocol.spec.blankings.concat();
        let delivery = self.send(
            bus,
            [self.protocol.spec.filler.clone()].into_iter().chain(blank).chain(self.protocol.spec.draw(lit)),
        )?;
        thread::sleep(Duration::from_millis(self.config.board.deadlines.show_ms.into()));
        Ok(delivery)
    }

    fn send(&mut self, bus: Bus, commands: impl Iterator<Item = Command>) -> Result<Delivery, Problem> {
        for command in commands.filter(|command| !command.is_empty()) {
            match self.wiring.write(self.link(bus), &command, GAP)? {
                Delivery::Sent => thread::sleep(GAP),
                refusal => return Ok(refusal),
            }
        }
        Ok(Delivery::Sent)
    }
}
