use segcheck_report::{Gate, Report, RunOptions, Verdict};

use crate::sample::{defective, gate, judged, waiver, with_findings};

const MARKUP: &str = "<script>\"&</script> ]]> [a](http://b) | *c* @d\n# e \x1b[2J\0\u{ffff}";

/// A report that has `text` wherever a user's words can go, with waivers and a baseline.
pub fn full_of(text: &str) -> Report {
    let mut report =
        Report { board: text.into(), only: Some(text.into()), hint: Some(text.into()), ..defective() };
    let device_flags = vec!["--firmware".into(), text.replace('\0', "")];
    report.options =
        Some(RunOptions { device_flags, sequences: 12, faults: vec![text.into()], ..Default::default() });
    report.rig.name = text.into();
    report.rig.firmware.as_mut().unwrap().name = text.into();
    report.findings[1].summary = text.into();
    report.findings[1].evidence.picture_jpeg = Some(vec![0xff, 0xd8]);
    report.findings[1].evidence.wires_vcd = Some("$end".into());
    let mut baseline = with_findings(&[0]);
    baseline.limits.spi[0].max_hz *= 2;
    let reason = toml::Value::from(text);
    let waivers = format!(
        "[[waiver]]\nclause = 'cursor.out-of-range-ignored'\nreason = {reason}\nexpires = 2031-01-01"
    );
    report.judge(&Gate { baseline: Some(baseline), ..gate(&waivers) });
    report
}

fn without_styles(text: &str) -> String {
    let mut pieces = text.split('\x1b');
    let first = pieces.next().unwrap().to_owned();
    pieces.fold(first, |plain, piece| plain + piece.split_once('m').unwrap().1)
}

fn junit_problems(report: &Report) -> Vec<(String, String)> {
    let xml = report.junit();
    let document = roxmltree::Document::parse(&xml).unwrap();
    let problems =
        document.descendants().filter(|node| ["failure", "error"].contains(&node.tag_name().name()));
    problems
        .map(|node| (node.parent().unwrap().attribute("name").unwrap().into(), node.tag_name().name().into()))
        .collect()
}

#[test]
fn the_terminal_draws_each_finding_and_qualifies_each_figure() {
    insta::assert_snapshot!("terminal", without_styles(&full_of("text").terminal()));
}

#[test]
fn the_summary_is_markdown_for_a_pull_request() {
    insta::assert_snapshot!("markdown", full_of("text").markdown());
}

#[test]
fn the_snapshot_changes_with_behaviour_and_with_nothing_else() {
    let mut other =
        Report { seed: 9, cases: 99, device_seconds: 1.0, segcheck_version: "9".into(), ..defective() };
    other.rig.firmware = None;
    assert_eq!(other.snapshot(), defective().snapshot());
    other.limits.uart[0].max_percent = Some(4.6);
    assert_ne!(other.snapshot(), defective().snapshot());
    assert_ne!(with_findings(&[0, 1, 3]).snapshot(), defective().snapshot());
}

#[test]
fn hardware_figures_are_never_called_emulated() {
    let mut report = defective();
    (report.rig.emulated, report.rig.name) = (false, "pi4".into());
    for text in [report.terminal(), report.snapshot(), report.markdown(), report.html()] {
        assert!(text.contains("hardware; 3 trials") && !text.to_lowercase().contains("emulated"));
    }
}

#[test]
fn a_caveat_of_the_rig_is_in_every_format_that_people_read() {
    let report = Report { caveats: vec!["The Pi is throttled".into()], ..defective() };
    for render in [Report::terminal, Report::markdown, Report::html] {
        assert!(render(&report).contains("The Pi is throttled"));
    }
}

#[test]
fn junit_has_a_problem_exactly_when_the_run_did_not_pass() {
    let problem = |name: &str, kind: &str| (name.to_owned(), kind.to_owned());
    assert_eq!(junit_problems(&judged(with_findings(&[1, 3]), &waiver("clear.points", ""))), []);
    assert_eq!(
        junit_problems(&with_findings(&[1])),
        [problem("verdict", "failure"), problem("clear.points", "failure")]
    );
    let stale = judged(with_findings(&[]), &waiver("clear.points", ""));
    assert_eq!(junit_problems(&stale), [problem("verdict", "failure")]);
    let broken = judged(Report { error: Some(MARKUP.into()), ..with_findings(&[]) }, "");
    assert_eq!(
        (broken.verdict, junit_problems(&broken)),
        (Verdict::Error, vec![problem("verdict", "error")])
    );
}

#[test]
fn markup_adds_no_tag_to_the_page_or_the_xml() {
    let (hostile, harmless) = (full_of(MARKUP), full_of("text"));
    for render in [Report::html, Report::junit] {
        assert_eq!(render(&hostile).matches('<').count(), render(&harmless).matches('<').count());
        assert!(render(&hostile).contains("&lt;script&gt;"));
    }
    assert_eq!(junit_problems(&hostile), junit_problems(&harmless));
}

#[test]
fn markup_stays_text_in_markdown() {
    let markdown = full_of(MARKUP).markdown();
    assert_eq!(markdown.lines().count(), full_of("text").markdown().lines().count());
    assert!(markdown.contains(r"&lt;/script&gt; \]\]&gt; \[a\](http\://b) \| \*c\*"));
    assert!(!markdown.contains("<script") && !markdown.contains("@d"));
}

#[test]
fn control_characters_never_reach_a_terminal() {
    let (hostile, harmless) = (full_of(MARKUP), full_of("text"));
    for render in [Report::terminal, Report::snapshot] {
        let controls = |report| render(report).matches(char::is_control).count();
        assert_eq!(controls(&hostile), controls(&harmless));
    }
}

#[test]
fn the_page_holds_the_frame_the_plots_and_the_waiver_to_paste() {
    let html = full_of("text").html();
    assert!(html.contains("data:image/jpeg;base64,/9g=") && html.contains("[[waiver]]"));
    assert_eq!(html.matches("<svg class=\"plot\"").count(), 3);
    assert!(!html.contains("NaN") && !html.contains("://"));
}

#[test]
fn a_report_with_nothing_in_it_still_renders() {
    let empty =
        Report { clauses: vec![], observations: vec![], limits: Default::default(), ..with_findings(&[]) };
    let empty = judged(empty, "");
    for text in [empty.terminal(), empty.markdown(), empty.html(), empty.junit()] {
        assert!(text.contains("Nothing was checked"));
    }
}
