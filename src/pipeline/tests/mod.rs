//! Whole pipelines, run on configs and scripts that are held in memory.

mod bad_configs;
mod bad_scripts;
mod basics;
mod budgets;
mod chains;
mod checks;
mod colonies;
mod counting;
mod dispatching;
mod generations;
mod graphs;
mod groups;
mod hand_over;
mod horizon;
mod keys;
mod language;
mod metrics;
mod parallel_map;
mod settings;
mod solvers;
mod steering;
mod swarm_rules;
mod swarms;
mod whole_shops;

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::*;
use crate::error::{Error, Result, SourceText};
use crate::shop::testing::shop_of;
use crate::shop::{Schedule, Shop, Ticks, verify};

/// Ten jobs of six operations on five machines, which no short run solves to the bound.
fn shop() -> Shop {
    let on = |n: usize| {
        [
            (n * n / 3 % 5, (n * 37 % 23 + 2) as Ticks),
            ((n * n / 3 + 2) % 5, (n * 11 % 19 + 3) as Ticks),
        ]
    };
    let options = Vec::from_iter((0..60).map(on));
    let operations = Vec::from_iter(options.iter().map(|on| &on[..]));
    shop_of(5, &Vec::from_iter(operations.chunks(6)))
}

struct TestRun {
    shop: Shop,
    request: RunRequest,
    files: Vec<(String, String)>,
    start_from: Option<Schedule>,
}

impl TestRun {
    /// A config, with seed 1 and one thread.
    fn of(config: &str) -> Self {
        let request = RunRequest {
            config: "my.toml".into(),
            seed: Some(1),
            threads: Some(1),
            ..RunRequest::default()
        };
        Self { shop: shop(), request, files: vec![], start_from: None }.file("my.toml", config)
    }

    fn pso() -> Self {
        Self::of("[[phase]]\nscript = 'pso'")
    }

    /// One phase of this script, for one iteration.
    fn script(text: &str) -> Self {
        Self::of("[[phase]]\nscript = 'my'").file("my.rhai", text).iterations(1)
    }

    /// A script whose `step` has this body, from line 2 on.
    fn step(body: &str) -> Self {
        Self::script(&format!("fn step(run, p) {{\n{body}\n}}"))
    }

    fn file(mut self, path: &str, text: &str) -> Self {
        self.files.push((path.into(), text.into()));
        self
    }

    fn set(mut self, assignment: &str) -> Self {
        self.request.overrides.push(assignment.into());
        self
    }

    fn with(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    fn limits(self, limits: Limits) -> Self {
        self.with(|trial| trial.request.limits = limits)
    }

    fn iterations(self, count: u64) -> Self {
        self.limits(Limits { iterations: Some(count), ..Limits::default() })
    }

    fn evaluations(self, count: u64) -> Self {
        self.limits(Limits { evaluations: Some(count), ..Limits::default() })
    }

    fn time(self, time: &str) -> Self {
        self.limits(Limits { time: Some(time.parse().unwrap()), ..Limits::default() })
    }

    fn resolve(&self) -> Result<RunSpec> {
        RunSpec::resolve(&self.request, &self.shop, &|path: &Path| {
            let found = self.files.iter().find(|(name, _)| Path::new(name) == path);
            let (name, text) =
                found.ok_or_else(|| Error::input(format!("no {}", path.display())))?;
            Ok(SourceText::new(name, text.as_str()))
        })
    }

    /// The error that keeps the run from starting, with its remedy.
    fn refusal(&self) -> String {
        in_full(&self.resolve().unwrap_err())
    }

    /// The error that keeps the run from starting, or else the one that ends it.
    fn fault(&self) -> String {
        self.resolve().map_or_else(|error| in_full(&error), |_| self.run().failure())
    }

    /// Runs the spec as a worker would get it, and checks any schedule. Printing `stop` stops it.
    fn run(&self) -> TestResult {
        let json = serde_json::to_string(&self.resolve().unwrap()).unwrap();
        let (recipe, mut seen) = (&serde_json::from_str(&json).unwrap(), Recorded::default());
        let (shop, start_from) = (Arc::new(self.shop.clone()), self.start_from.clone());
        let task = SolveTask {
            shop,
            recipe,
            start_from,
            began: Instant::now(),
            stop: seen.stop.clone(),
            steering: RunControl::default(),
        };
        let SolveOutcome { ending, best, progress, neighbourhoods, .. } = solve(task, &mut seen);
        if let Some(best) = &best {
            assert_eq!(verify(&self.shop, &best.schedule()), []);
            assert_eq!(best.metrics, best.schedule().metrics(&self.shop));
        }
        TestResult {
            ending,
            best,
            progress,
            neighbourhoods,
            descent: seen.descent,
            log: seen.log,
            improvements: seen.improvements,
            front: seen.front,
        }
    }
}

#[derive(Default)]
struct Recorded {
    descent: Vec<TimedValue>,
    log: Vec<String>,
    improvements: Vec<f64>,
    front: Vec<FoundSchedule>,
    stop: Arc<AtomicBool>,
}

impl RunObserver for Recorded {
    fn notice(&mut self, event: RunEvent) {
        match event {
            RunEvent::Log(line) if line == "stop" => self.stop.store(true, Ordering::Relaxed),
            RunEvent::Log(line) => self.log.push(line),
            RunEvent::Improved(finding) => self.improvements.push(finding.objective),
            RunEvent::Descent(values) => self.descent.extend(values),
            RunEvent::Front(points) => self.front = points,
            _ => {}
        }
    }
}

struct TestResult {
    ending: EndReason,
    best: Option<FoundSchedule>,
    progress: RunProgress,
    neighbourhoods: u64,
    descent: Vec<TimedValue>,
    log: Vec<String>,
    improvements: Vec<f64>,
    front: Vec<FoundSchedule>,
}

impl TestResult {
    fn best(&self) -> &FoundSchedule {
        assert!(!matches!(self.ending, EndReason::Failed(_)), "{}", self.failure());
        self.best.as_ref().unwrap()
    }

    fn schedule(&self) -> Schedule {
        self.best().schedule()
    }

    /// What the scripts printed, without the note of a run that evaluated nothing.
    fn printed(&self) -> Vec<&str> {
        self.best();
        self.log.iter().map(String::as_str).filter(|line| !line.contains("dispatch rule")).collect()
    }

    fn failure(&self) -> String {
        let EndReason::Failed(error) = &self.ending else { panic!("it ended {:?}", self.ending) };
        assert!(!error.is_bad_input());
        in_full(error)
    }

    fn by_phase(&self, count: fn(&PhaseProgress) -> u64) -> Vec<u64> {
        self.progress.phases.iter().map(count).collect()
    }
}

fn in_full(error: &Error) -> String {
    match error.remedy() {
        Some(remedy) => format!("{error} | {remedy}"),
        None => error.to_string(),
    }
}
