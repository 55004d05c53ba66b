//! The screens of a what-if.

use rand::RngExt;

use super::*;
use crate::report::testing::{comparison, staffed_comparison};
use crate::shop::testing::seeded;
use crate::tui::whatif::WhatIfScreens;

const STOPS: [(&str, &str); 8] = [
    ("scenarios", ""),
    ("charts", "⏎"),
    ("orders", "3"),
    ("moves", "4↓"),
    ("gantt", "3⏎"),
    ("rush_order", "s2+"),
    ("impossible", "G"),
    ("help", "?"),
];

#[test]
fn every_screen_on_a_small_and_a_large_terminal() {
    let comparison = comparison();
    for (name, keys) in STOPS {
        let mut viewer = Viewer::on(TabbedDashboard::new(
            WhatIfScreens::new(&comparison),
            ColourSupport::Many,
            false,
        ));
        viewer.press(keys).snapshots(&format!("whatif_{name}"));
        let mut plain = Viewer::on(TabbedDashboard::new(
            WhatIfScreens::new(&comparison),
            ColourSupport::None,
            true,
        ));
        assert!(plain.press(keys).text().replace(['旋', '盤'], "").is_ascii(), "{}", plain.text());
    }
}

#[test]
fn the_scenario_and_the_kind_of_plan_change_on_any_screen() {
    let comparison = comparison();
    let mut viewer = Viewer::on(TabbedDashboard::new(
        WhatIfScreens::new(&comparison),
        ColourSupport::Many,
        false,
    ));
    viewer.press("2p").shows("Lathe breaks down · pushed").shows("After   pushed");
    viewer.press("S").shows("Control · replanned").shows("0 operations moved");
    viewer.press("SS").shows("Impossible: no machine is left");
    viewer.press("S5/sq").shows("/sq").press("⎋e").shows("is late by");
    assert_eq!(viewer.requests("q"), [DashboardRequest::Leave(DashboardExit::Left)]);
}

#[test]
fn random_keys_and_sizes_never_panic() {
    let (comparison, keys) = (comparison(), Vec::from_iter("12345←→↑↓⏎⎋+-0sSpmevwcn/ bG?".chars()));
    for mut rng in seeded(3) {
        let mut viewer = Viewer::on(TabbedDashboard::new(
            WhatIfScreens::new(&comparison),
            ColourSupport::Many,
            false,
        ));
        for _ in 0..100 {
            if rng.random_bool(0.1) {
                viewer.resize(rng.random_range(60..200), rng.random_range(20..60));
            }
            viewer.press(&keys[rng.random_range(0..keys.len())].to_string());
            let bar = viewer.text().lines().last().unwrap_or_default().to_owned();
            let is_small = viewer.text().contains("The dashboard needs");
            assert!(is_small || bar.contains("help") || bar.contains("esc"), "{}", viewer.text());
        }
    }
}

#[test]
fn warnings_are_shown_and_how_the_input_was_read_is_one_key_away() {
    let mut comparison = comparison();
    comparison.account = vec![["Columns".into(), "duration is `Zeit`".into()]];
    comparison.warnings = vec!["It was stopped early.".into()];
    let mut viewer = Viewer::on(TabbedDashboard::new(
        WhatIfScreens::new(&comparison),
        ColourSupport::Many,
        false,
    ));
    viewer.shows("Warning: It was stopped early.").shows("i input");
    viewer.press("i").shows("duration is `Zeit`").press("q").shows("Comparison");
}

#[test]
fn a_shop_with_rates_shows_money() {
    let comparison = staffed_comparison();
    let screens = WhatIfScreens::new(&comparison);
    let mut viewer = Viewer::on(TabbedDashboard::new(screens, ColourSupport::Many, false));
    viewer.shows("The work costs 35").shows("more. Nothing moves.").snapshots("whatif_money");
}
