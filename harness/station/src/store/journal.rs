//! Writes a test down before it starts, so that one that is cut off leaves a record too.
//!
//! A station holds a shared lock on a file beside the database while it tests. Whoever can lock that file
//! alone knows that no test is running, and files whatever has begun as aborted.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::sql::{Param, Result, StoreError, transaction};
use super::{Store, encode, insert};
use crate::Record;

pub(crate) struct Journal {
    pub(crate) store: Store,
    path: PathBuf,
}

/// A test that has begun. If it is dropped, the test is aborted.
pub(crate) struct Running {
    _lock: File,
}

impl Journal {
    /// It stores no record yet, so that a station with a full disk can start and say so.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        Ok(Self { store: Store::create(path)?, path: path.into() })
    }

    /// Numbers the attempt, and stores the record as it would be if the test were cut off.
    pub(crate) fn begin(&mut self, record: &mut Record) -> Result<Running> {
        file_abandoned_tests(&mut self.store, &self.path)?;
        let lock = lock_file(&self.path)?;
        lock.lock_shared().map_err(|error| cannot_lock(&self.path, &error))?;
        let sql = &mut self.store.sql;
        let judged = "SELECT COUNT(*) FROM records WHERE serial = $1 AND verdict IN ('pass', 'fail')";
        record.attempt = sql.integer(judged, &[Param::Text(&record.serial)])? as u32 + 1;
        sql.rows(
            "INSERT INTO running VALUES ($1, $2)",
            &[Param::Text(&record.id), Param::Text(&encode(record))],
        )?;
        Ok(Running { _lock: lock })
    }

    /// Returns once the record would survive a power cut.
    pub(crate) fn finish(&mut self, _running: Running, record: &Record) -> Result<()> {
        file(&mut self.store, record)
    }
}

pub(super) fn file_abandoned_tests(store: &mut Store, path: &Path) -> Result<()> {
    if store.sql.integer("SELECT COUNT(*) FROM running", &[])? == 0 {
        return Ok(());
    }
    let lock = lock_file(path)?;
    if lock.try_lock().is_err() {
        return Ok(());
    }
    let abandoned = store.select("SELECT record FROM running ORDER BY id", &[])?;
    abandoned.iter().try_for_each(|record| file(store, record))
}

fn file(store: &mut Store, record: &Record) -> Result<()> {
    transaction(&mut *store.sql, |sql| {
        sql.rows("DELETE FROM running WHERE id = $1", &[Param::Text(&record.id)])?;
        insert(sql, record)
    })
}

/// Not the database itself: closing any handle of that would drop SQLite's own locks on it.
fn lock_file(database: &Path) -> Result<File> {
    let open = || {
        let mut path = database.canonicalize()?.into_os_string();
        path.push("-lock");
        File::open(&path).or_else(|_| File::options().append(true).create(true).open(&path))
    };
    open().map_err(|error| cannot_lock(database, &error))
}

fn cannot_lock(database: &Path, error: &std::io::Error) -> StoreError {
    StoreError(format!("{}-lock: {error}", database.display()))
}
