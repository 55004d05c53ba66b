//! What a run falls back on when its phases leave it without a valid schedule.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::search::starts::{self, DispatchRule};
use crate::search::{Context, Solution};
use crate::shop::verify;

const FAULTS_LISTED: usize = 5;

/// Tries the dispatch rules in turn. They count as evaluations as far as the budget has room.
pub fn dispatch(context: &mut Context) -> Result<()> {
    let (problem, mut rng) = (Arc::clone(&context.problem), context.streams.fresh());
    for (_, rule) in DispatchRule::NAMED {
        context.budget.allot(1);
        let solution = Solution::new(&problem, starts::dispatch(&problem, rule, 0.0, &mut rng));
        problem
            .custom()
            .and_then(|metrics| metrics.take_fault())
            .map_or(Ok(()), |fault| Err(fault.into_failure()))?;
        context.offer(&Arc::new(solution));
        if context.best().is_some_and(|best| best.measures.infeasibility == 0) {
            return Ok(());
        }
    }
    let closest = context.best().map(|best| verify(&problem.shop, &best.schedule(&problem)));
    let mut faults = Vec::from_iter(closest.iter().flatten().map(ToString::to_string));
    if faults.len() > FAULTS_LISTED {
        let more = format!("and {} more", faults.len() - FAULTS_LISTED);
        faults.splice(FAULTS_LISTED.., [more]);
    }
    let cause = "no schedule was found that keeps every pin and fits all work that cannot pause";
    Err(Error::failure(format!("{cause}; in the closest, {}", faults.join("; ")))
        .help("move or drop those pins, add working time, or allow a longer search"))
}
