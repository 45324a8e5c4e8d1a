//! The engineer's pages. Each request has its own connection to the records.

use std::collections::BTreeSet;
use std::io::{self, PipeReader, Read};
use std::thread::JoinHandle;

use oxhttp::model::header::CONTENT_DISPOSITION;
use oxhttp::model::{Body, HeaderValue, StatusCode};
use serde_json::json;

use super::chart::Chart;
use super::http::{Answer, Query, Refusal, content};
use super::templates::{Templates, frame_size};
use crate::line::refusal_note;
use crate::{Filter, Format, Location, Record, Statistics, Store, TestLimits, clocks};

const NEWEST_RECORDS: i64 = 15;
const HISTORY_LIMIT: i64 = 200;

/// `notes` are what a station knows of its line.
pub(super) fn overview(
    records: &Location,
    templates: &Templates,
    query: &Query,
    mut notes: Vec<String>,
) -> Answer {
    let store = &mut Store::open(records)?;
    let serial = query.get("serial").trim();
    let entries = if serial.is_empty() {
        store.newest(NEWEST_RECORDS)?
    } else {
        store.history(serial, HISTORY_LIMIT)?
    };
    if let Location::Line(_) = records {
        notes.extend(refusal_note(&Vec::from_iter(store.refusals()?.into_iter().map(|(_, cause)| cause))));
    }
    notes.extend(clocks::notes(&entries));
    let listed: Vec<_> = entries.into_iter().map(|entry| entry.record).collect();
    if !serial.is_empty() {
        return templates
            .render("engineer.html", &json!({"serial": serial, "records": listed, "notes": notes}));
    }
    let (station, plan) = (query.get("station").into(), query.get("plan").into());
    let filter = Filter { days: query.get("days").parse().ok(), station, plan };
    let statistics = Statistics::read(store, &filter)?;
    let (stations, plans): (BTreeSet<_>, BTreeSet<_>) = store.stations_and_plans()?.into_iter().unzip();
    let charts = statistics.distributions.iter();
    let values = json!({
        "filter": filter,
        "stations": stations,
        "plans": plans,
        "records": listed,
        "notes": notes,
        "yield_chart": Chart::drift(&statistics.yield_drift, &TestLimits::default()),
        "charts": Vec::from_iter(charts.map(|each| [Chart::histogram(each), Chart::drift(&each.drift, &each.limits)])),
        "statistics": statistics,
    });
    templates.render("engineer.html", &values)
}

pub(super) fn record(records: &Location, templates: &Templates, id: &str) -> Answer {
    let record = find(records, id)?;
    let size = frame_size(&record);
    templates.render("record.html", &json!({"size": size, "record": Record { frame: None, ..record }}))
}

pub(super) fn frame(records: &Location, id: &str) -> Answer {
    Ok(content("image/jpeg", find(records, id)?.frame.ok_or_else(Refusal::not_found)?.0))
}

fn find(records: &Location, id: &str) -> Result<Record, Refusal> {
    let entry = Store::open(records)?.find(id)?.ok_or_else(Refusal::not_found)?;
    Ok(entry.map_err(|damaged| damaged.error)?.record)
}

pub(super) fn export(records: &Location, format: &str) -> Answer {
    let format = format.parse().map_err(|cause: &str| Refusal(StatusCode::BAD_REQUEST, cause.into()))?;
    let (kind, disposition) = match format {
        Format::Json => ("application/json", "attachment; filename=records.json"),
        Format::Csv => ("text/csv; charset=utf-8", "attachment; filename=records.csv"),
        Format::OpenHtf => ("application/json", "attachment; filename=records.openhtf.json"),
    };
    let mut store = Store::open(records)?;
    let (pipe, out) =
        io::pipe().map_err(|error| Refusal(StatusCode::SERVICE_UNAVAILABLE, error.to_string()))?;
    let writer = std::thread::spawn(move || crate::export(&mut store, format, out));
    let mut response = content(kind, Body::from_read(Download { pipe, writer: Some(writer) }));
    response.headers_mut().insert(CONTENT_DISPOSITION, HeaderValue::from_static(disposition));
    Ok(response)
}

/// Ends in the export's error if it has one, so that the browser does not take a part for the whole.
struct Download {
    pipe: PipeReader,
    writer: Option<JoinHandle<io::Result<()>>>,
}

impl Read for Download {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.pipe.read(buffer)?;
        if let Some(writer) = self.writer.take_if(|_| count == 0 && !buffer.is_empty()) {
            writer.join().map_err(|_| io::Error::other("the export met a bug"))??;
        }
        Ok(count)
    }
}
