//! The JUnit report: a suite for each capture or one for all combined, and a test for each check.

use std::io;
use std::time::Duration;

use quick_junit::{NonSuccessKind, Property, TestCase, TestCaseStatus, TestSuite};

use super::model::{CaptureReport, Check, Report, Unreadable};
use super::sheet::{Sheet, SheetRow};
use crate::support::text::printable;
use crate::verdict::Status;

/// Some reporters show NaN without a time, and a real one would make each run's report differ.
const TIME: Duration = Duration::ZERO;

pub(crate) fn junit(report: &Report) -> io::Result<String> {
    let mut suites = quick_junit::Report::new("panelcheck");
    if let Some(sheet) = report.combined_sheet() {
        suites.add_test_suite(combined_suite(report, &sheet));
    } else {
        let suite = |capture| capture_suite(capture, report.allows_inconclusive);
        suites.add_test_suites(report.captures.iter().map(suite));
    }
    suites.add_test_suites(report.errors.iter().map(unreadable_suite));
    suites.set_time(TIME);
    for suite in &mut suites.test_suites {
        suite.set_time(TIME);
    }
    let xml = suites.to_string().map_err(io::Error::other)?;
    // The schema of Jenkins's xUnit plugin allows this count on a suite, but not on the root.
    Ok(xml.replacen(&format!(" skipped=\"{}\"", suites.skipped), "", 1))
}

fn capture_suite(capture: &CaptureReport, allows_inconclusive: bool) -> TestSuite {
    let sheet = capture.sheet();
    let mut suite = sheet_suite(&capture.path, &sheet, allows_inconclusive);
    for fact in capture.setup() {
        suite.add_property(Property::new(fact.label.to_lowercase(), printable(&fact.text)));
    }
    set_notes(&mut suite, &[causes_and_notes(capture), sheet.notes.clone()].concat());
    suite
}

fn causes_and_notes(capture: &CaptureReport) -> Vec<String> {
    let causes = capture.causes.iter().map(|cause| format!("Cause: {}", cause.paragraph()));
    causes.chain(capture.notes.iter().cloned()).collect()
}

/// The only suite, since a row that one capture leaves open must not stop a build that another lets pass.
fn combined_suite(report: &Report, sheet: &Sheet) -> TestSuite {
    let mut suite = sheet_suite("combined", sheet, report.allows_inconclusive);
    let mut notes = sheet.notes.clone();
    for capture in &report.captures {
        for fact in capture.setup() {
            let name = format!("{} of {}", fact.label.to_lowercase(), printable(&capture.path));
            suite.add_property(Property::new(name, printable(&fact.text)));
        }
        notes.extend(causes_and_notes(capture).iter().map(|note| format!("{}: {note}", capture.path)));
    }
    set_notes(&mut suite, &notes);
    suite
}

fn sheet_suite(name: &str, sheet: &Sheet, allows_inconclusive: bool) -> TestSuite {
    let mut suite = TestSuite::new(printable(name));
    for row in &sheet.rows {
        let check = row.check;
        let status = check.counts_as;
        let words = explanation(row, sheet);
        let outcome = outcome(status, &words, allows_inconclusive);
        let mut test = test(&format!("{}: {}", check.id, check.name), name, outcome);
        test.set_system_out(printable(format!("{}. {words}", figures(check)).trim_end()));
        suite.add_test_case(test);
    }
    if sheet.has_judged_nothing() {
        let outcome = outcome(Status::Inconclusive, &sheet.summary(), allows_inconclusive);
        suite.add_test_case(test("verdict", name, outcome));
    }
    for group in sheet.groups() {
        if let Some(status) = group.status() {
            suite.add_property(Property::new(group.title(), status.word().to_lowercase()));
        }
    }
    suite
}

fn explanation(row: &SheetRow, sheet: &Sheet) -> String {
    let words = row.check.explanation();
    if sheet.is_combined && row.check.status.is_judged() {
        format!("From {}. {words}", row.capture.path).trim_end().to_owned()
    } else {
        words
    }
}

fn set_notes(suite: &mut TestSuite, notes: &[String]) {
    if !notes.is_empty() {
        let notes: Vec<String> = notes.iter().map(|note| printable(note)).collect();
        suite.set_system_out(notes.join("\n"));
    }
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
    test.set_time(TIME);
    test
}

/// An inconclusive test stops a build just when the exit status does.
fn outcome(status: Status, message: &str, allows_inconclusive: bool) -> TestCaseStatus {
    let outcome = match status {
        Status::Pass | Status::Warn => TestCaseStatus::success(),
        Status::Fail => TestCaseStatus::non_success(NonSuccessKind::Failure),
        Status::Inconclusive if !allows_inconclusive => TestCaseStatus::non_success(NonSuccessKind::Error),
        Status::Inconclusive | Status::NotMeasured | Status::Skipped => TestCaseStatus::skipped(),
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

/// The check's row of the table, in words.
fn figures(check: &Check) -> String {
    let mut text = format!("{}: limit {}", check.status.word().to_lowercase(), check.limit.text);
    if check.margin.is_some() {
        text += &format!("; measured {}; margin {}", check.measured_text(), check.margin_text());
    }
    text
}
