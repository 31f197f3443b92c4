//! Times the release binary beside the readers that it is compared with, in one run.
//!
//!     cargo bench                # everything; needs about 5 GB of disk and 2 GB of memory
//!     cargo bench -- vcd csv     # the groups whose names start so
//!
//! Each contender runs as a process of its own, in turn, and its best time counts.

mod captures;
mod rivals;
mod timing;

use std::path::Path;

use captures::Captures;
use timing::{Contender, Timed, race};

const MIB: f64 = 1024.0 * 1024.0;

type Group = fn(&Captures) -> std::io::Result<()>;

fn main() -> std::io::Result<()> {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    if let [flag, rival, path] = words.as_slice()
        && flag == "--rival"
    {
        return rivals::run(rival, Path::new(path));
    }
    let captures = Captures::new(Path::new(env!("CARGO_TARGET_TMPDIR")).join("captures"))?;
    let groups: [(&str, Group); 9] = [
        ("vcd", vcd),
        ("options", options),
        ("csv", csv),
        ("tft", tft),
        ("mcu", mcu),
        ("design", design),
        ("variants", variants),
        ("gzip", gzip),
        ("scope", scope),
    ];
    println!("| {:<46} | {:>7} | {:>7} | {:>8} | {:<44} |", "Work", "MB", "Seconds", "Peak MiB", "Result");
    for (name, group) in groups {
        if words.is_empty() || words.iter().any(|word| name.starts_with(word)) {
            group(&captures)?;
        }
    }
    Ok(())
}

fn row(work: &str, path: &Path, ours: Timed, result: String) -> std::io::Result<()> {
    let megabytes = path.metadata()?.len() as f64 / 1e6;
    let peak = ours.peak_bytes.map_or("?".to_owned(), |bytes| format!("{:.0}", bytes as f64 / MIB));
    println!("| {work:<46} | {megabytes:>7.0} | {:>7.2} | {peak:>8} | {result:<44} |", ours.seconds);
    Ok(())
}

fn faster(ours: Timed, rival: Timed, name: &str) -> String {
    format!("{:.1} times as fast as {name} ({:.2} s)", rival.seconds / ours.seconds, rival.seconds)
}

fn share(ours: Timed, other: Timed, name: &str) -> String {
    format!("{:.2} times the time of {name} ({:.2} s)", ours.seconds / other.seconds, other.seconds)
}

/// One capture against one rival.
fn duel(work: &str, path: &Path, panel: &str, rival: &str, name: &str) -> std::io::Result<()> {
    let [ours, theirs] = race([Contender::check(path, panel, &[]), Contender::rival(rival, path)?])?;
    row(work, path, ours, faster(ours, theirs, name))
}

fn vcd(captures: &Captures) -> std::io::Result<()> {
    let (long, short) = (captures.stn_vcd(750)?, captures.stn_vcd(75)?);
    let [ours, one, two, tenth, wellen, lines] = race([
        Contender::check(&long, "kcg047", &[]),
        Contender::check(&long, "kcg047", &["--jobs", "1"]),
        Contender::check(&long, "kcg047", &["--jobs", "2"]),
        Contender::check(&short, "kcg047", &[]),
        Contender::rival("wellen", &long)?,
        Contender::rival("count-lines", &long)?,
    ])?;
    row("kcg047, 750 frames, VCD", &long, ours, faster(ours, wellen, "wellen"))?;
    row("  the same", &long, ours, share(ours, lines, "wc -l"))?;
    row("  two threads against one", &long, two, faster(two, one, "one"))?;
    row(
        "  a tenth of it",
        &short,
        tenth,
        format!("the whole takes {:.1} times as long", ours.seconds / tenth.seconds),
    )?;
    let [tenth, tokens] = race([Contender::check(&short, "kcg047", &[]), Contender::rival("vcd", &short)?])?;
    row("  a tenth of it", &short, tenth, faster(tenth, tokens, "the vcd crate"))
}

fn options(captures: &Captures) -> std::io::Result<()> {
    let path = captures.stn_vcd(750)?;
    let [page, folder] =
        ["report.html", "frames"].map(|name| captures.scratch(name).to_string_lossy().into_owned());
    let [plain, html, frames] = race([
        Contender::check(&path, "kcg047", &[]),
        Contender::check(&path, "kcg047", &["--html", &page]),
        Contender::check(&path, "kcg047", &["--frames", &folder, "--html", &page]),
    ])?;
    row("kcg047, 750 frames, VCD, --html", &path, html, share(html, plain, "without"))?;
    row("  with --frames too", &path, frames, share(frames, plain, "without"))
}

fn csv(captures: &Captures) -> std::io::Result<()> {
    duel("kcg047, 375 frames, Logic 2 CSV", &captures.stn_csv(375)?, "kcg047", "csv", "the csv crate")
}

fn tft(captures: &Captures) -> std::io::Result<()> {
    duel("tcg057, 60 frames, VCD with vectors", &captures.tft_vcd(60)?, "tcg057", "wellen", "wellen")
}

fn mcu(captures: &Captures) -> std::io::Result<()> {
    let stn_path = captures.stn_vcd(300)?;
    let rate = |path: &Path, timed: Timed| path.metadata().map(|file| file.len() as f64 / timed.seconds);
    for (work, path) in [
        ("ili9341, 75 frames, VCD", captures.mcu_vcd(75)?),
        ("the same with CSX pulsed for each write", captures.pulsed_mcu_vcd(75)?),
    ] {
        let [ours, stn] =
            race([Contender::check(&path, "ili9341", &[]), Contender::check(&stn_path, "kcg047", &[])])?;
        let ratio = rate(&path, ours)? / rate(&stn_path, stn)?;
        row(work, &path, ours, format!("{ratio:.2} times the STN's bytes per second"))?;
    }
    Ok(())
}

fn design(captures: &Captures) -> std::io::Result<()> {
    duel(
        "a design in which the bus is 1 change in 20",
        &captures.design_vcd(15)?,
        "kcg047",
        "wellen",
        "wellen",
    )
}

fn variants(captures: &Captures) -> std::io::Result<()> {
    for (name, path) in captures.vcd_variants(150)? {
        duel(&format!("VCD, {name}"), &path, "kcg047", "wellen", "wellen")?;
    }
    for (name, path) in captures.csv_variants(75)? {
        duel(&format!("CSV, {name}"), &path, "kcg047", "csv", "the csv crate")?;
    }
    Ok(())
}

fn gzip(captures: &Captures) -> std::io::Result<()> {
    let path = captures.gzipped_vcd(300)?;
    let [ours, alone] = race([Contender::check(&path, "kcg047", &[]), Contender::rival("gunzip", &path)?])?;
    row("kcg047, 300 frames, gzip VCD", &path, ours, share(ours, alone, "unpacking"))
}

fn scope(captures: &Captures) -> std::io::Result<()> {
    let path = captures.scope_csv(10_000_000)?;
    let [ours, reader] = race([
        Contender::check(&path, "kcg047", &["--allow-inconclusive"]),
        Contender::rival("csv", &path)?,
    ])?;
    row("10 million samples of four voltages, CSV", &path, ours, share(ours, reader, "the csv crate"))
}
