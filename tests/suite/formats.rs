//! One capture, as each tool and each spreadsheet would save it, gives one result. A broken one is refused.

use std::io::{Cursor, Write};

use panelcheck::{CaptureReport, Options, ResolutionSource, SampleRate, Status};

use crate::support::*;

/// On a grid of 40 ns, with one clock pulse that is certainly too short.
pub fn wave() -> Wave {
    Stn::TINY.wave().shift("CP", Stn::TINY.rise(3, 2), Stn::TINY.fall(3, 2) - 40.0).clone()
}

#[track_caller]
pub fn assert_same(
    name: &str,
    bytes: impl Into<Vec<u8>>,
    given: &Options,
    reference: &Options,
) -> CaptureReport {
    let (bytes, panel) = (bytes.into(), panel("tiny-stn"));
    let report = try_check(bytes.clone(), &panel, given).unwrap_or_else(|error| panic!("{name}: {error}"));
    assert_eq!(report.figures(), check_with(wave().vcd(), &panel, reference).figures(), "{name}");
    assert_eq!(report.ids(Status::Fail), ["tWCLH"], "{name}");
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, &bytes).unwrap();
    let by_path =
        panelcheck::check(&file, &panel, given).unwrap_or_else(|error| panic!("{name}, by path: {error}"));
    assert_eq!(by_path.figures(), report.figures(), "{name}, by path");
    assert_eq!(frames(bytes, &panel, given)[1], Stn::TINY.dots(), "{name}");
    report
}

#[track_caller]
pub fn assert_sampled(name: &str, bytes: impl Into<Vec<u8>>, source: ResolutionSource) {
    let report = assert_same(name, bytes, &Options::default(), &sampled_every(40.0));
    assert_eq!((report.resolution_ns, report.resolution_source), (40.0, source), "{name}");
}

fn each_line(text: &str, change: impl Fn(&str) -> String) -> String {
    text.lines().map(|line| change(line) + "\n").collect()
}

/// The dump with D0–7, whose ids are `e` to `l`, as one vector.
fn with_vector(declaration: &str, spell: impl Fn(String) -> String) -> String {
    let wave = wave();
    let mut text = format!("$timescale 1ps $end $var {declaration} $end\n");
    text.extend(
        wave.pins[..4].iter().enumerate().map(|(pin, (name, _))| format!("$var wire 1 {pin} {name} $end\n")),
    );
    text += "$enddefinitions $end\n";
    for (time, levels) in wave.rows() {
        text += &format!("#{time}\nb{} #\n", spell(levels[4..].iter().rev().collect()));
        text.extend((0..4).map(|pin| format!("{}{pin}\n", levels[pin])));
    }
    text
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).and_then(|()| packer.finish()).unwrap()
}

pub fn zstd(bytes: &[u8]) -> Vec<u8> {
    ruzstd::encoding::compress_to_vec(bytes, ruzstd::encoding::CompressionLevel::Fastest)
}

#[test]
fn simulators_dumps() {
    let text = wave().vcd();
    let (start, end) = text.as_bytes().split_at(2000);
    let others =
        "$var real 64 !1 gain $end $var string 0 !2 state $end $var logic 99 !3 wide[98:0] $end $upscope";
    let cases: Vec<(&str, Vec<u8>)> = vec![
        ("questa: CRLF", text.replace('\n', "\r\n").into()),
        ("one line", text.replace('\n', " ").into()),
        ("notepad: byte-order mark, no last line end", format!("\u{feff}{}", text.trim_end()).into()),
        ("powershell: UTF-16", format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()),
        (
            "ghdl: femtoseconds",
            each_line(&text.replace("1ps", "1 fs"), |line| {
                if line.starts_with('#') { format!("{line}000") } else { line.into() }
            })
            .into(),
        ),
        ("ghdl: weak levels", text.replace("\n1a", "\nH a").replace("\n0a", "\nLa").into()),
        ("migen: decimal times", text.replace("1ps", "10ns").replace("0000\n", ".0\n").into()),
        ("aldec: values before the first time", text.replace("#0\n", "$dumpvars\n").into()),
        (
            "nvc: attributes",
            text.replace("$scope module", "$attrbegin misc 02 X 1 $end $scope vhdl_architecture").into(),
        ),
        ("verilator: an unnamed scope", text.replace("module bench", "module").into()),
        (
            "questa: a bus as bits",
            each_line(&text, |line| {
                if line.contains(" D") && !line.contains("DISP") {
                    line.replace(" D", " D [").replace(" $end", "] $end")
                } else {
                    line.into()
                }
            })
            .into(),
        ),
        (
            "other signals",
            text.replacen("$upscope", others, 1)
                .replace("\n1b\n", "\n1b\nr1e-3 !1\nsIDLE !2\nb1xz0 !3\n")
                .into(),
        ),
        (
            "glitches of no width, and times given twice",
            each_line(&text.replace("\n1a\n", "\n1a\n0a\n1a\n"), |line| {
                if line.starts_with('#') { format!("{line}\n{line}") } else { line.into() }
            })
            .into(),
        ),
        ("comments that look like changes", text.replace("\n1b\n", "\n1b\n$comment\n#1\n0a\n$end\n").into()),
        ("a vector", with_vector("reg 8 # lcd_d[7:0]", |bits| bits).into()),
        (
            "icarus: no leading zeros",
            with_vector("wire 8 # D [7:0]", |bits| format!("{:b}", u8::from_str_radix(&bits, 2).unwrap()))
                .into(),
        ),
        (
            "pymtl: a prefix",
            with_vector("reg 8 # D", |bits| format!("0b{bits}")).replace("\n10\n", "\nb0b1 0\n").into(),
        ),
        ("an ascending vector", with_vector("wire 8 # D [0:7]", |bits| bits.chars().rev().collect()).into()),
        ("gzip in two members", [gzip(start), gzip(end)].concat()),
        (
            "zstd in two frames, after one to skip",
            [b"\x50\x2a\x4d\x18\x01\0\0\0!".to_vec(), zstd(start), zstd(end)].concat(),
        ),
        ("fst", fst()),
        ("gzipped fst", gzip(&fst())),
    ];
    for (name, bytes) in cases {
        assert_eq!(
            assert_same(name, bytes, &Options::default(), &Options::default()).resolution_source,
            ResolutionSource::Exact
        );
    }
}

fn fst() -> Vec<u8> {
    let wave = wave();
    fst_file(wave.pins.iter().map(|pin| (pin.0.as_str(), 1)), |body, signals| {
        for (time, levels) in wave.rows() {
            body.time_change(time as u64).unwrap();
            for (&signal, level) in signals.iter().zip(levels) {
                body.signal_change(signal, &[level as u8]).unwrap();
            }
        }
    })
}

#[test]
fn analyzers_dumps_are_not_taken_as_exact() {
    let text = wave().vcd();
    let sigrok = "META samplerate: 25000000\n$comment\n  Acquisition with 12/16 channels at 25 MHz\n$end\n";
    assert_sampled("sigrok", format!("{sigrok}{text}"), ResolutionSource::File);
    assert_sampled(
        "dsview without a rate",
        text.replace("version test", "version DSView 1.3"),
        ResolutionSource::Inferred,
    );
    assert_sampled(
        "chronovu",
        text.replace("version test", "version ChronoVu LA-8 Version 4.00"),
        ResolutionSource::Inferred,
    );
    assert_sampled(
        "logic 1",
        text.replace("$version test $end", "").replace("bench", "top"),
        ResolutionSource::Inferred,
    );

    let markers = "$var reg 1 T _TRIGGER $end $var reg 1 W _WINDOW $end $var reg 1 Z _GAP $end $upscope";
    let ila = each_line(&text.replacen("$upscope", markers, 1), |line| match line.strip_prefix('#') {
        Some(time) => format!("#{} 0Z", time.parse::<i64>().unwrap() / 40_000),
        None => line.into(),
    });
    assert_has(&refusal(ila.clone(), "tiny-stn", &Options::default()), &["--sample-rate"]);
    assert_same("vivado ila", ila, &sampled_every(40.0), &sampled_every(40.0));
}

fn every_sample(heading: &str, time: impl Fn(usize) -> String) -> String {
    let row = |(sample, word): (usize, u32)| {
        time(sample) + &(0..12).map(|pin| (word >> pin & 1).to_string()).collect::<Vec<_>>().join(",") + "\n"
    };
    heading.replace("NAMES", "CP,LOAD,FRM,DISP,D0,D1,D2,D3,D4,D5,D6,D7")
        + &wave().samples(40.0).into_iter().enumerate().map(row).collect::<String>()
}

#[test]
fn tables_whose_rate_is_inferred() {
    let (wave, text) = (wave(), wave().csv());
    let reversed = each_line(&text, |line| line.rsplit(',').collect::<Vec<_>>().join(","));
    let cases: Vec<(&str, Vec<u8>)> = vec![
        ("logic 2", text.clone().into()),
        (
            "logic 2: before the trigger",
            wave.table("Time [s]", |ps| format!("{:.9}", (ps - 50_000_000) as f64 / 1e12)).into(),
        ),
        (
            "logic 2: wall clock",
            wave.table("Time [s]", |ps| format!("2026-01-05T10:00:59.{:09}+01:00", ps / 1000 + 7)).into(),
        ),
        (
            "logic 1",
            wave.table("Time[s]", |ps| format!("{:.15}", 4.88 + ps as f64 / 1e12)).replace(',', ", ").into(),
        ),
        ("microseconds", wave.table("t (µs)", |ps| (ps as f64 / 1e6).to_string()).into()),
        (
            "windows-1252",
            wave.table("Time [?s]", |ps| (ps as f64 / 1e6).to_string())
                .bytes()
                .map(|byte| if byte == b'?' { 0xb5 } else { byte })
                .collect(),
        ),
        ("units beside the numbers", wave.table("Time", |ps| format!("{} ns", ps / 1000)).into()),
        (
            "excel: semicolons and decimal commas",
            format!("sep=;\n{}", text.replace(',', ";").replace('.', ",")).into(),
        ),
        (
            "excel: unicode text",
            format!("\u{feff}{}", text.replace(',', "\t"))
                .encode_utf16()
                .flat_map(u16::to_be_bytes)
                .collect(),
        ),
        ("old mac line ends", text.replace('\n', "\r").into()),
        ("quotes", each_line(&text, |line| format!("\"{}\"", line.replace(',', "\",\""))).into()),
        (
            "a title, empty rows and columns",
            format!("Board B,rev 2\n\n{},,,\n", each_line(&text, |line| format!(",{line},\n"))).into(),
        ),
        ("the time last", reversed.into()),
        ("pandas: levels as floats", text.replace(",1", ",1.0").replace(",0", ",0.0").into()),
    ];
    cases.into_iter().for_each(|(name, bytes)| assert_sampled(name, bytes, ResolutionSource::Inferred));
}

#[test]
fn tables_that_state_their_rate() {
    let sigrok = "; CSV generated by libsigrok 0.5.2\n; Channels (12/16): NAMES\n; Samplerate: 25 MHz\n";
    let logic = ["logic"; 12].join(",");
    let cases = [
        (
            "dsview",
            format!(
                "; CSV, generated by DSView\n; Sample rate: 25 MHz\n{}",
                wave().table("Time(s)", |ps| format!("{:e}", ps as f64 / 1e12))
            ),
        ),
        (
            "waveforms",
            every_sample("#Digilent WaveForms\n#Sample rate: 2.5e+07Hz\n\nTime (s),UART,NAMES\n", |n| {
                format!("{},\"a, b\",", n as f64 / 25e6 - 1e-5)
            }),
        ),
        ("sigrok: no times", every_sample(&format!("{sigrok}{logic}\n"), |_| String::new())),
        ("sigrok: no names", every_sample(sigrok, |_| String::new())),
        ("sigrok: times", every_sample(&format!("{sigrok}Time,NAMES\n"), |n| format!("{},", 40 * (n + 1)))),
        ("sigrok: times of 0", every_sample(&format!("{sigrok}nanoseconds,{logic}\n"), |_| "0,".into())),
    ];
    cases.into_iter().for_each(|(name, text)| assert_sampled(name, text, ResolutionSource::File));

    let cut_period =
        every_sample(&format!("{}nanoseconds,{logic}\n", sigrok.replace("25 MHz", "24 MHz")), |n| {
            format!("{},", 41 * (n + 1))
        });
    let report = check_with(cut_period, &panel("tiny-stn"), &Options::default());
    assert!(
        (report.range("tCCL").0 - 10_000.0 / 24.0).abs() < 0.002,
        "ten samples at 24 MHz, not ten of 41 ns"
    );
}

#[test]
fn a_time_column_that_only_counts_rows_needs_a_rate() {
    let cases = [
        every_sample("Sample,NAMES\n", |n| format!("{n},")),
        every_sample("Time,NAMES\n", |n| format!("{},", n + 1)),
        every_sample("Time [us],NAMES\n", |n| format!("{},", n as i64 - 500)),
        every_sample("Time [s],NAMES\n", |n| format!("{n}.000,")),
        every_sample("Time [us],NAMES\n", |n| format!("{},", if n == 0 { -1 } else { n as i64 })),
    ];
    for text in cases {
        assert_has(&refusal(text.clone(), "tiny-stn", &Options::default()), &["--sample-rate"]);
        assert_same(&text[..20], text.clone(), &sampled_every(40.0), &sampled_every(40.0));
    }
    let error =
        refusal(every_sample("Time [ns],NAMES\n", |n| format!("{n},")), "tiny-stn", &Options::default());
    assert_has(&error, &["`Time [ns]` only counts the rows"]);
    let stated = every_sample("Sample rate: 25 MHz\nTime [us],NAMES\n", |n| format!("{n},"));
    assert_sampled("a stated rate", stated, ResolutionSource::File);
}

pub fn zipped(members: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive.start_file(name.as_str(), zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_sigrok_session_with_a_disabled_probe_and_members_out_of_order() {
    let probes: String =
        wave().pins.iter().enumerate().map(|(pin, (name, _))| format!("probe{}={name}\n", pin + 2)).collect();
    let metadata = format!("[device 1]\ncapturefile=logic-1\nsamplerate=25 MHz\n{probes}unitsize=2\n");
    let bytes: Vec<u8> =
        wave().samples(40.0).into_iter().flat_map(|word| (word as u16 * 2).to_le_bytes()).collect();
    let mut members: Vec<_> = (1..)
        .zip(bytes.chunks(301))
        .map(|(number, part)| (format!("logic-1-{number}"), part.to_vec()))
        .collect();
    members.push(("metadata".into(), metadata.into()));
    members.sort();
    assert_sampled("sigrok session", zipped(&members), ResolutionSource::File);
    members.remove(3);
    assert_has(&refusal(zipped(&members), "tiny-stn", &Options::default()), &["logic-1-12", "missing"]);
}

#[test]
fn a_saleae_binary_export_in_both_versions() {
    let wave = wave();
    let names =
        mapped(&["CP=Channel 0", "LOAD=Channel 1", "FRM=Channel 2", "DISP=Channel 3", "D=Channel 4..11"]);
    // Version 1 may hold several stretches, with gaps between.
    for (version, stretches) in [
        (0i32, &[(0.0, wave.end_ns)][..]),
        (1, &[(0.0, wave.end_ns)]),
        (1, &[(0.0, 20_000.0), (30_000.0, wave.end_ns)]),
    ] {
        let desk = Desk::new();
        for (pin, (_, edges)) in wave.pins.iter().enumerate() {
            let mut bytes = [b"<SALEAE>".as_slice(), &version.to_le_bytes(), &[0; 4]].concat();
            bytes.extend((stretches.len() as u64).to_le_bytes().into_iter().filter(|_| version == 1));
            for &(begin, end) in stretches {
                let times = edges
                    .keys()
                    .map(|&ps| ps as f64 / 1e3)
                    .filter(|&ns| ns > begin && ns < end && wave.level(pin, ns) != wave.level(pin, ns - 1.0));
                let times: Vec<f64> = times.collect();
                bytes.extend(u32::from(wave.level(pin, begin) == '1').to_le_bytes());
                bytes.extend(25e6f64.to_le_bytes().into_iter().filter(|_| version == 1));
                bytes.extend(
                    [begin, end]
                        .iter()
                        .flat_map(|ns| (ns / 1e9).to_le_bytes())
                        .chain((times.len() as u64).to_le_bytes()),
                );
                bytes.extend(times.iter().flat_map(|ns| (ns / 1e9).to_le_bytes()));
            }
            desk.write(&format!("export/digital_{pin}.bin"), bytes);
        }
        let report = panelcheck::check(desk.path("export"), &panel("tiny-stn"), &names).unwrap();
        assert_eq!((report.resolution_ns, report.frames.complete), (40.0, 3 - stretches.len() as u64));
        if stretches.len() == 1 {
            assert_eq!(
                report.figures(),
                check_with(wave.vcd(), &panel("tiny-stn"), &sampled_every(40.0)).figures()
            );
        }
    }
}

#[test]
fn x_on_any_of_the_buss_channels_is_a_gap() {
    for cells in [",X".repeat(12), ",X".to_owned() + &",1".repeat(11)] {
        let mut lines: Vec<String> = Stn::TINY.wave().csv().lines().map(str::to_owned).collect();
        let gap = format!("{}{cells}", &lines[50][..11]);
        lines.splice(50..70, [gap]);
        let report = check_with(lines.join("\n"), &panel("tiny-stn"), &Options::default());
        assert_eq!(
            (report.ids(Status::Fail), report.frames.complete, report.range("tCCL").1),
            (vec![], 1, 2000.0)
        );
    }
}

#[test]
fn a_broken_line_is_refused_with_its_number_and_text() {
    let broken = |text: String, line: &str| {
        let mut lines: Vec<&str> = text.lines().collect();
        lines.insert(199, line);
        refusal(lines.join("\n"), "tiny-stn", &Options::default())
    };
    for line in
        ["#5", "1?", "hello", "#12x", "#99999999999999999999999", "b12 a", "b11 a", "r1 a", "$var", "\0"]
    {
        assert_has(&broken(wave().vcd(), line), &["capture: line 200", &line.escape_default().to_string()]);
    }
    let levels = ",0".repeat(12);
    for line in [
        format!("0.000000001{levels}"),
        "0.5,1,0".into(),
        format!("#REF!{levels}"),
        format!("0.5,2{}", &levels[2..]),
        format!("0,5{levels}"),
    ] {
        assert_has(&broken(wave().csv(), &line), &["capture: line 200", &line[..3]]);
    }
}

#[test]
fn what_is_no_capture_says_what_to_give_instead() {
    let sigrok = "; CSV generated by libsigrok 0.5.2\n; Channels (2/8): CP, LOAD\n";
    let packed = gzip(wave().vcd().as_bytes());
    let mut wrong_sum = zstd(wave().vcd().as_bytes());
    *wrong_sum.last_mut().unwrap() ^= 1;
    let cases: Vec<(Vec<u8>, &str)> = vec![
        (vec![], "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0".to_vec(), "not a capture"),
        ("name,type,start_time,duration\nSPI,result,0.1,1e-6\n".into(), "Export Raw Data"),
        (zipped(&[("meta.json".into(), vec![])]), "Export Raw Data"),
        ("Time [s],CP\n".into(), "no rows"),
        ("Time,CP\n0,0\n40,1\n".into(), "Time [ns]"),
        (format!("{sigrok}LOGIC,LOGIC,nanoseconds\n0,1,40\n").into(), "rearranged"),
        (format!("{sigrok}nanoseconds,logic,logic\nNaN,0,1\n80,1,1\n").into(), "line 4: the time `NaN`"),
        (wave().vcd().replace("1ps", "0ps").into(), "timescale"),
        (wave().vcd()[..100].into(), "ends in its header"),
        (packed[..packed.len() - 9].to_vec(), "cut short"),
        (wrong_sum, "checksum"),
        (fst()[..400].to_vec(), "cut short"),
        ([b"$comment ".as_slice(), &vec![b'x'; 3 << 20]].concat(), "limit of 2 MiB"),
        ([wave().vcd().as_bytes(), &vec![b'1'; 5 << 20]].concat(), "limit of 2 MiB"),
        ("$scope module a $end\n".repeat(300).into(), "limit of 256"),
    ];
    for (bytes, words) in cases {
        assert_has(&refusal(bytes, "tiny-stn", &Options::default()), &[words]);
    }
}

#[test]
fn times_that_lost_digits_are_never_judged_as_if_they_had_not() {
    let wave = Stn { frames: 12, ..Stn::TINY }.wave();
    let short = wave.table("Time [s]", |ps| format!("{:.3E}", ps as f64 / 1e12));
    assert_has(
        &refusal(short.clone(), "tiny-stn", &Options::default()),
        &["lost their digits", "100 ns", "--sample-rate 5MS/s"],
    );
    let coarse = check_with(
        short,
        &panel("tiny-stn"),
        &options(|options| options.sample_rate = Some(SampleRate::Hertz(5e6))),
    );
    assert_eq!(coarse.verdict, panelcheck::Verdict::Inconclusive);
    let rounded = check_with(
        wave.table("Time [s]", |ps| format!("{:.6}", ps as f64 / 1e12)),
        &panel("tiny-stn"),
        &Options::default(),
    );
    assert_eq!(rounded.verdict, panelcheck::Verdict::Inconclusive);
    assert_has(&rounded.notes.concat(), &["may have lost digits"]);
}

#[test]
fn a_file_that_breaks_off_is_read_up_to_there() {
    for text in [wave().vcd(), wave().csv()] {
        let cut = text.rfind(['#', '.']).unwrap() + 2;
        let report = check_with(&text[..cut], &panel("tiny-stn"), &Options::default());
        assert_has(&report.notes.concat(), &[&format!("breaks off in line {}", text[..cut].lines().count())]);
        assert_eq!(report.frames.complete, 2);
    }
}

#[test]
fn a_design_of_100_000_signals_is_ordinary() {
    let others: String = (0..100_000)
        .map(|n| format!("$scope module u{} $end $var wire 1 !{n} net{n} $end $upscope $end\n", n / 50))
        .collect();
    let text = wave()
        .vcd()
        .replacen("$upscope", &format!("{others}$upscope"), 1)
        .replace("\n1b\n", "\n1b\n1!99999\n");
    assert_same("100 000 signals", text, &Options::default(), &Options::default());
}

#[test]
fn round_early_times_without_their_zeros_have_lost_no_digits() {
    // Up to 10 µs every time is a multiple of 40 ns, so none needs the last digit of the later ones.
    let bus = Stn { clocks: 8, ..Stn::TINY };
    let mut wave = bus.wave();
    for line in 1..4 {
        wave.shift("LOAD", bus.load_fall(line), bus.load_fall(line) + 5.0);
    }
    let trimmed = wave.table("Time [s]", |ps| format!("{}", ps as f64 / 1e12));
    let check = |text| check_with(text, &panel("tiny-stn"), &sampled_every(5.0)).figures();
    assert_eq!(check(trimmed), check(wave.csv()));
}
