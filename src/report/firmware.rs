//! A mode as each kind of firmware writes it, ready to paste.

use crate::bus::{ClockEdge, Polarity};
use crate::panel::modes::{ModeAxis, ModeTiming};
use crate::support::text::printable;

/// Older Raspberry Pi firmware cuts a longer line.
const WIDTH: usize = 78;

/// Linux's `panel-timing` node.
pub(crate) fn devicetree(timing: &ModeTiming) -> String {
    let mut properties = Vec::new();
    properties.extend(timing.clock_hz.map(|clock| ("clock-frequency".to_owned(), clock.typ)));
    for (direction, parts) in directions(timing) {
        let names =
            ["active", "front-porch", "sync-len", "back-porch"].map(|name| format!("{direction}{name}"));
        properties.extend(names.into_iter().zip(lengths(parts)));
    }
    let flags = [
        ("hsync-active", is_high(timing.hsync)),
        ("vsync-active", is_high(timing.vsync)),
        ("de-active", is_high(timing.enable)),
        ("pixelclk-active", drives_on_rise(timing)),
    ];
    properties.extend(known(flags).map(|(name, is_set)| (name.to_owned(), i64::from(is_set))));
    let body: String = properties.iter().map(|(name, value)| format!("\t{name} = <{value}>;\n")).collect();
    format!("{}panel-timing {{\n{body}}};\n", comments(timing, "// "))
}

pub(crate) fn modeline(timing: &ModeTiming) -> String {
    let mut words =
        vec![format!("Modeline \"{}x{}\"", timing.horizontal.active.typ, timing.vertical.active.typ)];
    words.extend(timing.clock_hz.map(|clock| (clock.typ as f64 / 1e6).to_string()));
    for (_, parts) in directions(timing) {
        words.extend(running(lengths(parts)).map(|position| position.to_string()));
    }
    for (name, is_high) in known([("hsync", is_high(timing.hsync)), ("vsync", is_high(timing.vsync))]) {
        words.push(format!("{}{name}", if is_high { '+' } else { '-' }));
    }
    format!("{}{}\n", comments(timing, "# "), words.join(" "))
}

/// The lines of a Raspberry Pi's `config.txt`.
pub(crate) fn config_txt(timing: &ModeTiming) -> String {
    let mut lines = vec!["dtoverlay=vc4-kms-dpi-generic".to_owned()];
    lines.extend(timing.clock_hz.map(|clock| format!("dtparam=clock-frequency={}", clock.typ)));
    for (direction, parts) in directions(timing) {
        let [active, front, sync, back] = lengths(parts);
        lines.push(format!(
            "dtparam={direction}active={active},{direction}fp={front},{direction}sync={sync},{direction}bp={back}"
        ));
    }
    let flags = [
        ("hsync-invert", is_high(timing.hsync)),
        ("vsync-invert", is_high(timing.vsync)),
        ("de-invert", is_high(timing.enable)),
        ("pixclk-invert", drives_on_rise(timing)),
    ];
    let inverted: Vec<&str> = known(flags).filter(|&(_, is_usual)| !is_usual).map(|(name, _)| name).collect();
    if !inverted.is_empty() {
        lines.push(format!("dtparam={}", inverted.join(",")));
    }
    format!("{}{}\n", comments(timing, "# "), lines.join("\n"))
}

pub(crate) fn esp_idf(timing: &ModeTiming) -> String {
    let mut fields = Vec::new();
    fields.extend(timing.clock_hz.map(|clock| format!(".pclk_hz = {}", clock.typ)));
    for (direction, parts) in directions(timing) {
        fields.push(format!(".{direction}_res = {}", parts.active.typ));
    }
    // In the order of the struct, as C++ demands.
    for (direction, parts) in directions(timing) {
        fields.push(format!(".{direction}sync_pulse_width = {}", parts.sync.typ));
        fields.push(format!(".{direction}sync_back_porch = {}", parts.back_porch.typ));
        fields.push(format!(".{direction}sync_front_porch = {}", parts.front_porch.typ));
    }
    let flags = [
        ("hsync_idle_low", is_high(timing.hsync)),
        ("vsync_idle_low", is_high(timing.vsync)),
        ("de_idle_high", is_high(timing.enable).map(|is_high| !is_high)),
        ("pclk_active_neg", drives_on_rise(timing)),
    ];
    let flags: String =
        known(flags).map(|(name, is_set)| format!("        .{name} = {},\n", u8::from(is_set))).collect();
    fields.push(format!(".flags = {{\n{flags}    }}"));
    comments(timing, "// ") + &initializer("esp_lcd_rgb_timing_t timings", &fields)
}

pub(crate) fn stm32(timing: &ModeTiming) -> String {
    let mut fields = Vec::new();
    // The LTDC's polarity is that of "not data enable".
    let levels = [
        ("HS", is_high(timing.hsync)),
        ("VS", is_high(timing.vsync)),
        ("DE", is_high(timing.enable).map(|is_high| !is_high)),
    ];
    for (pin, is_high) in known(levels) {
        fields.push(format!(".{pin}Polarity = LTDC_{pin}POLARITY_{}", if is_high { "AH" } else { "AL" }));
    }
    if let Some(drives_on_rise) = drives_on_rise(timing) {
        fields.push(format!(".PCPolarity = LTDC_PCPOLARITY_{}", if drives_on_rise { "IPC" } else { "IIPC" }));
    }
    let sums = |parts: ModeAxis| {
        running([parts.sync.typ, parts.back_porch.typ, parts.active.typ, parts.front_porch.typ])
    };
    let names = [
        ("HorizontalSync", "VerticalSync"),
        ("AccumulatedHBP", "AccumulatedVBP"),
        ("AccumulatedActiveW", "AccumulatedActiveH"),
        ("TotalWidth", "TotalHeigh"),
    ];
    for (index, (across, down)) in names.into_iter().enumerate() {
        fields.push(format!(".{across} = {}", sums(timing.horizontal)[index] - 1));
        fields.push(format!(".{down} = {}", sums(timing.vertical)[index] - 1));
    }
    let mut text = comments(timing, "// ");
    text.extend(timing.clock_hz.map(|clock| format!("// Set the LTDC's clock to {} Hz.\n", clock.typ)));
    text + &initializer("LTDC_InitTypeDef init", &fields)
}

fn directions(timing: &ModeTiming) -> [(char, ModeAxis); 2] {
    [('h', timing.horizontal), ('v', timing.vertical)]
}

fn lengths(parts: ModeAxis) -> [i64; 4] {
    [parts.active.typ, parts.front_porch.typ, parts.sync.typ, parts.back_porch.typ]
}

fn running(lengths: [i64; 4]) -> [i64; 4] {
    std::array::from_fn(|last| lengths[..=last].iter().sum())
}

fn is_high(level: Option<Polarity>) -> Option<bool> {
    level.map(|level| level == Polarity::High)
}

fn drives_on_rise(timing: &ModeTiming) -> Option<bool> {
    timing.sampling_edge.map(|edge| edge == ClockEdge::Falling)
}

fn known<const N: usize>(flags: [(&str, Option<bool>); N]) -> impl Iterator<Item = (&str, bool)> {
    flags.into_iter().filter_map(|(name, flag)| Some((name, flag?)))
}

fn initializer(declaration: &str, fields: &[String]) -> String {
    let body: String = fields.iter().map(|field| format!("    {field},\n")).collect();
    format!("{declaration} = {{\n{body}}};\n")
}

fn comments(timing: &ModeTiming, mark: &str) -> String {
    let options = textwrap::Options::new(WIDTH).initial_indent(mark).subsequent_indent(mark);
    // In C, a backslash at a line's end would take the next line into the comment.
    let comment = |note: &String| textwrap::fill(&printable(note).replace('\\', "/"), &options) + "\n";
    timing.notes.iter().map(comment).collect()
}
