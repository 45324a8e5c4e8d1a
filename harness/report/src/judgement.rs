//! What a report keeps of its waivers and its baseline.

use chrono::NaiveDate as Date;
use segcheck_spec::{Bus, Level};
use serde::{Deserialize, Serialize};

use crate::symptom_kind::SymptomKind;

/// What a verdict rests on.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Judgement {
    /// Why the verdict is not a pass, as sentences.
    pub reasons: Vec<String>,
    /// What became of each waiver.
    pub waivers: Vec<WaiverUse>,
    /// The comparison with the baseline, if one was given.
    pub baseline: Option<Diff>,
    /// The file of the waivers, as it was named.
    pub waivers_file: Option<String>,
    /// The file of the baseline.
    pub baseline_file: Option<String>,
}

/// What became of one waiver.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct WaiverUse {
    /// The waiver.
    #[serde(flatten)]
    pub waiver: Waiver,
    /// What became of it.
    pub outcome: WaiverStatus,
}

/// Whether a waiver was needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum WaiverStatus {
    /// It excuses a finding.
    Used,
    /// Its last day has passed, which fails the run.
    Expired,
    /// Its clause was checked and no finding is left for it, which fails the run.
    Unmatched,
    /// This run could not have shown its defect.
    Unchecked,
}

/// The excuse for one finding.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Waiver {
    /// The finding's clause.
    pub clause: String,
    /// The one bus that it is excused on, if not all.
    pub bus: Option<Bus>,
    /// The finding's steps.
    pub steps: Option<String>,
    /// The only commands that may set the finding off, as ranges such as `79 04-ff`.
    pub triggers: Option<Vec<String>>,
    /// The only ways in which the finding may show.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub symptoms: Option<Vec<SymptomKind>>,
    /// Why the defect is accepted.
    pub reason: String,
    /// The last day on which the waiver holds.
    pub expires: Option<Date>,
}

/// What changed from an old report to a new one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Diff {
    /// Every finding of either report, the new ones first.
    pub findings: Vec<FindingChange>,
    /// The limits that moved by more than their resolution and margin.
    pub limits: Vec<LimitChange>,
    /// How many limits both reports have.
    pub limits_compared: usize,
    /// What the old run checked or measured and the new one did not, as phrases.
    #[serde(default)]
    pub not_compared: Vec<String>,
    /// The new run ended early, and the old one did not.
    #[serde(default)]
    pub ended_early: bool,
    /// How the two runs differ in ways that may explain a change, as sentences.
    pub notes: Vec<String>,
}

/// What became of one finding.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FindingChange {
    /// What became of it.
    pub change: Change,
    /// Its key.
    pub key: String,
    /// Its clause.
    pub clause: String,
    /// That clause's level.
    pub level: Level,
    /// What goes wrong.
    pub summary: String,
    /// The steps that show it.
    pub steps: String,
}

/// How a finding differs between two reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Change {
    /// Only the new report has it, or it has spread to more commands or buses.
    New,
    /// The new run looked for it, and it is gone.
    Mended,
    /// Both have it.
    Unchanged,
    /// The new run could not have shown it.
    Unchecked,
}

/// A limit that moved.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct LimitChange {
    /// Which limit.
    pub name: String,
    /// Its old value, with the unit.
    pub old: String,
    /// Its new value.
    pub new: String,
    /// Whether it got worse, and not better.
    pub worse: bool,
}
