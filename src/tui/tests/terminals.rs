//! Every screen on every kind of terminal, whatever is pressed.

use std::sync::Arc;

use rand::RngExt;
use ratatui::style::Color;

use super::*;
use crate::pipeline::{ParameterValue, PhaseProgress, RunProgress};
use crate::shop::testing::{real_shop, seeded};

#[test]
fn fewer_colours_leave_the_glyphs_as_they_are() {
    let mut screens = Vec::new();
    tour(Viewer::of, |_, viewer| screens.push(viewer.text()));
    for (colours, most) in [(ColourSupport::None, 0), (ColourSupport::Sixteen, 8)] {
        let mut screens = screens.iter();
        let open = |snapshot| Viewer::with(snapshot, colours, false);
        tour(open, |name, viewer| {
            assert_eq!(Some(&viewer.text()), screens.next());
            let mut used = viewer.frame.content.iter().flat_map(|cell| [cell.fg, cell.bg]);
            let is_allowed = |colour| match colour {
                Color::Indexed(number) => number < most,
                other => other == Color::Reset,
            };
            assert!(used.all(is_allowed), "{name}");
        });
    }
}

#[test]
fn in_ascii_only_users_names_are_not() {
    let open = |snapshot| Viewer::with(snapshot, ColourSupport::None, true);
    tour(open, |name, viewer| {
        for (width, height) in [(40, 10), (160, 50), (80, 24)] {
            let screen = viewer.resize(width, height).text();
            assert!(screen.replace(['旋', '盤'], "").is_ascii(), "{screen}");
        }
        if name == "overview_finished" {
            insta::assert_snapshot!("ascii_80x24", viewer.text());
        }
    });
    for screen in ["1?", "2?", "3?", "4?", "5?"] {
        assert!(open(with_front()).press(screen).text().is_ascii());
    }
}

#[test]
fn a_small_terminal_is_told_what_it_needs() {
    let mut viewer = Viewer::of(running(job_shop(6)));
    viewer.resize(60, 14).shows("needs 80×24; this is 60×14").shows("makespan 666");
}

#[test]
fn control_characters_reach_the_terminal_only_as_text() {
    const NASTY: &str = "\x1b[2J\u{202e}";
    let mut shop = job_shop(6);
    (shop.machines[0].name, shop.jobs[0].name) = (NASTY.into(), NASTY.into());
    let mut snapshot = running(shop);
    let manifest = Arc::make_mut(&mut snapshot.manifest);
    let RunProgress { phases, blocks, .. } = &mut snapshot.status.progress;
    let (PhaseProgress { name, parameters, .. }, block) = (&mut phases[0], &mut blocks[0]);
    let sample = Arc::make_mut(&mut snapshot.history).last_mut().unwrap();
    let log = Arc::make_mut(&mut snapshot.log).last_mut().unwrap();
    let ParameterValue { key, written, .. } = &mut parameters[0];
    let of_the_run = [&mut manifest.shop, &mut manifest.config, &mut manifest.objective, log];
    let of_the_search = [name, key, written, &mut block.path, &mut block.kind];
    for text in of_the_run.into_iter().chain(of_the_search) {
        *text = NASTY.into();
    }
    (sample.plots[0].0, block.figures[0].0) = (NASTY.into(), NASTY.into());

    let mut viewer = Viewer::of(snapshot);
    viewer.resize(160, 50);
    for (keys, times) in [("1", 7), ("2/2j⏎", 7), ("4", 10), ("⏎", 10)] {
        let screen = viewer.press(keys).text();
        assert!(screen.matches("\u{fffd}[2J\u{fffd}").count() >= times, "{screen}");
        assert!(!screen.contains(['\x1b', '\u{202e}']), "{screen}");
    }
}

#[test]
fn random_keys_and_sizes_never_panic_or_lose_the_key_bar() {
    const KEYS: &[char] = &[
        '1', '2', '2', '2', '3', '4', '5', '←', '→', '↑', '↓', '⏎', '⏎', '⎋', '+', '+', '-', '0',
        'v', 'c', 't', 'w', 'z', 'n', 'N', '[', ']', '/', 'x', 'y', 'e', 'f', 'g', 'G', ' ', '?',
        '旋',
    ];
    for mut rng in seeded(24) {
        let others = [starting, troubled, with_front, finished];
        let mut viewer = Viewer::of(match rng.random_range(0..8) {
            case @ 0..4 => others[case](),
            _ => running(real_shop(&mut rng)),
        });
        viewer.receive(listing());
        for _ in 0..120 {
            match rng.random_range(0..20) {
                0 => _ = viewer.resize(rng.random_range(0..90), rng.random_range(0..30)),
                1 | 2 => _ = viewer.resize(rng.random_range(80..200), rng.random_range(24..60)),
                3 => {
                    _ = viewer.key(KeyPress::Click(
                        (rng.random_range(0..100), rng.random_range(0..30)).into(),
                    ))
                }
                _ => _ = viewer.requests(&KEYS[rng.random_range(0..KEYS.len())].to_string()),
            }
            let Rect { width, height, .. } = viewer.frame.area;
            if width >= 80 && height >= 24 {
                let bar =
                    String::from_iter((0..width).map(|x| viewer.frame[(x, height - 1)].symbol()));
                assert!(bar.contains("help") || bar.contains("esc"), "{}", viewer.text());
            }
        }
    }
}
