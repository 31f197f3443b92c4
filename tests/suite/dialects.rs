//! The tables of analyzers inside FPGAs and of scopes, each against the plain table of the same samples.

use panelcheck::{CaptureReport, Options, Status, Verdict};

use crate::support::*;

const PERIOD_NS: f64 = 40.0;
const CONTROLS: [&str; 4] = ["CP", "LOAD", "FRM", "DISP"];

/// With one clock pulse that is certainly too short.
fn wave() -> Wave {
    Stn::TINY.wave().shift("CP", Stn::TINY.rise(3, 2), Stn::TINY.fall(3, 2) - PERIOD_NS).clone()
}

fn controls(word: u32) -> String {
    (0..4).map(|pin| format!(",{}", word >> pin & 1)).collect()
}

fn data(word: u32) -> u8 {
    (word >> 4) as u8
}

/// `radix` is that of the data, and the row of radixes is left out if it is empty.
fn vivado(words: &[u32], window: usize, radix: &str, spell: impl Fn(u8) -> String) -> String {
    let names: String = CONTROLS.iter().map(|name| format!(",top/{name}_OBUF")).collect();
    let mut text =
        format!("Sample in Buffer,Sample in Window,TRIGGER,time_us[9:0]{names},state[1:0],top/lcd_d[7:0]\n");
    if !radix.is_empty() {
        text += &format!("Radix - UNSIGNED,UNSIGNED,UNSIGNED,UNSIGNED,HEX,HEX,HEX,HEX,HEX,{radix}\n");
    }
    for (sample, &word) in words.iter().enumerate() {
        let (place, count) = (sample % window, sample % 1000);
        text += &format!("{sample},{place},0,{count}{},\"Idle\",{}\n", controls(word), spell(data(word)));
    }
    text
}

fn hex(value: u8) -> String {
    format!("{value:02x}")
}

fn signaltap(words: &[u32], step: usize, has_bits: bool) -> String {
    let bits: String = (0..8).rev().map(|bit| format!(",lcd:u0|lcd_d[{bit}]")).collect();
    let names: String = CONTROLS.iter().map(|name| format!(",lcd:u0|{name}")).collect();
    let (columns, undefined) = if has_bits { (bits.as_str(), ",X".repeat(8)) } else { ("", String::new()) };
    let mut text = format!("Groups:\nlcd:u0|lcd_d[7..0] ={bits}, hex\n\nData:\n");
    text += &format!("time unit: us{names},lcd:u0|lcd_d[7..0]{columns},\n0,X,X,X,X,XX{undefined},\n");
    for (sample, &word) in (1..).zip(words) {
        let bits: String =
            (0..8).rev().filter(|_| has_bits).map(|bit| format!(",{}", data(word) >> bit & 1)).collect();
        text += &format!("{}{},{:02X}{bits},\n", sample * step, controls(word), data(word));
    }
    text.replace(',', ", ")
}

fn checked(text: &str) -> CaptureReport {
    check_with(text, &panel("tiny-stn"), &sampled_every(PERIOD_NS))
}

#[test]
fn an_analyzer_inside_an_fpga_needs_its_clock_and_says_what_it_shows() {
    let words = wave().samples(PERIOD_NS);
    let ila = |radix, spell: fn(u8) -> String| vivado(&words, usize::MAX, radix, spell);
    let cases = [
        ("hex", ila("HEX", hex)),
        ("binary", ila("BINARY", |value| format!("{value:08b}"))),
        ("octal", ila("OCTAL", |value| format!("{value:03o}"))),
        ("unsigned", ila("UNSIGNED", |value| value.to_string())),
        ("signed", ila("SIGNED", |value| value.cast_signed().to_string())),
        ("unstated hex", ila("", hex)),
        ("unstated binary", ila("", |value| format!("{value:08b}"))),
        ("unstated decimal", ila("", |value| value.to_string())),
        ("pandas: wires as floats", ila("HEX", hex).replace(",\"Idle", ".0,\"Idle")),
        ("a bus and its bits", signaltap(&words, 1, true)),
        ("a bus alone, and a period of 10", signaltap(&words, 10, false)),
    ];
    let expected = checked(&wave().vcd()).figures();
    for (name, text) in cases {
        assert_has(&refusal(text.clone(), "tiny-stn", &Options::default()), &["--sample-rate"]);
        let report = checked(&text);
        assert_eq!(report.figures(), expected, "{name}");
        assert_eq!(report.ids(Status::Fail), ["tWCLH"], "{name}");
        assert_has(&report.notes.concat(), &["not the pins' delays"]);
        assert_eq!(
            frames(text, &panel("tiny-stn"), &sampled_every(PERIOD_NS))[1],
            Stn::TINY.dots(),
            "{name}"
        );
    }
}

#[test]
fn nothing_is_measured_from_one_window_into_the_next() {
    let words = Stn::TINY.wave().samples(PERIOD_NS);
    // Joined, the windows would have a clock pulse of one sample.
    let end = (Stn::TINY.rise(3, 2) / PERIOD_NS) as usize + 1;
    let later = (Stn::TINY.fall(3, 3) / PERIOD_NS) as usize;
    let joined = [&words[..end], &words[later..later + end]].concat();
    assert_eq!(checked(&vivado(&joined, usize::MAX, "HEX", hex)).row("tWCLH").status, Status::Fail);
    let report = checked(&vivado(&joined, end, "HEX", hex));
    assert_eq!(report.ids(Status::Fail), [""; 0]);
    assert_has(&report.notes.concat(), &["1 gap"]);
}

#[test]
fn a_clock_that_samples_itself_is_neither_passed_nor_failed() {
    let cycle = Stn::TINY.cycle;
    let words: Vec<u32> = Stn::TINY.wave().samples(cycle).into_iter().map(|word| word & !1).collect();
    let report =
        check_with(vivado(&words, usize::MAX, "HEX", hex), &panel("tiny-stn"), &sampled_every(cycle));
    assert_eq!(report.verdict, Verdict::Inconclusive, "{report}");
    for id in ["tWCLH", "tDS", "tDH"] {
        assert_eq!(report.row(id).status, Status::Inconclusive, "{id}");
    }
}

#[test]
fn a_value_that_its_bus_cannot_have_is_refused_and_a_cut_one_is_not_read() {
    let text = vivado(&wave().samples(PERIOD_NS), usize::MAX, "HEX", hex);
    let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
    lines[99] = format!("{}100", &lines[99][..lines[99].len() - 2]);
    let error = refusal(lines.join("\n"), "tiny-stn", &sampled_every(PERIOD_NS));
    assert_has(&error, &["line 100", "`100`", "8 bits in hexadecimal"]);
    assert_has(&checked(&text[..text.len() - 2]).notes.concat(), &["breaks off"]);
    assert!(!checked(text.trim_end()).notes.concat().contains("breaks off"));
}

#[test]
fn times_whose_decimals_are_set_apart_in_threes() {
    let time =
        |ps: i64| format!("{}.{:03} {:03} ms", ps / 1_000_000_000, ps / 1_000_000 % 1000, ps / 1000 % 1000);
    let report =
        check_with(wave().table("Times", time).replace(',', ";"), &panel("tiny-stn"), &Options::default());
    assert_eq!(report.figures(), checked(&wave().vcd()).figures());
}

/// Rows of seconds and the volts of CP and LOAD, 2 ns apart. Each edge is a ramp of 20 ns.
fn scope_rows(row: impl Fn(usize, f64, f64, f64) -> String) -> String {
    let wave = Stn { clocks: 6, line: 4000.0, rows: 2, ..Stn::QVGA }.wave().only("CP LOAD");
    let line = |sample: usize| {
        let ns = 2.0 * sample as f64;
        let volts = |pin| 3.3 * wave.swing(pin, ns, |ns| (ns / 20.0).min(1.0));
        row(sample, ns * 1e-9, volts(0), volts(1)) + "\n"
    };
    (0..2500).map(line).collect()
}

/// `lag` is how much later the second channel's times are.
fn tektronix(point_format: &str, lag: f64) -> String {
    scope_rows(|sample, seconds, clock, load| {
        let settings = |source| match sample {
            0 => "Record Length,2.500000e+03,Points".to_owned(),
            1 => "Sample Interval,2.000000e-09,s".to_owned(),
            6 => format!("Source,{source},"),
            7 => "Vertical Units,Volts,".to_owned(),
            12 => format!("Pt Fmt,{point_format},"),
            _ => ",,".to_owned(),
        };
        let later = seconds + lag;
        format!(
            "{},  {seconds:.12},  {clock:.5},,{},{later:.12},{load:.5},",
            settings("CH1"),
            settings("CH2")
        )
    })
}

#[test]
fn scopes_that_name_their_columns_in_other_ways() {
    let plain = scope_rows(|_, seconds, clock, load| format!("{seconds:.12},{clock:.5},{load:.5}"));
    let beside = scope_rows(|sample, seconds, clock, load| {
        let settings = if sample == 0 { "\"Record Length\",2500,\"Points\"" } else { ",," };
        format!("{settings},{seconds:.12},{clock:.5},{load:.5}")
    });
    let dscope = "; CSV, generated by libsigrok4DSL 0.2.0 on Monday\n; Channels (2/2)\n; Sample rate: 500\u{a0}MHz\n\
                  ; Sample count: 2.5 K Samples\n CH1 (Unit: V), CH2 (Unit: mV)\n";
    let cases = [
        tektronix("Y", 0.0),
        beside,
        format!(
            "Record Length,Analog:2500\nHorizontal Units,us,\nHorizontal Scale,2,\nSource,CH1,CH2\nSecond,Volt,Volt\n{plain}"
        ),
        format!("Source,CH1,CH2\nSecond,Value,Value\n{plain}"),
        format!(",CH1,CH2\n(s),(V),(V)\n{plain}"),
        format!("s,CH1,CH2\n{plain}"),
        format!("in s,CH1 in V,CH2 in V\n{plain}"),
        dscope.to_owned() + &scope_rows(|_, _, clock, load| format!("{clock:.5},{:.5}", load * 1e3)),
    ];
    for text in cases {
        let report = check_with(&*text, &panel("kcg047"), &mapped(&["CP=CH1", "LOAD=CH2"]));
        // From 20 % to 80 % of a ramp of 20 ns, and the time between the thresholds of a pulse of 280 ns.
        for (id, ns) in [("trCP", 12.0), ("tWLPH", 268.0)] {
            assert!((report.range(id).0 - ns).abs() < 0.02, "{id} of {}:\n{report}", &text[..60]);
        }
    }
}

#[test]
fn a_scopes_rows_that_are_no_common_samples_are_refused() {
    let refused = |text: String| refusal(text, "kcg047", &Options::default());
    assert_has(&refused(tektronix("ENV", 0.0)), &["Peak Detect"]);
    assert_has(&refused("Point Format,ENV\nTIME,CH1\n0,0.1\n1e-9,3.2\n".to_owned()), &["Peak Detect"]);
    assert_has(&refused(tektronix("Y", 1e-9)), &["same times"]);
}

/// SignalTap's dump of the samples, with so many picoseconds for each.
fn signaltap_dump(words: &[u32], step: usize) -> String {
    let names = CONTROLS.map(str::to_owned).into_iter().chain((0..8).map(|bit| format!("D[{bit}]")));
    let mut text =
        "$version QUARTUS_VCD_EXPORT 1.0 $end\n$timescale 1 ps $end\n$scope module lcd $end\n".to_owned();
    text.extend(names.enumerate().map(|(pin, name)| format!("$var reg 1 p{pin} {name} $end\n")));
    text += "$upscope $end\n$enddefinitions $end\n#0\n$dumpvars\n";
    text.extend((0..12).map(|pin| format!("Xp{pin}\n")));
    text += "$end\n";
    for (sample, word) in words.iter().enumerate() {
        text += &format!("#{}\n", step / 2 + sample * step);
        match sample {
            0 => text += "$comment Sample -16 (Start) $end\n",
            16 => text += "$comment Sample 0 (Trigger) $end\n",
            _ => {}
        }
        text.extend((0..12).map(|pin| format!("{}p{pin}\n", word >> pin & 1)));
    }
    text
}

#[test]
fn the_period_typed_into_an_fpga_analyzer_s_dump_is_not_believed() {
    let words = wave().samples(PERIOD_NS);
    let (stn, rate) = (panel("tiny-stn"), sampled_every(PERIOD_NS));
    let table = check_with(signaltap(&words, 1, true), &stn, &rate);
    for step in [1000, 40_000, 1_000_000] {
        let dump = signaltap_dump(&words, step);
        assert_has(&refusal(dump.clone(), "tiny-stn", &Options::default()), &["--sample-rate"]);
        let report = check_with(dump, &stn, &rate);
        assert_eq!(report.verdict, Verdict::Fail);
        assert_eq!(report.ids(Status::Fail), table.ids(Status::Fail));
        assert_eq!(report.ids(Status::Pass), table.ids(Status::Pass));
    }
    let gowin = wave().vcd().replace("$version test", "$version Gowin Analyzer Oscilloscope");
    let unmarked = signaltap_dump(&words, 1000).replace("Sample 0 (Trigger)", "");
    for dump in [gowin, unmarked, signaltap_dump(&words, 1_000_000_000)] {
        assert_has(&refusal(dump, "tiny-stn", &rate), &["Export it as CSV", "--time-scale"]);
    }
    let simulated = wave().vcd().replace("$version test", "$version QUARTUS_VCD_EXPORT 1.0");
    assert_eq!(
        check_with(simulated, &stn, &Options::default()).figures(),
        check(&wave(), "tiny-stn").figures()
    );
}

#[test]
fn a_stated_interval_times_a_column_that_counts_rows() {
    let mut table = format!("Time (ns),{}\n", CONTROLS.join(","));
    table.extend(
        wave().samples(PERIOD_NS).iter().enumerate().map(|(row, &word)| format!("{row}{}\n", controls(word))),
    );
    let stn = panel("tiny-stn");
    let given = check_with(table.clone(), &stn, &sampled_every(PERIOD_NS));
    for setting in ["Sample Interval,4e-08", "Sample Interval,CH1:0.00000004,,", "Sampling period: 40 ns"] {
        let report = check_with(format!("{setting}\n{table}"), &stn, &Options::default());
        assert_eq!(report.figures(), given.figures(), "{setting}");
    }
    assert_has(
        &refusal(format!("Sample Interval,40\n{table}"), "tiny-stn", &Options::default()),
        &["--sample-rate"],
    );
}
