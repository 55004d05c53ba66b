//! `study`: its file, its folder, and the ways of sharing its work.

mod bad_files;
mod changes;
mod fairness;
mod file;
mod kills;
mod reports;
mod running;
mod shards;
mod slurm;
mod tuning;

use std::collections::BTreeMap;
use std::fs;
use std::process::{Child, Stdio};

use serde_json::Value;

use crate::live::eventually;
use crate::support::{Ran, Sandbox};

const STUDY: [&str; 4] = ["study", "study.toml", "--dir", "out"];

/// Eight runs of a few milliseconds.
const SMALL: &str = r#"
    shops = ["sample", "job-shop-small"]
    configs = ["pso", "mine.toml"]
    seeds = 2
    objective = "makespan"
    stop = { evaluations = 60 }
"#;

const LONG_RUNS: usize = 40;

const SCRIPT: &str = "
    fn start(run, p) { this.swarm = run.swarm(10); }
    fn step(run, p) { let s = this.swarm; s.v = s.random() - 0.5; s.fly(); run.evaluate(s); }
";

type Line = BTreeMap<String, String>;

impl Sandbox {
    /// With `study.toml`, and a config `mine.toml` of a script of its own.
    fn with_study(study: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write("study.toml", study);
        sandbox.write("mine.toml", "[[phase]]\nscript = 'mine'");
        sandbox.write("mine.rhai", SCRIPT);
        sandbox
    }

    /// A study of counted runs that each take about `time` in this build, so that it can be caught
    /// half way.
    fn with_long_study(time: &str) -> Self {
        let study = SMALL.replace("\"sample\"", "\"flexible-small\"").replace("= 2", "= 10");
        let study = study.replace("\"makespan\"", "\"flowtime\"");
        let sandbox = Self::with_study(&study);
        // A timed study would leave its runs out on a busy machine.
        let evaluations = |config| {
            let probe = ["run", "flexible-small", "-c", config, "--objective", "flowtime"];
            let limits = ["--time", time, "--threads", "1", "--json"];
            sandbox.swarmshop(&[&probe[..], &limits].concat()).exits(0).json()["evaluations"]
                .as_u64()
                .unwrap()
        };
        let most = evaluations("pso").max(evaluations("mine.toml"));
        sandbox.write("study.toml", study.replace("60", &most.max(60).to_string()));
        sandbox
    }

    fn study(&self, more: &[&str]) -> Ran {
        self.swarmshop(&[&STUDY, more].concat())
    }

    fn start_study(&self, more: &[&str]) -> Started {
        let mut command = self.command(&[&STUDY, more].concat());
        Started(Some(command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()))
    }

    fn csv(&self, name: &str) -> Vec<Line> {
        let text = self.read(name);
        csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
    }

    fn column(&self, heading: &str) -> Vec<String> {
        self.csv("out/runs.csv").iter().map(|line| line[heading].clone()).collect()
    }

    /// All that is the same whenever a study is run.
    fn timeless(&self, folder: &str) -> Vec<Line> {
        let mut lines = self.csv(&format!("{folder}/runs.csv"));
        lines.iter_mut().for_each(|line| line.retain(|column, _| !column.ends_with("seconds")));
        lines
    }

    /// Every run that was ever made in the folder, even twice.
    fn made(&self, folder: &str) -> Vec<Value> {
        let files = fs::read_dir(self.path(folder).join("rows")).into_iter().flatten();
        let texts = files.filter_map(|file| fs::read_to_string(file.unwrap().path()).ok());
        let rows = |text: String| Vec::from_iter(text.lines().filter_map(|it| it.parse().ok()));
        texts.flat_map(rows).collect()
    }

    fn await_rows(&self, folder: &str, count: usize) {
        eventually(|| match self.made(folder).len() {
            made if made >= count => Ok(()),
            made => Err(format!("{made} of {count} rows")),
        });
    }

    /// Asserts that `folder` has the rows of an unbroken study, and made each of them once.
    #[track_caller]
    fn assert_as_unbroken(&self, folder: &str) {
        self.swarmshop(&["study", "study.toml", "--dir", "unbroken"]).exits(0);
        assert_eq!(self.timeless(folder), self.timeless("unbroken"));
        assert_eq!(self.made(folder).len(), self.timeless("unbroken").len());
    }
}

/// A process that is killed when this is dropped, even by a failing test.
struct Started(Option<Child>);

impl Started {
    fn pid(&self) -> u32 {
        self.0.as_ref().unwrap().id()
    }

    fn wait(mut self) -> Ran {
        self.0.take().unwrap().wait_with_output().unwrap().into()
    }
}

impl Drop for Started {
    fn drop(&mut self) {
        if let Some(mut child) = self.0.take() {
            let _ = child.kill();
            let _ = child.wait();
        }
    }
}
