//! `generate`: writes a capture that meets a panel's limits.

use std::path::Path;

use crate::cli::args::{Format, GenerateArguments};
use crate::cli::output::Output;
use crate::job::generate::{Pattern, Stimulus, write_capture};
use crate::panel::{Panel, Sizing};
use crate::support::error::Result;
use crate::synth::CaptureFormat;

pub(in crate::cli) fn generate(arguments: &GenerateArguments) -> Result<()> {
    let mut panel = Panel::load_with(&arguments.panel, Sizing::Own.or_given(arguments.size))?;
    if let Some(vdd) = arguments.vdd {
        panel = panel.with_vdd(vdd)?;
    }
    let mut inputs = vec![&arguments.panel];
    inputs.extend(&panel.base_files);
    if let Some(image) = &arguments.image {
        inputs.push(image);
    }
    let output = Output::prepare(&arguments.output, &inputs)?;
    let written = write_capture(&panel, &stimulus(arguments), output.open()?)?;
    output.explain(written)?;
    output.commit()
}

fn stimulus(arguments: &GenerateArguments) -> Stimulus {
    let format = match arguments.format.unwrap_or(format_by_name(&arguments.output)) {
        Format::Vcd => CaptureFormat::Vcd,
        Format::Csv => CaptureFormat::SaleaeCsv,
    };
    let pattern = match &arguments.image {
        Some(image) => Pattern::Png(image.clone()),
        None => Pattern::TestCard,
    };
    Stimulus { format, frames: arguments.frames, pattern }
}

fn format_by_name(path: &Path) -> Format {
    match path.extension() {
        Some(extension) if extension.eq_ignore_ascii_case("csv") => Format::Csv,
        _ => Format::Vcd,
    }
}
