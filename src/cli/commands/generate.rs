//! `generate`: writes a capture that meets a panel's limits.

use std::path::Path;

use crate::cli::args::{GenerateArguments, GeneratedFormat};
use crate::cli::inputs::HEAD_BYTES;
use crate::cli::output::Output;
use crate::job::generate::{Pattern, Stimulus, write_capture};
use crate::panel::{Panel, Sizing};
use crate::support::error::Result;
use crate::synth::{CaptureFormat, is_generated, without_table_mark};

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
    let stimulus = stimulus(arguments);
    let is_earlier_output = |text: &str| is_generated(text) || is_same_table(text, &panel, &stimulus);
    let output = Output::prepare_replacing(&arguments.output, &inputs, is_earlier_output)?;
    let written = write_capture(&panel, &stimulus, output.open()?)?;
    output.explain(written)?;
    output.commit()
}

/// Release 0.2.0 did not mark its tables, so one is known only by being what this run would write.
fn is_same_table(text: &str, panel: &Panel, stimulus: &Stimulus) -> bool {
    if text.is_empty() || stimulus.format != CaptureFormat::SaleaeCsv {
        return false;
    }
    // Writing stops where the buffer ends. Any other error comes again when the file is written.
    let mut start = vec![0; 2 * HEAD_BYTES as usize];
    _ = write_capture(panel, stimulus, start.as_mut_slice());
    without_table_mark(&String::from_utf8_lossy(&start)).starts_with(text)
}

fn stimulus(arguments: &GenerateArguments) -> Stimulus {
    let format = match arguments.format.unwrap_or(format_by_name(&arguments.output)) {
        GeneratedFormat::Vcd => CaptureFormat::Vcd,
        GeneratedFormat::Csv => CaptureFormat::SaleaeCsv,
    };
    let pattern = match &arguments.image {
        Some(image) => Pattern::Png(image.clone()),
        None => Pattern::TestCard,
    };
    Stimulus { format, frames: arguments.frames, pattern }
}

fn format_by_name(path: &Path) -> GeneratedFormat {
    match path.extension() {
        Some(extension) if extension.eq_ignore_ascii_case("csv") => GeneratedFormat::Csv,
        _ => GeneratedFormat::Vcd,
    }
}
