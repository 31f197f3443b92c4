//! The binary: exit statuses, config, and what becomes of files when something goes wrong.

use crate::support::*;

#[test]
fn the_readmes_first_command_prints_what_it_shows() {
    let (desk, readme) = (Desk::new(), std::fs::read_to_string(source("README.md")).unwrap());
    desk.write("testdata/test-card.vcd", std::fs::read(source("testdata/test-card.vcd")).unwrap());
    let printed = desk.run("testdata/test-card.vcd --panel kcg047 --frames frames").exits(0).out;
    let shown = readme.split("```text\n").nth(1).unwrap().split("```").next().unwrap();
    assert_has(&printed, &shown.lines().filter(|&line| line != "…").collect::<Vec<_>>());
    assert_eq!(desk.list("frames"), ["average.png", "frame-0001.png"]);
    assert_has(
        &desk
            .run_words(&[source("testdata/late-data.csv").to_str().unwrap(), "--panel", "kcg047"], b"")
            .exits(1)
            .out,
        &["1 failed (tDS)"],
    );
}

#[test]
fn the_exit_status_is_the_worst_verdict() {
    let desk = Desk::new();
    desk.write("short.vcd", Stn::TINY.wave().until(9000.0).vcd())
        .write("blank.vcd", Stn { blank_lines: 1, ..Stn::TINY }.wave().vcd());
    let cases = [
        ("good.vcd", 0),
        ("bad.vcd", 1),
        ("short.vcd", 3),
        ("short.vcd --allow-inconclusive", 0),
        ("bad.vcd --allow-inconclusive", 1),
        ("bad.vcd --skip tds", 0),
        ("short.vcd --only tDS,tDH", 0),
        ("good.vcd --only power_sequence", 3),
        ("blank.vcd", 0),
        ("blank.vcd --strict", 1),
        ("good.vcd short.vcd", 3),
        ("short.vcd bad.vcd good.vcd", 1),
        ("bad.vcd missing.vcd", 2),
    ];
    cases
        .into_iter()
        .for_each(|(words, status)| drop(desk.run(&format!("{words} --panel tiny.toml")).exits(status)));
    let report = desk.run("missing.vcd good.vcd --panel tiny.toml --json -").json();
    assert_eq!(
        (&report["verdict"], &report["captures"][0]["verdict"], &report["errors"][0]["path"]),
        (&().into(), &"pass".into(), &"missing.vcd".into())
    );
    desk.run_words(&["-", "--panel", "tiny.toml"], desk.read("bad.vcd").as_bytes()).exits(1);
}

#[test]
fn a_wrong_argument_says_what_would_be_right() {
    let desk = Desk::new();
    let cases = [
        ("missing.vcd --panel kcg047", "missing.vcd: there is no such file"),
        ("good.vcd", "Add --panel"),
        ("good.vcd --panel kcg47", "Did you mean `kcg047`?"),
        ("good.vcd --panel kcg047 --vdd 5", "limits for 3.3 V"),
        ("good.vcd --panel kcg047 --only tDX", "no check or table `tDX`"),
        ("good.vcd --panel kcg047 --sample-rate 0", "such as 100M"),
        ("good.vcd --panel kcg047 --from 2", "has no unit"),
        ("good.vcd --panel kcg047 --from -1ms --to -2ms", "ends before it starts"),
        ("good.vcd --panel kcg047 --json - --html -", "given for two reports"),
        ("good.vcd --panel kcg047 --expect good.vcd", "cannot be read as a PNG"),
    ];
    cases.into_iter().for_each(|(line, words)| desk.run(line).refused(&[words]));
}

#[test]
fn a_config_holds_the_board_and_flags_win() {
    let desk = Desk::new();
    desk.write("ci/board.toml", "panel = \"../tiny.toml\"\nstrict = true\njson = \"out.json\"\n[map]\nCP = \"LOAD\"\n[skip]\ntDS = \"accepted in review 12\"\n");
    for report in ["--html", "--junit", "--markdown"] {
        assert_has(
            &desk.run(&format!("bad.vcd --config ci/board.toml --map CP=CP {report} -")).exits(0).out,
            &["accepted in review 12"],
        );
    }
    assert_has(
        &(desk.read("ci/out.json") + &desk.run("bad.vcd --config ci/board.toml --map CP=CP").out),
        &["\"Waived: accepted", "skipped tDS: Waived: accepted"],
    );
    desk.run("bad.vcd --config ci/board.toml --map CP=CP --only tDS").exits(1);
    let mistakes = [
        ("pannel = 1", "Did you mean `panel`?"),
        ("[skip]\ntDS = \"\"", "no reason"),
        ("[skip]\ntDX = \"x\"", "no check"),
        ("[map]\nCQ = \"a\"", "no pin"),
        ("format_version = 9", "newer"),
    ];
    for (text, words) in mistakes {
        desk.write("wrong.toml", text).run("good.vcd --panel kcg047 --config wrong.toml").refused(&[
            "wrong.toml, line",
            words,
            "here",
        ]);
    }
}

#[test]
fn no_input_is_written_over_and_a_failed_run_changes_nothing() {
    let desk = Desk::new();
    desk.write("report.json", "earlier")
        .write("nine.vcd", Stn { frames: 9, ..Stn::TINY }.wave().vcd())
        .write("out/notes.txt", "mine")
        .write("empty.vcd", "");
    desk.run("nine.vcd --panel tiny.toml --frames out").exits(0);
    let before = (desk.list(""), desk.list("out"));
    desk.run("good.vcd --panel tiny.toml --json ./good.vcd").refused(&["is an input"]);
    desk.run("good.vcd --panel tiny.toml --html tiny.toml").refused(&["is an input"]);
    desk.run("missing.vcd --panel tiny.toml --json report.json --html nowhere/page.html")
        .refused(&["nowhere/page.html: cannot be written"]);
    desk.run("good.vcd --panel tiny.toml --frames good.vcd").refused(&["cannot be written"]);
    desk.run("empty.vcd --panel tiny.toml --json report.json --frames out").refused(&["empty"]);
    assert_eq!((desk.list(""), desk.list("out")), before);
    assert_eq!(desk.read("report.json"), "earlier");

    desk.run("good.vcd bad.vcd --panel tiny.toml --frames out").exits(1);
    assert_eq!(desk.list("out"), ["capture-1", "capture-2", "notes.txt"]);
    desk.run("good.vcd --panel tiny.toml --frames out").exits(0);
    assert_eq!(desk.list("out"), ["average.png", "frame-0001.png", "frame-0002.png", "notes.txt"]);
    desk.run("good.vcd --panel tiny.toml --frames out --expect out/frame-0001.png").refused(&["is an input"]);
}

#[test]
fn a_closed_pipe_keeps_the_verdict() {
    let desk = Desk::new();
    for flags in [&[][..], &["--json", "-"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(
            desk.command(&["bad.vcd", "--panel", "tiny.toml"])
                .args(flags)
                .stdout(writer)
                .status()
                .unwrap()
                .code(),
            Some(1)
        );
    }
}

#[test]
fn a_closed_pipe_changes_the_status_of_no_command() {
    let desk = Desk::new();
    for (line, status) in [
        ("generate --panel tiny.toml --output -", 0),
        ("generate --panel tiny.toml --output - --format csv", 0),
        ("generate --panel tiny.toml --output - --frames 0", 2),
        ("describe good.vcd", 0),
        ("describe good.vcd --as spec", 0),
        ("inspect good.vcd --json -", 0),
        ("panels", 0),
        ("panels kcg047 --spec", 0),
        ("completions bash", 0),
        ("man", 0),
        ("--help", 0),
        ("bad.vcd --panel tiny.toml --html -", 1),
        ("good.vcd", 2),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ran = desk.command(&Vec::from_iter(line.split(' '))).stdout(writer).output().unwrap();
        assert_eq!((ran.status.code(), ran.stderr.is_empty()), (Some(status), status != 2), "{line}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_gives_no_verdict_and_leaves_the_other_reports_as_they_were() {
    let desk = Desk::new();
    desk.write("page.html", "earlier")
        .run("good.vcd --panel tiny.toml --html page.html --json /dev/full")
        .refused(&["cannot be written"]);
    assert_eq!(desk.read("page.html"), "earlier");
    desk.run("generate --panel tiny.toml --output /dev/full").refused(&["cannot be written"]);
}

#[cfg(unix)]
#[test]
fn ctrl_c_leaves_nothing_behind() {
    use std::process::{Command, Stdio};
    let desk = Desk::new();
    let before = desk.list("");
    let mut child = desk
        .command(&["-", "--panel", "tiny.toml", "--json", "report.json"])
        .stdin(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let _open_input = child.stdin.take();
    while desk.list("") == before && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    assert!(
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success()
    );
    assert_eq!((child.wait().unwrap().code(), desk.list("")), (Some(130), before));
}

#[test]
fn inspect_counts_edges_on_any_number_of_channels() {
    let desk = Desk::new();
    let report = desk.run("inspect good.vcd --channel cp --channel bench.FRM --json -").exits(0).json();
    assert_eq!(
        (&report["channels"][0]["edges"], &report["channels"][1]["edges"], &report["duration_ns"]),
        (&252.into(), &6.into(), &84_920.into())
    );
    let row = |sample: usize| {
        (0..70).fold(format!("{sample}e-6"), |row, channel| format!("{row},{}", sample / (channel + 1) % 2))
            + "\n"
    };
    let wide = (0..70).fold("Time [s]".to_owned(), |row, channel| format!("{row},c{channel}"))
        + "\n"
        + &(0..=200).map(row).collect::<String>();
    let report = desk.run_words(&["inspect", "-", "--json", "-"], wide.as_bytes()).exits(0).json();
    assert_eq!(
        [0, 39, 63, 64].map(|channel| report["channels"][channel]["edges"].as_u64()),
        [Some(200), Some(5), Some(3), None]
    );
    assert_has(&desk.run("inspect good.vcd").exits(0).out, &["bench.LOAD  logic     42"]);
}

#[test]
fn the_first_screen_of_help_has_the_common_use_and_every_command() {
    let help = Desk::new().run("--help").exits(0).out;
    let screen = help.lines().take(24).collect::<Vec<_>>().join("\n");
    assert_has(
        &screen,
        &["--panel", "--html", "--frames", "--map", "Exit status", "describe", "inspect", "generate"],
    );
    assert_eq!(help.matches("Options:").count(), 1, "{help}");
}

#[test]
fn help_completions_and_the_manual_page_are_there() {
    let desk = Desk::new();
    for (line, words) in [
        ("--help", "Examples:"),
        ("--version", env!("CARGO_PKG_VERSION")),
        ("completions bash", "--sample-rate"),
        ("man", ".TH panelcheck"),
    ] {
        assert_has(&desk.run(line).exits(0).out, &[words]);
    }
}

#[test]
fn a_windows_path_in_double_quotes_is_explained_and_never_mangled() {
    let desk = Desk::new();
    for line in
        [r#"json = "build\report.json""#, r#"baseline = "C:\Users\me\last.json""#, r#"html = "\timing.html""#]
    {
        desk.write("board.toml", format!("panel = 'tiny.toml'\n{line}\n"));
        desk.run("good.vcd --config board.toml").refused(&["board.toml", "single quotes"]);
    }
    desk.write("mine.toml", "format_version = 1\nextends = \"specs\\tiny.toml\"\n");
    desk.run("panels mine.toml").refused(&["mine.toml", "single quotes"]);
}

#[test]
fn an_error_names_the_input_as_it_was_given() {
    let desk = Desk::new();
    desk.run("run#3.vcd --panel tiny.toml").refused(&["run#3.vcd: there is no such file"]);
    for command in ["- --panel tiny.toml", "inspect -", "describe -"] {
        desk.run(command).refused(&["standard input: "]);
    }
}
