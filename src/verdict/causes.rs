//! The common mistakes that make a row fail throughout.

use super::Judge;
use crate::measure::Tally;
use crate::measure::legacy::Measure::{self, *};
use crate::measure::legacy::pins::{CLOCK, ENABLE, FRAME, LINE};
use crate::signal::units::show;

impl Judge<'_> {
    pub(super) fn common_cause(&self, measure: Measure, tally: &Tally) -> Option<String> {
        let (least, greatest) = tally.range.filter(|_| tally.violations * 10 >= tally.count * 9)?;
        let shortest = |measure| self.tally(measure)?.range.map(|range| range.0);
        let (panel, lasting) = (self.setup.panel, show(greatest, measure.unit()));
        let (slot, sign) = match measure {
            DataHold | DataSetup => {
                let other = shortest(measure.its_setup().or(measure.its_hold())?)?;
                let sign = "samples just as the data changes, on nearly every clock".to_owned();
                (tally.count > 8 && least * 16.0 < other).then_some((CLOCK, sign))?
            }
            HsyncWidth => {
                let is_most_of_line =
                    least * 2.0 > shortest(LineClocks)? && least > 1.2 * panel.maximum(measure)?;
                is_most_of_line.then(|| (LINE, format!("is active for {lasting} of each line")))?
            }
            VsyncWidth | FrameMarks if greatest * 2.0 > panel.scanned_rows() as f64 => {
                (FRAME, format!("is active for {lasting} of each frame"))
            }
            LoadLow | LoadToClock | ClockToLoadFall if shortest(LoadHigh)? > 10.0 * shortest(LoadLow)? => {
                (LINE, "rests active and pulses the other way".to_owned())
            }
            HBackPorch | HDisplay | HActive
                if shortest(HActive)? + panel.width as f64 == shortest(LineClocks)? =>
            {
                (ENABLE, "is inactive for exactly a row's pixels".to_owned())
            }
            LineClocks if greatest <= 1.0 && self.measured.facts.switched.meets(CLOCK) => {
                let (line, clock) = (self.name(LINE), self.name(CLOCK));
                return Some(format!(
                    "{line} switches faster than {clock}, so the two look swapped. Check the wiring and the probes."
                ));
            }
            _ => return None,
        };
        let pin = self.name(slot);
        Some(format!(
            "{pin} {sign}, so its polarity looks inverted. Invert it in the controller or, \
             if only the probe inverts it, add --map '{pin}=!CHANNEL'."
        ))
    }
}
