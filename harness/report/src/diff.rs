//! What changed from one report to another.

use segcheck_spec::Level;
use serde::{Deserialize, Serialize};

use crate::render::words::{self, count};
use crate::{Finding, LimitChange, Profile, Report, margins, triggers};

/// What changed from an old report to a new one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Diff {
    /// Every finding of either report, the new ones first.
    pub findings: Vec<FindingChange>,
    /// The limits that moved by more than their resolution and margin.
    pub limits: Vec<LimitChange>,
    /// How many limits both reports have.
    pub limits_compared: usize,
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

impl Report {
    /// Whether this report can be the baseline of a run of `spec`. The error is a phrase about the report.
    pub fn check_comparable(&self, spec: &str) -> Result<(), String> {
        if self.spec != spec {
            return Err(format!("it is a report on `{}`, not on `{spec}`", self.spec.escape_debug()));
        }
        match self.why_inconclusive() {
            Some(_) => Err("its run did not finish, or checked nothing".to_owned()),
            None => Ok(()),
        }
    }

    /// Whether every case ran, so that its findings have all their triggers.
    fn is_exhaustive(&self) -> bool {
        self.profile == Profile::Full && self.shard.is_none() && self.only.is_none()
    }
}

impl Diff {
    /// Compares two finished runs of one specification.
    pub fn between(old: &Report, new: &Report) -> Result<Self, String> {
        old.check_comparable(&new.spec).map_err(|cause| format!("the old report will not do: {cause}"))?;
        new.check_comparable(&old.spec).map_err(|cause| format!("the new report will not do: {cause}"))?;
        let mut left: Vec<&Finding> = old.findings.iter().collect();
        let mut findings = Vec::new();
        for finding in &new.findings {
            let twin = left.iter().position(|old| old.key == finding.key).map(|place| left.remove(place));
            findings.push(match twin.map(|twin| growth((old, twin), (new, finding))) {
                None => FindingChange::of(finding, Change::New, ""),
                Some(Some(growth)) => FindingChange::of(finding, Change::New, &growth),
                Some(None) => FindingChange::of(finding, Change::Unchanged, ""),
            });
        }
        findings.extend(left.into_iter().map(|gone| FindingChange::of(gone, fate(gone, old, new), "")));
        findings.sort_by_key(|finding| (finding.change, finding.level));
        let (limits, limits_compared) = margins::compare(old, new);
        Ok(Self { findings, limits, limits_compared, notes: notes(old, new) })
    }

    /// Whether there is a new `must` finding, or a limit got worse.
    pub fn is_regression(&self) -> bool {
        !self.regressions().is_empty()
    }

    /// What makes it a regression, as sentences.
    pub(crate) fn regressions(&self) -> Vec<String> {
        let new = self.findings.iter().filter(|f| f.change == Change::New && f.level == Level::Must).count();
        let worse = self.limits.iter().filter(|limit| limit.worse).count();
        let sentences = [
            (new, format!("{} since the baseline.", count(new, "new must finding"))),
            (worse, format!("{} worse than in the baseline.", count(worse, "limit"))),
        ];
        sentences.into_iter().filter(|&(number, _)| number > 0).map(|(_, sentence)| sentence).collect()
    }
}

impl FindingChange {
    fn of(finding: &Finding, change: Change, remark: &str) -> Self {
        Self {
            change,
            key: finding.key.clone(),
            clause: finding.clause.clone(),
            level: finding.level,
            summary: format!("{} {remark}", finding.summary).trim_end().to_owned(),
            steps: finding.steps.clone(),
        }
    }
}

/// How a finding has spread, as a sentence. A sample of the cases cannot tell.
fn growth((old, before): (&Report, &Finding), (new, after): (&Report, &Finding)) -> Option<String> {
    if new.ended_early && !old.ended_early {
        return Some("The run now ends early.".to_owned());
    }
    if !old.is_exhaustive() || !new.is_exhaustive() {
        return None;
    }
    let commands = triggers::phrase(after.triggers.iter().filter(|t| !before.triggers.contains(t)));
    let was_sound = |bus: &_| !before.buses.contains(bus) && old.rig.abilities.buses.contains(bus);
    let buses: Vec<_> = after.buses.iter().copied().filter(was_sound).collect();
    if !commands.is_empty() {
        Some(format!("It is now also set off by {commands}."))
    } else if !buses.is_empty() && (!after.triggers.is_empty() || after.clause.ends_with(".works")) {
        Some(format!("It now also shows on {}.", words::buses(&buses)))
    } else {
        None
    }
}

/// What became of a finding that the new report lacks.
fn fate(finding: &Finding, old: &Report, new: &Report) -> Change {
    let ran_fewer = new.profile != old.profile
        && new.clause(&finding.clause).is_some_and(|clause| clause.cases_run < clause.cases_possible);
    if new.has_checked(&finding.clause, &finding.buses) && !ran_fewer {
        Change::Mended
    } else {
        Change::Unchecked
    }
}

fn notes(old: &Report, new: &Report) -> Vec<String> {
    let aspects = |report: &Report| [report.board.clone(), words::rig(report), words::extent(report)];
    (["boards", "rigs", "cases"].into_iter().zip(aspects(old)).zip(aspects(new)))
        .filter(|((_, before), after)| before != after)
        .map(|((name, before), after)| format!("The {name} differ: {before} before, {after} now."))
        .collect()
}
