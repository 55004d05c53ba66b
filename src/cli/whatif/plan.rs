//! The schedule of `--plan`, which must be valid and count from the shop's time 0.

use std::path::Path;

use crate::error::{Error, Result, SourceText};
use crate::formats::{OpenedShop, VerifiedSchedule, parse_schedule};
use crate::report::figures::counted;
use crate::shop::{Schedule, Shop, Ticks};
use crate::text::shell_word;

/// Also returns the shop, with ticks that are fine enough for the plan.
pub fn read(
    path: &Path,
    json: &SourceText,
    opened: &OpenedShop,
    shop_file: &Path,
) -> Result<(Shop, Schedule)> {
    let VerifiedSchedule { mut shop, schedule, violations, other_start, .. } =
        parse_schedule(json, &opened.shop)?;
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
    // The plan was made at that time, so no work can move before it.
    if let Some(start) = late_beginning(&shop, &schedule).filter(|_| opened.has_default_start) {
        shop.now = start;
    }
    Ok((shop, schedule))
}

/// When the plan's first work or setup starts, if its machine could have begun earlier.
fn late_beginning(shop: &Shop, plan: &Schedule) -> Option<Ticks> {
    let starts = plan.setups(shop).map(|(placed, setup)| (setup.start.min(placed.start), placed));
    let (start, first) = starts.min_by_key(|&(start, _)| start)?;
    let ready = shop[shop[first.operation].job].release.max(shop.now).max(0);
    let calendar = &shop[first.machine].calendar;
    (calendar.worked(start) > calendar.worked(ready)).then_some(start)
}
