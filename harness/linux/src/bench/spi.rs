//! SPI through spidev, in mode 0, with the chip selected for a whole transfer.

use std::thread;
use std::time::Duration;

use linux_embedded_hal::SpidevDevice;
use linux_embedded_hal::spidev::{SpiModeFlags, SpidevOptions, SpidevTransfer};

use super::{config_txt, node};
use crate::Checklist;
use crate::checklist::Problem;
use crate::divider::real_spi_hz;
use crate::file::SpiTable;

/// spidev's buffer, which limits a message.
const BUFFER_BYTES: usize = 4096;
/// Each segment takes 128 bytes of that buffer on arm64, however short it is.
const MOST_SEGMENTS: usize = BUFFER_BYTES / 128;

pub(super) struct Spi {
    device: SpidevDevice,
    table: SpiTable,
}

pub(super) fn to_enable() -> String {
    format!("on a Raspberry Pi, {}", config_txt::add("`dtparam=spi=on`"))
}

impl Spi {
    pub(super) fn open(table: &SpiTable) -> Result<Self, Problem> {
        let unopened = |error: &_| node::unopened(&table.device, error, "spi", &to_enable());
        let mut device = SpidevDevice::open(&table.device).map_err(|error| unopened(error.inner()))?;
        // The mode outlives the program that set it. This one also means most significant bit first.
        let options = SpidevOptions::new().mode(SpiModeFlags::SPI_MODE_0).bits_per_word(8).build();
        device.configure(&options).map_err(|error| unopened(&error))?;
        Ok(Self { device, table: table.clone() })
    }

    pub(super) fn describe(&self, checks: &mut Checklist) {
        let device = self.table.device.display();
        match self.table.clock_hz {
            Some(hz) => checks.good("SPI", format!("{device}, dividing {} MHz", hz.0 / 1_000_000)),
            None => checks.caveat(
                "SPI",
                Problem::new(
                    "the SPI clocks reported are those asked for, and the real ones may be lower",
                    "if the controller divides a clock by an even number, give it as `clock_hz` in [spi]",
                ),
            ),
        }
    }

    pub(super) fn real_hz(&self, hz: u32) -> Option<f64> {
        self.table.clock_hz.map_or(Some(hz.into()), |clock| real_spi_hz(clock.0, hz))
    }

    /// Not by embedded-hal's `transaction`, which cuts delays short and cannot span messages.
    pub(super) fn write(&mut self, hz: u32, bytes: &[u8], gap: Duration) -> Result<(), Problem> {
        let kernel_gap_us = u16::try_from(gap.as_nanos().div_ceil(1000)).ok();
        let (segment_bytes, message_bytes) = match kernel_gap_us {
            Some(0) => (BUFFER_BYTES, BUFFER_BYTES),
            Some(_) => (1, MOST_SEGMENTS),
            None => (1, 1),
        };
        let mut messages = bytes.chunks(message_bytes).peekable();
        while let Some(message) = messages.next() {
            let goes_on = messages.peek().is_some();
            let mut segments: Vec<_> = message.chunks(segment_bytes).map(SpidevTransfer::write).collect();
            for segment in &mut segments {
                (segment.speed_hz, segment.delay_usecs) = (hz, kernel_gap_us.unwrap_or(0));
            }
            match segments.last_mut() {
                // On a message's last segment this flag keeps the chip selected.
                Some(last) if goes_on => last.cs_change = 1,
                Some(last) => last.delay_usecs = 0,
                None => {}
            }
            let sent = self.device.transfer_multiple(&mut segments);
            sent.map_err(|error| node::lost(&self.table.device, error))?;
            if goes_on && kernel_gap_us.is_none() {
                thread::sleep(gap);
            }
        }
        Ok(())
    }
}
