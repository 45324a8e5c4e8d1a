//! What only a line's database is asked.

use super::records::Store;
use super::sql::{Param, Result};
use crate::Timestamp;

impl Store {
    /// The time by the line's clock.
    pub(crate) fn now(&mut self) -> Result<Timestamp> {
        self.sql
            .integer("SELECT CAST(EXTRACT(EPOCH FROM clock_timestamp()) * 1000 AS BIGINT)", &[])
            .map(Timestamp)
    }

    /// Whether the line has this record, or has refused it.
    pub(crate) fn knows_of(&mut self, id: &str) -> Result<bool> {
        let query = "SELECT (SELECT COUNT(*) FROM records WHERE id = $1) + (SELECT COUNT(*) FROM running WHERE id = $1)";
        Ok(self.sql.integer(query, &[Param::Text(id)])? > 0)
    }

    /// The note stays until the record is added.
    pub(crate) fn note_refusal(&mut self, id: &str, cause: &str) -> Result<()> {
        let statement = "INSERT INTO running VALUES ($1, $2) ON CONFLICT (id) DO UPDATE SET record = $2";
        let cause = self.sql.json(&cause);
        self.sql.rows(statement, &[Param::Text(id), Param::Text(&cause)]).map(drop)
    }

    /// The id of each record that the line lacks because it refused it, and the cause.
    pub(crate) fn refusals(&mut self) -> Result<Vec<(String, String)>> {
        let query = "SELECT id, record FROM running WHERE NOT EXISTS (SELECT 1 FROM records WHERE id = running.id) ORDER BY id";
        self.sql.read("running", query, &[], |row| Ok((row.text("id")?, row.json("record")?)))
    }

    pub(crate) fn encoding_note(&self) -> Option<String> {
        Some(format!(
            "the line's database is in {}, not UTF8, and refuses a serial number, station or plan with other characters",
            self.sql.narrow_encoding()?
        ))
    }
}
