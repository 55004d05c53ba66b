use std::sync::Arc;

use jiff::civil::date;
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::buffer::Buffer;
use ratatui::style::Color;

use super::keys::Scroll;
use super::*;
use crate::pipeline::{Ending, PhaseProgress, PhaseState, Progress};
use crate::run::{Manifest, Sample, Snapshot, State, Status};
use crate::shop::testing::shop_of;
use crate::shop::{
    Calendar, Metric, OperationId, Placement, Schedule, SetupRule, Shop, Span, Ticks,
};

/// Eight jobs of five operations, with lengths that follow no pattern to the eye.
fn job_shop(machines: usize) -> Shop {
    let operation = |job: usize, step: usize| {
        [((job * 3 + step * 7) % machines, (30 + (job * 37 + step * 53) % 90) as Ticks)]
    };
    let jobs: Vec<_> = (0..8).map(|job| [0, 1, 2, 3, 4].map(|step| operation(job, step))).collect();
    let routes: Vec<_> = jobs.iter().map(|job| job.each_ref().map(|on| &on[..])).collect();
    shop_of(machines, &routes.iter().map(|route| &route[..]).collect::<Vec<_>>())
}

fn dated_shop() -> Shop {
    let mut shop = job_shop(6);
    shop.clock.start = Some(date(2027, 1, 4).at(14, 0, 0, 0));
    for (machine, name) in shop.machines.iter_mut().zip(["Saw", "Lathe", "旋盤", "Mill", "Oven"])
    {
        machine.name = name.into();
        machine.calendar = Calendar::new(vec![], 10_080, vec![], vec![Span::new(480, 600)]);
        machine.setups.rules.push(SetupRule { from: None, to: None, time: 20 });
    }
    for (index, job) in shop.jobs.iter_mut().enumerate() {
        (job.name, job.due) = (format!("WO-10{index:02}"), Some(900));
    }
    shop
}

/// Every job's first operation, then every second one, and so on, each as early as it can.
fn step_by_step(shop: &Shop) -> Schedule {
    let mut order: Vec<_> = shop.operation_ids().collect();
    order.sort_by_key(|&operation| shop.number(operation));
    let (mut ready, mut free) = (vec![0; shop.jobs.len()], vec![None; shop.machines.len()]);
    let place = |operation: OperationId| {
        let (job, on) = (shop[operation].job.index(), shop[operation].on[0]);
        let (machine, free) = (&shop[on.machine], &mut free[on.machine.index()]);
        let setup = machine.setups.between(None, None);
        let set_up = free.map_or(0, |free| machine.calendar.finish(free, setup));
        let span = machine.calendar.earliest(set_up.max(ready[job]), on.duration, true).unwrap();
        (ready[job], *free) = (span.end, Some(span.end));
        Placement { operation, machine: on.machine, start: span.start, end: span.end }
    };
    Schedule { placements: order.into_iter().map(place).collect() }
}

/// A run six seconds into its ten, in the second of three phases.
fn running(shop: Shop) -> Snapshot {
    let schedule = step_by_step(&shop);
    let best = schedule.metrics(&shop)[Metric::Makespan];
    let sample = |tick: u64| {
        let best = best + (60_000 / (tick * tick + 10) - 4) as f64;
        Sample {
            seconds: tick as f64 / 20.0,
            evaluations: tick * 10_000,
            best: Some(best),
            current: Some(best + (tick * 7 % 23) as f64),
            plots: vec![("diversity".into(), 1.0 - tick as f64 / 160.0)],
            ..Sample::default()
        }
    };
    let phase = |name: &str, state, progress| PhaseProgress {
        name: name.into(),
        state,
        progress,
        iterations: 200,
        evaluations: 600_000,
        seconds: 3.0,
        best: Some(best),
        ..PhaseProgress::default()
    };
    let progress = Progress {
        seconds: 6.0,
        iterations: 400,
        evaluations: 1_200_000,
        share: Some(0.6),
        best: Some(best),
        current: sample(120).current,
        lower_bound: Some(best - 50.0),
        phases: vec![
            phase("pso", PhaseState::Done, 1.0),
            phase("tabu", PhaseState::Running, 0.6),
            phase("polish", PhaseState::Waiting, 0.0),
        ],
        plots: sample(120).plots,
        ..Progress::default()
    };
    let manifest = Manifest {
        name: "pumps-1".into(),
        shop: "Pumps".into(),
        config: "pso-tabu".into(),
        objective: "makespan".into(),
        seed: 7,
        threads: 2,
        ..Manifest::default()
    };
    Snapshot {
        manifest: Arc::new(manifest),
        shop: Arc::new(shop),
        front: Arc::default(),
        commands: Arc::default(),
        status: Status { progress, ..Status::default() },
        best: Some(Arc::new(schedule)),
        history: Arc::new((1..=120).map(sample).collect()),
        log: Arc::new(vec!["   3.0s  the swarm has settled".into()]),
    }
}

fn starting() -> Snapshot {
    let (history, log) = Default::default();
    Snapshot { status: Status::default(), best: None, history, log, ..running(job_shop(6)) }
}

fn failed() -> Snapshot {
    let mut snapshot = running(job_shop(6));
    let cause =
        format!("mine.rhai:12:9: {}", "a long cause that needs more than a line; ".repeat(2));
    snapshot.status.end(&Ending::Failed(Error::failure(cause)));
    snapshot
}

fn dashboard(snapshot: Snapshot) -> Dashboard {
    Dashboard::new(snapshot, Role::Owner, Theme::COLOUR)
}

fn drawn(dashboard: &mut Dashboard, width: u16, height: u16) -> TestBackend {
    let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
    terminal.draw(|frame| dashboard.draw(frame)).unwrap();
    terminal.backend().clone()
}

fn assert_screens(name: &str, snapshot: Snapshot) {
    for (width, height) in [(80, 24), (160, 50)] {
        let screen = drawn(&mut dashboard(snapshot.clone()), width, height);
        insta::assert_snapshot!(format!("{name}_{width}x{height}"), screen);
    }
}

#[test]
fn a_running_run() {
    assert_screens("running", running(job_shop(6)));
}

#[test]
fn a_finished_run_of_a_dated_shop() {
    let mut snapshot = running(dated_shop());
    snapshot.status.end(&Ending::Target);
    snapshot.status.progress.phases[1].state = PhaseState::Done;
    assert_screens("finished", snapshot);
}

#[test]
fn a_failed_run() {
    assert_screens("failed", failed());
}

#[test]
fn a_run_without_a_schedule_yet() {
    assert_screens("starting", starting());
}

#[test]
fn no_size_panics() {
    for snapshot in [running(job_shop(30)), running(dated_shop()), starting(), failed()] {
        let mut dashboard = dashboard(snapshot);
        for width in (0..=40).chain([61, 62, 80, 1_000]) {
            for height in (0..=16).chain([24, 60]) {
                dashboard.chart.scroll(Scroll::Pages(1));
                let area = drawn(&mut dashboard, width, height).buffer().area;
                assert_eq!((area.width, area.height), (width, height));
            }
        }
    }
}

#[test]
fn machines_that_do_not_fit_can_be_scrolled_to() {
    let mut dashboard = dashboard(running(job_shop(30)));
    for (scroll, shown, lane) in [
        (Scroll::Lanes(-1), "1–12 of 30", "M1  │"),
        (Scroll::Pages(1), "13–24 of 30", "M13 │"),
        (Scroll::Bottom, "19–30 of 30", "M30 │"),
        (Scroll::Lanes(-1), "18–29 of 30", "M18 │"),
    ] {
        dashboard.chart.scroll(scroll);
        let screen = drawn(&mut dashboard, 80, 24).to_string();
        assert!(screen.contains(shown) && screen.contains(lane), "{screen}");
    }
}

#[test]
fn without_colour_the_glyphs_are_the_same() {
    let snapshot = running(dated_shop());
    let coloured = drawn(&mut dashboard(snapshot.clone()), 100, 30);
    let plain = drawn(&mut Dashboard::new(snapshot, Role::Owner, Theme::COLOURLESS), 100, 30);
    let has_colour = |buffer: &Buffer| {
        buffer.content.iter().any(|cell| (cell.fg, cell.bg) != (Color::Reset, Color::Reset))
    };
    assert!(has_colour(coloured.buffer()) && !has_colour(plain.buffer()));
    assert_eq!(coloured.to_string(), plain.to_string());
}

#[test]
fn control_characters_reach_the_terminal_only_as_text() {
    const CLEAR: &str = "\x1b[2J";
    let mut snapshot = running(job_shop(6));
    let manifest = Arc::make_mut(&mut snapshot.manifest);
    let progress = &mut snapshot.status.progress;
    let (phase, plot) = (&mut progress.phases[0].name, &mut progress.plots[0].0);
    let log = &mut Arc::make_mut(&mut snapshot.log)[0];
    for text in
        [&mut manifest.shop, &mut manifest.config, &mut manifest.objective, phase, plot, log]
    {
        *text = CLEAR.into();
    }
    let screen = drawn(&mut dashboard(snapshot), 160, 50).to_string();
    assert_eq!(screen.matches("\u{fffd}[2J").count(), 6, "{screen}");
    assert!(!screen.contains('\x1b'));
}

#[test]
fn a_dead_solver_is_told_apart_from_a_finished_one() {
    let mut snapshot = running(job_shop(6));
    (snapshot.status.state, snapshot.status.pid) = (State::Dead, 42);
    let screen = drawn(&mut dashboard(snapshot), 80, 24).to_string();
    assert!(screen.contains("× dead") && screen.contains("(process 42) died"), "{screen}");
}
