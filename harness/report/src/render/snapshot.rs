//! `limits.snap`: text that changes only when the display's behaviour does.

use super::tables;
use super::terminal::indent;
use crate::words::{self, one_line};
use crate::{Finding, Report, triggers};

impl Report {
    /// The verdicts, findings and limits, with no times, paths, file names or counts of cases.
    pub fn snapshot(&self) -> String {
        let options = match self.conditions().join(" ").as_str() {
            "" => String::new(),
            flags => format!("options: {}\n", one_line(flags)),
        };
        let heading = format!(
            "format: {}\nspec: {}\nrig: {}\ncases: {}\n{options}verdict: {}\n",
            Self::FORMAT,
            one_line(&self.spec),
            words::origin(self),
            one_line(&words::extent(self)),
            one_line(&words::verdict(self)),
        );
        let clauses = self.clauses.iter().map(|clause| {
            let outcome = words::result(self, clause.level, clause.status);
            format!("  {outcome:9} {:7} {}\n", clause.level, one_line(&clause.id))
        });
        let mut blocks = vec![heading, format!("Clauses\n{}", clauses.collect::<String>())];
        blocks.extend(self.findings.iter().map(|finding| self.finding_snapshot(finding)));
        for table in tables::limits(self) {
            blocks.push(format!(
                "{} ({})\n{}",
                table.title,
                table.method,
                indent(&table.aligned().join("\n"))
            ));
        }
        blocks
            .extend(self.limits.not_measured.iter().map(|why| format!("Not measured: {}\n", one_line(why))));
        blocks.join("\n")
    }

    fn finding_snapshot(&self, finding: &Finding) -> String {
        let mut lines = vec![one_line(&finding.summary), format!("steps: {}", one_line(&finding.steps))];
        if !finding.triggers.is_empty() {
            lines.push(format!("triggers: {}", triggers::abridge(&finding.triggers).join(", ")));
        }
        lines.push(finding.drawing(self.rig.layout));
        format!(
            "Finding {} ({})\n{}",
            one_line(&finding.clause),
            words::scope(finding),
            indent(&lines.join("\n"))
        )
    }
}
