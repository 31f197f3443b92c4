//! What a reviewer and a CI system are handed.

use crate::support::*;

#[test]
fn the_terminal_and_markdown_layouts() {
    let desk = Desk::new();
    insta::assert_snapshot!(
        "terminal",
        desk.run("bad.vcd --panel tiny.toml --sample-rate 100M").exits(1).out
    );
    insta::assert_snapshot!("markdown", desk.run("bad.vcd --panel tiny.toml --markdown -").exits(1).out);
}

#[test]
fn the_terminal_report_fits_100_columns_and_is_coloured_only_on_request() {
    let desk = Desk::new();
    desk.write("tft.vcd", Tft::TINY.wave().vcd());
    for line in [
        "bad.vcd --panel kcs077 --sample-rate 4M",
        "bad.vcd good.vcd --panel kcg047",
        "tft.vcd --panel tcg057 --sample-rate 12M",
    ] {
        let out = desk.run(line).out;
        assert!(out.lines().all(|line| line.chars().count() <= 100) && !out.contains('\x1b'), "{out}");
        assert!(
            ["FAIL: ", "INCONCLUSIVE: "].iter().any(|word| out.lines().last().unwrap().starts_with(word)),
            "{out}"
        );
    }
    assert!(desk.run("bad.vcd --panel tiny.toml --color always").out.contains("\x1b[31mFAIL"));
    assert_eq!(desk.run("bad.vcd --panel tiny.toml --quiet").exits(1).out, "");
}

#[test]
fn json_follows_its_schema_and_is_the_same_on_any_number_of_threads() {
    let (desk, mut schemas, mut compiler) = (Desk::new(), boon::Schemas::new(), boon::Compiler::new());
    // The published schema allows new fields; here each one must be described.
    let text = std::fs::read_to_string(source("docs/report.schema.json"))
        .unwrap()
        .replace("\"required\":", "\"additionalProperties\": false, \"required\":");
    compiler.add_resource("report.json", serde_json::from_str(&text).unwrap()).unwrap();
    let schema = compiler.compile("report.json", &mut schemas).unwrap();
    desk.write("long.vcd", Stn { frames: 2, setup: 59.0, ..Stn::QVGA }.wave().vcd());
    let reports = [1, 2, 7].map(|jobs| {
        desk.run(&format!("long.vcd good.vcd missing.vcd --panel kcg047 --skip tDH --json - --jobs {jobs}"))
    });
    assert!(reports.iter().all(|report| report.out == reports[0].out));
    schemas.validate(&reports[0].json(), schema).map_err(|error| error.to_string()).unwrap();
    let combined = desk.run("long.vcd good.vcd --panel kcg047 --combine --json -").json();
    schemas.validate(&combined, schema).map_err(|error| error.to_string()).unwrap();
}

#[test]
fn junit_never_shows_an_open_check_as_passed() {
    let desk = Desk::new();
    let counts = |flags: &str| {
        let xml = desk.run(&format!("bad.vcd --panel tiny.toml --to 30us --junit -{flags}")).out;
        ["<testcase ", "<failure ", "<error ", "<skipped "].map(|element| xml.matches(element).count())
    };
    assert_eq!((counts(""), counts(" --allow-inconclusive")), ([20, 1, 2, 1], [20, 1, 0, 3]));
    assert_has(
        &desk.run("good.vcd --panel tiny.toml --only power_sequence --junit -").out,
        &["<error ", "nothing was judged"],
    );
}

#[test]
fn junit_has_a_time_everywhere_and_no_skipped_count_on_its_root() {
    let xml = Desk::new().run("good.vcd missing.vcd --panel tiny.toml --skip tDS --junit -").out;
    let tags: Vec<&str> = xml.lines().filter(|line| line.trim_start().starts_with("<test")).collect();
    assert!(tags.iter().all(|tag| tag.contains(" time=\"0.000\"")), "{xml}");
    assert!(tags[0].starts_with("<testsuites ") && !tags[0].contains("skipped"), "{xml}");
    assert_has(tags[1], &["<testsuite ", " skipped="]);
}

#[test]
fn names_stay_text_in_every_report() {
    let (desk, name) = (Desk::new(), "<b>&\"|`*\u{9b}2J\u{202e}");
    desk.write("odd.vcd", desk.read("bad.vcd").replace(" CP ", &format!(" {name} ")));
    let report = |flags: &[&str]| {
        desk.run_words(
            &[&["odd.vcd", "--panel", "tiny.toml", "--map", &format!("CP={name}")], flags].concat(),
            b"",
        )
        .exits(1)
        .out
    };
    for (flag, escaped) in [
        ("--html", "&#60;b&#62;&#38;"),
        ("--junit", "&lt;b&gt;&amp;"),
        ("--markdown", r#"&lt;b&gt;&amp;"\|\`\*"#),
    ] {
        assert_has(&report(&[flag, "-"]), &[escaped]);
        assert!(!report(&[flag, "-"]).contains("<b>&"));
    }
    let shown = [
        report(&[]),
        report(&["--json", "-"]),
        desk.run("inspect odd.vcd").out,
        desk.run("odd.vcd --panel tiny.toml --map CP=x").err,
    ];
    assert!(shown.iter().all(|text| text.contains("2J") && !text.contains('\u{9b}')));
}

#[test]
fn the_page_has_the_evidence_and_opens_only_what_fails() {
    let page = Desk::new().run("bad.vcd --panel tiny.toml --sample-rate 100M --html -").exits(1).out;
    assert_has(
        &page,
        &[
            "tDS = 41 ns ± 10 ns",
            "limit 60 ns",
            "class=\"doubt\"",
            "Histogram of tDS",
            "First failure: frame 1",
            "Last: frame 2",
            "--sample-rate 100M",
        ],
    );
    assert_eq!(
        (
            page.matches("<details open>").count(),
            page.matches("Timing diagram of").count(),
            page.matches("data:image/png").count()
        ),
        (1, 18, 3)
    );
    assert!(!page.contains("<script") && !page.contains("http://") && !page.contains("https://"));
}

#[test]
fn the_page_stays_under_2_mb_with_many_captures_of_noise() {
    let desk = Desk::new();
    desk.write("noise.vcd", Stn { frames: 2, setup: 50.0, ..Stn::QVGA }.wave().vcd());
    let page = desk.run(&format!("{}--panel kcg047 --html -", "noise.vcd ".repeat(24))).exits(1).out;
    assert!(page.len() < 2_000_000, "{} bytes", page.len());
    assert_has(&page, &["All captures", "of 24 captures, 24 failed", "tDS = 50 ns"]);
}

#[test]
fn a_page_of_many_captures_keeps_the_drawings_that_it_has_room_for() {
    let desk = Desk::new();
    let captures = format!("bad.vcd {}--panel tiny.toml --html -", "good.vcd ".repeat(80));
    let diagrams = |page: &str| page.matches("Timing diagram of").count();
    let page = desk.run(&captures).exits(1).out;
    assert_has(&page, &["Some drawings are left out", "Timing diagram of the worst case of tDS"]);
    assert_eq!(diagrams(&page), 1);
    // The combined table draws each row once, and the capture that fails draws its own again.
    let alone = desk.run("bad.vcd --panel tiny.toml --html -").out;
    let combined = desk.run(&format!("{captures} --combine")).exits(1).out;
    assert_eq!(diagrams(&combined), diagrams(&alone) + 1);
}

/// Run by `.ci/run`. A script is added that reads the page as it is laid out.
#[test]
#[ignore = "needs Chromium on PATH, or named by $CHROMIUM"]
fn the_page_works_in_a_browser() {
    let desk = Desk::new();
    desk.run("bad.vcd good.vcd --panel tiny.toml --html page.html").exits(1);
    let probe = "<iframe src='page.html' width='WIDTH' height='800' onload='const page = contentDocument, shown = (selector) => \
        [...page.querySelectorAll(selector)].filter((found) => found.checkVisibility() && found.getBoundingClientRect().height > 0).length; \
        const folded = shown(`svg`); page.querySelector(`details:not([open]) summary`).click(); \
        document.body.textContent = [page.querySelector(`h1`).textContent, `overflow`, page.documentElement.scrollWidth > WIDTH, `drawings`, folded, shown(`svg`), \
        `pictures`, [...page.images].filter((image) => image.naturalWidth == 16).length, `requests`, contentWindow.performance.getEntriesByType(`resource`).length].join(` `)'></iframe>";
    let browse = |flag: &str, page: &str| {
        let mut command =
            std::process::Command::new(std::env::var_os("CHROMIUM").unwrap_or("chromium".into()));
        command.args([
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
        ]);
        // Chromium's sandbox does not start as root.
        #[cfg(unix)]
        command.args(
            (std::os::unix::fs::MetadataExt::uid(&desk.path(page).metadata().unwrap()) == 0)
                .then_some("--no-sandbox"),
        );
        command.args([
            "--allow-file-access-from-files",
            &format!("--user-data-dir={}", desk.path("profile").display()),
            flag,
        ]);
        String::from_utf8(command.arg(desk.path(page)).output().unwrap().stdout).unwrap()
    };
    for width in ["1200", "380"] {
        desk.write("probe.html", format!("<meta charset='utf-8'>{}", probe.replace("WIDTH", width)));
        assert_has(
            &browse("--dump-dom", "probe.html"),
            &["FAIL overflow false drawings 3 5 pictures 5 requests 0"],
        );
    }
    browse(&format!("--print-to-pdf={}", desk.path("page.pdf").display()), "page.html");
    assert!(std::fs::read(desk.path("page.pdf")).unwrap().starts_with(b"%PDF"));
}

#[test]
fn each_diagram_draws_the_pins_that_its_row_runs_between() {
    let page = Desk::new().run("bad.vcd --panel tiny.toml --html -").out;
    let rows = [
        ("tDS", "CP data"),
        ("tWCLH", "CP"),
        ("tFS", "LOAD FRM"),
        ("tLDCR", "CP LOAD"),
        ("load_running", "LOAD DISP"),
    ];
    for (id, pins) in rows {
        let drawing =
            page.split(&format!("worst case of {id}\"")).nth(1).unwrap().split("</svg>").next().unwrap();
        let names =
            drawing.split("class=\"name\"").skip(1).map(|label| label.split(['>', '<']).nth(1).unwrap());
        assert_eq!(names.collect::<Vec<_>>().join(" "), pins);
    }
}

#[test]
fn a_mark_that_reorders_text_is_spelled_out_in_every_report() {
    let desk = Desk::new();
    // A row that lacks its pin names the unused channels.
    let mut wave = Stn::TINY.wave().without("FRM");
    wave.pulse("spare\u{202e}", 1000.0, 2000.0).pulse("spare\u{202e}", 2100.0, 2200.0);
    desk.write("marked.vcd", wave.vcd());
    for report in ["html", "json", "junit", "markdown"] {
        let out = desk.run(&format!("marked.vcd --panel tiny.toml --{report} -")).out;
        assert!(out.contains("202e") && !out.contains('\u{202e}'), "{report}");
    }
}
