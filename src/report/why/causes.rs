//! What may hold a job up, and how much sooner the job is complete in a shop without it.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rayon::prelude::*;

use super::breakdown::{JobTimeAccount, JobTimeCategory, JobTimeEntry};
use super::largest_first;
use super::retiming::TrialPlan;
use crate::report::figures::{brief_moment, hours, listed, operation};
use crate::report::timeline::{IndexedSchedule, TriedCause};
use crate::shop::{
    Calendar, JobId, MachineId, Member, ONE, OperationId, Pin, ResourceId, Setups, Shop, Span,
    Ticks,
};

/// The most causes that are tried for a job, and the fewest, in a very large shop.
const MOST_TRIED: usize = 14;
const FEWEST_TRIED: usize = 4;
/// Between those, the trials for one job time at most this many operations.
const MOST_TIMED: usize = 100_000;

/// A work centre is an index into [`Shop::centres`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Cause {
    Overrun(OperationId),
    Down(Span),
    /// The job would be late even in an empty shop.
    LateRelease(JobId),
    Pin(OperationId),
    /// The plan leaves time unused.
    Slack,
    Resource(ResourceId),
    Queue(usize),
    /// Every queue and every wait for a resource at once.
    AllWaiting,
    Release(JobId),
    Setups(usize),
    Shifts(usize),
    Transport,
    Wait(OperationId),
    /// Work on an unlimited machine, such as a subcontractor.
    OutsideWork(OperationId),
}

/// The likely causes of a job's completion time, the one whose removal helps most first.
pub fn try_all(
    shop: &Shop,
    timeline: &IndexedSchedule,
    account: &JobTimeAccount,
) -> Vec<TriedCause> {
    let trials = Trials::new(shop, timeline, account.job);
    let mut causes = trials.suspects(account);
    causes.truncate((MOST_TIMED / shop.operations.len()).clamp(FEWEST_TRIED, MOST_TRIED));

    // Timing the plan anew may gain by itself, so the trials are measured against that.
    let (mut control, planned) = (TrialPlan::new(shop, timeline, account.job), account.span.end);
    let retimed = control.settle(&trials.operations).map_or(planned, |end| end.min(planned));
    let gain = |cause| {
        Some((cause, (retimed - trials.without(cause, control.clone()).completion()?).max(0)))
    };
    let mut gains: Vec<_> = causes.into_par_iter().filter_map(gain).collect();
    // A job that waits for a machine and for its operator gains by neither alone.
    if gains.iter().all(|&(_, gain)| gain == 0) {
        gains.extend(gain(Cause::AllWaiting).filter(|&(_, gain)| gain > 0));
    }
    gains.extend((retimed < planned).then_some((Cause::Slack, planned - retimed)));

    // A job cannot be more than on time.
    let enough = timeline.lateness(shop, account.job).filter(|&late| late > 0);
    let useful = |gain: Ticks| gain.min(enough.unwrap_or(gain));
    let most = gains.iter().map(|&(_, gain)| useful(gain)).max().unwrap_or(0);
    gains.sort_by_key(|&(cause, gain)| {
        (if 2 * useful(gain) >= most { cause.rank() } else { u8::MAX }, Reverse(gain))
    });
    gains.into_iter().map(|(cause, gain)| TriedCause { name: trials.name(cause), gain }).collect()
}

impl Cause {
    /// Of the causes that help at least half as much as any, what went wrong comes first, and how
    /// the shop always is comes last.
    fn rank(self) -> u8 {
        match self {
            Self::Overrun(_) | Self::Down(_) | Self::LateRelease(_) | Self::Pin(_) => 0,
            Self::Slack | Self::Resource(_) | Self::Queue(_) | Self::AllWaiting => 1,
            _ => 2,
        }
    }
}

struct Trials<'a> {
    shop: &'a Shop,
    timeline: &'a IndexedSchedule,
    job: JobId,
    /// Those of the job and of all its parts.
    operations: Vec<OperationId>,
    centres: Vec<(&'a str, Vec<MachineId>)>,
}

impl<'a> Trials<'a> {
    fn new(shop: &'a Shop, timeline: &'a IndexedSchedule, job: JobId) -> Self {
        let (mut jobs, mut unseen) = (BTreeSet::new(), vec![job]);
        while let Some(job) = unseen.pop() {
            if jobs.insert(job) {
                unseen.extend(shop.parts(job));
            }
        }
        let operations = jobs.into_iter().flat_map(|job| shop[job].operation_ids()).collect();
        Self { shop, timeline, job, operations, centres: shop.centres() }
    }

    /// The causes worth trying, those that take most time first. They come from the accounts of
    /// the job and of the parts that it waits for, and from the chain of work that holds it up.
    fn suspects(&self, account: &JobTimeAccount) -> Vec<Cause> {
        let (shop, timeline) = (self.shop, self.timeline);
        let of_part =
            |last: &JobTimeAccount| Some(JobTimeAccount::new(shop, timeline, last.part()?));
        let accounts = std::iter::successors(Some(account.clone()), of_part);
        let mut suspects = Vec::new();
        for JobTimeAccount { job, entries, .. } in accounts {
            suspects.extend(entries.iter().filter_map(|it| Some((self.cause_of(it)?, it.ticks))));
            // Behind a queue at a machine, there may be one for the people who work there.
            for entry in
                entries.iter().filter(|it| matches!(self.cause_of(it), Some(Cause::Queue(_))))
            {
                let resources = timeline.allocation(entry.operation).resources.into_iter();
                suspects.extend(resources.map(|id| (Cause::Resource(id), entry.ticks)));
            }
            let release = shop[job].operation_ids().map(|id| shop.release(id)).max().unwrap_or(0);
            let is_too_late = entries.iter().any(|it| it.reason == JobTimeCategory::Release);
            let cause = if is_too_late { Cause::LateRelease(job) } else { Cause::Release(job) };
            suspects.push((cause, release - shop.now));
        }
        let chain = timeline.chain(shop, shop[self.job].last());
        let mut downtimes = BTreeSet::new();
        for id in BTreeSet::from_iter(chain.into_iter().chain(self.operations.iter().copied())) {
            let (operation, slot) = (&shop[id], timeline.slot(id));
            suspects.push((Cause::Overrun(id), shop.overrun(id)));
            let pin = operation.pin.start.filter(|_| operation.actual.is_none());
            suspects.push((Cause::Pin(id), pin.map_or(0, |at| at - shop.now)));
            let from = shop.release(id).max(shop.now.min(slot.start));
            let down = operation.on.iter().flat_map(|on| shop[on.machine].calendar.down());
            downtimes.extend(down.filter(|span| span.start < slot.end && from < span.end));
        }
        suspects
            .extend(downtimes.into_iter().map(|&span: &Span| (Cause::Down(span), span.length())));
        let suspects = largest_first(suspects.into_iter().filter(|&(_, ticks)| ticks > 0));
        suspects.into_iter().map(|(cause, _)| cause).collect()
    }

    /// None for the job's own work, for what is over, and for what [`Self::suspects`] finds itself.
    fn cause_of(&self, entry: &JobTimeEntry) -> Option<Cause> {
        use JobTimeCategory::*;
        let (shop, id) = (self.shop, entry.operation);
        let slot = Some(self.timeline.slot(id)).filter(|slot| slot.end > shop.now)?;
        let centre = self.centres.iter().position(|(_, all)| all.contains(&slot.machine))?;
        Some(match entry.reason {
            Behind(_) | KeptFor(_) | Blocked(_) | Batch(_) => Cause::Queue(centre),
            Resource(resource, _) | Absent(resource) => Cause::Resource(resource),
            Setup => Cause::Setups(centre),
            Closed | Fit => Cause::Shifts(centre),
            Transport(_) => Cause::Transport,
            Wait => Cause::Wait(self.timeline.last_arrival(shop, id)?.0),
            Work if shop[slot.machine].unlimited => Cause::OutsideWork(id),
            Work | Overrun | Release | NotReleased | Part(_) | MaxWait(_) => return None,
            Down | Now | Pin | Idle => return None,
        })
    }

    fn without(&self, cause: Cause, mut plan: TrialPlan) -> TrialPlan {
        let (timeline, now) = (self.timeline, self.shop.now);
        let shop = &mut plan.shop;
        let at_centre = |centre: usize| {
            let machines = &self.centres[centre].1;
            self.operations
                .iter()
                .copied()
                .filter(|&id| machines.contains(&timeline.slot(id).machine))
        };
        match cause {
            Cause::Overrun(id) => plan.remove_overrun(self.shop, timeline, id),
            Cause::Down(span) => plan.remove_downtime(span),
            Cause::LateRelease(job) | Cause::Release(job) => {
                shop[job].operation_ids().for_each(|id| shop.release_by(id, now));
            }
            Cause::Pin(id) => shop.operations[id.index()].pin = Pin::default(),
            Cause::Slack => {}
            Cause::Resource(id) => {
                let calendar = Calendar::new(vec![], 0, vec![], vec![Span::new(0, now)]);
                let count = self.shop[id].members.iter().map(|it| it.count).fold(ONE, i64::max);
                let more = Member { name: None, count: 100 * count, calendar };
                shop.resources[id.index()].members.push(more);
            }
            Cause::Queue(centre) => plan.give_own_machines(at_centre(centre)),
            Cause::AllWaiting => {
                let all = self.shop.resource_ids().map(Cause::Resource);
                plan = all.fold(plan, |plan, cause| self.without(cause, plan));
                plan.give_own_machines(self.operations.iter().copied());
            }
            Cause::Setups(centre) => {
                let machines = self.centres[centre].1.iter();
                machines.for_each(|id| shop.machines[id.index()].setups = Setups::default());
            }
            Cause::Shifts(centre) => {
                let ahead = Span::new(now, timeline.extent.end);
                let open = |it: &mut Calendar| {
                    let extra = [it.extra(), &[ahead]].concat();
                    *it = Calendar::new(it.shifts().into(), it.week(), extra, it.down().into());
                };
                let machines = self.centres[centre].1.iter();
                machines.for_each(|id| open(&mut shop.machines[id.index()].calendar));
                // Further shifts are of no use without the people who work in them.
                let people = at_centre(centre).map(|id| timeline.allocation(id));
                for id in people.flat_map(|it| [it.resources, it.setup_resources].concat()) {
                    shop.resources[id.index()]
                        .members
                        .iter_mut()
                        .for_each(|it| open(&mut it.calendar));
                }
            }
            Cause::Transport => shop.transport.clear(),
            Cause::Wait(id) => shop.operations[id.index()].wait = 0,
            Cause::OutsideWork(id) => plan.set_duration(id, 0),
        }
        plan
    }

    fn name(&self, cause: Cause) -> String {
        let (shop, clock) = (self.shop, &self.shop.clock);
        let release = |job: JobId, kind: &str| {
            let last = shop[job].operation_ids().map(|id| shop.release(id)).max().unwrap_or(0);
            match job == self.job {
                true => format!("its {kind} at {}", brief_moment(clock, last)),
                false => {
                    format!("the {kind} of {} at {}", shop[job].name, brief_moment(clock, last))
                }
            }
        };
        let machine = |id| &shop[self.timeline.slot(id).machine].name;
        match cause {
            Cause::Overrun(id) => {
                let by = hours(clock, shop.overrun(id) as f64);
                format!("{} on {} overran by {by}", operation(shop, id), machine(id))
            }
            Cause::Down(span) => {
                let down = shop.machines.iter().filter(|it| it.calendar.down().contains(&span));
                let names = listed(&Vec::from_iter(down.map(|it| it.name.as_str())), 2);
                format!("{names} down from {}", brief_moment(clock, span.start))
            }
            Cause::LateRelease(job) => release(job, "late release"),
            Cause::Release(job) => release(job, "release"),
            Cause::Pin(id) => format!("the pin of {}", operation(shop, id)),
            Cause::Slack => "work planned later than it could start".into(),
            Cause::Resource(id) => format!("waiting for {}", shop[id].name),
            Cause::Queue(centre) => format!("the queue at {}", self.centres[centre].0),
            Cause::AllWaiting => "all its waiting for other work, taken together".into(),
            Cause::Setups(centre) => format!("the setups at {}", self.centres[centre].0),
            Cause::Shifts(centre) => {
                format!("the hours without a shift at {}", self.centres[centre].0)
            }
            Cause::Transport => "transport".into(),
            Cause::Wait(id) => format!("the wait after {}", operation(shop, id)),
            Cause::OutsideWork(id) => {
                format!("the time of {} at {}", operation(shop, id), machine(id))
            }
        }
    }
}
