//! What is the cheapest way to be on time?

mod allowed;
mod offers;
mod scenarios;
mod search;

use serde_json::{Value, json};

pub use self::allowed::AllowedRemedies;
pub use self::offers::RemedyKind;
use self::offers::{Offer, Subject};
pub use self::scenarios::compare_remedies;
use self::search::{Remedy, RemedyFront, RemedySearch};
use super::answer::{Answer, AnswerPlan, late_jobs};
use super::searches::QuestionSolver;
use crate::error::Result;
use crate::report::figures::{brief_moment, length, listed, money, operation, significant};
use crate::report::{ReportElement, Table};
use crate::search::RandomStreams;
use crate::shop::{Metric, Schedule, Shop, Span, Ticks, Unit};
use crate::whatif::edited_shop::{EditedShop, PushedPlan};

/// The options between doing nothing and the full remedy remove these shares of what it removes.
const PARTIAL_SHARES: [f64; 3] = [0.33, 0.67, 0.9];
/// No extra hours are looked for after so many days.
const MAX_DAYS: i64 = 84;

pub fn answer(
    solver: &QuestionSolver,
    edited: &EditedShop,
    allowed: &AllowedRemedies,
) -> Result<Answer> {
    let mut base = edited.clone().into_base()?;
    base.push_and_release()?;
    // This refines the ticks, before there is any schedule that counts in them.
    allowed.offers(&mut base, 0.0)?;
    let PushedPlan { shop, schedule: pushed, .. } = solver.pushed(&base)?;
    solver.solver.listener.begin("replanning without a remedy", 1);
    let spec = solver.calm.with_limits(solver.limits(0.15));
    let unaided = solver.search(&spec, Shop::clone(&shop), &pushed)?;

    let ends = unaided.completions(&shop);
    let last = late_jobs(&shop, &unaided).iter().map(|job| ends[job.index()]).max();
    let days = MAX_DAYS * Unit::Day.seconds() / shop.clock.unit.seconds();
    let until = last.unwrap_or(0).min(shop.now + days.saturating_mul(shop.clock.ticks_per_unit));
    let (offers, step) = allowed.offers(&mut base, shop.clock.in_units(until).ceil())?;
    let search = RemedySearch { solver, base: &base, offers: &offers, step };
    let front = search.run(unaided)?;

    let mut shown = RemedyFront::default();
    let (chosen, mut rng) = (choose(&front), RandomStreams::new(solver.calm.seed()).fresh());
    solver.solver.listener.begin("keeping the plan calm", chosen.len());
    for (remedy, left) in chosen.iter().zip((1..=chosen.len()).rev()) {
        let is_over = solver.timer(0.2);
        let mut remedy =
            search.trim((*remedy).clone(), &mut Default::default(), &mut rng, &is_over);
        let shop = search.shop_with(&remedy.purchases)?.shop().clone();
        let spec = solver.calm.with_limits(solver.limits((1.0 / left as f64).max(0.5)));
        remedy.schedule = solver.search(&spec, shop.clone(), &remedy.schedule)?;
        remedy.lateness = remedy.schedule.metrics(&shop)[Metric::WeightedTardiness];
        shown.offer(remedy);
        solver.solver.listener.advance();
    }

    let last = shown.0.len() - 1;
    let option = |(index, remedy): (usize, Remedy)| -> Result<RemedyOption> {
        let name = match index {
            _ if index == last => "remedy".into(),
            0 => "nothing".into(),
            _ => format!("partial-{index}"),
        };
        let shop = search.shop_with(&remedy.purchases)?.shop().clone();
        let mut bought = Vec::from_iter(remedy.purchases.iter().map(|purchase| purchase.part));
        bought.sort_by_key(|it| (it.kind == RemedyKind::Subcontract, it.span, it.subject));
        let [cost, hours] = remedy.cost();
        let plan = solver.option(&name, shop, remedy.schedule, &pushed)?;
        Ok(RemedyOption { plan, bought, cost, hours })
    };
    let options = shown.0.into_iter().enumerate().map(option).collect::<Result<Vec<_>>>()?;
    let has_prices = offers.iter().any(|offer| offer.price > 0.0);
    let report = RemedyReport { options: &options, has_prices };

    let mut answer = Answer::about(&shop, "What is the cheapest way to be on time?");
    (answer.verdict, answer.details) = (report.verdict(), report.details());
    if !late_jobs(&shop, &options[0].plan.schedule).is_empty() || last > 0 {
        answer.details.push(ReportElement::note(allowed.describe()));
    }
    answer.facts = options[last].facts();
    answer.facts["question"] = "remedy".into();
    answer.facts["options"] = options.iter().map(RemedyOption::facts).collect();
    answer.plans = options.into_iter().rev().map(|option| option.plan).collect();
    Ok(answer)
}

/// The least late remedy first, then a few cheaper ones, and doing nothing.
fn choose(front: &RemedyFront) -> Vec<&Remedy> {
    let [most, least] = [front.0[0].lateness, front.least_late().lateness];
    let partial = PARTIAL_SHARES.map(|share| most - share * (most - least));
    let aims = [least].into_iter().chain(partial.into_iter().rev()).chain([most]);
    let mut chosen =
        Vec::from_iter(aims.flat_map(|aim| front.0.iter().find(|it| it.lateness <= aim)));
    chosen.dedup_by(|a, b| std::ptr::eq(*a, *b));
    chosen
}

struct RemedyOption {
    plan: AnswerPlan,
    bought: Vec<Offer>,
    cost: f64,
    hours: f64,
}

impl RemedyOption {
    fn late(&self) -> Vec<&str> {
        let AnswerPlan { shop, schedule, .. } = &self.plan;
        late_jobs(shop, schedule).into_iter().map(|job| shop[job].name.as_str()).collect()
    }

    /// Who or what it is for, and when it happens.
    fn subject(&self, offer: &Offer) -> (String, Span) {
        let AnswerPlan { shop, schedule, .. } = &self.plan;
        match offer.subject {
            Subject::Machine(id) => (shop[id].name.clone(), offer.span),
            Subject::Member(id, index) => (
                shop[id].members[index].name.as_ref().unwrap_or(&shop[id].name).clone(),
                offer.span,
            ),
            Subject::Operation(id) => {
                let placed = schedule.placements.iter().find(|placed| placed.operation == id);
                (operation(shop, id), placed.map_or(offer.span, |it| Span::new(it.start, it.end)))
            }
        }
    }

    fn facts(&self) -> Value {
        let AnswerPlan { name, shop, schedule, .. } = &self.plan;
        let purchases = self.bought.iter().map(|offer| {
            let ((subject, span), clock) = (self.subject(offer), &shop.clock);
            json!({
                "kind": offer.kind.key(),
                "for": subject,
                "start": clock.in_units(span.start),
                "end": clock.in_units(span.end),
                "start_at": clock.date_text(span.start),
                "end_at": clock.date_text(span.end),
                "hours": offer.hours,
                "cost": offer.price,
            })
        });
        json!({
            "option": name,
            "cost": self.cost,
            "hours": self.hours,
            "on_time": self.late().is_empty(),
            "late": self.late(),
            "weighted_tardiness": schedule.metrics(shop)[Metric::WeightedTardiness],
            "moved": self.plan.moved(),
            "purchases": Vec::from_iter(purchases),
        })
    }
}

struct RemedyReport<'a> {
    /// From the cheapest to the least late.
    options: &'a [RemedyOption],
    has_prices: bool,
}

impl RemedyReport<'_> {
    fn verdict(&self) -> Vec<String> {
        let (nothing, best) = (&self.options[0], &self.options[self.options.len() - 1]);
        let late = |option: &RemedyOption| listed(&option.late(), 4);
        let price = match self.has_prices {
            true => format!("{}, for {} of extra work", money(best.cost), in_hours(best.hours)),
            false => format!("{} of extra work", in_hours(best.hours)),
        };
        let unaided = format!("Late without it: {}.", late(nothing));
        match (best.bought.is_empty(), best.late().is_empty()) {
            (true, true) => vec!["Every order can be on time at no extra cost.".into()],
            (true, false) => {
                vec!["Nothing that is allowed helps.".into(), format!("Late: {}.", late(best))]
            }
            (false, true) => vec![
                format!("The cheapest way found to have every order on time costs {price}."),
                unaided,
            ],
            (false, false) => vec![
                "No way was found to have every order on time with what is allowed.".into(),
                format!("The least lateness costs {price}. Still late: {}.", late(best)),
                unaided,
            ],
        }
    }

    fn details(&self) -> Vec<ReportElement> {
        let mut buying = self.options.iter().rev().filter(|option| !option.bought.is_empty());
        let Some(best) = buying.next() else { return Vec::new() };
        let partial = buying.map(|option| {
            ReportElement::section(format!("Option {}", option.plan.name), [self.purchases(option)])
        });
        let trade = ReportElement::section("Cost against lateness", [self.trade()]);
        [self.purchases(best), trade].into_iter().chain(partial).collect()
    }

    fn purchases(&self, option: &RemedyOption) -> ReportElement {
        let mut table = Table::default()
            .words(["buy", "for"])
            .figures(["from", "until", "hours"])
            .figures(self.has_prices.then_some("cost"));
        for offer in &option.bought {
            let (subject, span) = option.subject(offer);
            let [from, until] =
                [span.start, span.end].map(|it| brief_moment(&option.plan.shop.clock, it));
            let cost = if offer.price > 0.0 { money(offer.price) } else { "no rate".into() };
            table.push([
                offer.kind.name().into(),
                subject,
                from,
                until,
                in_hours(offer.hours),
                cost,
            ]);
        }
        ReportElement::Table(table)
    }

    fn trade(&self) -> ReportElement {
        let mut table = Table::default()
            .words(["option"])
            .figures(self.has_prices.then_some("cost"))
            .figures(["extra work", "late orders", "late in all", "operations moved"]);
        for RemedyOption { plan, cost, hours, .. } in self.options {
            let cells =
                [plan.name.clone()].into_iter().chain(self.has_prices.then(|| money(*cost)));
            let cells = cells.chain([in_hours(*hours)]).chain(lateness(&plan.shop, &plan.schedule));
            table.push(cells.chain([plan.moved().to_string()]));
        }
        ReportElement::Table(table)
    }
}

/// How many orders are late, and by how much together.
fn lateness(shop: &Shop, schedule: &Schedule) -> [String; 2] {
    let (late, ends) = (late_jobs(shop, schedule), schedule.completions(shop));
    let total: Ticks =
        late.iter().filter_map(|&job| Some(ends[job.index()] - shop[job].due?)).sum();
    [late.len().to_string(), if total > 0 { length(&shop.clock, total) } else { "0".into() }]
}

/// Working time is not counted in days, which would be read as working days.
fn in_hours(hours: f64) -> String {
    format!("{}h", significant(hours, 3))
}
