//! The three buses.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A way to send bytes to a display.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Bus {
    /// Asynchronous serial, 8N1.
    Uart,
    /// SPI in mode 0.
    Spi,
    /// I2C with 7-bit addresses.
    I2c,
}

impl Bus {
    /// Every bus, in the order of reports.
    pub const ALL: [Self; 3] = [Self::Uart, Self::Spi, Self::I2c];

    /// The name in steps, files and clause ids.
    pub const fn id(self) -> &'static str {
        match self {
            Self::Uart => "uart",
            Self::Spi => "spi",
            Self::I2c => "i2c",
        }
    }
}

/// As in a sentence: "UART".
impl fmt::Display for Bus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.id().to_uppercase())
    }
}
