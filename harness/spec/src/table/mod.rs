//! Protocols that a table describes: characters at a cursor or in packets, and commands of a fixed length.

mod data;
mod model;
mod spec;

pub(crate) use data::{Blame, Characters, Effect, Glyph, Packets, Row, Table};
