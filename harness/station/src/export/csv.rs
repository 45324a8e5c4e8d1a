//! Records for a spreadsheet.

use std::io::{self, Write};

use super::reader::Reader;
use crate::{Quantity, Record};

type Content = fn(&Record) -> String;

/// The heading and the content of each column before the measurements.
const COLUMNS: [(&str, Content); 18] = [
    ("serial", |record| record.serial.clone()),
    ("verdict", |record| record.verdict.id().into()),
    ("marginal", |record| record.marginal.to_string()),
    ("causes", |record| record.causes().join("; ")),
    ("attempt", |record| record.attempt.to_string()),
    ("started", |record| record.started.to_string()),
    ("ended", |record| record.ended.map(|time| time.to_string()).unwrap_or_default()),
    ("rig_time_ms", |record| record.rig_time_ms.to_string()),
    ("station", |record| record.station.clone()),
    ("operator", |record| record.operator.clone()),
    ("spec", |record| record.spec.clone()),
    ("rig", |record| record.rig.clone().unwrap_or_default()),
    ("emulated", |record| record.emulated.to_string()),
    ("plan", |record| record.plan.clone()),
    ("plan_sha256", |record| record.plan_sha256.clone()),
    ("firmware_sha256", |record| record.firmware.iter().map(|image| image.sha256.as_str()).collect()),
    ("calibration_sha256", |record| record.calibration_sha256.clone().unwrap_or_default()),
    ("id", |record| record.id.clone()),
];

pub(super) fn write(records: &mut Reader, out: impl Write) -> io::Result<()> {
    let mut out = csv::Writer::from_writer(out);
    let headings = COLUMNS.iter().map(|&(heading, _)| heading.to_owned());
    let measurements = Quantity::ALL.map(|quantity| format!("{}_percent", quantity.name()));
    out.write_record(headings.chain(measurements)).map_err(io_error)?;
    records.for_each(|record| {
        let values = Quantity::ALL.map(|quantity| {
            let measurement =
                record.measurements.iter().find(|measurement| measurement.name == quantity.name());
            measurement.map(|measurement| measurement.value.to_string()).unwrap_or_default()
        });
        let texts = COLUMNS.iter().map(|(_, content)| as_text(content(&record)));
        out.write_record(texts.chain(values)).map_err(io_error)
    })?;
    out.flush()
}

/// A spreadsheet runs a cell that starts like a formula, quoted or not, unless an apostrophe comes first.
/// An apostrophe gets one too, so that dropping one leading apostrophe always gives the text back.
fn as_text(cell: String) -> String {
    let is_formula = cell.trim_start().starts_with(['=', '+', '-', '@', '\'', '＝', '＋', '－', '＠']);
    if is_formula { format!("'{cell}") } else { cell }
}

/// Keeps the kind of an I/O error, so that a closed pipe is known as one.
fn io_error(error: csv::Error) -> io::Error {
    match error.kind() {
        csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
        _ => io::Error::other(error),
    }
}
