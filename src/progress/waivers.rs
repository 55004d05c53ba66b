//! Dropping the rules that recorded work has broken, or has made impossible to keep.

use super::facts::Fact;
use crate::shop::{Alternative, FamilyId, MachineId, OperationId, SetupRule, Shop, Span};
use crate::timing::{TimingData, earliest_spans};

/// The family of recorded work that has no setup before or after it.
const DONE: &str = "(done)";

pub fn waive_broken_rules(shop: &mut Shop, facts: &[Fact]) {
    let mut is_fact = vec![false; shop.operations.len()];
    facts.iter().for_each(|it| is_fact[it.id.index()] = shop[it.id].pin.start.is_some());

    // Work that is only assumed to have followed the plan may yet be released from between the facts.
    for queues in [queues(shop, |id| is_fact[id.index()]), queues(shop, |_| true)] {
        for (machine, queue) in shop.machine_ids().zip(queues) {
            for (place, &(span, id)) in queue.iter().enumerate() {
                if is_fact[id.index()] {
                    make_room(shop, machine, &queue[..place], id, span);
                }
            }
        }
    }
    // A link to work that has begun has had its effect. So has one that its work went ahead of.
    for fact in facts {
        for before in Vec::from_iter(shop.predecessors(fact.id)) {
            let is_open = shop[before].pin.start.is_none();
            let before = &mut shop.operations[before.index()];
            before.max_wait = before.max_wait.filter(|_| is_open);
            before.blocking &= is_open;
        }
    }
    waive_missed_limits(shop);
}

/// By machine, the pinned work that `is_meant`, in order.
fn queues(shop: &Shop, is_meant: impl Fn(OperationId) -> bool) -> Vec<Vec<(Span, OperationId)>> {
    let mut queues = vec![Vec::new(); shop.machines.len()];
    for id in shop.operation_ids().filter(|&id| is_meant(id)) {
        let Some(machine) = shop[id].pin.machine.filter(|&it| !shop[it].unlimited) else {
            continue;
        };
        let on = Alternative { machine, duration: shop.pinned_duration(id, machine).unwrap_or(0) };
        queues[machine.index()].extend(shop.pinned_span(id, on).map(|span| (span, id)));
    }
    queues.iter_mut().for_each(|queue| queue.sort_unstable());
    queues
}

/// Frees the machine of the work `before` a fact, and drops the setup unless it plainly had time.
fn make_room(
    shop: &mut Shop,
    machine: MachineId,
    before: &[(Span, OperationId)],
    id: OperationId,
    span: Span,
) {
    let is_batched = shop[machine].batch.is_some();
    let mut earlier =
        before.iter().rev().filter(|it| !is_batched || it.0.start < span.start).peekable();
    let last = earlier.peek().map(|it| **it);
    let free = last.map_or(0, |it| it.0.end);
    if free > span.start {
        return;
    }
    let room = shop.worked(machine, span.start) - shop.worked(machine, free);
    let has_time = shop.setup(machine, last.map(|it| it.1), id) <= room
        && shop[machine].setup_needs.is_empty()
        && !is_batched
        && span.length() > 0;
    if last.is_none() && !has_time {
        shop.machines[machine.index()].setups.initial = None;
    }
    for &(_, other) in earlier.take_while(|it| Some(it.0.start) == last.map(|it| it.0.start)) {
        shop.operations[other.index()].blocking = false;
        if !has_time {
            shop.waive_setups_around(other, machine);
        }
    }
}

/// A limit on waiting or a deadline that cannot be kept any more must not stop all planning.
fn waive_missed_limits(shop: &mut Shop) {
    let Ok(earliest) = earliest_spans(shop) else { return };
    for id in shop.operation_ids() {
        for before in Vec::from_iter(shop.predecessors(id)) {
            let limit = shop[before].max_wait.map(|it| earliest[before.index()].end + it);
            let is_missed =
                limit.is_some_and(|it| (shop.now..earliest[id.index()].start).contains(&it));
            if is_missed && shop[before].is_recorded(shop.now) {
                shop.operations[before.index()].max_wait = None;
                let label = shop.label(id);
                shop.note_oddity(format!("{label} cannot start within its maximum wait any more"));
            }
        }
    }
    for id in shop.job_ids() {
        let job = &mut shop.jobs[id.index()];
        let end = earliest[job.last().index()].end;
        if let Some(deadline) = job.deadline.take_if(|deadline| *deadline < end) {
            job.due = Some(job.due.map_or(deadline, |due| due.min(deadline)));
            let sentence =
                format!("{} misses its deadline, which now counts as a due date", job.name);
            shop.note_oddity(sentence);
        }
    }
}

impl Shop {
    /// The machine needs no setup before this operation, nor after it.
    pub(super) fn waive_setups_around(&mut self, id: OperationId, machine: MachineId) {
        if self[machine].setups.rules.is_empty() {
            return;
        }
        let known = self.families.iter().position(|name| name == DONE);
        let done = Some(FamilyId::new(known.unwrap_or(self.families.len())));
        self.families.extend(known.is_none().then(|| DONE.into()));
        self.operations[id.index()].family = done;
        let rules = &mut self.machines[machine.index()].setups.rules;
        if rules[0].from != done {
            let free =
                [(done, None), (None, done)].map(|(from, to)| SetupRule { from, to, time: 0 });
            rules.splice(..0, free);
        }
    }
}
