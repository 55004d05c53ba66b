//! A decoding loop in a script against the same loop in Rust, on one thread.
//!
//!     cargo bench --features internals --bench decode -- mk10.fjs decode.toml
//!
//! The config's script must time the operations of a schedule one by one, in a loop of its own,
//! and then evaluate a draft of that schedule. It fails if the script takes over three times as long.

use std::error::Error;
use std::hint::black_box;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Instant;

use swarmshop::internals::{Decisions, Problem, Solution};
use swarmshop::{Options, Shop, solve};

const PASSES: u64 = 200_000;
const MOST_RATIO: f64 = 3.0;

fn main() -> Result<ExitCode, Box<dyn Error + Send + Sync>> {
    let given = Vec::from_iter(std::env::args().skip(1).filter(|it| !it.starts_with("--")));
    let [shop, config] = &given[..] else { return Err("give a shop and a config".into()) };
    let (shop, began) = (Shop::read(shop)?, Instant::now());
    let options = Options::default().config(config).evaluations(PASSES).threads(1).seed(1);
    let schedule = solve(&shop, &options)?.schedule;
    let scripted = microseconds(began);

    let problem = Problem::new(Arc::new(shop));
    let decisions = Decisions::following(&problem, &schedule);
    let mut operations = vec![(0, 0, 0); problem.operation_count()];
    for &id in &decisions.sequence {
        let (job, on) = (problem.operation(id).job, decisions.option(&problem, id));
        operations[id.index()] = (job.index(), on.machine.index(), on.duration);
    }
    let jobs = 1 + operations.iter().map(|it| it.0).max().unwrap_or(0);
    let machines = 1 + operations.iter().map(|it| it.1).max().unwrap_or(0);
    let [alone, native] = [false, true].map(|evaluates| {
        let began = Instant::now();
        for _ in 0..PASSES {
            let (mut job_free, mut machine_free) = (vec![0; jobs], vec![0; machines]);
            for id in black_box(&decisions.sequence) {
                let (job, machine, duration) = operations[id.index()];
                let end = job_free[job].max(machine_free[machine]) + duration;
                (job_free[job], machine_free[machine]) = (end, end);
            }
            black_box((job_free, evaluates.then(|| Solution::new(&problem, decisions.clone()))));
        }
        microseconds(began)
    });
    println!("Microseconds for a pass and an evaluation: script {scripted:.2}, Rust {native:.2}");
    println!("Without the evaluation: script {:.2}, Rust {alone:.2}", scripted - (native - alone));
    Ok(if scripted <= MOST_RATIO * native { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn microseconds(since: Instant) -> f64 {
    since.elapsed().as_secs_f64() * 1e6 / PASSES as f64
}
