//! Ant colonies, whose trails a script updates as one equation.

use std::sync::Arc;

use rhai::{Array, Dynamic, Map};

use super::Api;
use super::matrix::operand;
use super::swarm::DECODINGS;
use crate::error::Error;
use crate::script::Host;
use crate::script::arguments::{Fallible, Options, count, meaning, number_within};
use crate::script::handle::{Block, Handle};
use crate::search::colony::{Colony, ColonySettings, MachineRule};
use crate::search::{Context, Decoding, Matrix, Solution};

const OPTIONS: &[&str] = &["subsets", "decoding"];
const TARGETS: &[(&str, MachineRule)] = &[
    ("fastest", MachineRule::Fastest),
    ("second_fastest", MachineRule::SecondFastest),
    ("least_loaded", MachineRule::LeastLoaded),
];

impl Block for Colony {
    const NAME: &str = "Colony";

    fn solutions(&self, _: &Context, _: usize) -> Vec<Arc<Solution>> {
        self.best().into_iter().chain(self.tours()).cloned().collect()
    }

    fn welcome(&mut self, context: &mut Context, migrants: &[Arc<Solution>]) {
        self.welcome(&context.objective, migrants);
    }

    fn figures(&self, context: &Context) -> Vec<(&'static str, f64)> {
        let best = self.best().map(|best| context.objective.score(&best.measures).value());
        let sizes = [("size", self.size() as f64), ("edges", self.edge_count() as f64)];
        sizes.into_iter().chain(best.map(|value| ("best", value))).collect()
    }
}

type Held = Handle<Colony>;

pub fn register(api: &mut Api) {
    api.block::<Colony>();
    api.topic(
        "Colonies",
        "A node is an operation on one of its machines. An ant's tour takes one node of every \
         operation, each time from the next operations of the jobs, and is a schedule in that \
         order. Pheromone lies on the edges from node to node.",
    )
    .function(
        "run.colony(ants, options: map) -> Colony",
        "A colony without pheromone, whose first tours are `run.seeds`. The jobs take turns to be \
         the one that an ant starts with, unless `subsets` is false. With `decoding: \"active\"` \
         a tour fills gaps on the machines, and is then in order of starts.",
        create,
    )
    .options(OPTIONS)
    .overload("run.colony(ants) -> Colony", |run: Host, ants: Dynamic| {
        create(run, ants, Map::new())
    })
    .function(
        "run.march(colony: Colony, attraction: Matrix, visibility: Matrix, q0)",
        "Each ant makes a tour, for one evaluation. A node weighs the `attraction` of the edge to \
         it, shaped like `trails`, times its `visibility`, shaped like `durations`. With the \
         chance `q0` the ant takes the heaviest; else it draws in proportion.",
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
}

fn register_trails(api: &mut Api) {
    api.property(
        "colony.trails -> Matrix",
        "The pheromone, as one row: a cell that stands for all other edges, and then one for each \
         edge in use or with a level of its own. The cells change whenever the tours do.",
        |colony: &mut Held| colony.block().trails(),
    )
    .assignable(|colony: &mut Held, levels: Dynamic| -> Fallible<()> {
        Ok(colony.block().set_trails(operand(levels)?)?)
    })
    .function(
        "colony.deposits(amounts: Matrix) -> Matrix",
        "For each cell of `trails`, the sum of the amounts of the tours that use its edge. They \
         are a column like `costs`, or one number.",
        |colony: Held, amounts: Dynamic| -> Fallible<_> {
            Ok(colony.block().deposits(operand(amounts)?)?)
        },
    )
    .property(
        "colony.on_best -> Matrix",
        "A mask over `trails`: the edges of the best tour.",
        |colony: &mut Held| colony.block().on_best(),
    )
    .property(
        "colony.durations -> Matrix",
        "Each node's processing time, as one row; never quite 0.",
        |colony: &mut Held| colony.block().durations().clone(),
    );
}

fn register_tours(api: &mut Api) {
    api.property("colony.size -> number", "How many ants it has.", |colony: &mut Held| {
        colony.block().size() as i64
    })
    .property(
        "colony.tours -> array",
        "The solutions that the ants found last; before the first march, the seeds.",
        |colony: &mut Held| {
            Array::from_iter(colony.block().tours().iter().cloned().map(Dynamic::from))
        },
    )
    .property(
        "colony.best -> Solution",
        "The best tour so far, or `()` before the first.",
        |colony: &mut Held| colony.block().best().cloned().map_or(Dynamic::UNIT, Dynamic::from),
    )
    .property(
        "colony.costs -> Matrix",
        "Each tour's objective, as a column that is safe to divide by: if a value is 0 or less, \
         all are raised until the least is 1. Lateness against pins is added.",
        |colony: &mut Held| colony.with(|colony, context| costs(colony, context, colony.tours())),
    )
    .property(
        "colony.best_cost -> number",
        "The same for the best tour.",
        |colony: &mut Held| {
            let best = colony.with(|colony, context| costs(colony, context, colony.best()));
            best.map(|column| column.cells()[0])
        },
    );
}

fn costs<'a>(
    colony: &Colony,
    context: &Context,
    tours: impl IntoIterator<Item = &'a Arc<Solution>>,
) -> Fallible<Matrix> {
    if colony.tours().is_empty() {
        let error = Error::input("the colony has no tours yet");
        return Err(error.help("march first, or test `colony.tours.is_empty()`").into());
    }
    let cost = colony.costs(context);
    Ok(Matrix::new(1, tours.into_iter().map(|tour| cost(tour)).collect()))
}

fn create(run: Host, ants: Dynamic, options: Map) -> Fallible<Held> {
    let options = Options::new(options, OPTIONS)?;
    let subsets = options.choice("subsets", &[("true", true), ("false", false)])?;
    let decoding = options.choice("decoding", &DECODINGS)?.unwrap_or(Decoding::SemiActive);
    let settings = ColonySettings { subsets: subsets.unwrap_or(true), decoding };
    let context = run.context();
    let ants = count(&ants, "the number of ants", 1..=Colony::max_size(&context.problem))?;
    Ok(Handle::new(&run, Colony::new(&context, ants, settings, &run.board().seeds)))
}

fn march(
    run: Host,
    colony: Held,
    attraction: Dynamic,
    visibility: Dynamic,
    q0: Dynamic,
) -> Fallible<()> {
    let (attraction, visibility) = (operand(attraction)?, operand(visibility)?);
    let greed = number_within(&q0, "`q0`", 0.0..=1.0)?;
    colony.with(|colony, context| colony.march(context, attraction, visibility, greed))?;
    show_tours(&run, &colony);
    Ok(())
}

fn reassign(run: Host, colony: Held, machines: Array, operations: Dynamic) -> Fallible<()> {
    let rules = machines.iter().map(|word| meaning(&word.to_string(), "machine", TARGETS));
    let rules = rules.collect::<Fallible<Vec<_>>>()?;
    let most = count(&operations, "the number of operations", 0..=u32::MAX as usize)?;
    colony.with(|colony, context| colony.reassign(context, &rules, most));
    show_tours(&run, &colony);
    Ok(())
}

fn show_tours(run: &Host, colony: &Held) {
    let best = colony.with(|colony, context| {
        let tours = colony.tours().iter().map(|tour| tour.measures);
        tours.min_by_key(|measures| context.objective.score(measures))
    });
    best.into_iter().for_each(|measures| run.show_current(measures));
}
