//! A particle swarm, whose positions and velocities a script sees as matrices.

use std::sync::Arc;

use rhai::{Array, Dynamic, Map};

use super::keys::{coding, positions};
use super::matrix::operand;
use crate::error::Error;
use crate::script::api::{ApiBuilder, ComponentHandle, RunHandle, SearchComponent};
use crate::script::language::arguments::{OptionMap, ScriptResult, count, meaning};
use crate::search::swarm::{Swarm, SwarmDivision, SwarmSettings, SwarmTopology};
use crate::search::{Matrix, Objective, ParticleCodec, Problem, SearchContext, Solution, neh};

const ABOUT: &str = "Makes a swarm and evaluates it. Up to half of the particles begin at \
    `seeds` (an array; `run.seeds` by default). In these options, the first value is the default: `encoding` \
    (\"keys\", \"binary_direct\", \"binary_compositive\", \"job_permutation\"), `machine_keys` \
    (\"rounded\", \"smallest\", \"by_flexibility\"), `indexing` of the machine keys (\"operation\", \
    \"place\"), `decoding` (\"semi_active\", \"active\") and `topology` (\"global\", \"ring\", \
    \"clubs\"). `clubs` (size / 3) is the number of clubs, `club_size` (5) their size, and \
    `memberships` (3) the most clubs that a particle is in. `v_max` (0.5) is a share of a key's range. `parts` (1) is a number of \
    sub-swarms; `[a, b]` gives `a` the order keys and `b` the machine keys, and \
    \"order_and_machines\" is `[1, 1]`. With `rescore` (false) they evaluate their bests again \
    when the context has changed. With `drift` (false) a position that equals a best replaces it.";

const OPTIONS: [&str; 13] = [
    "seeds",
    "encoding",
    "machine_keys",
    "indexing",
    "decoding",
    "topology",
    "clubs",
    "club_size",
    "memberships",
    "v_max",
    "parts",
    "rescore",
    "drift",
];
const MAX_PARTS: usize = 1_000;
/// The names of the figures of the first sub-swarms.
const BY_PART: [[&str; 2]; 4] = [
    ["votes 1", "stall 1"],
    ["votes 2", "stall 2"],
    ["votes 3", "stall 3"],
    ["votes 4", "stall 4"],
];

impl SearchComponent for Swarm {
    const NAME: &str = "Swarm";

    fn solutions(&self, context: &SearchContext, most: usize) -> Vec<Arc<Solution>> {
        self.best_solutions(context, most)
    }

    fn welcome(&mut self, context: &mut SearchContext, migrants: &[Arc<Solution>]) {
        self.adopt(context, migrants);
    }

    fn figures(&self, context: &SearchContext) -> Vec<(&'static str, f64)> {
        let (parts, mut figures) = (self.parts(), vec![("size", self.settings().size as f64)]);
        figures.extend(self.best_value(&context.objective).map(|best| ("best", best)));
        if let [whole] = parts {
            figures.extend(whole.votes.map(|votes| ("votes", votes as f64)));
            return figures;
        }
        figures.push(("sub-swarms", parts.len() as f64));
        for (part, [votes, stall]) in parts.iter().zip(BY_PART) {
            figures.extend(part.votes.map(|count| (votes, count as f64)));
            figures.push((stall, part.stall as f64));
        }
        figures
    }
}

type SwarmHandle = ComponentHandle<Swarm>;

pub fn register(api: &mut ApiBuilder) {
    api.block::<Swarm>();
    api.topic(
        "Swarms",
        "A position is a row of keys from 0 to 1. A swarm that is divided into sub-swarms is still \
         one block with one matrix: each sub-swarm owns a slice of the columns. Keep a swarm in \
         `this.swarm`, where the rules look for it.",
    )
    .function("run.swarm(size) -> Swarm", ABOUT, |run: RunHandle, size: Dynamic| {
        create(run, size, Map::new())
    })
    .overload("run.swarm(size, options: map) -> Swarm", create)
    .options(&OPTIONS)
    .function(
        "run.neh() -> Solution",
        "The NEH heuristic: takes the jobs by decreasing work, and inserts each at its best place. Each \
         place tried is an evaluation; on a huge shop or a small budget it tries fewer.",
        |run: RunHandle| neh(&mut run.context()),
    );
    register_flight(api);
    register_leaders(api);
    register_sub_swarms(api);
}

fn register_flight(api: &mut ApiBuilder) {
    api.property("swarm.x -> Matrix", "The positions, a row for each particle.", |s: &mut SwarmHandle| {
        s.block().positions().clone()
    })
    .assignable(|s: &mut SwarmHandle, x: Dynamic| -> ScriptResult<()> {
        Ok(s.block().set_positions(operand(x)?)?)
    })
    .property("swarm.v -> Matrix", "The velocities.", |s: &mut SwarmHandle| s.block().velocities().clone())
    .assignable(|s: &mut SwarmHandle, v: Dynamic| -> ScriptResult<()> {
        Ok(s.block().set_velocities(operand(v)?)?)
    })
    .function(
        "swarm.random() -> Matrix",
        "Fresh draws from 0 up to 1, in the shape of `x` or with so many columns.",
        |s: SwarmHandle| s.with(|s, context| s.random(&mut context.streams)),
    )
    .overload("swarm.random(columns) -> Matrix", |s: SwarmHandle, columns: Dynamic| -> ScriptResult<_> {
        let size = s.block().settings().size;
        let columns = count(&columns, "the number of columns", 1..=Matrix::MAX_CELLS / size)?;
        Ok(s.with(|_, context| Matrix::random(size, columns, &mut context.streams)))
    })
    .function(
        "swarm.normal() -> Matrix",
        "Fresh draws of mean 0 and deviation 1, in the shape of `x`.",
        |s: SwarmHandle| -> ScriptResult<_> {
            let [a, b] = [(); 2].map(|()| s.with(|s, context| s.random(&mut context.streams)));
            Ok(a.combine(b, super::random::standard_normal)?)
        },
    )
    .function(
        "swarm.fly()",
        "Caps `v` at ±`v_max`, adds it to `x`, and keeps `x` within 0 to 1.",
        |s: SwarmHandle| s.block().fly(),
    )
    .function(
        "run.evaluate(swarm: Swarm)",
        "Times every particle that the budget allows, and updates the bests. Sub-swarms take \
         turns, and a slice is scored within `global_best`.",
        |run: RunHandle, s: SwarmHandle| evaluate(&run, &s),
    )
    .function(
        "run.evaluate(swarm: Swarm, positions: Matrix) -> Matrix",
        "Times whole positions that are no particle's, and gives a column of their objective: the \
         largest float where the budget has ended. The best becomes `global_best` if it beats it.",
        |_: RunHandle, s: SwarmHandle, rows: Dynamic| {
            s.with(|s, context| -> ScriptResult<Matrix> {
                let rows = positions(&context.problem, s.settings().encoding, rows)?;
                Ok(s.evaluate_positions(context, &rows))
            })
        },
    )
    .property("swarm.size -> number", "The particles of each sub-swarm.", |s: &mut SwarmHandle| {
        s.block().settings().size as i64
    })
    .property("swarm.v_max -> number", "The cap on a velocity.", |s: &mut SwarmHandle| {
        s.block().settings().max_speed
    })
    .property(
        "swarm.diversity -> number",
        "The root mean square distance of a key from its mean over the swarm.",
        |s: &mut SwarmHandle| s.block().positions().spread(),
    )
    .property(
        "swarm.order_keys -> Matrix",
        "A mask of one row: 1 for the keys that order the work, and 0 for those that pick machines.",
        |s: &mut SwarmHandle| {
            let [order, machines] = s.with(|s, SearchContext { problem, .. }| {
                ParticleCodec::new(problem, s.settings().encoding).halves(problem)
            });
            Matrix::new(order + machines, [vec![1.0; order], vec![0.0; machines]].concat())
        },
    );
}

fn register_leaders(api: &mut ApiBuilder) {
    api.property("swarm.best -> Matrix", "Each particle's best position. One that is replaced is evaluated at once.", |s: &mut SwarmHandle| {
        s.block().best_positions().clone()
    })
    .assignable(|s: &mut SwarmHandle, bests: Dynamic| -> ScriptResult<()> {
        let bests = operand(bests)?;
        Ok(s.with(|s, context| s.set_best_positions(context, bests))?)
    })
    .property(
        "swarm.leader -> Matrix",
        "The best position that each particle sees in its topology; one row if that is global.",
        under_objective(Swarm::leaders),
    )
    .property(
        "swarm.global_best -> Matrix",
        "The swarm's best position, as one row. For sub-swarms it is the context vector.",
        under_objective(Swarm::global_best),
    )
    .function(
        "swarm.top(count) -> Matrix",
        "The best positions of the `count` best particles, best first; each sub-swarm fills its own slice.",
        |s: SwarmHandle, wanted: Dynamic| -> ScriptResult<_> {
            let wanted = count(&wanted, "the count", 1..=s.block().settings().size)?;
            Ok(s.with(|s, context| s.top(wanted, &context.objective)))
        },
    )
    .property(
        "swarm.objective -> Matrix",
        "A column of the objective at each particle's last evaluation. With sub-swarms it has the \
         shape of `x`, and a particle's figure fills its slice.",
        under_objective(Swarm::scores),
    )
    .property(
        "swarm.best_objective -> Matrix",
        "The same at each particle's best.",
        under_objective(Swarm::best_scores),
    )
    .property(
        "swarm.rank -> Matrix",
        "Each particle's place by its best, from 0, in the shape of `objective`.",
        under_objective(Swarm::ranks),
    )
    .function("swarm.regroup()", "Draws the clubs anew, if it has any.", |s: SwarmHandle| {
        s.with(|s, context| s.regroup(&mut context.streams));
    });
}

fn register_sub_swarms(api: &mut ApiBuilder) {
    api.property(
        "swarm.slices -> array",
        "For each sub-swarm, a mask of one row: 1 for the keys that it owns.",
        |s: &mut SwarmHandle| Array::from_iter(s.block().slice_masks().map(Dynamic::from)),
    )
    .property(
        "swarm.stalls -> array",
        "For each sub-swarm, how often it has been evaluated since it last improved `global_best`.",
        |s: &mut SwarmHandle| Array::from_iter(s.block().parts().iter().map(|p| (p.stall as i64).into())),
    )
    .function("swarm.clear_stalls()", "Sets `stalls` to 0.", |s: SwarmHandle| s.block().clear_stalls())
    .function(
        "run.elect(swarm: Swarm, votes: array, members)",
        "Evaluates an electoral swarm. Each sub-swarm nominates as many of its best particles as it \
         has votes: at least one, and at random the first time. A member takes each slice from a \
         random nominee's best, and replaces `global_best` if it beats it. An undivided swarm is cut \
         into as many slices as there are votes.",
        elect,
    )
    .property(
        "swarm.elected -> Matrix",
        "The best member of the last electoral swarm, as one row; before the first, `global_best`.",
        under_objective(Swarm::elected),
    );
}

/// A property that depends on the objective as it is now.
fn under_objective(read: fn(&Swarm, &Objective) -> Matrix) -> impl Fn(&mut SwarmHandle) -> Matrix {
    move |swarm| swarm.with(|swarm, context| read(swarm, &context.objective))
}

fn create(run: RunHandle, size: Dynamic, options: Map) -> ScriptResult<SwarmHandle> {
    let problem = Arc::clone(&run.context().problem);
    let seeds = seeds(&options)?.unwrap_or_else(|| run.shared().seeds.clone());
    let settings = settings(&problem, &size, options)?;
    let swarm = Swarm::new(&mut run.context(), settings, &seeds);
    let swarm = ComponentHandle::new(&run, swarm);
    evaluate(&run, &swarm);
    Ok(swarm)
}

fn evaluate(run: &RunHandle, swarm: &SwarmHandle) {
    if let Some(current) = swarm.with(Swarm::evaluate) {
        run.show_current(current);
    }
}

fn elect(_: RunHandle, swarm: SwarmHandle, votes: Array, members: Dynamic) -> ScriptResult<()> {
    let vote = |votes| count(votes, "a sub-swarm's votes", 0..=u32::MAX as usize);
    let votes = votes.iter().map(vote).collect::<ScriptResult<Vec<_>>>()?;
    let most = swarm.block().max_members();
    let members = count(&members, "the members of an electoral swarm on this shop", 1..=most)?;
    Ok(swarm.with(|swarm, context| swarm.elect(context, &votes, members))?)
}

fn settings(problem: &Problem, size: &Dynamic, map: Map) -> ScriptResult<SwarmSettings> {
    let options = OptionMap::new(map.clone(), &OPTIONS)?;
    let (encoding, decoding) = coding(problem, &options)?;
    let mut settings = SwarmSettings {
        size: 1,
        encoding,
        decoding,
        max_speed: options.number("v_max", 0.0..=1.0)?.unwrap_or(0.5),
        topology: SwarmTopology::Global,
        division: map.get("parts").map_or(Ok(SwarmDivision::Even(1)), division)?,
        rescore: options.flag("rescore")?,
        drift: options.flag("drift")?,
    };
    settings.size =
        count(size, "the size of a swarm on this shop", 1..=settings.max_size(problem))?;
    settings.topology = topology(settings.size, &options)?;
    Ok(settings)
}

fn seeds(map: &Map) -> ScriptResult<Option<Vec<Arc<Solution>>>> {
    let Some(given) = map.get("seeds") else { return Ok(None) };
    let array = given.clone().try_cast::<Array>();
    let seeds = array.and_then(|array| array.into_iter().map(Dynamic::try_cast).collect());
    Ok(Some(seeds.ok_or_else(|| Error::input("`seeds` must be an array of solutions"))?))
}

fn topology(particles: usize, options: &OptionMap) -> ScriptResult<SwarmTopology> {
    let whole = |key, most, default: f64| -> ScriptResult<usize> {
        Ok(options.number(key, 1.0..=most)?.unwrap_or(default).round().max(1.0) as usize)
    };
    let clubs = SwarmTopology::Clubs {
        count: whole("clubs", 1e5, particles as f64 / 3.0)?.min(particles),
        size: whole("club_size", 1e3, 5.0)?,
        memberships: whole("memberships", 100.0, 3.0)?,
    };
    let topologies =
        [("global", SwarmTopology::Global), ("ring", SwarmTopology::Ring), ("clubs", clubs)];
    Ok(options.choice("topology", &topologies)?.unwrap_or(SwarmTopology::Global))
}

fn division(parts: &Dynamic) -> ScriptResult<SwarmDivision> {
    if let Some([order, machines]) = parts.read_lock::<Array>().as_deref().map(Vec::as_slice) {
        let half = |parts| count(parts, "an item of `parts`", 1..=MAX_PARTS / 2);
        return Ok(SwarmDivision::Halves([half(order)?, half(machines)?]));
    }
    match parts.as_immutable_string_ref() {
        Ok(word) => {
            meaning(&word, "division", &[("order_and_machines", SwarmDivision::OrderAndMachines)])
        }
        Err(_) => Ok(SwarmDivision::Even(count(parts, "`parts`", 1..=MAX_PARTS)?)),
    }
}
