//! Reads the counts behind the engineer's page.

use super::insert::Kind;
use super::records::Store;
use super::sql::{Param, Result};
use crate::Measurement;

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
        // SQLite adds text up as zero, and ranks it above every number.
        let query = "SELECT MAX(count), hour, name, value, CAST(SUM(count) AS BIGINT) FROM tallies \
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
        self.sql.read("tallies", query, &params, |row| {
            row.integer("count")?;
            let (hour, name) = (row.integer("hour")?, row.text("name")?);
            Ok(Count { hour, name, value: row.real("value")?, count: row.integer("count")? })
        })
    }

    /// Every station and plan that have been used together.
    pub(crate) fn stations_and_plans(&mut self) -> Result<Vec<(String, String)>> {
        let query = "SELECT DISTINCT station, plan FROM tallies WHERE span_hours = 24 AND kind = 'test'";
        self.sql.read("tallies", query, &[], |row| Ok((row.text("station")?, row.text("plan")?)))
    }

    /// The newest measurement of this name, for its unit and limits. An empty `plan` is any.
    pub(crate) fn newest_measurement(&mut self, name: &str, plan: &str) -> Result<Option<Measurement>> {
        let query = "SELECT measurement FROM limits WHERE name = $1 AND $2 IN ('', plan) ORDER BY started_ms";
        Ok(self
            .sql
            .read("limits", query, &[Param::Text(name), Param::Text(plan)], |row| row.json("measurement"))?
            .pop())
    }
}
