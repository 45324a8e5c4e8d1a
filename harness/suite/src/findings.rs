//! One defect, one finding: merges the failures of a ledger with their twins, and gives each clause its status.

use std::collections::{BTreeMap, BTreeSet};

use segcheck_report::{ClauseResult, Finding, Report, Status};
use segcheck_spec::{Bus, Level, common};

use crate::ledger::{Failure, Ledger};
use crate::twins::without_twins;

/// This many commands that fail alike have one cause.
const BROAD_TRIGGERS: usize = 3;
/// More kinds of failure than this under one clause are taken for one defect with many faces.
const MOST_DEFECTS_IN_A_CLAUSE: usize = 3;
/// This many clauses that fail on one bus alone are a defect of that bus.
const CLAUSES_OF_A_BAD_BUS: usize = 3;
/// With more findings than this, and a third of the cases failing, the specification is the wrong one.
const MOST_BELIEVABLE_FINDINGS: usize = 6;

pub(crate) const WRONG_DEVICE_HINT: &str =
    "Nearly everything fails: check that --spec and --board are those that this firmware was made for.";

/// The failures of one defect, in the order of the run.
type Defect<'a> = Vec<&'a Failure>;

/// Fills in the findings and the clauses' statuses of `report`, whose clauses have their ids and rules.
pub(crate) fn conclude(report: &mut Report, ledger: &Ledger) {
    let is_must = |id: &str| report.clause(id).is_some_and(|clause| clause.level == Level::Must);
    let (distinct, mut findings) = (without_twins(ledger, is_must), Vec::new());
    for clause in &report.clauses {
        let failures: Defect =
            distinct.iter().copied().filter(|failure| failure.clause == clause.id).collect();
        // The shapes that differ from a vendor's table are one remark, however many they are.
        let defects = if clause.level == Level::Must {
            defects(&failures, &ledger.command_codes)
        } else {
            vec![failures]
        };
        findings.extend(defects.iter().filter_map(|defect| finding(clause, defect)));
    }
    // One command that does one thing wrong may break two clauses, each from its own background.
    let mut seen = BTreeSet::new();
    findings.retain(|finding| {
        let lead = finding.summary.split(':').next().map(str::to_owned);
        finding.triggers.is_empty() || seen.insert((lead, finding.triggers.clone()))
    });
    add_triggers_of_later_marks(&mut findings, ledger);
    if report.rig.abilities.buses.len() > 1 {
        merge_bad_buses(&mut findings, report);
    }
    findings.sort_by_key(|finding| finding.level);
    let musts = findings.iter().filter(|finding| finding.level == Level::Must).count();
    if musts > MOST_BELIEVABLE_FINDINGS && ledger.failed_cases * 3 > ledger.cases {
        findings.truncate(1);
        report.ended_early = true;
        report.hint = Some(WRONG_DEVICE_HINT.into());
    }
    report.cases = ledger.cases;
    for clause in &mut report.clauses {
        settle(clause, ledger, &findings);
    }
    report.findings = findings;
    let is_unexplained = |clause: &&ClauseResult| {
        let has_failed = ledger.failures.iter().any(|failure| failure.clause == clause.id);
        clause.level == Level::Must && (has_failed || ledger.is_blocked(&clause.id))
    };
    // Whatever went wrong in the diagnosis, a check that did not hold never ends in a pass.
    if let Some(clause) =
        report.clauses.iter().find(is_unexplained).filter(|_| musts == 0 && report.shard.is_none())
    {
        let advice = if report.only.is_some() { "run without --only, or " } else { "" };
        let cause = format!(
            "{} did not hold, and no cause was found; {advice}check the rig with a known good unit",
            clause.id
        );
        report.error.get_or_insert(cause);
    }
}

/// Sorts the failures of one clause into defects.
fn defects<'a>(failures: &[&'a Failure], codes: &BTreeSet<String>) -> Vec<Defect<'a>> {
    let (alone, mut in_sequences): (Defect, Defect) =
        failures.iter().partition(|failure| failure.trigger.is_some());
    let mut symptom_of_trigger = BTreeMap::new();
    let mut by_symptom: BTreeMap<&str, Defect> = BTreeMap::new();
    for failure in alone {
        let symptom = *symptom_of_trigger.entry(&failure.trigger).or_insert(failure.symptom.as_str());
        by_symptom.entry(symptom).or_default().push(failure);
    }
    let stands_out = |defect: &Defect| {
        triggers(defect).len() < BROAD_TRIGGERS
            && defect.iter().any(|failure| failure.demonstration.is_some())
    };
    let (mut defects, rest): (Vec<_>, Vec<_>) = by_symptom.into_values().partition(stands_out);
    let mut broad: Defect = rest.concat();
    if defects.len() + usize::from(!broad.is_empty()) > MOST_DEFECTS_IN_A_CLAUSE {
        broad.extend(defects.drain(..).flatten());
    }
    if !broad.is_empty() {
        // A sequence has only met more of a broad defect if it needs no other kind of command, or if that defect
        // hangs on a state, which any command may have set.
        let own: BTreeSet<_> =
            broad.iter().filter_map(|failure| failure.trigger.as_ref()?.split(' ').next()).collect();
        let needs_others = |failure: &&Failure| !failure.kinds_of_command(codes).is_subset(&own);
        let hangs_on_state = broad.iter().any(needs_others);
        in_sequences.retain(|failure| !hangs_on_state && needs_others(failure));
    }
    defects.extend([broad, in_sequences]);
    defects.retain(|defect| !defect.is_empty());
    defects.iter_mut().for_each(|defect| defect.sort_by_key(|failure| failure.order));
    defects.sort_by_key(|defect| defect[0].order);
    defects
}

fn triggers(defect: &Defect) -> BTreeSet<String> {
    defect.iter().filter_map(|failure| failure.trigger.clone()).collect()
}

fn finding(clause: &ClauseResult, defect: &Defect) -> Option<Finding> {
    let shown = defect.iter().filter_map(|failure| failure.demonstration.as_ref());
    // The first, unless only sequences show it: then the shortest.
    let demonstration = match defect.first()?.trigger {
        Some(_) => shown.into_iter().next(),
        None => shown.min_by_key(|demonstration| demonstration.steps.len()),
    }?
    .clone();
    let triggers: Vec<_> = triggers(defect).into_iter().collect();
    let buses: BTreeSet<_> = defect.iter().flat_map(|failure| &failure.buses).copied().collect();
    Some(Finding {
        key: match &triggers[..] {
            // Which command meets the end of a count depends on the seed.
            [] if demonstration.is_long() && defect[0].is_diagnosed => "long-sequence".into(),
            [] if defect[0].is_diagnosed => format!("{}/sequence", clause.id),
            [first] | [first, _] if clause.level == Level::Must => {
                format!("{}/{}", clause.id, first.replace(' ', ""))
            }
            _ => clause.id.clone(),
        },
        clause: clause.id.clone(),
        level: clause.level,
        buses: buses.into_iter().collect(),
        summary: demonstration.summary,
        steps: demonstration.steps,
        command: String::new(),
        expected: demonstration.expected,
        observed: demonstration.observed,
        triggers,
        evidence: demonstration.evidence,
        waiver: None,
    })
}

/// The finding of one mark speaks for those after it, so a waiver or a baseline must see their commands too.
fn add_triggers_of_later_marks(findings: &mut [Finding], ledger: &Ledger) {
    let marks = crate::ledger::MARKS;
    let Some(first) = findings.iter_mut().find(|finding| marks.contains(&finding.clause.as_str())) else {
        return;
    };
    let later: Vec<_> = marks.into_iter().skip_while(|&id| id != first.clause).skip(1).collect();
    let theirs = ledger.failures.iter().filter(|failure| later.contains(&failure.clause.as_str()));
    let all = first.triggers.drain(..).chain(theirs.filter_map(|failure| failure.trigger.clone()));
    first.triggers = Vec::from_iter(all.collect::<BTreeSet<_>>());
}

fn merge_bad_buses(findings: &mut Vec<Finding>, report: &Report) {
    let spec_buses = Bus::ALL
        .into_iter()
        .filter(|&bus| report.clauses.iter().any(|clause| clause.id == common::works(bus).id));
    for bus in spec_buses.clone().filter(|_| spec_buses.clone().count() > 1) {
        // A finding's command has been tried on every bus, but only UART has a sender's rate.
        let is_of_bus = |finding: &Finding| {
            finding.buses == [bus]
                && finding.level == Level::Must
                && finding.clause != common::BAUD_NOMINAL.id
        };
        let clauses: BTreeSet<_> =
            findings.iter().filter(|finding| is_of_bus(finding)).map(|f| f.clause.clone()).collect();
        if clauses.len() >= CLAUSES_OF_A_BAD_BUS {
            let mut merged: Vec<_> = findings.extract_if(.., |finding| is_of_bus(finding)).collect();
            let triggers: BTreeSet<_> = merged.iter().flat_map(|finding| finding.triggers.clone()).collect();
            let (first, id) = (merged.swap_remove(0), common::works(bus).id);
            findings.push(Finding {
                key: id.into(),
                clause: id.into(),
                summary: format!("{} clauses fail on {bus} alone. {}", clauses.len(), first.summary),
                triggers: triggers.into_iter().collect(),
                ..first
            });
        }
    }
}

fn settle(clause: &mut ClauseResult, ledger: &Ledger, findings: &[Finding]) {
    let tally = ledger.tallies.get(&clause.id).cloned().unwrap_or_default();
    let own: Vec<_> = findings.iter().filter(|finding| finding.clause == clause.id).collect();
    let has_failures =
        ledger.failures.iter().any(|failure| failure.clause == clause.id && failure.trigger.is_some());
    clause.cases_run = tally.run;
    clause.cases_possible = clause.cases_possible.max(tally.run);
    clause.buses = tally.held_on.iter().map(|&bus| (bus, Status::Pass)).collect();
    clause.buses.extend(own.iter().flat_map(|finding| &finding.buses).map(|&bus| (bus, Status::Fail)));
    (clause.status, clause.reason) = if !own.is_empty() {
        (Status::Fail, None)
    } else if has_failures || ledger.is_blocked(&clause.id) {
        clause.buses.clear();
        (
            Status::Skipped,
            Some("its cases fail through a defect that is reported under another clause".into()),
        )
    } else if tally.run > 0 {
        (Status::Pass, None)
    } else {
        (Status::Skipped, tally.skipped.or(clause.reason.take()))
    };
}
