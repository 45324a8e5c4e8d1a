//! The writing traits of `std::io` and `embedded-io`.

use std::convert::Infallible;

use segcheck_rig::Link;

use crate::library::open_display::Shared;

/// A serial port, from [`Display::uart`](crate::Display::uart). It implements `Write` of [`std::io`], and of
/// [`embedded_io`] 0.6 and 0.7.
///
/// A write sends all its bytes back to back, 8N1, and returns when the last has gone.
#[derive(Clone, Debug)]
pub struct Uart {
    shared: Shared,
    baud: u32,
}

impl Uart {
    pub(in crate::library) fn new(shared: Shared, baud: u32) -> Self {
        Self { shared, baud }
    }

    fn send(&self, bytes: &[u8]) -> usize {
        if !bytes.is_empty() {
            self.shared.with(|open| open.drive(Link::Uart { baud: self.baud }, bytes));
        }
        bytes.len()
    }
}

impl std::io::Write for Uart {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        Ok(self.send(bytes))
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

macro_rules! implement_write_of {
    ($version:ident) => {
        impl $version::ErrorType for Uart {
            type Error = Infallible;
        }

        impl $version::Write for Uart {
            fn write(&mut self, bytes: &[u8]) -> Result<usize, Infallible> {
                Ok(self.send(bytes))
            }

            fn flush(&mut self) -> Result<(), Infallible> {
                Ok(())
            }
        }
    };
}

implement_write_of!(embedded_io);
implement_write_of!(embedded_io_06);
