//! Tells the pins that names did not settle from how the channels switch.

use super::activity::Distance;
use super::data;
use super::guesser::{CLOCK_JITTER, Guesser};
use super::summary::as_flags;
use super::trace::Trace;
use crate::bus::pins::{CLOCK, Class, DATA, FRAME};
use crate::support::error::Result;

/// No line is shorter than this, on any real panel.
const SHORTEST_LINE_NS: f64 = 2000.0;
/// Two whole frames, so that one that follows a reset is not alone.
const FRAME_STARTS: usize = 3;
/// Where frames are not told apart, so many lines hold three of the tallest.
const TALLEST_ROWS: usize = 1400;

/// Picks the control pins of one kind of bus, and its data pins where it can tell their order.
pub(crate) type Recognise = fn(&mut Guesser) -> Result<()>;

pub(super) fn connect(guesser: &mut Guesser, recognise: Recognise) -> Result<()> {
    let before = guesser.wiring.captured();
    let named = guesser.wiring.probed();
    recognise(guesser)?;

    // A steady clock alone could be any bus's. A scope, though, sees too little to show more.
    let controls = guesser.wiring.probed() - DATA;
    if controls == CLOCK.alone() && !named.contains(CLOCK) && !guesser.is_scope() {
        guesser.wiring.sources.remove(&CLOCK);
    }
    let is_in_order = !guesser.wiring.captured().meets(DATA);
    if guesser.wiring.probed().contains(CLOCK) && is_in_order {
        data::connect(guesser, named.is_empty())?;
    }

    let wiring = &mut guesser.wiring;
    let guessed = wiring.captured() - before;
    if !guessed.is_empty() {
        let data = if guessed.meets(DATA) && is_in_order {
            ", and the data bits are taken in the channels' order"
        } else {
            ""
        };
        let flags = as_flags(&wiring.mappings(guessed));
        wiring
            .notes
            .push(format!("Pins were guessed from how the channels switch{data}. To pin this down: {flags}"));
    }
    Ok(())
}

/// Whether the control pins that are connected have shown enough frames to tell any other by.
pub(super) fn has_seen_frames(guesser: &Guesser) -> bool {
    let most_lines = FRAME_STARTS * guesser.size.map_or(TALLEST_ROWS, |size| size.rows + size.rows / 4);
    let pins = guesser.wiring.bus.pins.of_class(Class::Timing) - CLOCK;
    pins.iter().any(|pin| match guesser.trace(pin) {
        None => false,
        Some(trace) if pin == FRAME => trace.brief().count() >= FRAME_STARTS,
        Some(trace) => {
            let is_once_a_line = guesser.line_period(trace.brief()).is_some();
            let pauses = trace.pausing().map_or(0, |pulses| pulses.pauses());
            is_once_a_line && (trace.brief().count() >= most_lines || pauses >= FRAME_STARTS)
        }
    })
}

/// Data changes at most once a cycle, so the clock has twice the edges of anything else on the bus.
pub(crate) fn pick_clock(guesser: &mut Guesser) -> Result<()> {
    let wiring = &guesser.wiring;
    let free = guesser.free_wires();
    let nearest = free
        .iter()
        .filter(|probe| probe.trace.is_active())
        .map(|probe| Distance::of(probe.bit.channel, wiring))
        .min();
    let near = free.iter().filter(|probe| Some(Distance::of(probe.bit.channel, wiring)) == nearest);
    let mut edges: Vec<u64> = near.map(|probe| probe.trace.edges).collect();
    edges.extend(wiring.probed().iter().filter_map(|pin| guesser.trace(pin)).map(|trace| trace.edges));
    let most = edges.iter().copied().max().unwrap_or(0);
    let is_busy = |edges: u64| edges >= 8 && edges * 4 >= most * 3;
    let stands_out = edges.iter().filter(|&&edges| is_busy(edges)).count() <= 1;

    let shortest_line = SHORTEST_LINE_NS * guesser.activity.timebase.ticks_per_ns();
    let is_clock = |trace: &Trace| {
        let Some(cycle) = trace.high.steady_period(CLOCK_JITTER) else { return false };
        // Where the clock is not probed, a sync or DE is the busiest. Those are slow, and lopsided or in company.
        let is_slow = cycle > shortest_line;
        let duties = if is_slow { 0.3..0.7 } else { 0.1..0.9 };
        is_busy(trace.edges)
            && (stands_out || !is_slow)
            && trace.high.mostly(|pulse| duties.contains(&(pulse.width() / cycle)))
    };
    let choice = guesser.choose(CLOCK, is_clock, &[]);
    guesser.take(choice)
}
