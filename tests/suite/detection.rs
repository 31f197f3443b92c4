//! Channels with no names: any legal bus is described exactly, and the traffic of other buses is never a display.
//!
//! `DETECTION_CASES=1000 cargo test detection` tries more than usual, and `DETECTION_SEED=N` starts at another seed.

use std::io::Cursor;

use fastrand::Rng;
use panelcheck::{CaptureReport, Description, Options, Panel, Status};

use crate::support::*;

const CYCLE: f64 = 100.0;

fn seeds() -> std::ops::Range<u64> {
    let number = |name, usual| std::env::var(name).map_or(usual, |text| text.parse().unwrap());
    let first = number("DETECTION_SEED", 0);
    first..first + number("DETECTION_CASES", 40)
}

fn describe(wave: &Wave) -> Result<Description, panelcheck::Error> {
    panelcheck::describe_reader("capture", Cursor::new(wave.vcd()), &Options::default())
}

/// The eight bits of one colour at a place in a picture of one of four kinds: flat, striped, a gradient, or a photograph.
fn picture(rng: &mut Rng) -> impl Fn(i64, i64, i64) -> i64 + use<> {
    let (kind, flat, stripe, seed) = (rng.u8(..4), rng.i64(0..256), rng.i64(1..12), rng.i64(0..1000));
    move |x, y, colour| match kind {
        0 => flat ^ (colour * 85),
        1 => 255 * ((x / stripe + colour * (y / stripe)) % 2),
        2 => [x * 4, y * 8, x * 2 + y * 3][colour as usize] % 256,
        _ => {
            (x * 3
                + y * 2
                + colour * 40
                + value_at(y as usize, (x + seed) as usize, colour as usize, 5) as i64)
                % 256
        }
    }
}

/// Two frames and a few lines, with the top `bits` of each colour. Gives the parts of a line and of a frame too.
fn tft(rng: &mut Rng, bits: i64) -> (Wave, [[i64; 4]; 2]) {
    let mut axis = |active| [rng.i64(active), rng.i64(1..9), rng.i64(1..6), rng.i64(1..9)];
    let [line, frame] = [axis(32..64), axis(20..32)];
    let [clocks, lines] = [line, frame].map(|parts| parts.iter().sum::<i64>());
    let place = |[active, _, sync, back]: [i64; 4], at: i64| {
        Some(at - sync - back).filter(|at| (0..active).contains(at))
    };
    let shade = picture(rng);
    let mut wave = Wave::default();
    wave.set("DCLK", 0.0, false).set("HSYNC", 0.0, true).set("VSYNC", 0.0, true).set("DE", 0.0, false);
    for count in 0..(2 * lines + 6) * clocks {
        let (across, down) = (count % clocks, (count / clocks - 3).rem_euclid(lines));
        let rise = 1000.0 + count as f64 * CYCLE;
        let pixel = place(line, across).zip(place(frame, down));
        wave.pulse("DCLK", rise, rise + CYCLE / 2.0);
        wave.set("HSYNC", rise + 5.0, across >= line[2]).set("VSYNC", rise + 5.0, down >= frame[2]);
        wave.set("DE", rise + 5.0, pixel.is_some());
        for (colour, name) in (0..).zip(["R", "G", "B"]) {
            let value = pixel.map_or(0, |(x, y)| shade(x, y, colour));
            for bit in 8 - bits..8 {
                wave.set(&format!("{name}{bit}"), rise + 5.0, value >> bit & 1 == 1);
            }
        }
        wave.end_ns = rise + CYCLE;
    }
    (wave, [line, frame])
}

/// Bytes with a start and a stop bit, in bursts.
fn add_uart(wave: &mut Wave, pin: &str, bit_ns: f64, rng: &mut Rng) {
    let mut now = 500.0;
    wave.set(pin, 0.0, true);
    while now + 10.0 * bit_ns < wave.end_ns {
        let frame = 0x200 | u16::from(rng.u8(..)) << 1;
        for bit in 0..10 {
            wave.set(pin, now + f64::from(bit) * bit_ns, frame >> bit & 1 == 1);
        }
        now += bit_ns * f64::from(if rng.u8(..8) == 0 { rng.u8(10..60) } else { 10 });
    }
}

fn add_pwm(wave: &mut Wave, pin: &str, period: f64, duty: f64) {
    for cycle in 0..(wave.end_ns / period) as u32 {
        let start = 300.0 + f64::from(cycle) * period;
        wave.pulse(pin, start, start + duty * period);
    }
}

/// Adds some of what a bench has on its spare channels.
fn add_spares(wave: &mut Wave, rng: &mut Rng) {
    if rng.bool() {
        wave.set("idle", 0.0, rng.bool());
    }
    if rng.bool() {
        add_pwm(wave, "pwm", 3000.0 + 20_000.0 * rng.f64(), 0.1 + 0.8 * rng.f64());
    }
    if rng.bool() {
        add_uart(wave, "uart", 1085.3, rng);
    }
    let mut now = if rng.bool() { 0.0 } else { wave.end_ns };
    while now < wave.end_ns {
        wave.set("noise", now, rng.bool());
        now += 1.0 + 40.0 * rng.f64();
    }
}

/// The pins in a random order under numbers, and each pin's number.
fn shuffled(wave: &Wave, rng: &mut Rng) -> (Wave, Vec<String>) {
    let mut order: Vec<String> = wave.pins.iter().map(|(name, _)| name.clone()).collect();
    rng.shuffle(&mut order);
    (wave.only(&order.join(" ")).renamed(|index, _| format!("ch{index}")), order)
}

/// One bus as it is checked by name, and as it is probed among spare channels with no names.
struct Bench {
    /// Drafted from the named pins.
    panel: Panel,
    named: CaptureReport,
    unnamed: Wave,
    order: Vec<String>,
}

/// Gives each of `controls` either polarity, and adds spare channels to the wave.
fn bench(wave: &mut Wave, controls: &[&str], rng: &mut Rng) -> Bench {
    for pin in controls {
        if rng.bool() {
            wave.invert(pin);
        }
    }
    let panel = spec(describe(wave).unwrap().spec().unwrap());
    let named = check_with(wave.vcd(), &panel, &Options::default());
    add_spares(wave, rng);
    let (unnamed, order) = shuffled(wave, rng);
    Bench { panel, named, unnamed, order }
}

/// The pin of the original wave that a channel such as `bench.ch3` is.
fn pin_of<'a>(channel: &str, order: &'a [String]) -> &'a str {
    &order[channel.rsplit("ch").next().unwrap().parse::<usize>().unwrap()]
}

#[track_caller]
fn assert_no_contradiction(guessed: &CaptureReport, named: &CaptureReport, seed: u64) {
    for (ours, truth) in guessed.checks.iter().zip(&named.checks) {
        let is_open = matches!(ours.status, Status::Inconclusive | Status::NotMeasured);
        assert!(is_open || ours.status == truth.status, "seed {seed}: {}\n{guessed}\n{named}", ours.id);
    }
}

#[test]
fn any_tft_is_described_exactly_among_spare_channels() {
    for seed in seeds() {
        let rng = &mut Rng::with_seed(seed);
        let bits = rng.i64(0..5);
        let (mut wave, [line, frame]) = tft(rng, bits);
        let Bench { panel, named, unnamed, order } = bench(&mut wave, &["DCLK", "HSYNC", "VSYNC", "DE"], rng);

        let found = describe(&unnamed).unwrap_or_else(|error| panic!("seed {seed}: {error} {order:?}"));
        let pins = ["clock", "hsync", "vsync", "enable"]
            .map(|key| Some(pin_of(found.channels.get(key)?.as_ref()?, &order)));
        // In a flat picture a data line may be DE's twin, or its inverse. Either will do, and a check asks which it is.
        let edges =
            |pin: &str| wave.only(pin).rows().into_iter().skip(1).map(|row| row.0).collect::<Vec<_>>();
        let has_twin = order.iter().any(|pin| pin != "DE" && edges(pin) == edges("DE"));
        assert_eq!(pins[..3], ["DCLK", "HSYNC", "VSYNC"].map(Some), "seed {seed}: {order:?}\n{found}");
        assert_eq!(pins[3].map(edges), Some(edges("DE")), "seed {seed}: {order:?}\n{found}");
        for (axis, built) in [(found.mode.horizontal, line), (found.mode.vertical, frame)] {
            assert_eq!(
                [axis.active, axis.front_porch, axis.sync, axis.back_porch],
                built.map(Some),
                "seed {seed}: {found}"
            );
        }
        let guessed = match try_check(unnamed.vcd(), &panel, &Options::default()) {
            Err(error) if has_twin && error.to_string().contains("switch as DE would") => continue,
            guessed => guessed.unwrap_or_else(|error| panic!("seed {seed}: {error} {order:?}")),
        };
        assert_no_contradiction(&guessed, &named, seed);
        for (_, channel) in &guessed.channels {
            assert!(
                !["pwm", "uart", "noise"].contains(&pin_of(channel, &order)),
                "seed {seed}: {order:?}\n{guessed}"
            );
        }
    }
}

#[test]
fn any_stn_is_described_exactly_among_spare_channels() {
    for seed in seeds() {
        let rng = &mut Rng::with_seed(seed);
        let (clocks, rows) = (3 * rng.usize(8..14), rng.usize(16..30));
        let bus =
            Stn { clocks, rows, frames: 2, line: 400.0 * (clocks + rng.usize(3..9)) as f64, ..Stn::QVGA };
        let mut wave = bus.wave().only(
            ["CP LOAD FRM", "CP LOAD FRM D0 D5", "CP LOAD FRM D0 D1 D2 D3 D4 D5 D6 D7"][rng.usize(..3)],
        );
        let Bench { panel, named, unnamed, order } = bench(&mut wave, &["LOAD", "FRM"], rng);

        let found = describe(&unnamed).unwrap_or_else(|error| panic!("seed {seed}: {error} {order:?}"));
        let pins =
            ["clock", "load", "frame"].map(|key| Some(pin_of(found.channels.get(key)?.as_ref()?, &order)));
        assert_eq!(pins, ["CP", "LOAD", "FRM"].map(Some), "seed {seed}: {order:?}\n{found}");
        assert_eq!(
            (found.clocks_per_line, found.mode.vertical.total),
            (Some(clocks as i64), Some(rows as i64)),
            "seed {seed}"
        );
        let guessed = try_check(unnamed.vcd(), &panel, &Options::default());
        assert_no_contradiction(
            &guessed.unwrap_or_else(|error| panic!("seed {seed}: {error} {order:?}")),
            &named,
            seed,
        );
    }
}

#[test]
fn an_8080_bus_is_found_wherever_its_control_lines_are_and_shuffled_data_contradicts_nothing() {
    let panel = panel("ili9341");
    for seed in seeds() {
        let rng = &mut Rng::with_seed(seed);
        let wave = crate::mcu_finding::bus(8, rng.usize(20..200));
        let named = check_with(wave.vcd(), &panel, &Options::default());

        let mut order: Vec<String> = (0..8).map(|bit| format!("D{bit}")).collect();
        for pin in ["WRX", "DCX", "CSX", "RDX", "RESX"] {
            order.insert(rng.usize(..=order.len()), pin.to_owned());
        }
        let found = describe(&numbered(&wave.only(&order.join(" "))));
        let found = found.unwrap_or_else(|error| panic!("seed {seed}: {error} {order:?}"));
        assert_eq!(found.data_bits, Some(8), "seed {seed}: {found}");

        let pins = ["write", "command", "select", "read", "reset"]
            .map(|key| Some(pin_of(found.channels.get(key)?.as_ref()?, &order)));
        assert_eq!(pins, ["WRX", "DCX", "CSX", "RDX", "RESX"].map(Some), "seed {seed}: {order:?}\n{found}");

        // Data that spells a window in the channels' order, or in its reverse, is taken as it is. This does neither.
        rng.shuffle(&mut order);
        let data: Vec<usize> = (0..order.len()).filter(|&place| order[place].len() == 2).collect();
        let lowest = order.iter().position(|pin| pin == "D0").unwrap();
        order.swap(lowest, data[rng.usize(1..7)]);
        let unnamed = numbered(&wave.only(&order.join(" ")));
        let guessed = try_check(unnamed.vcd(), &panel, &Options::default());
        let guessed = guessed.unwrap_or_else(|error| panic!("seed {seed}: {error} {order:?}"));
        assert_no_contradiction(&guessed, &named, seed);
    }
}

/// Words on a clock that rests between them, as on SPI, or with an acknowledge bit and no select, as on I²C.
fn serial(rng: &mut Rng) -> Wave {
    let mut wave = Wave::default();
    let has_select = rng.bool();
    let word_bits = if has_select { 8 * rng.u32(1..9) } else { 9 };
    let (burst, is_regular) = (rng.u32(2..40), rng.bool());
    let mut now = 1000.0;
    for word in 0..200 {
        if has_select {
            wave.set("select", 0.0, true).set("select", now, false);
        }
        for _ in 0..word_bits {
            wave.set("out", now + 20.0, rng.bool()).pulse("clock", now + 70.0, now + 120.0);
            now += CYCLE;
        }
        if has_select {
            wave.set("select", now + 70.0, true);
        }
        now += if is_regular { 400.0 } else { 300.0 + 2000.0 * rng.f64() };
        now += if word % burst == 0 { 30_000.0 } else { 0.0 };
    }
    wave.until(now)
}

/// A clock, and the bits of a binary counter or of a processor's bus, which has strobes in some cycles.
fn synchronous(rng: &mut Rng, is_counter: bool) -> Wave {
    let mut wave = Wave::default();
    let first_bit = rng.u32(..5);
    let mut address = 0;
    for count in 0..3000u32 {
        let rise = 1000.0 + f64::from(count) * CYCLE;
        wave.pulse("clock", rise, rise + 50.0);
        address = if rng.u8(..6) == 0 { rng.u32(..) & 0xFF } else { address + 1 };
        let word = if is_counter { count >> first_bit } else { address & 0xF | rng.u32(..) << 4 };
        for bit in 0..if is_counter { 7 } else { 12 } {
            wave.set(&format!("bit{bit}"), rise + 5.0, word >> bit & 1 == 1);
        }
        let strobe = ["read", "read", "write"][rng.usize(..3)];
        if !is_counter {
            wave.set(strobe, 0.0, true).set(strobe, rise + 20.0, false).set(strobe, rise + 80.0, true);
        }
    }
    wave.until(302_000.0)
}

#[test]
fn the_traffic_of_other_buses_is_never_a_display() {
    for seed in seeds() {
        let rng = &mut Rng::with_seed(seed);
        let mut wave = match seed % 5 {
            0 | 1 => serial(rng),
            2 => synchronous(rng, true),
            3 => synchronous(rng, false),
            _ => Wave { end_ns: 1e6, ..Wave::default() },
        };
        add_uart(&mut wave, "tx", 434.0, rng);
        add_spares(&mut wave, rng);
        let (unnamed, order) = shuffled(&wave, rng);
        if let Ok(found) = describe(&unnamed) {
            panic!("seed {seed}: {order:?}\n{found}");
        }
    }
}

fn numbered(wave: &Wave) -> Wave {
    wave.renamed(|index, _| format!("ch{index}"))
}

#[test]
fn a_check_on_guessed_pins_refuses_another_kind_of_bus() {
    let (wave, _) = tft(&mut Rng::with_seed(1), 2);
    assert_has(
        &refusal(numbered(&wave).vcd(), "kcg047", &Options::default()),
        &["`tft` bus", "kcg047", "--map"],
    );
    assert_has(&refusal(numbered(&Stn::QVGA.wave()).vcd(), "tcg057", &Options::default()), &["`stn` bus"]);
}

#[test]
fn a_wrong_picture_on_guessed_data_is_not_blamed_on_the_board() {
    let desk = Desk::new();
    let bus = Stn::TINY;
    let right = bus.wave().without("DISP");
    desk.write("named.vcd", right.vcd()).write("tiny.toml", TINY_STN);
    desk.write("right.vcd", numbered(&right).vcd())
        .write("crossed.vcd", numbered(&right.only("CP LOAD FRM D0 D2 D1 D3 D4 D5 D6 D7")).vcd());
    desk.run("named.vcd --panel tiny.toml --frames frames");
    let check = |capture| {
        let json =
            desk.run(&format!("{capture} --panel tiny.toml --expect frames/frame-0001.png --json -")).json();
        let checks = json["captures"][0]["checks"].as_array().unwrap();
        (checks.last().unwrap().clone(), json["captures"][0]["causes"].as_array().unwrap().len())
    };
    assert_eq!(check("right.vcd").0["status"], "pass");
    let (picture, causes) = check("crossed.vcd");
    assert_eq!((picture["status"].as_str(), causes), (Some("inconclusive"), 0));
    assert_has(picture["advice"].as_str().unwrap(), &["--map"]);
}

#[test]
fn a_channel_that_never_switches_is_listed_with_the_pins_that_it_could_be() {
    let mut wave = Stn::TINY.wave().only("CP LOAD FRM");
    wave.set("DISP", 0.0, false);
    assert_has(
        &check(&numbered(&wave), "tiny-stn").notes.concat(),
        &["ch3 (low)", "No channel was found for DISP"],
    );
}

#[test]
fn a_clock_that_is_too_fast_takes_no_answer_away() {
    let bus = Tft::QVGA;
    let period = 1.07 * bus.cycle;
    let wave = bus.wave().only("CK HSYNC VSYNC ENAB").sampled(period, 0.3);
    let panel = spec(
        "format_version = 1\nbus = 'tft'\nwidth = 320\nheight = 240\n[limits]\nclock_frequency = { min = '1 MHz', max = '20 MHz' }\nline_clocks = { min = 330, max = 500 }\nv_active = 240\nclock_high = { min = '20 ns' }",
    );
    let with = check_with(wave.vcd(), &panel, &sampled_every(period));
    let mut options = sampled_every(period);
    options.map = vec!["DCLK=none".to_owned()];
    let without = check_with(wave.vcd(), &panel, &options);
    assert_eq!(without.ids(Status::Pass), ["clock_frequency", "line_clocks", "v_active"], "{without}");
    assert_eq!(with.ids(Status::Pass), without.ids(Status::Pass), "{with}");
    assert_eq!(with.row("clock_high").min, None, "the figures of an alias are shown");
}
