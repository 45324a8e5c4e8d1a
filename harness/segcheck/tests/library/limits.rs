//! The sweeps that hardware takes only a sample of.

use segcheck::Bus;

use crate::emulated;

#[test]
fn spi_and_i2c_limits_are_values() {
    let spi = emulated("s7s").limits(Bus::Spi);
    assert!(spi.spi_hz(64, 0) >= Some(250_000) && spi.spi_hz(64, 0) < spi.spi_hz(64, 100), "{spi}");
    let i2c = emulated("s7s").limits(Bus::I2c);
    assert!(i2c.i2c_hz() >= Some(400_000) && i2c.bytes_per_second() >= Some(1000), "{i2c}");
}
