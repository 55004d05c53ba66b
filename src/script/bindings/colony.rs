//! Ant colonies, whose trails a script updates as one equation.

use std::sync::Arc;

use rhai::{Array, Dynamic, Map};

use super::keys::DECODINGS;
use super::matrix::operand;
use super::shop::{ineligible, machine, operation};
use crate::error::Error;
use crate::script::api::{ApiBuilder, ComponentHandle, RunHandle, SearchComponent};
use crate::script::language::arguments::{
    OptionMap, ScriptResult, count, meaning, number, number_within,
};
use crate::search::colony::{Colony, ColonySettings, ReassignmentHeuristic};
use crate::search::{Decoding, Matrix, SearchContext, Solution};

const OPTIONS: &[&str] = &["subsets", "decoding"];
const TARGETS: &[(&str, ReassignmentHeuristic)] = &[
    ("fastest", ReassignmentHeuristic::Fastest),
    ("second_fastest", ReassignmentHeuristic::SecondFastest),
    ("least_loaded", ReassignmentHeuristic::LeastLoaded),
];

impl SearchComponent for Colony {
    const NAME: &str = "Colony";

    fn solutions(&self, _: &SearchContext, _: usize) -> Vec<Arc<Solution>> {
        self.best().into_iter().chain(self.tours()).cloned().collect()
    }

    fn welcome(&mut self, context: &mut SearchContext, migrants: &[Arc<Solution>]) {
        self.welcome(&context.objective, migrants);
    }

    fn figures(&self, context: &SearchContext) -> Vec<(&'static str, f64)> {
        let best = self.best().map(|best| context.objective.score(&best.measures).value());
        let sizes = [("size", self.size() as f64), ("edges", self.edge_count() as f64)];
        sizes.into_iter().chain(best.map(|value| ("best", value))).collect()
    }
}

type ColonyHandle = ComponentHandle<Colony>;

pub fn register(api: &mut ApiBuilder) {
    api.block::<Colony>();
    api.topic(
        "Colonies",
        "A node is an operation on one of its machines. An ant's tour takes one node of every \
         operation, each time from the next operations of the jobs, and is a schedule in that \
         order. Pheromone lies on the edges from node to node.",
    )
    .function(
        "run.colony(ants, options: map) -> Colony",
        "A colony without pheromone, whose first tours are `run.seeds`. Each ant starts with a \
         different job in turn, unless `subsets` is false. With `decoding: \"active\"` \
         a tour fills gaps on the machines, and is then sorted by start time.",
        create,
    )
    .options(OPTIONS)
    .overload("run.colony(ants) -> Colony", |run: RunHandle, ants: Dynamic| {
        create(run, ants, Map::new())
    })
    .function(
        "run.march(colony: Colony, attraction: Matrix, visibility: Matrix, q0)",
        "Each ant makes a tour, for one evaluation. A node's weight is the `attraction` of the edge \
         to it (shaped like `trails`) times its `visibility` (shaped like `durations`). With \
         probability `q0` the ant takes the heaviest node; otherwise it draws one by weight.",
        march,
    )
    .function(
        "run.reassign(colony: Colony, machines: array, operations)",
        "In each tour, up to that many operations in turn try their `\"fastest\"`, \
         `\"second_fastest\"` or `\"least_loaded\"` machine, as listed, and keep the best. Each \
         try is an evaluation.",
        reassign,
    );
    register_trails(api);
    register_tours(api);
    register_own_ants(api);
}

fn register_own_ants(api: &mut ApiBuilder) {
    api.lookup(
        "colony.node(operation, machine) -> number",
        Some("The number of a node, which is its column in `durations`."),
        |colony: &ColonyHandle, [id, on]| {
            colony.with(|colony, SearchContext { problem, .. }| -> ScriptResult<i64> {
                let (id, on) = (operation(problem, id)?, machine(problem, on)?);
                Ok(colony.node(problem, id, on).ok_or_else(|| ineligible(id, on))?.into())
            })
        },
    )
    .lookup(
        "colony.trail(from, to) -> number",
        Some("The pheromone on the edge between two nodes. A tour's first edge is `from` -1."),
        |colony: &ColonyHandle, [from, to]| -> ScriptResult<f64> {
            let colony = colony.block();
            let node = |it| count(it, "a node's number", 0..=colony.durations().columns() - 1);
            let from = if number(from)? == -1.0 { None } else { Some(node(from)? as u32) };
            Ok(colony.trail(from, node(to)? as u32))
        },
    )
    .function(
        "colony.set_tours(solutions: array)",
        "Takes tours that the script has built, in place of a march.",
        |colony: ColonyHandle, solutions: Array| -> ScriptResult<()> {
            let tours = Option::<Vec<_>>::from_iter(solutions.into_iter().map(Dynamic::try_cast));
            let tours = tours.ok_or_else(|| Error::input("tours must be solutions"))?;
            Ok(colony.with(|colony, context| colony.set_tours(&context.objective, tours))?)
        },
    );
}

fn register_trails(api: &mut ApiBuilder) {
    api.property(
        "colony.trails -> Matrix",
        "The pheromone, as one row. There is a cell for each edge that is in use or has its own \
         level, after a first cell for all other edges. The cells change whenever the tours do.",
        |colony: &mut ColonyHandle| colony.block().trails(),
    )
    .assignable(|colony: &mut ColonyHandle, levels: Dynamic| -> ScriptResult<()> {
        Ok(colony.block().set_trails(operand(levels)?)?)
    })
    .function(
        "colony.deposits(amounts: Matrix) -> Matrix",
        "For each cell of `trails`, the sum of the amounts of the tours that use its edge. \
         `amounts` is a column like `costs`, or one number.",
        |colony: ColonyHandle, amounts: Dynamic| -> ScriptResult<_> {
            Ok(colony.block().deposits(operand(amounts)?)?)
        },
    )
    .property(
        "colony.on_best -> Matrix",
        "A mask over `trails`: the edges of the best tour.",
        |colony: &mut ColonyHandle| colony.block().on_best(),
    )
    .property(
        "colony.durations -> Matrix",
        "Each node's processing time, as one row. A time of 0 is given as slightly more, so that you can divide by it.",
        |colony: &mut ColonyHandle| colony.block().durations().clone(),
    );
}

fn register_tours(api: &mut ApiBuilder) {
    api.property("colony.size -> number", "How many ants it has.", |colony: &mut ColonyHandle| {
        colony.block().size() as i64
    })
    .property(
        "colony.tours -> array",
        "The solutions that the ants found last; before the first march, the seeds.",
        |colony: &mut ColonyHandle| {
            Array::from_iter(colony.block().tours().iter().cloned().map(Dynamic::from))
        },
    )
    .property(
        "colony.best -> Solution",
        "The best tour so far, or `()` before the first.",
        |colony: &mut ColonyHandle| {
            colony.block().best().cloned().map_or(Dynamic::UNIT, Dynamic::from)
        },
    )
    .property(
        "colony.costs -> Matrix",
        "Each tour's objective, as a column that is safe to divide by: if a value is 0 or less, \
         all are raised until the least is 1. The amount by which a tour misses its pins is added.",
        |colony: &mut ColonyHandle| {
            colony.with(|colony, context| costs(colony, context, colony.tours()))
        },
    )
    .property(
        "colony.best_cost -> number",
        "The cost of the best tour, as in `costs`.",
        |colony: &mut ColonyHandle| {
            let best = colony.with(|colony, context| costs(colony, context, colony.best()));
            best.map(|column| column.cells()[0])
        },
    );
}

fn costs<'a>(
    colony: &Colony,
    context: &SearchContext,
    tours: impl IntoIterator<Item = &'a Arc<Solution>>,
) -> ScriptResult<Matrix> {
    if colony.tours().is_empty() {
        let error = Error::input("the colony has no tours yet");
        return Err(error.help("call `run.march` first, or test `colony.tours.is_empty()`").into());
    }
    let cost = colony.costs(context);
    Ok(Matrix::new(1, tours.into_iter().map(|tour| cost(tour)).collect()))
}

fn create(run: RunHandle, ants: Dynamic, options: Map) -> ScriptResult<ColonyHandle> {
    let options = OptionMap::new(options, OPTIONS)?;
    let subsets = options.choice("subsets", &[("true", true), ("false", false)])?;
    let decoding = options.choice("decoding", &DECODINGS)?.unwrap_or(Decoding::SemiActive);
    let settings = ColonySettings { subsets: subsets.unwrap_or(true), decoding };
    let context = run.context();
    let ants = count(&ants, "the number of ants", 1..=Colony::max_size(&context.problem))?;
    Ok(ComponentHandle::new(&run, Colony::new(&context, ants, settings, &run.shared().seeds)))
}

fn march(
    run: RunHandle,
    colony: ColonyHandle,
    attraction: Dynamic,
    visibility: Dynamic,
    q0: Dynamic,
) -> ScriptResult<()> {
    let (attraction, visibility) = (operand(attraction)?, operand(visibility)?);
    let greed = number_within(&q0, "`q0`", 0.0..=1.0)?;
    colony.with(|colony, context| colony.march(context, attraction, visibility, greed))?;
    show_tours(&run, &colony);
    Ok(())
}

fn reassign(
    run: RunHandle,
    colony: ColonyHandle,
    machines: Array,
    operations: Dynamic,
) -> ScriptResult<()> {
    let rules = machines.iter().map(|word| meaning(&word.to_string(), "machine", TARGETS));
    let rules = rules.collect::<ScriptResult<Vec<_>>>()?;
    let most = count(&operations, "the number of operations", 0..=u32::MAX as usize)?;
    colony.with(|colony, context| colony.reassign(context, &rules, most));
    show_tours(&run, &colony);
    Ok(())
}

fn show_tours(run: &RunHandle, colony: &ColonyHandle) {
    let best = colony.with(|colony, context| {
        let tours = colony.tours().iter().map(|tour| tour.measures);
        tours.min_by_key(|measures| context.objective.score(measures))
    });
    best.into_iter().for_each(|measures| run.show_current(measures));
}
