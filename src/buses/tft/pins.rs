//! A TFT's pins.

use crate::bus::pins::{
    CLOCK, Class, DISPLAY_ROLE, FRAME, GroupRole, LINE, Role, SUPPLY_ROLE, UsualNames, own_pin,
};
use crate::signal::pins::Pin;

pub(super) const ENABLE: Pin = own_pin(0);
pub(super) const MIRROR: Pin = own_pin(1);
pub(super) const FLIP: Pin = own_pin(2);

pub(super) const ROLES: &[Role] = &[
    Role {
        pin: CLOCK,
        key: "clock",
        function: "clock",
        class: Class::Timing,
        is_usually_low: false,
        names: UsualNames {
            specific: "pclk dclk dotclk dotclock dotck pixclk pixelclk pixelclock clkpix clkpixel pck dck fpshift",
            generic: "clk clock ck",
        },
    },
    Role {
        pin: LINE,
        key: "hsync",
        function: "horizontal sync",
        class: Class::Timing,
        is_usually_low: true,
        names: UsualNames { specific: "hsync hs hsd hsy fpline", generic: "hd" },
    },
    Role {
        pin: FRAME,
        key: "vsync",
        function: "vertical sync",
        class: Class::Timing,
        is_usually_low: true,
        names: UsualNames { specific: "vsync vs vsd vsy fpframe", generic: "vd" },
    },
    Role {
        pin: ENABLE,
        key: "enable",
        function: "data enable",
        class: Class::Timing,
        is_usually_low: false,
        names: UsualNames { specific: "de den enab dena dataenable dataen drdy dtmg", generic: "enable" },
    },
    DISPLAY_ROLE,
    Role {
        pin: MIRROR,
        key: "mirror",
        function: "mirror left to right",
        class: Class::Setting,
        is_usually_low: false,
        names: UsualNames { specific: "rl lr shlr", generic: "" },
    },
    Role {
        pin: FLIP,
        key: "flip",
        function: "flip top to bottom",
        class: Class::Setting,
        is_usually_low: false,
        names: UsualNames { specific: "ud updn", generic: "" },
    },
    SUPPLY_ROLE,
];

pub(super) const COLOURS: &[GroupRole] = &[
    GroupRole { key: "red", is_colour: true, names: UsualNames { specific: "red", generic: "r" } },
    GroupRole { key: "green", is_colour: true, names: UsualNames { specific: "green grn", generic: "g" } },
    GroupRole { key: "blue", is_colour: true, names: UsualNames { specific: "blue blu", generic: "b" } },
];
