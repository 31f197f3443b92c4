//! Rows of bare numbers, taken without splitting them into cells first.
//!
//! Any other row is left to `scan`, which tests compare this with.

use super::cells::volts_of;
use super::column::Column;
use super::cursor::CsvCursor;
use super::layout::CsvLayout;
use crate::capture::formats::route::Route;
use crate::signal::levels::Levels;
use crate::signal::units::Decimal;

/// Takes the row at the cursor if it has no quotes, and only bare numbers where numbers belong.
#[inline]
pub(super) fn take_row(
    layout: &CsvLayout,
    routes: &[Route],
    text: &[u8],
    cursor: &mut CsvCursor,
) -> Option<()> {
    let mut row = RowRest { text: &text[cursor.at..], separator: layout.separator, point: layout.point() };
    let mut number = None;
    let mut levels = Levels::default();
    for (index, (&column, route)) in layout.columns.iter().zip(routes).enumerate() {
        if index > 0 && row.take_separator().is_none() {
            // Rigol's rows stop short of its last columns.
            if column == Column::Ignored {
                continue;
            }
            return None;
        }
        match column {
            Column::Time => number = Some(row.take_number()?),
            Column::Level => levels.high |= Levels::at(route.pins, row.take_level()?).high,
            Column::Volts(power) => {
                let volts = row.take_number()?.shifted(power);
                for &lane in &route.lanes {
                    cursor.volts[lane] = volts_of(volts);
                }
            }
            Column::Ignored => row.skip_cell()?,
            Column::Bus(_) | Column::Window => return None,
        }
    }
    let later = row.after_line_end()?;
    let scanned = &mut *cursor.scanned;
    let time = layout.clock.time_after(scanned.rows, number, cursor.current.time, &mut scanned.digits)?;
    scanned.line_ends += 1;
    cursor.push(time, levels);
    cursor.at = text.len() - later.len();
    Some(())
}

/// The text from the middle of a row on.
struct RowRest<'a> {
    text: &'a [u8],
    separator: u8,
    point: u8,
}

impl<'a> RowRest<'a> {
    #[inline(always)]
    fn take_separator(&mut self) -> Option<()> {
        self.text = match self.text {
            [first, b' ', later @ ..] | [first, later @ ..] if *first == self.separator => later,
            _ => return None,
        };
        Some(())
    }

    #[inline(always)]
    fn take_number(&mut self) -> Option<Decimal> {
        let (number, length) = Decimal::parse_prefix(self.text, self.point)?;
        self.text = &self.text[length..];
        Some(number)
    }

    /// Tells whether the level is high.
    #[inline(always)]
    fn take_level(&mut self) -> Option<bool> {
        let [digit @ (b'0' | b'1'), later @ ..] = self.text else { return None };
        self.text = later;
        Some(*digit == b'1')
    }

    /// Stops too at a mark that could start a quote, a comment or a fence, which fails the row.
    #[inline(always)]
    fn skip_cell(&mut self) -> Option<()> {
        let stops = |&byte: &u8| byte == self.separator || matches!(byte, b'\n' | b'"' | b';' | b'`');
        let length = self.text.iter().position(stops)?;
        self.text = &self.text[length..];
        Some(())
    }

    #[inline(always)]
    fn after_line_end(self) -> Option<&'a [u8]> {
        match self.text {
            [b'\n', later @ ..] | [b'\r', b'\n', later @ ..] => Some(later),
            _ => None,
        }
    }
}
