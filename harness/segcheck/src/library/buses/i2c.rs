//! `I2c`.

use embedded_hal::i2c::{ErrorKind, ErrorType, NoAcknowledgeSource, Operation};
use segcheck_rig::{Delivery, Disturbance, Link};
use segcheck_spec::{Bus, Settings};

use crate::library::error::TestError;
use crate::library::open_display::{OpenDisplay, Shared};

/// An [`I2c`](embedded_hal::i2c::I2c) bus with the display on it, from [`Display::i2c`](crate::Display::i2c).
///
/// Neighbouring operations of one kind are one transfer. Between a write and a read the emulator makes a
/// repeated start, and a hardware rig a stop and a start.
///
/// | Error | Cause |
/// |---|---|
/// | `NoAcknowledge(Address)` | Nothing has that address. A Pi's own controller says this of a data byte too |
/// | `NoAcknowledge(Data)` | The display refused a byte |
/// | `Bus` | The display holds a line low |
/// | `Other` | The address has more than seven bits |
#[derive(Clone, Debug)]
pub struct I2c(Shared);

impl I2c {
    pub(in crate::library) fn new(shared: Shared) -> Self {
        Self(shared)
    }
}

impl ErrorType for I2c {
    type Error = ErrorKind;
}

impl embedded_hal::i2c::I2c for I2c {
    fn transaction(&mut self, address: u8, operations: &mut [Operation<'_>]) -> Result<(), ErrorKind> {
        self.0.with(|open| {
            if address > 0x7f {
                let meant = address >> 1;
                open.violations
                    .push(format!("I2C address {address:#04x} has eight bits; is it {meant:#04x}?"));
                return Ok(Err(ErrorKind::Other));
            }
            let link = open
                .driver
                .known()
                .link(Bus::I2c, Settings { address: Some(address), ..Settings::default() });
            Ok(match transact(open, link, operations)? {
                Delivery::Sent => Ok(()),
                Delivery::AddressRefused => Err(ErrorKind::NoAcknowledge(NoAcknowledgeSource::Address)),
                Delivery::DataRefused => Err(ErrorKind::NoAcknowledge(NoAcknowledgeSource::Data)),
                Delivery::Jammed => Err(ErrorKind::Bus),
            })
        })
    }
}

fn transact(open: &mut OpenDisplay, link: Link, operations: &mut [Operation]) -> Result<Delivery, TestError> {
    let is_read = |operation: &Operation| matches!(operation, Operation::Read(_));
    let mut transfers = operations.chunk_by_mut(|one, next| is_read(one) == is_read(next)).peekable();
    while let Some(operations) = transfers.next() {
        if transfers.peek().is_some() && open.driver.rig.description().abilities.disturbances {
            open.driver.rig.disturb(Disturbance::NoStop)?;
        }
        let contents = operations.iter().map(|operation| match operation {
            Operation::Read(bytes) => &**bytes,
            Operation::Write(bytes) => *bytes,
        });
        let mut bytes = contents.collect::<Vec<_>>().concat();
        // A read of nothing cannot be ended on the wire, so it only asks whether the address is there.
        let delivery = match is_read(&operations[0]) && !bytes.is_empty() {
            true => open.read(link, &mut bytes)?,
            false => open.drive(link, &bytes)?,
        };
        if delivery != Delivery::Sent {
            return Ok(delivery);
        }
        let buffers = operations.iter_mut().flat_map(|operation| match operation {
            Operation::Read(buffer) => buffer.iter_mut(),
            Operation::Write(_) => [].iter_mut(),
        });
        buffers.zip(bytes).for_each(|(place, byte)| *place = byte);
    }
    Ok(Delivery::Sent)
}
