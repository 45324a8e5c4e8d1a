//! The controls of a common webcam, all automatic until they are told otherwise.

use std::time::Duration;

use super::{Fields, Ioctl};

const INTEGER: u32 = 1;
const BOOLEAN: u32 = 2;
const MENU: u32 = 3;
const NEXT_FLAGS: u32 = 0xc000_0000;

const AUTO_WHITE_BALANCE: u32 = 0x0098_090c;
const WHITE_BALANCE: u32 = 0x0098_091a;
const EXPOSURE_MODE: u32 = 0x009a_0901;
const EXPOSURE: u32 = 0x009a_0902;
const FOCUS: u32 = 0x009a_090a;
const AUTO_FOCUS: u32 = 0x009a_090c;

/// In order of id: the type, then the least, the most, the step and the default.
const CONTROLS: [(u32, u32, [i64; 4]); 9] = [
    (AUTO_WHITE_BALANCE, BOOLEAN, [0, 1, 1, 1]),
    (0x0098_0913, INTEGER, [0, 255, 1, 64]), // gain
    (0x0098_0918, MENU, [0, 2, 1, 2]),       // mains frequency
    (WHITE_BALANCE, INTEGER, [2000, 6500, 10, 4000]),
    (EXPOSURE_MODE, MENU, [0, 3, 1, 3]),
    (EXPOSURE, INTEGER, [3, 2047, 1, 250]),
    (0x009a_0903, BOOLEAN, [0, 1, 1, 1]), // variable frame rate
    (FOCUS, INTEGER, [0, 250, 5, 0]),
    (AUTO_FOCUS, BOOLEAN, [0, 1, 1, 1]),
];
/// A control, and the switch and value that put it in manual.
const MANUALS: [(u32, u32, i64); 3] =
    [(EXPOSURE, EXPOSURE_MODE, 1), (FOCUS, AUTO_FOCUS, 0), (WHITE_BALANCE, AUTO_WHITE_BALANCE, 0)];

pub(super) struct Controls([i64; CONTROLS.len()]);

fn index(id: u32) -> Result<usize, i32> {
    CONTROLS.iter().position(|control| control.0 == id).ok_or(libc::EINVAL)
}

impl Controls {
    pub fn new() -> Self {
        Self(CONTROLS.map(|(.., [.., default])| default))
    }

    pub fn exposure(&self) -> Duration {
        Duration::from_micros(100 * self.0[index(EXPOSURE).unwrap()] as u64)
    }

    pub fn describe(query: &mut Fields) -> Result<(), i32> {
        let (id, wants_next) = (query.u32(0) & !NEXT_FLAGS, query.u32(0) & NEXT_FLAGS != 0);
        let found = CONTROLS.iter().find(|control| if wants_next { control.0 > id } else { control.0 == id });
        let &(id, kind, scale) = found.ok_or(libc::EINVAL)?;
        query.0.fill(0);
        query.set_u32s(0, &[id, kind]);
        query.set(8, b"control");
        query.set(40, scale.map(i64::to_le_bytes).as_flattened());
        Ok(())
    }

    /// Reads or sets the one control of a `v4l2_ext_controls`.
    pub fn access(&mut self, ioctl: &Ioctl, list: &Fields, sets: bool) -> Result<(), i32> {
        let mut control = ioctl.fields_at(list.u64(24), 20)?;
        let id = control.u32(0);
        if sets {
            let is_automatic =
                |&(of, switch, manual): &_| of == id && self.0[index(switch).unwrap()] != manual;
            if MANUALS.iter().any(is_automatic) {
                return Err(libc::EACCES);
            }
            let [least, most, step, _] = CONTROLS[index(id)?].2;
            let wanted = i64::from(control.u32(12) as i32).clamp(least, most);
            self.0[index(id)?] = least + (wanted - least + step / 2) / step * step;
        }
        control.set_u32s(12, &[self.0[index(id)?] as u32]);
        ioctl.call.write(list.u64(24), &control.0)
    }
}
