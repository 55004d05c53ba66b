//! Every shipped config, killed at random moments and resumed, ends as an unbroken run does.
//!
//! `cargo test --test cli kills -- --ignored --nocapture` makes 200 kills, or `$SWARMSHOP_KILLS`.

use std::fs::{self, File};
use std::process::Child;
use std::thread;
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;
use serde::Deserialize;
use serde_json::Value;

use crate::live::eventually;
use crate::support::{Sandbox, repository};

/// The seconds between two checkpoints.
const INTERVAL: f64 = 0.05;
/// About how long an unbroken run takes.
const RUN_TIME: &str = "2s";
/// A kill comes up to this many seconds after the run has passed a random iteration.
const DELAY: f64 = 0.25;

/// A plain shop, one with calendars, setups and a tie-breaker, and a front.
const CASES: [&[&str]; 3] = [
    &["flexible-large", "--objective", "makespan, total_workload"],
    &["machine-shop"],
    &["sample", "--pareto", "makespan,total_workload"],
];

#[test]
#[ignore = "takes minutes"]
fn a_killed_run_ends_as_an_unbroken_one() {
    let wanted =
        std::env::var("SWARMSHOP_KILLS").map_or(200, |kills| kills.parse::<usize>().unwrap());
    let files = fs::read_dir(repository("configs")).unwrap().map(|entry| entry.unwrap().path());
    let files = files.filter(|file| file.extension().is_some_and(|extension| extension == "toml"));
    let mut configs =
        Vec::from_iter(files.map(|file| file.file_stem().unwrap().display().to_string()));
    configs.sort_by_key(|config| (config != "default", config.clone()));
    let every = configs.len().div_ceil(wanted);
    let configs = Vec::from_iter(configs.into_iter().step_by(every));

    let share = wanted.div_ceil(configs.len());
    // The runs are sized by the clock, so a few at once take no longer than one.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    let kill_often = |(index, config): (usize, &String)| {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(index as u64);
        let (mut kills, mut round) = (0, 0);
        while kills < share {
            assert!(round < 2 * share + 3, "{config} ends too soon to be killed");
            let trial = Trial::new(config, CASES[(index + round) % CASES.len()], round);
            kills += trial.hold((share - kills).min(share.div_ceil(CASES.len()).max(2)), &mut rng);
            round += 1;
        }
    };
    pool.install(|| configs.par_iter().enumerate().with_max_len(1).for_each(kill_often));
    println!(
        "{} kills of {} configs, each resumed from mid-run",
        share * configs.len(),
        configs.len()
    );
}

struct Trial {
    sandbox: Sandbox,
    /// The command, less the run's name.
    run: Vec<String>,
    unbroken: Value,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
struct Moment {
    seconds: f64,
    iterations: u64,
}

impl Trial {
    fn new(config: &str, case: &[&str], seed: usize) -> Self {
        let (sandbox, seed) = (Sandbox::new(), seed.to_string());
        let run =
            [&["run", "--json", "--threads", "2", "-c", config, "--seed", &seed], case].concat();
        // Steps differ a thousandfold between configs, so the limit is what a fixed time buys.
        let probe = sandbox.swarmshop(&[&run[..], &["--time", RUN_TIME]].concat()).exits(0).json();
        let limit = probe["iterations"].as_u64().unwrap().max(12).to_string();
        let run = [&run[..], &["--iterations", &limit]].concat();
        let unbroken = sandbox.swarmshop(&run).exits(0).json();
        Self { run: run.into_iter().map(String::from).collect(), sandbox, unbroken }
    }

    /// Kills the run up to `most` times, and lets it end. Gives the kills that came in mid-run.
    fn hold(&self, most: usize, rng: &mut Xoshiro256PlusPlus) -> usize {
        let (every, end) = (INTERVAL.to_string(), self.unbroken["iterations"].as_u64().unwrap());
        let mut first = Vec::from_iter(self.run.iter().map(String::as_str));
        first.extend(["--name", "killed", "--checkpoint-every", &every]);
        let (mut solver, mut saved) = (self.spawn(&first), Moment::default());
        let (mut resumed_at, mut score) = (Vec::new(), vec![f64::INFINITY]);

        let mut aims = Vec::from_iter((0..most).map(|_| rng.random_range(0..end * 9 / 10 + 1)));
        aims.sort();
        for aim in aims {
            // One kill in four comes while the run is still being taken up again.
            let is_early = saved.iterations > 0 && rng.random_bool(0.25);
            if !is_early {
                self.await_checkpoint(&mut solver, aim.max(saved.iterations));
            }
            thread::sleep(Duration::from_secs_f64(
                rng.random_range(0.0..if is_early { 0.05 } else { DELAY }),
            ));
            solver.kill().unwrap();
            solver.wait().unwrap();

            let before = std::mem::replace(&mut saved, self.checkpoint());
            assert!(saved.iterations > 0 && saved.iterations >= before.iterations, "{self}");
            if !is_early && before.iterations > 0 {
                self.assert_resumed_from(before);
            }
            self.assert_little_is_lost(saved);
            score = self.whole_best_no_worse_than(score);
            solver = self.spawn(&["resume", "killed", "--json"]);
            if saved.iterations == end {
                break;
            }
            resumed_at.push(saved.iterations);
        }

        assert!(solver.wait().unwrap().success(), "{self}");
        self.assert_resumed_from(saved);
        let result = self.sandbox.read_json("stdout");
        for key in ["iterations", "evaluations", "objective", "metrics", "operations", "front"] {
            assert!(
                result[key] == self.unbroken[key],
                "`{key}` differs after {resumed_at:?}: {self}"
            );
        }
        println!("{}: resumed at {resumed_at:?}", self.run[5..].join(" "));
        resumed_at.len()
    }

    fn spawn(&self, arguments: &[&str]) -> Child {
        let [stdout, stderr] =
            ["stdout", "stderr"].map(|name| File::create(self.sandbox.path(name)));
        self.sandbox
            .command(arguments)
            .stdout(stdout.unwrap())
            .stderr(stderr.unwrap())
            .spawn()
            .unwrap()
    }

    fn await_checkpoint(&self, solver: &mut Child, after: u64) {
        eventually(|| {
            let has_ended = solver.try_wait().unwrap().is_some();
            let is_ahead = self.checkpoint().iterations > after;
            let has_best = self.sandbox.path("runs/killed/best.json").exists();
            (has_ended || is_ahead && has_best).then_some(()).ok_or_else(|| self.to_string())
        });
    }

    /// Where the newest checkpoint stands, read as docs/run-folder.md lays it out.
    fn checkpoint(&self) -> Moment {
        #[derive(Deserialize)]
        struct Body {
            state: serde_bytes::ByteBuf,
        }

        let read = |name| fs::read(self.sandbox.path("runs/killed").join(name));
        let Ok(bytes) = read("checkpoint.bin").or_else(|_| read("checkpoint.previous.bin")) else {
            return Moment::default();
        };
        let body: Body = rmp_serde::from_slice(&bytes[33..bytes.len() - 4]).unwrap();
        rmp_serde::from_slice(&body.state).unwrap()
    }

    fn assert_resumed_from(&self, Moment { iterations, .. }: Moment) {
        let stderr = self.sandbox.read("stderr");
        let first = stderr.lines().next().unwrap_or_default();
        let is_told =
            first.starts_with("Resuming from") && first.ends_with(&format!(" {iterations}."));
        assert!(is_told, "not resumed from iteration {iterations}: {self}");
    }

    /// Once an interval of search is over, the run ends its step and is saved. So the history may
    /// show that step and the next, and no more. Unlike a time, this holds on a busy machine too.
    fn assert_little_is_lost(&self, saved: Moment) {
        /// The progress that a sample is taken from may be this old.
        const LAG: f64 = 0.02;
        let history = fs::read_to_string(self.sandbox.path("runs/killed/history.jsonl"));
        let history = history.unwrap_or_default();
        let samples = history.lines().flat_map(serde_json::from_str::<Moment>);
        let mut lost =
            Vec::from_iter(samples.filter(|sample| sample.iterations > saved.iterations));
        let due = lost.first().map_or(0.0, |first| first.seconds + INTERVAL + LAG);
        lost.retain(|sample| sample.seconds > due);
        lost.dedup_by_key(|sample| sample.iterations);
        assert!(lost.len() <= 2, "{lost:?} is lost since {saved:?}: {self}");
    }

    fn whole_best_no_worse_than(&self, before: Vec<f64>) -> Vec<f64> {
        self.sandbox
            .swarmshop(&["verify", "runs/killed/shop.json", "runs/killed/best.json"])
            .exits(0);
        let best = self.sandbox.read_json("runs/killed/best.json");
        let levels = [&best["objective"]]
            .into_iter()
            .chain(best["tie_breakers"].as_array().into_iter().flatten());
        let score = Vec::from_iter(levels.map(|level| level.as_f64().unwrap()));
        assert!(score <= before, "best.json went from {before:?} to {score:?}: {self}");
        score
    }
}

impl std::fmt::Display for Trial {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "swarmshop {:?}\n{}", self.run, self.sandbox.read("stderr"))
    }
}
