//! Captures in archives and binary files: sessions of DSView, sigrok and Vivado, Saleae's voltages, and xz.

use std::io::Write;

use panelcheck::{CaptureReport, Options, ResolutionSource, Status};

use crate::formats::{assert_same, assert_sampled, wave, zipped};
use crate::support::*;

type Members = Vec<(String, Vec<u8>)>;

fn xz(bytes: &[u8]) -> Vec<u8> {
    let mut packer = lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
    packer.write_all(bytes).and_then(|()| packer.finish()).unwrap()
}

#[test]
fn xz_in_two_streams_and_cut_or_damaged() {
    let text = wave().vcd();
    let (start, end) = text.as_bytes().split_at(2000);
    let mut packed = [xz(start), xz(end)].concat();
    assert_same("xz", packed.clone(), &Options::default(), &Options::default());
    assert_refused(packed[..packed.len() - 9].to_vec(), &["cut short"]);
    packed[100] ^= 1;
    assert_refused(packed, &["damaged"]);
    assert_sampled("a session in xz", xz(&zipped(&dsview(""))), ResolutionSource::File);
}

/// The channels are every other one, in a dozen blocks each. The first of the `settings` with a key counts.
fn dsview(settings: &str) -> Members {
    let samples = wave().samples(40.0);
    let mut header = format!("[header]\n{settings}total samples = {}\nsamplerate = 25 MHz\n", samples.len());
    let mut members = Members::new();
    for (pin, (name, _)) in wave().pins.iter().enumerate() {
        header += &format!("probe{} = {name}\n", 2 * pin);
        let byte =
            |eight: &[u32]| eight.iter().rev().fold(0, |byte, word| byte << 1 | (word >> pin & 1) as u8);
        let mut bytes: Vec<u8> = samples.chunks(8).map(byte).collect();
        bytes.resize(bytes.len().next_multiple_of(8), 0);
        for (block, part) in bytes.chunks(bytes.len().div_ceil(12)).enumerate() {
            members.push((format!("L-{}/{block}", 2 * pin), part.to_vec()));
        }
    }
    members.push(("header".into(), header.into()));
    members.sort();
    members
}

fn without(mut members: Members, unwanted: &str) -> Members {
    members.retain(|(name, _)| name != unwanted);
    members
}

#[test]
fn a_dsview_session_with_holes_among_its_probes() {
    assert_sampled("dsview", zipped(&dsview("device mode = 0\n")), ResolutionSource::File);
    let report = check_with(zipped(&dsview("probe1 = spare\n")), &panel("tiny-stn"), &Options::default());
    assert_has(&report.notes.concat(), &["left out: spare"]);
}

#[test]
fn a_dsview_session_is_as_long_as_its_blocks() {
    let stored = wave().samples(40.0).len().next_multiple_of(64);
    for stated in [100, 1_000_000] {
        let file = zipped(&dsview(&format!("total samples = {stated}\n")));
        assert_eq!(
            check_with(file, &panel("tiny-stn"), &Options::default()).duration_ns,
            stored as f64 * 40.0
        );
    }
}

#[test]
fn a_dsview_session_on_an_external_clock_needs_that_rate() {
    let mut members = dsview("samplerate = 400 MHz\n");
    members.push(("session".into(), r#"{"Using External Clock": 1}"#.into()));
    assert_refused(zipped(&members), &["--sample-rate"]);
    assert_same("external clock", zipped(&members), &sampled_every(40.0), &sampled_every(40.0));
}

#[test]
fn a_session_that_cannot_be_read_says_why() {
    assert_refused(zipped(&dsview("device mode = 1\n")), &["oscilloscope", "Export"]);
    assert_refused(zipped(&[("header".into(), vec![]), ("data".into(), vec![0])]), &["version 1", "Export"]);
    assert_refused(zipped(&without(dsview(""), "L-4/3")), &["`L-4/3` is missing"]);
    assert_refused(zipped(&without(dsview(""), "L-4/11")), &["`L-4` is not as long"]);
    assert_refused(zipped(&[("header".into(), "probe0 = CP".into())]), &["no samples"]);
    assert_refused(zipped(&[("header".into(), vec![b' '; 2 << 20])]), &["`header` is over the limit"]);
}

#[test]
fn a_member_is_held_to_its_checksum_and_size() {
    let whole = zipped(&dsview(""));
    // The entry in the list of members has the checksum 30 bytes before the name, and the size 22.
    let name = whole.windows(6).rposition(|name| name == b"L-4/11").unwrap();
    for (before_name, words) in [(30, "checksum"), (22, "stated size")] {
        let mut file = whole.clone();
        if words == "checksum" {
            file[name - before_name] ^= 1;
        } else {
            // Another block makes up for it, so that the channels still seem equally long.
            let other = whole.windows(6).rposition(|name| name == b"L-4/10").unwrap();
            file[name - before_name] += 1;
            file[other - before_name] -= 1;
        }
        assert_refused(file, &["damaged", words]);
    }
}

#[test]
fn an_ila_file_is_read_as_its_table() {
    let mut table = "Sample in Buffer,Sample in Window,TRIGGER,CP,LOAD,FRM,DISP,D[7:0]\n".to_owned();
    table += "Radix - UNSIGNED,UNSIGNED,UNSIGNED,HEX,HEX,HEX,HEX,HEX\n";
    for (n, word) in wave().samples(40.0).into_iter().enumerate() {
        let [cp, load, frm, disp] = [0, 1, 2, 3].map(|pin| word >> pin & 1);
        table += &format!("{n},{n},0,{cp},{load},{frm},{disp},{:02x}\n", word >> 4);
    }
    let file = zipped(&[("waveform.dmp".into(), vec![0]), ("waveform.csv".into(), table.clone().into())]);
    assert_refused(file.clone(), &["--sample-rate"]);
    let [zipped, plain] =
        [file, table.into()].map(|bytes| check_with(bytes, &panel("tiny-stn"), &sampled_every(40.0)));
    assert_eq!((zipped.figures(), &zipped.notes), (plain.figures(), &plain.notes));
    assert_eq!(zipped.frames.complete, 2);
}

#[test]
fn sigroks_names_lose_their_escapes_and_probes_without_bits_are_left_out() {
    let metadata = "capturefile=logic-1\nsamplerate=1 MHz\nunitsize=1\n\
                    probe1=\\sa b\nprobe2=\\\\sync\nprobe3=c\\d\nprobe9=ninth\nanalog10=empty\n";
    let desk = Desk::new();
    desk.write("a.sr", zipped(&[("metadata".into(), metadata.into()), ("logic-1".into(), vec![0, 1, 2])]));
    let found = desk.run("inspect a.sr --json -").exits(0).json();
    let names: Vec<_> =
        found["channels"].as_array().unwrap().iter().map(|channel| &channel["name"]).collect();
    assert_eq!(names, [" a b", "\\sync", "c\\d"]);
    assert_has(&found["notes"].to_string(), &["left out: ninth and empty"]);
}

/// The clock and LOAD, with a line of 4 µs.
fn probed() -> Wave {
    Stn { clocks: 6, line: 4000.0, rows: 2, ..Stn::QVGA }.wave().only("CP LOAD").until(7000.0)
}

/// The clock as little-endian floats. Its ramps of 50 ns take 30 ns from 20 % to 80 %.
fn clock_volts(samples: std::ops::Range<u32>, period_ns: f64) -> Vec<u8> {
    let wave = probed();
    let volts = |sample| 3.3 * wave.swing(0, f64::from(sample) * period_ns, |ns| (ns / 50.0).min(1.0));
    samples.flat_map(|sample| (volts(sample) as f32).to_le_bytes()).collect()
}

#[track_caller]
fn assert_slow_clock(report: &CaptureReport) {
    assert_eq!(report.row("trCP").status, Status::Fail, "{report}");
    assert!((report.range("trCP").0 - 30.0).abs() < 0.01 && (report.range("tCCL").0 - 400.0).abs() < 0.01);
}

#[test]
fn a_sigrok_session_has_voltages_beside_levels() {
    let metadata = "capturefile=logic-1\nsamplerate=1 GHz\nunitsize=1\nprobe2=LOAD\nanalog9=CP\n";
    let logic: Vec<u8> = probed().samples(1.0).into_iter().map(|word| word as u8).collect();
    let members: Members = vec![
        ("metadata".into(), metadata.into()),
        ("logic-1-1".into(), logic),
        ("analog-1-9-1".into(), clock_volts(0..3001, 1.0)),
        ("analog-1-9-2".into(), clock_volts(3001..7000, 1.0)),
    ];
    let check = |members: &Members| check_with(zipped(members), &panel("kcg047"), &Options::default());
    let report = check(&members);
    assert_slow_clock(&report);
    assert_eq!((report.duration_ns, report.range("tWLPH").0), (7000.0, Stn::QVGA.pulse));

    let cut = check(&without(members, "analog-1-9-2"));
    assert_eq!(cut.duration_ns, 3001.0);
    assert_has(&cut.notes.concat(), &["differ in length"]);
}

/// The clock's voltage, of which every other sample was kept. In version 1 it may have several stretches.
fn saleae_analog(version: u32, period_ns: f64, stretches: &[std::ops::Range<u32>]) -> Vec<u8> {
    let mut bytes = [b"<SALEAE>".as_slice(), &version.to_le_bytes(), &1u32.to_le_bytes()].concat();
    if version == 1 {
        bytes.extend((stretches.len() as u64).to_le_bytes());
    }
    let hertz = 2e9 / period_ns;
    for samples in stretches {
        bytes.extend((f64::from(samples.start) * period_ns / 1e9).to_le_bytes());
        if version == 1 {
            bytes.extend([0.5, hertz].into_iter().flat_map(f64::to_le_bytes));
        } else {
            bytes.extend((hertz as u64).to_le_bytes());
        }
        bytes.extend([2, samples.len() as u64].into_iter().flat_map(u64::to_le_bytes));
        bytes.extend(clock_volts(samples.clone(), period_ns));
    }
    bytes
}

/// One of a wave's pins, which starts low. Only version 1 states its rate.
fn saleae_digital(wave: &Wave, pin: usize, hertz: Option<f64>) -> Vec<u8> {
    let mut rows = wave.rows();
    rows.dedup_by_key(|(_, levels)| levels[pin]);
    let mut bytes = [b"<SALEAE>".as_slice(), &u32::from(hertz.is_some()).to_le_bytes(), &[0; 4]].concat();
    bytes.extend(hertz.iter().flat_map(|_| 1u64.to_le_bytes()));
    bytes.extend(u32::from(rows[0].1[pin] == '1').to_le_bytes());
    bytes.extend(hertz.into_iter().chain([0.0, wave.end_ns / 1e9]).flat_map(f64::to_le_bytes));
    bytes.extend((rows.len() as u64 - 1).to_le_bytes());
    bytes.extend(rows[1..].iter().flat_map(|&(ps, _)| (ps as f64 / 1e12).to_le_bytes()));
    bytes
}

fn check_export(files: &[(&str, Vec<u8>)], options: &Options) -> Result<CaptureReport, panelcheck::Error> {
    let desk = Desk::new();
    for (name, bytes) in files {
        desk.write(&format!("export/{name}.bin"), bytes);
    }
    panelcheck::check(desk.path("export"), &panel("kcg047"), options)
}

#[test]
fn saleaes_voltages_in_both_versions() {
    let check = |bytes| check_export(&[("analog_0", bytes)], &mapped(&["CP=Channel 0"]));
    let whole = saleae_analog(0, 1.0, std::slice::from_ref(&(0..7000)));
    let report = check(whole.clone()).unwrap();
    assert_slow_clock(&report);
    assert_eq!((report.resolution_ns, report.resolution_source), (1.0, ResolutionSource::File));
    let joined = check(saleae_analog(1, 1.0, &[0..1500, 1500..1500, 1500..7000])).unwrap();
    assert_eq!(joined.figures(), report.figures());

    let parted = check(saleae_analog(1, 1.0, &[0..2700, 3100..7000])).unwrap();
    assert_slow_clock(&parted);
    assert!(parted.row("tCCL").count < report.row("tCCL").count);

    let error = |bytes| check(bytes).map(|report| report.to_string()).unwrap_err().to_string();
    assert_has(&error(whole[..9000].to_vec()), &["analog_0.bin", "cut short"]);
    assert_has(&error(saleae_analog(1, 1.0, &[2000..3000, 0..1000])), &["analog_0.bin", "backwards"]);
}

#[test]
fn a_saleae_export_is_as_coarse_as_the_slowest_channel_in_use() {
    let resolution = |logic_ns: f64, is_stated: bool, volts_ns: f64, options: Options| {
        let wave = probed().sampled(logic_ns, 0.0);
        let hertz = is_stated.then_some(1e9 / logic_ns);
        let files = [
            ("digital_0", saleae_digital(&wave, 0, hertz)),
            ("digital_1", saleae_digital(&wave, 1, hertz)),
            ("analog_0", saleae_analog(0, volts_ns, std::slice::from_ref(&(0..(7000.0 / volts_ns) as u32)))),
        ];
        check_export(&files, &options).unwrap().resolution_ns
    };
    let levels = || mapped(&["CP=Channel 0", "LOAD=Channel 1"]);
    let mixed = || mapped(&["CP=analog.Channel 0", "LOAD=Channel 1"]);
    assert_eq!(resolution(2.0, true, 20.0, levels()), 2.0);
    assert_eq!(resolution(2.0, true, 20.0, mixed()), 20.0);
    assert_eq!(resolution(32.0, true, 2.0, mixed()), 32.0);
    assert_eq!(resolution(32.0, false, 2.0, mixed()), 32.0);
    let mut given = sampled_every(2.0);
    given.map = mixed().map;
    assert_eq!(resolution(2.0, false, 20.0, given), 20.0);
}

#[test]
fn levels_are_not_judged_against_a_voltage_that_has_ended() {
    let files = [
        ("digital_1", saleae_digital(&probed(), 1, Some(1e9))),
        ("analog_0", saleae_analog(0, 1.0, std::slice::from_ref(&(0..3100)))),
    ];
    let report = check_export(&files, &mapped(&["CP=Channel 0", "LOAD=Channel 1"])).unwrap();
    assert_slow_clock(&report);
    assert_eq!(report.row("tCDLD").count, 0);
}

#[test]
fn pins_are_guessed_from_the_levels_where_a_voltage_copies_one() {
    let samples = wave().samples(40.0);
    let probes: String = (0..12).map(|pin| format!("probe{}=Channel {pin}\n", pin + 1)).collect();
    let metadata = format!("capturefile=logic-1\nsamplerate=25 MHz\nunitsize=2\n{probes}analog17=A0\n");
    let clock = samples.iter().flat_map(|word| (3.3 * (word & 1) as f32).to_le_bytes());
    let members: Members = vec![
        ("metadata".into(), metadata.into()),
        ("logic-1-1".into(), samples.iter().flat_map(|&word| (word as u16).to_le_bytes()).collect()),
        ("analog-1-17-1".into(), clock.collect()),
    ];
    let report = check_with(zipped(&members), &panel("tiny-stn"), &Options::default());
    assert_eq!((report.ids(Status::Fail), report.frames.complete), (vec!["tWCLH"], 2));
}
