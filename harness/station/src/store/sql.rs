//! The little that the store needs of a database, so that its SQL is written once for both kinds.

/// The records could not be read or written. It never holds a password.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct StoreError(pub(crate) String);

pub(crate) type Result<T> = std::result::Result<T, StoreError>;

/// The value of `$1`, `$2` and so on.
#[derive(Clone, Copy)]
pub(crate) enum Param<'a> {
    Integer(i64),
    Real(f64),
    Text(&'a str),
    Blob(Option<&'a [u8]>),
}

/// One column of a row.
pub(crate) enum Value {
    Null,
    Integer(i64),
    Real(f64),
    Text(String),
    Blob(Vec<u8>),
}

/// A row, whose columns are taken from the left. A column of another type reads as zero or empty.
pub(crate) struct Row(std::vec::IntoIter<Value>);

impl Row {
    pub(super) fn new(values: Vec<Value>) -> Self {
        Self(values.into_iter())
    }

    pub(crate) fn integer(&mut self) -> i64 {
        if let Some(Value::Integer(value)) = self.0.next() { value } else { 0 }
    }

    pub(crate) fn real(&mut self) -> f64 {
        if let Some(Value::Real(value)) = self.0.next() { value } else { 0.0 }
    }

    pub(crate) fn text(&mut self) -> String {
        if let Some(Value::Text(value)) = self.0.next() { value } else { String::new() }
    }

    pub(crate) fn blob(&mut self) -> Option<Vec<u8>> {
        if let Some(Value::Blob(value)) = self.0.next() { Some(value) } else { None }
    }
}

/// Where the two databases differ.
pub(crate) struct Dialect {
    /// Starts a transaction that no other writer overlaps.
    pub(crate) begin: &'static str,
    /// The type of a 64-bit key.
    pub(crate) key: &'static str,
    /// The type of bytes.
    pub(crate) blob: &'static str,
    /// Keeps a table in the order of its primary key, where the database can.
    pub(crate) clustered: &'static str,
    /// Lists the names of the tables.
    pub(crate) tables: &'static str,
}

pub(crate) trait Sql: Send {
    fn dialect(&self) -> &'static Dialect;

    /// Runs one statement.
    fn rows(&mut self, sql: &'static str, params: &[Param]) -> Result<Vec<Row>>;

    /// Runs statements that take no parameters.
    fn batch(&mut self, sql: &str) -> Result<()>;

    /// The first column of the first row, or 0.
    fn integer(&mut self, sql: &'static str, params: &[Param]) -> Result<i64> {
        Ok(self.rows(sql, params)?.first_mut().map_or(0, Row::integer))
    }
}

/// Commits all that `work` does, or none of it.
pub(crate) fn transaction<T>(sql: &mut dyn Sql, work: impl FnOnce(&mut dyn Sql) -> Result<T>) -> Result<T> {
    let result = sql.batch(sql.dialect().begin).and_then(|()| work(sql));
    let result = result.and_then(|value| sql.batch("COMMIT").map(|()| value));
    if result.is_err() {
        // It fails if the database has rolled back by itself, as SQLite may on a full disk.
        let _ = sql.batch("ROLLBACK");
    }
    result
}
