//! What scripting costs: `pso` against the same loop in Rust, and the wait for the first step.
//!
//!     cargo bench --features internals --bench pso -- mk10.fjs
//!
//! It fails if a target is missed. Run it on a quiet machine.

mod native;

use std::error::Error;
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;

use swarmshop::{Options, Shop, solve};

const LEAST_RATIO: f64 = 0.8;
const MOST_MILLISECONDS: f64 = 50.0;
/// Short enough that the swarm is still moving for much of a run, as in real use.
const ITERATIONS: u64 = 1_000;
const ROUNDS: u64 = 15;

type Outcome<T> = Result<T, Box<dyn Error + Send + Sync>>;

fn main() -> Outcome<ExitCode> {
    let path = std::env::args().skip(1).find(|argument| !argument.starts_with("--"));
    let path = path.unwrap_or("instances/sample.fjs".into());
    let (shop, cores) = (Shop::read(&path)?, std::thread::available_parallelism()?.get());
    println!("{}: medians of {ROUNDS} runs of {ITERATIONS} iterations, in turns\n", shop.name());
    println!("| Threads | Scripted, evaluations/s | Rust, evaluations/s | Ratio | Makespans |");
    println!("|---|---|---|---|---|");
    let mut is_met = true;
    for threads in 1..=cores.min(2) {
        is_met &= compare(&shop, threads)? >= LEAST_RATIO;
    }
    let wait = median((0..ROUNDS).map(|_| first_step(&path)).collect::<Outcome<_>>()?);
    println!("\nFrom the command to its exit after one step: {wait:.1} ms");
    is_met &= wait < MOST_MILLISECONDS;
    let verdict = if is_met { "met" } else { "MISSED" };
    println!("Targets, a ratio of {LEAST_RATIO} and {MOST_MILLISECONDS} ms: {verdict}");
    Ok(if is_met { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Prints a row, and gives its ratio. The scripted time includes starting the engine.
fn compare(shop: &Shop, threads: usize) -> Outcome<f64> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
    let mut rounds = Vec::new();
    for seed in 1..=ROUNDS {
        let options = Options::default().config("pso").objective("makespan");
        let began = Instant::now();
        let solved = solve(shop, &options.iterations(ITERATIONS).threads(threads).seed(seed))?;
        let scripted = solved.evaluations as f64 / began.elapsed().as_secs_f64();
        let began = Instant::now();
        let (makespan, evaluations) = pool.install(|| native::solve(shop, ITERATIONS, seed));
        let native = evaluations as f64 / began.elapsed().as_secs_f64();
        rounds.push([scripted, native, scripted / native, solved.objective, makespan]);
    }
    let [scripted, native, ratio, ours, theirs] =
        std::array::from_fn(|figure| median(rounds.iter().map(|round| round[figure]).collect()));
    println!("| {threads} | {scripted:.0} | {native:.0} | {ratio:.2} | {ours}, {theirs} |");
    Ok(ratio)
}

/// Milliseconds for a whole run of one step, which is more than the wait for that step.
fn first_step(shop: &str) -> Outcome<f64> {
    let (folder, shop) = (tempfile::tempdir()?, std::fs::canonicalize(shop)?);
    let mut command = Command::new(env!("CARGO_BIN_EXE_swarmshop"));
    command.arg("run").arg(shop).args(["-c", "pso", "--iterations", "1"]);
    let began = Instant::now();
    let output = command.current_dir(&folder).stdin(Stdio::null()).output()?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    Ok(began.elapsed().as_secs_f64() * 1e3)
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
