//! i2c-dev, with the errors of whichever controller the adapter's name in `/sys` says.

use std::fs;
use std::time::Duration;

use segcheck_rig::{Delivery, Link, Stretching};

use super::Ioctl;
use crate::display::Display;
use crate::files::{Files, I2C_ADAPTER_NAME};

const SLAVE: u32 = 0x703;
const RDWR: u32 = 0x707;
const PEC: u32 = 0x708;
const READ_FLAG: u16 = 1;

pub(crate) fn ioctl(
    ioctl: &Ioctl,
    files: &Files,
    display: &mut Display,
    is_shorted: bool,
) -> Result<i32, i32> {
    let messages = match ioctl.number {
        SLAVE if ioctl.argument <= 0x7f => return Ok(0),
        PEC => return Ok(0),
        RDWR => ioctl.fields_at(ioctl.argument, 12)?,
        _ => return Err(libc::EINVAL),
    };
    // The emulated master has no repeated start.
    if messages.u32(8) != 1 {
        return Err(libc::EOPNOTSUPP);
    }
    let message = ioctl.fields_at(messages.u64(0), 16)?;
    let mut bytes = ioctl.call.read(message.u64(8), message.u16(4).into())?;
    let name = fs::read_to_string(files.real(I2C_ADAPTER_NAME)).unwrap_or_default();
    let (is_bcm2835, is_designware) = (name.starts_with("bcm2835"), name.starts_with("Synopsys"));
    if is_designware && bytes.is_empty() {
        return Err(libc::EOPNOTSUPP);
    }
    let stretching = if is_bcm2835 { Stretching::Mishandled } else { Stretching::Honoured };
    let link = Link::I2c { address: message.u16(0) as u8, hz: 100_000, stretching };
    let is_read = message.u16(2) & READ_FLAG != 0;
    let delivery = match (is_shorted, is_read) {
        (true, _) => Delivery::Jammed,
        (false, true) => display.read(link, &mut bytes),
        (false, false) => display.write(link, &bytes, Duration::ZERO),
    };
    match delivery {
        Delivery::Sent if is_read => ioctl.call.write(message.u64(8), &bytes).map(|()| 1),
        Delivery::Sent => Ok(1),
        Delivery::Jammed if is_designware => Err(libc::EAGAIN),
        Delivery::Jammed => Err(libc::ETIMEDOUT),
        _ if is_bcm2835 || is_designware => Err(libc::EREMOTEIO),
        Delivery::AddressRefused => Err(libc::ENXIO),
        Delivery::DataRefused => Err(libc::EIO),
    }
}
