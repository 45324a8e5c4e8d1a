//! Arithmetic, and the six flags of SREG that it sets.

pub(crate) const CARRY: u8 = 0x01;
pub(crate) const ZERO: u8 = 0x02;
const NEGATIVE: u8 = 0x04;
const OVERFLOW: u8 = 0x08;
const SIGN: u8 = 0x10;
pub(crate) const HALF_CARRY: u8 = 0x20;
pub(crate) const ARITHMETIC_FLAGS: u8 = 0x3f;

// S is N xor V. So N and V each bring an S with them, and xor combines the two.
const NEGATIVE_AND_SIGN: u8 = NEGATIVE | SIGN;
const OVERFLOW_AND_SIGN: u8 = OVERFLOW | SIGN;

const fn when(condition: bool, flags: u8) -> u8 {
    if condition { flags } else { 0 }
}

/// N, Z and S for each result.
const RESULT_FLAGS: [u8; 256] = {
    let mut table = [0; 256];
    let mut result = 0;
    while result < 256 {
        table[result] = when(result == 0, ZERO) | when(result >= 0x80, NEGATIVE_AND_SIGN);
        result += 1;
    }
    table
};

/// H, V and S for each pattern of carries into bits 4 to 8.
const CARRY_FLAGS: [u8; 32] = {
    let mut table = [0; 32];
    let mut carries = 0;
    while carries < 32 {
        let (into_4, into_7, into_8) = (carries & 1 != 0, carries & 8 != 0, carries & 16 != 0);
        table[carries] = when(into_4, HALF_CARRY) | when(into_7 != into_8, OVERFLOW_AND_SIGN);
        carries += 1;
    }
    table
};

/// The flags H, S, V, N, Z and C, at their places in SREG. Each method returns its operation's result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Flags {
    /// Apart from the others, so that the next byte of a long sum need not wait for them.
    carry: u8,
    others: u8,
}

impl Flags {
    #[inline(always)]
    pub fn from_sreg(sreg: u8) -> Self {
        Self { carry: sreg & CARRY, others: sreg & ARITHMETIC_FLAGS & !CARRY }
    }

    #[inline(always)]
    pub fn bits(self) -> u8 {
        self.others | self.carry
    }

    #[inline(always)]
    pub fn carry(self) -> u8 {
        self.carry
    }

    #[inline(always)]
    pub fn add(&mut self, a: u8, b: u8, carry: u8) -> u8 {
        self.after_sum(a ^ b, usize::from(a) + usize::from(b) + usize::from(carry))
    }

    #[inline(always)]
    pub fn subtract(&mut self, a: u8, b: u8) -> u8 {
        self.after_sum(a ^ b, usize::from(a).wrapping_sub(b.into()))
    }

    /// The upper bytes of a long subtraction, which can clear Z but never set it.
    #[inline(always)]
    pub fn subtract_with_carry(&mut self, a: u8, b: u8) -> u8 {
        let allowed = self.others | !ZERO;
        let result =
            self.after_sum(a ^ b, usize::from(a).wrapping_sub(usize::from(b) + usize::from(self.carry())));
        self.others &= allowed;
        result
    }

    /// A sum differs from the xor of its operands exactly where a carry or borrow came in.
    #[inline(always)]
    fn after_sum(&mut self, operands_xor: u8, sum: usize) -> u8 {
        self.others = RESULT_FLAGS[sum & 0xff] ^ CARRY_FLAGS[(sum ^ usize::from(operands_xor)) >> 4 & 0x1f];
        self.carry = (sum >> 8) as u8 & CARRY;
        sum as u8
    }

    #[inline(always)]
    pub fn logic(&mut self, result: u8) -> u8 {
        self.others = self.others & HALF_CARRY | RESULT_FLAGS[usize::from(result)];
        result
    }

    #[inline(always)]
    pub fn complement(&mut self, value: u8) -> u8 {
        self.carry = CARRY;
        self.logic(!value)
    }

    /// `inc` with a step of 1 and `dec` with -1.
    #[inline(always)]
    pub fn count(&mut self, value: u8, step: i8) -> u8 {
        let (result, overflowed) = value.cast_signed().overflowing_add(step);
        let result = self.logic(result.cast_unsigned());
        self.others ^= when(overflowed, OVERFLOW_AND_SIGN);
        result
    }

    /// Shifts right, with `top` as the new bit 7.
    #[inline(always)]
    pub fn shift_right(&mut self, value: u8, top: u8) -> u8 {
        let (result, carry) = (value >> 1 | top, value & 1);
        let overflow = when(result >> 7 != carry, OVERFLOW_AND_SIGN);
        self.carry = carry;
        self.others = self.others & HALF_CARRY | (RESULT_FLAGS[usize::from(result)] ^ overflow);
        result
    }

    #[inline(always)]
    pub fn add_word(&mut self, value: u16, k: u8) -> u16 {
        let result = value.wrapping_add(k.into());
        self.after_word(result, value & !result, !value & result)
    }

    #[inline(always)]
    pub fn subtract_word(&mut self, value: u16, k: u8) -> u16 {
        let result = value.wrapping_sub(k.into());
        self.after_word(result, !value & result, value & !result)
    }

    /// `carry` and `overflow` count in their top bits.
    #[inline(always)]
    fn after_word(&mut self, result: u16, carry: u16, overflow: u16) -> u16 {
        let top = |word: u16| (word >> 15) as u8;
        let signs = (top(result) * NEGATIVE_AND_SIGN) ^ (top(overflow) * OVERFLOW_AND_SIGN);
        self.carry = top(carry);
        self.others = self.others & HALF_CARRY | when(result == 0, ZERO) | signs;
        result
    }

    #[inline(always)]
    pub fn multiply(&mut self, a: i16, b: i16, fractional: bool) -> u16 {
        let product = a.wrapping_mul(b).cast_unsigned();
        let result = product << u8::from(fractional);
        self.carry = (product >> 15) as u8;
        self.others = self.others & !ZERO | when(result == 0, ZERO);
        result
    }
}
