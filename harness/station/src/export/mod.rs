//! Writes every record out, a few at a time.

mod csv;
mod openhtf;

use std::io::{self, BufWriter, Write};
use std::str::FromStr;

use serde::Serialize;

use crate::{Record, Store};

/// Few enough that their frames take little memory.
const RECORDS_PER_READ: i64 = 64;

/// The form of an export.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// An array of [`Record`]s.
    Json,
    /// A row for each record, with no frame.
    Csv,
    /// An array of OpenHTF's test records.
    OpenHtf,
}

impl FromStr for Format {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match name {
            "json" => Ok(Self::Json),
            "csv" => Ok(Self::Csv),
            "openhtf" => Ok(Self::OpenHtf),
            _ => Err("the formats are json, csv and openhtf"),
        }
    }
}

/// Writes the records that `store` holds now, oldest first.
pub fn export(store: &mut Store, format: Format, out: impl Write) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    match format {
        Format::Json => json_array(store, &mut out, |record| record)?,
        Format::OpenHtf => json_array(store, &mut out, |record| openhtf::test_record(&record))?,
        Format::Csv => csv::write(store, &mut out)?,
    }
    out.flush()
}

fn json_array<T: Serialize>(
    store: &mut Store,
    out: &mut impl Write,
    shape: impl Fn(Record) -> T,
) -> io::Result<()> {
    out.write_all(b"[")?;
    let mut separator = "\n";
    for_each_record(store, |record| {
        out.write_all(std::mem::replace(&mut separator, ",\n").as_bytes())?;
        Ok(serde_json::to_writer(&mut *out, &shape(record))?)
    })?;
    out.write_all(b"\n]\n")
}

/// No transaction stays open, so a slow reader never holds up a station.
fn for_each_record(store: &mut Store, mut visit: impl FnMut(Record) -> io::Result<()>) -> io::Result<()> {
    let (mut done, last) = (0, store.last_position().map_err(io::Error::other)?);
    while done < last {
        let records = store.after(done, RECORDS_PER_READ.min(last - done)).map_err(io::Error::other)?;
        done = records.last().map_or(last, |&(position, _)| position);
        records.into_iter().try_for_each(|(_, record)| visit(record))?;
    }
    Ok(())
}
