//! What keeps an operation from starting sooner, and the critical paths that follow from it.

use super::place::{BindingPredecessor, MachinePredecessor, PlacedOperations, Slot};
use super::profile::{FeasibleSpan, ResourceProfiles, ResourceShortage};
use super::ready::ReadyTimes;
use super::rules::TimingData;
use super::timetable::{SetupTimes, Timetable};
use super::work::WorkOnMachine;
use crate::shop::{OperationId, ResourceId, Span, Ticks};

/// What keeps an operation from starting any sooner, once breaks and setups are allowed for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StartTimeCause {
    /// The job's previous operation, or the last one of a part, with its wait.
    Job(OperationId),
    /// The same, and the transport from its machine.
    Transport(OperationId),
    /// The machine's previous operation.
    Machine(OperationId),
    /// The machine's previous operation, `by`, kept the machine until `until` started.
    Blocked {
        by: OperationId,
        until: OperationId,
    },
    /// Too little of a resource was free, for the work or its setup. `by` had it last.
    Resource {
        resource: ResourceId,
        by: Option<OperationId>,
    },
    /// The member of its batch that came last.
    Batch(OperationId),
    /// It is held back so that it does not wait too long for this operation.
    MaxWait(OperationId),
    Release,
    /// The shop's `now`, which is time 0 unless it says otherwise.
    Now,
    Pin,
    /// Nothing: it could start sooner.
    Slack,
}

impl StartTimeCause {
    /// The operation with which a critical path goes on.
    pub fn operation(self) -> Option<OperationId> {
        match self {
            Self::Job(other) | Self::Transport(other) | Self::Machine(other) => Some(other),
            Self::Batch(other) | Self::MaxWait(other) => Some(other),
            Self::Blocked { until, .. } => Some(until),
            Self::Resource { by, .. } => by,
            Self::Release | Self::Now | Self::Pin | Self::Slack => None,
        }
    }
}

/// How soon a turn of an extended shop could start behind the same neighbours.
struct EarliestTurn {
    /// The member that comes last, and the start that it allows.
    member: OperationId,
    ready: ReadyTimes,
    arrived: Ticks,
    /// The member of the turn before it that leaves last.
    previous: Option<OperationId>,
    setup: FeasibleSpan,
    work: FeasibleSpan,
}

impl Timetable {
    /// Of equal causes, the one that leads further back is given: the job, else the machine.
    pub fn cause(&self, rules: impl TimingData, id: OperationId) -> StartTimeCause {
        if self.turn(id).is_some() {
            return self.extended_cause(rules, id);
        }
        let Some(slot) = self.earliest(rules, id) else { return StartTimeCause::Pin };
        let (machine, behind) = (self.machine_of(id), self.behind(id));
        if slot.span.start < self.span(id).start {
            return StartTimeCause::Slack;
        }
        if slot.bound_by == BindingPredecessor::Job {
            if let Some(before) = self.binding_predecessor(rules, id) {
                return StartTimeCause::Job(before);
            }
            if self.ready(rules, id) > behind.not_before_now(rules).set_up_for(rules, machine, id) {
                return StartTimeCause::Release;
            }
        }
        behind
            .last
            .filter(|_| behind.free >= rules.shop().now)
            .map_or(StartTimeCause::Now, StartTimeCause::Machine)
    }

    /// The operations that hold `last` up, each the next, in the order of time and with it.
    pub fn critical_path(&self, rules: impl TimingData, last: OperationId) -> Vec<OperationId> {
        // Operations of no length, and jobs that swap machines, can wait for each other in a circle.
        let mut is_on_path = vec![false; self.bookings.len()];
        let earlier = |&operation: &OperationId| self.cause(rules, operation).operation();
        let mut path: Vec<_> = std::iter::successors(Some(last), earlier)
            .take_while(|operation| !std::mem::replace(&mut is_on_path[operation.index()], true))
            .collect();
        path.reverse();
        path
    }

    /// The start that the operation would have if nothing held it back, behind the same neighbours.
    /// None if it is pinned, or could not run.
    pub fn earliest_start(&self, rules: impl TimingData, id: OperationId) -> Option<Ticks> {
        match self.turn(id) {
            Some(_) => Some(self.earliest_turn(rules, id)?.work.span.start),
            None => Some(self.earliest(rules, id).filter(|it| it.infeasibility == 0)?.span.start),
        }
    }

    /// The setup that the operation would have at its [earliest start](Self::earliest_start).
    pub fn earliest_setup(&self, rules: impl TimingData, id: OperationId) -> Option<SetupTimes> {
        let (start, setup) = (self.earliest_start(rules, id)?, self.setup(rules, id));
        let moved = || SetupTimes::before(rules, self.machine_of(id), start, setup.length);
        Some(if self.setup_resources(id).len() > 0 { setup } else { moved() })
    }

    /// The slot that the operation gets if nothing holds it back; none if its start is pinned.
    fn earliest(&self, rules: impl TimingData, id: OperationId) -> Option<Slot> {
        let arrival = self.arrival(rules, id, self.alternative(rules.shop(), id));
        (!rules.operation(id).pinned).then(|| arrival.place(rules, self.behind(id)))
    }

    fn behind(&self, operation: OperationId) -> MachinePredecessor {
        let last = self.bookings[operation.index()].previous;
        MachinePredecessor { last, free: last.map_or(0, |last| self.end(last)) }
    }

    fn earliest_turn(&self, rules: impl TimingData, id: OperationId) -> Option<EarliestTurn> {
        let (shop, head, machine) = (rules.shop(), self.head(id), self.machine_of(id));
        if rules.operation(id).pinned {
            return None;
        }
        let pausable = self.batch(id).all(|member| shop[member].pausable);
        let work = WorkOnMachine { pausable, ..self.work(shop, id) };
        let arrivals = self.batch(id).map(|member| {
            let ready = self.ready_on(rules, member, machine);
            (member, ready, shop[member].pin.start.unwrap_or_else(|| ready.start_of(rules, work)))
        });
        let (member, ready, arrived) = arrivals.max_by_key(|&(it, _, time)| (time, it == id))?;

        let before = self.behind(head).last.filter(|_| !shop[machine].unlimited);
        let members = before.into_iter().flat_map(|last| self.batch(last));
        let previous = members.max_by_key(|&it| self.leaves(rules, it));
        let free = previous.map_or(0, |it| self.leaves(rules, it)).max(shop.now);
        // From their real starts on, the resources in use are partly their own.
        let profiles = &self.extension.profiles;
        let until = |end| ResourceProfiles { profiles, counted: Span::new(shop.now, end) };
        let (setup_work, setup_start) = self.setup_work(rules, head);
        let setup = until(setup_start).fit(rules, setup_work, free)?;
        let work = until(self.span(id).start).fit(rules, work, arrived.max(setup.span.end))?;
        Some(EarliestTurn { member, ready, arrived, previous, setup, work })
    }

    fn extended_cause(&self, rules: impl TimingData, id: OperationId) -> StartTimeCause {
        let Some(earliest) = self.earliest_turn(rules, id) else { return StartTimeCause::Pin };
        let EarliestTurn { member, ready, arrived, previous, setup, work } = earliest;
        let shop = rules.shop();
        if work.span.start < self.span(id).start {
            let limited = self.batch(id).filter_map(|it| Some((it, shop[it].max_wait?)));
            let held_for = |(it, limit): (_, Ticks)| {
                rules.after(it).find(|&next| self.span(next).start > work.span.end + limit)
            };
            return limited
                .filter_map(held_for)
                .next()
                .map_or(StartTimeCause::Slack, StartTimeCause::MaxWait);
        }
        if let Some(shortage) = work.waited {
            return self.shortage_cause(shortage, id);
        }
        let begins = |time| match self.work(shop, id) {
            work if work.length == 0 => time,
            work => work.tick_after(rules, time, 0),
        };
        // Work that may not wait was held back for this one, so it explains nothing by a tie.
        let wins_ties = ready.behind.is_some_and(|it| shop[it].max_wait.is_none());
        let (by_job, by_machine) = (begins(arrived), begins(setup.span.end));
        let is_free = previous.is_none_or(|it| self.leaves(rules, it) < shop.now);
        if by_job > by_machine || by_job == by_machine && (wins_ties || is_free) {
            // A transfer that would run out of parts is held back by the job's previous operation.
            let supplier = (arrived > ready.start).then(|| rules.before(member).next());
            match supplier.flatten().or(ready.behind) {
                _ if member != id => return StartTimeCause::Batch(member),
                Some(it) if self.transit(rules, it, id).length() > 0 => {
                    return StartTimeCause::Transport(it);
                }
                Some(before) => return StartTimeCause::Job(before),
                None if arrived > setup.span.end => return StartTimeCause::Release,
                None => {}
            }
        }
        if let Some(shortage) = setup.waited {
            return self.shortage_cause(shortage, id);
        }
        let Some(by) = previous.filter(|_| !is_free) else { return StartTimeCause::Now };
        let until = self.unblocked_by(rules, by).filter(|&it| self.span(it).start > self.end(by));
        until.map_or(StartTimeCause::Machine(by), |until| StartTimeCause::Blocked { by, until })
    }

    fn shortage_cause(
        &self,
        ResourceShortage { resource, until }: ResourceShortage,
        id: OperationId,
    ) -> StartTimeCause {
        let others = self.usage().iter().filter(|it| it.operation != self.head(id));
        let users = others.filter(|it| it.resource == resource);
        let at_the_time = users.filter(|it| it.span.start < until && until <= it.span.end);
        let by = at_the_time.min_by_key(|it| it.span.end).map(|it| it.operation);
        StartTimeCause::Resource { resource, by }
    }
}
