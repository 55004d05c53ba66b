//! The editor, as it is reached from a run.

use super::*;

fn editor(snapshot: RunSnapshot) -> Viewer {
    let mut viewer = Viewer::of(snapshot);
    viewer.press("2E");
    viewer
}

#[test]
fn every_screen_on_a_small_and_a_large_terminal() {
    let stops = [
        ("moved", "⏎>"),
        ("machine", "⏎m"),
        ("overtime", "⏎o⏎sat 06:00"),
        ("refused", "⏎@soon⏎"),
        ("orders", "⏎d⏎⏎2d⏎2"),
        ("steps", "⏎>→p3"),
        ("leave", "⏎>q"),
        ("help", "?"),
    ];
    for (name, keys) in stops {
        editor(finished()).press(keys).snapshots(&format!("editor_{name}"));
        let mut plain = Viewer::with(finished(), ColourSupport::None, true);
        let text = plain.press("2E").press(keys).text();
        assert!(text.replace(['旋', '盤'], "").is_ascii(), "{text}");
    }
}

#[test]
fn leaving_asks_only_while_a_step_is_unsaved_and_leads_back_to_the_run() {
    let mut viewer = editor(finished());
    viewer.press(">").shows("no operation is picked").press("⏎>").shows("1 step · not saved");
    viewer.press("q").shows("Leave?").press("⎋u").shows("Undone").lacks("not saved");
    viewer.press("q").shows("1 Overview").press("E⏎>");
    assert_eq!(viewer.key(KeyPress::Interrupt), None);
    viewer.shows("Leave?").press("d").shows("1 Overview");
    assert_eq!(viewer.dashboard.saves, [""; 0]);
}
