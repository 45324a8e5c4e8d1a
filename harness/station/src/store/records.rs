//! Opens a database, and reads and adds records.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::insert::insert;
use super::journal::{self, Running};
use super::postgres::{LineUrl, Postgres};
use super::rows::{Entry, MaybeEntry, query, select, select_each};
use super::sql::{Param, Result, Sql, StoreError, transaction};
use super::sqlite::Sqlite;
use crate::{Record, Timestamp};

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
    pub(super) sql: Box<dyn Sql>,
}

impl Store {
    /// Opens a database that exists. Tests that were cut off become aborted records.
    pub fn open(location: &Location) -> Result<Self> {
        match location {
            Location::File(path) => {
                let mut store = Self::new(Sqlite::open(path, false)?)?;
                // A full disk must not keep the finished records from being read.
                if let Err(error) = journal::file_abandoned_tests(&mut *store.sql, path) {
                    crate::log(&format!("a test that was cut off is not listed yet: {error}"));
                }
                Ok(store)
            }
            Location::Line(url) => Self::new(Postgres::connect(url)?),
        }
    }

    /// Opens a station's database, and makes it if there is none. It stores no record yet, so that a
    /// station with a full disk can start and say so.
    pub fn create(path: &Path) -> Result<Self> {
        let mut store = Self::new(Sqlite::open(path, true)?)?;
        store.sql.rows("PRAGMA journal_mode = WAL", &[])?;
        Ok(store)
    }

    /// Gives an empty database its tables, and refuses one that is another program's or a newer segcheck's.
    fn new(sql: impl Sql + 'static) -> Result<Self> {
        let mut sql: Box<dyn Sql> = Box::new(sql);
        let name = sql.name();
        let tables =
            |sql: &mut dyn Sql| sql.read("schema", sql.dialect().tables, &[], |row| row.text("name"));
        if tables(&mut *sql)?.is_empty() {
            transaction(&mut *sql, |sql| {
                let dialect = sql.dialect();
                let schema = include_str!("schema.sql")
                    .replace("{key}", dialect.key)
                    .replace("{blob}", dialect.blob)
                    .replace("{clustered}", dialect.clustered);
                // Another station may have come first.
                if tables(sql)?.is_empty() { sql.batch(&schema) } else { Ok(()) }
            })?;
        }
        if !tables(&mut *sql)?.iter().any(|table| table == "segcheck") {
            return Err(StoreError(format!("{name}: holds another program's tables; use an empty database")));
        }
        match sql.integer("SELECT format FROM segcheck", &[])? {
            1 => Ok(Self { sql }),
            format => {
                Err(StoreError(format!("{name}: has format {format}, and this segcheck reads format 1")))
            }
        }
    }

    /// Stores records durably, all or none. One that is there already is left as it is.
    pub fn add(&mut self, records: &[Record]) -> Result<()> {
        self.add_at(records.iter().map(|record| (record, record.started)))
    }

    /// The same, with when each test started by the clock of the database's machine.
    pub(crate) fn add_at<'a>(
        &mut self,
        records: impl IntoIterator<Item = (&'a Record, Timestamp)>,
    ) -> Result<()> {
        transaction(&mut *self.sql, |sql| {
            records.into_iter().try_for_each(|(record, at)| insert(sql, record, at))
        })
    }

    /// Numbers the attempt, and stores the record as it would be if the test were cut off.
    pub(crate) fn begin(&mut self, record: &mut Record) -> Result<Running> {
        let path = self.sql.file().expect("a station tests into a file").to_owned();
        journal::begin(&mut *self.sql, &path, record)
    }

    /// The position of the newest record, or 0.
    pub(crate) fn last_position(&mut self) -> Result<i64> {
        self.sql.integer("SELECT COALESCE(MAX(position), 0) FROM records", &[])
    }

    /// Up to `limit` records after `position`, with their frames.
    pub(crate) fn after(&mut self, position: i64, limit: i64) -> Result<Vec<MaybeEntry>> {
        let query = query!("frame", "WHERE position > $1 ORDER BY position LIMIT $2");
        select_each(&mut *self.sql, query, &[Param::Integer(position), Param::Integer(limit)])
    }

    /// The record with this id, with its frame.
    pub(crate) fn find(&mut self, id: &str) -> Result<Option<MaybeEntry>> {
        Ok(select_each(&mut *self.sql, query!("frame", "WHERE id = $1"), &[Param::Text(id)])?.pop())
    }

    /// The last `limit` records to arrive, newest first.
    pub(crate) fn newest(&mut self, limit: i64) -> Result<Vec<Entry>> {
        select(&mut *self.sql, query!("NULL", "ORDER BY position DESC LIMIT $1"), &[Param::Integer(limit)])
    }

    /// The newest `limit` records of a unit, newest first. Each station's are in the order in which it stored
    /// them, and time decides only between stations.
    pub(crate) fn history(&mut self, serial: &str, limit: i64) -> Result<Vec<Entry>> {
        let query = query!("NULL", "WHERE serial = $1 ORDER BY position DESC LIMIT $2");
        let mut entries = select(&mut *self.sql, query, &[Param::Text(serial), Param::Integer(limit)])?;
        if self.sql.file().is_none() {
            let (mut latest, mut times) = (HashMap::new(), HashMap::new());
            for Entry { position, started, record } in entries.iter().rev() {
                let time = latest.entry(&record.station).or_insert(*started);
                *time = (*time).max(*started);
                times.insert(*position, *time);
            }
            entries.sort_by_key(|entry| std::cmp::Reverse(times[&entry.position]));
        }
        Ok(entries)
    }
}
