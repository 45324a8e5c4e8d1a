//! Nothing that a report, a waiver file, a board file or a line of steps holds may cause a panic.
//!
//! The test runs a fixed number of seeds, and then goes on for SEGCHECK_FUZZ_SECONDS if that is set.

use std::panic::catch_unwind;
use std::time::{Duration, Instant};

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;
use segcheck_board::Board;
use segcheck_input::{Source, decode_text};
use segcheck_report::{Diff, Gate, Report};
use segcheck_rig::{format_steps, parse_steps};

use crate::sample::{FORMAT_1, defective, gate, waivers};

const WAIVERS: &str = include_str!("../../../../fixtures/released/0.1.0/waivers.toml");
const BOARDS: [&str; 2] = [
    include_str!("../../../../fixtures/boards/s7s.toml"),
    include_str!("../../../../fixtures/boards/i2c-7seg.toml"),
];
const STEPS: &str = "uart=19200 0x76, 7A ff spi gap=0 i2c=0x42 read=2 wait=50 cut=3 power look";

#[rustfmt::skip]
const ODD_WORDS: [&str; 20] = [
    "0", "-1", "1", "9", "10", "255", "256", "4294967295", "18446744073709551615", "1e308", "-1e308", "1e-300", "nan",
    "null", "[]", "", "é", "ff-00", "\\u0000", "true",
];

/// Mostly swaps a word or a number, which keeps the syntax whole and reaches what lies behind the parser.
fn mutated(text: &str, random: &mut Pcg32) -> String {
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..random.random_range(1..4) {
        bytes.extend(b" ");
        let from = random.random_range(0..bytes.len());
        let in_word = |byte: &u8| byte.is_ascii_alphanumeric() || b".-".contains(byte);
        let is_wanted = if random.random() { u8::is_ascii_digit } else { u8::is_ascii_alphanumeric };
        let inside = (from..bytes.len()).find(|&at| is_wanted(&bytes[at])).unwrap_or(from);
        let start = inside - bytes[..inside].iter().rev().take_while(|byte| in_word(byte)).count();
        let end = inside + bytes[inside..].iter().take_while(|byte| in_word(byte)).count();
        match random.random_range(0..10) {
            0 => bytes[from] = random.random(),
            1 => drop(bytes.drain(from + 1..bytes.len().min(from + random.random_range(1..200)))),
            _ => drop(bytes.splice(start..end, ODD_WORDS.choose(random).unwrap().bytes())),
        }
    }
    decode_text(&bytes).unwrap_or_default()
}

fn use_report(mut report: Report) {
    let baseline = Some(defective());
    Diff::between(&report, &defective()).map(|diff| diff.terminal()).ok();
    report.judge(&Gate { baseline, ..gate(WAIVERS) });
    for render in
        [Report::terminal, Report::snapshot, Report::markdown, Report::junit, Report::html, Report::json]
    {
        assert!(!render(&report).is_empty());
    }
}

fn one_round(random: &mut Pcg32) {
    if let Ok(steps) = parse_steps(&mutated(STEPS, random)) {
        assert_eq!(parse_steps(&format_steps(&steps)).unwrap(), steps);
    }
    if let Ok(waivers) = waivers(&mutated(WAIVERS, random)) {
        defective().judge(&Gate { waivers, ..Gate::plain() });
    }
    if let Ok(board) = Board::parse(&Source::new("board", mutated(BOARDS.choose(random).unwrap(), random))) {
        board.protocol().ok();
    }
    if let Ok(report) = Report::parse(&Source::new("report", mutated(FORMAT_1, random))) {
        use_report(report);
    }
}

#[test]
fn damaged_files_are_read_or_refused() {
    let seconds = std::env::var("SEGCHECK_FUZZ_SECONDS").map_or(0, |text| text.parse().unwrap());
    let end = Instant::now() + Duration::from_secs(seconds);
    let seeds = (0..).take_while(|&seed| seed < 300 || Instant::now() < end).inspect(|&seed| {
        assert!(catch_unwind(|| one_round(&mut Pcg32::seed_from_u64(seed))).is_ok(), "seed {seed}");
    });
    println!("{} seeds", seeds.count());
}
