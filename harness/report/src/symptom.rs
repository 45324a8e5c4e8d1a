//! What a failure is, as data: what sets it off, what goes wrong, and how that was seen.

use std::fmt;
use std::str::FromStr;

use segcheck_driver::Mismatch;
use segcheck_face::{Layout, Led, Leds, MAX_DIGITS};
use segcheck_rig::{Step, parse_steps};
use segcheck_spec::{Aspect, Bus, Command, When};
use serde::{Deserialize, Serialize};

use crate::data::Shown;

/// One thing that is enough to set a defect off. It is written as `79 04`, `power` or `digit 2, segment B`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub enum Trigger {
    /// A command.
    Command(Command),
    /// A power cycle.
    Power,
    /// Lighting an LED, or putting it out.
    Led(Led),
}

impl fmt::Display for Trigger {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Command(command) => Step::Bytes(command.clone()).fmt(f),
            Self::Power => f.write_str("power"),
            Self::Led(led) => led.fmt(f),
        }
    }
}

impl FromStr for Trigger {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut leds = Layout { digits: MAX_DIGITS as u8, ..Layout::CLOCK }.leds().iter();
        match parse_steps(text).as_deref() {
            Ok([Step::Bytes(command)]) => Some(Self::Command(command.clone())),
            Ok([Step::Power]) => Some(Self::Power),
            _ => leds.find(|led| led.to_string().eq_ignore_ascii_case(text.trim())).map(Self::Led),
        }
        .ok_or_else(|| format!("`{text}` is no command, LED or `power`"))
    }
}

impl From<Trigger> for String {
    fn from(trigger: Trigger) -> Self {
        trigger.to_string()
    }
}

impl TryFrom<String> for Trigger {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

/// What goes wrong.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "each variant's line names its fields")]
pub enum Symptom {
    /// `command` leaves `aspect` wrong. It is empty if a power cycle alone does.
    LeavesWrong { command: Command, aspect: Aspect, when: When },
    /// `command` leaves `aspect` wrong only if an interrupt strikes at the wrong moment.
    Race { command: Command, aspect: Aspect },
    /// The data `byte` of `command` is taken for a command.
    DataTakenForCommand { command: Command, byte: Option<u8> },
    /// This command shows what is only tolerated.
    NotAsPreferred(Command),
    /// This goes wrong with nothing sent.
    ChangesWhileIdle(Aspect),
    /// What is special about the clause's own case, such as its clock, is too much.
    BreaksRule,
    /// An open choice is settled in a way that the clause rules out.
    WrongChoice,
    /// No bus changes the display.
    Dead,
    /// This bus does not, and another does.
    BusIgnored(Bus),
    /// A sender at `baud` is not understood, though one at `instead` may be.
    BaudMissed { baud: u32, instead: Option<u32> },
    /// What was written is replaced some seconds after power-up.
    Overwritten,
    /// A change takes `needed_ms` to show.
    ShowsLate { needed_ms: u32, deadline_ms: u32 },
    /// `bus` is not obeyed by the deadline after power-up.
    StartsLate { bus: Bus, deadline_ms: u32 },
    /// With each LED of the layout lit alone in turn, `seen` was lit. Of the `faulty` ones, `stuck` never go out.
    FaultyLeds { seen: Vec<Leds>, stuck: Leds, faulty: Leds },
    /// The light of the brightness command `higher` is wrong beside that of `lower`.
    WrongLight { lower: Command, higher: Command, flaw: CurveFlaw },
    /// A shard of version 0.1.0 has only a label, which is equal for failures that look alike.
    #[serde(untagged)]
    Labelled(String),
}

/// What is wrong with the light of a higher brightness level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum CurveFlaw {
    /// The top of the range is no brighter than its bottom.
    Flat,
    /// It is dimmer than a lower one.
    Dips,
    /// It cannot be told from one a quarter of the range below.
    Indistinct,
}

/// How the last of a failure's steps went wrong.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
#[expect(missing_docs, reason = "each variant's line names its fields")]
pub enum Seen {
    /// The check that failed, and why the firmware had stopped, if the rig knows.
    Check { mismatch: Mismatch, halt: Option<String> },
    /// A shard of version 0.1.0 has it in the words and figures of a finding.
    Worded { summary: String, expected: Shown, observed: Shown },
}
