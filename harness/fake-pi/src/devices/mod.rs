//! One module for each kernel driver. Structures go by their offsets on a 64-bit little-endian machine, so that
//! the fakes share no definition with the crates that they test.

pub(crate) mod controls;
pub(crate) mod gpio;
pub(crate) mod i2c;
pub(crate) mod spi;
pub(crate) mod uart;
pub(crate) mod webcam;

use crate::seccomp::Call;

pub(crate) struct Ioctl<'a> {
    pub call: &'a Call<'a>,
    pub number: u32,
    pub argument: u64,
}

/// A copy of a structure in the caller's memory.
pub(crate) struct Fields(Vec<u8>);

impl Ioctl<'_> {
    /// The driver's letter, and the command's number within it.
    fn command(&self) -> (u8, u8) {
        ((self.number >> 8) as u8, self.number as u8)
    }

    /// The argument, whose size is in the request's number.
    fn fields(&self) -> Result<Fields, i32> {
        self.fields_at(self.argument, self.number as usize >> 16 & 0x3fff)
    }

    fn fields_at(&self, address: u64, length: usize) -> Result<Fields, i32> {
        self.call.read(address, length).map(Fields)
    }

    fn give_back(&self, fields: &Fields) -> Result<(), i32> {
        self.call.write(self.argument, &fields.0)
    }
}

impl Fields {
    fn u16(&self, offset: usize) -> u16 {
        u16::from_le_bytes(*self.0[offset..].first_chunk().unwrap())
    }

    fn u32(&self, offset: usize) -> u32 {
        u32::from_le_bytes(*self.0[offset..].first_chunk().unwrap())
    }

    fn u64(&self, offset: usize) -> u64 {
        u64::from_le_bytes(*self.0[offset..].first_chunk().unwrap())
    }

    fn set(&mut self, offset: usize, bytes: &[u8]) {
        self.0[offset..][..bytes.len()].copy_from_slice(bytes);
    }

    /// Sets neighbouring 32-bit fields.
    fn set_u32s(&mut self, offset: usize, values: &[u32]) {
        self.set(offset, &values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>());
    }
}
