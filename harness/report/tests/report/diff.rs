use segcheck_report::{Change, Diff, Gate, Limits, Profile, Report, Status, Verdict};

use crate::sample::{defective, gate, waiver, with_findings};

fn changes(old: &Report, new: &Report) -> (Vec<(Change, String)>, bool) {
    let diff = Diff::between(old, new).unwrap();
    (
        diff.findings.iter().map(|finding| (finding.change, finding.key.clone())).collect(),
        diff.is_regression(),
    )
}

fn is_worse(change: impl Fn(&mut Limits)) -> bool {
    let mut new = defective();
    change(&mut new.limits);
    Diff::between(&defective(), &new).unwrap().is_regression()
}

#[test]
fn findings_are_matched_by_key_and_not_by_steps() {
    let mut new = with_findings(&[1, 2]);
    new.findings[0].steps = "spi 77 30 76 look".into();
    let expected = [(Change::New, "point"), (Change::Mended, "cursor"), (Change::Unchanged, "colon")];
    assert_eq!(
        changes(&with_findings(&[0, 1]), &new),
        (expected.map(|(c, key)| (c, key.into())).into(), true)
    );
}

#[test]
fn a_new_should_finding_is_no_regression() {
    assert_eq!(
        changes(&with_findings(&[]), &with_findings(&[3])),
        (vec![(Change::New, "seven".into())], false)
    );
}

#[test]
fn a_finding_with_more_triggers_is_new() {
    let (old, mut new) = (with_findings(&[0]), with_findings(&[0]));
    new.findings[0].triggers.push("79 07".into());
    assert_eq!(changes(&old, &new), (vec![(Change::New, "cursor".into())], true));
    assert!(!changes(&new, &old).1);
    let only = |report: &Report| Report { only: Some("cursor".into()), ..report.clone() };
    assert!(changes(&old, &only(&new)).1 && changes(&only(&old), &only(&new)).1);
    let sample = Report { profile: Profile::Bench, ..old };
    assert!(Diff::between(&sample, &new).unwrap_err().contains("a sample of the cases"));
}

#[test]
fn a_run_does_not_pass_with_less_than_its_baseline_unless_less_was_asked_for() {
    let verdict = |change: &dyn Fn(&mut Report)| {
        let mut report = with_findings(&[]);
        change(&mut report);
        report.judge(&Gate { baseline: Some(with_findings(&[])), ..gate("") });
        report.verdict
    };
    let lose_a_limit = |report: &mut Report| report.limits.timings.ready_ms = None;
    assert_eq!(verdict(&|_| ()), Verdict::Pass);
    assert_eq!(verdict(&lose_a_limit), Verdict::Fail);
    assert_eq!(verdict(&|report| report.clauses[0].status = Status::Skipped), Verdict::Fail);
    assert_eq!(verdict(&|report| report.limits.timings.refresh_hz = None), Verdict::Pass);
    assert_eq!(verdict(&|report| report.traffic_only = true), Verdict::Error);
    let on_another_rig = |report: &mut Report| {
        lose_a_limit(report);
        report.rig.emulated = false;
    };
    assert_eq!(verdict(&on_another_rig), Verdict::Error);
    let in_part = |report: &mut Report| {
        lose_a_limit(report);
        report.only = Some("cursor".into());
    };
    assert_eq!(verdict(&in_part), Verdict::Pass);
}

#[test]
fn a_finding_is_not_mended_by_skipping_its_clause() {
    let mut new = with_findings(&[]);
    new.clauses.iter_mut().find(|clause| clause.id == "clear.points").unwrap().status = Status::Skipped;
    assert_eq!(changes(&with_findings(&[1]), &new).0, [(Change::Unchecked, "colon".into())]);
}

#[test]
fn a_limit_is_worse_only_beyond_its_resolution_and_the_margin() {
    assert!(!is_worse(|limits| limits.uart[0].max_percent = Some(4.3)));
    assert!(is_worse(|limits| limits.uart[0].max_percent = Some(4.2)));
    assert!(is_worse(|limits| limits.uart[0].min_percent = Some(-3.9)));
    assert!(is_worse(|limits| limits.uart[0].min_percent = None));
    assert!(!is_worse(|limits| limits.spi[0].max_hz = 745_000));
    assert!(is_worse(|limits| limits.spi[0].max_hz = 743_000));
    assert!(is_worse(|limits| limits.i2c[0].works_at_100_khz = false));
    assert!(!is_worse(|limits| limits.timings.ready_ms = Some(128)));
    assert!(is_worse(|limits| limits.timings.ready_ms = Some(256)));
}

#[test]
fn a_better_limit_is_shown_and_one_not_measured_is_not() {
    let mut new = defective();
    new.limits.spi[0].max_hz = 2_000_000;
    new.limits.uart.clear();
    let diff = Diff::between(&defective(), &new).unwrap();
    assert_eq!(
        diff.limits.iter().map(|limit| (&*limit.new, limit.worse)).collect::<Vec<_>>(),
        [("2 MHz", false)]
    );
}

#[test]
fn the_lower_ceiling_of_another_rig_is_no_regression() {
    let mut new = defective();
    (new.rig.name, new.limits.spi[1].max_hz) = ("pi4".into(), 1_000_000);
    let diff = Diff::between(&defective(), &new).unwrap();
    assert!(!diff.is_regression() && diff.notes[0].starts_with("The rigs differ"));
}

#[test]
fn an_unfinished_run_or_another_spec_is_refused() {
    let unfinished = Report { error: Some("no camera".into()), ..defective() };
    assert!(Diff::between(&defective(), &unfinished).unwrap_err().contains("did not finish"));
    let other = Report { spec: "twidisplay".into(), ..defective() };
    assert!(Diff::between(&other, &defective()).unwrap_err().contains("on `twidisplay`"));
}

#[test]
fn a_baseline_adds_its_check_and_excuses_nothing() {
    let verdict = |waivers: &str, baseline| {
        let mut report = with_findings(&[1]);
        report.judge(&Gate { baseline: Some(with_findings(baseline)), ..gate(waivers) });
        report.verdict
    };
    assert_eq!(verdict("", &[1]), Verdict::Fail);
    assert_eq!(verdict(&waiver("clear.points", ""), &[1]), Verdict::Pass);
    assert_eq!(verdict(&waiver("clear.points", ""), &[2]), Verdict::Fail);
}

#[test]
fn a_limit_that_was_never_confirmed_may_have_claimed_too_much() {
    let with_spi = |max_hz, inside_trials| {
        let mut report = defective();
        (report.limits.spi[0].max_hz, report.limits.spi[0].inside_trials) = (max_hz, inside_trials);
        report
    };
    let is_worse = |old: &Report, new: &Report| Diff::between(old, new).unwrap().is_regression();
    let (unconfirmed, confirmed) = (with_spi(660_000, None), with_spi(400_000, Some(64)));
    assert!(!is_worse(&unconfirmed, &confirmed) && !is_worse(&confirmed, &unconfirmed));
    assert!(is_worse(&unconfirmed, &with_spi(200_000, Some(64))));
    assert!(is_worse(&unconfirmed, &with_spi(400_000, None)));
    assert!(is_worse(&confirmed, &with_spi(360_000, Some(64))));

    let long = |mut report: Report, sometimes_max_hz| {
        (report.limits.spi[0].burst, report.limits.spi[0].sometimes_max_hz) = (16, sometimes_max_hz);
        report
    };
    let old = long(unconfirmed, 660_000);
    assert!(!is_worse(&old, &long(confirmed.clone(), 700_000)) && is_worse(&old, &long(confirmed, 500_000)));
}
