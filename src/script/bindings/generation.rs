//! Generations: making, evaluating, reading and breeding them.

use std::sync::Arc;

use rand::RngExt;
use rhai::{Array, Dynamic, Map};

use super::keys::DECODINGS;
use super::matrix::operand;
use crate::error::Error;
use crate::script::api::{ApiBuilder, ComponentHandle, RunHandle, SearchComponent};
use crate::script::language::arguments::{OptionMap, ScriptResult, count};
use crate::search::population::Generation;
use crate::search::population::operators::{self, Crossover, Mutation};
use crate::search::starts::InitialSolutionKind;
use crate::search::{Decoding, Matrix, ScheduleMeasures, SearchContext, Solution};
use crate::shop::Metric;

const OPTIONS: &[&str] = &["decoding", "start"];

impl SearchComponent for Generation {
    const NAME: &str = "Generation";

    fn solutions(&self, context: &SearchContext, most: usize) -> Vec<Arc<Solution>> {
        self.best_solutions(context, most)
    }

    fn welcome(&mut self, context: &mut SearchContext, migrants: &[Arc<Solution>]) {
        Generation::welcome(self, &context.objective, migrants);
    }

    fn figures(&self, context: &SearchContext) -> Vec<(&'static str, f64)> {
        let best = self.best_score(&context.objective).map(|best| ("best", best.value()));
        [("size", self.size() as f64)].into_iter().chain(best).collect()
    }
}

pub type GenerationHandle = ComponentHandle<Generation>;

pub fn register(api: &mut ApiBuilder) {
    api.block::<Generation>();
    api.topic(
        "Generations",
        "For genetic algorithms and discrete swarms. A member is an order of the operations and a \
         machine for each. Breeding and selection return a new generation. A column is a \
         matrix with a row for each member; a number stands for a whole column.",
    )
    .function(
        "run.generation(size, options: map) -> Generation",
        "Makes and evaluates a generation. Up to half of it comes from `run.seeds`. The options are `start` \
         (`\"random\"`, `\"gso\"` or a dispatch rule) and `decoding` (`\"active\"` or \
         `\"semi_active\"`); the first of each is the default.",
        create,
    )
    .options(OPTIONS)
    .overload("run.generation(size) -> Generation", |run: RunHandle, size: Dynamic| {
        create(run, size, Map::new())
    })
    .function(
        "run.generation_of(solutions: array) -> Generation",
        "A generation of just these solutions, whose children are decoded actively.",
        from_solutions,
    )
    .function(
        "run.evaluate(generation: Generation)",
        "Times every member that the budget allows, except seeds and migrants that are unchanged. \
         Members that the budget does not reach count as the worst.",
        |run: RunHandle, g: GenerationHandle| evaluate(&run, &g),
    );
    reading(api);
    breeding(api);
}

fn reading(api: &mut ApiBuilder) {
    api.engine.register_indexer_get(
        |g: &mut GenerationHandle, index: Dynamic| -> ScriptResult<_> {
            let index = count(&index, "a member's number", 0..=g.block().size() - 1)?;
            Ok(g.with(|g, context| g.solution(&context.problem, index))?)
        },
    );
    api.describe("generation[member] -> Solution", "A member as a solution, from 0.")
        .property(
            "generation.size -> number",
            "How many members it has.",
            |g: &mut GenerationHandle| g.block().size() as i64,
        )
        .property(
            "generation.objective -> Matrix",
            "Each member's value of the objective's first expression.",
            |g: &mut GenerationHandle| {
                measured(g, |context, of| context.objective.score(of).value())
            },
        );
    for metric in Metric::ALL {
        let usage = format!("generation.{} -> Matrix", metric.name());
        api.property(&usage, "This metric of each member.", move |g: &mut GenerationHandle| {
            measured(g, |_, of| of.metrics[metric])
        });
    }
    let problem = std::sync::Arc::clone(&api.host.context().problem);
    for (slot, name) in problem.custom_names().iter().enumerate() {
        api.engine.register_get(name, move |g: &mut GenerationHandle| {
            measured(g, |_, of| of.custom[slot])
        });
    }
    api.property(
        "generation.valid -> Matrix",
        "1 for each valid member, else 0.",
        |g: &mut GenerationHandle| measured(g, |_, of| (of.infeasibility == 0).into()),
    )
    .function(
        "generation.random() -> Matrix",
        "A column of draws from 0 up to 1.",
        |g: GenerationHandle| {
            g.with(|g, context| column((0..g.size()).map(|_| context.streams.fresh().random())))
        },
    );
}

fn breeding(api: &mut ApiBuilder) {
    let mutate = |mutation: Mutation| {
        move |g: GenerationHandle, times: Dynamic| -> ScriptResult<GenerationHandle> {
            let times = per_member(&g, times, "the number of mutations")?;
            derive(&g, |g, context| Ok(g.mutated(context, mutation, &times)))
        }
    };
    let cross = |crossover: Crossover| {
        move |g: GenerationHandle,
              mates: GenerationHandle,
              chances: Dynamic|
              -> ScriptResult<GenerationHandle> {
            let (chances, mates) = (per_member(&g, chances, "the chance")?, copy(&mates));
            derive(&g, |g, context| Ok(g.crossed(context, crossover, &mates, &chances)?))
        }
    };
    api.function(
        "generation.shift(times: Matrix) -> Generation",
        "Mutation: a random operation takes a random place between its job neighbours. `times` \
         says how often in each member. A fraction is a probability, so it can also be a mask or a rate.",
        mutate(operators::shift),
    )
    .function(
        "generation.reassign(times: Matrix) -> Generation",
        "Mutation: a random operation draws its machine again. `times` is as for `shift`.",
        mutate(operators::reassign),
    )
    .function(
        "generation.pox(mates: Generation, chance: Matrix) -> Generation",
        "Crossover of the order: some jobs keep their places, and the others fill the rest in the \
         mate's order. Member i is crossed with mate i, or with the only mate. `chance` may be a mask.",
        cross(operators::pox),
    )
    .function(
        "generation.lox(mates: Generation, chance: Matrix) -> Generation",
        "Crossover of the order: the places between two cuts are the mate's, and the other \
         operations keep their order around them.",
        cross(operators::lox),
    )
    .function(
        "generation.single_point(mates: Generation, chance: Matrix) -> Generation",
        "Crossover of the machines: the operations on one side of a random cut take the mate's.",
        cross(operators::single_point),
    );
}

fn create(run: RunHandle, size: Dynamic, options: Map) -> ScriptResult<GenerationHandle> {
    let options = OptionMap::new(options, OPTIONS)?;
    let decoding = options.choice("decoding", &DECODINGS)?.unwrap_or(Decoding::Active);
    let start = options
        .choice("start", &InitialSolutionKind::named())?
        .unwrap_or(InitialSolutionKind::Random);
    let size = self::size(&run.context(), &size)?;
    let made = Generation::new(&mut run.context(), size, start, decoding, &run.shared().seeds);
    let made = ComponentHandle::new(&run, made);
    evaluate(&run, &made);
    Ok(made)
}

fn from_solutions(run: RunHandle, solutions: Array) -> ScriptResult<GenerationHandle> {
    size(&run.context(), &(solutions.len() as i64).into())?;
    let solutions: Option<Vec<_>> = solutions.into_iter().map(Dynamic::try_cast).collect();
    let solutions =
        solutions.ok_or_else(|| Error::input("`generation_of` takes only solutions"))?;
    Ok(ComponentHandle::new(&run, Generation::of(solutions, Decoding::Active)))
}

fn evaluate(run: &RunHandle, generation: &GenerationHandle) {
    if let Some(current) = generation.with(Generation::evaluate) {
        run.show_current(current);
    }
}

fn measured(
    g: &GenerationHandle,
    read: impl Fn(&SearchContext, &ScheduleMeasures) -> f64,
) -> ScriptResult<Matrix> {
    g.with(|g, context| Ok(column(g.measures()?.iter().map(|of| read(context, of)))))
}

pub fn size(context: &SearchContext, size: &Dynamic) -> ScriptResult<usize> {
    let most = Generation::max_size(&context.problem);
    count(size, "the size of a generation on this shop", 1..=most)
}

/// A new generation, made from this one.
pub fn derive(
    g: &GenerationHandle,
    make: impl FnOnce(&Generation, &mut SearchContext) -> ScriptResult<Generation>,
) -> ScriptResult<GenerationHandle> {
    g.with(|g, context| make(g, context)).map(|made| g.sibling(made))
}

/// A mask: 1 where `holds` for a member and its partner in `other`.
pub fn compare(
    g: &GenerationHandle,
    other: &GenerationHandle,
    holds: impl Fn(&SearchContext, &ScheduleMeasures, &ScheduleMeasures) -> bool,
) -> ScriptResult<Matrix> {
    let other = copy(other);
    g.with(|g, context| {
        g.check_partners(&other)?;
        let (ours, theirs) = (g.measures()?, other.measures()?);
        let pairs = ours.iter().zip(theirs.iter().cycle());
        Ok(column(pairs.map(|(ours, theirs)| holds(context, ours, theirs).into())))
    })
}

/// A second argument is copied, because it may be the same block as the first.
pub fn copy(of: &GenerationHandle) -> Generation {
    of.block().clone()
}

pub fn column(values: impl IntoIterator<Item = f64>) -> Matrix {
    Matrix::new(1, values.into_iter().collect())
}

/// A column, or a number for all members.
pub fn per_member(g: &GenerationHandle, values: Dynamic, name: &str) -> ScriptResult<Vec<f64>> {
    let values = operand(values)?.shaped_like(&Matrix::filled(g.block().size(), 1, 0.0))?;
    if let Some(member) = values.cells().iter().position(|value| value.is_nan()) {
        return Err(Error::input(format!("{name} of member {member} is not a number"))
            .help("look for 0/0, or the root or logarithm of a number below zero")
            .into());
    }
    Ok(values.cells().to_vec())
}
