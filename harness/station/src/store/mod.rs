//! Records in SQLite or PostgreSQL.

mod journal;
mod postgres;
mod sql;
mod sqlite;
mod tally;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

pub(crate) use journal::Journal;
pub use postgres::LineUrl;
pub use sql::StoreError;
use sql::{Param, Result, Row, Sql, transaction};
pub(crate) use tally::{Count, Kind, Selection};

use crate::{Frame, Record};

/// Where records are kept.
#[derive(Clone, Debug)]
pub enum Location {
    /// A station's SQLite file.
    File(PathBuf),
    /// A line's PostgreSQL database.
    Line(LineUrl),
}

impl Location {
    /// Whatever might hold a password is taken as a URL, so that no error quotes it as a file's name.
    pub fn parse(text: &OsStr) -> Result<Self> {
        match text.to_str() {
            Some(url) if ["://", "postgres:", "postgresql:", "password="].iter().any(|s| url.contains(s)) => {
                url.parse().map(Self::Line)
            }
            _ => Ok(Self::File(text.into())),
        }
    }
}

/// A connection to a database of records.
pub struct Store {
    sql: Box<dyn Sql>,
}

impl Store {
    /// Opens a database that exists. Tests that were cut off become aborted records.
    pub fn open(location: &Location) -> Result<Self> {
        match location {
            Location::File(path) => {
                std::fs::metadata(path)
                    .map_err(|error| StoreError(format!("{}: cannot be read: {error}", path.display())))?;
                let mut store = Self::open_file(path, false)?;
                // A full disk must not keep the finished records from being read.
                if let Err(error) = journal::file_abandoned_tests(&mut store, path) {
                    crate::log(&format!("a test that was cut off is not listed yet: {error}"));
                }
                Ok(store)
            }
            Location::Line(url) => {
                let mut store = Self { sql: Box::new(postgres::Postgres::connect(url)?) };
                store.check_format("PostgreSQL")?;
                Ok(store)
            }
        }
    }

    /// Opens a station's database, and makes it if there is none.
    pub fn create(path: &Path) -> Result<Self> {
        let mut store = Self::open_file(path, true)?;
        store.sql.rows("PRAGMA journal_mode = WAL", &[])?;
        Ok(store)
    }

    fn open_file(path: &Path, create: bool) -> Result<Self> {
        let mut store = Self { sql: Box::new(sqlite::Sqlite::open(path, create)?) };
        store.check_format(&path.display().to_string())?;
        Ok(store)
    }

    /// Gives an empty database its tables, and refuses one that is another program's or a newer segcheck's.
    fn check_format(&mut self, name: &str) -> Result<()> {
        let tables = |sql: &mut dyn Sql| -> Result<Vec<String>> {
            Ok(sql.rows(sql.dialect().tables, &[])?.iter_mut().map(Row::text).collect())
        };
        if tables(&mut *self.sql)?.is_empty() {
            transaction(&mut *self.sql, |sql| {
                let dialect = sql.dialect();
                let schema = include_str!("schema.sql")
                    .replace("{key}", dialect.key)
                    .replace("{blob}", dialect.blob)
                    .replace("{clustered}", dialect.clustered);
                // Another station may have come first.
                if tables(sql)?.is_empty() { sql.batch(&schema) } else { Ok(()) }
            })?;
        }
        if !tables(&mut *self.sql)?.iter().any(|table| table == "segcheck") {
            return Err(StoreError(format!("{name}: holds another program's tables; use an empty database")));
        }
        match self.sql.integer("SELECT format FROM segcheck", &[])? {
            1 => Ok(()),
            format => {
                Err(StoreError(format!("{name}: has format {format}, and this segcheck reads format 1")))
            }
        }
    }

    /// Stores records durably, all or none. One that is there already is left as it is.
    pub fn add(&mut self, records: &[Record]) -> Result<()> {
        transaction(&mut *self.sql, |sql| records.iter().try_for_each(|record| insert(sql, record)))
    }

    /// The position of the newest record. Positions count from 1.
    pub(crate) fn last_position(&mut self) -> Result<i64> {
        last_position(&mut *self.sql)
    }

    /// Up to `limit` records after `position`, each with its own position and its frame.
    pub(crate) fn after(&mut self, position: i64, limit: i64) -> Result<Vec<(i64, Record)>> {
        let query =
            "SELECT position, record, frame FROM records WHERE position > $1 ORDER BY position LIMIT $2";
        let rows = self.sql.rows(query, &[Param::Integer(position), Param::Integer(limit)])?;
        rows.into_iter().map(|mut row| Ok((row.integer(), decode(row)?))).collect()
    }

    /// The record with this id, with its frame.
    pub(crate) fn get(&mut self, id: &str) -> Result<Option<Record>> {
        Ok(self.select("SELECT record, frame FROM records WHERE id = $1", &[Param::Text(id)])?.pop())
    }

    /// The newest `limit` records, newest first.
    pub(crate) fn newest(&mut self, limit: i64) -> Result<Vec<Record>> {
        self.select("SELECT record FROM records ORDER BY position DESC LIMIT $1", &[Param::Integer(limit)])
    }

    /// The newest `limit` records of a unit, newest first.
    pub(crate) fn history(&mut self, serial: &str, limit: i64) -> Result<Vec<Record>> {
        let query = "SELECT record FROM records WHERE serial = $1 ORDER BY position DESC LIMIT $2";
        let mut records = self.select(query, &[Param::Text(serial), Param::Integer(limit)])?;
        records.sort_by_key(|record| std::cmp::Reverse(record.started));
        Ok(records)
    }

    fn select(&mut self, query: &'static str, params: &[Param]) -> Result<Vec<Record>> {
        self.sql.rows(query, params)?.into_iter().map(decode).collect()
    }
}

fn last_position(sql: &mut dyn Sql) -> Result<i64> {
    sql.integer("SELECT MAX(position) FROM records", &[])
}

fn insert(sql: &mut dyn Sql, record: &Record) -> Result<()> {
    if sql.integer("SELECT COUNT(*) FROM records WHERE id = $1", &[Param::Text(&record.id)])? > 0 {
        return Ok(());
    }
    let is_first = tally::add(sql, record)?;
    let json = encode(&Record { frame: None, ..record.clone() });
    let params = [
        Param::Integer(last_position(sql)? + 1),
        Param::Text(&record.id),
        Param::Text(&record.serial),
        Param::Text(&record.station),
        Param::Integer(record.started.0),
        Param::Text(record.verdict.id()),
        Param::Integer(is_first.into()),
        Param::Text(&json),
        Param::Blob(record.frame.as_ref().map(|frame| frame.0.as_slice())),
    ];
    sql.rows("INSERT INTO records VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)", &params).map(drop)
}

fn encode(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("a record has only strings for keys")
}

/// Reads a record's JSON, and its frame if that is the next column.
fn decode(mut row: Row) -> Result<Record> {
    let record = serde_json::from_str(&row.text())
        .map_err(|error| StoreError(format!("a record in the database is damaged: {error}")))?;
    Ok(Record { frame: row.blob().map(Frame), ..record })
}
