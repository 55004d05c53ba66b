//! How each screen looks, and how one gets about in it.

use std::sync::Arc;

use super::*;
use crate::error::Error;
use crate::pipeline::Limits;
use crate::run::SolverState;

#[test]
fn every_screen_on_a_small_and_a_large_terminal() {
    tour(Viewer::of, |name, viewer| viewer.snapshots(name));
}

#[test]
fn the_help_of_each_screen_is_whole_on_a_small_terminal() {
    let mut viewer = Viewer::of(running(job_shop(6)));
    viewer.press("?");
    for tab in crate::tui::screens::RunTab::ALL {
        for (_, meaning) in tab.help().keys.iter().chain(tab.help().marks) {
            viewer.shows(meaning);
        }
        viewer.key(KeyPress::Tab);
    }
    viewer.press("q").lacks("Everywhere");
}

#[test]
fn machines_and_trends_that_do_not_fit_can_be_scrolled_to() {
    let mut snapshot = running(job_shop(30));
    let last = Arc::make_mut(&mut snapshot.history).last_mut().unwrap();
    last.plots.push(("votes".into(), 1_234_567.0));
    let mut viewer = Viewer::of(snapshot);
    viewer.press("↑").shows("1–7 of 30").shows("M1  │");
    viewer.press(" ").shows("8–14 of 30").shows("M8  │");
    viewer.press("G↑").shows("23–29 of 30");
    viewer.shows("1234567").lacks("inertia").press("→→").shows("inertia");
}

#[test]
fn a_bound_far_below_gets_a_row_of_its_own() {
    let mut snapshot = running(job_shop(6));
    snapshot.status.progress.lower_bound = Some(12.0);
    Viewer::of(snapshot)
        .shows(" 12 ≈┄ bound ┄┄")
        .shows("800 ┤")
        .press("++")
        .lacks("800 ┤")
        .shows("680 ┤");
}

#[test]
fn a_best_that_is_newer_than_the_history_is_the_same_everywhere() {
    let mut snapshot = running(job_shop(6));
    snapshot.status.progress.best = Some(654.0);
    Viewer::of(snapshot).shows("makespan 654").shows("best at 6.0s").shows("  654\n");
}

#[test]
fn a_dead_solver_is_told_apart_from_a_finished_one() {
    let mut snapshot = running(job_shop(6));
    (snapshot.status.state, snapshot.status.pid) = (SolverState::Dead, 42);
    Viewer::of(snapshot).shows("× dead").shows("(process 42) died");
}

#[test]
fn a_broken_edit_and_a_full_disk_show_on_every_screen() {
    let mut viewer = Viewer::of(troubled());
    for screen in ["1", "2", "3", "4", "5"] {
        viewer.press(screen).shows("mine.rhai:2:22: unknown parameter `inerta`");
        viewer.shows("2 │ this.swarm.fly(p.inerta);").shows("No space left on device");
    }
}

#[test]
fn a_picked_point_shows_its_schedule_and_is_kept_when_the_front_changes() {
    let mut viewer = Viewer::of(with_front());
    viewer.press("3→→").shows("Point 3   makespan 684");
    let mut snapshot = with_front();
    Arc::make_mut(&mut snapshot.front).remove(0);
    viewer.update(snapshot);
    viewer.shows("Point 2   makespan 684");
    viewer.press("⏎").shows("Point 2 by machine").shows("makespan 684   total");
    viewer.press("⎋").shows("By machine").shows("makespan 666   total");
}

#[test]
fn the_axes_take_any_two_of_the_metrics() {
    let mut viewer = Viewer::of(with_front());
    viewer.resize(120, 40).press("3").shows("↑ total_workload  → makespan");
    viewer.press("y").shows("↑ max_workload  → makespan");
    viewer.press("x").shows("↑ max_workload  → total_workload");
}

#[test]
fn the_log_follows_its_end_until_it_is_scrolled_back() {
    let longer = |lines: usize| {
        let mut snapshot = running(job_shop(6));
        let more = (0..lines).map(|line| format!("   4.0s  news {line}"));
        Arc::make_mut(&mut snapshot.log).extend(more);
        snapshot
    };
    let mut viewer = Viewer::of(longer(0));
    viewer.press("4←").update(longer(1));
    viewer.shows("news 0").press("g").shows("0.1s  line 1\n").update(longer(2));
    viewer.lacks("news").press("↓").lacks("line 1\n").press("G").shows("news 1");
}

#[test]
fn marked_runs_are_compared_and_another_is_opened() {
    let mut viewer =
        Viewer::on(RunDashboard::new(DashboardTarget::AllRuns, ColourSupport::None, false));
    viewer.receive(listing());
    assert_eq!(viewer.dashboard.wanted_listing(), Some(vec![folder(3)]));
    viewer.press("↓ ↓ ").shows("A mine.toml   B pso");
    assert_eq!(viewer.dashboard.wanted_listing(), Some(vec![folder(2), folder(1)]));

    assert_eq!(viewer.requests("↑⏎"), [DashboardRequest::Open(folder(2))]);
    assert_eq!(viewer.dashboard.wanted_listing(), None);
    viewer.update(running(job_shop(6)));
    viewer.shows("Reading runs/pumps-2");
    viewer.receive(DashboardUpdate::Unreadable(folder(2), Error::failure("it is damaged")));
    viewer.shows("× it is damaged").shows("pumps-3");
}

#[test]
fn a_run_is_started_with_what_was_chosen_and_then_opened() {
    let mut viewer =
        Viewer::on(RunDashboard::new(DashboardTarget::AllRuns, ColourSupport::None, false));
    assert_eq!(viewer.requests("n"), [DashboardRequest::FetchCatalogue]);
    viewer.receive(catalogue());
    let start = |shop: &str, time: &str| {
        let limits = Limits { time: time.parse().ok(), ..Limits::default() };
        [DashboardRequest::Start { shop: shop.into(), config: "pso".into(), limits }]
    };
    assert_eq!(viewer.requests("→↓⏎⏎"), start("pumps.toml", "none"));
    viewer.receive(DashboardUpdate::Started(Err(Error::input("`pumps.toml` is empty"))));
    viewer.shows("is empty");
    assert_eq!(viewer.requests("←↓←↓↓⏎"), start("sample", "1m"));
    assert_eq!(
        viewer.receive(DashboardUpdate::Started(Ok(folder(4)))),
        Some(DashboardRequest::Open(folder(4)))
    );
    viewer.lacks("Start a run");
}

#[test]
fn a_click_picks_a_screen_a_point_or_an_operation() {
    let mut viewer = Viewer::of(with_front());
    viewer.click("Pareto").click("○").shows("Point 4   makespan");
    viewer.click("Gantt").click("J7").shows("J7   operation 1 of 5   on M1");
}

#[test]
fn how_the_input_was_read_is_one_key_away() {
    Viewer::of(finished()).lacks("i input").press("i").lacks("How the input");
    let mut snapshot = finished();
    let lines = String::from_iter((1..=40).map(|row| format!("row {row} is cancelled\n")));
    Arc::make_mut(&mut snapshot.manifest).account = vec![["Skipped".into(), lines]];
    let mut viewer = Viewer::of(snapshot);
    viewer.shows("i input").press("i").shows("Skipped").shows("row 1 is").lacks("row 40 is");
    viewer.press("G").shows("row 40 is").press("⎋").shows("Convergence");
}
