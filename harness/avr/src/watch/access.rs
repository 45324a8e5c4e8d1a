//! Which byte of data space an instruction reaches.

use crate::cpu::{Core, Op};

#[derive(Clone, Copy)]
pub(super) enum Kind {
    /// Into this register.
    Load(u8),
    /// From this register.
    Store(u8),
    /// `sbis` and `sbic`, with their mask.
    TestBit(u8),
    /// `sbi` and `cbi`, likewise.
    WriteBit(u8),
}

#[derive(Clone, Copy)]
pub(super) struct Access {
    pub kind: Kind,
    pub address: u16,
    /// The low register of the pointer that it goes through.
    pub pointer: Option<u8>,
}

impl Access {
    /// That of `op`, which is about to run. Calls and returns are left to the stack's watcher.
    #[inline(always)]
    pub fn of(op: Op, core: &Core) -> Option<Self> {
        let direct = |kind, address| Self { kind, address, pointer: None };
        let through = |kind, pointer: u8, offset: i16| {
            let address = u16::from_le_bytes([pointer, pointer + 1].map(|at| core.data[usize::from(at)]));
            Self { kind, address: address.wrapping_add_signed(offset), pointer: Some(pointer) }
        };
        Some(match op {
            Op::Ld { d, pointer, offset } => through(Kind::Load(d), pointer, offset.into()),
            Op::LdIncrement { d, pointer } => through(Kind::Load(d), pointer, 0),
            Op::LdDecrement { d, pointer } => through(Kind::Load(d), pointer, -1),
            Op::St { r, pointer, offset } => through(Kind::Store(r), pointer, offset.into()),
            Op::StIncrement { r, pointer } => through(Kind::Store(r), pointer, 0),
            Op::StDecrement { r, pointer } => through(Kind::Store(r), pointer, -1),
            Op::Lds { d, address } | Op::LdsOutsideRam { d, address } => direct(Kind::Load(d), address),
            Op::Sts { r, address } | Op::StsOutsideRam { r, address } => direct(Kind::Store(r), address),
            Op::In { d, address } => direct(Kind::Load(d), address.into()),
            Op::Out { r, address } => direct(Kind::Store(r), address.into()),
            Op::Push { r } => direct(Kind::Store(r), core.sp),
            Op::Pop { d } => direct(Kind::Load(d), core.sp.wrapping_add(1)),
            Op::SkipOnIoBit { address, mask, .. } => direct(Kind::TestBit(mask), address.into()),
            Op::WriteIoBit { address, mask, .. } => direct(Kind::WriteBit(mask), address.into()),
            _ => return None,
        })
    }

    #[inline(always)]
    pub fn writes(self) -> bool {
        matches!(self.kind, Kind::Store(_) | Kind::WriteBit(_))
    }
}
