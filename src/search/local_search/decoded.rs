//! Timing moves with the decoder, where a change does not spread along jobs and machines alone.

use num_integer::Integer;

use super::order::LinkedMachineSequences;
use crate::search::decoder::TimingWatcher;
use crate::search::{BatchChoice, Decisions, Decoder, Objective};
use crate::shop::{Metric, OperationId, ResourceId, Shop, ShopFeature, ShopFeatures, Ticks};
use crate::timing::{Problem, ScheduleMeasures, Timetable};

/// Times each move from the first place in the sequence that it changes.
pub struct DecodedTimes {
    decoder: Decoder,
    /// The first place at which the order differs from the one that was timed last.
    stale: usize,
    pub objective: Objective,
    pub freedom: FurtherChoices,
}

/// What there is to decide in a shop, beyond the order on each machine.
#[derive(Clone, Copy)]
pub struct FurtherChoices {
    pub has_resources: bool,
    pub has_batches: bool,
    /// Whether a job's operations cannot wait freely for each other.
    pub has_tight_links: bool,
    /// Whether the objective can gain from a later start: in any way, at a job's end, at its start.
    pub waiting_pays: bool,
    pub counts_earliness: bool,
    pub counts_lead_time: bool,
    /// The step in which starts are moved.
    pub step: Ticks,
}

impl DecodedTimes {
    pub fn is_needed(problem: &Problem, objective: &Objective, decisions: &Decisions) -> bool {
        !problem.has_local_timing() || objective.rewards_waiting() || !decisions.details.is_empty()
    }

    pub fn new(problem: &Problem, objective: &Objective) -> Self {
        let features = ShopFeatures::of(&problem.shop);
        let freedom = FurtherChoices {
            has_resources: features.has(ShopFeature::Resources),
            has_batches: features.has(ShopFeature::Batches),
            has_tight_links: features.has(ShopFeature::Blocking)
                || features.has(ShopFeature::MaxWaits),
            waiting_pays: false,
            counts_earliness: false,
            counts_lead_time: false,
            step: common_step(&problem.shop),
        };
        let decoder = Decoder::new(problem);
        let mut this = Self { decoder, stale: 0, objective: objective.clone(), freedom };
        this.follow(objective);
        this
    }

    pub fn follow(&mut self, objective: &Objective) {
        self.objective = objective.clone();
        self.freedom.waiting_pays = objective.rewards_waiting();
        self.freedom.counts_earliness =
            objective.uses(Metric::Earliness) || objective.uses(Metric::WeightedEarliness);
        self.freedom.counts_lead_time = objective.uses(Metric::LeadTime);
    }

    /// Of the order that was timed last.
    pub fn timetable(&self) -> &Timetable {
        self.decoder.timetable()
    }

    /// Times the order with its uncommitted changes.
    pub fn time(&mut self, problem: &Problem, order: &LinkedMachineSequences) -> ScheduleMeasures {
        self.time_while(problem, order, &mut |_, _| true).expect("it is not given up")
    }

    pub fn time_while(
        &mut self,
        problem: &Problem,
        order: &LinkedMachineSequences,
        may_go_on: &mut TimingWatcher,
    ) -> Option<ScheduleMeasures> {
        let changed = self.stale.min(order.first_changed);
        self.stale = order.len();
        self.decoder.retime_while(problem, &order.decisions, changed, may_go_on)
    }

    /// Says that the order is about to change from this place on, without being timed.
    pub fn forget_from(&mut self, place: usize) {
        self.stale = self.stale.min(place);
    }

    /// Decisions that should give the same times as those timed last, and suit the moves better.
    ///
    /// The sequence is in order of starts, so that a place in it is a time. Every resource is
    /// named and every batch waits for its members, so that a move does not change those of all
    /// the later work. A job that is not early is kept from becoming so.
    pub fn tidied(&self, problem: &Problem, decisions: &Decisions) -> Decisions {
        let (timetable, mut tidied) = (self.timetable(), decisions.clone());
        if problem.is_extended() {
            tidied.sequence.copy_from_slice(self.decoder.order());
            self.decoder.adopt_machines(&mut tidied);
        }
        tidied.sort_by_key(problem, |id| timetable.span(id).start);
        for id in problem.shop.operation_ids().filter(|_| self.freedom.has_resources) {
            let resources = &mut tidied.detail_mut(id).resources;
            resources.clear();
            resources.extend(timetable.resources(id).map(Some::<ResourceId>));
        }
        for id in problem.shop.operation_ids().filter(|_| self.freedom.has_batches) {
            let batching = &mut tidied.detail_mut(id).batching;
            if timetable.head(id) != id {
                *batching = BatchChoice::Join;
            } else if *batching == BatchChoice::Join {
                *batching = BatchChoice::IfReady;
            }
        }
        for job in problem.shop.jobs.iter().filter(|_| self.freedom.counts_earliness) {
            let span = timetable.span(job.last());
            let on_time = job.due.map(|due| due - span.length()).filter(|&at| at < span.start);
            if let Some(on_time) = on_time.filter(|_| !self.waits(decisions, job.last())) {
                tidied.detail_mut(job.last()).not_before = on_time.max(0);
            }
        }
        tidied
    }

    fn waits(&self, decisions: &Decisions, id: OperationId) -> bool {
        decisions.detail(id).not_before >= self.timetable().span(id).start
    }
}

/// The greatest time that divides the shop's unit, its durations and its due dates.
fn common_step(shop: &Shop) -> Ticks {
    let durations = shop.operations.iter().flat_map(|it| &it.on).map(|on| on.duration);
    let times = durations.chain(shop.jobs.iter().filter_map(|job| job.due));
    times.fold(shop.clock.ticks_per_unit, |step, time| step.gcd(&time))
}
