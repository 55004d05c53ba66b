//! The sentences on reports that contradict each other or the shop.

use super::facts::Fact;
use crate::shop::{Actual, OperationId, Shop, Span, Ticks, WorkStatus};

/// Only reported times count, since an estimate proves nothing. The routings must be as they were.
pub fn list(shop: &mut Shop, facts: &[Fact]) {
    let mut by_operation = vec![None; shop.operations.len()];
    facts.iter().for_each(|fact| by_operation[fact.id.index()] = Some(fact));
    let mut sentences = Vec::new();
    for fact in facts.iter().filter(|it| it.is_new && it.status != WorkStatus::Cancelled) {
        let earlier = shop.predecessors(fact.id);
        sentences.extend(
            earlier.filter_map(|it| out_of_order(shop, it, by_operation[it.index()], fact)),
        );
        sentences.extend(outside_working_hours(shop, fact));
    }
    sentences.extend(overlaps(shop, facts));
    sentences.into_iter().for_each(|sentence| shop.note_oddity(sentence));
}

fn out_of_order(
    shop: &Shop,
    id: OperationId,
    before: Option<&Fact>,
    next: &Fact,
) -> Option<String> {
    let is_same_job = shop[id].job == shop[next.id].job;
    if before.is_some() && is_same_job && shop[id].transfer.is_some() {
        return None;
    }
    let label = shop.label(next.id);
    let other = if is_same_job { format!("operation {}", shop.number(id)) } else { shop.label(id) };
    if !before.is_some_and(Fact::is_over) {
        let own = if next.is_over() { "is finished" } else { "has begun" };
        let state = if before.is_some() { "is not finished" } else { "has not begun" };
        return Some(format!("{label} {own}, though {other} {state}"));
    }
    let (start, end) = (shop[next.id].actual?.start?, shop[id].actual?.end?);
    let [started, ended] = [start, end].map(|time| moment(shop, time));
    if start < end {
        Some(format!("{label} started at {started}, before {other} ended at {ended}"))
    } else {
        (start < end + shop[id].wait).then(|| {
            format!("{label} started at {started}, before the wait after {other} was over")
        })
    }
}

fn outside_working_hours(shop: &Shop, fact: &Fact) -> Option<String> {
    let (Actual { start, end, .. }, machine) = (shop[fact.id].actual?, &shop[fact.machine]);
    let is_closed = |time: Ticks| time >= 0 && machine.calendar.next_working(time) > time;
    let (verb, time) = match (start, end) {
        _ if start == end => return None,
        (Some(start), _) if is_closed(start) => ("started", start),
        (_, Some(end)) if is_closed(end - 1) => ("ended", end),
        _ => return None,
    };
    let (label, time) = (shop.label(fact.id), moment(shop, time));
    Some(format!("{label} {verb} at {time}, outside the working hours of {}", machine.name))
}

fn overlaps(shop: &Shop, facts: &[Fact]) -> Vec<String> {
    let clocked = |fact: &Fact| {
        let (Actual { start, end, .. }, machine) = (shop[fact.id].actual?, &shop[fact.machine]);
        let end = end.or((fact.status == WorkStatus::Running).then_some(Ticks::MAX))?;
        let takes_one = !machine.unlimited && machine.batch.is_none();
        takes_one.then_some((fact.machine, Span::new(fact.resumed.or(start)?, end), fact.id))
    };
    let mut work = Vec::from_iter(facts.iter().filter_map(clocked));
    work.sort_unstable();
    let mut sentences = Vec::new();
    for queue in work.chunk_by(|one, other| one.0 == other.0) {
        let (_, mut longest, mut holder) = queue[0];
        for &(machine, span, id) in &queue[1..] {
            if span.start < longest.end {
                let ([one, other], name) =
                    ([holder, id].map(|it| shop.label(it)), &shop[machine].name);
                let time = moment(shop, span.start);
                sentences.push(format!("{one} and {other} were both on {name} at {time}"));
            }
            if span.end > longest.end {
                (longest, holder) = (span, id);
            }
        }
    }
    sentences
}

fn moment(shop: &Shop, time: Ticks) -> String {
    let date = shop.clock.date(time).map(|date| date.strftime("%a %-d %b %R").to_string());
    date.unwrap_or_else(|| shop.clock.in_units(time).to_string())
}
