//! Walks: tabu search and annealing, which a script advances by counted moves.

use std::ops::RangeInclusive;
use std::sync::Arc;

use rhai::{Array, Dynamic, Map};

use super::Api;
use crate::error::Error;
use crate::script::Host;
use crate::script::arguments::{Fallible, Options, count, number_within};
use crate::script::handle::{Block, Handle};
use crate::search::walk::{self, Method, TabuSettings, Walk};
use crate::search::{Context, Solution};

const ACCEPTANCE: RangeInclusive<f64> = 0.0..=1.0;
const TENURE: RangeInclusive<f64> = 0.0..=1e6;

impl Block for Walk {
    const NAME: &str = "Walk";

    fn solutions(&self, _: &Context, _: usize) -> Vec<Arc<Solution>> {
        vec![Arc::clone(self.best())]
    }
}

type Held = Handle<Walk>;

pub fn register(api: &mut Api) {
    api.block::<Walk>()
        .register_fn("tabu", tabu)
        .register_fn("tabu", |run: Host, start: Arc<Solution>| tabu(run, start, Map::new()))
        .register_fn("anneal", anneal)
        .register_fn("anneal", |run: Host, start: Arc<Solution>| anneal(run, start, Map::new()))
        .register_fn("advance", advance)
        .register_fn("advance", |run: Host, walk: Held, moves: Dynamic| {
            advance(run, vec![Dynamic::from(walk)], moves)
        })
        .register_get("best", |walk: &mut Held| Arc::clone(walk.block().best()))
        .register_get("moves", |walk: &mut Held| walk.block().moves() as i64)
        .register_get("stall", |walk: &mut Held| walk.block().stall() as i64)
        .register_get("done", |walk: &mut Held| walk.block().is_done())
        .register_get("thrift", |walk: &mut Held| match &walk.block().method {
            Method::Tabu(settings) => Ok(settings.thrift),
            Method::Anneal { .. } => {
                Fallible::Err(Error::input("only tabu search has `thrift`").into())
            }
        })
        .register_set("acceptance", |walk: &mut Held, share: Dynamic| -> Fallible<()> {
            let Method::Anneal { acceptance } = &mut walk.block().method else {
                return Err(Error::input("only annealing has `acceptance`").into());
            };
            *acceptance = number_within(&share, "`acceptance`", ACCEPTANCE)?;
            Ok(())
        });
}

fn tabu(run: Host, start: Arc<Solution>, options: Map) -> Fallible<Held> {
    let options = Options::new(options, &["tenure", "machine_tenure", "thrift", "patience"])?;
    let usual = TabuSettings::default();
    let settings = TabuSettings {
        tenure: options.number("tenure", TENURE)?.unwrap_or(usual.tenure),
        machine_tenure: options.number("machine_tenure", TENURE)?.unwrap_or(usual.machine_tenure),
        thrift: options.number("thrift", 0.0..=1e6)?.unwrap_or(usual.thrift),
    };
    create(&run, start, Method::Tabu(settings), &options)
}

fn anneal(run: Host, start: Arc<Solution>, options: Map) -> Fallible<Held> {
    let options = Options::new(options, &["acceptance", "patience"])?;
    let acceptance = options.number("acceptance", ACCEPTANCE)?.unwrap_or(0.01);
    create(&run, start, Method::Anneal { acceptance }, &options)
}

fn create(run: &Host, start: Arc<Solution>, method: Method, options: &Options) -> Fallible<Held> {
    let patience = options.number("patience", 1.0..=1e18)?.map_or(u64::MAX, |moves| moves as u64);
    let walk = Walk::new(&mut run.context(), start, method, patience);
    Ok(Handle::new(run, walk))
}

fn advance(run: Host, walks: Array, moves: Dynamic) -> Fallible<()> {
    let moves = count(&moves, "the number of moves", 1..=1_000_000_000_000)?;
    let handles: Option<Vec<Held>> = walks.into_iter().map(Dynamic::try_cast).collect();
    let handles = handles.ok_or_else(|| {
        Error::input("`advance` takes only walks").help("make them with `run.tabu` or `run.anneal`")
    })?;
    let lent: Option<Vec<_>> = handles.iter().map(Handle::try_block).collect();
    let mut lent = lent.ok_or_else(|| Error::input("the same walk is listed twice"))?;
    let mut walks: Vec<&mut Walk> = lent.iter_mut().map(|walk| &mut **walk).collect();
    walk::advance(&mut run.context(), &mut walks, moves as u64);

    let context = run.context();
    let standing = walks.iter().map(|walk| walk.current(&context.problem));
    if let Some(current) = standing.min_by_key(|measures| context.objective.score(measures)) {
        run.show_current(current);
    }
    Ok(())
}
