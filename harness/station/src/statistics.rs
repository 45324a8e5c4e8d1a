//! Yield, causes, capability and drift.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::store::{Count, Kind, Selection};
use crate::{Quantity, Store, StoreError, TestLimits, Timestamp};

/// Up to this long a period is shown by the hour, and a longer one by the day.
const HOURLY_UP_TO_HOURS: i64 = 7 * 24;

/// Which tests to count.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Filter {
    /// Only the last so many days.
    pub days: Option<u16>,
    /// Only this station, unless it is empty.
    pub station: String,
    /// Only this plan, unless it is empty.
    pub plan: String,
}

/// What the engineer's page shows. All but `tests` is of each unit's first pass or fail.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Statistics {
    /// How many tests ended in each verdict, retests included.
    pub tests: BTreeMap<String, i64>,
    /// How many units were tested for the first time.
    pub units: i64,
    /// How many of them passed marginally.
    pub marginal: i64,
    /// The share of them that passed.
    pub yield_percent: Option<f64>,
    /// Each cause with the number of units that had it, the commonest first.
    pub causes: Vec<(String, i64)>,
    /// The length of each span of time below.
    pub span_hours: i64,
    /// The yield in each span.
    pub yield_drift: Vec<(Timestamp, f64)>,
    /// One for each quantity that was measured.
    pub distributions: Vec<Distribution>,
}

/// The values of one measurement.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Distribution {
    /// The measurement's name.
    pub name: &'static str,
    /// The limits that it last had.
    pub limits: TestLimits,
    /// The distance between two values that can be recorded.
    pub step: f64,
    /// Each value with its count, in rising order.
    pub values: Vec<(f64, i64)>,
    /// How many values there are.
    pub count: i64,
    /// Their mean.
    pub mean: f64,
    /// Their sample standard deviation.
    pub deviation: Option<f64>,
    /// The distance from the mean to the nearer limit, in three deviations pooled within spans.
    pub cpk: Option<f64>,
    /// The same with the overall deviation, so drift lowers it.
    pub ppk: Option<f64>,
    /// The mean in each span.
    pub drift: Vec<(Timestamp, f64)>,
}

impl Statistics {
    /// Takes a time that grows with the number of days, and not with the number of records.
    pub fn read(store: &mut Store, filter: &Filter) -> Result<Self, StoreError> {
        let selection = select(store, filter)?;
        let first = store.counts(Kind::First, &selection)?;
        let mut causes = Vec::from_iter(totals(&store.counts(Kind::Cause, &selection)?));
        causes.sort_by_key(|&(_, count)| -count);
        let measurements = store.counts(Kind::Measurement, &selection)?;
        let mut distributions = Vec::new();
        for quantity in Quantity::ALL {
            let counts: Vec<_> = measurements.iter().filter(|count| count.name == quantity.name()).collect();
            if !counts.is_empty() {
                let newest = store.newest_measurement(quantity.name(), &filter.plan)?;
                distributions.push(Distribution::of(
                    quantity,
                    &counts,
                    newest.map(|each| each.limits).unwrap_or_default(),
                ));
            }
        }
        let spans = first.chunk_by(|a, b| a.hour == b.hour);
        Ok(Self {
            tests: totals(&store.counts(Kind::Test, &selection)?),
            units: first.iter().map(|count| count.count).sum(),
            marginal: totals(&first).remove("marginal").unwrap_or(0),
            yield_percent: (!first.is_empty()).then(|| yield_percent(&first)),
            causes,
            span_hours: selection.span_hours,
            yield_drift: spans
                .map(|span| (Timestamp::from_hour(span[0].hour), yield_percent(span)))
                .collect(),
            distributions,
        })
    }
}

fn select<'a>(store: &mut Store, filter: &'a Filter) -> Result<Selection<'a>, StoreError> {
    let now = Timestamp::now().hour();
    let from_hour = filter.days.map_or(0, |days| now + 1 - 24 * i64::from(days));
    let (station, plan) = (filter.station.as_str(), filter.plan.as_str());
    let daily = Selection { span_hours: 24, from_hour: from_hour - from_hour % 24, station, plan };
    let days = store.counts(Kind::Test, &daily)?;
    let hours = days.first().zip(days.last()).map_or(0, |(first, last)| last.hour - first.hour);
    Ok(if hours <= HOURLY_UP_TO_HOURS { Selection { span_hours: 1, from_hour, ..daily } } else { daily })
}

fn totals(counts: &[Count]) -> BTreeMap<String, i64> {
    let mut totals = BTreeMap::new();
    for count in counts {
        *totals.entry(count.name.clone()).or_default() += count.count;
    }
    totals
}

fn yield_percent(first: &[Count]) -> f64 {
    let passed: i64 = first.iter().filter(|count| count.name != "fail").map(|count| count.count).sum();
    100.0 * passed as f64 / first.iter().map(|count| count.count).sum::<i64>() as f64
}

/// The count of some values, their mean, and the sum of their squared distances from it.
fn moments(counts: &[&Count]) -> (i64, f64, f64) {
    let sum = |term: &dyn Fn(f64) -> f64| {
        counts.iter().map(|each| each.count as f64 * term(each.value)).sum::<f64>()
    };
    let count: i64 = counts.iter().map(|each| each.count).sum();
    let mean = sum(&|value| value) / count as f64;
    (count, mean, sum(&|value| (value - mean).powi(2)))
}

impl Distribution {
    fn of(quantity: Quantity, counts: &[&Count], limits: TestLimits) -> Self {
        let (count, mean, squares) = moments(counts);
        let spans: Vec<_> =
            counts.chunk_by(|a, b| a.hour == b.hour).map(|span| (span[0].hour, moments(span))).collect();
        let deviation = |squares: f64, freedom: i64| (freedom > 0).then(|| (squares / freedom as f64).sqrt());
        let within =
            deviation(spans.iter().map(|(_, (_, _, squares))| squares).sum(), count - spans.len() as i64);
        let overall = deviation(squares, count - 1);
        let margins = [limits.min.map(|min| mean - min), limits.max.map(|max| max - mean)];
        let margin = margins.into_iter().flatten().reduce(f64::min);
        let capability =
            |deviation: Option<f64>| Some(margin? / (3.0 * deviation.filter(|&each| each > 0.0)?));
        let step = 1.0 / quantity.steps_per_percent();
        let mut values = BTreeMap::<i64, i64>::new();
        for each in counts {
            *values.entry((each.value / step).round() as i64).or_default() += each.count;
        }
        Self {
            name: quantity.name(),
            limits,
            step,
            values: values.into_iter().map(|(steps, count)| (steps as f64 * step, count)).collect(),
            count,
            mean,
            deviation: overall,
            cpk: capability(within),
            ppk: capability(overall),
            drift: spans.iter().map(|&(hour, (_, mean, _))| (Timestamp::from_hour(hour), mean)).collect(),
        }
    }
}
