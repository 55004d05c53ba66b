//! Which of the remedies that a script has tried as scenarios is the cheapest.

use std::collections::HashMap;

use super::allowed::overtime_rate;
use super::{in_hours, lateness};
use crate::report::figures::{listed, money};
use crate::report::{ReportElement, ScoredPlan, Table};
use crate::shop::{Placement, Shop, Ticks};
use crate::timing::Timetable;
use crate::whatif::questions::answer::{hours, late_jobs};

/// A scenario, with the machine hours that it uses beyond those of the one that it was copied from.
struct TriedRemedy<'a> {
    name: &'a str,
    plan: &'a ScoredPlan,
    hours: f64,
    /// None if some of those hours have no rate.
    cost: Option<f64>,
}

/// Compares the `copies` of a scenario with late orders, if at least two are no worse than it and
/// any uses extra hours. `trouble` is that scenario's name, unless it is the control.
pub fn compare_remedies(
    trouble: Option<&str>,
    original: &ScoredPlan,
    copies: &[(&str, &ScoredPlan)],
) -> Option<ReportElement> {
    let is_late = |plan: &ScoredPlan| !late_jobs(&plan.shop, &plan.schedule).is_empty();
    let is_remedy = |(_, plan): &&(&str, &ScoredPlan)| {
        plan.objective <= original.objective || !plan.differs_clearly_from(original)
    };
    let remedies = copies.iter().filter(|_| is_late(original)).filter(is_remedy);
    let remedies =
        Vec::from_iter(remedies.map(|(name, it)| TriedRemedy::new(name, it, &original.shop)));
    if remedies.len() < 2 || remedies.iter().all(|remedy| remedy.hours == 0.0) {
        return None;
    }
    let has_prices = remedies.iter().all(|remedy| remedy.cost.is_some());
    let price = |it: &TriedRemedy| it.cost.filter(|_| has_prices).unwrap_or(it.hours);

    let mut table = Table::default()
        .words(["remedy"])
        .figures(["extra work"])
        .figures(has_prices.then_some("cost"))
        .figures(["late orders", "late in all"]);
    let nothing = TriedRemedy { name: "Nothing", plan: original, hours: 0.0, cost: Some(0.0) };
    for TriedRemedy { name, plan, hours, cost } in [&nothing].into_iter().chain(&remedies) {
        let cost = cost.filter(|_| has_prices).map(money);
        let cells = [name.to_string(), in_hours(*hours)].into_iter().chain(cost);
        table.push(cells.chain(lateness(&plan.shop, &plan.schedule)));
    }

    let helps = |it: &&TriedRemedy| it.hours > 0.0 && it.plan.objective < original.objective;
    let helpful = remedies.iter().filter(helps);
    let best = helpful.clone().min_by(|a, b| a.plan.objective.total_cmp(&b.plan.objective));
    let as_good = helpful.filter(|it| {
        best.is_some_and(|best| {
            is_late(it.plan) == is_late(best.plan)
                && it.plan.differs_clearly_from(original)
                    == best.plan.differs_clearly_from(original)
                && !it.plan.differs_clearly_from(best.plan)
        })
    });
    let verdict = match as_good.min_by(|a, b| price(a).total_cmp(&price(b))) {
        None => "No remedy helps, so the cheapest is to do nothing.".into(),
        Some(&TriedRemedy { name, plan, hours, cost }) => {
            let cost = cost.filter(|_| has_prices).map(|it| format!(", which costs {}", money(it)));
            let price = format!("{} of extra work{}", in_hours(hours), cost.unwrap_or_default());
            let late = late_jobs(&plan.shop, &plan.schedule).into_iter();
            match &Vec::from_iter(late.map(|job| plan.shop[job].name.as_str()))[..] {
                [] => {
                    format!("The cheapest remedy that has every order on time is {name}: {price}.")
                }
                late => format!(
                    "No remedy has every order on time. The cheapest of those that help most is \
                     {name}: {price}. Still late: {}.",
                    listed(late, 4)
                ),
            }
        }
    };
    let doubt = best.filter(|best| !best.plan.differs_clearly_from(original)).map(|_| {
        "Its gain is within the search's own scatter, so check it with a longer --time.".into()
    });
    let note = format!(
        "Extra work is the machine time that a plan uses outside the former hours, or on a machine \
         that is new to the work. Nothing else is priced.{}",
        if has_prices { "" } else { " Rates are missing, so hours are compared." }
    );
    let heading = trouble.map_or("Remedies".into(), |name| format!("Remedies for {name}"));
    let blocks = [
        ReportElement::Table(table),
        ReportElement::note(note),
        ReportElement::Verdict([verdict].into_iter().chain(doubt).collect()),
    ];
    Some(ReportElement::section(heading, blocks))
}

impl<'a> TriedRemedy<'a> {
    fn new(name: &'a str, plan: &'a ScoredPlan, old: &Shop) -> Self {
        let (shop, timetable) = (&*plan.shop, Timetable::of(&plan.shop, &plan.schedule));
        let old_jobs: HashMap<_, _> = old.jobs.iter().map(|job| (&job.name, job)).collect();
        let old_machines: HashMap<_, _> = old.machine_ids().map(|id| (&old[id].name, id)).collect();
        let [per_old, per_new] = [old, shop].map(|it| i128::from(it.clock.ticks_per_unit));
        let old_time = |time: Ticks| (i128::from(time) * per_old / per_new) as Ticks;

        let mut remedy = Self { name, plan, hours: 0.0, cost: Some(0.0) };
        let turns = plan
            .schedule
            .placements
            .iter()
            .filter(|it| timetable.head(it.operation) == it.operation);
        for &Placement { operation: id, machine, .. } in turns {
            let same = old_jobs.get(&shop[shop[id].job].name);
            let same = same.and_then(|job| job.operation_ids().nth(shop.place(id) - 1));
            let usual = old_machines.get(&shop[machine].name).copied();
            let usual = usual.filter(|&it| same.is_none_or(|id| old[id].duration_on(it).is_some()));
            let spans = [timetable.setup_worked(shop, id), timetable.worked(shop, id)].concat();
            let extra = spans.into_iter().map(|span| {
                let [start, end] = [span.start, span.end].map(|it| old_time(it.max(shop.now)));
                let calendar = usual.map(|id| &old[id].calendar);
                end - start - calendar.map_or(0, |it| it.worked(end) - it.worked(start))
            });
            let extra = hours(&old.clock, extra.sum());
            let rate =
                if usual.is_some() { overtime_rate(&shop[machine]) } else { shop[machine].rate };
            remedy.hours += extra;
            remedy.cost =
                remedy.cost.filter(|_| extra == 0.0 || rate > 0.0).map(|it| it + extra * rate);
        }
        remedy
    }
}
