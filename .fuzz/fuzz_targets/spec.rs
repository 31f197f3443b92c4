#![no_main]

use panelcheck::Panel;

const HEADS: [&str; 4] = [
    "",
    "format_version = 1\nextends = 'kcg057'\n",
    "format_version = 1\nextends = 'at070tn92-de'\n",
    "format_version = 1\nbus = 'tft'\nwidth = 12\nheight = 6\n[limits]\n",
];

// The text is tried as a whole spec, as changes to a built-in one, and as rows.
libfuzzer_sys::fuzz_target!(|text: &str| {
    for head in HEADS {
        if let Err(error) = Panel::from_spec("spec", &format!("{head}{text}")) {
            assert!(error.remedy().is_some() && !error.to_string().contains('\x1b'));
        }
    }
});
