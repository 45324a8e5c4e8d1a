use segcheck_report::{Gate, Report, Shard, Status, Verdict, WaiverStatus};
use segcheck_spec::Bus;

use crate::sample::{defective, gate, judged, waiver, waivers, with_findings};

const CURSOR: &str = "cursor.out-of-range-ignored";
const CLEAR: &str = "clear.points";

fn status(report: &Report, clause: &str) -> Status {
    report.clause(clause).unwrap().status
}

fn outcomes(report: &Report) -> Vec<WaiverStatus> {
    report.judgement.waivers.iter().map(|used| used.outcome).collect()
}

#[test]
fn a_must_finding_fails_its_clause_on_its_buses_and_the_run() {
    let report = with_findings(&[2]);
    assert_eq!((report.verdict, status(&report, CLEAR)), (Verdict::Fail, Status::Fail));
    let buses = &report.clause(CLEAR).unwrap().buses;
    assert_eq!((buses[&Bus::Uart], buses[&Bus::Spi]), (Status::Pass, Status::Fail));
    assert_eq!(status(&report, CURSOR), Status::Pass);
}

#[test]
fn a_should_finding_fails_only_a_strict_run() {
    let report = with_findings(&[3]);
    assert_eq!((report.verdict, status(&report, "glyph.usual-shape")), (Verdict::Pass, Status::Fail));
    assert_eq!(judged(Report { strict: true, ..report }, "").verdict, Verdict::Fail);
}

#[test]
fn a_run_that_checked_nothing_is_an_error() {
    let mut only_recorded = with_findings(&[]);
    assert_eq!(only_recorded.verdict, Verdict::Pass);
    assert_eq!(judged(Report { cases: 0, ..only_recorded.clone() }, "").verdict, Verdict::Error);
    only_recorded.clauses.retain(|clause| ["glyph.power-up", "brightness.order"].contains(&&*clause.id));
    assert_eq!(judged(only_recorded, "").verdict, Verdict::Error);
}

#[test]
fn a_rig_fault_is_an_error_whatever_was_found() {
    let report = judged(Report { error: Some("the lens is covered".into()), ..defective() }, "");
    assert_eq!(report.verdict, Verdict::Error);
    assert_eq!(report.judgement.reasons, ["The rig failed: the lens is covered"]);
}

#[test]
fn a_waived_finding_stays_in_a_passing_report() {
    let report = judged(with_findings(&[0]), &waiver(CURSOR, ""));
    assert_eq!((report.verdict, status(&report, CURSOR)), (Verdict::Pass, Status::Waived));
    assert_eq!(report.findings[0].waiver.as_ref().unwrap().reason, "known");
}

#[test]
fn a_waiver_never_hides_a_second_defect_of_its_clause() {
    let report = judged(with_findings(&[1, 2]), &waiver(CLEAR, ""));
    assert_eq!((report.verdict, status(&report, CLEAR)), (Verdict::Fail, Status::Fail));
    assert_eq!(report.findings.iter().filter(|finding| finding.waiver.is_some()).count(), 1);
}

#[test]
fn a_loose_waiver_leaves_to_an_exact_one_the_finding_that_it_names() {
    let waivers = waiver(CLEAR, "") + &waiver(CLEAR, "steps = 'spi 77 01 76 look'");
    assert_eq!(judged(with_findings(&[1, 2]), &waivers).verdict, Verdict::Pass);
}

#[test]
fn steps_are_compared_as_steps() {
    let verdict = |steps| judged(with_findings(&[0]), &waiver(CURSOR, &format!("steps = '{steps}'"))).verdict;
    assert_eq!(verdict("UART 0x76, 0x79, 5, 0X31  look"), Verdict::Pass);
    assert_eq!(verdict("uart 76 79 06 31 look"), Verdict::Fail);
}

#[test]
fn a_defect_that_outgrows_the_pinned_triggers_is_not_waived() {
    let verdict =
        |range| judged(with_findings(&[0]), &waiver(CURSOR, &format!("triggers = ['{range}']"))).verdict;
    assert_eq!(
        ["79 04-06", "79 04-FF", "79 04-05"].map(verdict),
        [Verdict::Pass, Verdict::Pass, Verdict::Fail]
    );
}

#[test]
fn a_waiver_for_one_bus_excuses_no_other() {
    let spi = waiver(CLEAR, "bus = 'spi'");
    let report = judged(with_findings(&[1]), &spi);
    let buses = &report.clause(CLEAR).unwrap().buses;
    assert_eq!(
        (report.verdict, buses[&Bus::Uart], buses[&Bus::Spi]),
        (Verdict::Fail, Status::Fail, Status::Waived)
    );
    assert_eq!(judged(report, &(spi + &waiver(CLEAR, "bus = 'uart'"))).verdict, Verdict::Pass);
}

#[test]
fn a_waiver_holds_through_its_last_day_and_then_fails_the_run() {
    assert_eq!(judged(with_findings(&[0]), &waiver(CURSOR, "expires = 2030-06-15")).verdict, Verdict::Pass);
    let warned = judged(with_findings(&[3]), &waiver("glyph.usual-shape", "expires = '2030-06-14'"));
    assert_eq!((warned.verdict, outcomes(&warned)), (Verdict::Fail, vec![WaiverStatus::Expired]));
    assert_eq!(warned.findings[0].waiver, None);
}

#[test]
fn a_waiver_that_matches_nothing_fails_the_merged_run_and_not_the_shard() {
    let shard =
        Some(Shard { index: 1, count: 2, sequences: 12, ledger: serde_json::Value::Null, baseline: None });
    let mut report = judged(Report { shard, ..with_findings(&[]) }, &waiver(CURSOR, ""));
    assert_eq!((report.verdict, outcomes(&report)), (Verdict::Pass, vec![WaiverStatus::Unchecked]));

    report.shard = None;
    report.judge(&Gate { waivers: report.judgement.waivers(), ..gate("") });
    assert_eq!((report.verdict, outcomes(&report)), (Verdict::Fail, vec![WaiverStatus::Unmatched]));
}

#[test]
fn a_waiver_for_a_clause_that_did_not_run_fails_nothing() {
    assert_eq!(judged(with_findings(&[]), &waiver("brightness.order", "")).verdict, Verdict::Pass);
}

#[test]
fn judging_again_forgets_the_earlier_waivers() {
    assert_eq!(judged(judged(defective(), &waiver(CURSOR, "")), ""), defective());
}

#[test]
fn the_suggested_waivers_pass_a_strict_run_once_they_have_reasons() {
    let report = Report { strict: true, ..defective() };
    let suggested: String = report.findings.iter().map(|finding| finding.suggested_waiver() + "\n").collect();
    assert!(waivers(&suggested).unwrap_err().cause.starts_with("`reason` is empty"));
    assert_eq!(judged(report, &suggested.replace("\"\"", "'known'")).verdict, Verdict::Pass);
}

#[test]
fn no_waiver_passes_a_run_that_its_defect_ended_early() {
    let (mut report, excuse) = (with_findings(&[1]), waiver("clear.points", ""));
    assert_eq!(judged(report.clone(), &excuse).verdict, Verdict::Pass);
    report.ended_early = true;
    assert_eq!(judged(report.clone(), &excuse).verdict, Verdict::Fail);
    report.gave_up = Some("the display does not obey".into());
    assert_eq!(judged(report.clone(), &excuse).verdict, Verdict::Error);
    assert_eq!(judged(report, "").verdict, Verdict::Fail);
}
