//! The counts behind the engineer's page.
//!
//! Yield, causes and measurements count only a unit's first pass or fail, so that retests do not skew them.

use super::sql::{Param, Result, Sql};
use super::{Store, decode, encode};
use crate::{Measurement, Record};

/// What is counted.
#[derive(Clone, Copy)]
pub(crate) enum Kind {
    /// Every test, by verdict.
    Test,
    /// First tests: `pass`, `marginal` or `fail`.
    First,
    /// Their findings.
    Cause,
    /// Their measurements, by name and value.
    Measurement,
}

impl Kind {
    const fn id(self) -> &'static str {
        match self {
            Self::Test => "test",
            Self::First => "first",
            Self::Cause => "cause",
            Self::Measurement => "measurement",
        }
    }
}

/// Which tests to count.
pub(crate) struct Selection<'a> {
    /// 1 or 24.
    pub(crate) span_hours: i64,
    /// In hours since 1970.
    pub(crate) from_hour: i64,
    /// Empty for all.
    pub(crate) station: &'a str,
    /// Empty for all.
    pub(crate) plan: &'a str,
}

/// How often something happened in one span at one station.
pub(crate) struct Count {
    pub(crate) hour: i64,
    pub(crate) name: String,
    pub(crate) value: f64,
    pub(crate) count: i64,
}

impl Store {
    /// The selected counts of one kind, oldest first.
    pub(crate) fn counts(&mut self, kind: Kind, selection: &Selection) -> Result<Vec<Count>> {
        let query = "SELECT hour, name, value, CAST(SUM(count) AS BIGINT) FROM tallies \
                     WHERE span_hours = $1 AND kind = $2 AND hour >= $3 AND count > 0 \
                     AND $4 IN ('', station) AND $5 IN ('', plan) \
                     GROUP BY hour, name, value ORDER BY hour, name, value";
        let params = [
            Param::Integer(selection.span_hours),
            Param::Text(kind.id()),
            Param::Integer(selection.from_hour),
            Param::Text(selection.station),
            Param::Text(selection.plan),
        ];
        let rows = self.sql.rows(query, &params)?.into_iter();
        Ok(rows
            .map(|mut row| Count {
                hour: row.integer(),
                name: row.text(),
                value: row.real(),
                count: row.integer(),
            })
            .collect())
    }

    /// Every station and plan that have been used together.
    pub(crate) fn stations_and_plans(&mut self) -> Result<Vec<(String, String)>> {
        let query = "SELECT DISTINCT station, plan FROM tallies WHERE span_hours = 24 AND kind = 'test'";
        Ok(self.sql.rows(query, &[])?.iter_mut().map(|row| (row.text(), row.text())).collect())
    }

    /// The newest measurement of this name, for its unit and limits. An empty `plan` is any.
    pub(crate) fn newest_measurement(&mut self, name: &str, plan: &str) -> Result<Option<Measurement>> {
        let query = "SELECT measurement FROM limits WHERE name = $1 AND $2 IN ('', plan) ORDER BY started_ms";
        let mut rows = self.sql.rows(query, &[Param::Text(name), Param::Text(plan)])?;
        Ok(rows.last_mut().and_then(|row| serde_json::from_str(&row.text()).ok()))
    }
}

/// Counts a record that is about to be inserted, and says whether it is its unit's first pass or fail.
pub(super) fn add(sql: &mut dyn Sql, record: &Record) -> Result<bool> {
    bump(sql, record, Kind::Test, record.verdict.id(), 0.0, 1)?;
    if !record.verdict.is_judgement() {
        return Ok(false);
    }
    let query = "SELECT record FROM records WHERE serial = $1 AND is_first = 1";
    if let Some(first) = sql.rows(query, &[Param::Text(&record.serial)])?.pop().map(decode).transpose()? {
        // A station that was cut off from the line delivers earlier tests later. Within one station the
        // order of arrival is right, even where its clock is not.
        if first.station == record.station || first.started <= record.started {
            return Ok(false);
        }
        sql.rows("UPDATE records SET is_first = 0 WHERE id = $1", &[Param::Text(&first.id)])?;
        count_first(sql, &first, -1)?;
    }
    count_first(sql, record, 1)?;
    record.measurements.iter().try_for_each(|measurement| keep_limits(sql, record, measurement))?;
    Ok(true)
}

fn count_first(sql: &mut dyn Sql, record: &Record, by: i64) -> Result<()> {
    bump(sql, record, Kind::First, if record.marginal { "marginal" } else { record.verdict.id() }, 0.0, by)?;
    for finding in &record.findings {
        bump(sql, record, Kind::Cause, &finding.cause, 0.0, by)?;
    }
    for measurement in &record.measurements {
        bump(sql, record, Kind::Measurement, &measurement.name, measurement.value, by)?;
    }
    Ok(())
}

fn bump(sql: &mut dyn Sql, record: &Record, kind: Kind, name: &str, value: f64, by: i64) -> Result<()> {
    let hour = record.started.hour();
    let statement = "INSERT INTO tallies VALUES (1, $1, $2, $4, $5, $6, $7, $8), (24, $1, $3, $4, $5, $6, $7, $8) \
                     ON CONFLICT (span_hours, kind, hour, name, value, station, plan) \
                     DO UPDATE SET count = tallies.count + $8";
    let params = [
        Param::Text(kind.id()),
        Param::Integer(hour),
        Param::Integer(hour - hour % 24),
        Param::Text(name),
        Param::Real(value),
        Param::Text(&record.station),
        Param::Text(&record.plan),
        Param::Integer(by),
    ];
    sql.rows(statement, &params).map(drop)
}

fn keep_limits(sql: &mut dyn Sql, record: &Record, measurement: &Measurement) -> Result<()> {
    let statement = "INSERT INTO limits VALUES ($1, $2, $3, $4) ON CONFLICT (name, plan) \
                     DO UPDATE SET started_ms = $3, measurement = $4 WHERE limits.started_ms <= $3";
    let (name, plan) = (Param::Text(&measurement.name), Param::Text(&record.plan));
    sql.rows(statement, &[name, plan, Param::Integer(record.started.0), Param::Text(&encode(measurement))])
        .map(drop)
}
