//! Renders pages. Every value that goes into one is escaped, since their names end in `.html`.

use std::io::Cursor;

use image::{ImageFormat, ImageReader};
use minijinja::value::Serde;
use minijinja::{Environment, Value};
use oxhttp::model::StatusCode;
use serde::Serialize;

use super::http::{Answer, Refusal, content};
use crate::{Finding, Record, Words};

const PAGES: [(&str, &str); 5] = [
    ("parts.html", include_str!("pages/parts.html")),
    ("operator.html", include_str!("pages/operator.html")),
    ("screen.html", include_str!("pages/screen.html")),
    ("engineer.html", include_str!("pages/engineer.html")),
    ("record.html", include_str!("pages/record.html")),
];

pub(super) struct Templates(Environment<'static>);

impl Templates {
    pub(super) fn new(words: Words) -> Self {
        let mut environment = Environment::new();
        for (name, text) in PAGES {
            environment.add_template(name, text).expect("the built-in pages are valid");
        }
        environment.add_global("words", Value::from(Serde(&words)));
        environment.add_filter("translated", move |Serde(finding): Serde<Finding>| words.cause(&finding));
        environment.add_filter("fixed", |value: Option<f64>, places: usize| {
            value.map_or_else(|| "–".into(), |value| format!("{value:.places$}"))
        });
        environment.add_filter("minute", |time: &str| time.get(..16).unwrap_or(time).replace('T', " "));
        Self(environment)
    }

    pub(super) fn render(&self, name: &str, values: &impl Serialize) -> Answer {
        match self.0.get_template(name).and_then(|page| page.render(Serde(values))) {
            Ok(html) => Ok(content("text/html; charset=utf-8", html)),
            Err(error) => Err(Refusal(StatusCode::INTERNAL_SERVER_ERROR, error.to_string())),
        }
    }
}

/// The width and height of a record's frame, over which the page draws the findings' outlines.
pub(super) fn frame_size(record: &Record) -> Option<(u32, u32)> {
    ImageReader::with_format(Cursor::new(&record.frame.as_ref()?.0), ImageFormat::Jpeg).into_dimensions().ok()
}
