//! Why the emulator stops running a firmware.

/// Why the emulator stopped running the firmware. Addresses count bytes of flash, as a listing does.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Halt {
    /// The firmware went wrong, and would on a real chip too.
    #[error("the firmware crashed at address {address:#06x}: {cause}")]
    Crashed {
        /// What it did.
        cause: Crash,
        /// Where it was.
        address: u32,
    },
    /// The firmware may be right, but the emulator cannot follow it.
    #[error("the firmware uses {feature} near address {address:#06x}, which is not emulated")]
    NotEmulated {
        /// What it used.
        feature: &'static str,
        /// Where it was.
        address: u32,
    },
}

/// What a crashed firmware did.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Crash {
    /// It executed a word that is no instruction of this chip.
    #[error("{0:#06x} is not an instruction of this chip")]
    IllegalOpcode(u16),
    /// It executed erased flash, or jumped past the end of flash.
    #[error("there is no code there")]
    OutsideProgram,
    /// It pushed below the start of RAM or popped above its end.
    #[error("the stack left RAM, with the stack pointer at {0:#06x}")]
    StackOutsideRam(u16),
}
