//! When can a new order ship?

mod order;
mod search;

use serde_json::{Value, json};

pub use self::order::NewOrder;
use self::search::PromiseSearch;
use super::answer::{Answer, AnswerPlan};
use super::searches::{CurrentPlan, QuestionSolver};
use crate::error::Result;
use crate::report::figures::{brief_moment, counted, due, length, listed, number, operation};
use crate::report::{Cell, ReportElement, Table, TextStyle};
use crate::shop::{Clock, JobId, Metric, Placement, Schedule, Ticks};
use crate::whatif::edited_shop::EditedShop;

/// One way to fit the order in.
struct ShipOption {
    plan: AnswerPlan,
    complete: Ticks,
    /// The date to promise.
    ship: Ticks,
    hurt: Vec<JobId>,
}

pub fn answer(solver: &QuestionSolver, edited: &EditedShop, order: &NewOrder) -> Result<Answer> {
    let current = solver.current_plan(edited)?;
    let (old, mut edited) = (current.edited.shop(), current.edited.clone());
    let job = order.add_to(&mut edited)?;
    let wanted = order.wanted.map(|at| edited.ticks([at])).transpose()?.map(|[at]| at);
    let (shop, pushed) = (edited.shop(), edited.attempt_push()?.0.schedule);
    let parts = shop.clock.ticks_per_unit / old.clock.ticks_per_unit;
    let before = Vec::from_iter(current.schedule.completions(old).iter().map(|end| end * parts));
    let harmless = shop.job_ids().map(|job| Some(shop[job].due?.max(before[job.index()])));
    let search = PromiseSearch { solver, shop, order: job, harmless: harmless.collect() };
    solver.solver.listener.begin("fitting the order in", PromiseSearch::STEPS);

    let mut frozen = edited.clone();
    frozen.freeze(current.schedule.metrics(old)[Metric::Makespan].ceil() + 1.0)?;
    let undisturbed = search.soonest(frozen.shop(), &pushed)?;
    let soonest = search.soonest(shop, &undisturbed)?;
    let earliest = search.completion(&soonest);
    // The rest of the day spares other orders, and the customer gets it no later.
    let same_day = end_of_day(&shop.clock, earliest);
    let rush_date = if same_day < search.completion(&undisturbed) { same_day } else { earliest };
    let mut rushed = vec![("earliest", search.rushed(rush_date, &soonest)?)];
    if let Some(date) = wanted.filter(|&it| it > rush_date && it < search.completion(&undisturbed))
    {
        rushed.push(("wanted", search.rushed(date, &rushed[0].1)?));
    }
    let known = [&undisturbed].into_iter().chain(rushed.iter().map(|(_, schedule)| schedule));
    let harmless = known.filter(|schedule| search.hurt(schedule).is_empty());
    let safe = harmless.min_by_key(|schedule| search.completion(schedule)).unwrap_or(&undisturbed);
    let safe = search.safest(safe.clone(), earliest)?;

    let safe_end = search.completion(&safe);
    rushed.retain(|(_, it)| search.completion(it) < safe_end);
    rushed.retain(|&(name, _)| name != "wanted" || wanted < Some(safe_end));
    let later =
        Some(("undisturbed", undisturbed)).filter(|(_, it)| search.completion(it) > safe_end);
    let option = |(name, schedule): (&str, Schedule)| -> Result<ShipOption> {
        let (complete, hurt) = (search.completion(&schedule), search.hurt(&schedule));
        let (ship, mut shop) = (end_of_day(&shop.clock, complete), shop.clone());
        shop.jobs[job.index()].due = Some(ship);
        Ok(ShipOption { plan: solver.option(name, shop, schedule, &pushed)?, complete, ship, hurt })
    };
    let options = [("safe", safe)].into_iter().chain(rushed).chain(later).map(option);
    let options = options.collect::<Result<Vec<_>>>()?;

    let report = PromiseReport { options: &options, job, before: &before };
    let part = shop[job].part.as_ref().unwrap_or(&order.part);
    let what = match shop[job].quantity {
        Some(quantity) => format!("{} of {part}", number(quantity)),
        None => format!("another {part}"),
    };
    let mut answer = Answer::about(shop, format!("When can we ship {what}?"));
    (answer.verdict, answer.details) = (report.verdict(wanted), report.details());
    answer
        .details
        .extend(current.is_replanned.then(|| ReportElement::note(CurrentPlan::REPLANNED)));
    answer.facts = json!({
        "question": "promise",
        "job": shop[job].name,
        "part": part,
        "quantity": shop[job].quantity,
        "components": Vec::from_iter(shop.jobs[before.len()..job.index()].iter().map(|it| &it.name)),
    });
    // An option that is no different from the safe one is not shown, but programs can rely on it.
    for name in ["safe", "earliest", "undisturbed"].into_iter().chain(wanted.map(|_| "wanted")) {
        let option = match name {
            "wanted" => report.meeting(wanted.unwrap_or_default()),
            _ => report.named(name).or(options.first()),
        };
        answer.facts[name] = option.map_or(Value::Null, |option| report.facts(option));
    }
    answer.plans = options.into_iter().map(|option| option.plan).collect();
    Ok(answer)
}

/// The midnight at or after `time`, or in a shop without dates `time` itself.
fn end_of_day(clock: &Clock, time: Ticks) -> Ticks {
    let Some(date) = clock.date(time) else { return time };
    let seconds = date.time().duration_until(jiff::civil::Time::midnight()).as_secs_f64();
    let units = seconds.rem_euclid(86_400.0) / clock.unit.seconds() as f64;
    // The nudge keeps a whole number of ticks from being rounded down.
    time + (units * clock.ticks_per_unit as f64 + 1e-6) as Ticks
}

struct PromiseReport<'a> {
    /// The safe one comes first.
    options: &'a [ShipOption],
    job: JobId,
    /// When each job of the shop was complete without the order.
    before: &'a [Ticks],
}

impl PromiseReport<'_> {
    fn named(&self, name: &str) -> Option<&ShipOption> {
        self.options.iter().find(|option| option.plan.name == name)
    }

    /// The latest option that is complete by this date, which is the one that disturbs least.
    fn meeting(&self, date: Ticks) -> Option<&ShipOption> {
        self.options.iter().filter(|it| it.complete <= date).max_by_key(|it| it.complete)
    }

    fn verdict(&self, wanted: Option<Ticks>) -> Vec<String> {
        let (safe, shop) = (&self.options[0], &self.options[0].plan.shop);
        let date = |time| due(&shop.clock, time);
        let hurt = |option: &ShipOption| {
            listed(&Vec::from_iter(option.hurt.iter().map(|&job| shop[job].name.as_str())), 4)
        };
        let promise = format!("Promise {}: no other order suffers.", date(safe.ship));
        let earliest = match self.named("earliest") {
            Some(rush) if rush.ship < safe.ship => {
                format!("The earliest is {}, which would hurt {}.", date(rush.ship), hurt(rush))
            }
            _ => "Putting it before other orders would give no earlier date.".into(),
        };
        let wanted = wanted.map(|wanted| match self.meeting(wanted) {
            Some(it) if it.hurt.is_empty() => format!("{} can be met.", date(wanted)),
            Some(it) => format!("{} can be met only by hurting {}.", date(wanted), hurt(it)),
            None => format!("{} cannot be met.", date(wanted)),
        });
        wanted.into_iter().chain([promise, earliest]).collect()
    }

    fn details(&self) -> Vec<ReportElement> {
        let clock = &self.options[0].plan.shop.clock;
        let headings = ["ship", "complete", "orders hurt", "operations moved"];
        let mut table = Table::default().words(["option"]).figures(headings);
        let mut by_date = Vec::from_iter(self.options);
        by_date.sort_by_key(|option| option.complete);
        for ShipOption { plan, complete, ship, hurt } in &by_date {
            let style = if hurt.is_empty() { TextStyle::Plain } else { TextStyle::Alert };
            table.push([
                Cell::from(&plan.name),
                due(clock, *ship).into(),
                brief_moment(clock, *complete).into(),
                style.of(hurt.len().to_string()),
                plan.moved().to_string().into(),
            ]);
        }
        let harmful = by_date.into_iter().filter(|option| !option.hurt.is_empty());
        let harm = harmful.map(|option| self.harm(option));
        [ReportElement::Table(table)].into_iter().chain(harm).chain([self.route()]).collect()
    }

    fn harm(&self, ShipOption { plan, hurt, .. }: &ShipOption) -> ReportElement {
        let (shop, ends) = (&plan.shop, plan.schedule.completions(&plan.shop));
        let headings = ["due", "was complete", "complete", "late by"];
        let mut table = Table::default().words(["order", "customer"]).figures(headings);
        for &job in hurt {
            let (promised, end) = (shop[job].due.unwrap_or_default(), ends[job.index()]);
            table.push([
                shop[job].name.clone(),
                shop[job].customer.clone().unwrap_or_default(),
                due(&shop.clock, promised),
                brief_moment(&shop.clock, self.before[job.index()]),
                brief_moment(&shop.clock, end),
                length(&shop.clock, end - promised),
            ]);
        }
        let heading = format!("Option {} hurts {}", plan.name, counted(hurt.len(), "order"));
        ReportElement::section(heading, [ReportElement::Table(table)])
    }

    /// The new work in the safe option.
    fn route(&self) -> ReportElement {
        let AnswerPlan { shop, schedule, .. } = &self.options[0].plan;
        let mut table = Table::default().words(["operation", "machine"]).figures(["start", "end"]);
        let mut new = schedule.placements.clone();
        new.retain(|placed| shop[placed.operation].job.index() >= self.before.len());
        new.sort_by_key(|placed| placed.operation);
        for Placement { operation: id, machine, start, end } in new {
            let [start, end] = [start, end].map(|time| brief_moment(&shop.clock, time));
            table.push([operation(shop, id), shop[machine].name.clone(), start, end]);
        }
        let heading = format!("The work of {} in option safe", shop[self.job].name);
        ReportElement::section(heading, [ReportElement::Table(table)])
    }

    fn facts(&self, ShipOption { plan, complete, ship, hurt }: &ShipOption) -> Value {
        let (shop, clock) = (&plan.shop, &plan.shop.clock);
        let ends = plan.schedule.completions(shop);
        let hurt = hurt.iter().map(|&job| {
            let end = ends[job.index()];
            json!({
                "job": shop[job].name,
                "lateness": shop[job].due.map(|due| clock.in_units(end - due)),
                "delay": clock.in_units(end - self.before[job.index()]),
            })
        });
        json!({
            "option": plan.name,
            "date": clock.date(ship - 1).map(|date| date.date().to_string()),
            "complete": clock.in_units(*complete),
            "complete_at": clock.date_text(*complete),
            "moved": plan.moved(),
            "hurt": Vec::from_iter(hurt),
        })
    }
}
