//! A station's own database.

use std::path::Path;
use std::time::Duration;

use rusqlite::types::{Assign, ValueRef};
use rusqlite::{Connection, OpenFlags, ToSql, params_from_iter};

use super::sql::{Dialect, Param, Result, Row, Sql, StoreError, Value};

pub(super) struct Sqlite {
    connection: Connection,
    name: String,
}

impl Sqlite {
    pub(super) fn open(path: &Path, create: bool) -> Result<Self> {
        let name = path.display().to_string();
        let mut flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        flags.set(OpenFlags::SQLITE_OPEN_CREATE, create);
        let open = || {
            // From "." so that no name, such as ":memory:" or "", means a database that is not kept.
            let connection = Connection::open_with_flags(Path::new(".").join(path), flags)?;
            connection.busy_timeout(Duration::from_secs(10))?;
            connection.set_prepared_statement_cache_capacity(32);
            // With a write-ahead log, only FULL syncs at each commit.
            connection.pragma_update(None, "synchronous", "FULL")?;
            Ok(connection)
        };
        let connection = open().map_err(|error| explain(&name, &error))?;
        Ok(Self { connection, name })
    }
}

impl Sql for Sqlite {
    fn dialect(&self) -> &'static Dialect {
        &Dialect {
            begin: "BEGIN IMMEDIATE",
            key: "INTEGER",
            blob: "BLOB",
            clustered: "WITHOUT ROWID",
            tables: "SELECT name FROM sqlite_schema WHERE type = 'table'",
        }
    }

    fn rows(&mut self, sql: &'static str, params: &[Param]) -> Result<Vec<Row>> {
        let run = || -> rusqlite::Result<_> {
            // SQLite numbers `$2` by where it first appears, and `?2` by its number.
            let mut statement = self.connection.prepare_cached(&sql.replace('$', "?"))?;
            let columns = statement.column_count();
            let read = |row: &rusqlite::Row| {
                (0..columns).map(|column| row.get_ref(column).map(value)).collect::<rusqlite::Result<_>>()
            };
            statement.query_map(params_from_iter(params), |row| read(row).map(Row::new))?.collect()
        };
        run().map_err(|error| explain(&self.name, &error))
    }

    fn batch(&mut self, sql: &str) -> Result<()> {
        self.connection.execute_batch(sql).map_err(|error| explain(&self.name, &error))
    }
}

fn explain(name: &str, error: &rusqlite::Error) -> StoreError {
    StoreError(format!("{name}: {error}"))
}

fn value(value: ValueRef) -> Value {
    match value {
        ValueRef::Null => Value::Null,
        ValueRef::Integer(value) => Value::Integer(value),
        ValueRef::Real(value) => Value::Real(value),
        ValueRef::Text(text) => Value::Text(String::from_utf8_lossy(text).into_owned()),
        ValueRef::Blob(bytes) => Value::Blob(bytes.into()),
    }
}

impl ToSql for Param<'_> {
    fn to_sql(&self, to: Assign) -> rusqlite::Result<()> {
        match self {
            Self::Integer(value) => value.to_sql(to),
            Self::Real(value) => value.to_sql(to),
            Self::Text(value) => value.to_sql(to),
            Self::Blob(value) => value.to_sql(to),
        }
    }
}
