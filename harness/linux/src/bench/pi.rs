//! What only a Raspberry Pi can tell: its model, and the function and level of a pin that a bus owns.
//!
//! All use of rppal is here, because that crate is retired. Pins are only read, so none changes its mode,
//! now or when it is dropped.

use std::fs::File;
use std::path::Path;

use rppal::gpio::{Gpio, Level, Mode};
use rppal::system::{DeviceInfo, SoC};

use super::node;
use crate::checklist::Problem;
use crate::file::Host;

/// A job of the pin header.
#[derive(Clone, Copy)]
pub(super) enum Function {
    /// The PL011's TX on GPIO 14.
    Pl011,
    /// The mini UART's TX on GPIO 14.
    MiniUart,
    /// MOSI and SCK of the first SPI controller, on GPIO 10 and 11.
    Spi,
}

/// This machine's name, and its family if rig files have one for it. `None` if it is no Pi that rppal knows.
pub(super) fn model() -> Option<(String, Option<Host>)> {
    let info = DeviceInfo::new().ok()?;
    let host = match info.soc() {
        SoC::Bcm2837A1 | SoC::Bcm2837B0 => Some(Host::Pi3),
        SoC::Bcm2711 => Some(Host::Pi4),
        SoC::Bcm2712 => Some(Host::Pi5),
        _ => None,
    };
    Some((info.model().to_string(), host))
}

/// The GPIO registers.
pub(super) struct Header {
    gpio: Gpio,
    host: Host,
}

impl Header {
    pub(super) fn open(host: Host) -> Result<Self, Problem> {
        // If this node fails, rppal maps /dev/mem instead, which is not worth the risk.
        let registers = Path::new(if host == Host::Pi5 { "/dev/gpiomem0" } else { "/dev/gpiomem" });
        let fix = "use Raspberry Pi OS, or take `host` and `pins` out of the rig file";
        let opened = File::options().read(true).write(true).open(registers);
        opened.map_err(|error| node::unopened(registers, &error, "gpio", fix))?;
        let gpio =
            Gpio::new().map_err(|error| Problem::new(format!("cannot read the pins: {error}"), fix))?;
        Ok(Self { gpio, host })
    }

    pub(super) fn is_low(&self, pin: u8) -> bool {
        self.gpio.get(pin).is_ok_and(|pin| pin.read() == Level::Low)
    }

    /// Whether the header's pins are switched to `function`.
    pub(super) fn carries(&self, function: Function) -> bool {
        let (pins, mode): (&[u8], _) = match (function, self.host) {
            (Function::Pl011, Host::Pi5) => (&[14], Mode::Alt4),
            (Function::Pl011, _) => (&[14], Mode::Alt0),
            (Function::MiniUart, _) => (&[14], Mode::Alt5),
            (Function::Spi, _) => (&[10, 11], Mode::Alt0),
        };
        pins.iter().all(|&pin| self.gpio.get(pin).is_ok_and(|pin| pin.mode() == mode))
    }
}
