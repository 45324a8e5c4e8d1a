//! The standard traits, for drivers.

mod delay;
mod i2c;
mod spi;
mod uart;

pub use delay::Delay;
pub use i2c::I2c;
pub use spi::Spi;
pub use uart::Uart;
