//! The tables and sentences of a what-if, which its reports and its dashboard share.

use rayon::prelude::*;

use super::changes::{MovedOperation, PlanChanges};
use super::model::{ScenarioOutcome, ScenarioResult, ScoredPlan, WhatIfComparison};
use crate::report::figures::{
    brief_moment, due, length, listed, money, number, operation, resource_list, round_duration,
    signed_length,
};
use crate::report::line::TextStyle;
use crate::report::orders::{OrderColumns, OrderTotals, whole_money};
use crate::report::table::{Cell, Table};
use crate::shop::{JobId, Metric};

/// What every report says of a scenario, however many there are.
pub struct ScenarioSummary {
    pub sentence: String,
    /// Against the control; none if the scenario is impossible.
    pub cost: Option<f64>,
    /// In [`WhatIfComparison::objective_table`].
    objective_row: Vec<Cell>,
    /// In the table of orders.
    orders_row: Vec<Cell>,
}

impl WhatIfComparison {
    /// Whether the shop has dates and the aim is to be on time. Its answers are then in orders,
    /// days and money, and the objective's values come after them.
    pub fn speaks_of_orders(&self) -> bool {
        let aims_at_due_dates =
            ["tardiness", "late_jobs"].iter().any(|it| self.objective.contains(it));
        self.control.shop.clock.start.is_some() && aims_at_due_dates
    }

    /// What the columns of [`Self::table`] mean.
    pub fn key(&self) -> String {
        const KEY: &str = "Control: the unchanged shop, replanned with the same effort; newly late \
            and saved are against it. moved: operations with another machine or start than in the \
            plan. if pushed: the late orders if the plan's machines and order are kept.";
        if self.speaks_of_orders() { KEY.into() } else { self.objective_key() }
    }

    /// The same for [`Self::objective_table`].
    pub fn objective_key(&self) -> String {
        const KEY: &str = "pushed: the plan's machines and order, only delayed. replanned: \
            optimised again. Control: the unchanged shop, replanned with the same effort; cost, \
            newly late and saved are against it. moved: operations with another machine or start \
            than in the plan.";
        let money = " money: what the work costs at the shop's rates.";
        format!("{KEY}{}", if self.has_rates() { money } else { "" })
    }

    /// Where the objective's table has `money`, in shops with rates.
    const MONEY_COLUMN: usize = 4;

    /// `Pump shop, from Tue 5 Jan 10:00`.
    pub fn title(&self) -> String {
        let shop = &self.control.shop;
        format!("{}, from {}", shop.name, brief_moment(&shop.clock, shop.now))
    }

    /// What a scenario comes to, or why it is impossible.
    pub fn answer(&self, scenario: &ScenarioResult) -> String {
        match &scenario.outcome {
            Ok(ScenarioOutcome { replanned, .. }) => {
                self.summary(replanned, &self.changes(replanned))
            }
            Err(cause) => format!("Impossible: {cause}"),
        }
    }

    /// `Costs 120 in weighted_tardiness. Newly late: WO-7. 12 operations move.`
    pub fn summary(&self, plan: &ScoredPlan, changes: &PlanChanges) -> String {
        let cost = self.judgement(plan, changes);
        let money = match changes.extra_money().filter(|_| self.objective != Metric::Cost.name()) {
            None => String::new(),
            Some(0.0) => " The work costs the same.".into(),
            Some(more) if more > 0.0 => format!(" The work costs {} more.", money(more)),
            Some(less) => format!(" The work costs {} less.", money(-less)),
        };
        let orders = |kind: &str, jobs: &[JobId]| {
            let names = Vec::from_iter(jobs.iter().map(|&job| plan.shop[job].name.as_str()));
            if jobs.is_empty() { String::new() } else { format!(" {kind}: {}.", listed(&names, 3)) }
        };
        let moves = match changes.moved.len() {
            0 => "Nothing moves.".into(),
            1 => "1 operation moves.".into(),
            count => format!("{count} operations move."),
        };
        let (late, saved) =
            (orders("Newly late", &changes.newly_late), orders("Saved", &changes.saved));
        format!("{cost}{money}{late}{saved} {moves}")
    }

    /// Whether a plan is worse or better than the control, and by how much.
    fn judgement(&self, plan: &ScoredPlan, changes: &PlanChanges) -> String {
        let (cost, is_clear) = (changes.cost, plan.differs_clearly_from(&self.control));
        if self.speaks_of_orders() {
            let judgement = match cost {
                0.0 => "As good as",
                _ if !is_clear => "No clear difference from",
                0.0.. => "Worse than",
                _ => "Better than",
            };
            return format!(
                "{judgement} the control: {}.",
                plan.orders().against(&self.control.orders())
            );
        }
        let amount = format!("{} in {}", number(cost.abs()), self.objective);
        match cost {
            0.0 if changes.money.is_some() => format!("No change in {}.", self.objective),
            0.0 => "Costs nothing.".into(),
            _ if !is_clear => {
                format!("No clear difference: {amount} is within the search's scatter.")
            }
            0.0.. => format!("Costs {amount}."),
            _ => format!("Gains {amount}."),
        }
    }

    /// One for each scenario.
    pub fn summaries(&self) -> Vec<ScenarioSummary> {
        let count = |jobs: &[JobId], style: TextStyle| match jobs.len() {
            0 => TextStyle::Faint.of("0"),
            count => style.of(count.to_string()),
        };
        let has_rates = self.has_rates();
        let summary = |scenario: &ScenarioResult| {
            let name = Cell::from(&scenario.name);
            let Ok(ScenarioOutcome { pushed, replanned, .. }) = &scenario.outcome else {
                let row = vec![name, Cell::default(), TextStyle::Alert.of("impossible")];
                let (sentence, orders_row) = (self.answer(scenario), row.clone());
                return ScenarioSummary { sentence, cost: None, objective_row: row, orders_row };
            };
            let changes = self.changes(replanned);
            let against = [
                count(&changes.newly_late, TextStyle::Alert),
                count(&changes.saved, TextStyle::Good),
            ];
            let mut orders_row = self.order_cells(&scenario.name, replanned);
            orders_row.push(changes.moved.len().to_string().into());
            orders_row.extend(against.clone());
            orders_row.push(pushed.orders().late.len().to_string().into());
            let mut row = vec![
                name,
                number(pushed.objective).into(),
                number(replanned.objective).into(),
                changes.cost_cell(),
                changes.moved.len().to_string().into(),
                changes.late_jobs.to_string().into(),
            ];
            row.extend(against);
            if has_rates {
                let spent = changes.money.map_or(0.0, |[spent, _]| spent);
                row.insert(Self::MONEY_COLUMN, money(spent).into());
            }
            ScenarioSummary {
                sentence: self.summary(replanned, &changes),
                cost: Some(changes.cost),
                objective_row: row,
                orders_row,
            }
        };
        self.scenarios.par_iter().map(summary).collect()
    }

    /// A row for the baseline, the control and each of the [`Self::summaries`].
    pub fn table(&self, summaries: &[ScenarioSummary]) -> Table {
        if !self.speaks_of_orders() {
            return self.objective_table(summaries);
        }
        let table = Table::default()
            .words(["scenario"])
            .figures(["late", "in all"])
            .figures(self.has_values().then_some("value late"))
            .figures(self.has_rates().then_some("cost"));
        let kept = std::iter::repeat_n(0, table.headings().count());
        let table = table.figures(["moved", "newly late", "saved", "if pushed"]);
        let mut table = table.drop_order(kept.chain([0, 1, 1, 2]));
        table.push(self.order_cells("Plan", &self.baseline));
        let moved = self.changes(&self.control).moved.len().to_string().into();
        table.push(self.order_cells("Control", &self.control).into_iter().chain([moved]));
        summaries.iter().for_each(|summary| table.push(summary.orders_row.iter().cloned()));
        table
    }

    /// A plan's name, its late orders with their time and value, and its cost.
    fn order_cells(&self, name: &str, plan: &ScoredPlan) -> Vec<Cell> {
        let OrderTotals { late, seconds_late, value } = plan.orders();
        let by = if late.is_empty() { "0".into() } else { round_duration(seconds_late) };
        let value = self.has_values().then(|| whole_money(value.unwrap_or(0.0)));
        let cost = self.has_rates().then(|| whole_money(plan.money()));
        let cells = [name.into(), late.len().to_string(), by].into_iter().chain(value).chain(cost);
        cells.map(Cell::from).collect()
    }

    fn has_values(&self) -> bool {
        self.control.shop.jobs.iter().any(|job| job.value.is_some())
    }

    /// The same rows, with the values of the objective.
    pub fn objective_table(&self, summaries: &[ScenarioSummary]) -> Table {
        let has_due_dates = self.plans().any(|plan| plan.shop.has_due_dates());
        let has_rates = self.has_rates();
        let mut table = Table::default()
            .words([&self.objective])
            .figures(["pushed", "replanned", "cost"])
            .figures(has_rates.then_some("money"))
            .figures(["moved"])
            .figures(["late", "newly", "saved"].into_iter().filter(|_| has_due_dates));
        let value = |plan: &ScoredPlan| Cell::from(number(plan.objective));
        let late =
            |plan: &ScoredPlan| number(plan.schedule.metrics(&plan.shop)[Metric::LateJobs]).into();
        let (baseline, control, none) = (&self.baseline, &self.control, Cell::default);
        let mut push = |plan: &ScoredPlan, figures: [Cell; Self::MONEY_COLUMN], moved| {
            let money = has_rates.then(|| money(plan.money()).into());
            table.push(figures.into_iter().chain(money).chain([moved, late(plan)]));
        };
        push(baseline, ["Plan".into(), value(baseline), none(), none()], none());
        let moved = self.changes(control).moved.len().to_string().into();
        push(control, ["Control".into(), none(), value(control), none()], moved);
        summaries.iter().for_each(|summary| table.push(summary.objective_row.iter().cloned()));
        table
    }

    pub fn has_rates(&self) -> bool {
        self.plans().any(ScoredPlan::has_rates)
    }

    fn plans(&self) -> impl Iterator<Item = &ScoredPlan> {
        let outcomes = self.scenarios.iter().filter_map(|scenario| scenario.outcome.as_ref().ok());
        [&self.control].into_iter().chain(outcomes.map(|outcome| &outcome.replanned))
    }

    /// A row for each of `moves`, which lead to `plan`.
    pub fn moves_table(&self, plan: &ScoredPlan, moves: &[MovedOperation]) -> Table {
        let (old, new) = (&self.baseline.shop, &plan.shop);
        let mut table =
            Table::default().words(["operation", "machine"]).figures(["was", "starts", "shift"]);
        for &MovedOperation { from, to, delay, changes_machine } in moves {
            let mut machine = new[to.machine].name.clone();
            if changes_machine {
                machine = format!("{} → {machine}", old[from.machine].name);
            }
            let [before, after] = [(&self.baseline, from), (plan, to)].map(|(plan, placement)| {
                resource_list(&plan.shop, &plan.schedule.allocation(placement.operation).resources)
            });
            if after != before && !after.is_empty() {
                machine += &format!(", now with {after}");
            }
            table.push([
                operation(new, to.operation).into(),
                machine.into(),
                TextStyle::Faint.of(brief_moment(&old.clock, from.start)),
                brief_moment(&new.clock, to.start).into(),
                signed_length(&new.clock, delay).into(),
            ]);
        }
        table
    }
}

impl PlanChanges {
    /// How much more than the control's the plan's work costs, to the cent.
    pub fn extra_money(&self) -> Option<f64> {
        self.money.map(|[plan, control]| ((plan - control) * 100.0).round() / 100.0)
    }

    /// [`Self::extra_money`] with its sign.
    pub fn money_text(&self) -> Option<String> {
        self.extra_money()
            .map(|more| format!("{}{}", if more > 0.0 { "+" } else { "" }, money(more)))
    }

    pub fn cost_cell(&self) -> Cell {
        match self.cost {
            cost if cost > 0.0 => TextStyle::Alert.of(format!("+{}", number(cost))),
            cost if cost < 0.0 => TextStyle::Good.of(number(cost)),
            _ => "0".into(),
        }
    }

    /// The orders to tell of: those newly late, those saved, and those still late.
    ///
    /// Within each kind the latest comes first.
    pub fn orders(&self, plan: &ScoredPlan) -> Vec<JobId> {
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
    pub fn orders_table(&self, plan: &ScoredPlan, orders: &[JobId]) -> Table {
        let (shop, ends) = (&plan.shop, plan.schedule.completions(&plan.shop));
        let headings = ["due", "complete", "late by", "vs control"];
        let columns = OrderColumns::of(shop);
        let mut table = columns.add_to(Table::default().words(["order", ""])).figures(headings);
        for &job in orders {
            let (clock, by, end) = (&shop.clock, shop[job].due, ends[job.index()]);
            let late = by.map(|by| end - by).filter(|&late| late > 0);
            let state = match late {
                None => TextStyle::Good.of("saved"),
                Some(_) if self.is_newly_late(job) => TextStyle::Alert.of("newly late"),
                Some(_) => TextStyle::Faint.of("still late"),
            };
            let times = [
                by.map(|by| due(clock, by)).unwrap_or_default(),
                brief_moment(clock, end),
                late.map(|late| length(clock, late)).unwrap_or_default(),
                self.delays[job.index()].map_or("new".into(), |by| signed_length(clock, by)),
            ];
            let order =
                [Cell::from(&shop[job].name), state].into_iter().chain(columns.cells(&shop[job]));
            table.push(order.chain(times.map(Cell::from)));
        }
        table
    }
}
