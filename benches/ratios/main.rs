//! Times the release binary beside the readers that it is compared with, in one run.
//!
//!     cargo bench                # everything; needs about 8 GB of disk and 2 GB of memory
//!     cargo bench -- vcd csv     # the groups whose names start so
//!
//! `EARLIER_PANELCHECK` may name another build to compare with. Each contender runs as a process of its own, in turn, and its best time counts.

mod captures;
mod recordings;
mod rivals;
mod timing;

use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use captures::Captures;
use timing::{Contender, Timed, race};

const MIB: f64 = 1024.0 * 1024.0;

/// Samples leave some rows open, which is no reason to stop.
const SAMPLED: &[&str] = &["--allow-inconclusive"];

type Group = fn(&Captures) -> io::Result<()>;

fn main() -> io::Result<()> {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    if let [flag, rival, path] = words.as_slice()
        && flag == "--rival"
    {
        return rivals::run(rival, Path::new(path));
    }
    let captures = Captures::new(Path::new(env!("CARGO_TARGET_TMPDIR")).join("captures"))?;
    let groups: [(&str, Group); 11] = [
        ("vcd", vcd),
        ("options", options),
        ("csv", csv),
        ("tft", tft),
        ("mcu", mcu),
        ("design", design),
        ("variants", variants),
        ("gzip", gzip),
        ("sessions", sessions),
        ("scope", scope),
        ("length", length),
    ];
    println!("| {:<46} | {:>7} | {:>7} | {:>8} | {:<44} |", "Work", "MB", "Seconds", "Peak MiB", "Result");
    for (name, group) in groups {
        if words.is_empty() || words.iter().any(|word| name.starts_with(word)) {
            group(&captures)?;
        }
    }
    Ok(())
}

fn row(work: &str, path: &Path, ours: Timed, result: String) -> io::Result<()> {
    let megabytes = size(path)? as f64 / 1e6;
    let peak = ours.peak_bytes.map_or("?".to_owned(), |bytes| format!("{:.0}", bytes as f64 / MIB));
    println!("| {work:<46} | {megabytes:>7.0} | {:>7.2} | {peak:>8} | {result:<44} |", ours.seconds);
    Ok(())
}

fn size(path: &Path) -> io::Result<u64> {
    if path.is_dir() {
        path.read_dir()?.map(|entry| size(&entry?.path())).sum()
    } else {
        Ok(path.metadata()?.len())
    }
}

fn faster(ours: Timed, rival: Timed, name: &str) -> String {
    format!("{:.2} times as fast as {name} ({:.2} s)", rival.seconds / ours.seconds, rival.seconds)
}

fn share(ours: Timed, other: Timed, name: &str) -> String {
    format!("{:.2} times the time of {name} ({:.2} s)", ours.seconds / other.seconds, other.seconds)
}

/// One capture against one rival.
fn duel(work: &str, path: &Path, panel: &str, rival: &str, name: &str) -> io::Result<()> {
    let [ours, theirs] = race([Contender::check(path, panel, &[]), Contender::rival(rival, path)?])?;
    row(work, path, ours, faster(ours, theirs, name))
}

fn against_earlier(path: &Path) -> io::Result<()> {
    let Ok(program) = std::env::var("EARLIER_PANELCHECK") else { return Ok(()) };
    let [ours, earlier] =
        race([Contender::check(path, "kcg047", &[]), Contender::check_by(&program, path, "kcg047", &[])])?;
    row("  the same", path, ours, faster(ours, earlier, "the earlier build"))
}

fn vcd(captures: &Captures) -> io::Result<()> {
    let path = captures.stn_vcd(750)?;
    let [ours, one, two, wellen, lines] = race([
        Contender::check(&path, "kcg047", &[]),
        Contender::check(&path, "kcg047", &["--jobs", "1"]),
        Contender::check(&path, "kcg047", &["--jobs", "2"]),
        Contender::rival("wellen", &path)?,
        Contender::new("wc", &["-l"], &path),
    ])?;
    row("kcg047, 750 frames, VCD", &path, ours, faster(ours, wellen, "wellen"))?;
    row("  the same", &path, ours, share(ours, lines, "wc -l"))?;
    row("  two threads against one", &path, two, faster(two, one, "one"))?;
    against_earlier(&path)
}

fn options(captures: &Captures) -> io::Result<()> {
    let path = captures.stn_vcd(750)?;
    let [page, folder] =
        ["report.html", "frames"].map(|name| captures.scratch(name).to_string_lossy().into_owned());
    let [plain, described, html, frames] = race([
        Contender::check(&path, "kcg047", &[]),
        Contender::describe(&path),
        Contender::check(&path, "kcg047", &["--html", &page]),
        Contender::check(&path, "kcg047", &["--frames", &folder, "--html", &page]),
    ])?;
    row("kcg047, 750 frames, VCD, describe", &path, described, share(described, plain, "a check"))?;
    row("  a check with --html", &path, html, share(html, plain, "without"))?;
    row("  with --frames too", &path, frames, share(frames, plain, "without"))
}

fn csv(captures: &Captures) -> io::Result<()> {
    let path = captures.stn_csv(380)?;
    let [ours, reader, lines] = race([
        Contender::check(&path, "kcg047", &[]),
        Contender::rival("csv", &path)?,
        Contender::new("wc", &["-l"], &path),
    ])?;
    row("kcg047, 380 frames, Logic 2 CSV", &path, ours, share(ours, lines, "wc -l"))?;
    row("  the same", &path, ours, faster(ours, reader, "the csv crate"))?;
    against_earlier(&path)
}

fn tft(captures: &Captures) -> io::Result<()> {
    let path = captures.vcd("at070tn92", 20)?;
    duel("at070tn92, 20 frames, VCD with vectors", &path, "at070tn92", "wellen", "wellen")
}

fn mcu(captures: &Captures) -> io::Result<()> {
    let stn_path = captures.stn_vcd(300)?;
    let rate = |path: &Path, timed: Timed| path.metadata().map(|file| file.len() as f64 / timed.seconds);
    for (work, path) in [
        ("ili9341, 75 frames, VCD", captures.vcd("ili9341", 75)?),
        ("the same with CSX pulsed for each write", captures.pulsed_mcu_vcd(75)?),
    ] {
        let [ours, stn] =
            race([Contender::check(&path, "ili9341", &[]), Contender::check(&stn_path, "kcg047", &[])])?;
        let ratio = rate(&path, ours)? / rate(&stn_path, stn)?;
        row(work, &path, ours, format!("{ratio:.2} times the STN's bytes per second"))?;
    }
    Ok(())
}

fn design(captures: &Captures) -> io::Result<()> {
    duel(
        "a design in which the bus is 1 change in 20",
        &captures.design_vcd(15)?,
        "kcg047",
        "wellen",
        "wellen",
    )
}

fn variants(captures: &Captures) -> io::Result<()> {
    for (name, path) in captures.vcd_variants(150)? {
        duel(&format!("VCD, {name}"), &path, "kcg047", "wellen", "wellen")?;
    }
    for (name, path) in captures.csv_variants(75)? {
        duel(&format!("CSV, {name}"), &path, "kcg047", "csv", "the csv crate")?;
    }
    Ok(())
}

fn gzip(captures: &Captures) -> io::Result<()> {
    let path = captures.gzipped_vcd(300)?;
    let [ours, alone] = race([Contender::check(&path, "kcg047", &[]), Contender::rival("gunzip", &path)?])?;
    row("kcg047, 300 frames, gzip VCD", &path, ours, share(ours, alone, "unpacking"))
}

/// The slow panel's clock has 16 samples to a cycle. The fast one's has three, so nearly each is a change.
fn sessions(captures: &Captures) -> io::Result<()> {
    for panel in ["tcg057", "at070tn92"] {
        let sigrok = captures.sigrok(panel, 30)?;
        for (format, path) in [(".sr", &sigrok), (".dsl", &captures.dsview(panel, 30)?)] {
            let [ours, alone] =
                race([Contender::check(path, panel, SAMPLED), Contender::rival("unzip", path)?])?;
            row(
                &format!("{panel}, 30 frames at 100 MS/s, {format}"),
                path,
                ours,
                share(ours, alone, "unpacking"),
            )?;
        }
        if Command::new("sigrok-cli").arg("--version").output().is_ok() {
            let reads = Contender::new("sigrok-cli", &["--output-format", "null", "--input-file"], &sigrok);
            let [ours, theirs] = race([Contender::check(&sigrok, panel, SAMPLED), reads])?;
            row("  the .sr", &sigrok, ours, faster(ours, theirs, "sigrok-cli"))?;
        }
    }
    Ok(())
}

/// Each format at one length and at ten times that.
fn length(captures: &Captures) -> io::Result<()> {
    let compare = |format: &str, panel: &str, short: u64, make: &dyn Fn(u64) -> io::Result<PathBuf>| {
        let path = make(10 * short)?;
        let [whole, tenth] =
            race([Contender::check(&path, panel, SAMPLED), Contender::check(&make(short)?, panel, SAMPLED)])?;
        row(&format!("ten times the length, {format}"), &path, whole, share(whole, tenth, "a tenth"))
    };
    compare("VCD", "kcg047", 75, &|frames| captures.stn_vcd(frames))?;
    compare("gzip VCD", "kcg047", 30, &|frames| captures.gzipped_vcd(frames))?;
    compare("CSV", "kcg047", 38, &|frames| captures.stn_csv(frames))?;
    compare("CSV of voltages", "kcg047", 1_000_000, &|samples| captures.scope_csv(samples))?;
    compare("Saleae binary", "kcg047", 10, &|frames| captures.stn_saleae(frames))?;
    compare("FST", "kcg047", 10, &|frames| captures.fst("kcg047", frames))?;
    compare(".sr", "tcg057", 3, &|frames| captures.sigrok("tcg057", frames))?;
    compare(".dsl", "tcg057", 3, &|frames| captures.dsview("tcg057", frames))
}

fn scope(captures: &Captures) -> io::Result<()> {
    let path = captures.scope_csv(10_000_000)?;
    let [ours, reader] = race([Contender::check(&path, "kcg047", SAMPLED), Contender::rival("csv", &path)?])?;
    row("10 million samples of four voltages, CSV", &path, ours, share(ours, reader, "the csv crate"))
}
