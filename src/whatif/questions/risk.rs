//! Will the plan hold? It is pushed through many draws of durations and breakdowns.

use rand::RngExt;
use rand::distr::Open01;
use serde_json::json;

use super::answer::{Answer, late_jobs};
use super::searches::{CurrentPlan, QuestionSolver};
use crate::error::Result;
use crate::report::figures::{brief_moment, counted, due, length, percent};
use crate::report::{Cell, ReportElement, Table, TextStyle};
use crate::search::dispatch::Disturbances;
use crate::search::{RandomStreams, Rng};
use crate::shop::{Clock, JobId, Metric, Ticks};
use crate::whatif::edited_shop::EditedShop;
use crate::whatif::solver::parallel_map;

/// The share of the draws in which an order is complete by its likely date.
const LIKELY: f64 = 0.9;

/// When each job is complete, if the floor keeps to the plan's machines and order. None if the
/// draw has no schedule, as when work that cannot pause outgrows every shift.
fn draw(
    disturbances: &Disturbances,
    edited: &EditedShop,
    horizon: f64,
    mut rng: Rng,
) -> Result<Option<Vec<f64>>> {
    let (mut edited, mut chance) = (edited.clone(), || rng.sample::<f64, _>(Open01));
    edited.vary("", || disturbances.factor(chance()))?;
    let now = edited.shop().clock.in_units(edited.shop().now);
    for machine in edited.shop().machine_ids() {
        for period in disturbances.breakdowns([now, horizon], &mut chance) {
            edited.down(&[machine], period)?;
        }
    }
    Ok(edited.push_plan().ok().map(|pushed| {
        let ends = pushed.schedule.completions(&pushed.shop).into_iter();
        ends.map(|end| pushed.shop.clock.in_units(end)).collect()
    }))
}

fn describe(disturbances: &Disturbances, clock: &Clock) -> String {
    let [shorter, longer] = disturbances.factors.map(|factor| percent((factor - 1.0).abs()));
    let durations = match shorter == longer {
        true => format!("durations vary by up to {longer}"),
        false => format!("durations are up to {shorter} shorter or {longer} longer"),
    };
    let breakdowns = disturbances.between_breakdowns.map(|mean| {
        let [mean, repair] =
            [mean, disturbances.repair].map(|time| length(clock, ticks(clock, time)));
        format!(" and each machine fails every {mean} on average, for about {repair}")
    });
    format!("{durations}{}", breakdowns.unwrap_or_default())
}

struct OrderRisk {
    job: JobId,
    chance: f64,
    /// None if too many draws have no schedule.
    likely_end: Option<Ticks>,
}

pub fn answer(
    solver: &QuestionSolver,
    edited: &EditedShop,
    disturbances: &Disturbances,
) -> Result<Answer> {
    let CurrentPlan { edited, schedule, is_replanned } = solver.current_plan(edited)?;
    let (shop, clock) = (edited.shop(), &edited.shop().clock);
    let (horizon, is_over) = (schedule.metrics(shop)[Metric::Makespan], solver.timer(1.0));
    let (listener, spec) = (&solver.solver.listener, solver.solver.spec());
    listener.begin("pushing the plan through the draws", disturbances.draws);
    let mut streams = RandomStreams::new(spec.seed());
    let streams = (0..disturbances.draws).map(|_| streams.fresh());
    let draws = parallel_map(spec.threads(), streams, |index, rng| {
        listener.advance();
        (index == 0 || !is_over()).then(|| draw(disturbances, &edited, horizon, rng))
    });
    let draws = draws.into_iter().flatten().collect::<Result<Vec<_>>>()?;

    let share = |count: usize| count as f64 / draws.len() as f64;
    let end = |draw: &Option<Vec<f64>>, job: JobId| {
        draw.as_ref().map_or(f64::INFINITY, |ends| ends[job.index()])
    };
    let is_on_time = |draw: &Option<Vec<f64>>, job: JobId| {
        shop[job].due.is_none_or(|due| end(draw, job) <= clock.in_units(due))
    };
    let mut orders = Vec::from_iter(shop.job_ids().map(|job| {
        let mut ends = Vec::from_iter(draws.iter().map(|draw| end(draw, job)));
        ends.sort_by(f64::total_cmp);
        let likely = ends[(LIKELY * ends.len() as f64).ceil() as usize - 1];
        let chance = share(draws.iter().filter(|draw| is_on_time(draw, job)).count());
        OrderRisk { job, chance, likely_end: likely.is_finite().then(|| ticks(clock, likely)) }
    }));
    orders.sort_by(|a, b| a.chance.total_cmp(&b.chance));
    let mean_late = orders.iter().map(|order| 1.0 - order.chance).sum::<f64>();
    let all_on_time =
        share(draws.iter().filter(|draw| shop.job_ids().all(|job| is_on_time(draw, job))).count());
    let (planned, late_as_planned) = (schedule.completions(shop), late_jobs(shop, &schedule).len());

    let mut table =
        Table::default().words(["order"]).figures(["on time", "due", "planned", "9 in 10 by"]);
    let is_shown = |order: &&OrderRisk| order.chance < 1.0 || !shop.has_due_dates();
    for &OrderRisk { job, chance, likely_end } in orders.iter().filter(is_shown) {
        let style = if chance < LIKELY { TextStyle::Alert } else { TextStyle::Plain };
        // Rounding must not make an order look certain.
        let chance = shop[job].due.map(|_| style.of(percent(chance.min(0.99))));
        table.push([
            Cell::from(&shop[job].name),
            chance.unwrap_or_default(),
            shop[job].due.map(|at| due(clock, at)).unwrap_or_default().into(),
            brief_moment(clock, planned[job.index()]).into(),
            likely_end.map(|end| brief_moment(clock, end)).unwrap_or_default().into(),
        ]);
    }

    let mut answer = Answer::about(shop, "Will the plan hold?");
    answer.verdict = match shop.has_due_dates() {
        true => vec![
            format!(
                "If {}, {mean_late:.1} orders are late on average, against {late_as_planned} in \
                 the plan.",
                describe(disturbances, clock)
            ),
            format!("The chance that every order is on time is {}.", percent(all_on_time)),
        ],
        false => vec!["No order has a due date, so none can be late.".into()],
    };
    let certain = orders.iter().filter(|it| it.chance == 1.0 && shop[it.job].due.is_some()).count();
    let impossible = draws.iter().filter(|draw| draw.is_none()).count();
    let notes = [
        Some(format!(
            "In each of {}, the floor keeps to the plan's machines and order, and starts nothing \
             early.",
            counted(draws.len(), "draw")
        )),
        (certain > 0).then(|| format!("On time in all of them: {}.", counted(certain, "order"))),
        (impossible > 0).then(|| {
            format!("In {impossible} that breaks a rule of the shop, and all orders count as late.")
        }),
        is_replanned.then(|| CurrentPlan::REPLANNED.into()),
    ];
    answer.details.extend((!table.is_empty()).then_some(ReportElement::Table(table)));
    answer.details.push(ReportElement::note(Vec::from_iter(notes.into_iter().flatten()).join(" ")));
    let orders = orders.iter().map(|&OrderRisk { job, chance, likely_end }| {
        json!({
            "job": shop[job].name,
            "on_time": chance,
            "due": shop[job].due.map(|due| clock.in_units(due)),
            "planned": clock.in_units(planned[job.index()]),
            "likely": likely_end.map(|end| clock.in_units(end)),
            "likely_at": likely_end.and_then(|end| clock.date_text(end)),
        })
    });
    answer.facts = json!({
        "question": "risk",
        "draws": draws.len(),
        "late_in_plan": late_as_planned,
        "mean_late": mean_late,
        "all_on_time": all_on_time,
        "orders": Vec::from_iter(orders),
    });
    Ok(answer)
}

fn ticks(clock: &Clock, time: f64) -> Ticks {
    (time * clock.ticks_per_unit as f64).round() as Ticks
}
