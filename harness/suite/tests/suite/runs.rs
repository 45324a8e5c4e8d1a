//! A run as a whole: its budget, its shards, and what it does when the rig fails.

use std::sync::atomic::Ordering;

use segcheck_report::Status;
use segcheck_spec::{Bus, Level};
use segcheck_suite::{Options, merge};

use crate::fake::Fake;
use crate::{keys, options, run_with};

#[test]
fn the_model_itself_passes_within_the_budget_of_a_real_unit() {
    let report = run_with(Fake::good().real(), &options());
    assert_eq!((keys(&report), &report.error, report.ended_early), (vec![], &None, false));
    assert!((1..500).contains(&report.eeprom_writes), "{}", report.eeprom_writes);
    let musts = report.clauses.iter().filter(|clause| clause.level == Level::Must);
    let skipped: Vec<_> =
        musts.filter(|clause| clause.status != Status::Pass).map(|clause| &clause.id).collect();
    let lasting = ["uptime.obeys", "uptime.stores", "storage.under-traffic", "storage.many-saves"];
    assert_eq!(skipped, [&lasting[..], &["i2c.fast-mode"]].concat());
}

#[test]
fn a_bus_that_is_not_wired_is_skipped_with_that_reason() {
    let mut fake = Fake::good();
    fake.description.abilities.buses = vec![Bus::Uart];
    let report = run_with(fake, &options());
    assert_eq!(report.clause("spi.works").unwrap().reason.as_deref(), Some("the rig has no SPI"));
    assert!(report.findings.is_empty());
}

#[test]
fn a_camera_that_fails_is_no_finding() {
    let mut fake = Fake::good().real();
    fake.looks_left = 200;
    let report = run_with(fake, &options());
    assert_eq!((keys(&report), report.error.as_deref()), (vec![], Some("the camera has gone")));
}

#[test]
fn an_interrupted_run_is_an_error() {
    let options = options();
    options.interrupt.store(true, Ordering::Relaxed);
    assert_eq!(run_with(Fake::good(), &options).error.as_deref(), Some("the run was interrupted"));
}

#[test]
fn shards_merge_into_the_whole_run() {
    let fake =
        Fake::new(|fake, _, command| fake.obey(if command.ends_with(&[0x76]) { &[0x76] } else { command }));
    let shard = |index| {
        (format!("shard {index}"), run_with(fake.clone(), &Options { shard: Some((index, 3)), ..options() }))
    };
    let (merged, whole) = (merge((1..=3).map(shard).collect()).unwrap(), run_with(fake.clone(), &options()));
    assert_eq!((merged.findings, merged.cases), (whole.findings, whole.cases));
}
