//! Runs one instruction, and those that usually follow it.
//!
//! Finding the arm of the big match costs more than most instructions do. So an arm goes on to test for its
//! usual successors, such as `adc` after `add`, which takes one comparison each.

use super::Stop;
use super::burst::Burst;
use super::op::Op;
use super::space::{TRANSFER, Z};
use crate::Crash;
use crate::chip::Feature;
use crate::io::with_bits;

/// Marks an arm as seldom reached, which moves the others up in the tree of comparisons.
macro_rules! rarely {
    ($arm:expr) => {{
        cold();
        $arm
    }};
}

#[cold]
#[inline(always)]
fn cold() {}

impl Burst<'_> {
    #[inline(always)]
    pub fn execute(&mut self, op: &Op) {
        /// An instruction of one cycle that computes a register, or with `_` only flags.
        macro_rules! compute {
            (_ = $flags:ident($($operand:expr),*)) => {{
                self.flags.$flags($($operand),*);
                self.advance(1, 1);
            }};
            ($d:ident = $flags:ident($($operand:expr),*)) => {{
                let result = self.flags.$flags($($operand),*);
                self.assign($d, result);
            }};
        }
        /// The instructions that can be successors.
        macro_rules! run {
            (Adc $d:ident $r:ident) => {
                compute!($d = add(self.register($d), self.register($r), self.flags.carry()))
            };
            (Sbc $d:ident $r:ident) => {
                compute!($d = subtract_with_carry(self.register($d), self.register($r)))
            };
            (Cpc $d:ident $r:ident) => {
                compute!(_ = subtract_with_carry(self.register($d), self.register($r)))
            };
            (Eor $d:ident $r:ident) => {
                compute!($d = logic(self.register($d) ^ self.register($r)))
            };
            (Sbci $d:ident $k:ident) => {
                compute!($d = subtract_with_carry(self.register($d), $k))
            };
            (Dec $d:ident) => {
                compute!($d = count(self.register($d), -1))
            };
            (Ror $d:ident) => {
                compute!($d = shift_right(self.register($d), self.flags.carry() << 7))
            };
            (Mov $d:ident $r:ident) => {
                self.assign($d, self.register($r))
            };
            (Ldi $d:ident $k:ident) => {
                self.assign($d, $k)
            };
            (Lds $d:ident $address:ident) => {{
                self.set_register($d, self.ram($address));
                self.advance(2, 2)
            }};
            (Sts $r:ident $address:ident) => {{
                self.set_ram($address, self.register($r));
                self.advance(2, 2)
            }};
            (Push $r:ident) => {
                self.push($r)
            };
            (PushRun $count:ident) => {
                self.push_run($count)
            };
            (PopRun $count:ident) => {
                self.pop_run($count)
            };
            (InSreg $d:ident) => {
                self.assign($d, self.sreg())
            };
            (OutSreg $r:ident) => {
                self.assign_sreg(self.register($r))
            };
            (WriteIoBit $address:ident $mask:ident $set:ident) => {
                self.write_io_bit($address, $mask, $set)
            };
            (Jump $cycles:ident $target:ident) => {
                self.jump($target.into(), $cycles.into())
            };
            (Branch $mask:ident $expected:ident $target:ident) => {
                self.branch_if(self.flags.bits() & $mask == $expected, $target)
            };
            (LoopBranch $mask:ident $expected:ident $target:ident) => {
                self.loop_if(self.flags.bits() & $mask == $expected, $target)
            };
            (Sbiw $d:ident $k:ident) => {{
                let difference = self.flags.subtract_word(self.pair($d), $k);
                self.assign_pair($d, difference, 2)
            }};
            (DelayBranch $index:ident $target:ident) => {
                self.delay_branch($index, $target)
            };
            (Reti) => {
                self.return_from_interrupt()
            };
        }
        /// Runs an instruction, and then each of the listed ones `if` or `while` it comes next.
        macro_rules! chain {
            ($first:expr $(, $repeat:tt $name:ident $($field:ident)*)*) => {{
                $first;
                $($repeat let Some(&Op::$name { $($field),* }) = self.next() { run!($name $($field)*) })*
            }};
        }
        /// Likewise, and then a branch.
        macro_rules! test {
            ($($chain:tt)*) => { chain!($($chain)*, if Branch mask expected target) };
        }
        /// Likewise, and then the end of a loop that counts the places of a shift.
        macro_rules! shift {
            ($($chain:tt)*) => { chain!($($chain)*, if Dec d, if LoopBranch mask expected target) };
        }
        match *op {
            Op::Add { d, r } => {
                shift!(compute!(d = add(self.register(d), self.register(r), 0)), while Adc d r)
            }
            Op::Sub { d, r } => {
                chain!(compute!(d = subtract(self.register(d), self.register(r))), while Sbc d r)
            }
            Op::Subi { d, k } => chain!(compute!(d = subtract(self.register(d), k)), while Sbci d k),
            Op::Cp { d, r } => {
                test!(compute!(_ = subtract(self.register(d), self.register(r))), while Cpc d r)
            }
            Op::Cpi { d, k } => test!(compute!(_ = subtract(self.register(d), k)), while Cpc d r),
            Op::Adc { d, r } => shift!(run!(Adc d r), while Adc d r),
            Op::Sbc { d, r } => rarely!(run!(Sbc d r)),
            Op::Sbci { d, k } => rarely!(run!(Sbci d k)),
            Op::Cpc { d, r } => rarely!(run!(Cpc d r)),
            Op::And { d, r } => test!(compute!(d = logic(self.register(d) & self.register(r)))),
            Op::Or { d, r } => compute!(d = logic(self.register(d) | self.register(r))),
            Op::Eor { d, r } => chain!(run!(Eor d r), while Eor d r),
            Op::Andi { d, k } => compute!(d = logic(self.register(d) & k)),
            Op::Ori { d, k } => rarely!(compute!(d = logic(self.register(d) | k))),
            Op::Com { d } => rarely!(compute!(d = complement(self.register(d)))),
            Op::Neg { d } => rarely!(compute!(d = subtract(0, self.register(d)))),
            Op::Inc { d } => rarely!(compute!(d = count(self.register(d), 1))),
            Op::Dec { d } => chain!(run!(Dec d), if LoopBranch mask expected target),
            Op::Asr { d } => {
                rarely!(
                    shift!(compute!(d = shift_right(self.register(d), self.register(d) & 0x80)), while Ror d)
                )
            }
            Op::Lsr { d } => shift!(compute!(d = shift_right(self.register(d), 0)), while Ror d),
            Op::Ror { d } => rarely!(run!(Ror d)),
            Op::Swap { d } => rarely!(self.assign(d, self.register(d).rotate_left(4))),
            Op::Mov { d, r } => chain!(run!(Mov d r), while Mov d r),
            Op::Ldi { d, k } => chain!(run!(Ldi d k), while Ldi d k),
            Op::Movw { d, r } => self.assign_pair(d, self.pair(r), 1),
            Op::Adiw { d, k } => {
                let sum = self.flags.add_word(self.pair(d), k);
                self.assign_pair(d, sum, 2);
            }
            Op::Sbiw { d, k } => chain!(run!(Sbiw d k), if DelayBranch index target),
            Op::Multiply { d, r, d_signed, r_signed, fractional } => rarely!({
                let (a, b) = (self.widened(d, d_signed), self.widened(r, r_signed));
                let product = self.flags.multiply(a, b, fractional);
                self.assign_pair(0, product, 2);
            }),
            Op::Nop => rarely!(self.advance(1, 1)),

            Op::Ld { d, pointer, offset } => {
                self.load_register(d, self.pair(pointer).wrapping_add(offset.into()), 1)
            }
            Op::St { r, pointer, offset } => {
                self.store_register(r, self.pair(pointer).wrapping_add(offset.into()), 1)
            }
            Op::LdIncrement { d, pointer } => rarely!({
                let address = self.post_increment(pointer);
                self.load_register(d, address, 1);
            }),
            Op::LdDecrement { d, pointer } => rarely!({
                let address = self.pre_decrement(pointer);
                self.load_register(d, address, 1);
            }),
            Op::StIncrement { r, pointer } => rarely!({
                let address = self.post_increment(pointer);
                self.store_register(r, address, 1);
            }),
            Op::StDecrement { r, pointer } => rarely!({
                let address = self.pre_decrement(pointer);
                self.store_register(r, address, 1);
            }),
            Op::Lds { d, address } => chain!(run!(Lds d address), while Lds d address),
            Op::Sts { r, address } => chain!(run!(Sts r address), while Sts r address),
            Op::LdsOutsideRam { d, address } => rarely!(self.load_register(d, address, 2)),
            Op::StsOutsideRam { r, address } => rarely!(self.store_register(r, address, 2)),
            Op::Lpm { d, increment } => self.load_from_flash(d, increment),
            Op::Push { r } => rarely!(run!(Push r)),
            Op::Pop { d } => rarely!(self.pop(d)),
            Op::In { d, address } => {
                let value = self.read_io(address);
                self.assign(d, value);
            }
            Op::Out { r, address } => {
                self.write_io(address, self.register(r), 1);
                self.advance(1, 1);
            }
            Op::WriteIoBit { address, mask, set } => {
                chain!(run!(WriteIoBit address mask set), while WriteIoBit address mask set, if Jump cycles target)
            }
            Op::WriteFlag { mask, set } => self.assign_sreg(with_bits(self.sreg(), mask, set)),
            Op::Bst { d, mask } => {
                rarely!(self.assign_sreg(with_bits(self.sreg(), TRANSFER, self.register(d) & mask != 0)))
            }
            Op::Bld { d, mask } => {
                rarely!(self.assign(d, with_bits(self.register(d), mask, self.sreg() & TRANSFER != 0)))
            }

            Op::Cpse { d, r, skip } => {
                chain!(self.skip_if(self.register(d) == self.register(r), skip), if Jump cycles target)
            }
            Op::SkipOnBit { r, mask, set, skip } => {
                chain!(self.skip_if((self.register(r) & mask != 0) == set, skip), if Jump cycles target)
            }
            Op::SkipOnIoBit { address, mask, set, skip } => rarely!({
                let value = self.read_io(address);
                self.skip_if((value & mask != 0) == set, skip);
            }),
            Op::Branch { mask, expected, target } => run!(Branch mask expected target),
            Op::BranchOnControl { mask, expected, target } => {
                rarely!(self.branch_if(self.sreg() & mask == expected, target))
            }
            Op::Jump { cycles, target } => run!(Jump cycles target),
            Op::Ijmp => rarely!(self.jump(self.pair(Z).into(), 2)),
            Op::CallSite { .. } if self.recall(false) => {}
            Op::Call { words, target } | Op::CallSite { words, target } => {
                self.call(self.pc + usize::from(words), target, 2 + u64::from(words))
            }
            Op::Icall => rarely!(self.call(self.pc + 1, self.pair(Z), 3)),
            Op::Ret => self.return_from_call(),
            Op::Reti => rarely!(run!(Reti)),

            Op::Sleep => rarely!({
                self.advance(1, 1);
                self.stop(Stop::Sleep);
            }),
            Op::Wdr => rarely!({
                self.io.restart_watchdog(self.cycle);
                self.advance(1, 1);
            }),
            Op::Spm => rarely!({
                self.io.refuse(Feature::SelfProgramming.name(), self.cycle);
                self.review_deadline();
            }),
            Op::Illegal { opcode } => rarely!(self.crash(Crash::IllegalOpcode(opcode))),
            Op::NoCode => rarely!(self.crash(Crash::OutsideProgram)),

            Op::InSreg { d } => run!(InSreg d),
            Op::OutSreg { r } => run!(OutSreg r),
            // These two chains are how a compiler begins and ends an interrupt handler.
            Op::PushRun { count } => {
                chain!(run!(PushRun count), if InSreg d, if Push r, if Eor d r, if PushRun count)
            }
            Op::PopRun { count } => chain!(run!(PopRun count), if OutSreg r, if PopRun count, if Reti),
            Op::AwaitIoBit { address, mask, set } => rarely!(self.await_io_bit(address, mask, set)),
            Op::DelayBranch { index, target } => chain!(run!(DelayBranch index target), if Sbiw d k),
            Op::LoopBranch { mask, expected, target } => run!(LoopBranch mask expected target),
            Op::LoopJump { cycles, target } => self.loop_back(target, cycles.into()),
            Op::Start { cycles, target } => rarely!({
                self.cpu.jumps_to_start += u32::from(std::mem::replace(&mut self.cpu.has_started, true));
                run!(Jump cycles target)
            }),
        }
    }
}
