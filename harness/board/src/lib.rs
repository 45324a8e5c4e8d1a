//! A display's circuit board, as its board file describes it.

mod file;
#[cfg(test)]
mod tests;
mod validate;
mod wiring;

use segcheck_avr::Chip;
use segcheck_face::{Layout, Led};
use segcheck_input::{InputError, Source};
use segcheck_rig::Deadlines;
use segcheck_spec::{Bus, Parameters, Protocol};

use file::BoardFile;
pub use file::Logic;
pub use wiring::{LedWiring, Terminal};

/// A display's chip, its LEDs and how they are wired.
#[derive(Clone)]
pub struct Board {
    /// Its name in reports.
    pub id: String,
    /// The id of the specification that it follows.
    pub spec: String,
    /// The name of the built-in firmware that runs on it, if there is one.
    pub firmware: String,
    /// Its microcontroller.
    pub chip: &'static Chip,
    /// The nominal rate of the chip's oscillator.
    pub clock_hz: u32,
    /// Which LEDs it has.
    pub layout: Layout,
    /// What lights each of them.
    pub leds: Vec<LedWiring>,
    /// Pins that the board ties to a level.
    pub straps: Vec<Terminal>,
    /// The buses of its specification, which reach the chip's own pins for them.
    pub buses: Vec<Bus>,
    /// What its specification leaves to the board.
    pub parameters: Parameters,
    /// How long it may take.
    pub deadlines: Deadlines,
}

impl Board {
    /// The newest `format` of a board file.
    pub const FORMAT: u32 = 1;

    /// Reads and validates a board file.
    pub fn parse(source: &Source) -> Result<Self, InputError> {
        let file: BoardFile = source.toml(Self::FORMAT)?;
        Self::from_file(&file).map_err(|flaw| source.error_at(flaw.offset, flaw.cause))
    }

    /// The names of the pins that light each LED.
    pub fn led_pins(&self) -> Vec<(Led, Vec<String>)> {
        let names =
            |wiring: &LedWiring| wiring.terminals.iter().map(|terminal| terminal.pin.to_string()).collect();
        self.leds.iter().map(|wiring| (wiring.led, names(wiring))).collect()
    }

    /// Its specification, with the board's LEDs and parameters.
    pub fn protocol(&self) -> Result<Protocol, String> {
        segcheck_spec::protocol(&self.spec, self.layout, &self.parameters)
    }

    fn from_file(file: &BoardFile) -> Result<Self, validate::Flaw> {
        let id = validate::id(&file.id)?;
        let chip = validate::chip(&file.chip)?;
        let layout = validate::layout(file)?;
        let parameters = validate::parameters(&file.protocol)?;
        let buses = validate::spec(&file.spec, layout, &parameters)?.spec.buses;
        let pins = validate::FreePins::beside(&buses, chip, &file.chip)?;
        let leds = wiring::leds(file, &pins)?;
        Ok(Self {
            firmware: file.firmware.clone().unwrap_or_else(|| id.clone()),
            id,
            spec: file.spec.get_ref().clone(),
            chip,
            clock_hz: validate::clock(&file.clock_hz)?,
            layout,
            straps: wiring::straps(file, &pins, &leds)?,
            leds,
            buses,
            parameters,
            deadlines: validate::deadlines(file.deadlines.as_ref())?,
        })
    }
}
