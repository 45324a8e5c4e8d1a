//! From findings to a verdict.

use std::cmp::Reverse;

use segcheck_spec::{Bus, Level};

use crate::words::count;
use crate::{
    Date, Diff, Finding, Judgement, Report, Status, Verdict, Waiver, WaiverStatus, WaiverUse, Waivers,
};

/// What a report is held to, beside its specification.
#[derive(Clone, Debug)]
pub struct Gate {
    /// The defects that are accepted.
    pub waivers: Waivers,
    /// The report that this one must not be worse than.
    pub baseline: Option<Report>,
    /// The file that the waivers came from.
    pub waivers_file: Option<String>,
    /// The file that the baseline came from.
    pub baseline_file: Option<String>,
    /// Why parts of this run have failed already, as sentences. With any, it cannot pass.
    pub earlier_failures: Vec<String>,
    /// The day against which waivers expire.
    pub today: Date,
}

impl Gate {
    /// No waivers and no baseline, today.
    pub fn plain() -> Self {
        Self {
            waivers: Waivers::default(),
            baseline: None,
            waivers_file: None,
            baseline_file: None,
            earlier_failures: Vec::new(),
            today: Self::today_utc(),
        }
    }

    /// The date in UTC, so that every machine of a run agrees on it.
    pub fn today_utc() -> Date {
        chrono::Utc::now().date_naive()
    }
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
        let (waivers_file, baseline_file) = (gate.waivers_file.clone(), gate.baseline_file.clone());
        self.judgement = Judgement { waivers, waivers_file, baseline_file, ..Judgement::default() };
        (self.verdict, self.judgement.reasons) = self.decide(gate);
        self.partial = self.omissions();
        self.command = self.run_command();
        let commands: Vec<_> = self.findings.iter().map(|finding| self.send_command(finding)).collect();
        for (finding, command) in self.findings.iter_mut().zip(commands) {
            finding.command = command.unwrap_or_default();
        }
        if let Some(shard) = &mut self.shard {
            shard.baseline = gate.baseline.clone().map(Box::new);
        }
    }

    /// The verdict and its reasons. It keeps the comparison with the baseline.
    fn decide(&mut self, gate: &Gate) -> (Verdict, Vec<String>) {
        if let Some(reason) = self.why_inconclusive() {
            return (Verdict::Error, vec![reason]);
        }
        match gate.baseline.as_ref().map(|baseline| Diff::between(baseline, self)).transpose() {
            Ok(diff) => self.judgement.baseline = diff,
            Err(cause) => return (Verdict::Error, vec![format!("The baseline cannot be used: {cause}.")]),
        }
        let reasons = [self.why_failed(), gate.earlier_failures.clone()];
        if let Some(reasons) = reasons.into_iter().find(|reasons| !reasons.is_empty()) {
            return (Verdict::Fail, reasons);
        }
        let gaps = self.judgement.baseline.as_ref().and_then(Diff::gaps);
        let Some((baseline, gaps)) = gate.baseline.as_ref().zip(gaps) else {
            return (Verdict::Pass, Vec::new());
        };
        let is_same_kind_of_rig =
            (baseline.rig.emulated, &baseline.rig.abilities) == (self.rig.emulated, &self.rig.abilities);
        match self.extent().short_of(&baseline.extent()).is_empty() {
            // No more than this was asked for, and the verdict says that it is partial.
            false if !self.traffic_only => (Verdict::Pass, Vec::new()),
            // The same work on the same kind of rig gave less, so the display has changed.
            true if is_same_kind_of_rig => (Verdict::Fail, vec![gaps]),
            _ => (Verdict::Error, vec![gaps]),
        }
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
                WaiverStatus::Expired
            } else if let Some((_, cover)) = neediest {
                cover.0.push(waiver);
                WaiverStatus::Used
            } else if self.has_checked(&waiver.clause, waiver.bus.as_slice()) {
                WaiverStatus::Unmatched
            } else {
                WaiverStatus::Unchecked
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
            && !self.traffic_only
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
                (WaiverStatus::Expired, Some(day)) => {
                    reasons.push(format!("A waiver for {clause} expired on {day}."));
                }
                (WaiverStatus::Unmatched, _) => {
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
