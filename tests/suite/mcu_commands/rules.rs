use panelcheck::Status::{Fail, Inconclusive, NotMeasured, Pass};
use panelcheck::{Options, Status};

use super::host::{CYCLE, Host, WAIT, small};
use crate::support::{Findings, assert_has, check_with, panel, sampled_every};

fn window(host: &Host) -> Status {
    host.check().row("window").status
}

#[test]
fn each_wait_passes_on_its_limit_and_fails_past_it() {
    let starts = [
        (Host::new(8).reset(), "reset_wait", "RESX's release"),
        (Host::new(8).send(0x01, &[]), "reset_wait", "01h"),
        (Host::new(8).send(0x10, &[]), "sleep_wait", "10h"),
        (Host::new(8).send(0x11, &[]), "sleep_wait", "11h"),
    ];
    for id in ["ili9341", "st7789v"] {
        for (host, row, named) in &starts {
            let after = |ns: f64| {
                let host = host.clone().pause(ns - CYCLE).send(0x3A, &[0x55]);
                check_with(host.wave.vcd(), &panel(id), &Options::default())
            };
            assert_eq!(after(WAIT).row(row).status, Pass);
            let early = after(WAIT - 1.0);
            assert_eq!(early.ids(Fail), [*row]);
            assert_has(&early.words(row), &[named, "at least 5 ms"]);
        }
    }
}

#[test]
fn a_rule_without_its_commands_is_not_measured() {
    let report = Host::new(8).send(0x3A, &[0x11]).send(0x11, &[]).check();
    for row in ["reset_wait", "sleep_wait", "window"] {
        assert_eq!(report.row(row).status, NotMeasured, "{row}");
    }
}

#[test]
fn a_window_with_too_few_parameters_is_no_pass() {
    // A driver that sends each coordinate as one word of 16 bits.
    let report = Host::started(16).send(0x2A, &[]).write(true, [0, 300]).span(0x2B, 0, 9).check();
    assert_eq!(report.ids(Inconclusive), ["window"]);
    assert_has(&report.words("window"), &["2 parameters", "a byte to a write"]);
}

#[test]
fn a_window_runs_forwards_and_lies_on_the_panel() {
    for (mode, code, first, last, status) in [
        (0x00, 0x2A, 15, 15, Pass),
        (0x00, 0x2A, 0, 16, Fail),
        (0x00, 0x2A, 5, 4, Fail),
        (0x00, 0x2B, 0, 23, Pass),
        (0x00, 0x2B, 0, 24, Fail),
        (0xC8, 0x2B, 0, 23, Pass),
        (0x20, 0x2A, 0, 23, Pass),
        (0x20, 0x2A, 0, 24, Fail),
        (0x20, 0x2B, 0, 16, Fail),
    ] {
        let report = Host::started(8).send(0x36, &[mode]).span(code, first, last).check();
        assert_eq!(report.row("window").status, status, "{mode:x} {code:x} {first} {last}");
        if status == Fail {
            assert_has(&report.words("window"), &[&format!("{first} to {last}")]);
        }
    }
}

#[test]
fn a_window_is_held_to_the_orientation_in_which_it_is_used() {
    let wide = Host::started(8).span(0x2A, 0, 23).span(0x2B, 0, 15);
    assert_eq!(window(&wide.clone().send(0x36, &[0x20]).pixels(0x2C, &[1])), Pass);
    assert_eq!(window(&wide.pixels(0x2C, &[1]).send(0x36, &[0x20])), Fail);
    let stale = Host::started(8).span(0x2B, 0, 23).send(0x36, &[0x20]);
    assert_eq!(window(&stale.clone().span(0x2B, 0, 15).pixels(0x2C, &[1])), Pass);
    assert_eq!(window(&stale.pixels(0x2C, &[1])), Fail);
}

#[test]
fn an_orientation_before_the_capture_neither_passes_nor_fails_a_window() {
    let with = |right, bottom| window(&Host::new(8).span(0x2A, 0, right).span(0x2B, 0, bottom));
    assert_eq!([with(15, 15), with(23, 15), with(15, 23)], [Pass, NotMeasured, NotMeasured]);
    assert_eq!([with(24, 15), with(16, 23)], [Fail, Fail]);
}

#[test]
fn a_missing_data_line_leaves_the_commands_open() {
    // Without D7 and D1, these look like 01h, 11h and a window that runs backwards.
    let host = Host::new(8).send(0x81, &[]).send(0x13, &[]).span(0x2A, 1, 2);
    let probed =
        |host: &Host| check_with(host.wave.without("D7").without("D1").vcd(), &small(), &Options::default());
    for row in ["reset_wait", "sleep_wait", "window"] {
        assert_eq!(probed(&host).row(row).status, NotMeasured, "{row}");
        assert_has(&probed(&host).words(row), &["D1 and D7"]);
    }
    let after_reset = |ns| probed(&host.clone().reset().pause(ns).send(0x29, &[])).row("reset_wait").status;
    assert_eq!([after_reset(WAIT), after_reset(1e6)], [Inconclusive, Fail]);
}

#[test]
fn a_byte_that_may_be_misread_fails_nothing() {
    // 13h is set up in the sample in which it is written, so that the 11h before it is read again.
    let mut host = Host::new(8).send(0xB1, &[0x11]).send(0x13, &[]);
    host.wave.shift("D1", host.now - 100.0, host.now - 20.0);
    let host = host.send(0x29, &[]);
    let report = check_with(host.wave.sampled(25.0, 0.0).vcd(), &small(), &sampled_every(25.0));
    assert!(report.ids(Fail).is_empty(), "{report}");
    assert_ne!(report.row("sleep_wait").status, Pass);
}

#[test]
fn pixels_on_a_panel_that_is_never_switched_on_get_a_note() {
    let drawn = Host::new(8).reset().pause(WAIT).send(0x3A, &[0x55]).draw((0, 0), (2, 1), &[1, 2]);
    let notes = |host: &Host| host.check().notes.join("\n");
    assert_has(&notes(&drawn), &["no 11h (sleep out) and no 29h (display on)"]);
    let awake = drawn.send(0x11, &[]).pause(WAIT);
    assert_has(&notes(&awake), &["but by no 29h"]);
    assert!(!notes(&awake.send(0x29, &[])).contains("29h"));
    assert!(!notes(&Host::new(8).draw((0, 0), (2, 1), &[1, 2])).contains("29h"));
}

#[test]
fn a_reset_line_without_a_level_hides_no_short_wait() {
    // After a sound start, RESX takes these levels 20 µs apart.
    let wait = |levels: &str, ns: f64| {
        let mut host = Host::started(8);
        for level in levels.chars() {
            host = host.pause(2e4);
            host.wave.put("RESX", host.now, level);
        }
        host.pause(ns).send(0x29, &[]).check().row("reset_wait").status
    };
    assert_eq!([wait("0x1", 1e6), wait("0x1", WAIT), wait("x01", WAIT)], [Fail, Pass, Pass]);
    assert_eq!([wait("0z", 1e6), wait("0z", WAIT), wait("x1", 1e6)], [Inconclusive; 3]);

    let mut never_driven = Host::new(8).send(0x29, &[]);
    never_driven.wave.put("RESX", 0.0, 'z');
    assert_eq!(never_driven.check().row("reset_wait").status, NotMeasured);
}

#[test]
fn a_software_reset_may_leave_the_panel_turned() {
    let turned = Host::started(8).send(0x36, &[0x20]);
    let wide = |host: Host| window(&host.pause(WAIT).draw((20, 0), (2, 1), &[1, 2]));
    assert_eq!(wide(turned.clone().send(0x01, &[])), NotMeasured);
    assert_eq!(wide(turned.clone().send(0x01, &[]).pause(WAIT).send(0x01, &[])), NotMeasured);
    let upright = [turned.reset(), Host::started(8).send(0x01, &[]), Host::new(8).send(0x01, &[])];
    assert_eq!(upright.map(wide), [Fail; 3]);
}

#[test]
fn a_reset_that_has_floated_away_does_not_end_again() {
    let mut host = Host::new(8);
    host.wave.put("RESX", 100.0, '0').put("RESX", 500.0, 'z');
    let mut host = host.pause(2.0 * WAIT).send(0x36, &[0x20]).pause(1000.0);
    host.wave.put("RESX", host.now, '1');
    let report = host.draw((20, 0), (2, 1), &[1, 2]).check();
    assert_eq!((report.ids(Fail), report.ids(Inconclusive)), (vec![], vec!["reset_wait"]));
}

#[test]
fn a_reset_ends_though_the_strobe_had_no_level_during_it() {
    let mut host = Host::new(8).reset();
    host.wave.put("WRX", 5000.0, 'x').set("WRX", 9000.0, true);
    assert_eq!(host.pause(1e6).send(0x29, &[]).check().row("reset_wait").status, Fail);
}

#[test]
fn a_window_from_before_the_first_36h_is_held_to_it() {
    let wide = Host::new(8).span(0x2A, 0, 23).span(0x2B, 0, 15);
    assert_eq!(window(&wide.clone().send(0x36, &[0x00]).pixels(0x2C, &[1])), Fail);
    assert_ne!(window(&wide.send(0x36, &[0x20]).pixels(0x2C, &[1])), Fail);
}

#[test]
fn a_write_that_may_be_no_command_ends_no_wait_for_certain() {
    // Each pin changes in the sample in which the early write ends.
    for (pin, level, is_data) in [("DCX", true, false), ("DCX", false, true), ("RDX", false, false)] {
        let mut host = Host::new(8).send(0x11, &[]).write(is_data, [0x29]);
        host.wave.set("RDX", 0.0, true).set(pin, host.now, level);
        let report = check_with(host.wave.vcd(), &small(), &sampled_every(10.0));
        assert_eq!(report.row("sleep_wait").status, Inconclusive, "{pin} goes to {level}");
    }
}
