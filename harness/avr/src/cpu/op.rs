//! Decoded instructions.

/// Declares an enum whose tags lie too far apart for a jump table, so that matching on it is a tree of
/// comparisons. Processors predict those far better than one jump with dozens of targets.
macro_rules! sparse_enum {
    ($(#[$doc:meta])* $name:ident { $($(#[$about:meta])* $variant:ident $({ $($fields:tt)* })?,)* }) => {
        enum Place { $($variant,)* }

        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u16, align(8))]
        pub(crate) enum $name { $($(#[$about])* $variant $({ $($fields)* })? = 37 * Place::$variant as u16,)* }
    };
}

sparse_enum! {
    /// What to do at one word of flash.
    ///
    /// `d` and `r` are register numbers and `k` is a constant, as in the instruction manual. `pointer` is
    /// the low register of X, Y or Z. A `target` is an absolute word address. `skip` is the length in
    /// words of the next instruction. An `address` is in data space.
    Op {
        Nop,
        Add { d: u8, r: u8 },
        Adc { d: u8, r: u8 },
        Sub { d: u8, r: u8 },
        Sbc { d: u8, r: u8 },
        Cp { d: u8, r: u8 },
        Cpc { d: u8, r: u8 },
        And { d: u8, r: u8 },
        Or { d: u8, r: u8 },
        Eor { d: u8, r: u8 },
        Mov { d: u8, r: u8 },
        Movw { d: u8, r: u8 },
        Subi { d: u8, k: u8 },
        Sbci { d: u8, k: u8 },
        Cpi { d: u8, k: u8 },
        Andi { d: u8, k: u8 },
        Ori { d: u8, k: u8 },
        Ldi { d: u8, k: u8 },
        Adiw { d: u8, k: u8 },
        Sbiw { d: u8, k: u8 },
        Com { d: u8 },
        Neg { d: u8 },
        Swap { d: u8 },
        Inc { d: u8 },
        Dec { d: u8 },
        Asr { d: u8 },
        Lsr { d: u8 },
        Ror { d: u8 },
        Multiply { d: u8, r: u8, d_signed: bool, r_signed: bool, fractional: bool },

        Ld { d: u8, pointer: u8, offset: u8 },
        LdIncrement { d: u8, pointer: u8 },
        LdDecrement { d: u8, pointer: u8 },
        St { r: u8, pointer: u8, offset: u8 },
        StIncrement { r: u8, pointer: u8 },
        StDecrement { r: u8, pointer: u8 },
        /// `lds` from RAM.
        Lds { d: u8, address: u16 },
        /// `sts` to RAM.
        Sts { r: u8, address: u16 },
        LdsOutsideRam { d: u8, address: u16 },
        StsOutsideRam { r: u8, address: u16 },
        Lpm { d: u8, increment: bool },
        Push { r: u8 },
        Pop { d: u8 },
        In { d: u8, address: u8 },
        Out { r: u8, address: u8 },
        /// `sbi` and `cbi`.
        WriteIoBit { address: u8, mask: u8, set: bool },
        /// `bset` and `bclr`, and so `sei`, `clc` and their kin.
        WriteFlag { mask: u8, set: bool },
        Bst { d: u8, mask: u8 },
        Bld { d: u8, mask: u8 },

        Cpse { d: u8, r: u8, skip: u8 },
        /// `sbrs` and `sbrc`.
        SkipOnBit { r: u8, mask: u8, set: bool, skip: u8 },
        /// `sbis` and `sbic`.
        SkipOnIoBit { address: u8, mask: u8, set: bool, skip: u8 },
        /// A branch on an arithmetic flag: taken when the flags under `mask` equal `expected`.
        Branch { mask: u8, expected: u8, target: u16 },
        /// A branch on T or I.
        BranchOnControl { mask: u8, expected: u8, target: u16 },
        /// `rjmp` and `jmp`.
        Jump { cycles: u8, target: u16 },
        /// `rcall` and `call`.
        Call { words: u8, target: u16 },
        Ijmp,
        Icall,
        Ret,
        Reti,

        Sleep,
        Wdr,
        Spm,
        Illegal { opcode: u16 },
        /// Erased flash, or an address past the end of flash.
        NoCode,

        // The rest are shortcuts. Each has exactly the effect of the instructions that it stands for.
        /// `in` from SREG.
        InSreg { d: u8 },
        /// `out` to SREG.
        OutSreg { r: u8 },
        /// The first of `count` pushes in a row.
        PushRun { count: u8 },
        /// The first of `count` pops in a row.
        PopRun { count: u8 },
        /// `sbis` or `sbic`, followed by a jump back to it.
        AwaitIoBit { address: u8, mask: u8, set: bool },
        /// The `brne` that closes a delay loop, with its index among the program's delay loops.
        DelayBranch { index: u16, target: u16 },
        /// A `Call`, at which a remembered stretch may begin.
        CallSite { words: u8, target: u16 },
        /// A backward `Branch`, at which the firmware may turn out to be idle.
        LoopBranch { mask: u8, expected: u8, target: u16 },
        /// A backward `Jump`, likewise.
        LoopJump { cycles: u8, target: u16 },
        /// The `Jump` at address 0, which counts how often the firmware starts.
        Start { cycles: u8, target: u16 },
    }
}
