use super::host::{Host, SMALL, WAIT, noise};
use crate::support::{Desk, assert_has};

fn desk(host: &Host) -> Desk {
    let desk = Desk::new();
    desk.write("small.toml", SMALL).write("bus.vcd", host.wave.vcd());
    desk
}

#[test]
fn each_command_has_a_line() {
    let host = Host::new(8).write(true, [1, 2]).reset().pause(WAIT).send(0x3A, &[0x55]).send(0xC0, &[0x23]);
    let mut host = host.draw((3, 5), (10, 8), &noise(80)).send(0x0A, &[]);
    host.wave.set("RDX", 0.0, true).set("DCX", host.now + 50.0, true).set("D7", host.now + 200.0, true);
    host.wave.set("RDX", host.now + 100.0, false).set("RDX", host.now + 500.0, true);
    host.wave.end_ns += 1000.0;
    let listed = desk(&host).run("bus.vcd --panel small.toml --commands -").exits(0).out;
    let lines: Vec<String> =
        listed.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    assert_eq!(
        lines,
        [
            "0.001200 ms data with no command 2 writes",
            "0.002400 ms reset begins",
            "0.022400 ms reset ends",
            "5.022600 ms 3Ah pixel format 55 (RGB565)",
            "5.023000 ms C0h maker's command 23",
            "5.023400 ms 2Ah column address 00 03 00 0C (columns 3 to 12)",
            "5.024400 ms 2Bh row address 00 05 00 0C (rows 5 to 12)",
            "5.025400 ms 2Ch memory write 80 pixels",
            "5.057600 ms 0Ah read power mode read 8A",
        ]
    );
}

#[test]
fn the_list_is_written_like_any_report() {
    let desk = desk(&Host::started(8).draw((0, 0), (2, 1), &[1, 2]));
    desk.write("part.vcd", Host::started(8).wave.without("D7").vcd());
    desk.run("bus.vcd part.vcd --panel small.toml --commands list.txt --html page.html").exits(0);
    assert_has(&desk.read("list.txt"), &["# bus.vcd\n", "2 pixels\n# part.vcd\n", "?1h  not readable"]);
    assert_has(&desk.read("page.html"), &["Drawn: the final screen", "sleep_wait"]);
    desk.run("good.vcd --panel tiny.toml --commands none.txt").refused(&["takes no commands"]);
    assert!(!desk.path("none.txt").exists());
}

#[test]
fn a_list_replaces_an_earlier_list_but_no_capture() {
    let desk = desk(&Host::started(8).draw((3, 5), (10, 8), &noise(80)));
    desk.write("sigrok.vcd", desk.read("bus.vcd"));
    for captures in ["bus.vcd", "sigrok.vcd bus.vcd", "bus.vcd"] {
        desk.run(&format!("{captures} --panel small.toml --commands list")).exits(0);
    }
    desk.run("bus.vcd --panel small.toml --commands sigrok.vcd").refused(&["sigrok.vcd: is a capture"]);
}
