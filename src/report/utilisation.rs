//! How each machine, batch machine and resource is used over a whole schedule.

use super::document::ReportElement;
use super::figures::{amount, brief_moment, hours, percent, significant};
use super::lanes::LaneOwner;
use super::sections::{MOST_ROWS, shortened};
use super::table::Table;
use super::timeline::{ALWAYS, IndexedSchedule};
use crate::shop::{ONE, OperationId, Shop, Ticks, amount_as_number};

pub fn blocks(shop: &Shop, timeline: &IndexedSchedule) -> Vec<ReportElement> {
    let tables = [machines, batches, resources].map(|table| table(shop, timeline));
    let tables = tables.iter().filter(|table| !table.is_empty());
    tables.flat_map(|table| shortened(table, MOST_ROWS, "row")).collect()
}

fn machines(shop: &Shop, timeline: &IndexedSchedule) -> Table {
    let headings = ["operations", "work", "setups", "busy", "free from"];
    let has_blocking = shop.operations.iter().any(|operation| operation.blocking);
    let table = Table::default().words(["machine"]).figures(headings);
    let mut table = table.figures(has_blocking.then_some("blocked"));
    for machine in shop.machine_ids() {
        // The time of a batch counts once.
        let turns = timeline.turns(machine);
        let sum = |ticks: &dyn Fn(OperationId) -> Ticks| {
            let sum: Ticks = turns.clone().map(ticks).sum();
            if sum == 0 { String::new() } else { hours(&shop.clock, sum as f64) }
        };
        let busy = timeline.load_figure(shop, LaneOwner::Machine(machine), timeline.extent);
        let free = turns.clone().map(|id| timeline.machine_free(id)).max();
        table.push([
            shop[machine].name.clone(),
            timeline.queue(machine).len().to_string(),
            sum(&|id| timeline.machine_work(id)),
            sum(&|id| timeline.slot(id).setup),
            busy.unwrap_or_else(|| "0%".into()),
            free.map(|free| brief_moment(&shop.clock, free)).unwrap_or_default(),
            sum(&|id| timeline.machine_free(id) - timeline.slot(id).end),
        ]);
    }
    table
}

fn batches(shop: &Shop, timeline: &IndexedSchedule) -> Table {
    let mut table =
        Table::default().words(["batch machine"]).figures(["loads", "operations", "filled"]);
    for batches in timeline.batches.chunk_by(|one, next| one.machine == next.machine) {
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
    table
}

fn resources(shop: &Shop, timeline: &IndexedSchedule) -> Table {
    let headings = ["count", "most in use", "time in use", "busy", "free from"];
    let mut table = Table::default().words(["resource"]).figures(headings);
    for id in shop.resource_ids() {
        let (clock, profile) = (&shop.clock, timeline.resource_load(id));
        let used = profile.used(timeline.extent, &ALWAYS);
        let busy = timeline.utilisation(shop, LaneOwner::Resource(id), timeline.extent);
        let free = timeline.uses(id).iter().map(|used| used.span.end).max();
        table.push([
            shop[id].name.clone(),
            amount(shop[id].members.iter().map(|member| member.count).sum()),
            significant(profile.peak, 3),
            if used > 0.0 { hours(clock, used) } else { String::new() },
            percent(busy.unwrap_or(0.0)),
            free.map(|free| brief_moment(clock, free)).unwrap_or_default(),
        ]);
    }
    table
}
