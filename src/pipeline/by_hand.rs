//! Runs whose phases never start: for calls made by hand, and for checking a script alone.

use std::sync::Arc;

use super::params::Params;
use super::phase::Loader;
use super::settings::Table;
use super::{Recipe, Request};
use crate::error::Result;
use crate::script::{Reader, Script, ScriptEngine, ScriptHook, SourceFile, SourceLoader};
use crate::search::Problem;
use crate::shop::Shop;

/// The engine that the request's first phase would get, with no limit on what it may spend.
pub fn by_hand(request: &Request, shop: &Shop, read: Reader) -> Result<(Recipe, ScriptEngine)> {
    let recipe = Recipe::resolve(request, shop, read)?;
    let plan = recipe.plan(Arc::new(Problem::new(Arc::new(shop.clone()))))?;
    Ok((recipe, plan.runtime))
}

/// Finds what is wrong with a script and its defaults, whichever config may name it.
pub fn check_alone(
    document: &SourceFile,
    runtime: &mut ScriptEngine,
    library: &mut SourceLoader,
) -> Result<()> {
    let mut script = Script::load(runtime, library, document)?;
    if script.has(ScriptHook::Start) || script.has(ScriptHook::Step) {
        script.check_with([], runtime)?;
    }
    let mut loader = Loader { runtime, library, config: document };
    Params::new(&mut script, &Table::default(), "the script", &mut loader).map(drop)
}
