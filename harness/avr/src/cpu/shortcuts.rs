//! Finds the places where many instructions can be done at once, by what those instructions compute.
//!
//! A shortcut replaces one entry of the table and leaves its neighbours, so a jump or a return from an
//! interrupt may land anywhere.

use super::alu::ZERO;
use super::op::Op;
use super::space::SREG;

const LONGEST_DELAY_BODY_WORDS: usize = 32;
const LONGEST_RUN: usize = 32;

/// A loop that does nothing but count a number in registers down to zero.
pub(super) struct DelayLoop {
    /// The counter's registers, least significant first.
    pub counter: Vec<u8>,
    pub period_cycles: u32,
    /// The cycles from the top of the loop to the decrement, which sets the flags afresh.
    pub lead_cycles: u32,
}

/// The table of instructions with shortcuts, and the delay loops that it refers to.
pub(super) fn find(plain: &[Op]) -> (Vec<Op>, Vec<DelayLoop>) {
    let mut delay_loops = Vec::new();
    let fast =
        (0..plain.len()).map(|at| shortcut(plain, at, &mut delay_loops).unwrap_or(plain[at])).collect();
    (fast, delay_loops)
}

fn shortcut(plain: &[Op], at: usize, delay_loops: &mut Vec<DelayLoop>) -> Option<Op> {
    let run = |same: fn(&Op) -> bool| {
        let count = plain[at..].iter().take(LONGEST_RUN).take_while(|op| same(op)).count();
        (count > 1).then_some(count as u8)
    };
    match plain[at] {
        Op::Jump { cycles, target } if at == 0 && target != 0 => Some(Op::Start { cycles, target }),
        Op::In { d, address: SREG } => Some(Op::InSreg { d }),
        Op::Out { r, address: SREG } => Some(Op::OutSreg { r }),
        Op::Push { .. } => run(|op| matches!(op, Op::Push { .. })).map(|count| Op::PushRun { count }),
        Op::Pop { .. } => run(|op| matches!(op, Op::Pop { .. })).map(|count| Op::PopRun { count }),
        Op::Call { words, target } => Some(Op::CallSite { words, target }),
        Op::SkipOnIoBit { address, mask, set, .. } => {
            let jumps_back = plain.get(at + 1) == Some(&Op::Jump { cycles: 2, target: at as u16 });
            jumps_back.then_some(Op::AwaitIoBit { address, mask, set })
        }
        Op::Branch { mask, expected, target } if usize::from(target) <= at => {
            let while_not_zero = (mask, expected) == (ZERO, 0);
            match delay_loop(plain, target.into(), at).filter(|_| while_not_zero) {
                Some(delay_loop) => {
                    delay_loops.push(delay_loop);
                    Some(Op::DelayBranch { index: delay_loops.len() as u16 - 1, target })
                }
                None => Some(Op::LoopBranch { mask, expected, target }),
            }
        }
        Op::Jump { cycles, target } if usize::from(target) <= at => Some(Op::LoopJump { cycles, target }),
        _ => None,
    }
}

/// The delay loop from `top` to the branch at `end`, if its body is one decrement and padding.
fn delay_loop(plain: &[Op], top: usize, end: usize) -> Option<DelayLoop> {
    if end - top > LONGEST_DELAY_BODY_WORDS {
        return None;
    }
    let mut found = DelayLoop { counter: Vec::new(), period_cycles: 0, lead_cycles: 0 };
    let mut borrows = false;
    for (at, &op) in (top..).zip(&plain[top..end]) {
        let first = found.counter.is_empty();
        if first {
            found.lead_cycles = found.period_cycles;
        }
        let (registers, cycles): (&[u8], u32) = match op {
            Op::Nop => (&[], 1),
            Op::Jump { cycles: 2, target } if usize::from(target) == at + 1 => (&[], 2),
            Op::Dec { d } | Op::Subi { d, k: 1 } if first => (&[d], 1),
            Op::Sbiw { d, k: 1 } if first => (&[d, d + 1], 2),
            Op::Sbci { d, k: 0 } if borrows && !found.counter.contains(&d) => (&[d], 1),
            _ => return None,
        };
        // `dec` leaves the carry alone, and `sbiw` the half carry that a later `sbci` would change.
        borrows |= matches!(op, Op::Subi { .. });
        found.counter.extend(registers);
        found.period_cycles += cycles;
    }
    found.period_cycles += 2;
    (1..=4).contains(&found.counter.len()).then_some(found)
}
