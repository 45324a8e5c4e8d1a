//! The report of a recording that is judged by its traffic, with no suite to follow its calls.

use segcheck_face::{Layout, Led, Leds, spell};
use segcheck_report::{Evidence, Finding, Report, Shown, Status};
use segcheck_rig::{Delivery, Replay, Rig, Step, format_steps};
use segcheck_spec::{Level, Protocol};

use crate::empty_report::empty_report;
use crate::options::Options;
use crate::traffic::{Assessment, Conditions, Defect, Symptom, assess};

/// How the run that made a recording ended.
pub enum Ending {
    /// Its report was kept.
    Reported(Box<Report>),
    /// It was made by segcheck 0.1, which kept none, and whose last call waits for the settings to be stored.
    Unreported,
    /// It was stopped before it could report.
    CutOff,
}

/// Judges each look and reply of `recording` by the model. The report has still to be judged.
pub fn judge_recording(recording: &Replay, ending: Ending, protocol: &Protocol, options: &Options) -> Report {
    let (rig, traffic) = (recording.description(), recording.traffic());
    let conditions = Conditions {
        deadlines: options.deadlines,
        is_new: rig.emulated,
        has_i2c_gaps: rig.abilities.i2c_gaps,
        misses_dim_leds: rig.abilities.faintest_light.is_some(),
    };
    let assessment = assess(protocol, conditions, &traffic.events);
    let finding = |defect: &Defect| {
        let line = traffic.lines[defect.event];
        let picture_jpeg = recording.frame_at(line).map(|frame| frame.jpeg);
        Finding { evidence: Evidence { picture_jpeg, wires_vcd: None }, ..finding(rig.layout, defect, line) }
    };
    let Assessment { judged, checks, .. } = assessment;
    let method = format!(
        "The suite did not run. {judged} of the recording's {checks} looks and replies were judged; the rest follow \
         traffic that the specification does not promise, or come too early. No limit is measured, and a finding's \
         clause is the likeliest one."
    );
    let mut report = Report {
        traffic_only: true,
        ended_early: false,
        shard: None,
        caveats: [vec![method], rig.caveats.clone()].concat(),
        cases: judged,
        eeprom_writes: assessment.stores,
        device_seconds: (traffic.duration.as_secs_f64() * 10.0).round() / 10.0,
        findings: assessment.defects.iter().map(finding).collect(),
        error: traffic.fault.map(|fault| fault.to_string()),
        ..empty_report(rig.clone(), protocol, options)
    };
    let is_cut_off = match ending {
        Ending::Reported(recorded) => {
            keep_what_it_found(&mut report, *recorded);
            false
        }
        Ending::Unreported => {
            traffic.last_wait.is_none_or(|wait| wait.as_millis() != options.deadlines.store_ms.into())
        }
        Ending::CutOff => true,
    };
    report.ended_early |= is_cut_off || report.error.is_some();
    let doubts = [
        is_cut_off.then(|| "the recording ends before its run did".to_owned()),
        assessment
            .unreadable_event
            .map(|event| format!("the look on line {} could not be read", traffic.lines[event])),
        assessment.unproven_buses.first().map(|bus| {
            format!("no recorded look shows that {bus} is obeyed; check the rig with a known good unit")
        }),
        assessment.unproven_baud.map(|baud| format!("no recorded look shows that {baud} baud is obeyed")),
    ];
    // A defect that the looks show is one whatever else is in doubt.
    if !report.findings.iter().any(|finding| finding.level == Level::Must) {
        report.error = report.error.or(doubts.into_iter().flatten().next());
    }
    for clause in &mut report.clauses {
        let held = assessment.held.iter().filter(|((id, _), _)| *id == clause.id);
        clause.buses = held.clone().map(|(&(_, bus), _)| (bus, Status::Pass)).collect();
        clause.cases_run = held.map(|(_, count)| count).sum();
        clause.cases_possible = clause.cases_run;
        (clause.status, clause.reason) = match clause.cases_run {
            0 => (Status::Skipped, Some("no recorded look checks it alone".into())),
            _ => (Status::Pass, None),
        };
    }
    report
}

/// The recorded run could make experiments and hold the display to more than its looks show, so its findings stand.
fn keep_what_it_found(report: &mut Report, recorded: Report) {
    let is_new = |finding: &Finding| !recorded.findings.iter().any(|known| known.clause == finding.clause);
    report.findings.retain(is_new);
    report.findings.splice(..0, recorded.findings);
    report.findings.sort_by_key(|finding| finding.level);
    report.error = recorded.error.or(report.error.take());
    (report.ended_early, report.gave_up, report.hint) =
        (recorded.ended_early, recorded.gave_up, recorded.hint);
}

fn finding(layout: Layout, defect: &Defect, line: usize) -> Finding {
    let commands =
        defect.commands.iter().map(|command| if command.is_empty() { "power".into() } else { hex(command) });
    let triggers: Vec<_> = commands.chain(defect.dead_leds.iter().map(|led| led.to_string())).collect();
    let (what, expected, observed) = describe(layout, &defect.symptom);
    let others = match defect.count - 1 {
        0 => String::new(),
        others => format!(" It shows in {others} more."),
    };
    let clause = defect.clause;
    Finding {
        key: match &triggers[..] {
            [first] | [first, _] if clause.level == Level::Must => {
                format!("{}/{}", clause.id, first.replace(' ', ""))
            }
            _ => clause.id.into(),
        },
        clause: clause.id.into(),
        level: clause.level,
        buses: defect.buses.iter().copied().collect(),
        summary: format!("On line {line} of the recording {what}.{others}"),
        steps: format_steps(&defect.steps),
        command: String::new(),
        expected,
        observed,
        triggers,
        waiver: None,
        evidence: Evidence::default(),
    }
}

/// A phrase, what was expected, and what was seen.
fn describe(layout: Layout, symptom: &Symptom) -> (String, Shown, Shown) {
    let acknowledged = |is: bool| Shown { acknowledged: Some(is), ..Shown::default() };
    let reply = |bytes: &[u8]| Shown { read: Some(bytes.into()), ..Shown::default() };
    let light = |light: f32| Shown { light: Some(light.into()), ..Shown::default() };
    match *symptom {
        Symptom::Leds { ref expected, lit, wrong } => {
            let (shown, wanted) = (spell(layout, lit), spell(layout, expected.lit()));
            let what = match wrong.iter().next().filter(|_| wrong.len() == 1 || shown == wanted) {
                Some(led) => format!("{led} is wrong"),
                None => format!("it shows \"{shown}\" for \"{wanted}\""),
            };
            (what, face(layout, expected.lit(), expected.unspecified_leds()), face(layout, lit, Leds::NONE))
        }
        Symptom::Reply { ref expected, ref read } => {
            (format!("it reads {} for {}", hex(read), hex(expected)), reply(expected), reply(read))
        }
        Symptom::Undelivered(Delivery::Jammed) => {
            ("it holds a line low".into(), acknowledged(true), acknowledged(false))
        }
        Symptom::Undelivered(_) => {
            ("it does not acknowledge".into(), acknowledged(true), acknowledged(false))
        }
        Symptom::Acknowledged(address) => {
            (format!("it acknowledges address {address:#04x}"), acknowledged(false), acknowledged(true))
        }
        Symptom::Light { expected, measured } => {
            ("its brightness is wrong".into(), light(expected), light(measured))
        }
    }
}

fn face(layout: Layout, lit: Leds, open: Leds) -> Shown {
    let mark = |led| (!open.contains(led)).then_some(lit.contains(led));
    Shown {
        digits: Some(layout.masks(lit)),
        colon: mark(Led::Colon),
        apostrophe: mark(Led::Apostrophe),
        unspecified: Some(layout.masks(open)).filter(|masks| masks.iter().any(|&mask| mask != 0)),
        ..Shown::default()
    }
}

fn hex(bytes: &[u8]) -> String {
    Step::Bytes(bytes.into()).to_string()
}
