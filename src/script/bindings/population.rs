//! A population, whose members a script reaches by their number.

use std::sync::Arc;

use rhai::{Array, Dynamic, Map};

use crate::error::Error;
use crate::script::api::{ApiBuilder, ComponentHandle, RunHandle, SearchComponent};
use crate::script::language::arguments::{OptionMap, ScriptResult, count, number, number_within};
use crate::search::population::Population;
use crate::search::population::whole_jobs::{self, BreedingSettings, JobOperator};
use crate::search::{SearchContext, Solution};

const BREED_OPTIONS: &[&str] = &["mix", "split", "shift", "swap", "reach", "choose_again", "tries"];

impl SearchComponent for Population {
    const NAME: &str = "Population";

    fn solutions(&self, context: &SearchContext, most: usize) -> Vec<Arc<Solution>> {
        self.generation().solutions(context, most)
    }

    fn welcome(&mut self, context: &mut SearchContext, migrants: &[Arc<Solution>]) {
        Population::welcome(self, context, migrants);
    }

    fn figures(&self, context: &SearchContext) -> Vec<(&'static str, f64)> {
        let mut figures = self.generation().figures(context);
        figures.push(("diversity", self.diversity()));
        figures
    }
}

type PopulationHandle = ComponentHandle<Population>;

pub fn register(api: &mut ApiBuilder) {
    api.block::<Population>();
    api.engine.register_indexer_get(|all: &mut PopulationHandle, index: Dynamic| {
        member(all, &index, |all, index| Arc::clone(all.solution(index)))
    });
    api.topic("Populations", "A set of solutions that changes one member at a time, and keeps them both good and different.")
        .function("run.population() -> Population", "An empty population.", |run: RunHandle| {
            ComponentHandle::new(&run, Population::default())
        })
        .function(
            "population.add(solution: Solution, tag)",
            "Adds a member. `tag` is a number for its children to inherit.",
            add,
        )
        .overload("population.add(solution: Solution)", |to: PopulationHandle, solution: Arc<Solution>| {
            add(to, solution, 0.0.into())
        })
        .describe("population[member] -> Solution", "A member's solution, from 0.")
        .function(
            "population.tag(member) -> number",
            "A member's tag.",
            |all: PopulationHandle, index: Dynamic| member(&all, &index, |all, index| all.tags()[index]),
        )
        .property("population.size -> number", "How many members it has.", |all: &mut PopulationHandle| {
            all.block().generation().size() as i64
        })
        .property(
            "population.diversity -> number",
            "The mean distance between two members: 2 for each operation on another machine, plus \
             the pairs that a machine does in the other order.",
            |all: &mut PopulationHandle| all.block().diversity(),
        )
        .function(
            "population.distance(member, other) -> number",
            "That distance between two members, which it looks up.",
            |all: PopulationHandle, one: Dynamic, other: Dynamic| {
                let other = member(&all, &other, |_, index| index)?;
                member(&all, &one, |all, one| all.distance(one, other) as i64)
            },
        )
        .function(
            "population.tournament(entrants) -> number",
            "Draws `entrants` members at random, and returns the index of the best.",
            tournament,
        )
        .function(
            "population.cull(size, spacing)",
            "Drops members down to `size`: the worse of the closest pair while they are nearer \
             than `spacing`, else the worst.",
            cull,
        )
        .function(
            "population.breed(count, options: map) -> array",
            "Up to `count` children of random members, made on every core by moving whole jobs with \
             their parts. The operators have weights: with `mix` (4) up to half of the jobs are as in \
             another member, and with `split` (4) those after some time; with `shift` (1) a job takes \
             the times of one that is at most `reach` (30) jobs away, and with `swap` (1) the two take \
             each other's. `choose_again` (0.5) is the chance that those jobs take the machines where \
             they end soonest. A child is the best of `tries` (3), each of which is an evaluation.",
            breed,
        )
        .options(BREED_OPTIONS)
        .property(
            "population.spread -> number",
            "The mean distance in time between two members, which is the mean difference between an \
             operation's two starts.",
            |all: &mut PopulationHandle| all.with(|all, context| all.spread(&context.problem)),
        )
        .function(
            "population.admit(children: array, size, spacing)",
            "Takes in each solution that beats all members within `spacing` of it in time, in place of \
             those. Beyond `size` members, the worst is dropped.",
            admit,
        );
}

fn breed(all: PopulationHandle, children: Dynamic, options: Map) -> ScriptResult<Array> {
    let options = OptionMap::new(options, BREED_OPTIONS)?;
    let mut operators = JobOperator::USUAL_WEIGHTS;
    for (name, (_, weight)) in BREED_OPTIONS.iter().zip(&mut operators) {
        *weight = options.number(name, 0.0..=1e6)?.unwrap_or(*weight);
    }
    if operators.iter().all(|&(_, weight)| weight == 0.0) {
        let error = Error::input("every operator has the weight 0");
        return Err(error.help("give `mix`, `split`, `shift` or `swap` a weight").into());
    }
    let settings = BreedingSettings {
        operators,
        tries: options.count("tries", 1..=1_000)?.unwrap_or(3) as u64,
        reach: options.count("reach", 1..=1_000_000)?.unwrap_or(30),
        choose_again: options.number("choose_again", 0.0..=1.0)?.unwrap_or(0.5),
    };
    all.with(|all, context| {
        let most = Population::max_size(&context.problem);
        let children = count(&children, "the number of children", 1..=most)?;
        if all.generation().size() == 0 {
            return Err(empty().into());
        }
        let children = whole_jobs::breed(context, all, children, &settings);
        Ok(children.into_iter().map(Dynamic::from).collect())
    })
}

fn admit(
    to: PopulationHandle,
    children: Array,
    size: Dynamic,
    spacing: Dynamic,
) -> ScriptResult<()> {
    let spacing = number_within(&spacing, "the spacing", 0.0..=1e18)?;
    let children: Option<Vec<_>> = children.into_iter().map(Dynamic::try_cast).collect();
    let children = children.ok_or_else(|| {
        Error::input("`admit` takes only solutions").help("a walk's solution is `walk.best`")
    })?;
    to.with(|population, context| {
        let size = count(&size, "the size", 1..=Population::max_size(&context.problem))?;
        children.into_iter().for_each(|child| population.admit(context, child, size, spacing));
        Ok(())
    })
}

fn tournament(all: PopulationHandle, entrants: Dynamic) -> ScriptResult<i64> {
    let entrants = count(&entrants, "the number of entrants", 1..=1_000)?;
    let winner = all.with(|all, context| {
        all.tournament(&context.objective, entrants, &mut context.streams.fresh())
    });
    Ok(winner.ok_or_else(empty)? as i64)
}

fn cull(all: PopulationHandle, size: Dynamic, spacing: Dynamic) -> ScriptResult<()> {
    let size = count(&size, "the size", 1..=usize::MAX >> 16)?;
    let spacing = number_within(&spacing, "the spacing", 0.0..=1e18)?;
    all.with(|all, context| all.cull(&context.objective, size, spacing));
    Ok(())
}

fn add(to: PopulationHandle, solution: Arc<Solution>, tag: Dynamic) -> ScriptResult<()> {
    let tag = number(&tag)?;
    to.with(|population, context| {
        let most = Population::max_size(&context.problem);
        if population.generation().size() >= most {
            let error =
                Error::input(format!("a population on this shop may have at most {most} members"));
            return Err(error.help("call `cull` to drop some").into());
        }
        population.add(&context.problem, solution, tag);
        Ok(())
    })
}

fn member<T>(
    of: &PopulationHandle,
    index: &Dynamic,
    read: impl FnOnce(&Population, usize) -> T,
) -> ScriptResult<T> {
    let population = of.block();
    let last = population.generation().size().checked_sub(1).ok_or_else(empty)?;
    Ok(read(&population, count(index, "a member's number", 0..=last)?))
}

fn empty() -> Error {
    Error::input("the population is empty").help("give it members with `add`")
}
