//! A particle swarm, whose positions and velocities a script sees as matrices.

use std::sync::Arc;

use rhai::{Dynamic, Map};

use super::Api;
use super::matrix::operand;
use crate::script::Host;
use crate::script::arguments::{Fallible, Options, count};
use crate::script::handle::{Block, Handle};
use crate::search::{Context, Decoding, Solution, Swarm};

pub const DECODINGS: [(&str, Decoding); 2] =
    [("semi_active", Decoding::SemiActive), ("active", Decoding::Active)];

impl Block for Swarm {
    const NAME: &str = "Swarm";

    fn solutions(&self, context: &Context, most: usize) -> Vec<Arc<Solution>> {
        self.best_solutions(context, most)
    }

    fn welcome(&mut self, context: &mut Context, migrants: &[Arc<Solution>]) {
        self.adopt(context, migrants);
    }

    fn figures(&self, context: &Context) -> Vec<(&'static str, f64)> {
        let best = self.best_value(&context.objective).map(|best| ("best", best));
        [("size", self.positions().rows() as f64)].into_iter().chain(best).collect()
    }
}

type Held = Handle<Swarm>;

pub fn register(api: &mut Api) {
    api.block::<Swarm>()
        .register_fn("swarm", create)
        .register_fn("swarm", |run: Host, size: Dynamic| create(run, size, Map::new()))
        .register_fn("evaluate", |run: Host, s: Held| evaluate(&run, &s))
        .register_fn("fly", |s: Held| s.block().fly())
        .register_fn("random", |s: Held| s.with(|s, context| s.random(&mut context.streams)))
        .register_get("x", |s: &mut Held| s.block().positions().clone())
        .register_set("x", |s: &mut Held, x: Dynamic| -> Fallible<()> {
            Ok(s.block().set_positions(operand(x)?)?)
        })
        .register_get("v", |s: &mut Held| s.block().velocities().clone())
        .register_set("v", |s: &mut Held, v: Dynamic| -> Fallible<()> {
            Ok(s.block().set_velocities(operand(v)?)?)
        })
        .register_get("best", |s: &mut Held| s.block().best_positions().clone())
        .register_get("leader", |s: &mut Held| s.with(|s, context| s.leader(&context.objective)))
        .register_get("v_max", |s: &mut Held| s.block().max_speed())
        .register_get("size", |s: &mut Held| s.block().positions().rows() as i64)
        .register_get("diversity", |s: &mut Held| s.block().diversity());
}

fn create(run: Host, size: Dynamic, options: Map) -> Fallible<Held> {
    let options = Options::new(options, &["decoding", "v_max"])?;
    let decoding = options.choice("decoding", &DECODINGS)?.unwrap_or(Decoding::SemiActive);
    let max_speed = options.number("v_max", 0.0..=1.0)?.unwrap_or(0.5);
    let most = Swarm::max_size(&run.context().problem);
    let size = count(&size, "the size of a swarm on this shop", 1..=most)?;
    let swarm = Swarm::new(&mut run.context(), size, decoding, max_speed, &run.board().seeds);
    let swarm = Handle::new(&run, swarm);
    evaluate(&run, &swarm);
    Ok(swarm)
}

fn evaluate(run: &Host, swarm: &Held) {
    if let Some(current) = swarm.with(Swarm::evaluate) {
        run.show_current(current);
    }
}
