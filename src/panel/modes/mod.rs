//! Mode files: the timing that firmware already holds, as a devicetree, a modeline or a Raspberry Pi's `config.txt`.

mod config_txt;
mod devicetree;
mod modeline;
mod timing;

use self::timing::ModeFile;
pub(crate) use self::timing::{ModeAxis, ModeFigure, ModeTiming, split_node};
use crate::support::error::{Error, Result};

/// How the lines of a spec file or a dump start, whose comments may quote a mode.
const OF_OTHER_FILES: [&str; 5] = ["format_version", "$comment", "$scope", "$var", "$timescale"];

/// The bytes D0 0D FE ED as Western text, with either line end.
const COMPILED_STARTS: [&str; 2] = ["Ð\rþí", "Ð\nþí"];

/// Fields of the structs in which drivers hold a mode.
const C_FIELDS: [&str; 5] =
    [".pclk_hz", ".hsync_back_porch", ".AccumulatedHBP", ".hsync_start", ".hback_porch"];

pub(crate) struct ModeSyntax {
    fits: fn(&str) -> bool,
    read: fn(ModeFile) -> Result<ModeTiming>,
}

const SYNTAXES: &[ModeSyntax] = &[
    ModeSyntax { fits: devicetree::fits, read: devicetree::read },
    ModeSyntax { fits: config_txt::fits, read: config_txt::read },
    ModeSyntax { fits: modeline::fits, read: modeline::read },
];

impl ModeSyntax {
    /// That of a text, or of its start. None for any text but a mode file's, in which no mode may be `wanted` either.
    pub fn of(text: &str, name: &str, wanted: Option<&str>) -> Result<Option<&'static Self>> {
        let is_of_other =
            |line: &str| OF_OTHER_FILES.iter().any(|start| line.trim_start().starts_with(start));
        if COMPILED_STARTS.iter().any(|start| text.starts_with(start)) {
            let help = "Give its source, or what `dtc -I dtb -O dts` prints of it.";
            return Err(Error::new("is a compiled devicetree").about(name).with_help(help));
        }
        let is_other = text.contains('\0') || text.lines().any(is_of_other);
        match (SYNTAXES.iter().find(|syntax| !is_other && (syntax.fits)(text)), wanted) {
            (None, Some(wanted)) => {
                Err(Error::new(format_args!("is no mode file, so it has no `#{wanted}`"))
                    .about(name)
                    .with_help("Check the path."))
            }
            (None, None) if !is_other && C_FIELDS.iter().any(|field| text.contains(field)) => {
                Err(Error::new("is C source, from which no mode is read")
                    .about(name)
                    .with_help(modeline::FORM))
            }
            (found, _) => Ok(found),
        }
    }

    /// The mode that `wanted` names, or else the only one. Errors call the file `name`.
    pub fn read(&self, name: &str, text: &str, wanted: Option<&str>) -> Result<ModeTiming> {
        let timing = (self.read)(ModeFile { name, text, wanted })?;
        if timing.horizontal.blanking().typ == 0 || timing.vertical.blanking().typ == 0 {
            return Err(Error::new("the mode has no blanking, so nothing marks its lines or its frames")
                .about(name)
                .with_help("Give it a sync and porches in each direction."));
        }
        Ok(timing)
    }
}
