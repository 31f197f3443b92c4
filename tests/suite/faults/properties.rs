//! The three properties: no wrong status on an exact bus, none on a sampled one, and no needless doubt.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::ops::Range;

use panelcheck::{CaptureReport, Check, Options, Panel, SampleRate, Status, Verdict};

use super::case::Case;
use super::kind::Kind;
use super::limits_of_sampling::{Exemption, exemption};
use super::oracle::longest_stop;
use super::scope::{LEVEL_ROWS, ScopeCase};
use super::sheet::{Sheet, Truth};
use super::trace::Trace;
use crate::support::{Findings, Wave, check_with, options};

const BUSES: u64 = 1200;
/// A sample period that leaves every margin of a legal bus clear.
const FINE_NS: f64 = 10.0;
/// No legal frame of any kind has this many lines.
const STOPPED_LINES: f64 = 17.0;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect("a whole number"))
}

pub fn seeds(share: u64) -> Range<u64> {
    let first = setting("FAULT_SEED", 0);
    first..first + setting("FAULT_BUSES", BUSES).div_ceil(share)
}

pub fn one_thread(sample_rate: Option<SampleRate>) -> Options {
    options(|options| {
        options.jobs = NonZeroUsize::new(1);
        options.sample_rate = sample_rate;
    })
}

fn check_exact(wave: &Wave, panel: &Panel) -> CaptureReport {
    check_with(wave.vcd(), panel, &one_thread(Some(SampleRate::Exact)))
}

/// What a status claims.
fn claim(status: Status) -> Truth {
    match status {
        Status::Fail => Truth::Broken,
        Status::Inconclusive => Truth::Open,
        _ => Truth::Kept,
    }
}

fn contradicts(status: Status, truth: Truth) -> bool {
    truth != Truth::Open && claim(status) != Truth::Open && claim(status) != truth
}

#[derive(Default)]
struct Share {
    some: u64,
    all: u64,
}

impl Share {
    fn count(&mut self, is_one: bool) {
        self.all += 1;
        if is_one {
            self.some += 1;
        }
    }

    fn assert_at_most(&self, percent: f64, what: &str) {
        let share = 100.0 * self.some as f64 / self.all.max(1) as f64;
        println!("{what}: {} of {} ({share:.2} %)", self.some, self.all);
        assert!(self.all < 500 || share <= percent, "{what}: over {percent} %");
    }
}

/// The cases of each kind of wrong answer.
#[derive(Default)]
pub struct Wrongs(BTreeMap<String, Vec<String>>);

impl Wrongs {
    pub fn add(&mut self, what: String, case: String) {
        self.0.entry(what).or_default().push(case);
    }

    pub fn assert_none(&self) {
        let mut text = String::new();
        for (what, cases) in &self.0 {
            let simplest = cases.iter().min_by_key(|case| case.len()).unwrap();
            text += &format!("{} times, {what}\n    {simplest}\n", cases.len());
        }
        assert!(text.is_empty(), "\n{text}");
    }
}

#[derive(Default)]
struct Results {
    wrongs: Wrongs,
    exemptions: BTreeMap<Exemption, u64>,
    /// On how many buses the oracle finds each row broken.
    broken: BTreeMap<String, u64>,
    abstained: Share,
    unbroken: Share,
    good_but_open: Share,
    broken_but_open: Share,
    lost_to_fine_sampling: Share,
}

impl Results {
    fn try_case(&mut self, case: &Case, panel: &Panel) {
        let trace = Trace::new(&case.wave, case.kind.controls, case.line);
        let mut sheet = Sheet::new(&trace, case.kind.all_rows());
        (case.kind.oracle)(&trace, &mut sheet);
        let exact = check_exact(&case.wave, panel);
        let rate = SampleRate::Hertz(1e9 / case.period);
        let sampled = check_with(case.sampled().vcd(), panel, &one_thread(Some(rate)));
        if seeds(1).count() == 1 {
            println!("{case}\n{trace}\n{exact}\n{sampled}");
        }
        for row in &exact.checks {
            let truth = sheet.truth(&row.id);
            self.abstained.count(truth == Truth::Open);
            *self.broken.entry(row.id.clone()).or_default() += u64::from(truth == Truth::Broken);
            if case.faults.is_empty() && truth == Truth::Broken {
                self.wrong(case, format!("the oracle fails {} of a legal bus", row.id));
            }
            let truth = if case.faults.is_empty() { Truth::Kept } else { truth };
            self.hold_exact(case, &row.id, row.status, truth);
            let truth = if truth == Truth::Open { claim(row.status) } else { truth };
            self.hold_sampled(case, sampled.row(&row.id), truth, panel);
            self.count_doubt(case, row.status, sampled.row(&row.id).status);
        }
        self.unbroken.count(exact.checks.iter().all(|row| sheet.truth(&row.id) != Truth::Broken));
        let has_stopped = case.kind.is_refreshed && longest_stop(&trace) > STOPPED_LINES * case.line;
        if has_stopped && exact.verdict == Verdict::Pass {
            self.wrong(case, "a bus that stops passes".to_owned());
        }
    }

    fn wrong(&mut self, case: &Case, what: String) {
        self.wrongs.add(format!("{}: {what}", case.kind.name), case.to_string());
    }

    fn hold_exact(&mut self, case: &Case, id: &str, status: Status, truth: Truth) {
        if contradicts(status, truth) {
            self.wrong(case, format!("{id} is {truth:?}, but exactly {status:?}"));
        }
        if truth == Truth::Broken {
            self.broken_but_open.count(status == Status::Inconclusive);
        }
    }

    fn hold_sampled(&mut self, case: &Case, row: &Check, truth: Truth, panel: &Panel) {
        let Check { id, status, .. } = row;
        if !contradicts(*status, truth) {
            return;
        }
        let fails = |wave: &Wave, id: &str| match claim(check_exact(wave, panel).row(id).status) {
            Truth::Open => None,
            truth => Some(truth == Truth::Broken),
        };
        match exemption(case, row, fails) {
            Some(exemption) => *self.exemptions.entry(exemption).or_default() += 1,
            None => self.wrong(case, format!("{id} is {truth:?}, but sampled {status:?}")),
        }
    }

    fn count_doubt(&mut self, case: &Case, exact: Status, sampled: Status) {
        if case.period > FINE_NS {
            return;
        }
        if case.faults.is_empty() && case.is_uncut {
            self.good_but_open.count(exact == Status::Inconclusive);
            self.good_but_open.count(sampled == Status::Inconclusive);
        }
        if exact != Status::Inconclusive {
            self.lost_to_fine_sampling.count(sampled == Status::Inconclusive);
        }
    }
}

pub fn hold_for_logic(kinds: &[Kind]) {
    let panels: Vec<Panel> = kinds.iter().map(|kind| kind.panel(&[])).collect();
    let mut results = Results::default();
    for seed in seeds(1) {
        let index = seed as usize % kinds.len();
        results.try_case(&Case::new(&kinds[index], seed), &panels[index]);
    }
    println!("rows broken: {:?}", results.broken);
    println!("rows exempted: {:?}", results.exemptions);
    results.abstained.assert_at_most(15.0, "rows on which the oracle abstains");
    results.unbroken.assert_at_most(70.0, "buses with no violation");
    results.good_but_open.assert_at_most(0.0, "inconclusive rows of good captures");
    results.broken_but_open.assert_at_most(5.0, "violations that an exact bus leaves inconclusive");
    results.lost_to_fine_sampling.assert_at_most(3.0, "rows that fine sampling makes inconclusive");
    results.wrongs.assert_none();
}

pub fn hold_for_voltages(kinds: &[Kind]) {
    let panels: Vec<Panel> = kinds.iter().map(|kind| kind.panel(&LEVEL_ROWS)).collect();
    let mut wrongs = Wrongs::default();
    let mut open = Share::default();
    for seed in seeds(8) {
        let index = seed as usize % kinds.len();
        let case = ScopeCase::new(&kinds[index], seed);
        let report = check_with(case.csv(), &panels[index], &one_thread(None));
        let levels = LEVEL_ROWS.map(|row| claim(report.row(row.id).status));
        let what = match case.truth() {
            Truth::Kept if report.verdict == Verdict::Fail => format!("{:?} fail", report.ids(Status::Fail)),
            Truth::Broken if levels == [Truth::Kept; 2] => "a weak level passes".to_owned(),
            _ => {
                open.count(levels.into_iter().max() == Some(Truth::Open));
                continue;
            }
        };
        wrongs.add(format!("{}: {what}", kinds[index].name), format!("seed {seed}: {:?}", case.weakness));
    }
    open.assert_at_most(5.0, "scope captures whose levels are inconclusive");
    wrongs.assert_none();
}
