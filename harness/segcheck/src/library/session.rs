//! One test's hold on a display: its rig, its model, and what has passed between them.

use std::collections::VecDeque;
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use segcheck_rig::{Deadlines, Delivery, Link, Player, Reading, Rig, Stretching};
use segcheck_spec::Bus;

use super::model::{Model, transfer, violation};
use super::setup::require_bus;
use super::trouble::{Trouble, or_end_test};
use super::turn::Turn;

/// The pace that any display must keep up with: the idle time after each byte, and after a stored setting.
const GAP: Duration = Duration::from_millis(1);
const PAUSE_AFTER_SETTING: Duration = Duration::from_millis(50);
/// No 8N1 receiver understands a sender that is further off.
const BAUD_TOLERANCE: f64 = 0.06;
const TRANSFERS_KEPT: usize = 12;

/// A session that a display and its buses share. The last of them to be dropped ends it.
#[derive(Clone)]
pub(super) struct Shared(Arc<Mutex<Session>>);

impl Shared {
    pub(super) fn new(session: Session) -> Self {
        Self(Arc::new(Mutex::new(session)))
    }

    /// Does `work`, and ends the test if it meets trouble.
    #[track_caller]
    pub(super) fn with<T>(&self, work: impl FnOnce(&mut Session) -> Result<T, Trouble>) -> T {
        let result = work(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner));
        or_end_test(result)
    }
}

impl fmt::Debug for Shared {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

pub(super) struct Session {
    pub rig: Box<dyn Rig>,
    pub model: Model,
    deadlines: Deadlines,
    /// The last transfers, for a failure's message.
    pub traffic: VecDeque<String>,
    /// What a driver has done wrong, and the test has not yet taken note of.
    pub violations: Vec<String>,
    /// The last bytes were a driver's, so a command that they leave unfinished is a violation.
    driver_spoke_last: bool,
    _turn: Turn,
}

impl Session {
    pub(super) fn new(rig: Box<dyn Rig>, turn: Turn, model: Model, deadlines: Deadlines) -> Self {
        let (traffic, violations) = Default::default();
        Self { rig, model, deadlines, traffic, violations, driver_spoke_last: false, _turn: turn }
    }

    /// The specification's buses that are wired.
    pub(super) fn buses(&self) -> Vec<Bus> {
        let wired = &self.rig.description().abilities.buses;
        self.model.protocol().spec.buses.iter().copied().filter(|bus| wired.contains(bus)).collect()
    }

    pub(super) fn require(&self, bus: Bus) -> Result<(), Trouble> {
        let protocol = self.model.protocol();
        require_bus(bus, protocol.spec.id, &protocol.spec.buses, &self.buses())
    }

    /// Sends the test's own bytes, a command at a time, following the display's baud rate and address. Says
    /// why it stopped short, if it did.
    pub(super) fn send(&mut self, bus: Bus, mut bytes: &[u8]) -> Result<Option<String>, Trouble> {
        self.require(bus)?;
        self.note_unfinished_command();
        self.log(transfer(bus, bytes));
        while !bytes.is_empty() {
            let command;
            (command, bytes) = bytes.split_at(self.model.next_command_len(bytes));
            let link = match bus {
                Bus::Uart => Link::Uart { baud: self.model.baud() },
                Bus::Spi => Link::Spi { hz: Player::DEFAULT_SPI_HZ },
                _ => i2c_link(self.model.address()),
            };
            let delivery = self.put_on_wire(link, command, GAP)?;
            if delivery != Delivery::Sent {
                return Ok(Some(violation(bus, command, &delivery.explain(link))));
            }
            let stores = self.model.hear(bus, command).stores;
            self.rig.wait(if stores { PAUSE_AFTER_SETTING } else { GAP })?;
        }
        Ok(None)
    }

    /// Sends a driver's bytes back to back, and holds them to the protocol.
    pub(super) fn drive(&mut self, link: Link, bytes: &[u8]) -> Result<Delivery, Trouble> {
        let delivery = self.put_on_wire(link, bytes, Duration::ZERO)?;
        self.log(match delivery {
            Delivery::Sent => transfer(link.bus(), bytes),
            refusal => violation(link.bus(), bytes, &refusal.explain(link)),
        });
        if delivery != Delivery::Sent || !self.is_for_the_display(link) {
            return Ok(delivery);
        }
        self.driver_spoke_last |= !bytes.is_empty();
        // A byte at a time, since any of them may change the baud rate.
        for (index, &byte) in bytes.iter().enumerate() {
            let listens_at = self.model.baud();
            if let Link::Uart { baud } = link
                && (f64::from(baud) / f64::from(listens_at) - 1.0).abs() > BAUD_TOLERANCE
            {
                let rule = format!("sent at {baud} baud to a display that listens at {listens_at}");
                self.violations.push(violation(Bus::Uart, &bytes[index..], &rule));
                self.model.lose_track();
                break;
            }
            self.violations.extend(self.model.hear(link.bus(), &[byte]).violations);
        }
        Ok(delivery)
    }

    /// Reads on I2C for a driver.
    pub(super) fn read(&mut self, link: Link, bytes: &mut [u8]) -> Result<Delivery, Trouble> {
        let delivery = self.rig.read(link, bytes)?;
        if delivery == Delivery::Sent && self.is_for_the_display(link) && !self.model.give_reply(bytes.len())
        {
            self.violations.push(format!("I2C read={}: no command has asked for that reply", bytes.len()));
        }
        Ok(delivery)
    }

    /// Lets the display settle, and reads it.
    pub(super) fn look(&mut self) -> Result<Reading, Trouble> {
        self.settle()?;
        Ok(self.rig.look()?)
    }

    pub(super) fn settle(&mut self) -> Result<(), Trouble> {
        self.wait_ms(self.deadlines.show_ms)
    }

    pub(super) fn power_cycle(&mut self) -> Result<(), Trouble> {
        self.note_unfinished_command();
        self.wait_ms(self.deadlines.store_ms)?;
        self.rig.power_cycle()?;
        self.model.power_cycle();
        self.log("(a power cycle)".into());
        self.wait_ms(self.deadlines.ready_ms)
    }

    pub(super) fn take_violations(&mut self) -> Vec<String> {
        self.note_unfinished_command();
        std::mem::take(&mut self.violations)
    }

    /// The driver has had its say.
    pub(super) fn note_unfinished_command(&mut self) {
        if std::mem::take(&mut self.driver_spoke_last) {
            self.violations.extend(self.model.unfinished_command());
        }
    }

    fn is_for_the_display(&self, link: Link) -> bool {
        !matches!(link, Link::I2c { address, .. } if !self.model.may_answer_at(address))
    }

    fn put_on_wire(&mut self, link: Link, bytes: &[u8], gap: Duration) -> Result<Delivery, Trouble> {
        let delivery = self.rig.write(link, bytes, gap)?;
        if matches!(delivery, Delivery::DataRefused | Delivery::Jammed) {
            self.model.lose_track();
        }
        Ok(delivery)
    }

    fn log(&mut self, line: String) {
        if self.traffic.len() == TRANSFERS_KEPT {
            self.traffic.pop_front();
        }
        self.traffic.push_back(line);
    }

    fn wait_ms(&mut self, ms: u32) -> Result<(), Trouble> {
        Ok(self.rig.wait(Duration::from_millis(ms.into()))?)
    }
}

/// A driver may swallow an error, but not this.
impl Drop for Session {
    fn drop(&mut self) {
        let violations = self.take_violations();
        if !violations.is_empty() && !std::thread::panicking() {
            panic!("{}", super::failure::list("the driver broke the protocol:", &violations));
        }
    }
}

pub(super) fn i2c_link(address: u8) -> Link {
    Link::I2c { address, hz: Player::DEFAULT_I2C_HZ, stretching: Stretching::Honoured }
}
