//! Runs that are the same every time.

use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use crate::error::{Error, SourceText};
use crate::pipeline::{
    ComponentProgress, EndReason, ParameterValue, PhaseProgress, PhaseState, RunProgress,
    TriggerProgress,
};
use crate::report::testing::{dated_shop, job_shop, staffed_plan, step_by_step};
use crate::run::{
    FrontPoint, HistorySample, ListedRun, RunFolder, RunManifest, RunSnapshot, RunStatus,
    SolverState,
};
use crate::shop::{Metric, Schedule, Shop};
use crate::tui::background::DashboardUpdate;
use crate::tui::{NewRunMenu, NewRunMenuItem};

fn history(best: f64, slowness: u64) -> Vec<HistorySample> {
    let sample = |tick: u64| {
        let best = best + (slowness / (tick + 6)).saturating_sub(slowness / 106) as f64;
        let (phase, name) = if tick < 60 { (0, "pso") } else { (1, "islands") };
        HistorySample {
            seconds: tick as f64 / 20.0,
            evaluations: tick * 10_000,
            phase: Some(phase),
            phase_name: name.into(),
            best: Some(best),
            current: Some(best + (tick * 7 % 43) as f64),
            plots: vec![("diversity".into(), 1.0 - tick as f64 / 160.0)],
            weights: vec![("inertia".into(), 0.9 - tick as f64 / 400.0)],
            firings: tick / 45,
            commands: tick / 105,
            ..HistorySample::default()
        }
    };
    (1..=120).map(sample).collect()
}

fn phases(best: f64) -> Vec<PhaseProgress> {
    let parameter = |key: &str, written: &str, value| ParameterValue {
        key: key.into(),
        written: written.into(),
        value,
    };
    let phase = |depth, name: &str, state, progress| PhaseProgress {
        depth,
        name: name.into(),
        state,
        progress,
        iterations: 200,
        evaluations: 600_000,
        seconds: 3.0,
        best: Some(best),
        gain: 8.0,
        ..PhaseProgress::default()
    };
    let shake = TriggerProgress {
        name: "shake".into(),
        firings: 2,
        evaluations: 60,
        seconds: 0.1,
        gain: 3.0,
        parameters: vec![parameter("islands.west.shake.share", "0.25", None)],
    };
    let inertia = parameter("pso.inertia", "0.9 - 0.5125 * progress", Some(0.6));
    vec![
        PhaseProgress {
            parameters: vec![parameter("pso.size", "30", None), inertia],
            gain: 154.0,
            ..phase(0, "pso", PhaseState::Done, 1.0)
        },
        phase(0, "islands", PhaseState::Running, 0.6),
        PhaseProgress { rules: vec![shake], ..phase(1, "west", PhaseState::Running, 0.6) },
        phase(1, "east", PhaseState::Running, 0.55),
        PhaseProgress { name: "polish".into(), ..PhaseProgress::default() },
    ]
}

/// A run six seconds into its ten, on two islands between two other phases.
pub fn running(shop: Shop) -> RunSnapshot {
    let schedule = step_by_step(&shop);
    running_with(shop, schedule)
}

/// With people, tools, an oven and a plater.
pub fn staffed() -> RunSnapshot {
    let (shop, schedule) = staffed_plan();
    running_with(shop, schedule)
}

fn running_with(shop: Shop, schedule: Schedule) -> RunSnapshot {
    let best = schedule.metrics(&shop)[Metric::Makespan];
    let block = |path: &str, kind: &str, figures: &[(&str, f64)]| ComponentProgress {
        path: path.into(),
        kind: kind.into(),
        figures: figures.iter().map(|&(name, value)| (name.into(), value)).collect(),
    };
    let progress = RunProgress {
        seconds: 6.0,
        iterations: 400,
        evaluations: 1_200_000,
        share: Some(0.6),
        best: Some(best),
        lower_bound: Some(best - 50.0),
        phases: phases(best),
        blocks: vec![
            block("west.swarm", "swarm", &[("size", 30.0), ("best", best), ("diversity", 0.25)]),
            block("east.walk", "walk", &[("best", best + 4.0), ("stall", 1_250.0)]),
        ],
        firings: 2,
        ..RunProgress::default()
    };
    let manifest = RunManifest {
        name: "pumps-1".into(),
        shop: "Pumps".into(),
        config: "pso-tabu".into(),
        objective: "makespan".into(),
        seed: 7,
        threads: 2,
        ..RunManifest::default()
    };
    let log = (1..=30).map(|line| format!("   {:.1}s  line {line}", f64::from(line) / 10.0));
    RunSnapshot {
        manifest: Arc::new(manifest),
        shop: Arc::new(shop),
        front: Arc::default(),
        status: RunStatus { progress, ..RunStatus::default() },
        best: Some(Arc::new(schedule)),
        history: Arc::new(history(best, 2_000)),
        log: Arc::new(log.chain(["   3.0s  the swarm has settled".into()]).collect()),
    }
}

pub fn starting() -> RunSnapshot {
    let (history, log) = Default::default();
    RunSnapshot { status: RunStatus::default(), best: None, history, log, ..running(job_shop(6)) }
}

pub fn finished() -> RunSnapshot {
    let mut snapshot = running(dated_shop());
    snapshot.status.end(&EndReason::Target);
    snapshot
}

fn broken_edit() -> Error {
    let source =
        SourceText::new("mine.rhai", "fn step(run, p) {\n    this.swarm.fly(p.inerta);\n}");
    Error::input("unknown parameter `inerta`").at(&source, 39..45).help("did you mean `inertia`?")
}

pub fn failed() -> RunSnapshot {
    let mut snapshot = running(job_shop(6));
    let cause = "a long cause that needs more than a line; ".repeat(3);
    snapshot.status.end(&EndReason::Failed(Error::failure(cause)));
    snapshot
}

/// Paused by a broken edit, on a full disk.
pub fn troubled() -> RunSnapshot {
    let mut snapshot = running(job_shop(6));
    snapshot.status.state = SolverState::Paused;
    snapshot.status.failure = Some((&broken_edit()).into());
    snapshot.status.warning = Some("cannot write `best.json`: No space left on device".into());
    snapshot
}

/// With a front whose points start later and later, and whose other metrics are made up.
pub fn with_front() -> RunSnapshot {
    let mut snapshot = running(job_shop(6));
    let names = ["makespan", "total_workload", "max_workload"];
    Arc::make_mut(&mut snapshot.manifest).pareto = names.map(String::from).into();
    let point = |index: i64| {
        let mut schedule = step_by_step(&snapshot.shop);
        for placement in &mut schedule.placements {
            (placement.start, placement.end) =
                (placement.start + 9 * index, placement.end + 9 * index);
        }
        let mut metrics = schedule.metrics(&snapshot.shop);
        metrics[Metric::TotalWorkload] = (2_400 + 900 / (index + 3) + index % 4 / 3 * 60) as f64;
        metrics[Metric::MaxWorkload] = (562 - index * 7 % 40) as f64;
        FrontPoint { metrics, schedule: schedule.into() }
    };
    snapshot.front = Arc::new((0..12).map(point).collect());
    snapshot
}

pub fn folder(number: usize) -> RunFolder {
    RunFolder::at(format!("runs/pumps-{number}"))
}

/// Runs 3, 2 and 1, which were started hours ago.
pub fn listing() -> DashboardUpdate {
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_secs_f64();
    let runs = [
        (3, "tabu", SolverState::Running),
        (2, "mine.toml", SolverState::Dead),
        (1, "pso", SolverState::Finished),
    ];
    let run = |(number, config, state): (usize, &str, SolverState)| {
        let RunSnapshot { manifest, mut status, .. } = running(job_shop(6));
        let (best, started) = (666.0 + 20.0 * number as f64, now - 4_000.0 * (4 - number) as f64);
        (status.state, status.progress.best) = (state, Some(best));
        let manifest =
            RunManifest { config: config.into(), started, ..RunManifest::clone(&manifest) };
        let (folder, name) = (folder(number), format!("pumps-{number}"));
        let history = (folder.clone(), Arc::new(history(best, 4_000 - 1_000 * number as u64)));
        (ListedRun { folder, name, manifest: manifest.into(), status: status.into() }, history)
    };
    let (entries, histories) = runs.into_iter().map(run).unzip();
    DashboardUpdate::Runs(entries, histories)
}

pub fn catalogue() -> DashboardUpdate {
    let choice =
        |(name, about): (&str, &str)| NewRunMenuItem { name: name.into(), about: about.into() };
    DashboardUpdate::Catalogue(NewRunMenu {
        shops: [("pumps.toml", "in this folder"), ("sample", "a built-in sample")]
            .map(choice)
            .into(),
        configs: [("default", "The strongest"), ("pso", "A particle swarm")].map(choice).into(),
    })
}
