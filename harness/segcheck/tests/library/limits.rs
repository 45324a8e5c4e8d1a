//! The sweeps that hardware takes only a sample of.

use segcheck::Bus;

use crate::emulated;

#[test]
fn uart_and_i2c_limits_are_values() {
    let window = emulated("s7s").limits(Bus::Uart).baud_window(9600).unwrap();
    assert!(window.contains(&9400) && window.contains(&9800) && !window.contains(&10_400), "{window:?}");
    let i2c = emulated("s7s").limits(Bus::I2c);
    assert!(i2c.i2c_hz() >= Some(400_000) && i2c.bytes_per_second() >= Some(1000), "{i2c}");
}
