//! Runs the default `segcheck run` on each variant of the reference firmware, and scores the gate.
//!
//! `cargo bench --bench mutants [-- NAME_PART...]` needs avr-gcc. A defective variant scores if the run fails
//! with a `must` of a right area and at most three findings; a conforming one, if the run passes.

use std::error::Error;
use std::process::{Command, ExitCode};
use std::time::Instant;

use segcheck_fixtures::{Variant, variants};
use segcheck_report::{Report, Verdict};
use segcheck_spec::Level;

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let wanted: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let mut chosen = variants()?;
    chosen.retain(|variant| wanted.is_empty() || wanted.iter().any(|part| variant.name.contains(part)));
    let (mut misses, mut single_findings) = (0, 0);
    for variant in &chosen {
        let started = Instant::now();
        let report = run(variant)?;
        let miss = miss(variant, &report);
        let clauses = clauses(&report);
        let seconds = started.elapsed().as_secs_f64();
        println!("{:34} {:18} {seconds:5.1} s  {}", variant.name, miss.unwrap_or("right"), clauses.join(" "));
        misses += usize::from(miss.is_some());
        single_findings += usize::from(!variant.is_conforming() && clauses.len() == 1);
    }
    let defective = chosen.iter().filter(|variant| !variant.is_conforming()).count();
    println!(
        "{} of {} right; {single_findings} of {defective} defects gave one finding",
        chosen.len() - misses,
        chosen.len()
    );
    Ok(ExitCode::from(u8::from(misses > 0)))
}

fn run(variant: &Variant) -> Result<Report, Box<dyn Error>> {
    let (image, out) = (variant.build()?, tempfile::tempdir()?);
    let mut segcheck = Command::new(env!("CARGO_BIN_EXE_segcheck"));
    segcheck.args(["run", "--rig", "emulator", "--board", &variant.board, "--firmware"]).arg(image.hex());
    segcheck.arg("--out").arg(out.path()).output()?;
    Ok(Report::read(out.path())?)
}

fn miss(variant: &Variant, report: &Report) -> Option<&'static str> {
    let musts = report.findings.iter().filter(|finding| finding.level == Level::Must);
    let has_passed = (report.verdict != Verdict::Error).then_some(report.verdict == Verdict::Pass);
    variant.miss(
        has_passed,
        &Vec::from_iter(musts.map(|finding| finding.clause.as_str())),
        clauses(report).len(),
    )
}

/// The clause of each finding that is no hazard.
fn clauses(report: &Report) -> Vec<&str> {
    report
        .findings
        .iter()
        .map(|finding| finding.clause.as_str())
        .filter(|clause| !clause.starts_with("hazard."))
        .collect()
}
