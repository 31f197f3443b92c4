//! What outputs may replace, and those that are no plain files: descriptors, pipes and links.
//! Each is reached from the test's own folder.

use std::fs;
use std::os::unix::fs::symlink;
use std::process::Command;

use crate::support::*;

/// Each flag that writes a file, and a part of what it writes.
const WRITERS: [(&str, &str); 7] = [
    ("good.vcd --panel tiny.toml --markdown", "tDS"),
    ("good.vcd --panel tiny.toml --json", "\"verdict\""),
    ("good.vcd --panel tiny.toml --junit", "<testsuite"),
    ("good.vcd --panel tiny.toml --html", "</html>"),
    ("describe good.vcd --json", "good.vcd"),
    ("inspect good.vcd --json", "\"channels\""),
    ("generate --panel tiny.toml --output", "$enddefinitions"),
];

/// With the links `fd1` to `fd3`, and `fds` to their folder.
fn desk() -> Desk {
    let desk = Desk::new();
    symlink("/proc/self/fd", desk.path("fds")).unwrap();
    for number in 1..=3 {
        symlink(format!("/proc/self/fd/{number}"), desk.path(&format!("fd{number}"))).unwrap();
    }
    desk
}

fn shell(desk: &Desk, script: &str) -> Ran {
    let script = format!("panelcheck() {{ \"$0\" \"$@\"; }}; {script}");
    let mut command = Command::new("sh");
    command.current_dir(desk.path("")).args(["-c", &script, env!("CARGO_BIN_EXE_panelcheck")]);
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}

#[test]
fn a_descriptor_keeps_what_is_written_before_and_after() {
    let desk = desk();
    for (command, part) in WRITERS {
        for (path, number) in [("fd1", 1), ("fd2", 2), ("fds/3", 3)] {
            let writes =
                format!("echo before >&{number}; panelcheck {command} {path}; echo after >&{number}");
            shell(&desk, &format!("{{ {writes}; }} {number}> log")).exits(0);
            let log = desk.read("log");
            assert!(log.starts_with("before\n") && log.ends_with("after\n"), "{command} {path}");
            assert_has(&log, &[part]);
        }
    }
    assert!(desk.path("fd1").is_symlink() && desk.path("fd2").is_symlink());
}

#[test]
fn standard_output_by_any_name_holds_the_report_alone() {
    let desk = desk();
    assert_eq!(desk.run("bad.vcd --panel tiny.toml --json fd1").exits(1).json()["verdict"], "fail");
    assert_eq!(desk.run("good.vcd --json fds/1").exits(2).out, "");
    desk.run("good.vcd --panel tiny.toml --json fd1 --html -").refused(&["two reports"]);
}

#[test]
fn a_descriptor_of_the_shell_is_added_to() {
    let desk = desk();
    desk.write("log", "before\n");
    let script =
        "exec 4>> log; ln -s /proc/$$/fd/4 shells; panelcheck good.vcd --panel tiny.toml --junit shells; :";
    shell(&desk, script).exits(0);
    assert!(desk.read("log").starts_with("before\n<?xml"));
}

#[test]
fn a_descriptor_that_cannot_take_a_report_is_refused_before_the_work() {
    let desk = desk();
    desk.write("log", "before\n");
    let capture = desk.read("good.vcd");
    for (rest, words) in [
        ("--json fd3 3>&-", "not open"),
        ("--json fd3 3< log", "cannot be written"),
        ("--json fd3 3>> good.vcd", "is an input"),
        ("--json fd3 --html log 3>> log", "two reports"),
        ("--json log --html - >> log", "two reports"),
    ] {
        shell(&desk, &format!("panelcheck good.vcd --panel tiny.toml {rest}")).refused(&[words]);
    }
    assert_eq!((desk.read("log"), desk.read("good.vcd")), ("before\n".to_owned(), capture));
}

#[test]
fn a_named_pipe_is_written_once_and_its_reader_may_leave() {
    let desk = desk();
    shell(&desk, "mkfifo pipe").exits(0);
    for (command, part) in WRITERS {
        shell(&desk, &format!("cat pipe > log & panelcheck {command} pipe && wait")).exits(0);
        assert_has(&desk.read("log"), &[part]);
    }
    desk.run("good.vcd --panel tiny.toml --json pipe --html pipe").refused(&["two reports"]);

    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = desk.command(&["bad.vcd", "--panel", "tiny.toml", "--quiet", "--json", "fd2"]);
    assert_eq!(command.stderr(writer).status().unwrap().code(), Some(1));
}

#[test]
fn a_dangling_link_is_followed() {
    let desk = desk();
    desk.write("out/notes.txt", "");
    for (target, link) in
        [("out/next", "latest"), ("report", "out/next"), ("out/frames", "frames"), ("loop", "loop")]
    {
        symlink(target, desk.path(link)).unwrap();
    }
    desk.run("good.vcd --panel tiny.toml --json latest --html out/report").refused(&["two reports"]);
    desk.run("good.vcd --panel tiny.toml --json loop").refused(&["circle"]);
    desk.run("good.vcd --panel tiny.toml --json latest --frames frames").exits(0);
    assert_has(&desk.read("out/report"), &["\"verdict\""]);
    assert!(desk.path("out/frames/frame-0001.png").is_file());
    assert!(["latest", "out/next", "frames", "loop"].iter().all(|link| desk.path(link).is_symlink()));
}

#[test]
fn a_dash_is_never_a_folder() {
    let desk = Desk::new();
    desk.run("good.vcd --panel tiny.toml --frames -").refused(&["Give --frames a folder"]);
    assert!(!desk.path("-").exists());
    desk.write("-/stray", "");
    assert_eq!(desk.run("good.vcd --panel tiny.toml --json -").exits(0).json()["verdict"], "pass");
}

#[test]
fn the_library_does_not_save_frames_over_the_expected_picture() {
    let desk = Desk::new();
    desk.run("good.vcd --panel tiny.toml --frames out").exits(0);
    let mut options = panelcheck::Options::default();
    options.frames = Some(desk.path("out"));
    options.expect = Some(desk.path("out/frame-0001.png"));
    assert_has(&refusal(desk.read("bad.vcd"), "tiny-stn", &options), &["would be written over"]);
}

#[test]
fn a_missing_temporary_folder_is_named() {
    let desk = Desk::new();
    // A pipe is kept in memory up to 4 MiB, and the list of commands up to 1 MiB.
    let mut random = fastrand::Rng::with_seed(1);
    let comment = || format!("$comment {} $end\n", String::from_iter((0..99).map(|_| random.alphanumeric())));
    let comments: String = std::iter::repeat_with(comment).take(70_000).collect();
    desk.write("long.vcd", comments + &desk.read("good.vcd"));
    let level = ruzstd::encoding::CompressionLevel::Uncompressed;
    desk.write("long.zst", ruzstd::encoding::compress_to_vec(desk.read("long.vcd").as_bytes(), level));
    let mut commands = Wave::default();
    commands.set("DCX", 0.0, false).set("WRX", 0.0, false);
    for pin in 0..8 {
        commands.set(&format!("D{pin}"), 0.0, false);
    }
    for index in 1..40_000 {
        commands.pulse("WRX", f64::from(index) * 200.0, f64::from(index) * 200.0 + 100.0);
    }
    commands.end_ns = 8.1e6;
    desk.write("commands.vcd", commands.vcd());
    for script in [
        "gzip < \"$analyzer\" > packed; panelcheck packed --panel kcg047",
        "cat \"$analyzer\" | panelcheck inspect -",
        "cat long.vcd | panelcheck - --panel tiny.toml",
        "gzip -1 < long.vcd | panelcheck describe -",
        "cat long.zst | panelcheck - --panel tiny.toml",
        "panelcheck commands.vcd --panel ili9341 --commands list",
    ] {
        let analyzer = source("testdata/analyzer.sr");
        let ran = shell(&desk, &format!("export TMPDIR=gone; analyzer='{}'; {script}", analyzer.display()));
        assert!(!ran.err.contains("damaged"), "{}", ran.err);
        ran.refused(&["a temporary file cannot be written in gone", "Set TMPDIR"]);
    }
}

fn users_picture(desk: &Desk, name: &str) -> Vec<u8> {
    desk.write(name, "");
    write_png(&desk.path(name), (1, 1), png::ColorType::Rgb, png::BitDepth::Eight, b"abc");
    fs::read(desk.path(name)).unwrap()
}

#[test]
fn saving_frames_removes_no_picture_of_the_user_s() {
    for command in ["good.vcd --panel tiny.toml", "describe good.vcd"] {
        let desk = Desk::new();
        desk.write("three.vcd", Stn { frames: 3, ..Stn::TINY }.wave().vcd());
        desk.run("three.vcd --panel tiny.toml --frames out").exits(0);
        fs::copy(desk.path("out/frame-0001.png"), desk.path("out/frame-0004.png")).unwrap();
        symlink("frame-0001.png", desk.path("out/difference.png")).unwrap();
        for name in ["out/last.png", "out/frame-20240101.png", "out/capture-1/frame-0001.png"] {
            users_picture(&desk, name);
        }
        let mut expected = desk.list("out");
        expected.retain(|name| name != "frame-0003.png");
        desk.run(&format!("{command} --frames out")).exits(0);
        assert_eq!(desk.list("out"), expected);
    }
}

#[test]
fn saving_frames_replaces_no_picture_of_the_user_s() {
    for (command, name) in [
        ("good.vcd --panel tiny.toml --json report", "out/average.png"),
        ("describe good.vcd --json report", "out/frame-0002.png"),
        ("good.vcd bad.vcd --panel tiny.toml", "out/capture-2/frame-0001.png"),
    ] {
        let desk = Desk::new();
        let picture = users_picture(&desk, name);
        let before = (desk.list(""), desk.list("out"));
        desk.run(&format!("{command} --frames out")).refused(&[name, "written over", "another folder"]);
        assert_eq!((desk.list(""), desk.list("out")), before);
        assert_eq!(fs::read(desk.path(name)).unwrap(), picture);
    }
    let desk = Desk::new();
    users_picture(&desk, "out/frame-0001.png");
    let saving = options(|options| options.frames = Some(desk.path("out")));
    assert_has(&refusal(desk.read("good.vcd"), "tiny-stn", &saving), &["frame-0001.png", "written over"]);
}

#[test]
fn frames_without_a_mark_are_replaced_if_a_release_saved_them() {
    let desk = Desk::new();
    let frame = fs::read(source("tests/fixtures/unmarked-frame.png")).unwrap();
    for name in ["average", "last", "frame-0001", "frame-0002", "frame-0003", "frame-20240101"] {
        desk.write(&format!("out/{name}.png"), &frame);
    }
    desk.run("good.vcd --panel tiny.toml --frames out").exits(0);
    assert_eq!(desk.list("out"), ["average.png", "frame-0001.png", "frame-0002.png", "frame-20240101.png"]);
    assert_eq!(read_png(&desk.path("out/frame-0001.png")), Stn::TINY.dots());
}

#[test]
fn no_output_replaces_a_file_that_a_run_could_read() {
    let desk = Desk::new();
    let wave = Stn::TINY.wave();
    let utf16: Vec<u8> = "\u{feff}strict = true".encode_utf16().flat_map(u16::to_le_bytes).collect();
    desk.write("table", wave.csv())
        .write("session", fs::read(source("testdata/analyzer.sr")).unwrap())
        .write("channel", b"<SALEAE>\0\0\0\0\0\0\0\0")
        .write("child", "extends = 'kcg047'")
        .write("broken", "format_version = 1\nwidth = = 3")
        .write("waivers", "[skip]\ntDS = 'accepted'")
        .write("utf16", utf16)
        .write("modeline", "Modeline m 6.25 12 17 20 24 6 9 11 14")
        .write("tree", "/dts-v1/;\n/ { };")
        .write("compiled", b"\xd0\x0d\xfe\xed\0\0\0\x48");
    shell(&desk, "gzip < table > packed; head -c 100 session > cut; ln -s bad.vcd link").exits(0);
    for (kind, names) in [
        ("a capture", &["bad.vcd", "table", "session", "channel", "packed", "cut", "link"][..]),
        ("a spec or a config", &["child", "broken", "waivers", "utf16"]),
        ("a mode file", &["modeline", "tree", "compiled"]),
    ] {
        for name in names {
            let before = fs::read(desk.path(name)).unwrap();
            let words = [&format!("{name}: is {kind}"), "remove it first"];
            for (command, _) in WRITERS {
                desk.run(&format!("{command} {name}")).refused(&words);
            }
            desk.run(&format!("generate --panel tiny.toml --format csv --output {name}")).refused(&words);
            desk.write("board.toml", format!("panel = 'tiny.toml'\nhtml = '{name}'"));
            desk.run("good.vcd --config board.toml").refused(&words);
            assert_eq!(fs::read(desk.path(name)).unwrap(), before);
        }
    }
}

#[test]
fn any_other_file_is_replaced() {
    let desk = Desk::new();
    for text in [
        "",
        "Last week's notes, in time.\nAll good, twice.\n",
        "# Notes\nWe used this:\npanel = 'kcg047'\n",
        "| Time | Runs |\n| --- | --- |\n| 0.5 s | 12 |\n",
        "time,event\n1,started\n2,stopped\n",
        "name,price\npanel,12\n",
        "[package]\n",
    ] {
        for (command, part) in WRITERS {
            desk.write("out", text).run(&format!("{command} out")).exits(0);
            assert_has(&desk.read("out"), &[part]);
        }
    }
    desk.write("board.toml", "panel = 'tiny.toml'\n[skip]\ntDS = 'see Modeline m 6.25 from sigrok'");
    for flag in ["--html", "--json", "--junit", "--markdown", "--html"] {
        desk.write("out", "").run(&format!("good.vcd --config board.toml {flag} out")).exits(0);
        desk.run("inspect good.vcd --json out").exits(0);
    }
}

#[test]
fn generate_replaces_its_own_captures_and_a_report_does_not() {
    let desk = Desk::new();
    for name in ["made.vcd", "made.csv"] {
        for panel in ["kcg047", "tiny.toml", "tiny.toml"] {
            desk.run(&format!("generate --panel {panel} --output {name}")).exits(0);
        }
        desk.run(&format!("{name} --panel tiny.toml")).exits(0);
        desk.run(&format!("good.vcd --panel tiny.toml --json {name}")).refused(&["is a capture"]);
    }
    let unmarked = desk.read("made.csv").replacen("\n00.", "\n0.", 1);
    desk.write("made.csv", &unmarked).run("generate --panel tiny.toml --output made.csv").exits(0);
    desk.write("made.csv", unmarked + "1.0,0\n");
    desk.run("generate --panel tiny.toml --output made.csv").refused(&["is a capture"]);
}
