//! `SpiDevice`.

use std::convert::Infallible;
use std::time::Duration;

use embedded_hal::spi::{ErrorType, Operation, SpiDevice};
use segcheck_rig::Link;

use crate::library::error::TestError;
use crate::library::open_display::{OpenDisplay, Shared};

/// An [`SpiDevice`] in mode 0, from [`Display::spi`](crate::Display::spi).
///
/// A transaction's bytes go back to back while chip select is low. It rises during a `DelayNs` operation,
/// which departs from the trait's contract. No display has a data output: whatever is read is zero, and a
/// `Read` operation, which clocks zeros into the display, is a violation.
#[derive(Clone, Debug)]
pub struct Spi {
    shared: Shared,
    hz: u32,
}

impl Spi {
    pub(in crate::library) fn new(shared: Shared, hz: u32) -> Self {
        Self { shared, hz }
    }

    fn flush(&self, open: &mut OpenDisplay, bytes: &mut Vec<u8>) -> Result<(), TestError> {
        if !bytes.is_empty() {
            open.drive(Link::Spi { hz: self.hz }, &std::mem::take(bytes))?;
        }
        Ok(())
    }
}

impl ErrorType for Spi {
    type Error = Infallible;
}

impl SpiDevice for Spi {
    fn transaction(&mut self, operations: &mut [Operation<'_, u8>]) -> Result<(), Infallible> {
        self.shared.with(|open| {
            let mut bytes = Vec::new();
            for operation in operations {
                match operation {
                    Operation::Write(written) => bytes.extend_from_slice(written),
                    Operation::Read([]) => {}
                    Operation::Read(read) => {
                        open.violations.push(format!("SPI read={}: the display sends nothing", read.len()));
                        read.fill(0);
                        bytes.extend_from_slice(read);
                    }
                    Operation::Transfer(read, written) => {
                        read.fill(0);
                        bytes.extend(written.iter().chain(read.iter().skip(written.len())));
                    }
                    Operation::TransferInPlace(both) => {
                        bytes.extend_from_slice(both);
                        both.fill(0);
                    }
                    Operation::DelayNs(ns) => {
                        self.flush(open, &mut bytes)?;
                        open.driver.rig.wait(Duration::from_nanos((*ns).into()))?;
                    }
                }
            }
            self.flush(open, &mut bytes)
        });
        Ok(())
    }
}
