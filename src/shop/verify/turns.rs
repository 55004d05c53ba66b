//! What each machine does in turn, and when that is worked on.

use super::working_time::{ChosenResource, work_spans};
use crate::shop::{
    FamilyId, Machine, Need, OperationId, Placement, ResourceId, Schedule, Shop, Span, Ticks,
};

/// A schedule, arranged for looking things up. It has each operation at most once.
pub struct OperationsAndBatches<'a> {
    /// Machine after machine, each in order of time.
    pub all: Vec<OperationOrBatch<'a>>,
    by_operation: Vec<Option<(&'a Placement, usize)>>,
}

/// An operation or a batch, and the setup before it.
pub struct OperationOrBatch<'a> {
    pub members: &'a [Placement],
    /// That of its longest member.
    pub duration: Ticks,
    /// When it frees the machine, which is after its end if it blocks.
    pub leaves: Ticks,
    /// When the turn before it freed the machine.
    pub free_from: Ticks,
    pub work: ResourceWork,
    pub setup_length: Ticks,
    pub setup: ResourceWork,
}

/// The resources that an operation or a setup uses, and when. Empty if it has no needs.
#[derive(Default)]
pub struct ResourceWork {
    pub uses: Vec<ChosenResource>,
    pub spans: Vec<Span>,
}

/// Each machine's placements together and in order of time. The listing settles ties.
pub fn in_order(shop: &Shop, mut placements: Vec<Placement>) -> Vec<Placement> {
    placements.sort_by_key(|it| (it.machine, position(shop, it)));
    placements
}

/// What orders the work on one machine.
pub fn position(shop: &Shop, placement: &Placement) -> (Ticks, Ticks) {
    let Machine { batch, unlimited, .. } = shop[placement.machine];
    (placement.start, if unlimited || batch.is_some() { 0 } else { placement.end })
}

impl<'a> OperationsAndBatches<'a> {
    /// `ordered` comes from [`in_order`].
    pub fn new(shop: &Shop, schedule: &Schedule, ordered: &'a [Placement]) -> Self {
        let mut turns = Self { all: Vec::new(), by_operation: vec![None; shop.operations.len()] };
        let is_one_batch = |one: &Placement, next: &Placement| {
            (one.machine, one.start) == (next.machine, next.start)
                && shop[one.machine].batch.is_some()
        };
        for (index, members) in ordered.chunk_by(is_one_batch).enumerate() {
            members
                .iter()
                .for_each(|it| turns.by_operation[it.operation.index()] = Some((it, index)));
            turns.all.push(OperationOrBatch::new(shop, schedule, members));
        }
        for placement in ordered {
            for before in shop.predecessors(placement.operation).filter(|&it| shop[it].blocking) {
                if let Some((_, index)) = turns.by_operation[before.index()] {
                    turns.all[index].leaves = turns.all[index].leaves.max(placement.start);
                }
            }
        }
        for queue in turns.all.chunk_by_mut(|one, next| one.first().machine == next.first().machine)
        {
            let machine = &shop[queue[0].first().machine];
            // `None` while the machine has never been set up.
            let mut family = machine.setups.initial.map(Some);
            let mut free_from = 0;
            for turn in queue.iter_mut().filter(|_| !machine.unlimited) {
                let own = shop[turn.first().operation].family;
                turn.setup_length =
                    family.replace(own).map_or(0, |from| setup_length(machine, from, own));
                turn.free_from = std::mem::replace(&mut free_from, turn.leaves);
                turn.place_setup(shop, schedule);
            }
        }
        turns
    }

    pub fn of(&self, operation: OperationId) -> Option<(&'a Placement, &OperationOrBatch<'a>)> {
        self.by_operation[operation.index()].map(|(placement, index)| (placement, &self.all[index]))
    }
}

impl<'a> OperationOrBatch<'a> {
    fn new(shop: &Shop, schedule: &Schedule, members: &'a [Placement]) -> Self {
        let durations = members.iter().filter_map(|member| duration(shop, schedule, member));
        let mut turn = Self {
            members,
            duration: durations.max().unwrap_or(0),
            leaves: members.iter().map(|member| member.end).max().unwrap_or(0),
            free_from: 0,
            work: ResourceWork::default(),
            setup_length: 0,
            setup: ResourceWork::default(),
        };
        let Placement { operation, machine, .. } = members[0];
        let needs = Vec::from_iter(shop.needs(operation, machine).map(|need| need.into_owned()));
        turn.work.uses = uses(&needs, &schedule.allocation(operation).resources);
        if !turn.work.uses.is_empty() {
            turn.work.spans = turn.spans(shop);
        }
        turn
    }

    /// The member that is listed first, which has the resources and the setup.
    pub fn first(&self) -> &'a Placement {
        &self.members[0]
    }

    /// When it is worked on. What really happened is taken to be worked on whenever it can be.
    pub fn spans(&self, shop: &Shop) -> Vec<Span> {
        let &Placement { operation, machine, start, end } = self.first();
        let work = if shop[operation].pin.end.is_some() { end - start } else { self.duration };
        work_spans(shop, &shop[machine].calendar, &self.work.uses, Span::new(start, end), work)
    }

    fn place_setup(&mut self, shop: &Shop, schedule: &Schedule) {
        let &Placement { operation, machine, start, .. } = self.first();
        let (allocation, machine) = (schedule.allocation(operation), &shop[machine]);
        if let Some(from) = allocation.setup_start.filter(|_| self.setup_length > 0) {
            let uses = uses(&machine.setup_needs, &allocation.setup_resources);
            if !uses.is_empty() {
                let spans = work_spans(
                    shop,
                    &machine.calendar,
                    &uses,
                    Span::new(from, start),
                    self.setup_length,
                );
                self.setup = ResourceWork { uses, spans };
            }
        }
    }
}

/// The operation's own duration with its resources; none if they or the machine cannot do it.
pub fn duration(shop: &Shop, schedule: &Schedule, placement: &Placement) -> Option<Ticks> {
    let resources = &schedule.allocation(placement.operation).resources;
    shop[placement.operation].duration_with(placement.machine, resources)
}

/// Empty unless there is an allowed choice for each need.
fn uses(needs: &[Need], chosen: &[ResourceId]) -> Vec<ChosenResource> {
    let pairs = needs.iter().zip(chosen);
    if needs.len() != chosen.len() || pairs.clone().any(|(need, it)| !need.any_of.contains(it)) {
        return Vec::new();
    }
    pairs
        .map(|(&Need { amount, first, .. }, &resource)| ChosenResource { resource, amount, first })
        .collect()
}

fn setup_length(machine: &Machine, from: Option<FamilyId>, to: Option<FamilyId>) -> Ticks {
    let rule = machine.setups.rules.iter().find(|rule| {
        if from.is_some() && from == to {
            (rule.from, rule.to) == (from, to)
        } else {
            (rule.from.is_none() || rule.from == from) && (rule.to.is_none() || rule.to == to)
        }
    });
    rule.map_or(0, |rule| rule.time)
}

impl ResourceWork {
    /// Each resource with each span in which it is in use.
    pub fn in_use(&self, shop: &Shop) -> Vec<(ChosenResource, Span)> {
        let (Some(first), Some(last)) = (self.spans.first(), self.spans.last()) else {
            return vec![];
        };
        let mut in_use = Vec::new();
        for &used in &self.uses {
            if shop[used.resource].held {
                in_use.push((used, Span::new(first.start, last.end)));
                continue;
            }
            let mut left = used.first.unwrap_or(Ticks::MAX);
            for span in &self.spans {
                let length = span.length().min(left);
                in_use.extend(
                    (length > 0).then_some((used, Span::new(span.start, span.start + length))),
                );
                left -= length;
            }
        }
        in_use
    }
}
