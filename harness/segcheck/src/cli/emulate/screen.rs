//! Draws the display in place on a terminal, and prints a line for each change anywhere else.

use std::io::{IsTerminal, stdout};

use anstream::{AutoStream, ColorChoice};
use segcheck_face::{Layout, draw, spell};
use segcheck_rig::Reading;
use serde::Serialize;
use serde_json::json;

use crate::cli::send::LookJson;
use crate::cli::{Error, print, warn};

const LIT: &str = "\x1b[1;31m";
const PLAIN: &str = "\x1b[0m";
const ERASE_LINE: &str = "\x1b[2K";

#[derive(PartialEq)]
pub(super) struct Frame {
    pub sight: Reading,
    /// The rate of the last byte.
    pub baud: u32,
    /// How many bytes have gone down the wire.
    pub bytes: u64,
    /// Why the firmware has stopped, if it has.
    pub halt: Option<String>,
}

#[derive(Serialize)]
struct FrameJson<'a> {
    #[serde(flatten)]
    look: LookJson,
    text: &'a str,
    baud: u32,
    bytes: u64,
}

#[derive(Clone, Copy)]
enum Style {
    Json,
    Lines,
    InPlace,
}

pub(super) struct Screen {
    layout: Layout,
    style: Style,
    last: Option<Frame>,
}

impl Screen {
    /// Prints the port's path, alone on the first line so that a script can take it.
    pub(super) fn open(path: &str, layout: Layout, json: bool) -> Result<Self, Error> {
        // Where colours are stripped, so are the cursor's movements.
        let takes_escapes = stdout().is_terminal() && AutoStream::choice(&stdout()) != ColorChoice::Never;
        let (style, first_line) = match (json, takes_escapes) {
            (true, _) => (Style::Json, json!({ "port": path }).to_string()),
            (false, false) => (Style::Lines, path.into()),
            (false, true) => {
                (Style::InPlace, format!("{path} is the display's serial port. Ctrl-C stops it."))
            }
        };
        print(&first_line)?;
        Ok(Self { layout, style, last: None })
    }

    pub(super) fn show(&mut self, frame: Frame) -> Result<(), Error> {
        if self.last.as_ref() == Some(&frame) {
            return Ok(());
        }
        let is_newly_halted = self.last.as_ref().is_none_or(|last| last.halt != frame.halt);
        if let Some(halt) = frame.halt.as_ref().filter(|_| is_newly_halted) {
            warn(halt);
            // The message has moved the cursor, so the next drawing starts afresh.
            self.last = None;
        }
        let Frame { sight, baud, bytes, .. } = frame;
        let (text, status) = (spell(self.layout, sight.lit), format!("{bytes} bytes, {baud} baud"));
        print(&match self.style {
            Style::Json => serde_json::to_string(&FrameJson {
                look: LookJson::new(self.layout, sight.lit),
                text: &text,
                baud,
                bytes,
            })
            .unwrap_or_default(),
            Style::Lines => format!("{text}  {status}"),
            Style::InPlace => {
                let [top, middle, bottom] =
                    draw(self.layout, sight.lit, sight.changing).map(|line| format!("  {LIT}{line}{PLAIN}"));
                let lines = [top, format!("{middle}  {text}"), format!("{bottom}  {status}")];
                let back_up =
                    if self.last.is_some() { format!("\x1b[{}F", lines.len()) } else { String::new() };
                back_up + &lines.map(|line| format!("{ERASE_LINE}{line}")).join("\n")
            }
        })?;
        self.last = Some(frame);
        Ok(())
    }
}
