//! A panel's size, which a driver chip's spec leaves to its user.

use std::fmt;
use std::str::FromStr;

use crate::support::document::TomlTable;
use crate::support::error::{Error, Result};
use crate::support::mistakes::both;

/// The most pixels along a side of a panel.
pub(crate) const MAX_SIDE: usize = 4096;

/// In pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Size {
    pub width: usize,
    pub height: usize,
}

impl Size {
    /// Lets a spec without a size be read, though nothing can be checked against it.
    pub(super) const STAND_IN: Self = Self { width: 320, height: 240 };

    pub fn new(width: usize, height: usize) -> Result<Self> {
        let size = Self { width, height };
        if width.min(height) == 0 || width.max(height) > MAX_SIDE {
            return Err(Error::new(format_args!("no panel is {size}"))
                .with_help(format_args!("Give each side in pixels, from 1 to {MAX_SIDE}.")));
        }
        Ok(size)
    }
}

impl fmt::Display for Size {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}×{}", self.width, self.height)
    }
}

impl FromStr for Size {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if let Some((width, height)) = text.split_once(['x', 'X', '×', '*'])
            && let Ok(width) = width.trim().parse()
            && let Ok(height) = height.trim().parse()
        {
            return Self::new(width, height);
        }
        Err(Error::new(format_args!("`{text}` is not a size"))
            .with_help("Give the width and the height in pixels, such as 480x480."))
    }
}

/// Where a spec that has no size gets one.
#[derive(Clone, Copy)]
pub(crate) enum Sizing {
    /// It must have its own.
    Own,
    Given(Size),
    /// It is only to be shown, and needs none.
    Any,
}

impl Sizing {
    /// With the size that the user gave, if any.
    pub fn or_given(self, size: Option<Size>) -> Self {
        size.map_or(self, Self::Given)
    }

    /// The size of the panel that this file describes; none only for [`Sizing::Any`].
    pub(super) fn size(self, root: &TomlTable) -> Result<Option<Size>> {
        let Some(side) = root.get("width").or(root.get("height")) else {
            return match self {
                Self::Given(size) => Ok(Some(size)),
                Self::Any => Ok(None),
                Self::Own => Err(root.place.mistake(
                    "this spec has no `width` and `height`",
                    "Give the picture's size with --size, such as `--size 480x480`, or add them to the spec.",
                )),
            };
        };
        let pixels = |key, example| root.require(key, example)?.integer(1..=MAX_SIDE);
        let (width, height) = both(pixels("width", "320"), pixels("height", "240"))?;
        let own = Size { width, height };
        match self {
            Self::Given(given) if given != own => Err(side.place.mistake(
                format_args!("this panel is {own}, not {given}"),
                "Leave out --size: it is for a spec that has no size of its own.",
            )),
            _ => Ok(Some(own)),
        }
    }
}
