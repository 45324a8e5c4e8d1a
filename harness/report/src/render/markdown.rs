//! `summary.md`, for a pull request or a CI job's page.

use super::tables::{self, Table};
use crate::words::{self, one_line};
use crate::{Finding, Report};

/// GitHub refuses a comment of more than 65,536 characters.
const MOST_FINDINGS: usize = 25;

impl Report {
    /// The verdict and the findings, with the limits folded away.
    pub fn markdown(&self) -> String {
        let mut blocks = vec![
            format!("## {}: {}", escape(&words::verdict(self)), escape(&words::subject(self))),
            format!("{}.", words::tally(self)),
            bullets(self.judgement.reasons.iter().chain(&self.hint).map(|reason| escape(reason))),
        ];
        blocks.extend(self.findings.iter().take(MOST_FINDINGS).map(|finding| self.finding_markdown(finding)));
        if let Some(left_out @ 1..) = self.findings.len().checked_sub(MOST_FINDINGS) {
            blocks.push(format!("The full report has {left_out} more."));
        }
        blocks.extend(tables::waivers(&self.judgement.waivers).as_ref().map(table));
        blocks
            .extend(self.judgement.baseline.iter().flat_map(tables::changes).map(|changes| table(&changes)));
        let mut limits: Vec<_> = tables::limits(self).iter().map(table).collect();
        limits.extend(self.limits.not_measured.iter().map(|why| format!("Not measured: {}", escape(why))));
        blocks.push(folded(&format!("Limits ({})", words::origin(self)), &limits.join("\n\n")));
        blocks.push(folded("This run", &named_bullets(words::facts(self))));
        blocks.retain(|block| !block.is_empty());
        blocks.join("\n\n") + "\n"
    }

    fn finding_markdown(&self, finding: &Finding) -> String {
        let severity = words::severity(self, finding).to_uppercase();
        let mut blocks = vec![
            format!("### {severity} {} ({})", escape(&finding.clause), words::scope(finding)),
            escape(&finding.summary),
        ];
        let drawing = finding.drawing(self.rig.layout);
        if !drawing.is_empty() {
            blocks.push(format!("```text\n{drawing}```"));
        }
        blocks.push(named_bullets(words::details(self, finding)));
        blocks.join("\n\n")
    }
}

fn table(table: &Table) -> String {
    let row =
        |cells: &Vec<String>| cells.iter().fold("|".to_owned(), |row, c| format!("{row} {} |", escape(c)));
    let mut text = format!("**{}** {}", table.title, escape(&table.method)).trim_end().to_owned();
    if !table.rows.is_empty() {
        let rows: Vec<_> = table.rows.iter().map(row).collect();
        text += &format!(
            "\n\n{}\n|{}\n{}",
            row(&table.header),
            "---|".repeat(table.header.len()),
            rows.join("\n")
        );
    }
    text
}

fn folded(title: &str, body: &str) -> String {
    match body {
        "" => String::new(),
        _ => format!("<details><summary>{title}</summary>\n\n{body}\n\n</details>"),
    }
}

fn bullets(items: impl Iterator<Item = String>) -> String {
    items.map(|item| format!("- {item}")).collect::<Vec<_>>().join("\n")
}

fn named_bullets(items: Vec<(&str, String)>) -> String {
    bullets(items.iter().map(|(name, value)| format!("**{name}** {}", escape(value))))
}

/// Keeps `text` from becoming Markdown, HTML, a link or a mention on GitHub.
fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for character in one_line(text).chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            // GitHub looks for mentions after it has undone escapes, so a word joiner goes between.
            '@' | '#' => escaped.extend(['\\', character, '\u{2060}']),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' => escaped.extend(['\\', character]),
            _ => escaped.push(character),
        }
    }
    escaped.replace("://", "\\://").replace("www.", "www\\.")
}
