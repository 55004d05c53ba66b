//! What may be bought to be on time, as a planner writes it: `TURN: Sat 06:00-14:00 at 120`.

use std::collections::BTreeSet;

use super::offers::{Offer, RemedyKind, Subject, default_windows, free_windows, weekly_windows};
use crate::error::{Error, Result};
use crate::formats::{nearest_float, parse_duration};
use crate::shop::{Calendar, Machine, MachineId, ONE, OperationId, ResourceId, Shop, Span, Ticks};
use crate::whatif::edited_shop::EditedShop;
use crate::whatif::questions::answer::hours;

/// The most of one pool's crew who may work at one time.
const MAX_PEOPLE: i64 = 8;

/// With no terms at all, the usual overtime and second shifts are allowed.
pub struct AllowedRemedies {
    pub terms: Vec<(RemedyKind, String)>,
    /// Overtime is bought in multiples of this, in the shop's unit.
    pub step: f64,
}

/// One line of terms, read.
struct Allowance {
    kind: RemedyKind,
    subjects: Vec<Subject>,
    /// The people that those machines need, who are paid their usual price.
    crew: Vec<Subject>,
    time: AllowedTime,
    price: Option<Price>,
}

enum AllowedTime {
    Usual,
    Weekly(Calendar),
    /// How long a subcontractor takes.
    Away(Ticks),
}

#[derive(Clone, Copy)]
enum Price {
    Hourly(f64),
    Each(f64),
}

impl AllowedRemedies {
    pub fn check(&self, edited: &EditedShop) -> Result<()> {
        if !edited.shop().has_due_dates() {
            return Err(Error::input("no order of this shop has a due date, so none can be late"));
        }
        let mut edited = edited.clone();
        let (offers, _) = self.offers(&mut edited, 0.0)?;
        offers.iter().take(1).try_for_each(|offer| offer.buy(&mut edited))
    }

    pub(super) fn describe(&self) -> String {
        if self.terms.is_empty() {
            return "Allowed: 2h of overtime after each working day and 8h on the first day of a \
                    weekend, and a second shift where there is only one."
                .into();
        }
        let terms = self.terms.iter().map(|(kind, text)| format!("{} {text}", kind.name()));
        format!("Allowed: {}.", Vec::from_iter(terms).join("; "))
    }

    /// All that can be bought before `until`, and the step in ticks. This may refine the ticks.
    pub(super) fn offers(
        &self,
        edited: &mut EditedShop,
        until: f64,
    ) -> Result<(Vec<Offer>, Ticks)> {
        let hour = 3_600.0 / edited.shop().clock.unit.seconds() as f64;
        edited.ticks([self.step, hour])?;
        let usual = [RemedyKind::Overtime, RemedyKind::Shift].map(|kind| (kind, String::new()));
        let terms = if self.terms.is_empty() { &usual[..] } else { &self.terms };
        let mut read = || {
            let all = terms.iter().map(|(kind, text)| Allowance::read(edited, *kind, text));
            all.collect::<Result<Vec<_>>>()
        };
        // The first reading settles the ticks.
        let allowances = read().and_then(|_| read())?;
        let ([step, until], shop) = (edited.ticks([self.step, until])?, edited.shop());

        let is_priced = |allowance: &Allowance| allowance.price.is_some();
        let unpriced = allowances.iter().find(|allowance| !is_priced(allowance));
        if let Some(unpriced) = unpriced.filter(|_| allowances.iter().any(is_priced))
            && shop.machines.iter().all(|it| it.rate == 0.0 && it.overtime_rate == 0.0)
            && shop.resources.iter().all(|it| it.rate == 0.0)
        {
            let kind = unpriced.kind.name();
            return Err(Error::input(format!(
                "the {kind} has no price, and the shop has no rates"
            ))
            .help("end it with money an hour, as in `at 90`, so that it can be compared"));
        }
        let offers = allowances.iter().flat_map(|it| it.offers(shop, Span::new(shop.now, until)));
        Ok((offers.collect(), step))
    }
}

impl Allowance {
    /// Reads `[WHO:] [WHEN] [at RATE | for SUM]`.
    fn read(edited: &mut EditedShop, kind: RemedyKind, terms: &str) -> Result<Self> {
        let mistake = |cause: String| {
            Error::input(format!("in the {} `{terms}`, {cause}", kind.name()))
                .help(format!("write it like \"{}\"", kind.example()))
        };
        let text = format!(" {} ", terms.trim());
        let priced = [(" at ", Price::Hourly as fn(f64) -> Price), (" for ", Price::Each)];
        let priced = priced.into_iter().find_map(|(word, price)| {
            let (rest, amount) = text.rsplit_once(word)?;
            (!amount.contains(": ")).then_some((rest, amount.trim(), price))
        });
        let (text, price) = match priced {
            None => (&*text, None),
            Some((rest, amount, price)) => {
                let number = amount.trim_end_matches("/h").parse().ok();
                let number = number.filter(|it| (0.0..=1e9).contains(it));
                let number = number.ok_or_else(|| mistake(format!("`{amount}` is not a price")))?;
                (rest, Some(price(number)))
            }
        };
        if kind == RemedyKind::Overtime && matches!(price, Some(Price::Each(_))) {
            return Err(mistake("the price must be by the hour".into()));
        }
        let text = format!("{text} ");
        let is_name = |text: &str| subjects(edited, kind, text.trim()).is_ok();
        let (who, when) = match text.rsplit_once(": ") {
            Some(both) => both,
            None if is_name(&text) || !text.contains(char::is_numeric) => (&*text, ""),
            None => ("", &*text),
        };
        let (who, when) = (who.trim(), when.trim());
        let subjects = subjects(edited, kind, who)?;
        let time = match kind {
            RemedyKind::Subcontract => {
                let away = parse_duration(when, edited.shop().clock.unit).map(nearest_float);
                let away = away.filter(|&away| away > 0.0);
                let away = away.ok_or_else(|| mistake("say how long the work is away".into()))?;
                AllowedTime::Away(edited.ticks([away])?[0])
            }
            _ if when.is_empty() => AllowedTime::Usual,
            _ => AllowedTime::Weekly(edited.read_shifts(&[when.into()])?.0),
        };
        let crew = crew(edited.shop(), &subjects);
        Ok(Self { kind, subjects, crew, time, price })
    }

    fn offers(&self, shop: &Shop, period: Span) -> Vec<Offer> {
        let named = self.subjects.iter().map(|&subject| (subject, self.price));
        let all = named.chain(self.crew.iter().map(|&subject| (subject, None)));
        let offers = all.flat_map(|(subject, price)| {
            let price =
                price.unwrap_or_else(|| Price::Hourly(usual_rate(shop, self.kind, subject)));
            self.spans(shop, subject, period).into_iter().map(move |span| {
                let work = match subject {
                    Subject::Operation(id) => quickest(shop, id).1,
                    _ => span.length(),
                };
                let hours = hours(&shop.clock, work);
                let price = match price {
                    Price::Hourly(rate) => rate * hours,
                    Price::Each(sum) => sum,
                };
                Offer { kind: self.kind, subject, span, hours, price }
            })
        });
        offers.collect()
    }

    /// A span for each offer. One that several of a crew could work is there once for each.
    fn spans(&self, shop: &Shop, subject: Subject, period: Span) -> Vec<Span> {
        let (calendar, count) = match (subject, &self.time) {
            (Subject::Machine(id), _) => (&shop[id].calendar, 1),
            (Subject::Member(id, index), _) => {
                let member = &shop[id].members[index];
                (&member.calendar, (member.count / ONE).min(MAX_PEOPLE) as usize)
            }
            (Subject::Operation(_), &AllowedTime::Away(time)) => return vec![Span::new(0, time)],
            (Subject::Operation(_), _) => return Vec::new(),
        };
        let is_one_person = matches!(subject, Subject::Member(..)) && count == 1;
        let windows = match &self.time {
            AllowedTime::Weekly(weekly) => weekly_windows(weekly, period),
            _ if is_one_person && self.kind == RemedyKind::Shift => Vec::new(),
            _ => default_windows(&shop.clock, calendar, self.kind, period),
        };
        free_windows(calendar, &windows, period).repeat(count)
    }
}

/// What the names in a list stand for. No name stands for everything.
fn subjects(edited: &EditedShop, kind: RemedyKind, names: &str) -> Result<Vec<Subject>> {
    let shop = edited.shop();
    let people = |is_meant: &dyn Fn(ResourceId, usize) -> bool| {
        let all = shop.resource_ids().flat_map(|id| members(shop, id));
        Vec::from_iter(all.filter(|it| matches!(*it, Subject::Member(id, at) if is_meant(id, at))))
    };
    let open = |is_meant: &dyn Fn(OperationId) -> bool| {
        let is_open = |&id: &OperationId| shop[id].pin == Default::default() && is_meant(id);
        Vec::from_iter(shop.operation_ids().filter(is_open).map(Subject::Operation))
    };
    let working_on = |machines: Vec<MachineId>| match kind {
        RemedyKind::Subcontract => open(&|id| {
            shop[id]
                .on
                .iter()
                .any(|on| machines.contains(&on.machine) && !shop[on.machine].unlimited)
        }),
        _ => machines.into_iter().map(Subject::Machine).collect(),
    };
    let named = |name: &str| -> Result<Vec<Subject>> {
        let unknown = match edited.machines_named(name) {
            Ok(machines) => return Ok(working_on(machines)),
            Err(unknown) => unknown,
        };
        if kind != RemedyKind::Subcontract {
            let found = people(&|id, at| {
                shop[id].name == name || shop[id].members[at].name.as_deref() == Some(name)
            });
            return if found.is_empty() { Err(unknown) } else { Ok(found) };
        }
        match (edited.job(name), name.rsplit_once('/')) {
            (Ok(job), _) => Ok(open(&|id| shop[id].job == job)),
            (_, Some((job, number))) => {
                let operation = edited.operation(edited.job(job)?, number)?;
                Ok(open(&|id| id == operation))
            }
            _ => Err(unknown),
        }
    };
    if names.is_empty() || names.eq_ignore_ascii_case("all") && named(names).is_err() {
        let people = people(&|_, _| kind != RemedyKind::Subcontract);
        // A subcontractor's hours are not the shop's to extend.
        let own = edited.machines().filter(|&id| !shop[id].unlimited);
        return Ok([working_on(own.collect()), people].concat());
    }
    let listed = |_| names.split(',').map(|name| named(name.trim())).collect::<Result<Vec<_>>>();
    let all = named(names).map(|one| vec![one]).or_else(listed)?;
    Ok(BTreeSet::from_iter(all.concat()).into_iter().collect())
}

fn members(shop: &Shop, resource: ResourceId) -> impl Iterator<Item = Subject> {
    (0..shop[resource].members.len()).map(move |index| Subject::Member(resource, index))
}

/// The people without whom the machines among the `subjects` cannot work.
fn crew(shop: &Shop, subjects: &[Subject]) -> Vec<Subject> {
    let mut needed = BTreeSet::new();
    for machine in shop.machine_ids().filter(|&id| subjects.contains(&Subject::Machine(id))) {
        let work = shop.operation_ids().filter(|&id| shop[id].duration_on(machine).is_some());
        needed.extend(work.flat_map(|id| shop.needs(id, machine)).flat_map(|it| it.any_of.clone()));
        needed.extend(shop[machine].setup_needs.iter().flat_map(|need| &need.any_of));
    }
    let all = needed.into_iter().flat_map(|resource| members(shop, resource));
    all.filter(|member| !subjects.contains(member)).collect()
}

/// The machine that does the operation soonest, and its duration there.
fn quickest(shop: &Shop, id: OperationId) -> (MachineId, Ticks) {
    let on = shop[id].on.iter().min_by_key(|on| on.duration).expect("it has a machine");
    (on.machine, on.duration)
}

/// Money an hour, where the terms name no price.
fn usual_rate(shop: &Shop, kind: RemedyKind, subject: Subject) -> f64 {
    match subject {
        Subject::Machine(id) if kind == RemedyKind::Overtime => overtime_rate(&shop[id]),
        Subject::Machine(id) => (shop[id].rate * kind.markup()).min(overtime_rate(&shop[id])),
        Subject::Member(id, _) => shop[id].rate * kind.markup(),
        Subject::Operation(id) => shop[quickest(shop, id).0].rate * kind.markup(),
    }
}

/// The machine's own overtime rate, else the usual markup on its rate.
pub(super) fn overtime_rate(machine: &Machine) -> f64 {
    let has_own = machine.overtime_rate != machine.rate;
    if has_own { machine.overtime_rate } else { machine.rate * RemedyKind::Overtime.markup() }
}
