//! ATmega328P programs that do the same work over and over, with inputs that differ a little.

use crate::random_program::*;
use crate::support::build;

const PORTB: u16 = 0x05;
const DDRB: u16 = 0x04;
/// These are out of the random pieces' reach.
const TURNS_ADDRESS: u16 = 0x400;
const DIGEST_ADDRESS: u16 = 0x401;
const MODE_ADDRESS: u16 = 0x430;

fn lds(d: u16, address: u16) -> [u16; 2] {
    [0x9000 | d << 4, address]
}

fn sts(address: u16, r: u16) -> [u16; 2] {
    [0x9200 | r << 4, address]
}

fn mov(d: u16, r: u16) -> u16 {
    0x2c00 | (r & 16) << 5 | d << 4 | r & 15
}

/// Calls random routines, each from a state that is the same every turn but for a few registers and flags.
/// Whatever a routine leaves in a register or SREG goes into a digest.
pub fn routines(seed: u64) -> Vec<u16> {
    let mut writer = Writer::new(seed, build::chip("atmega328p"));
    writer.words.push(NOP);
    let routines: Vec<u16> = (0..6).map(|_| routine(&mut writer)).collect();
    let digest = digest(&mut writer);
    let top = writer.words.len();
    writer.words[0] = rjmp(top as isize - 1);
    for routine in routines {
        writer.words.extend(lds(31, TURNS_ADDRESS));
        for d in (0..31).chain([SREG]) {
            let [usual, other, bit] = [256, 256, 4].map(|limit| writer.below(limit));
            writer.words.push(ldi(30, usual));
            if d == SREG || writer.below(4) == 0 {
                writer.words.extend([0xfdf0 | bit, ldi(30, other)]); // sbrc r31, bit
            }
            writer.words.push(if d == SREG { output(SREG, 30) } else { mov(d, 30) });
        }
        writer.words.extend([0x940e, routine, 0x940e, digest]);
    }
    writer.words.extend([&lds(16, TURNS_ADDRESS)[..], &[0x9503], &sts(TURNS_ADDRESS, 16)].concat());
    writer.jump_to(top);
    writer.words
}

fn routine(writer: &mut Writer) -> u16 {
    let start = writer.words.len() as u16;
    for _ in 0..4 + writer.below(8) {
        let (register, bit) = (writer.below(32), writer.below(8));
        match writer.below(24) {
            0 => writer.words.push(output(PORTB, register)),
            1 => writer.words.push(output(DDRB, register)),
            2 => writer.words.push(input(register, PORTB)),
            3 => writer.words.push(0x9800 | (register & 1) << 9 | PORTB << 3 | bit),
            4 => writer.words.extend([0x9b00 | PORTB << 3 | bit, 0x9400 | register << 4]),
            _ => writer.piece(),
        }
    }
    writer.words.push(RET);
    start
}

/// Adds SREG and each register to a byte of its own.
fn digest(writer: &mut Writer) -> u16 {
    let start = writer.words.len() as u16;
    let (pinb, add_r0_to_r1) = (0x03, 0x0c10);
    // Reading a pin ends what can be remembered, so that the routine alone is.
    writer.words.extend([PUSH, PUSH | 1 << 4, input(0, pinb)]);
    for (place, load) in
        (DIGEST_ADDRESS..).zip([input(0, SREG), POP, POP].into_iter().chain((2..32).map(|r| mov(0, r))))
    {
        writer.words.extend([&[load][..], &lds(1, place), &[add_r0_to_r1], &sts(place, 1)].concat());
    }
    writer.words.push(RET);
    start
}

/// Long delay loops under a quick timer. Its handler only looks at a byte, or in some programs and turns also
/// does something that must not be skipped.
pub fn delays_under_a_timer(seed: u64) -> Vec<u16> {
    let mut writer = Writer::new(seed, build::chip("atmega328p"));
    writer.words = vec![NOP; 22];
    let work = match writer.below(8) {
        0 => [&lds(24, TURNS_ADDRESS)[..], &[0x9583], &sts(TURNS_ADDRESS, 24)].concat(),
        1 => vec![0x9a00 | PORTB << 3 | 1, 0x9800 | PORTB << 3 | 1],
        2 => vec![0xfd90, rjmp(0)], // sbrc r25, 0: its length depends on the loop's counter
        3 => vec![0x9453],          // inc r5
        4 => [lds(24, 0x500), sts(0x501, 24), sts(0x500, 25)].concat(),
        _ => sts(0x500, 25).to_vec(),
    };
    let words = &mut writer.words;
    words.extend([PUSH, input(0, SREG), PUSH, PUSH | 24 << 4]);
    words.extend([&lds(24, MODE_ADDRESS)[..], &[0xfd80, rjmp(work.len() as isize)], &work].concat());
    words.extend([POP | 24 << 4, POP, output(SREG, 0), POP, RETI]);
    words[0] = rjmp(words.len() as isize - 1);
    let (top_count, mode) = (25 + writer.below(230), writer.below(5));
    // OCR1A, then CTC, fast PWM and phase correct PWM with fixed and chosen tops.
    let (control_a, control_b) = [(0, 0x09), (0, 0x0a), (1, 0x09), (1, 0x01), (3, 0x11)][usize::from(mode)];
    for (address, value) in [(0x88, top_count), (0x80, control_a), (0x81, control_b), (0x6f, 2), (0x24, 2)] {
        writer.words.extend([&[ldi(16, value)][..], &sts(address, 16)].concat());
    }
    let top = writer.words.len();
    for _ in 0..8 {
        let (mode, low, high) = (writer.below(2), writer.below(256), 1 + writer.below(8));
        writer.words.extend(
            [&[ldi(16, mode)][..], &sts(MODE_ADDRESS, 16), &[SEI, ldi(24, low), ldi(25, high)]].concat(),
        );
        let mut body = [NOP, rjmp(0)][..usize::from(writer.below(3))].to_vec();
        body.extend(
            [vec![0x9701], vec![0x5081, NOP, 0x4090], vec![0x958a]][usize::from(writer.below(3))].clone(),
        );
        let brne_back = 0xf401 | (!(body.len() as u16) & 0x7f) << 3;
        writer.words.extend(body.into_iter().chain([brne_back]));
    }
    writer.jump_to(top);
    writer.words
}
