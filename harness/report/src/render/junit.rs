//! `junit.xml`: a test for each clause, and one for the verdict.

use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};

use crate::words::{self, one_line};
use crate::{ClauseResult, Report, Status, Verdict};

impl Report {
    /// JUnit XML that has a failure or an error exactly when the verdict is not a pass.
    pub fn junit(&self) -> String {
        // Every viewer shows a suite's name, and few show anything of a test that passed.
        let partial = words::partial(self).map(|partial| format!(" ({partial})")).unwrap_or_default();
        let mut suite = TestSuite::new(one_line(&(words::subject(self) + &partial)));
        let facts = words::facts(self).into_iter();
        suite.add_properties(facts.map(|(name, value)| (name.to_owned(), one_line(&value))));
        suite.add_test_case(self.verdict_case());
        suite.add_test_cases(self.clauses.iter().map(|clause| self.clause_case(clause)));
        let mut junit = quick_junit::Report::new("segcheck");
        junit.add_test_suite(suite);
        junit.to_string().expect("writing to memory cannot fail")
    }

    /// Stale waivers, regressions and rig faults belong to no clause.
    fn verdict_case(&self) -> TestCase {
        let mut status = match self.verdict {
            Verdict::Pass => TestCaseStatus::success(),
            Verdict::Fail => TestCaseStatus::non_success(NonSuccessKind::Failure),
            Verdict::Error => TestCaseStatus::non_success(NonSuccessKind::Error),
        };
        let reasons: Vec<_> = self.judgement.reasons.iter().chain(&self.hint).map(|r| one_line(r)).collect();
        status.set_message(reasons.join(" "));
        let mut case = TestCase::new("verdict", status);
        case.set_classname(one_line(&self.spec)).set_system_out(one_line(&words::verdict(self)));
        case
    }

    fn clause_case(&self, clause: &ClauseResult) -> TestCase {
        let findings: Vec<_> = self.findings.iter().filter(|finding| finding.clause == clause.id).collect();
        let texts = findings.iter().map(|finding| {
            let severity = words::severity(self, finding).to_uppercase();
            format!("{severity} ({})\n{}", words::scope(finding), self.finding_text(finding))
        });
        let text = texts.collect::<Vec<_>>().join("\n");
        let fatal = findings.iter().find(|finding| self.is_fatal(finding));
        let mut case = TestCase::new(one_line(&clause.id), TestCaseStatus::success());
        if let Some(finding) = fatal {
            case.status = TestCaseStatus::non_success(NonSuccessKind::Failure);
            case.status.set_type(clause.level.to_string()).set_message(one_line(&finding.summary));
            case.status.set_description(text);
        } else if clause.status == Status::Skipped {
            case.status = TestCaseStatus::skipped();
            case.status.set_message(one_line(clause.reason.as_deref().unwrap_or_default()));
        } else if !text.is_empty() {
            case.set_system_out(text);
        }
        let area = clause.id.split('.').next().unwrap_or_default();
        case.set_classname(one_line(&format!("{}.{area}", self.spec)));
        case
    }
}
