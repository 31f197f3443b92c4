#![no_main]

use panelcheck::{Panel, SampleRate};
use panelcheck_fuzz::STN;

// The text is tried as a rate, and as each kind of quantity in a spec.
libfuzzer_sys::fuzz_target!(|text: &str| {
    let _ = text.parse::<SampleRate>();
    for quantity in ["170 ns", "1 MHz", "0.8 VDD", "120 ns - tWLPH"] {
        let _ = Panel::from_spec("spec", &STN.replacen(quantity, text, 1));
    }
});
