//! Random keys: reading them as schedules and writing schedules as keys, in a swarm or without one.

use std::sync::Arc;

use rhai::{Array, Dynamic, Map};

use super::matrix::{matrix_of, operand};
use super::starts::decoded;
use crate::error::Error;
use crate::script::api::{ApiBuilder, ComponentHandle, RunHandle};
use crate::script::language::arguments::{OptionMap, ScriptResult, count};
use crate::search::swarm::Swarm;
use crate::search::{
    Decoding, Encoding, MachineChoiceEncoding, Matrix, ParticleCodec, Problem, RandomKeyIndexing,
    Solution, decode_rows,
};

const OPTIONS: [&str; 4] = ["encoding", "machine_keys", "indexing", "decoding"];
pub const DECODINGS: [(&str, Decoding); 2] =
    [("semi_active", Decoding::SemiActive), ("active", Decoding::Active)];
const INDEXINGS: [(&str, RandomKeyIndexing); 2] =
    [("operation", RandomKeyIndexing::Operation), ("place", RandomKeyIndexing::Place)];

type SwarmHandle = ComponentHandle<Swarm>;

pub fn register(api: &mut ApiBuilder) {
    api.topic(
        "Keys and particles",
        "Keys are numbers from 0 to 1 that stand for a schedule; others count as the nearer of the \
         two. Particles are numbered from 0; with sub-swarms, a number names a whole row.",
    )
    .function(
        "run.key_count(options: map) -> number",
        "How many keys a schedule has. \
         Options, as for `run.swarm`: `encoding`, `machine_keys`, `indexing`, `decoding`.",
        key_count,
    )
    .options(&OPTIONS)
    .overload("run.key_count() -> number", |run: RunHandle| key_count(run, Map::new()))
    .function(
        "run.decode(keys: Matrix, options: map) -> Solution",
        "The schedule of one row of keys, or of an array of them. That is one evaluation. \
         Options, as for `run.swarm`: `encoding`, `machine_keys`, `indexing`, `decoding`.",
        decode,
    )
    .options(&OPTIONS)
    .overload("run.decode(keys: Matrix) -> Solution", |run: RunHandle, keys: Dynamic| {
        decode(run, keys, Map::new())
    })
    .function(
        "run.decode_rows(keys: Matrix, options: map) -> array",
        "The schedule of each row, on every core. The array ends early if the budget does. \
         Options, as for `run.swarm`: `encoding`, `machine_keys`, `indexing`, `decoding`.",
        decode_all,
    )
    .options(&OPTIONS)
    .overload("run.decode_rows(keys: Matrix) -> array", |run: RunHandle, keys: Dynamic| {
        decode_all(run, keys, Map::new())
    })
    .function(
        "run.encode(solution: Solution, options: map) -> Matrix",
        "A row of keys for the solution's order and machines. A job permutation keeps only the \
         order in which the jobs begin. \
         Options, as for `run.swarm`: `encoding`, `machine_keys`, `indexing`, `decoding`.",
        encode,
    )
    .options(&OPTIONS)
    .overload("run.encode(solution: Solution) -> Matrix", |run: RunHandle, of: Arc<Solution>| {
        encode(run, of, Map::new())
    });
    register_particles(api);
}

fn register_particles(api: &mut ApiBuilder) {
    let (run, same_run) = (api.host.clone(), api.host.clone());
    api.function(
        "swarm.solution(particle) -> Solution",
        "The schedule at a particle's position. That is one evaluation.",
        move |s: SwarmHandle, number: Dynamic| -> ScriptResult<_> {
            let (row, swarm) = (particle(&s, &number)?, s.block());
            let settings = swarm.settings();
            Ok(read(&run, swarm.positions().row(row), (settings.encoding, settings.decoding)))
        },
    )
    .function(
        "swarm.best_solution(particle) -> Solution",
        "The schedule at its best position. That is one evaluation, unless it was a seed or `put`.",
        move |s: SwarmHandle, number: Dynamic| -> ScriptResult<_> {
            let (row, swarm) = (particle(&s, &number)?, s.block());
            let (settings, keys) = (swarm.settings(), swarm.best_positions().row(row));
            let timed = || read(&same_run, keys, (settings.encoding, settings.decoding));
            Ok(swarm.given_best(row).unwrap_or_else(timed))
        },
    )
    .function(
        "swarm.put(particle, solution: Solution)",
        "Moves a particle to a schedule, which also becomes its best if it is better. The velocity \
         stays, and nothing is evaluated.",
        |s: SwarmHandle, number: Dynamic, solution: Arc<Solution>| -> ScriptResult<()> {
            let row = particle(&s, &number)?;
            s.with(|swarm, context| swarm.put(context, row, &solution));
            Ok(())
        },
    );
}

/// How keys become decisions, and decisions a schedule.
pub fn coding(problem: &Problem, options: &OptionMap) -> ScriptResult<(Encoding, Decoding)> {
    let machine_keys = [
        ("rounded", MachineChoiceEncoding::Rounded),
        ("smallest", MachineChoiceEncoding::Smallest),
        ("by_flexibility", MachineChoiceEncoding::by_flexibility(problem)),
    ];
    let machines =
        options.choice("machine_keys", &machine_keys)?.unwrap_or(MachineChoiceEncoding::Rounded);
    let indexing = options.choice("indexing", &INDEXINGS)?.unwrap_or(RandomKeyIndexing::Operation);
    let encodings = [
        ("keys", Encoding::Keys(machines, indexing)),
        ("binary_direct", Encoding::BinaryDirect(indexing)),
        ("binary_compositive", Encoding::BinaryCompositive(indexing)),
        ("job_permutation", Encoding::JobPermutation),
    ];
    Ok((
        options.choice("encoding", &encodings)?.unwrap_or(encodings[0].1),
        options.choice("decoding", &DECODINGS)?.unwrap_or(Decoding::SemiActive),
    ))
}

/// Rows of keys for an encoding, each kept within 0 to 1.
pub fn positions(problem: &Problem, encoding: Encoding, keys: Dynamic) -> ScriptResult<Matrix> {
    let keys = keys.try_cast_result::<Array>().map_or_else(operand, |all| matrix_of(&all))?;
    let (expected, found) = (encoding.dimensions(problem), keys.columns());
    if found != expected {
        let error = Error::input(format!("expected {expected} keys in a row, found {found}"));
        return Err(error.help("`run.key_count(options)` gives the number of keys").into());
    }
    Ok(keys.map(|key| key.clamp(0.0, 1.0)).numbers_only("key")?)
}

fn chosen_coding(run: &RunHandle, options: Map) -> ScriptResult<(Encoding, Decoding)> {
    coding(&run.context().problem, &OptionMap::new(options, &OPTIONS)?)
}

fn particle(swarm: &SwarmHandle, number: &Dynamic) -> ScriptResult<usize> {
    count(number, "a particle's number", 0..=swarm.block().settings().size - 1)
}

fn key_count(run: RunHandle, options: Map) -> ScriptResult<i64> {
    let (encoding, _) = chosen_coding(&run, options)?;
    Ok(encoding.dimensions(&run.context().problem) as i64)
}

fn decode(run: RunHandle, keys: Dynamic, options: Map) -> ScriptResult<Arc<Solution>> {
    let coding = chosen_coding(&run, options)?;
    let keys = positions(&run.context().problem, coding.0, keys)?;
    if keys.rows() > 1 {
        let error = Error::input(format!("expected one row of keys, found {}", keys.rows()));
        return Err(error.help("pick one with `row`, or use `run.decode_rows`").into());
    }
    Ok(read(&run, keys.cells(), coding))
}

fn read(run: &RunHandle, keys: &[f64], (encoding, how): (Encoding, Decoding)) -> Arc<Solution> {
    let problem = Arc::clone(&run.context().problem);
    decoded(run, ParticleCodec::new(&problem, encoding).decode(&problem, keys).clone(), how)
}

fn decode_all(run: RunHandle, keys: Dynamic, options: Map) -> ScriptResult<Array> {
    let (encoding, decoding) = chosen_coding(&run, options)?;
    let keys = positions(&run.context().problem, encoding, keys)?;
    let solutions = decode_rows(&mut run.context(), &keys, encoding, decoding);
    Ok(solutions.into_iter().map(Dynamic::from).collect())
}

fn encode(run: RunHandle, solution: Arc<Solution>, options: Map) -> ScriptResult<Matrix> {
    let (encoding, _) = chosen_coding(&run, options)?;
    let problem = &run.context().problem;
    let keys = ParticleCodec::new(problem, encoding).encode(problem, &solution.decisions);
    Ok(Matrix::new(keys.len(), keys))
}
