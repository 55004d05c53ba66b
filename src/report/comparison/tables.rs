//! The tables and sentences of a what-if, which its reports and its dashboard share.

use rayon::prelude::*;

use super::changes::{MovedOperation, PlanChanges};
use super::model::{ScenarioOutcome, ScenarioResult, ScoredPlan, WhatIfComparison};
use crate::report::figures::{
    length, listed, moment, money, number, operation, resource_list, signed_length,
};
use crate::report::line::TextStyle;
use crate::report::table::{Cell, Table};
use crate::shop::{JobId, Metric};

/// What every report says of a scenario, however many there are.
pub struct ScenarioSummary {
    pub sentence: String,
    /// Against the control; none if the scenario is impossible.
    pub cost: Option<f64>,
    row: Vec<Cell>,
}

impl WhatIfComparison {
    /// What the columns of [`Self::table`] mean.
    pub fn key(&self) -> String {
        let money = " money: what the work costs at the shop's rates.";
        format!("{}{}", Self::KEY, if self.has_rates() { money } else { "" })
    }

    /// Where the table has `money`, in shops with rates.
    const MONEY_COLUMN: usize = 4;

    const KEY: &str = "pushed: the plan's machines and order, only delayed. replanned: \
        optimised again. Control: the unchanged shop, replanned with the same effort; cost, newly \
        late and saved are against it. moved: operations with another machine or start than in \
        the plan.";

    /// `Pump shop, from Tue 5 Jan 10:00`.
    pub fn title(&self) -> String {
        let shop = &self.control.shop;
        format!("{}, from {}", shop.name, moment(&shop.clock, shop.now))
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
        let amount = format!("{} in {}", number(changes.cost.abs()), self.objective);
        let cost = match changes.cost {
            cost if cost > 0.0 => format!("Costs {amount}."),
            cost if cost < 0.0 => format!("Gains {amount}."),
            _ if changes.money.is_some() => format!("No change in {}.", self.objective),
            _ => "Costs nothing.".into(),
        };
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
                return ScenarioSummary { sentence: self.answer(scenario), cost: None, row };
            };
            let changes = self.changes(replanned);
            let mut row = vec![
                name,
                number(pushed.objective).into(),
                number(replanned.objective).into(),
                changes.cost_cell(),
                changes.moved.len().to_string().into(),
                changes.late_jobs.to_string().into(),
                count(&changes.newly_late, TextStyle::Alert),
                count(&changes.saved, TextStyle::Good),
            ];
            if has_rates {
                let spent = changes.money.map_or(0.0, |[spent, _]| spent);
                row.insert(Self::MONEY_COLUMN, money(spent).into());
            }
            ScenarioSummary {
                sentence: self.summary(replanned, &changes),
                cost: Some(changes.cost),
                row,
            }
        };
        self.scenarios.par_iter().map(summary).collect()
    }

    /// A row for the baseline, the control and each of the [`Self::summaries`].
    pub fn table(&self, summaries: &[ScenarioSummary]) -> Table {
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
        summaries.iter().for_each(|summary| table.push(summary.row.iter().cloned()));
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
                TextStyle::Faint.of(moment(&old.clock, from.start)),
                moment(&new.clock, to.start).into(),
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
        let mut table = Table::default().words(["order", ""]).figures(headings);
        for &job in orders {
            let (clock, due, end) = (&shop.clock, shop[job].due, ends[job.index()]);
            let late = due.map(|due| end - due).filter(|&late| late > 0);
            table.push([
                Cell::from(&shop[job].name),
                match late {
                    None => TextStyle::Good.of("saved"),
                    Some(_) if self.is_newly_late(job) => TextStyle::Alert.of("newly late"),
                    Some(_) => TextStyle::Faint.of("still late"),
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
