//! The interface between cases and a bench.

use std::time::Duration;

use segcheck_face::{Layout, Led, Leds};
use segcheck_spec::Bus;
use serde::{Deserialize, Serialize};

use crate::RigFault;

/// A bus with the settings of one transfer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Link {
    /// 8N1.
    Uart {
        /// The rate asked for.
        baud: u32,
    },
    /// Mode 0, most significant bit first.
    Spi {
        /// The clock asked for.
        hz: u32,
    },
    /// A master that starts, addresses, transfers and stops.
    I2c {
        /// Seven bits.
        address: u8,
        /// The clock asked for.
        hz: u32,
        /// How the master treats a held clock.
        stretching: Stretching,
    },
}

impl Link {
    /// Its bus.
    pub const fn bus(self) -> Bus {
        match self {
            Self::Uart { .. } => Bus::Uart,
            Self::Spi { .. } => Bus::Spi,
            Self::I2c { .. } => Bus::I2c,
        }
    }
}

/// How an I2C master treats a clock that the display holds low.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Stretching {
    /// It waits, then gives a whole high phase.
    Honoured,
    /// As on a Raspberry Pi 3 or 4: the high phase after a stretch can be cut arbitrarily short.
    Mishandled,
}

/// How a transfer ended. Only I2C can tell anything but `Sent`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Delivery {
    /// Every byte went out.
    Sent,
    /// Nothing acknowledged the address. Some controllers say this of a data byte too.
    AddressRefused,
    /// A data byte was not acknowledged, and the rest were not sent.
    DataRefused,
    /// The display holds a line low. A line that is low with the unit off is a [`RigFault`] instead.
    Jammed,
}

impl Delivery {
    /// What became of a transfer on `link`, as a sentence without its full stop.
    pub fn explain(self, link: Link) -> String {
        match (self, link) {
            (Self::Sent, _) => "every byte went out".into(),
            (Self::AddressRefused, Link::I2c { address, .. }) => {
                format!("the address {address:#04x} was not acknowledged")
            }
            (Self::AddressRefused | Self::DataRefused, _) => "a byte was not acknowledged".into(),
            (Self::Jammed, _) => "the display holds a line of the bus low".into(),
        }
    }
}

/// Something that a careless master or a bad cable does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Disturbance {
    /// RX is low for this many milliseconds.
    Break(u32),
    /// RX changes at random for this many milliseconds.
    Noise(u32),
    /// Chip select falls, this many 1 bits are clocked at 250 kHz, and it rises.
    CutByte(u8),
    /// The next I2C transfer ends with no stop.
    NoStop,
}

impl Disturbance {
    /// The bus that it happens on.
    pub const fn bus(self) -> Bus {
        match self {
            Self::Break(_) | Self::Noise(_) => Bus::Uart,
            Self::CutByte(_) => Bus::Spi,
            Self::NoStop => Bus::I2c,
        }
    }
}

/// What one look saw.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sight {
    /// The LEDs that are lit.
    pub lit: Leds,
    /// LEDs that were clearly lit in some frames and clearly dark in others, for as long as the rig looked.
    pub changing: Leds,
}

/// How much light each LED gives.
#[derive(Clone, Debug, PartialEq)]
pub struct Light {
    /// Proportional to mean light, by [`Led::index`]. The unit is the rig's own, and holds for a whole run.
    pub levels: [f32; Led::COUNT],
    /// The smallest relative difference between two measurements that means anything, such as 0.02.
    pub resolution: f32,
}

/// What a rig can do. Cases branch on this, never on the kind of rig.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Abilities {
    /// The buses that are wired.
    pub buses: Vec<Bus>,
    /// It can restart the display.
    pub power: bool,
    /// It can pause between the bytes of one I2C transfer.
    pub i2c_gaps: bool,
    /// It can choose the I2C clock and [`Stretching`] for each transfer.
    pub i2c_tuning: bool,
    /// It can make every [`Disturbance`], and cut power at a chosen millisecond.
    pub disturbances: bool,
}

/// The image that a display is known to run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FirmwareIdentity {
    /// The file's name without its folder, or "built-in".
    pub name: String,
    /// The SHA-256 of the file, in hex.
    pub sha256: String,
}

/// What a report says of a rig.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Description {
    /// The rig's name.
    pub name: String,
    /// Whether its figures are emulated, or measured on hardware.
    pub emulated: bool,
    /// How LEDs are read: "camera" or "pins".
    pub readback: String,
    /// The LEDs of the display.
    pub layout: Layout,
    /// `None` if the rig did not put it there.
    pub firmware: Option<FirmwareIdentity>,
    /// What it can do.
    pub abilities: Abilities,
}

/// A bench with one display on it. A new rig has just given the display power.
pub trait Rig: Send {
    /// What it is and can do.
    fn description(&self) -> &Description;

    /// The baud rate or clock that is really on the wire when `link` is asked for, or `None` if the rig
    /// cannot come near it.
    fn real_rate(&self, link: Link) -> Option<f64>;

    /// Sends one transfer, idle for at least `gap` between bytes, and returns when its last bit has gone.
    fn write(&mut self, link: Link, bytes: &[u8], gap: Duration) -> Result<Delivery, RigFault>;

    /// Fills `bytes` in one I2C read transfer.
    fn read(&mut self, link: Link, bytes: &mut [u8]) -> Result<Delivery, RigFault>;

    /// Lets at least `time` pass.
    fn wait(&mut self, time: Duration) -> Result<(), RigFault>;

    /// Cuts power at once, and returns at the moment that it is back.
    fn power_cycle(&mut self) -> Result<(), RigFault>;

    /// Reads the LEDs from light given after this call. An LED that stays unsure is a fault.
    fn look(&mut self) -> Result<Sight, RigFault>;

    /// Measures light given after this call.
    fn measure(&mut self) -> Result<Light, RigFault>;

    /// The rig's own time since it was opened: simulated, or real.
    fn elapsed(&self) -> Duration;

    /// Makes a disturbance, if its abilities say that it can.
    fn disturb(&mut self, disturbance: Disturbance) -> Result<(), RigFault> {
        Err(RigFault::new(format!("this rig cannot make the disturbance {disturbance:?}")))
    }

    /// Whether a gap on the wire is the gap that was asked for. An operating system adds to it, by an amount
    /// that nobody knows, so a limit that rests on a short gap would flatter the display.
    fn keeps_exact_gaps(&self) -> bool {
        true
    }

    /// The least [`Light`] at which an LED is sure to read lit, if the rig is too poor to see every lit one.
    fn faintest_light(&self) -> Option<f32> {
        None
    }

    /// What a reader must know before trusting this rig's figures, each as a sentence.
    fn caveats(&self) -> Vec<String> {
        Vec::new()
    }

    /// Writes the rig's firmware image to the unit with this serial number, and starts it. Gives what the
    /// programmer printed, or `None` if the rig has nothing to write.
    fn flash(&mut self, _serial: &str) -> Result<Option<String>, RigFault> {
        Ok(None)
    }

    /// A second bench in exactly this state, if the rig can make one.
    fn fork(&self) -> Option<Box<dyn Rig>> {
        None
    }

    /// The longest time that the display held the clock in the last I2C transfer, if the rig can tell.
    fn longest_stretch(&self) -> Option<Duration> {
        None
    }

    /// Lets `time` pass and gives how often the LEDs were refreshed, if the rig can tell.
    fn refresh_hz(&mut self, _time: Duration) -> Result<Option<f64>, RigFault> {
        Ok(None)
    }

    /// The camera's frame of the last look, as a JPEG.
    fn picture(&self) -> Option<Vec<u8>> {
        None
    }

    /// A polygon round `led`, in the pixels of [`picture`](Self::picture).
    fn outline(&self, _led: Led) -> Vec<[f32; 2]> {
        Vec::new()
    }

    /// Starts to record the bus wires, if the rig can.
    fn record_wires(&mut self) {}

    /// The wires since [`record_wires`](Self::record_wires), as a VCD file.
    fn wires(&self) -> Option<String> {
        None
    }

    /// Why the firmware has stopped, if the rig knows. It explains a finding, and never decides one.
    fn post_mortem(&self) -> Option<String> {
        None
    }
}
