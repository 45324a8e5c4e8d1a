//! What is known of each byte besides its value, and how instructions pass that on.
//!
//! Definedness is followed bit by bit, as Valgrind's memcheck does. Copying an undefined value or computing
//! with it is harmless, and only makes the result undefined.

use crate::cpu::{ARITHMETIC_FLAGS, CARRY, Core, DATA_BYTES, HALF_CARRY, Op, TRANSFER, Z, ZERO};

const SHIFT_FLAGS: u8 = ARITHMETIC_FLAGS & !HALF_CARRY;
const LOGIC_FLAGS: u8 = SHIFT_FLAGS & !CARRY;

/// Where undefined bits came from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Origin {
    /// This address of data space, as power left it.
    Memory(u16),
    /// The stack frame that the instruction at this word made.
    Local(u16),
    /// Floating inputs: the number of their port's pin 0, and their bits in it.
    Pins(u8, u8),
}

/// What the low byte of a pointer was computed from: nothing known, the stack pointer, or the address that
/// is a constant in the instruction at some word.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Base(u16);

impl Base {
    pub const NONE: Self = Self(u16::MAX);
    pub const STACK: Self = Self(u16::MAX - 1);

    pub const fn constant_at(pc: usize) -> Self {
        Self(pc as u16)
    }

    pub fn pc(self) -> Option<usize> {
        (self.0 < Self::STACK.0).then_some(self.0.into())
    }

    fn minus(self, other: Self) -> Self {
        if other == Self::NONE || (self == Self::STACK && other != Self::STACK) { self } else { Self::NONE }
    }

    /// Where both terms look like addresses, one only happens to, and nothing says which.
    pub fn plus(self, other: Self) -> Self {
        match (self, other) {
            (Self::STACK, _) | (_, Self::STACK) => Self::STACK,
            (base, Self::NONE) | (Self::NONE, base) => base,
            _ => Self::NONE,
        }
    }
}

#[derive(Clone, Copy)]
#[repr(align(8))]
pub(super) struct Tags {
    /// The bits that have no defined value.
    pub undefined: u8,
    /// It was computed from a byte that a bus brought.
    pub is_input: bool,
    pub base: Base,
    pub origin: Origin,
}

impl Tags {
    pub const PLAIN: Self =
        Self { undefined: 0, is_input: false, base: Base::NONE, origin: Origin::Memory(0) };

    pub const fn undefined(bits: u8, origin: Origin) -> Self {
        Self { undefined: bits, origin, ..Self::PLAIN }
    }

    /// Those of a result that has undefined bits where either operand has.
    #[inline(always)]
    fn with(self, other: Self) -> Self {
        Self {
            undefined: self.undefined | other.undefined,
            is_input: self.is_input | other.is_input,
            base: Base::NONE,
            origin: if self.undefined != 0 { self.origin } else { other.origin },
        }
    }

    /// Drops the other bits, and with them the pins that they stood for, unless bits have moved.
    #[inline(always)]
    fn only(self, bits: u8) -> Self {
        let origin = match self.origin {
            Origin::Pins(first, pins) if pins == self.undefined => Origin::Pins(first, pins & bits),
            origin => origin,
        };
        Self { origin, ..self.map(|undefined| undefined & bits) }
    }

    #[inline(always)]
    fn map(self, undefined: impl FnOnce(u8) -> u8) -> Self {
        Self { undefined: undefined(self.undefined), base: Base::NONE, ..self }
    }
}

#[derive(Clone)]
pub(super) struct Shadow {
    bytes: [Tags; DATA_BYTES],
    pub sreg: Tags,
    /// Set by an instruction that acts on undefined bits, for the watcher to take.
    pub misuse: Option<Origin>,
}

impl Shadow {
    pub fn all_defined() -> Self {
        Self { bytes: [Tags::PLAIN; DATA_BYTES], sreg: Tags::PLAIN, misuse: None }
    }

    #[inline(always)]
    pub fn get(&self, address: impl Into<usize>) -> Tags {
        self.bytes[address.into() % DATA_BYTES]
    }

    #[inline(always)]
    pub fn at(&mut self, address: impl Into<usize>) -> &mut Tags {
        &mut self.bytes[address.into() % DATA_BYTES]
    }

    /// Notes that the firmware acts on `bits` of a value.
    #[inline(always)]
    pub fn require(&mut self, tags: Tags, bits: u8) {
        if tags.undefined & bits != 0 {
            self.misuse = Some(tags.only(bits).origin);
        }
    }

    /// Notes that it acts on a pointer, and gives the tags of what it looks up with it.
    #[inline(always)]
    pub fn require_pair(&mut self, low: u8) -> Tags {
        let pointer = self.get(low).with(self.get(low + 1));
        self.require(pointer, 0xff);
        Tags { is_input: pointer.is_input, ..Tags::PLAIN }
    }

    /// Follows an instruction that stays within the registers. `constant` is the base that it brings.
    #[inline(always)]
    pub fn compute(&mut self, op: Op, constant: Base, core: &Core) {
        let value = |register: u8| core.data[usize::from(register)];
        let operand = |shadow: &Self, register: u8| (shadow.get(register), value(register));
        let immediate = |k: u8| (Tags::PLAIN, k);
        match op {
            Op::Ldi { d, .. } => *self.at(d) = Tags { base: constant, ..Tags::PLAIN },
            Op::Mov { d, r } => *self.at(d) = self.get(r),
            Op::Movw { d, r } => (*self.at(d), *self.at(d + 1)) = (self.get(r), self.get(r + 1)),

            // With one register twice, these clear it, shift it, or spread the carry over it.
            Op::Eor { d, r } if d == r => self.logic(d, Tags::PLAIN, 0),
            Op::Sub { d, r } if d == r => *self.at(d) = self.sum(Tags::PLAIN, ARITHMETIC_FLAGS),
            Op::Sbc { d, r } if d == r => *self.at(d) = self.sum(self.carry(), ARITHMETIC_FLAGS),
            Op::Add { d, r } if d == r => self.shift(d, self.get(d).map(|bits| bits << 1), 0x80),
            Op::Adc { d, r } if d == r => {
                self.shift(d, self.get(d).map(|bits| bits << 1).with(self.carry()), 0x80)
            }

            Op::Add { d, r } => {
                let base = self.get(d).base.plus(self.get(r).base);
                *self.at(d) = Tags { base, ..self.sum(self.get(d).with(self.get(r)), ARITHMETIC_FLAGS) };
            }
            Op::Adc { d, r } => {
                *self.at(d) = self.sum(self.get(d).with(self.get(r)).with(self.carry()), ARITHMETIC_FLAGS)
            }
            Op::Sub { d, r } => {
                let base = self.get(d).base.minus(self.get(r).base);
                *self.at(d) = Tags { base, ..self.difference(operand(self, d), operand(self, r)) };
            }
            Op::Subi { d, k } => {
                let base = self.get(d).base.plus(constant);
                *self.at(d) = Tags { base, ..self.difference(operand(self, d), immediate(k)) };
            }
            Op::Sbc { d, r } => *self.at(d) = self.borrow(operand(self, d), operand(self, r), core.sreg),
            Op::Sbci { d, k } => *self.at(d) = self.borrow(operand(self, d), immediate(k), core.sreg),
            Op::Cp { d, r } => _ = self.difference(operand(self, d), operand(self, r)),
            Op::Cpi { d, k } => _ = self.difference(operand(self, d), immediate(k)),
            Op::Cpc { d, r } => _ = self.borrow(operand(self, d), operand(self, r), core.sreg),
            Op::Neg { d } => *self.at(d) = self.sum(self.get(d), ARITHMETIC_FLAGS),
            Op::Inc { d } | Op::Dec { d } => {
                *self.at(d) = Tags { base: self.get(d).base, ..self.sum(self.get(d), LOGIC_FLAGS) }
            }
            Op::Adiw { d, .. } | Op::Sbiw { d, .. } => {
                *self.at(d) = Tags { base: self.get(d).base, ..self.sum(self.get(d), SHIFT_FLAGS) };
                *self.at(d + 1) = self.sum(self.get(d + 1).with(self.carry()), SHIFT_FLAGS);
            }
            Op::Multiply { d, r, .. } => {
                let low = self.sum(self.get(d).with(self.get(r)), CARRY | ZERO);
                (*self.at(0u8), *self.at(1u8)) = (low, low.map(everywhere));
            }

            Op::And { d, r } => self.mask(d, operand(self, d), operand(self, r), false),
            Op::Andi { d, k } => self.mask(d, operand(self, d), immediate(k), false),
            Op::Or { d, r } => self.mask(d, operand(self, d), operand(self, r), true),
            Op::Ori { d, k } => self.mask(d, operand(self, d), immediate(k), true),
            Op::Eor { d, r } => self.logic(d, self.get(d).with(self.get(r)), value(d) ^ value(r)),
            Op::Com { d } => {
                self.set_flags(CARRY, Tags::PLAIN);
                self.logic(d, self.get(d).map(|bits| bits), !value(d));
            }
            Op::Swap { d } => *self.at(d) = self.get(d).map(|bits| bits.rotate_left(4)),
            Op::Lsr { d } => self.shift(d, self.get(d).map(|bits| bits >> 1), 1),
            Op::Asr { d } => self.shift(d, self.get(d).map(|bits| bits >> 1 | bits & 0x80), 1),
            Op::Ror { d } => {
                self.shift(d, self.get(d).map(|bits| bits >> 1).with(self.carry().map(|bit| bit << 7)), 1)
            }
            Op::WriteFlag { mask, .. } => self.set_flags(mask, Tags::PLAIN),
            Op::Bst { d, mask } => self.set_flags(TRANSFER, self.get(d).only(mask)),
            Op::Bld { d, mask } => {
                let bit = self.sreg.map(|flags| everywhere(flags & TRANSFER) & mask);
                *self.at(d) = self.get(d).map(|bits| bits & !mask).with(bit);
            }

            Op::Branch { mask, .. } | Op::BranchOnControl { mask, .. } => {
                self.misuse = (self.sreg.undefined & mask != 0).then_some(self.sreg.origin)
            }
            Op::SkipOnBit { r, mask, .. } => self.require(self.get(r), mask),
            Op::Cpse { d, r, .. } if !surely_differ(operand(self, d), operand(self, r)) => {
                self.require(self.get(d).with(self.get(r)), 0xff)
            }
            Op::Ijmp | Op::Icall => _ = self.require_pair(Z),
            Op::Lpm { d, .. } => *self.at(d) = self.require_pair(Z),
            _ => {}
        }
    }

    #[inline(always)]
    fn carry(&self) -> Tags {
        Tags::undefined(self.sreg.undefined & CARRY, self.sreg.origin)
    }

    /// Makes `flags` undefined if any bit of `source` is.
    #[inline(always)]
    fn set_flags(&mut self, flags: u8, source: Tags) {
        self.sreg.undefined &= !flags;
        if source.undefined != 0 {
            self.sreg = Tags::undefined(self.sreg.undefined | flags, source.origin);
        }
    }

    /// A carry takes the doubt about a bit to all those above it.
    #[inline(always)]
    fn sum(&mut self, operands: Tags, flags: u8) -> Tags {
        self.set_flags(flags, operands);
        operands.map(|bits| bits | bits.wrapping_neg())
    }

    #[inline(always)]
    fn difference(&mut self, left: (Tags, u8), right: (Tags, u8)) -> Tags {
        let result = self.sum(left.0.with(right.0), ARITHMETIC_FLAGS);
        if result.undefined != 0 && surely_differ(left, right) {
            self.sreg.undefined &= !ZERO;
        }
        result
    }

    /// The next byte of a subtraction, whose result is zero only if every byte's is.
    #[inline(always)]
    fn borrow(&mut self, left: (Tags, u8), right: (Tags, u8), sreg: u8) -> Tags {
        let zero = self.sreg.map(|flags| flags & ZERO);
        let result = self.sum(left.0.with(right.0).with(self.carry()), ARITHMETIC_FLAGS);
        if result.undefined | zero.undefined != 0 {
            let differs = (zero.undefined == 0 && sreg & ZERO == 0) || surely_differ(left, right);
            self.set_flags(ZERO, if differs { Tags::PLAIN } else { result.with(zero) });
        }
        result
    }

    /// `and` and `or`. A defined bit of the `deciding` value decides its bit of the result alone.
    #[inline(always)]
    fn mask(&mut self, d: u8, left: (Tags, u8), right: (Tags, u8), deciding: bool) {
        let open = |(tags, value): (Tags, u8)| tags.undefined | if deciding { !value } else { value };
        let result = left.0.with(right.0).only(open(left) & open(right));
        self.logic(d, result, if deciding { left.1 | right.1 } else { left.1 & right.1 });
    }

    #[inline(always)]
    fn logic(&mut self, d: u8, result: Tags, value: u8) {
        self.set_flags(LOGIC_FLAGS, result.only(0x80));
        if result.undefined != 0 {
            self.set_flags(ZERO, if value & !result.undefined != 0 { Tags::PLAIN } else { result });
        }
        *self.at(d) = result;
    }

    /// `lost` is the bit that goes to the carry.
    #[inline(always)]
    fn shift(&mut self, d: u8, result: Tags, lost: u8) {
        self.set_flags(CARRY, self.get(d).only(lost));
        self.logic(d, result, 0);
    }
}

#[inline(always)]
fn everywhere(bits: u8) -> u8 {
    if bits == 0 { 0 } else { 0xff }
}

#[inline(always)]
fn surely_differ(left: (Tags, u8), right: (Tags, u8)) -> bool {
    (left.1 ^ right.1) & !(left.0.undefined | right.0.undefined) != 0
}
