//! The JUnit report: a suite for each capture, and a test for each check.

use std::io;

use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};

use super::model::{CaptureReport, Check, Report, Status, Verdict};
use crate::support::text::printable;

pub(crate) fn junit(report: &Report) -> io::Result<String> {
    let mut suites = quick_junit::Report::new("panelcheck");
    suites.add_test_suites(report.captures.iter().map(|capture| suite(capture, report.allows_inconclusive)));
    for error in &report.errors {
        let mut suite = TestSuite::new(printable(&error.path));
        suite.add_test_case(test(
            "read the capture",
            &error.path,
            TestCaseStatus::non_success(NonSuccessKind::Error),
            "unreadable",
            &error.message,
        ));
        suites.add_test_suite(suite);
    }
    suites.to_string().map_err(io::Error::other)
}

fn suite(capture: &CaptureReport, allows_inconclusive: bool) -> TestSuite {
    // An inconclusive test stops a build just when the exit status does.
    let inconclusive = || {
        if allows_inconclusive {
            TestCaseStatus::skipped()
        } else {
            TestCaseStatus::non_success(NonSuccessKind::Error)
        }
    };
    let case = |check: &Check| {
        let status = match check.status {
            Status::Pass | Status::Warn => TestCaseStatus::success(),
            Status::Fail => TestCaseStatus::non_success(NonSuccessKind::Failure),
            Status::Inconclusive => inconclusive(),
            Status::NotMeasured | Status::Skipped => TestCaseStatus::skipped(),
        };
        let word = check.status.word().to_lowercase();
        let mut case = test(
            &format!("{}: {}", check.id, check.name),
            &capture.path,
            status,
            &word,
            &check.explanation(),
        );
        let figures = check
            .margin
            .map(|_| format!("; measured {}; margin {}", check.measured_text(), check.margin_text()));
        case.set_system_out(
            format!(
                "{word}: limit {}{}. {}",
                check.limit.text,
                figures.unwrap_or_default(),
                check.explanation()
            )
            .trim_end(),
        );
        case
    };
    let mut suite = TestSuite::new(printable(&capture.path));
    suite.add_test_cases(capture.checks.iter().map(case));
    if capture.verdict == Verdict::Inconclusive && capture.with_status(Status::Inconclusive).next().is_none()
    {
        suite.add_test_case(test(
            "verdict",
            &capture.path,
            inconclusive(),
            "inconclusive",
            &capture.summary(),
        ));
    }
    let properties = [
        ("panel", capture.panel_text()),
        ("sampling", capture.resolution_text()),
        ("wiring", capture.mappings.join(", ")),
    ];
    suite.add_properties(
        properties.iter().map(|(name, value)| quick_junit::Property::new(*name, printable(value))),
    );
    if !capture.notes.is_empty() {
        suite.set_system_out(capture.notes.iter().map(|note| printable(note)).collect::<Vec<_>>().join("\n"));
    }
    suite
}

fn test(name: &str, path: &str, mut status: TestCaseStatus, kind: &str, message: &str) -> TestCase {
    // GitLab shows the element's text, and Jenkins its message.
    status.set_type(kind).set_message(printable(message)).set_description(printable(message));
    let mut case = TestCase::new(name, status);
    case.set_classname(printable(path));
    case
}
