//! I2C through i2c-dev, at the one clock that the kernel chose at boot.

use std::io;
use std::thread;
use std::time::Duration;

use embedded_hal::i2c::I2c as _;
use linux_embedded_hal::i2cdev::linux::LinuxI2CError;
use linux_embedded_hal::{I2CError, I2cdev};
use nix::errno::Errno;
use segcheck_rig::{Delivery, Stretching};

use super::pi::Header;
use super::{config_txt, node};
use crate::Checklist;
use crate::checklist::Problem;
use crate::file::{Host, I2cTable};

/// The software master on the usual pins. Its delay is half a clock.
const SOFTWARE_MASTER: &str = "`dtparam=i2c_arm=off` and \
    `dtoverlay=i2c-gpio,bus=1,i2c_gpio_sda=2,i2c_gpio_scl=3,i2c_gpio_delay_us=5`";
/// A display may hold the clock for a while after a transfer. No controller waits longer than this.
const LONGEST_HOLD_MS: u32 = 100;
/// The kernel's clock when the device tree names none.
const STANDARD_HZ: u32 = 100_000;

/// The kernel's drivers differ in what their errors mean.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Controller {
    /// That of a Pi 3 or 4, which mishandles clock stretching.
    Bcm2835,
    /// The kernel moves the pins itself.
    Software,
    Other,
}

pub(super) struct I2c {
    device: I2cdev,
    table: I2cTable,
    controller: Controller,
    /// `None` if the kernel does not say.
    hz: Option<u32>,
    header: Option<Header>,
}

impl I2c {
    pub(super) fn open(table: &I2cTable, host: Option<Host>) -> Result<Self, Problem> {
        let settings = if host == Some(Host::Pi5) { "`dtparam=i2c_arm=on`" } else { SOFTWARE_MASTER };
        let to_create =
            format!("put `i2c-dev` in /etc/modules; on a Raspberry Pi, also {}", config_txt::add(settings));
        let device = I2cdev::new(&table.device)
            .map_err(|error| node::unopened(&table.device, &error.into(), "i2c", &to_create))?;
        let adapter = format!("/sys/bus/i2c/devices/{}", node::kernel_name(&table.device));
        let half_clock_us = node::cell(format!("{adapter}/of_node/i2c-gpio,delay-us"));
        let controller = match node::text(format!("{adapter}/name")) {
            Some(name) if name.starts_with("bcm2835") => Controller::Bcm2835,
            _ if half_clock_us.is_some() => Controller::Software,
            _ => Controller::Other,
        };
        if controller == Controller::Bcm2835 && !table.accept_stretching_bug {
            return Err(Problem::new(
                "this controller mishandles clock stretching, so a good display can seem to lose bytes",
                config_txt::add(SOFTWARE_MASTER) + "; or set `accept_stretching_bug = true` in [i2c]",
            ));
        }
        let software_hz = half_clock_us.map(|us| 500_000 / us.max(1));
        let hz = software_hz.or_else(|| node::cell(format!("{adapter}/of_node/clock-frequency")));
        let header = table.pins.and(host).map(Header::open).transpose()?;
        Ok(Self { device, table: table.clone(), controller, hz, header })
    }

    pub(super) fn describe(&self, checks: &mut Checklist) {
        let (device, khz) = (self.table.device.display(), self.hz() / 1000);
        let (what, fix) = match self.controller {
            Controller::Bcm2835 => (
                "the I2C controller mishandles clock stretching, so a finding on I2C alone may be the rig's"
                    .into(),
                config_txt::add(SOFTWARE_MASTER),
            ),
            _ if self.hz.is_none() => (
                format!("the kernel does not tell the I2C clock, which is taken to be {khz} kHz"),
                "measure it, if it matters".into(),
            ),
            _ if self.real_hz(STANDARD_HZ, Stretching::Honoured).is_none() => (
                format!("the I2C clock is {khz} kHz, not the standard 100 kHz"),
                "set it in the device tree: `i2c_arm_baudrate=100000` or `i2c_gpio_delay_us=5`".into(),
            ),
            Controller::Software => {
                return checks.good("I2C", format!("{device}, in software, at most {khz} kHz"));
            }
            Controller::Other => return checks.good("I2C", format!("{device}, {khz} kHz")),
        };
        checks.caveat("I2C", Problem::new(what, fix));
    }

    pub(super) fn hz(&self) -> u32 {
        self.hz.unwrap_or(STANDARD_HZ)
    }

    /// The bus's clock, if that is near `hz` and its master is of the kind asked for.
    pub(super) fn real_hz(&self, hz: u32, stretching: Stretching) -> Option<f64> {
        let can_be = stretching == Stretching::Honoured || self.controller == Controller::Bcm2835;
        (can_be && self.hz().abs_diff(hz) <= hz / 10).then_some(self.hz().into())
    }

    pub(super) fn write(&mut self, address: u8, bytes: &[u8]) -> Result<Delivery, Problem> {
        self.transfer(|device| match device.write(address, bytes) {
            // The Pi 5's controller cannot send an address alone.
            Err(error) if bytes.is_empty() && errno(&error) == Errno::EOPNOTSUPP => {
                device.read(address, &mut [0])
            }
            result => result,
        })
    }

    pub(super) fn read(&mut self, address: u8, bytes: &mut [u8]) -> Result<Delivery, Problem> {
        self.transfer(|device| device.read(address, bytes))
    }

    /// Whether the bus cannot be used as it stands. Without sight of the pins, a transfer has to tell.
    pub(super) fn is_stuck(&mut self) -> Result<bool, Problem> {
        /// Reserved, so nothing should answer, unless SDA is low and passes for an acknowledgement.
        const NOBODY: u8 = 0x7f;
        match self.header {
            Some(_) => Ok(self.a_line_stays_low()),
            None => Ok(self.read(NOBODY, &mut [0])? != Delivery::AddressRefused),
        }
    }

    fn a_line_stays_low(&self) -> bool {
        let (Some(header), Some(pins)) = (&self.header, self.table.pins) else { return false };
        for _ in 0..LONGEST_HOLD_MS {
            if !pins.iter().any(|pin| header.is_low(pin.0 as u8)) {
                return false;
            }
            thread::sleep(Duration::from_millis(1));
        }
        true
    }

    /// A master that does not check for arbitration takes a low SDA for acknowledgements, so the pins come first.
    fn transfer(
        &mut self,
        make: impl FnOnce(&mut I2cdev) -> Result<(), I2CError>,
    ) -> Result<Delivery, Problem> {
        if self.a_line_stays_low() {
            return Ok(Delivery::Jammed);
        }
        let Err(error) = make(&mut self.device) else { return Ok(Delivery::Sent) };
        delivery(errno(&error), self.controller).ok_or_else(|| match errno(&error) {
            Errno::EBUSY => Problem::new(
                format!("a kernel driver has an address on {}", self.table.device.display()),
                "give the display a bus of its own",
            ),
            _ => node::lost(&self.table.device, error),
        })
    }
}

/// The crate's own `kind()` has no name for the Pi's refusal, and takes a vanished adapter for one.
fn errno(error: &I2CError) -> Errno {
    Errno::from_raw(match error.inner() {
        LinuxI2CError::Errno(number) => *number,
        LinuxI2CError::Io(error) => io::Error::raw_os_error(error).unwrap_or(0),
    })
}

/// What an error says about the wires, if it is about them.
fn delivery(errno: Errno, controller: Controller) -> Option<Delivery> {
    match (errno, controller) {
        (Errno::ENXIO | Errno::EREMOTEIO, _) => Some(Delivery::AddressRefused),
        (Errno::EIO, Controller::Software) => Some(Delivery::DataRefused),
        (Errno::EIO | Errno::ETIMEDOUT | Errno::EAGAIN, _) => Some(Delivery::Jammed),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_io_error_is_a_refused_byte_in_software_and_a_held_clock_on_a_pi_4() {
        assert_eq!(delivery(Errno::EIO, Controller::Software), Some(Delivery::DataRefused));
        assert_eq!(delivery(Errno::EIO, Controller::Bcm2835), Some(Delivery::Jammed));
    }

    #[test]
    fn a_vanished_adapter_is_not_the_displays_doing() {
        assert_eq!(delivery(Errno::ENODEV, Controller::Other), None);
    }
}
