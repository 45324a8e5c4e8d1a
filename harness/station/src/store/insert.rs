//! Stores a record, with the counts behind the engineer's page.
//!
//! Yield, causes and measurements count only a unit's first pass or fail, so that retests do not skew them.

use super::rows::{query, select};
use super::sql::{Param, Result, Sql};
use crate::{Measurement, Record, Timestamp};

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
    pub(super) const fn id(self) -> &'static str {
        match self {
            Self::Test => "test",
            Self::First => "first",
            Self::Cause => "cause",
            Self::Measurement => "measurement",
        }
    }
}

/// `started` is by the clock of the database's machine. A record that is there already is left as it is.
pub(super) fn insert(sql: &mut dyn Sql, record: &Record, started: Timestamp) -> Result<()> {
    sql.rows("DELETE FROM running WHERE id = $1", &[Param::Text(&record.id)])?;
    if sql.integer("SELECT COUNT(*) FROM records WHERE id = $1", &[Param::Text(&record.id)])? > 0 {
        return Ok(());
    }
    let is_first = count(sql, record, started)?;
    let json = sql.json(&Record { frame: None, ..record.clone() });
    let params = [
        Param::Text(&record.id),
        Param::Text(&record.serial),
        Param::Text(&record.station),
        Param::Integer(started.0),
        Param::Text(record.verdict.id()),
        Param::Integer(is_first.into()),
        Param::Text(&json),
        Param::Blob(record.frame.as_ref().map(|frame| frame.0.as_slice())),
    ];
    let statement = "INSERT INTO records \
                     VALUES ((SELECT COALESCE(MAX(position), 0) + 1 FROM records), $1, $2, $3, $4, $5, $6, $7, $8)";
    sql.rows(statement, &params).map(drop)
}

/// Counts a record that is about to be inserted, and says whether it is its unit's first pass or fail.
fn count(sql: &mut dyn Sql, record: &Record, started: Timestamp) -> Result<bool> {
    bump(sql, record, Kind::Test, record.verdict.id(), 0.0, 1)?;
    if !record.verdict.is_judgement() {
        return Ok(false);
    }
    // Not `= 1`, which would pass over a damaged row.
    let query = query!("NULL", "WHERE serial = $1 AND is_first <> 0");
    if let Some(entry) = select(sql, query, &[Param::Text(&record.serial)])?.pop() {
        // A station that was cut off from the line delivers earlier tests later. Time decides only between
        // two stations that each saw the unit for the first time.
        let first = entry.record;
        let is_earlier_elsewhere =
            record.attempt == 1 && first.station != record.station && started < entry.started;
        if record.attempt >= first.attempt && !is_earlier_elsewhere {
            return Ok(false);
        }
        sql.rows("UPDATE records SET is_first = 0 WHERE id = $1", &[Param::Text(&first.id)])?;
        count_first(sql, &first, -1)?;
    }
    count_first(sql, record, 1)?;
    record.measurements.iter().try_for_each(|measurement| keep_limits(sql, record, started, measurement))?;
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

fn keep_limits(
    sql: &mut dyn Sql,
    record: &Record,
    started: Timestamp,
    measurement: &Measurement,
) -> Result<()> {
    // A station's last test is its newest, whatever its clock says.
    let newest = "SELECT COALESCE(MAX(started_ms), 0) + 1 FROM limits";
    let started_ms = if sql.file().is_some() { started.0.max(sql.integer(newest, &[])?) } else { started.0 };
    let statement = "INSERT INTO limits VALUES ($1, $2, $3, $4) ON CONFLICT (name, plan) \
                     DO UPDATE SET started_ms = $3, measurement = $4 WHERE limits.started_ms <= $3";
    let (name, plan, json) =
        (Param::Text(&measurement.name), Param::Text(&record.plan), sql.json(measurement));
    sql.rows(statement, &[name, plan, Param::Integer(started_ms), Param::Text(&json)]).map(drop)
}
