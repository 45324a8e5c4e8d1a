//! The operator's screen. It lives here and not in the browser, so that it survives a reload.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use oxhttp::model::StatusCode;
use serde::Serialize;
use serde_json::{Value, json};

use super::http::{Answer, Refusal, content};
use super::templates::{Templates, frame_size};
use crate::line::LineStatus;
use crate::{Progress, Record, Scan, Stage, Station, TestResult, Timestamp};

/// The page takes a longer silence than this, with a margin, to mean that the station is gone.
const LONGEST_POLL: Duration = Duration::from_secs(1);
const LONGEST_ECHO: usize = 40;

#[derive(Default, Serialize)]
struct Screen {
    /// Changes with anything else, and differs from one run of the station to the next.
    version: i64,
    /// The key of the huge word: a verdict, `ready`, `testing` or `refused`.
    state: &'static str,
    serial: String,
    operator: String,
    /// What was scanned while this unit was being tested.
    missed: Option<String>,
    details: Value,
    #[serde(skip)]
    stage: Option<Stage>,
    /// Counts the camera's pictures of this unit.
    pictures: u32,
    #[serde(skip)]
    picture: Option<Vec<u8>>,
    /// The picture with every LED lit, which goes with a pass.
    #[serde(skip)]
    all_lit: Option<Vec<u8>>,
}

struct Shared {
    screen: Mutex<Screen>,
    changed: Condvar,
}

pub(super) struct OperatorPage {
    shared: Arc<Shared>,
    scans: Sender<(String, Option<String>)>,
    pub(super) line: LineStatus,
    station: String,
    faults: Vec<String>,
    is_emulated: bool,
}

/// What is scanned into the operator's page. Once this is dropped, a scan is told that the station is gone.
pub struct Scans {
    shared: Arc<Shared>,
    scanned: Receiver<(String, Option<String>)>,
}

impl Scans {
    /// Acts on the next scan, if one comes within `patience`.
    pub fn take(&self, station: &mut Station, patience: Duration) {
        if let Ok((text, fault)) = self.scanned.recv_timeout(patience) {
            let scan =
                station.scan(&text, fault.as_deref(), &mut |progress| self.shared.show_progress(&progress));
            self.shared.change(|screen| screen.show(scan));
        }
    }
}

impl OperatorPage {
    pub(super) fn new(station: &Station) -> (Self, Scans) {
        let ((scans, scanned), config) = (channel(), &station.config);
        // Not the last verdict of an earlier run: the unit in the jig may be another by now.
        let screen = Screen {
            version: Timestamp::now().0,
            state: "ready",
            operator: config.operator.clone(),
            ..Screen::default()
        };
        let shared = Arc::new(Shared { screen: screen.into(), changed: Condvar::new() });
        let page = Self {
            shared: Arc::clone(&shared),
            scans,
            line: station.copier.as_ref().map(|copier| copier.status.clone()).unwrap_or_default(),
            station: config.name.clone(),
            faults: config.jig.faults(),
            is_emulated: station.is_emulated(),
        };
        (page, Scans { shared, scanned })
    }

    pub(super) fn page(&self, templates: &Templates) -> Answer {
        let values = self.values(&self.shared.lock());
        templates.render("operator.html", &values)
    }

    /// Waits for a screen other than the version `after`, but not for long.
    pub(super) fn next_screen(&self, templates: &Templates, after: &str) -> Answer {
        let is_known = |screen: &mut Screen| after.parse() == Ok(screen.version);
        let waited = self.shared.changed.wait_timeout_while(self.shared.lock(), LONGEST_POLL, is_known);
        let values = self.values(&waited.unwrap_or_else(PoisonError::into_inner).0);
        templates.render("screen.html", &values)
    }

    fn values(&self, screen: &Screen) -> Value {
        let line = self.line.lock();
        let warnings = [
            line.away.as_ref().map(|_| "line_away"),
            line.copied.refused.as_ref().map(|_| "line_incomplete"),
            line.copied.clock.as_ref().map(|_| "clock_wrong"),
        ];
        json!({
            "screen": screen,
            "station": self.station,
            "faults": self.faults,
            "is_emulated": self.is_emulated,
            "warnings": Vec::from_iter(warnings.into_iter().flatten()),
        })
    }

    pub(super) fn picture(&self) -> Answer {
        let jpeg = self.shared.lock().picture.clone();
        Ok(content("image/jpeg", jpeg.ok_or_else(Refusal::not_found)?))
    }

    /// Returns once the last verdict has left the screen.
    pub(super) fn scan(&self, text: &str, fault: &str) -> Answer {
        if !fault.is_empty() && !self.faults.iter().any(|known| known == fault) {
            return Err(Refusal(StatusCode::BAD_REQUEST, "This rig cannot make that fault.".into()));
        }
        let echo: String = text.trim().chars().take(LONGEST_ECHO).collect();
        self.shared.change(|screen| {
            if screen.state == "testing" {
                screen.missed = Some(echo);
            } else {
                let (version, operator) = (screen.version, std::mem::take(&mut screen.operator));
                *screen = Screen { version, operator, state: "testing", serial: echo, ..Screen::default() };
                let fault = Some(fault.to_owned()).filter(|fault| !fault.is_empty());
                if self.scans.send((text.into(), fault)).is_err() {
                    screen.state = "gone";
                }
            }
        });
        Ok(content("text/plain", "Scanned.\n"))
    }
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Screen> {
        self.screen.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn change(&self, change: impl FnOnce(&mut Screen)) {
        let mut screen = self.lock();
        change(&mut screen);
        screen.version += 1;
        self.changed.notify_all();
    }

    fn show_progress(&self, progress: &Progress) {
        match *progress {
            Progress::Stage(stage) => self.change(|screen| {
                screen.stage = Some(stage);
                screen.details = json!({"stage": stage.id(), "step": stage as usize, "steps": Stage::COUNT});
            }),
            Progress::Looked(rig) => {
                if let Some(jpeg) = rig.frame().map(|frame| frame.jpeg) {
                    self.change(|screen| {
                        if screen.stage == Some(Stage::Light) {
                            screen.all_lit = Some(jpeg.clone());
                        }
                        (screen.picture, screen.pictures) = (Some(jpeg), screen.pictures + 1);
                    });
                }
            }
        }
    }
}

impl Screen {
    fn show(&mut self, scan: Scan) {
        (self.state, self.details) = match scan {
            Scan::Tested(result) => {
                let TestResult { record, history, suspects_rig } = *result;
                let (state, size) = (record.verdict.id(), frame_size(&record));
                self.serial.clone_from(&record.serial);
                self.picture = self.all_lit.take().or(self.picture.take());
                let record = Record { frame: None, ..record };
                (
                    state,
                    json!({"record": record, "history": history, "suspects_rig": suspects_rig, "size": size}),
                )
            }
            Scan::Badge(name) => {
                (self.operator, self.serial) = (name, String::new());
                ("ready", Value::Null)
            }
            Scan::Refused(_) => ("refused", Value::Null),
            Scan::NotRecorded(error) => ("error", json!({"not_recorded": error.to_string()})),
        };
    }
}
