//! The tables of a comparison, which its text, its page and its screen share.

use super::changes::Move;
use super::{Changes, Comparison, Outcome, Plan};
use crate::report::figures::{length, moment, number, operation, signed_length};
use crate::report::{Cell, Table, Tone};
use crate::shop::{JobId, Metric};

impl Comparison {
    /// A row for the baseline, the control and each scenario.
    pub fn table(&self) -> Table {
        let has_due_dates = self.plans().any(|plan| plan.shop.has_due_dates());
        let headings = ["pushed", "replanned", "cost", "moved", "late", "newly", "saved"];
        let headings = headings.into_iter().take(if has_due_dates { 7 } else { 4 });
        let mut table = Table::default().words([&self.objective]).figures(headings);
        let value = |plan: &Plan| Cell::from(number(plan.objective));
        let late = |plan: &Plan| number(plan.schedule.metrics(&plan.shop)[Metric::LateJobs]).into();
        let (baseline, control, none) = (&self.baseline, &self.control, Cell::default);
        table.push(["Plan".into(), value(baseline), none(), none(), none(), late(baseline)]);
        let moved = self.changes(control).moved.len().to_string().into();
        table.push(["Control".into(), none(), value(control), none(), moved, late(control)]);
        for scenario in &self.scenarios {
            let name = Cell::from(&scenario.name);
            let Ok(Outcome { pushed, replanned, .. }) = &scenario.outcome else {
                table.push([name, none(), Tone::Bad.of("impossible")]);
                continue;
            };
            let changes = self.changes(replanned);
            let count = |jobs: &[JobId], tone: Tone| match jobs.len() {
                0 => Tone::Faint.of("0"),
                count => tone.of(count.to_string()),
            };
            table.push([
                name,
                value(pushed),
                value(replanned),
                changes.cost_cell(),
                changes.moved.len().to_string().into(),
                late(replanned),
                count(&changes.newly_late, Tone::Bad),
                count(&changes.saved, Tone::Good),
            ]);
        }
        table
    }

    fn plans(&self) -> impl Iterator<Item = &Plan> {
        let outcomes = self.scenarios.iter().filter_map(|scenario| scenario.outcome.as_ref().ok());
        [&self.control].into_iter().chain(outcomes.map(|outcome| &outcome.replanned))
    }

    /// A row for each of `moves`, which lead to `plan`.
    pub fn moves_table(&self, plan: &Plan, moves: &[Move]) -> Table {
        let (old, new) = (&self.baseline.shop, &plan.shop);
        let mut table =
            Table::default().words(["operation", "machine"]).figures(["was", "starts", "shift"]);
        for &Move { from, to, delay, changes_machine } in moves {
            let machine = &new[to.machine].name;
            table.push([
                operation(new, to.operation).into(),
                match changes_machine {
                    true => format!("{} → {machine}", old[from.machine].name).into(),
                    false => machine.into(),
                },
                Tone::Faint.of(moment(&old.clock, from.start)),
                moment(&new.clock, to.start).into(),
                signed_length(&new.clock, delay).into(),
            ]);
        }
        table
    }
}

impl Changes {
    pub fn cost_cell(&self) -> Cell {
        match self.cost {
            cost if cost > 0.0 => Tone::Bad.of(format!("+{}", number(cost))),
            cost if cost < 0.0 => Tone::Good.of(number(cost)),
            _ => "0".into(),
        }
    }

    /// The orders to tell of: those newly late, those saved, and those still late.
    ///
    /// Within each kind the latest comes first.
    pub fn orders(&self, plan: &Plan) -> Vec<JobId> {
        let (shop, ends) = (&plan.shop, plan.schedule.completions(&plan.shop));
        let lateness = |job: JobId| shop[job].due.map_or(0, |due| ends[job.index()] - due);
        let mut orders = Vec::from_iter(shop.job_ids().filter(|&job| lateness(job) > 0));
        orders.extend(&self.saved);
        orders.sort_by_key(|&job| (!self.is_newly_late(job), !self.is_saved(job), -lateness(job)));
        orders
    }

    pub fn is_newly_late(&self, job: JobId) -> bool {
        self.newly_late.binary_search(&job).is_ok()
    }

    pub fn is_saved(&self, job: JobId) -> bool {
        self.saved.binary_search(&job).is_ok()
    }

    /// A row for each of `orders`, which [`Self::orders`] gave for `plan`.
    pub fn orders_table(&self, plan: &Plan, orders: &[JobId]) -> Table {
        let (shop, ends) = (&plan.shop, plan.schedule.completions(&plan.shop));
        let headings = ["due", "complete", "late by", "vs control"];
        let mut table = Table::default().words(["order", ""]).figures(headings);
        for &job in orders {
            let (clock, due, end) = (&shop.clock, shop[job].due, ends[job.index()]);
            let late = due.map(|due| end - due).filter(|&late| late > 0);
            table.push([
                Cell::from(&shop[job].name),
                match late {
                    None => Tone::Good.of("saved"),
                    Some(_) if self.is_newly_late(job) => Tone::Bad.of("newly late"),
                    Some(_) => Tone::Faint.of("still late"),
                },
                due.map(|due| moment(clock, due)).unwrap_or_default().into(),
                moment(clock, end).into(),
                late.map(|late| length(clock, late)).unwrap_or_default().into(),
                self.delays[job.index()].map_or("new".into(), |by| signed_length(clock, by)).into(),
            ]);
        }
        table
    }
}
