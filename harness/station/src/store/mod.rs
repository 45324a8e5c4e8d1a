//! Records in SQLite or PostgreSQL.

mod counts;
mod insert;
mod journal;
mod line;
mod postgres;
mod records;
mod rows;
mod sql;
mod sqlite;

pub(crate) use counts::{Count, Selection};
pub(crate) use insert::Kind;
pub use postgres::LineUrl;
pub use records::{Location, Store};
pub(crate) use rows::{Entry, MaybeEntry};
pub use sql::StoreError;
pub(crate) use sqlite::pending_log;
