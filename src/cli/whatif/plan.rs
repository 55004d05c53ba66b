//! The schedule of `--plan`, which must be valid and count from the shop's time 0.

use std::path::Path;

use crate::cli::output;
use crate::cli::reading::schedule_json;
use crate::error::{Error, Result};
use crate::formats::{Verified, parse_schedule};
use crate::report::figures::{counted, moment};
use crate::shop::{Schedule, Shop, Ticks};
use crate::text::shell_word;

/// With the shop, on a clock that is fine enough for the plan.
pub fn read(path: &Path, shop: &Shop, shop_file: &Path) -> Result<(Shop, Schedule)> {
    let Verified { shop, schedule, violations, other_start, .. } =
        parse_schedule(&schedule_json(path, shop)?, shop)?;
    let name = path.display();
    if let Some((theirs, ours)) = other_start.zip(shop.clock.start) {
        let [theirs, ours] = [theirs, ours].map(|date| date.strftime("%F %R").to_string());
        let cause = format!("`{name}` counts its times from {theirs}, and the shop from {ours}");
        let remedy = format!("add --start \"{theirs}\", or make that the shop file's `start`");
        return Err(Error::input(cause).help(remedy));
    }
    if let Some((first, others)) = violations.split_first() {
        let more = (!others.is_empty()).then(|| counted(others.len(), "more violation"));
        let more = more.map(|more| format!(", and {more}")).unwrap_or_default();
        let [shop, plan] =
            [shop_file, path].map(|it| shell_word(&it.to_string_lossy()).into_owned());
        let error =
            Error::input(format!("`{name}` is not a valid plan of this shop: {first}{more}"));
        return Err(error.help(format!(
            "`swarmshop verify {shop} {plan}` lists all, and \
             `swarmshop run {shop} --start-from {plan}` makes a valid one from it"
        )));
    }
    if let Some(start) = late_beginning(&shop, &schedule) {
        let [start, zero] = [start, 0].map(|time| moment(&shop.clock, time));
        output::note(format!(
            "Warning: the plan leaves the shop idle from {zero} to {start}, and work may move \
             there. If the plan was made with --start, give the same."
        ));
    }
    Ok((shop, schedule))
}

/// When a dated plan's first operation starts, if nothing but the plan holds it back.
fn late_beginning(shop: &Shop, plan: &Schedule) -> Option<Ticks> {
    let (first, setup) = plan.with_setups(shop).min_by_key(|(placed, _)| placed.start)?;
    let operation = &shop[first.operation];
    let ready = shop[operation.job].release.max(shop.now).max(0);
    let calendar = &shop[first.machine].calendar;
    let idle = calendar.worked(first.start) - calendar.worked(ready) - setup;
    let is_free = operation.pin.start.is_none() && operation.pausable;
    (shop.clock.start.is_some() && is_free && idle > 0).then_some(first.start)
}
