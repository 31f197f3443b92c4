//! The JUnit report: a suite for each capture, and a test for each check.

use std::io;

use quick_junit::{NonSuccessKind, Property, TestCase, TestCaseStatus, TestSuite};

use super::model::{CaptureReport, Check, Report, Unreadable};
use crate::support::text::printable;
use crate::verdict::Status;

pub(crate) fn junit(report: &Report) -> io::Result<String> {
    let mut suites = quick_junit::Report::new("panelcheck");
    for capture in &report.captures {
        suites.add_test_suite(capture_suite(capture, report.allows_inconclusive));
    }
    for unreadable in &report.errors {
        suites.add_test_suite(unreadable_suite(unreadable));
    }
    suites.to_string().map_err(io::Error::other)
}

fn capture_suite(capture: &CaptureReport, allows_inconclusive: bool) -> TestSuite {
    let mut suite = TestSuite::new(printable(&capture.path));
    for check in &capture.checks {
        let outcome = outcome(check.status, &check.explanation(), allows_inconclusive);
        let mut test = test(&format!("{}: {}", check.id, check.name), &capture.path, outcome);
        test.set_system_out(figures(check));
        suite.add_test_case(test);
    }
    if capture.has_judged_nothing() {
        let outcome = outcome(Status::Inconclusive, &capture.summary(), allows_inconclusive);
        suite.add_test_case(test("verdict", &capture.path, outcome));
    }
    for fact in capture.setup() {
        suite.add_property(Property::new(fact.label.to_lowercase(), printable(&fact.text)));
    }
    if !capture.notes.is_empty() {
        let notes: Vec<String> = capture.notes.iter().map(|note| printable(note)).collect();
        suite.set_system_out(notes.join("\n"));
    }
    suite
}

fn unreadable_suite(unreadable: &Unreadable) -> TestSuite {
    let error = TestCaseStatus::non_success(NonSuccessKind::Error);
    let outcome = described(error, "unreadable", &unreadable.message);
    let mut suite = TestSuite::new(printable(&unreadable.path));
    suite.add_test_case(test("read the capture", &unreadable.path, outcome));
    suite
}

fn test(name: &str, path: &str, outcome: TestCaseStatus) -> TestCase {
    let mut test = TestCase::new(name, outcome);
    test.set_classname(printable(path));
    test
}

/// An inconclusive test stops a build just when the exit status does.
fn outcome(status: Status, message: &str, allows_inconclusive: bool) -> TestCaseStatus {
    let outcome = match status {
        Status::Pass | Status::Warn => TestCaseStatus::success(),
        Status::Fail => TestCaseStatus::non_success(NonSuccessKind::Failure),
        Status::Inconclusive if allows_inconclusive => TestCaseStatus::skipped(),
        Status::Inconclusive => TestCaseStatus::non_success(NonSuccessKind::Error),
        Status::NotMeasured | Status::Skipped => TestCaseStatus::skipped(),
    };
    described(outcome, &status.word().to_lowercase(), message)
}

fn described(mut outcome: TestCaseStatus, kind: &str, message: &str) -> TestCaseStatus {
    outcome.set_type(kind);
    // Jenkins shows the element's message, and GitLab its text.
    outcome.set_message(printable(message));
    outcome.set_description(printable(message));
    outcome
}

/// The check's row of the table, as a sentence.
fn figures(check: &Check) -> String {
    let mut text = format!("{}: limit {}", check.status.word().to_lowercase(), check.limit.text);
    if check.margin.is_some() {
        text += &format!("; measured {}; margin {}", check.measured_text(), check.margin_text());
    }
    text += &format!(". {}", check.explanation());
    text.trim_end().to_owned()
}
