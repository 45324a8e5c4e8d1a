use rstest::rstest;
use segcheck_input::Source;

use super::*;

/// What each listed test gives, as `name outcome`, in a run of the clauses that start with `only`.
fn outcomes(setup: Setup, only: Option<&str>, waivers: &str) -> Vec<String> {
    let device = setup.rig("harness/segcheck/tests/library/pins.toml").device().unwrap();
    let narrow = |options: &mut segcheck_suite::Options| {
        (options.only, options.sweeps, options.sequences) = (only.map(String::from), false, Some(0));
    };
    let mut report = run_suite(&device, narrow).unwrap();
    let waivers = Source::new("waivers", format!("format = 1\n{waivers}"));
    report.judge(&Gate {
        waivers: Waivers::parse(&waivers, device.protocol.spec.clauses).unwrap(),
        ..Gate::plain()
    });
    let outcome = |check: Check| {
        let trial = check.trial(|| Ok(Completion::Completed));
        let word = match check.judge(&report) {
            Ok(Completion::Completed) => "passed",
            Ok(Completion::Ignored { .. }) => "ignored",
            Err(_) => "failed",
        };
        (!trial.has_ignored_flag()).then(|| format!("{} {word}", trial.name()))
    };
    Check::all(&device.protocol).into_iter().filter_map(outcome).collect()
}

#[track_caller]
fn assert_has(outcomes: &[String], wanted: &[&str]) {
    let missing: Vec<_> =
        wanted.iter().filter(|&wanted| !outcomes.iter().any(|given| given == wanted)).collect();
    assert!(missing.is_empty(), "{missing:?} are not in {outcomes:#?}");
}

/// nextest would show a test that is listed and then ignored as passed.
#[rstest]
fn every_listed_test_has_something_to_check(
    #[values("s7s", "s7s-2010", "twidisplay", "i2c-7seg")] spec: &str,
) {
    let mut outcomes = outcomes(Setup::new(spec), None, "");
    assert_has(&outcomes, &["verdict passed"]);
    outcomes.retain(|outcome| !outcome.ends_with(" passed"));
    assert_eq!(outcomes, [""; 0]);
}

#[test]
fn what_a_defect_keeps_from_being_checked_does_not_pass() {
    let outcomes = outcomes(Setup::new("s7s").fault("no-spi"), Some("cursor.wraps"), "");
    assert_has(
        &outcomes,
        &["spi.works::spi failed", "cursor.wraps::spi failed", "cursor.wraps::i2c passed", "verdict failed"],
    );
}

#[test]
fn no_test_passes_or_is_ignored_on_a_dead_display_whose_defect_is_waived() {
    let dead = Setup::new("s7s").fault("no-uart").fault("no-spi").fault("no-i2c");
    let outcomes =
        outcomes(dead, Some("cursor.wraps"), "[[waiver]]\nclause = 'uart.works'\nreason = 'known'");
    assert_has(&outcomes, &["cursor.wraps::spi failed", "spi.works::spi failed", "verdict failed"]);
}

#[test]
fn a_waived_defect_is_ignored() {
    let waiver = "[[waiver]]\nclause = \"spi.works\"\nreason = \"not wired\"";
    let outcomes = outcomes(Setup::new("s7s").fault("no-spi"), Some("cursor.wraps"), waiver);
    assert_has(&outcomes, &["spi.works::spi ignored", "cursor.wraps::spi ignored", "verdict passed"]);
}

#[rstest]
#[case(&["cursor.wraps::uart", "cursor.wraps::spi"], Some("cursor.wraps"))]
#[case(&["cursor.wraps::uart", "cursor.moves::uart"], Some("cursor."))]
#[case(&["cursor.wraps::uart", "clear.cursor::uart"], None)]
#[case(&["cursor.wraps::uart", "verdict"], None)]
fn a_filter_narrows_the_run_to_a_clause_or_an_area(#[case] names: &[&str], #[case] only: Option<&str>) {
    let checks = Check::all(&Setup::new("s7s").device().unwrap().protocol);
    let is_named = |check: &&Check| names.contains(&check.trial(|| Ok(Completion::Completed)).name());
    assert_eq!(check::common_prefix(checks.iter().filter(is_named)).as_deref(), only);
}
