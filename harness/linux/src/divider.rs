//! The rates that clock dividers really give. No Linux driver tells: each reads back what was asked for.

use serde::Deserialize;

/// The rates that any serial adapter makes, whatever it does with the others.
const STANDARD_BAUDS: [u32; 9] = [1200, 2400, 4800, 9600, 19_200, 38_400, 57_600, 115_200, 230_400];

/// A UART's way of dividing its clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum UartController {
    /// Arm's PL011: sixteen clocks a bit, and a divisor in 64ths.
    Pl011,
    /// The mini UART of a Pi 3 or 4: eight core clocks a bit, and a whole divisor.
    Mini,
    /// An FTDI adapter: a divisor in eighths.
    Ftdi,
    /// Anything else.
    Other,
}

impl UartController {
    /// The clock that it usually has.
    pub(crate) const fn usual_clock_hz(self) -> u32 {
        match self {
            Self::Pl011 => 48_000_000,
            Self::Mini => 500_000_000,
            Self::Ftdi => 3_000_000,
            Self::Other => 0,
        }
    }

    /// The rate on the wire when `baud` is asked for, if it is known.
    pub(crate) fn real_baud(self, clock_hz: u32, baud: u32) -> Option<f64> {
        // Each makes `dividend / n` for a whole n, and its driver takes the nearest.
        let (dividend, divisors) = match self {
            Self::Pl011 => (4.0 * f64::from(clock_hz), 64.0..=65_535.0 * 64.0),
            Self::Mini => (f64::from(clock_hz) / 8.0, 1.0..=65_535.0),
            // Below 2 only the divisors 1 and 1.5 exist.
            Self::Ftdi => (8.0 * f64::from(clock_hz), 16.0..=16_383.0 * 8.0),
            Self::Other => return STANDARD_BAUDS.contains(&baud).then_some(baud.into()),
        };
        let divisor = (dividend / f64::from(baud)).round();
        divisors.contains(&divisor).then(|| dividend / divisor)
    }
}

/// The SPI clock of any Raspberry Pi when `hz` is asked for. The divider is even and is rounded up.
pub(crate) fn real_spi_hz(clock_hz: u32, hz: u32) -> Option<f64> {
    let divider = u64::from(clock_hz.div_ceil(hz.max(1))).next_multiple_of(2);
    (divider <= 65_534).then(|| f64::from(clock_hz) / divider as f64)
}

#[cfg(test)]
mod tests {
    use super::UartController::*;
    use super::*;

    fn rounded(rate: Option<f64>) -> Option<u32> {
        rate.map(|rate| rate.round() as u32)
    }

    #[test]
    fn a_pl011_divides_in_64ths() {
        assert_eq!(rounded(Pl011.real_baud(48_000_000, 9600)), Some(9600));
        assert_eq!(rounded(Pl011.real_baud(48_000_000, 115_200)), Some(115_177));
        assert_eq!(rounded(Pl011.real_baud(48_000_000, 1_002_000)), Some(1_000_000));
        assert_eq!(rounded(Pl011.real_baud(48_000_000, 1_003_000)), Some(1_005_236));
        assert_eq!(Pl011.real_baud(48_000_000, 4_000_000), None);
    }

    #[test]
    fn the_mini_uart_takes_steps_of_over_three_percent_at_a_megabaud() {
        assert_eq!(rounded(Mini.real_baud(250_000_000, 1_000_000)), Some(1_008_065));
        assert_eq!(rounded(Mini.real_baud(250_000_000, 990_000)), Some(976_563));
    }

    #[test]
    fn an_ftdi_adapter_divides_in_eighths() {
        assert_eq!(rounded(Ftdi.real_baud(3_000_000, 115_200)), Some(115_385));
        assert_eq!(rounded(Ftdi.real_baud(3_000_000, 1_030_000)), Some(1_043_478));
    }

    #[test]
    fn an_unknown_adapter_is_trusted_at_standard_rates_only() {
        assert_eq!(Other.real_baud(0, 9600), Some(9600.0));
        assert_eq!(Other.real_baud(0, 9700), None);
    }

    #[test]
    fn the_spi_clock_is_never_above_the_request() {
        let asked = [2_000_000, 3_000_000, 4_000_000, 8_000_000];
        let on = |clock_hz| asked.map(|hz| rounded(real_spi_hz(clock_hz, hz)).unwrap() / 1000);
        assert_eq!(on(500_000_000), [2000, 2976, 3968, 7812]);
        assert_eq!(on(200_000_000), [2000, 2941, 4000, 7692]);
        assert_eq!(real_spi_hz(500_000_000, 1000), None);
    }
}
