//! An STN's pins.

use crate::bus::pins::{
    CLOCK, Class, DISPLAY_ROLE, FRAME, GroupRole, LINE, Role, SUPPLY_ROLE, UsualNames, own_pin,
};
use crate::signal::pins::Pin;

pub(super) const CONTRAST: Pin = own_pin(0);
/// A second LCD voltage, on a panel that takes both a drive voltage and one that adjusts it.
pub(super) const ADJUST: Pin = own_pin(1);

pub(super) const ROLES: &[Role] = &[
    Role {
        pin: CLOCK,
        key: "clock",
        function: "clock",
        class: Class::Timing,
        is_usually_low: false,
        names: UsualNames {
            specific: "cp cl2 cp2 xck xscl scp fpshift shfclk pclk pixclk dclk dotclk",
            generic: "clk clock ck shift",
        },
    },
    Role {
        pin: LINE,
        key: "load",
        function: "line latch",
        class: Class::Timing,
        is_usually_low: false,
        names: UsualNames { specific: "load cl1 cp1 lp fpline lclk hsync", generic: "line latch hs" },
    },
    Role {
        pin: FRAME,
        key: "frame",
        function: "first line marker",
        class: Class::Timing,
        is_usually_low: false,
        names: UsualNames { specific: "frm flm yd fpframe vsync", generic: "frame fp vs" },
    },
    DISPLAY_ROLE,
    SUPPLY_ROLE,
    Role {
        pin: CONTRAST,
        key: "contrast",
        function: "contrast voltage",
        class: Class::Power,
        is_usually_low: false,
        names: UsualNames { specific: "vcont vcon vee vlcd vadj", generic: "" },
    },
    Role {
        pin: ADJUST,
        key: "adjust",
        function: "adjust voltage",
        class: Class::Power,
        is_usually_low: false,
        names: UsualNames { specific: "vcont vcon vadj", generic: "" },
    },
];

pub(super) const DOTS: GroupRole = GroupRole {
    key: "data",
    is_colour: false,
    names: UsualNames { specific: "fpdat", generic: "d data dat db" },
};
/// What [`DOTS`] becomes on a dual-scan panel.
pub(super) const UPPER_DOTS: GroupRole =
    GroupRole { names: UsualNames { specific: "hd ud du upper upperdata", generic: "" }, ..DOTS };
pub(super) const LOWER_DOTS: GroupRole = GroupRole {
    key: "lower_data",
    is_colour: false,
    names: UsualNames { specific: "ld dl lower lowerdata", generic: "" },
};
