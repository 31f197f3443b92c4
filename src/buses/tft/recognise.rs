//! Tells a TFT's syncs and DE from how channels switch, whatever their polarities.

use super::bus::ENABLE;
use crate::bus::pins::LINE;
use crate::wiring::{Guesser, Pulses, Trace, is_no_frame_mark, pick_clock};

const MAX_VSYNC_LINES: f64 = 200.0;
/// HSYNC seldom takes more of a line than this, and the blanking seldom less.
const USUAL_HSYNC_DUTY: f64 = 0.15;

pub(super) fn recognise(guesser: &mut Guesser) {
    pick_clock(guesser);
    pick_hsync(guesser);
    pick_enable(guesser);
    pick_vsync(guesser);
}

/// DE is active at the level that the vertical blanking lacks, or else that HSYNC's pulses do.
pub(super) fn enabling<'t>(enable: &'t Trace, hsync: Option<&Trace>) -> &'t Pulses {
    let long = enable.long();
    let by_hsync = match hsync {
        Some(hsync)
            if long.mostly(|pulse| hsync.brief().ends_within(pulse) > 0)
                && long.duty() < 1.0 - hsync.brief().duty() =>
        {
            enable.brief()
        }
        _ => long,
    };
    enable.pausing().unwrap_or(by_hsync)
}

/// Only HSYNC goes on through the vertical blanking.
fn pick_hsync(guesser: &mut Guesser) {
    let enable = guesser.trace(ENABLE);
    let row_period = enable.as_ref().and_then(|enable| guesser.line_period(enable.brief()));
    let is_like_de = |trace: &Trace| lasts_a_row(&trace.high, guesser) || lasts_a_row(&trace.low, guesser);
    let could_be_hsync = |trace: &Trace| {
        let period = guesser.line_period(trace.brief());
        period.is_some_and(|period| row_period.is_none_or(|row| are_alike(period, row)))
            && !blanks(trace)
            && (guesser.is_needed(LINE) || !is_like_de(trace))
    };
    // A backlight's PWM is as steady, but nothing keeps step with it.
    let has_company = |trace: &Trace, _: &[&Trace]| {
        let periods = guesser.free_traces().into_iter().filter_map(|other| other.brief().period);
        periods.filter(|&other| trace.brief().period.is_some_and(|own| are_alike(own, other))).count() > 1
    };
    let lasts_longest = |trace: &Trace, rivals: &[&Trace]| {
        let slack = 2.0 * trace.brief().period.unwrap_or(0.0);
        rivals.iter().all(|rival| rival.brief().span() <= trace.brief().span() + slack)
    };
    let is_unlike_de = |trace: &Trace, _: &[&Trace]| !is_like_de(trace);
    // Where no vertical blanking is in view, DE's rests still hold HSYNC's pulses.
    let holds_no_other = |trace: &Trace, rivals: &[&Trace]| {
        let own = trace.brief();
        let holds =
            |other: &Pulses| other.width < own.width && own.mostly(|pulse| other.ends_within(pulse) > 0);
        !rivals.iter().any(|rival| holds(rival.brief()))
    };
    let hsync = guesser.choose(
        LINE,
        could_be_hsync,
        &[&has_company, &is_no_frame_mark, &lasts_longest, &is_unlike_de, &holds_no_other],
    );
    guesser.take(hsync);
}

/// Whether it pauses as DE or data would. At the view's ends, a controller that is off does that too.
fn blanks(trace: &Trace) -> bool {
    let long = trace.long();
    let is_wide = trace.brief().duty() > USUAL_HSYNC_DUTY;
    let is_paused = |pulses: &Pulses| pulses.starts_paused() || pulses.ends_paused();
    // A reset may come and go before the first line.
    let pauses_often = |pulses: &Pulses| pulses.pauses() > 0 && pulses.pauses() * 2000 > pulses.count();
    pauses_often(long)
        || pauses_often(trace.brief())
        || long.ends_paused()
        || (is_wide && (is_paused(long) || is_paused(trace.brief())))
}

fn pick_enable(guesser: &mut Guesser) {
    let hsync = guesser.trace(LINE);
    let hsync = hsync.as_deref();
    let line = hsync.and_then(|hsync| guesser.line_period(hsync.brief()));
    let others = guesser.clocked_traces();
    let could_be_enable = |trace: &Trace| {
        let rows = enabling(trace, hsync);
        let is_once_a_line =
            guesser.line_period(rows).is_some_and(|period| line.is_none_or(|line| are_alike(period, line)));
        // A bar in the picture pulses once a line too, but is narrow, or has other data beside it.
        let is_wide = rows.duty() > 0.3 && holds_the_data(rows, &others);
        // Where the row's length is known, a wide bar must not stand in for a DE that was not probed.
        let is_wide_enough_alone = rows.duty() > 0.55 && guesser.size.is_none();
        is_once_a_line
            && rows.mostly(|pulse| are_alike(pulse.width(), rows.width))
            && (is_wide || is_wide_enough_alone || lasts_a_row(rows, guesser))
    };
    let fits_the_panel = |trace: &Trace, _: &[&Trace]| lasts_a_row(enabling(trace, hsync), guesser);
    let active_time =
        |trace: &Trace| enabling(trace, hsync).whole.iter().map(|pulse| pulse.width()).sum::<f64>();
    let is_most_active = |trace: &Trace, rivals: &[&Trace]| {
        rivals.iter().all(|rival| active_time(rival) * 0.9995 <= active_time(trace))
    };
    let enable = guesser.choose(ENABLE, could_be_enable, &[&fits_the_panel, &is_most_active]);
    guesser.take(enable);
}

fn holds_the_data(rows: &Pulses, others: &[&Trace]) -> bool {
    let mut busy = others.iter().filter(|other| other.high.count() * 2 > rows.count());
    busy.all(|other| {
        [&other.high, &other.low].iter().any(|pulses| pulses.mostly(|pulse| rows.surround(pulse)))
    })
}

fn pick_vsync(guesser: &mut Guesser) {
    let hsync = guesser.trace(LINE);
    let enable = guesser.trace(ENABLE);
    let rows = enable.as_ref().map(|enable| enabling(enable, hsync.as_deref()));
    let Some(lines) = hsync.as_ref().map(|hsync| hsync.brief()).or(rows) else { return };
    let is_in_blanking = |trace: &Trace, _: &[&Trace]| {
        rows.is_some_and(|rows| trace.brief().mostly(|pulse| rows.ends_within(pulse) == 0))
    };
    let vsync = guesser.choose_frame(lines, MAX_VSYNC_LINES, &is_in_blanking);
    guesser.take(vsync);
}

fn are_alike(one: f64, other: f64) -> bool {
    (one - other).abs() <= 0.1 * other
}

/// Whether the pulses are as long as a row of the panel, where one is named.
fn lasts_a_row(pulses: &Pulses, guesser: &Guesser) -> bool {
    let (Some(size), Some(cycle)) = (guesser.size, guesser.cycle()) else { return false };
    let row = size.row_clocks as f64 * cycle;
    pulses.mostly(|pulse| (pulse.width() - row).abs() < 2.5 * cycle + row / 200.0)
}
