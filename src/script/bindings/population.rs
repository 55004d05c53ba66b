//! A population, whose members a script reaches by their number.

use std::sync::Arc;

use rhai::Dynamic;

use crate::error::Error;
use crate::script::api::{ApiBuilder, ComponentHandle, RunHandle, SearchComponent};
use crate::script::language::arguments::{ScriptResult, count, number, number_within};
use crate::search::population::Population;
use crate::search::{SearchContext, Solution};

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
            "population.tournament(entrants) -> number",
            "Draws `entrants` members at random, and returns the index of the best.",
            tournament,
        )
        .function(
            "population.cull(size, spacing)",
            "Drops members down to `size`: the worse of the closest pair while they are nearer \
             than `spacing`, else the worst.",
            cull,
        );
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
