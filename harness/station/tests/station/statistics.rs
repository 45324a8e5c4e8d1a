use segcheck_station::{Filter, Measurement, Quantity, Record, Statistics, TestLimits, Timestamp, Verdict};

use crate::{HOUR_MS, record, store_with};

fn statistics(records: &[Record], filter: &Filter) -> Statistics {
    Statistics::read(&mut store_with(records).1, filter).unwrap()
}

#[test]
fn yield_and_causes_count_each_units_first_judgement() {
    let records = [
        Record { verdict: Verdict::Error, ..record("A", 0, &[]) },
        record("A", 0, &[]),
        record("B", 0, &["x"]),
        record("B", 0, &["x"]),
        record("B", 1, &[]),
        record("C", 1, &["x", "y"]),
        record("D", 1, &["y"]),
        record("E", 1, &["y"]),
    ];
    let statistics = statistics(&records, &Filter::default());
    assert_eq!((statistics.units, statistics.yield_percent), (5, Some(20.0)));
    assert_eq!(statistics.causes, [("y".into(), 3), ("x".into(), 2)]);
    assert_eq!(statistics.yield_drift, [(Timestamp(0), 50.0), (Timestamp(HOUR_MS), 0.0)]);
    assert_eq!(statistics.tests, [("error".into(), 1), ("fail".into(), 5), ("pass".into(), 2)].into());
}

#[test]
fn a_first_test_that_arrives_late_from_another_station_is_still_the_first() {
    let retest = Record { station: "two".into(), ..record("A", 5, &[]) };
    let statistics = statistics(&[retest, record("A", 1, &["x"])], &Filter::default());
    assert_eq!((statistics.units, statistics.yield_percent), (1, Some(0.0)));
}

#[test]
fn a_station_whose_clock_went_back_keeps_its_own_order() {
    let statistics = statistics(&[record("A", 5, &["x"]), record("A", 1, &[])], &Filter::default());
    assert_eq!((statistics.units, statistics.yield_percent), (1, Some(0.0)));
}

#[test]
fn a_retest_is_never_first_and_its_limits_are_the_newest_whatever_its_clock_says() {
    let at_two = |record| Record { station: "two".into(), ..record };
    let limited = |max, record| {
        let limits = TestLimits { max: Some(max), ..TestLimits::default() };
        Record { measurements: vec![Measurement::new(Quantity::ClockError, 0.0, 0.0, limits)], ..record }
    };
    let records = [
        limited(2.0, record("A", 5, &["x"])),
        at_two(record("A", 6, &["x"])),
        at_two(Record { attempt: 2, ..record("A", 1, &[]) }),
        limited(3.0, record("B", 1, &["x"])),
    ];
    let statistics = statistics(&records, &Filter::default());
    assert_eq!((statistics.yield_percent, statistics.distributions[0].limits.max), (Some(0.0), Some(3.0)));
}

#[test]
fn a_filter_picks_days_stations_and_plans() {
    let now = Timestamp::now().0 / HOUR_MS;
    let records = [
        record("A", now - 24 * 40, &[]),
        record("B", now - 30, &[]),
        Record { station: "two".into(), plan: "p".into(), ..record("C", now, &[]) },
    ];
    let read = |days, station: &str, plan: &str| {
        let statistics = statistics(&records, &Filter { days, station: station.into(), plan: plan.into() });
        (statistics.units, statistics.span_hours)
    };
    assert_eq!(
        [read(None, "", ""), read(Some(30), "", ""), read(Some(1), "", "")],
        [(3, 24), (2, 1), (1, 1)]
    );
    assert_eq!(
        [read(None, "one", ""), read(None, "", "p"), read(None, "one", "p")],
        [(2, 24), (1, 1), (0, 1)]
    );
}

#[test]
fn drift_lowers_ppk_and_not_cpk() {
    let limits = TestLimits { min: Some(-5.0), max: Some(4.0), ..TestLimits::default() };
    let measured = |(hour, percent): (i64, f64)| Record {
        measurements: vec![Measurement::new(Quantity::ClockError, percent, 0.0, limits)],
        ..record(&format!("{hour} {percent}"), hour, &[])
    };
    let records = [(0, -1.0), (0, 0.0), (0, 1.0), (1, 1.0), (1, 2.0), (1, 3.0)].map(measured);
    let clock = statistics(&records, &Filter::default()).distributions.remove(0);
    assert_eq!(clock.values, [(-1.0, 1), (0.0, 1), (1.0, 2), (2.0, 1), (3.0, 1)]);
    assert_eq!(clock.drift, [(Timestamp(0), 0.0), (Timestamp(HOUR_MS), 2.0)]);
    // The mean is 3 from the upper limit. Each hour deviates by 1, and both together by the root of 2.
    assert_eq!(clock.cpk, Some(1.0));
    assert!((clock.ppk.unwrap() - 0.5f64.sqrt()).abs() < 1e-12);
}
