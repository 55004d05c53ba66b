//! The screens of a study.

use std::time::Duration;

use super::*;
use crate::study::{self, ActiveRun, Improvement, KnownResults, RunRow, StudyDescription};
use crate::tui::study::StudyScreens;

/// Three shops and three configs, in the second of four seeds, where `mine` fails on `mk03`.
fn halfway() -> study::StudySnapshot {
    let (shops, configs) = (["mk01", "mk02", "mk03"], ["pso", "tabu", "mine"]);
    let row = |index: usize| {
        let (seed, shop, config) = (index / 9 + 1, index / 3 % 3, index % 3);
        let best = (40 + 30 * shop + [6, 0, 3][config] + seed) as f64;
        let at = |step: u64| Improvement {
            evaluations: 10 + step * step * 400 / (1 + config as u64),
            seconds: 0.1 * step as f64,
            objective: best + 3.0 * (4 - step) as f64,
        };
        let failure = (shop == 2 && config == 2).then(|| "mine.rhai:7:3: division by zero".into());
        RunRow {
            shop: shops[shop].into(),
            config: configs[config].into(),
            seed: seed as u64,
            objective: failure.is_none().then_some(best),
            evaluations: 10_000,
            seconds: 1.0,
            curve: (0..5).map(at).filter(|_| failure.is_none()).collect(),
            failure,
            ..RunRow::default()
        }
    };
    let description = StudyDescription {
        name: "hybrids".into(),
        about: "Is my hybrid better?".into(),
        objective: "makespan".into(),
        budget: Some("10000 evaluations".into()),
        shops: shops.map(String::from).into(),
        configs: configs.map(String::from).into(),
        references: [(
            "mk01".into(),
            KnownResults { upper: Some(40.0), ..KnownResults::default() },
        )]
        .into(),
        ..StudyDescription::default()
    };
    let (shop, config) = ("mk02".into(), "tabu".into());
    let running =
        ActiveRun { shop, config, seed: 2, seconds: 0.4, share: Some(0.4), best: Some(77.0) };
    let rows = (0..13).map(row).collect();
    study::StudySnapshot {
        description,
        rows,
        total: 36,
        running: vec![running],
        seconds_left: Some(95.0),
    }
}

fn viewer(study: study::StudySnapshot, is_ascii: bool) -> Viewer<TabbedDashboard<StudyScreens>> {
    let live = StudyScreens::follow(move || Ok(study.clone()), Duration::from_secs(3_600)).unwrap();
    Viewer::on(TabbedDashboard::new(live, ColourSupport::Many, is_ascii))
}

#[test]
fn every_screen_on_a_small_and_a_large_terminal() {
    for (name, keys) in [("overview", ""), ("curves", "⏎"), ("failures", "3"), ("help", "?")] {
        viewer(halfway(), false).press(keys).snapshots(&format!("study_{name}"));
        assert!(viewer(halfway(), true).press(keys).text().is_ascii());
    }
}

#[test]
fn the_table_has_means_bests_and_gaps_to_the_best_known() {
    let mut viewer = viewer(halfway(), false);
    viewer.shows("47.5 (2)  *41.5 (2)").press("m").shows("47 (2)").shows("*41 (2)");
    viewer.press("m").shows("*3.75% (2)").shows("*0% (1)");
}

#[test]
fn configs_that_do_not_fit_are_scrolled_to_and_an_empty_study_is_drawn() {
    let mut study = halfway();
    study.description.configs.extend((4..=30).map(|size| format!("pso size={size}")));
    viewer(study, false).shows("configs 1–4 of 30").press(&"→".repeat(40)).shows("pso size=30");
    viewer(study::StudySnapshot::default(), false)
        .shows("0 of 0 runs")
        .press("↓→m⏎↓3")
        .shows("No run has failed");
}
