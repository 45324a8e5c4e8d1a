//! From findings to a verdict.

use std::cmp::Reverse;

use segcheck_spec::{Bus, Level};
use serde::{Deserialize, Serialize};

use crate::render::words::count;
use crate::{Date, Diff, Finding, Report, Status, Verdict, Waiver, Waivers};

/// What a report is held to, beside its specification.
#[derive(Clone, Debug)]
pub struct Gate {
    /// The defects that are accepted.
    pub waivers: Waivers,
    /// The report that this one must not be worse than.
    pub baseline: Option<Report>,
    /// The day against which waivers expire.
    pub today: Date,
}

impl Gate {
    /// No waivers and no baseline, today.
    pub fn plain() -> Self {
        Self { waivers: Waivers::default(), baseline: None, today: Self::today_utc() }
    }

    /// The date in UTC, so that every machine of a run agrees on it.
    pub fn today_utc() -> Date {
        chrono::Utc::now().date_naive()
    }
}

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
}

impl Judgement {
    /// The waivers that the report was judged with, to judge it again after a merge.
    pub fn waivers(&self) -> Waivers {
        Waivers(self.waivers.iter().map(|used| used.waiver.clone()).collect())
    }
}

/// What became of one waiver.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct WaiverUse {
    /// The waiver.
    #[serde(flatten)]
    pub waiver: Waiver,
    /// What became of it.
    pub outcome: WaiverOutcome,
}

/// Whether a waiver was needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum WaiverOutcome {
    /// It excuses a finding.
    Used,
    /// Its last day has passed, which fails the run.
    Expired,
    /// Its clause was checked and no finding is left for it, which fails the run.
    Unmatched,
    /// This run could not have shown its defect.
    Unchecked,
}

/// The waivers that one finding has been given.
#[derive(Clone, Default)]
struct Cover<'a>(Vec<&'a Waiver>);

impl Cover<'_> {
    fn excuses(&self, bus: Bus) -> bool {
        self.0.iter().any(|waiver| waiver.bus.is_none_or(|own| own == bus))
    }

    fn buses_left(&self, finding: &Finding) -> usize {
        finding.buses.iter().filter(|&&bus| !self.excuses(bus)).count()
    }

    fn is_complete(&self, finding: &Finding) -> bool {
        !self.0.is_empty() && self.buses_left(finding) == 0
    }
}

impl Report {
    /// Sets the status of each clause, the waiver of each finding and the verdict. What an earlier call set
    /// is forgotten, so a merged report can be judged again.
    pub fn judge(&mut self, gate: &Gate) {
        let (covers, waivers) = self.share_out(gate);
        for (finding, cover) in self.findings.iter_mut().zip(&covers) {
            finding.waiver = cover.0.last().copied().filter(|_| cover.is_complete(finding)).cloned();
        }
        self.set_statuses(&covers);
        self.judgement = Judgement { waivers, ..Judgement::default() };
        let comparison = gate.baseline.as_ref().map(|baseline| Diff::between(baseline, self)).transpose();
        (self.verdict, self.judgement.reasons) = match (self.why_inconclusive(), comparison) {
            (Some(reason), _) => (Verdict::Error, vec![reason]),
            (None, Err(cause)) => (Verdict::Error, vec![format!("The baseline cannot be used: {cause}.")]),
            (None, Ok(baseline)) => {
                self.judgement.baseline = baseline;
                let reasons = self.why_failed();
                (if reasons.is_empty() { Verdict::Pass } else { Verdict::Fail }, reasons)
            }
        };
    }

    /// Whether `finding` fails this run.
    pub fn is_fatal(&self, finding: &Finding) -> bool {
        finding.waiver.is_none()
            && (finding.level == Level::Must || self.strict && finding.level == Level::Should)
    }

    /// Gives each waiver to at most one finding. The most exact waivers choose first, so that a loose one
    /// never takes the finding that another names.
    fn share_out<'a>(&self, gate: &'a Gate) -> (Vec<Cover<'a>>, Vec<WaiverUse>) {
        let mut covers = vec![Cover::default(); self.findings.len()];
        let mut queue: Vec<_> = gate.waivers.0.iter().enumerate().collect();
        queue.sort_by_key(|(_, w)| Reverse((w.steps.is_some(), w.triggers.is_some(), w.bus.is_some())));
        let mut uses = Vec::new();
        for (place, waiver) in queue {
            let neediest = (self.findings.iter().zip(&mut covers))
                .filter(|(finding, cover)| waiver.fits(finding) && !cover.is_complete(finding))
                .filter(|(_, cover)| waiver.bus.is_none_or(|bus| !cover.excuses(bus)))
                .min_by_key(|(finding, cover)| cover.buses_left(finding));
            let outcome = if waiver.expires.is_some_and(|last_day| last_day < gate.today) {
                WaiverOutcome::Expired
            } else if let Some((_, cover)) = neediest {
                cover.0.push(waiver);
                WaiverOutcome::Used
            } else if self.has_checked(&waiver.clause, waiver.bus.as_slice()) {
                WaiverOutcome::Unmatched
            } else {
                WaiverOutcome::Unchecked
            };
            uses.push((place, WaiverUse { waiver: waiver.clone(), outcome }));
        }
        uses.sort_by_key(|&(place, _)| place);
        (covers, uses.into_iter().map(|(_, used)| used).collect())
    }

    /// Whether this run would have shown a defect of `clause` on one of `buses`, or on any if none is given.
    pub(crate) fn has_checked(&self, clause: &str, buses: &[Bus]) -> bool {
        let is_wired = buses.is_empty() || buses.iter().any(|bus| self.rig.abilities.buses.contains(bus));
        self.shard.is_none()
            && self.error.is_none()
            && is_wired
            && self.clause(clause).is_some_and(|clause| clause.status != Status::Skipped)
    }

    fn set_statuses(&mut self, covers: &[Cover]) {
        for clause in &mut self.clauses {
            let statuses = clause.buses.values_mut().chain([&mut clause.status]);
            statuses.filter(|status| **status != Status::Skipped).for_each(|status| *status = Status::Pass);
            let findings =
                self.findings.iter().zip(covers).filter(|(finding, _)| finding.clause == clause.id);
            for (finding, cover) in findings {
                clause.reason = None;
                worsen(&mut clause.status, finding.waiver.is_some());
                for &bus in &finding.buses {
                    worsen(clause.buses.entry(bus).or_insert(Status::Pass), cover.excuses(bus));
                }
            }
        }
    }

    /// Why this run says nothing of the device, if that is so.
    pub(crate) fn why_inconclusive(&self) -> Option<String> {
        let is_check = |level, status| level != Level::Info && status != Status::Skipped;
        match &self.error {
            Some(fault) => Some(format!("The rig failed: {fault}")),
            // Only a defect that fails the run may take the blame for a display that was lost.
            None if self.gave_up.is_some() && !self.findings.iter().any(|finding| self.is_fatal(finding)) => {
                self.gave_up
                    .as_ref()
                    .map(|cause| format!("The rig failed, or a waived defect ended the run: {cause}"))
            }
            // A shard may have drawn only sweeps. The merged run answers for the cases.
            None if self.findings.is_empty()
                && self.shard.is_none()
                && (self.cases == 0 || !self.clauses.iter().any(|c| is_check(c.level, c.status))) =>
            {
                Some("Nothing was checked: no case of a must or should clause ran.".to_owned())
            }
            None => None,
        }
    }

    fn why_failed(&self) -> Vec<String> {
        let mut reasons = Vec::new();
        for (level, remark) in [(Level::Must, ""), (Level::Should, ", in a strict run")] {
            let fatal = self.findings.iter().filter(|f| f.level == level && self.is_fatal(f)).count();
            if fatal > 0 {
                reasons
                    .push(format!("{} with no waiver{remark}.", count(fatal, &format!("{level} finding"))));
            }
        }
        for WaiverUse { waiver, outcome } in &self.judgement.waivers {
            let clause = &waiver.clause;
            match (outcome, waiver.expires) {
                (WaiverOutcome::Expired, Some(day)) => {
                    reasons.push(format!("A waiver for {clause} expired on {day}."));
                }
                (WaiverOutcome::Unmatched, _) => {
                    reasons.push(format!("A waiver for {clause} matches no finding."));
                }
                _ => {}
            }
        }
        reasons.extend(self.judgement.baseline.iter().flat_map(Diff::regressions));
        if self.ended_early && reasons.is_empty() {
            reasons.push("A waived defect kept the other cases from running.".to_owned());
        }
        reasons
    }
}

fn worsen(status: &mut Status, is_waived: bool) {
    *status = if is_waived && *status != Status::Fail { Status::Waived } else { Status::Fail };
}
