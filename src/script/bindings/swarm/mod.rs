//! A particle swarm, whose positions and velocities a script sees as matrices.

mod options;

use std::f64::consts::TAU;
use std::sync::Arc;

use rhai::{Array, Dynamic, Map};

pub use self::options::DECODINGS;
use super::Api;
use super::matrix::operand;
use crate::script::Host;
use crate::script::arguments::{Fallible, count};
use crate::script::handle::{Block, Handle};
use crate::search::swarm::Swarm;
use crate::search::{Codec, Context, Matrix, Objective, Solution, neh};

/// The figures of the first sub-swarms.
const BY_PART: [[&str; 2]; 4] = [
    ["votes 1", "stall 1"],
    ["votes 2", "stall 2"],
    ["votes 3", "stall 3"],
    ["votes 4", "stall 4"],
];

impl Block for Swarm {
    const NAME: &str = "Swarm";

    fn solutions(&self, context: &Context, most: usize) -> Vec<Arc<Solution>> {
        self.best_solutions(context, most)
    }

    fn welcome(&mut self, context: &mut Context, migrants: &[Arc<Solution>]) {
        self.adopt(context, migrants);
    }

    fn figures(&self, context: &Context) -> Vec<(&'static str, f64)> {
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

type Held = Handle<Swarm>;

pub fn register(api: &mut Api) {
    api.block::<Swarm>();
    api.topic(
        "Swarms",
        "A position is a row of keys from 0 to 1. A swarm that is divided into sub-swarms is still \
         one block with one matrix: each sub-swarm owns a slice of the columns. Keep a swarm in \
         `this.swarm`, where the rules look for it.",
    )
    .function("run.swarm(size) -> Swarm", options::ABOUT, |run: Host, size: Dynamic| {
        create(run, size, Map::new())
    })
    .overload("run.swarm(size, options: map) -> Swarm", create)
    .options(&options::KNOWN)
    .function(
        "run.neh() -> Solution",
        "Takes the jobs by falling work, and inserts each where a job permutation scores best. Each \
         place tried is an evaluation; on a huge shop or a small budget it tries fewer.",
        |run: Host| neh(&mut run.context()),
    );
    register_flight(api);
    register_leaders(api);
    register_sub_swarms(api);
}

fn register_flight(api: &mut Api) {
    api.property("swarm.x -> Matrix", "The positions, a row for each particle.", |s: &mut Held| {
        s.block().positions().clone()
    })
    .assignable(|s: &mut Held, x: Dynamic| -> Fallible<()> {
        Ok(s.block().set_positions(operand(x)?)?)
    })
    .property("swarm.v -> Matrix", "The velocities.", |s: &mut Held| s.block().velocities().clone())
    .assignable(|s: &mut Held, v: Dynamic| -> Fallible<()> {
        Ok(s.block().set_velocities(operand(v)?)?)
    })
    .function(
        "swarm.random() -> Matrix",
        "Fresh draws from 0 up to 1, in the shape of `x` or with so many columns.",
        |s: Held| s.with(|s, context| s.random(&mut context.streams)),
    )
    .overload("swarm.random(columns) -> Matrix", |s: Held, columns: Dynamic| -> Fallible<_> {
        let size = s.block().settings().size;
        let columns = count(&columns, "the number of columns", 1..=Matrix::MAX_CELLS / size)?;
        Ok(s.with(|_, context| Matrix::random(size, columns, &mut context.streams)))
    })
    .function(
        "swarm.normal() -> Matrix",
        "Fresh draws of mean 0 and deviation 1, in the shape of `x`.",
        |s: Held| -> Fallible<_> {
            let [a, b] = [(); 2].map(|()| s.with(|s, context| s.random(&mut context.streams)));
            // Box and Muller's transform.
            Ok(a.combine(b, |a, b| (-2.0 * (1.0 - a).ln()).sqrt() * (TAU * b).cos())?)
        },
    )
    .function(
        "swarm.fly()",
        "Caps `v` at ±`v_max`, adds it to `x`, and keeps `x` within 0 to 1.",
        |s: Held| s.block().fly(),
    )
    .function(
        "run.evaluate(swarm: Swarm)",
        "Times every particle that the budget allows, and updates the bests. Sub-swarms take \
         turns, and a slice is scored within `global_best`.",
        |run: Host, s: Held| evaluate(&run, &s),
    )
    .property("swarm.size -> number", "The particles of each sub-swarm.", |s: &mut Held| {
        s.block().settings().size as i64
    })
    .property("swarm.v_max -> number", "The cap on a velocity.", |s: &mut Held| {
        s.block().settings().max_speed
    })
    .property(
        "swarm.diversity -> number",
        "The root mean square distance of a key from its mean over the swarm.",
        |s: &mut Held| s.block().positions().spread(),
    )
    .property(
        "swarm.order_keys -> Matrix",
        "A mask of one row: 1 for the keys that order the work, and 0 for those that pick machines.",
        |s: &mut Held| {
            let [order, machines] = s.with(|s, Context { problem, .. }| {
                Codec::new(problem, s.settings().encoding).halves(problem)
            });
            Matrix::new(order + machines, [vec![1.0; order], vec![0.0; machines]].concat())
        },
    );
}

fn register_leaders(api: &mut Api) {
    api.property("swarm.best -> Matrix", "Each particle's best position.", |s: &mut Held| {
        s.block().best_positions().clone()
    })
    .property(
        "swarm.leader -> Matrix",
        "The best position that each particle sees in its topology; one row if that is global.",
        judged(Swarm::leaders),
    )
    .property(
        "swarm.global_best -> Matrix",
        "The swarm's best position, as one row. For sub-swarms it is the context vector.",
        judged(Swarm::global_best),
    )
    .function(
        "swarm.top(count) -> Matrix",
        "The bests of that many best particles, best first; each sub-swarm fills its own slice.",
        |s: Held, wanted: Dynamic| -> Fallible<_> {
            let wanted = count(&wanted, "the count", 1..=s.block().settings().size)?;
            Ok(s.with(|s, context| s.top(wanted, &context.objective)))
        },
    )
    .property(
        "swarm.objective -> Matrix",
        "A column of the objective at each particle's last evaluation. With sub-swarms it has the \
         shape of `x`, and a particle's figure fills its slice.",
        judged(Swarm::scores),
    )
    .property(
        "swarm.rank -> Matrix",
        "Each particle's place by its best, from 0, in the shape of `objective`.",
        judged(Swarm::ranks),
    )
    .function("swarm.regroup()", "Draws the clubs anew, if it has any.", |s: Held| {
        s.with(|s, context| s.regroup(&mut context.streams));
    });
}

fn register_sub_swarms(api: &mut Api) {
    api.property(
        "swarm.stalls -> array",
        "For each sub-swarm, how often it was evaluated since it bettered `global_best`.",
        |s: &mut Held| Array::from_iter(s.block().parts().iter().map(|p| (p.stall as i64).into())),
    )
    .function("swarm.clear_stalls()", "Sets them to 0.", |s: Held| s.block().clear_stalls())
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
        judged(Swarm::elected),
    );
}

/// A property that depends on the objective as it is now.
fn judged(read: fn(&Swarm, &Objective) -> Matrix) -> impl Fn(&mut Held) -> Matrix {
    move |swarm| swarm.with(|swarm, context| read(swarm, &context.objective))
}

fn create(run: Host, size: Dynamic, options: Map) -> Fallible<Held> {
    let problem = Arc::clone(&run.context().problem);
    let seeds = options::seeds(&options)?.unwrap_or_else(|| run.board().seeds.clone());
    let settings = options::settings(&problem, &size, options)?;
    let swarm = Swarm::new(&mut run.context(), settings, &seeds);
    let swarm = Handle::new(&run, swarm);
    evaluate(&run, &swarm);
    Ok(swarm)
}

fn evaluate(run: &Host, swarm: &Held) {
    if let Some(current) = swarm.with(Swarm::evaluate) {
        run.show_current(current);
    }
}

fn elect(_: Host, swarm: Held, votes: Array, members: Dynamic) -> Fallible<()> {
    let vote = |votes| count(votes, "a sub-swarm's votes", 0..=u32::MAX as usize);
    let votes = votes.iter().map(vote).collect::<Fallible<Vec<_>>>()?;
    let most = swarm.block().max_members();
    let members = count(&members, "the members of an electoral swarm on this shop", 1..=most)?;
    Ok(swarm.with(|swarm, context| swarm.elect(context, &votes, members))?)
}
