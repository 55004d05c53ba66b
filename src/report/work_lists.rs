//! The lists for the shop floor: each resource's work, and each batch machine's loads.

use super::document::ReportElement;
use super::figures::{amount, batch_fill, length, moment, operation, percent, significant};
use super::lanes::{GanttRows, LaneOwner};
use super::sections::{MOST_ROWS, shortened};
use super::svg_gantt::SvgGantt;
use super::table::Table;
use super::timeline::{ALWAYS, IndexedSchedule};
use crate::shop::{ONE, OperationId, ResourceId, Shop, Ticks, amount_as_number};
use crate::timing::Batch;

/// How busy each resource is, and its work list.
pub fn resources(shop: &Shop, timeline: &IndexedSchedule) -> Option<ReportElement> {
    let headings = ["count", "most in use", "time in use", "busy", "free from"];
    let mut table = Table::default().words(["resource"]).figures(headings);
    for id in shop.resource_ids() {
        let (clock, profile) = (&shop.clock, timeline.resource_load(id));
        let used = profile.used(timeline.extent, &ALWAYS).round() as Ticks;
        let busy = timeline.utilisation(shop, LaneOwner::Resource(id), timeline.extent);
        let free = timeline.uses(id).iter().map(|used| used.span.end).max();
        table.push([
            shop[id].name.clone(),
            amount(shop[id].members.iter().map(|member| member.count).sum()),
            significant(profile.peak, 3),
            if used > 0 { length(clock, used) } else { String::new() },
            percent(busy.unwrap_or(0.0)),
            free.map(|free| moment(clock, free)).unwrap_or_default(),
        ]);
    }
    let used = shop.resource_ids().filter(|&id| !timeline.uses(id).is_empty());
    let lists = lists(shop, "Work lists", used.map(|id| work_list(shop, timeline, id)));
    let blocks = shortened(&table, MOST_ROWS, "resource").chain([lists]);
    (!table.is_empty()).then(|| ReportElement::section("People and tools", blocks))
}

/// A row for each unbroken stretch of work or of a setup.
fn work_list(shop: &Shop, timeline: &IndexedSchedule, resource: ResourceId) -> ReportElement {
    let uses = timeline.uses(resource);
    let has_amounts = uses.iter().any(|used| used.amount != ONE);
    let table = Table::default().figures(["from", "to"]).words(["machine", "task", "operation"]);
    let mut table = table.figures(has_amounts.then_some("amount"));
    for used in uses {
        table.push([
            moment(&shop.clock, used.span.start),
            moment(&shop.clock, used.span.end),
            shop[timeline.slot(used.operation).machine].name.clone(),
            if used.is_setup { "setup" } else { "work" }.into(),
            operations(shop, timeline.members(GanttRows::Machine, &used.operation)),
            amount(used.amount),
        ]);
    }
    ReportElement::folded(&shop[resource].name, shortened(&table, SvgGantt::MOST_DETAILED, "row"))
}

/// How full each batch machine runs, and its load list.
pub fn batches(shop: &Shop, timeline: &IndexedSchedule) -> Option<ReportElement> {
    let by_machine = timeline.batches.chunk_by(|one, next| one.machine == next.machine);
    let mut table = Table::default().words(["machine"]).figures(["loads", "operations", "filled"]);
    for batches in by_machine.clone() {
        let machine = &shop[batches[0].machine];
        let size: f64 = batches.iter().map(|batch| amount_as_number(batch.size)).sum();
        let room = amount_as_number(machine.batch.unwrap_or(ONE)) * batches.len() as f64;
        table.push([
            machine.name.clone(),
            batches.len().to_string(),
            batches.iter().map(|batch| batch.members.len()).sum::<usize>().to_string(),
            percent(size / room),
        ]);
    }
    let lists = lists(shop, "Load lists", by_machine.map(|batches| load_list(shop, batches)));
    let blocks = shortened(&table, MOST_ROWS, "machine").chain([lists]);
    (!table.is_empty()).then(|| ReportElement::section("Batches", blocks))
}

fn load_list(shop: &Shop, batches: &[Batch]) -> ReportElement {
    let has_families = !shop.families.is_empty();
    let table = Table::default().figures(["load", "start", "end", "size"]);
    let mut table = table.words(["operations"]).words(has_families.then_some("family"));
    for (number, batch) in (1..).zip(batches) {
        let family = shop[batch.members[0]].family;
        table.push([
            format!("{number}"),
            moment(&shop.clock, batch.span.start),
            moment(&shop.clock, batch.span.end),
            batch_fill(shop, batch),
            operations(shop, &batch.members),
            family.map(|family| shop.families[family.index()].clone()).unwrap_or_default(),
        ]);
    }
    ReportElement::folded(&shop[batches[0].machine].name, [ReportElement::Table(table)])
}

/// The lists, unless they would make the page too large to mail.
fn lists(shop: &Shop, heading: &str, lists: impl Iterator<Item = ReportElement>) -> ReportElement {
    if shop.operations.len() <= SvgGantt::MOST_DETAILED {
        return ReportElement::section(heading, lists);
    }
    ReportElement::note(format!(
        "For the {}, export the schedule as .xlsx.",
        heading.to_lowercase()
    ))
}

fn operations(shop: &Shop, ids: &[OperationId]) -> String {
    Vec::from_iter(ids.iter().map(|&id| operation(shop, id))).join(", ")
}
