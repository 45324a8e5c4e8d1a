//! A report with something in every field. Its figures are made up.

use segcheck_face::Layout;
use segcheck_input::{InputError, Source};
use segcheck_report::{Date, Finding, Gate, Report, Waivers};
use segcheck_spec::{Parameters, protocol};

/// A short report, made up for these tests.
pub const FORMAT_1: &str = include_str!("samples/defective.json");

/// Judged with no waivers. Its findings: the cursor (`must`, three buses), two of clear's points (`must`), and a
/// glyph (`should`).
pub fn defective() -> Report {
    let mut report: Report = serde_json::from_str(FORMAT_1).unwrap();
    report.judge(&gate(""));
    report
}

/// The same run, with only the findings at these places.
pub fn with_findings(places: &[usize]) -> Report {
    let report = defective();
    let findings: Vec<Finding> = places.iter().map(|&place| report.findings[place].clone()).collect();
    judged(Report { findings, ..report }, "")
}

pub fn waivers(text: &str) -> Result<Waivers, InputError> {
    let s7s = protocol("s7s", Layout::CLOCK, &Parameters::default()).unwrap();
    Waivers::parse(&Source::new("waivers.toml", text), s7s.spec.clauses)
}

/// These waivers, on 15 June 2030.
pub fn gate(text: &str) -> Gate {
    Gate { waivers: waivers(text).unwrap(), today: Date::from_ymd_opt(2030, 6, 15).unwrap(), ..Gate::plain() }
}

pub fn judged(mut report: Report, waivers: &str) -> Report {
    report.judge(&gate(waivers));
    report
}

/// One waiver, with `more` keys.
pub fn waiver(clause: &str, more: &str) -> String {
    format!("[[waiver]]\nclause = '{clause}'\nreason = 'known'\n{more}\n")
}
