//! Checkpoints, and orders to a running pipeline.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::{TestRun, in_full};
use crate::error::{Error, SourceText};
use crate::formats::open_shop;
use crate::pipeline::*;
use crate::script::BuiltInFiles;
use crate::shop::Schedule;

enum OperatorAction {
    Order(RunCommand),
    /// Saves `my.rhai` and reloads.
    Edit(String),
    Stop,
}

/// Does each deed when a line is logged or something is answered that begins with its cue.
struct ScriptedOperator {
    deeds: VecDeque<(&'static str, OperatorAction)>,
    orders: Sender<QueuedCommand>,
    files: Arc<Mutex<Vec<(String, String)>>>,
    stop: Arc<AtomicBool>,
    seen: Recorded,
}

#[derive(Default)]
struct Recorded {
    transcript: Vec<String>,
    checkpoints: Vec<Checkpoint>,
    front: Vec<Schedule>,
}

impl RunObserver for ScriptedOperator {
    fn notice(&mut self, event: RunEvent) {
        let line = match event {
            RunEvent::Log(line) => line,
            RunEvent::Answered(CommandReply { result, .. }) => {
                format!("> {}", result.unwrap_or_else(|error| in_full(&error)))
            }
            RunEvent::Paused(error) => {
                format!("halted {}", error.map(|error| error.to_string()).unwrap_or_default())
            }
            RunEvent::Resumed => "going".into(),
            RunEvent::Checkpoint(taken) => {
                return self
                    .seen
                    .checkpoints
                    .push(Checkpoint::from_bytes(&taken.to_bytes().unwrap()).unwrap());
            }
            RunEvent::Front(front) => {
                return self.seen.front = front.iter().map(FoundSchedule::schedule).collect();
            }
            RunEvent::Progress(_) | RunEvent::Improved(_) => return,
            RunEvent::Descent(_) | RunEvent::Recorded(_) => return,
        };
        let order =
            |command| self.orders.send(QueuedCommand { id: String::new(), command }).unwrap();
        match self.deeds.pop_front_if(|(cue, _)| line.starts_with(*cue)).map(|(_, deed)| deed) {
            Some(OperatorAction::Order(command)) => order(command),
            Some(OperatorAction::Edit(text)) => {
                self.files.lock().unwrap().insert(0, ("my.rhai".into(), text));
                order(RunCommand::Reload);
            }
            Some(OperatorAction::Stop) => self.stop.store(true, Ordering::Relaxed),
            None => {}
        }
        self.seen.transcript.push(line.trim().into());
    }
}

impl TestRun {
    /// Runs with a checkpoint before every call.
    fn steered(
        &self,
        recipe: &RunSpec,
        origin: Option<ResumePoint>,
        deeds: Vec<(&'static str, OperatorAction)>,
    ) -> (SolveOutcome, Recorded) {
        let ((orders, inbox), files) = (mpsc::channel(), Arc::new(Mutex::new(self.files.clone())));
        let (stop, seen) = (Arc::<AtomicBool>::default(), Recorded::default());
        let mut operator = ScriptedOperator {
            deeds: deeds.into(),
            orders,
            files: files.clone(),
            stop: stop.clone(),
            seen,
        };
        let read = move |path: &Path| {
            let files = files.lock().unwrap();
            let (name, text) = files
                .iter()
                .find(|(name, _)| Path::new(name) == path)
                .ok_or(Error::input("gone"))?;
            Ok(SourceText::new(name, text.as_str()))
        };
        let steering = RunControl {
            origin,
            orders: Some(inbox),
            checkpoint_every: Some(Duration::ZERO),
            read: Some(Box::new(read)),
        };
        let shop = Arc::new(self.shop.clone());
        let task =
            SolveTask { shop, recipe, start_from: None, began: Instant::now(), stop, steering };
        let outcome = solve(task, &mut operator);
        assert!(!matches!(outcome.ending, EndReason::Failed(_)), "{:?}", outcome.ending);
        (outcome, operator.seen)
    }

    fn unbroken(&self) -> (SolveOutcome, Recorded) {
        self.steered(&self.resolve().unwrap(), None, Vec::new())
    }

    fn transcript(&self, deeds: Vec<(&'static str, OperatorAction)>) -> Vec<String> {
        let mut transcript = self.steered(&self.resolve().unwrap(), None, deeds).1.transcript;
        transcript.retain(|line| !line.contains("dispatch rule"));
        transcript
    }

    fn going_on(
        &self,
        recipe: &RunSpec,
        checkpoint: &Checkpoint,
        more: Limits,
    ) -> (SolveOutcome, Recorded) {
        self.steered(recipe, Some(ResumePoint { checkpoint: checkpoint.clone(), more }), Vec::new())
    }
}

fn result((outcome, seen): &(SolveOutcome, Recorded)) -> impl PartialEq + std::fmt::Debug + use<> {
    let RunProgress { iterations, evaluations, firings, .. } = outcome.progress;
    let best = outcome.best.as_ref().unwrap();
    (best.schedule(), best.evaluations, seen.front.clone(), iterations, evaluations, firings)
}

#[test]
fn every_built_in_config_goes_on_exactly_from_a_checkpoint() {
    let real = open_shop(Path::new("machine-shop-small"), None).unwrap();
    for config in BuiltInFiles::CONFIGS.names() {
        for shop in [super::shop(), real.clone()] {
            let evaluations = Some(super::solvers::evaluations_for(config, 25_000));
            let limits = Limits { iterations: Some(9), evaluations, ..Limits::default() };
            let trial = TestRun::of("").limits(limits).with(|trial| {
                (trial.request.config, trial.shop) = (config.into(), shop);
            });
            let whole = trial.unbroken();
            let all = &whole.1.checkpoints;
            for checkpoint in [&all[all.len() / 3], &all[2 * all.len() / 3]] {
                let resumed = trial.going_on(&checkpoint.recipe, checkpoint, Limits::default());
                assert!(
                    result(&resumed) == result(&whole),
                    "{config} from {}",
                    checkpoint.iterations
                );
                let ends =
                    [&resumed, &whole].map(|run| run.1.checkpoints.last().unwrap().fingerprint());
                assert!(
                    ends[0] == ends[1],
                    "{config} from {} drew other numbers",
                    checkpoint.iterations
                );
            }
        }
    }
}

#[test]
fn a_population_of_whole_jobs_goes_on_from_a_checkpoint_and_ignores_the_threads() {
    let on = |threads| {
        let config =
            "objective = 'flowtime'\n[[phase]]\nscript = 'jobs'\nparams = { children = 4 }";
        let trial = TestRun::of(config).set("jobs.size=8").evaluations(400);
        trial.with(|trial| trial.request.threads = Some(threads))
    };
    let (trial, whole) = (on(1), on(1).unbroken());
    assert!(result(&on(2).unbroken()) == result(&whole));
    let all = &whole.1.checkpoints;
    for checkpoint in [&all[1], &all[all.len() / 2]] {
        let resumed = trial.going_on(&checkpoint.recipe, checkpoint, Limits::default());
        assert!(result(&resumed) == result(&whole), "from {}", checkpoint.iterations);
    }
}

#[test]
fn a_table_goes_on_from_a_checkpoint() {
    let trial = TestRun::script(
        "fn start(run, p) { this.t = run.table(1.0); this.t[-5] = 1; }
        fn step(run, p) { this.t[-5] += 1; print([this.t[-5], this.t[0]]); run.gso(); }",
    );
    let trial = trial.iterations(2);
    let checkpoint =
        trial.unbroken().1.checkpoints.into_iter().find(|taken| taken.iterations == 1).unwrap();
    let resumed = trial.going_on(&checkpoint.recipe, &checkpoint, Limits::default());
    assert_eq!(resumed.1.transcript, ["[3, 1.0]"]);
}

#[test]
fn a_block_with_two_names_is_still_one_after_a_checkpoint() {
    let trial = TestRun::script(
        "fn start(run, p) { this.a = run.population(); this.b = [#{ same: this.a, mark: 'x', no: () }]; }
        fn step(run, p) { this.a.add(run.balanced(1)); print(`${this.b[0].same.size} ${this.b[0].mark}`); }",
    );
    let trial = trial.iterations(3);
    let checkpoint =
        trial.unbroken().1.checkpoints.into_iter().find(|taken| taken.iterations == 1).unwrap();
    assert_eq!(
        trial.going_on(&checkpoint.recipe, &checkpoint, Limits::default()).1.transcript,
        ["2 x", "3 x"]
    );
}

#[test]
fn a_finished_run_goes_on_only_if_it_is_given_more() {
    let trial = TestRun::pso().iterations(5);
    let (first, seen) = trial.unbroken();
    let last = seen.checkpoints.last().unwrap();
    assert!(last.is_finished);
    assert_eq!(trial.going_on(&last.recipe, last, Limits::default()).0.progress.iterations, 5);
    let more = Limits { iterations: Some(20), ..Limits::default() };
    let RunProgress { iterations, best, share, .. } =
        trial.going_on(&last.recipe, last, more).0.progress;
    assert_eq!((iterations, share), (25, Some(1.0)));
    assert!(best < first.progress.best);
}

#[test]
fn a_fork_takes_another_course_with_another_seed_parameter_or_config() {
    let trial =
        TestRun::of("[[phase]]\nscript = 'pso'\n[[phase]]\n[[phase.island]]\nscript = 'pso'")
            .evaluations(1_200);
    let (_, seen) = trial.unbroken();
    for at in [300, 900] {
        let from = seen.checkpoints.iter().rfind(|taken| taken.evaluations <= at).unwrap();
        let fork = |change: fn(&mut RunRequest)| {
            let mut request = from.recipe.request();
            change(&mut request);
            let recipe =
                from.recipe.branch(&request, &trial.shop, &|_| Err(Error::input("gone"))).unwrap();
            let (outcome, seen) = trial.going_on(&recipe, from, Limits::default());
            assert_eq!(outcome.progress.evaluations, 1_200);
            seen.checkpoints.last().unwrap().fingerprint()
        };
        let same = fork(|_| {});
        assert!(same == seen.checkpoints.last().unwrap().fingerprint());
        assert!(same != fork(|request| request.seed = Some(2)));
        assert!(same != fork(|request| request.config = "tabu".into()));
        assert!(same != fork(|request| request.overrides = vec!["pso.c2=0.1".into()]));
    }
}

fn counter(step: &str) -> String {
    format!(
        "fn params() {{ #{{ by: 1, from: 0 }} }}\nfn start(run, p) {{ this.n = p.from; }}
        fn step(run, p) {{\n{step}; print(this.n); }}"
    )
}

fn counting(iterations: u64) -> TestRun {
    TestRun::script(&counter("this.n += p.by")).iterations(iterations)
}

fn set(assignment: &str) -> OperatorAction {
    OperatorAction::Order(RunCommand::Set(vec![assignment.into()]))
}

#[test]
fn a_parameter_changes_between_two_steps_and_the_state_stays() {
    let deeds = vec![
        ("2", set("my.by=10")),
        ("12", set("my.bye=1")),
        ("22", set("my.from=5")),
        ("32", set("stop.time=1")),
    ];
    insta::assert_snapshot!(counting(6).transcript(deeds).join("\n"));
}

#[test]
fn a_broken_edit_is_rolled_back_and_a_mended_one_carries_on() {
    let deeds = vec![
        ("2", OperatorAction::Edit(counter("this.n += (1"))),
        ("> my.rhai", OperatorAction::Edit(counter("this.n += 500; this.n /= 0"))),
        ("halted", OperatorAction::Edit(counter("this.n += 100"))),
    ];
    insta::assert_snapshot!(counting(4).transcript(deeds).join("\n"));
}

#[test]
fn a_rule_can_be_fired_and_a_phase_skipped() {
    let config = "[[phase]]\nscript = 'my'\nrules = [{ when = 'false', apply = 'jump' }, { when = 'false', apply = 'bad' }]
        [[phase]]\nscript = 'my'\nname = 'next'\nparams = { from = 1000 }";
    let trial = TestRun::of(config)
        .file("my.rhai", &counter("this.n += p.by"))
        .file("jump.rhai", "fn apply(run, p) { this.n += 50; }")
        .file("bad.rhai", "fn apply(run, p) { this.n = -9; this[\"missing\"] }");
    let fire = |rule: &str| OperatorAction::Order(RunCommand::Fire(rule.into()));
    let deeds = vec![
        ("1", fire("jump")),
        ("52", fire("jmp")),
        ("53", fire("bad")),
        ("54", OperatorAction::Order(RunCommand::Skip)),
        ("1002", OperatorAction::Stop),
    ];
    insta::assert_snapshot!(trial.iterations(100).transcript(deeds).join("\n"));
}

#[test]
fn a_pause_changes_nothing_and_a_resume_may_grant_other_limits() {
    let pause = |more| {
        vec![
            ("2", OperatorAction::Order(RunCommand::Pause)),
            ("> paused", OperatorAction::Order(RunCommand::Resume(more))),
        ]
    };
    let lines = ["1", "2", "halted", "> paused", "going", "> resumed", "3"];
    assert_eq!(counting(3).transcript(pause(Limits::default())), lines);
    assert_eq!(
        counting(99).transcript(pause(Limits { iterations: Some(1), ..Limits::default() })),
        lines
    );
}

#[test]
fn a_stop_ends_on_a_checkpoint_unless_the_step_had_to_be_cut() {
    let (_, seen) = counting(99).steered(
        &counting(99).resolve().unwrap(),
        None,
        vec![("2", OperatorAction::Stop)],
    );
    assert_eq!(
        seen.checkpoints.last().map(|last| (last.iterations, last.is_finished)),
        Some((2, false))
    );

    let slow = TestRun::script(
        "fn start(run, p) { this.walk = run.tabu(run.balanced(1)); }
        fn step(run, p) { run.advance(this.walk, 1e12); }",
    );
    let recipe = slow.resolve().unwrap();
    let (stop, steering) = (
        Arc::<AtomicBool>::default(),
        RunControl { checkpoint_every: Some(Duration::ZERO), ..RunControl::default() },
    );
    struct StopAtSecondCheckpoint(Arc<AtomicBool>, Vec<u64>);
    impl RunObserver for StopAtSecondCheckpoint {
        fn notice(&mut self, event: RunEvent) {
            if let RunEvent::Checkpoint(taken) = event {
                self.1.push(taken.evaluations);
                self.0.store(self.1.len() >= 2, Ordering::Relaxed);
            }
        }
    }
    let mut observer = StopAtSecondCheckpoint(stop.clone(), Vec::new());
    let task = SolveTask {
        shop: slow.shop.into(),
        recipe: &recipe,
        start_from: None,
        began: Instant::now(),
        stop,
        steering,
    };
    let outcome = solve(task, &mut observer);
    assert!(matches!(outcome.ending, EndReason::Stopped) && outcome.progress.evaluations > 1);
    assert_eq!(observer.1, [0, 1]);
}

#[test]
fn a_run_keeps_its_metrics_and_a_fork_with_others_measures_again() {
    let config = "objective = 'mine'\nmetrics.mine = { script = 'my' }\n[[phase]]\nscript = 'pso'";
    let script = "fn params() { #{ factor: 1 } }
                  fn measure(schedule, p) { print(\"measured\"); p.factor * schedule.makespan }";
    let trial = TestRun::of(config).file("my.rhai", script).set("pso.size=2").iterations(6);
    let recipe = trial.resolve().unwrap();
    let deeds = vec![
        ("measured", OperatorAction::Edit(script.replace("p.factor", "2"))),
        ("> the `metrics` and their", OperatorAction::Stop),
    ];
    let (stopped, mut seen) = trial.steered(&recipe, None, deeds);
    assert!(matches!(stopped.ending, EndReason::Stopped));

    let request = recipe.request();
    let overrides = vec!["metrics.mine.factor=3".into()];
    let gone = |_: &Path| Err(Error::input("gone"));
    let fork = recipe.branch(&RunRequest { overrides, ..request }, &trial.shop, &gone).unwrap();
    let origin =
        ResumePoint { checkpoint: seen.checkpoints.pop().unwrap(), more: Limits::default() };
    let best = trial.steered(&fork, Some(origin), vec![]).0.best.unwrap();
    assert_eq!(best.objective, 3.0 * best.metrics[crate::shop::Metric::Makespan]);
}
