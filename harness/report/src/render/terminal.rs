//! The summary at the end of a run. It always carries ANSI styles: whoever prints it strips them for a pipe.

use std::collections::BTreeMap;

use anstyle::{AnsiColor, Style};

use super::tables::{self, Table};
use crate::words::{self, count, one_line};
use crate::{Change, Diff, Finding, Report, Verdict};

const BOLD: Style = Style::new().bold();
const FAINT: Style = Style::new().dimmed();
const GOOD: Style = AnsiColor::Green.on_default().bold();
const BAD: Style = AnsiColor::Red.on_default().bold();
const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();

impl Report {
    /// The findings, the limits, and last the verdict, where the eye finds it.
    pub fn terminal(&self) -> String {
        let heading = format!("{}, on {}", words::subject(self), words::rig(self));
        let mut blocks = vec![styled(BOLD, &heading) + "\n"];
        blocks.extend(self.findings.iter().map(|finding| self.finding_block(finding)));
        blocks.extend(tables::limits(self).iter().map(table_block));
        blocks.extend(list_block("Not measured", self.limits.not_measured.iter().cloned()));
        let inside = words::inside(self).into_iter().map(|(name, value)| format!("{name}: {value}"));
        blocks.extend(list_block("Inside the chip", inside));
        let observations = self.observations.iter().map(|seen| format!("{}: {}", seen.clause, seen.summary));
        blocks.extend(list_block("Recorded, not judged", observations));
        blocks.extend(list_block("Caveats of the rig", self.caveats.iter().cloned()));
        blocks.extend(list_block("Skipped", self.skipped_by_reason()));
        blocks.extend(tables::waivers(&self.judgement.waivers).as_ref().map(table_block));
        blocks.extend(self.judgement.baseline.iter().flat_map(Diff::blocks));
        blocks.extend(list_block("To run it again", self.command.iter().cloned()));
        blocks.push(self.verdict_block());
        blocks.join("\n")
    }

    fn finding_block(&self, finding: &Finding) -> String {
        let style = if self.is_fatal(finding) { BAD } else { DOUBTFUL };
        let severity = styled(style, &words::severity(self, finding).to_uppercase());
        let heading = format!("{severity} {} ({})", styled(BOLD, &finding.clause), words::scope(finding));
        format!("{heading}\n{}", indent(&self.finding_text(finding)))
    }

    /// A finding in plain text, without its heading.
    pub fn finding_text(&self, finding: &Finding) -> String {
        let details = words::details(self, finding).into_iter();
        let lines: String = details.map(|(name, value)| format!("{name:9}{}\n", one_line(&value))).collect();
        format!("{}\n{}{lines}", one_line(&finding.summary), indent(&finding.drawing(self.rig.layout)))
    }

    fn skipped_by_reason(&self) -> impl Iterator<Item = String> {
        let mut by_reason = BTreeMap::<_, Vec<&str>>::new();
        for clause in &self.clauses {
            if let Some(reason) = &clause.reason {
                by_reason.entry(reason).or_default().push(&clause.id);
            }
        }
        by_reason.into_iter().map(|(reason, ids)| match ids.len() {
            ..=3 => format!("{}: {reason}", ids.join(", ")),
            many => format!("{many} clauses: {reason}"),
        })
    }

    fn verdict_block(&self) -> String {
        let style = match self.verdict {
            Verdict::Pass => GOOD,
            Verdict::Fail => BAD,
            Verdict::Error => DOUBTFUL,
        };
        let cases =
            format!("{}, {}, seed {}", count(self.cases as usize, "case"), words::extent(self), self.seed);
        let reasons = self.judgement.reasons.iter().chain(&self.hint).map(|line| one_line(line) + "\n");
        let verdict = styled(style, &words::verdict(self));
        format!(
            "{verdict} {} ({})\n{}",
            words::tally(self),
            one_line(&cases),
            indent(&reasons.collect::<String>())
        )
    }
}

impl Diff {
    /// The findings and limits that changed, then whether that is a regression.
    pub fn terminal(&self) -> String {
        let verdict = match (self.regressions().join(" ").as_str(), self.gaps()) {
            ("", None) => format!("{} No new must finding, and no limit is worse.\n", styled(GOOD, "PASS")),
            ("", Some(_)) => {
                format!("{} Nothing is worse in the part compared.\n", styled(DOUBTFUL, "INCOMPLETE"))
            }
            (reasons, _) => format!("{} {reasons}\n", styled(BAD, "FAIL")),
        };
        self.blocks().into_iter().chain([verdict]).collect::<Vec<_>>().join("\n")
    }

    /// The findings are too wordy for columns.
    fn blocks(&self) -> [String; 2] {
        let [findings, limits] = tables::changes(self);
        let lines = self.findings.iter().map(|finding| {
            let style = match finding.change {
                Change::New => BAD,
                Change::Mended => GOOD,
                Change::Unchanged | Change::Unchecked => FAINT,
            };
            let details = format!("{}\nSteps    {}\n", one_line(&finding.summary), one_line(&finding.steps));
            let (change, clause) = (styled(style, finding.change.word()), one_line(&finding.clause));
            format!("{change} {clause} ({})\n{}", finding.level, indent(&details))
        });
        let lines = if self.findings.is_empty() { "none in either\n".to_owned() } else { lines.collect() };
        [table_heading(&findings) + &indent(&lines), table_block(&limits)]
    }
}

fn table_heading(table: &Table) -> String {
    match table.method.as_str() {
        "" => styled(BOLD, &table.title) + "\n",
        method => format!("{}\n  {}\n", styled(BOLD, &table.title), styled(FAINT, method)),
    }
}

fn table_block(table: &Table) -> String {
    let rows = if table.rows.is_empty() { String::new() } else { table.aligned().join("\n") };
    table_heading(table) + &indent(&rows)
}

fn list_block(title: &str, items: impl Iterator<Item = String>) -> Option<String> {
    let lines: String = items.map(|item| one_line(&item) + "\n").collect();
    (!lines.is_empty()).then(|| format!("{}\n{}", styled(BOLD, title), indent(&lines)))
}

fn styled(style: Style, text: &str) -> String {
    format!("{style}{}{style:#}", one_line(text))
}

pub(super) fn indent(text: &str) -> String {
    text.lines().map(|line| format!("  {line}").trim_end().to_owned() + "\n").collect()
}
