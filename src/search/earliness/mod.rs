//! Annealing for earliness and tardiness together, where work may have to wait on purpose.
//!
//! A move changes the order. Two passes then push and pull each operation towards its due date, which
//! gives good starts. Where those are accepted or nearly so, the best starts may be worked out.

mod best_starts;
mod moves;
mod passes;

use rand::RngExt;

use self::best_starts::{StartArc, StartCost, StartNetwork, UNLIMITED};
use super::job_groups::JobGroups;
use super::specialised::{
    SpecialisedSearch, SpecialisedState, all_work_takes_time, draw_tolerance, mean_duration,
};
use super::specialised_settings::EarlinessSettings;
use super::walker::WalkMethod;
use super::{Decisions, Decoder, Problem, Rng};
use crate::shop::{Alternative, Metric, Metrics, OperationId, ShopFeature, ShopFeatures, Ticks};

/// Finding the best starts can take the square of their number, and cannot be interrupted.
const MAX_OPERATIONS: usize = 3_000;
/// The greatest rate as a whole number.
const FLOW_SCALE: f64 = (1 << 24) as f64;

#[derive(Clone, Copy, Debug)]
struct AssignedOperation {
    choice: u32,
    on: Alternative,
}

#[derive(Clone)]
struct TimedOrder {
    /// In order of the middles of their spans.
    order: Vec<usize>,
    /// These two are by operation.
    operations: Vec<AssignedOperation>,
    starts: Vec<Ticks>,
    cost: f64,
}

/// What an operation's end costs. Rates are per tick, and 0 unless it is its job's last.
#[derive(Clone, Copy, Default)]
struct EndCost {
    due: Ticks,
    at_due: f64,
    /// By how much the cost rises with each tick before the due date, and after it.
    slopes: (f64, f64),
}

/// What the passes need to know of an operation.
struct OperationLinks {
    release: Ticks,
    /// The ends towards which a forward and a backward pass move it.
    aims: (Ticks, Ticks),
    /// Its predecessors and its successors, each with the wait between the two.
    before: Vec<(usize, Ticks)>,
    after: Vec<(usize, Ticks)>,
}

impl OperationLinks {
    fn new(problem: &Problem, id: OperationId, EndCost { due, slopes, .. }: EndCost) -> Self {
        let wait = |id| problem.operation(id).wait;
        let before = problem.predecessors(id).map(|it| (it.index(), wait(it))).collect();
        let after = Vec::from_iter(problem.successors(id).map(|it| (it.index(), wait(id))));
        let soonest = if slopes.0 < 0.0 { due } else { -UNLIMITED };
        let is_free = slopes == (0.0, 0.0) && !after.is_empty();
        let latest = if is_free {
            UNLIMITED
        } else if slopes.0 > 0.0 {
            -UNLIMITED
        } else {
            due
        };
        Self { release: problem.operation(id).release, aims: (soonest, latest), before, after }
    }
}

pub struct EarlinessAnnealing {
    costs: Vec<EndCost>,
    links: Vec<OperationLinks>,
    has_setups: bool,
    groups: JobGroups,
    /// By operation.
    group_of: Vec<usize>,
    current: TimedOrder,
    trial: TimedOrder,
    /// By operation: twice the middle of its span, by which the trial is sorted.
    keys: Vec<Ticks>,
    /// By operation, the one before it on its machine and the one after, in the current order.
    neighbours: Vec<[Option<usize>; 2]>,
    /// Its first arcs lead to each operation from the one before it on its machine.
    network: StartNetwork,
    /// Scratch: by machine, the operation and the time that a pass has reached.
    machines: Vec<(Option<OperationId>, Ticks)>,
    /// What a mean job costs that is later by a mean duration.
    usual_cost: f64,
}

impl AssignedOperation {
    fn assign(&mut self, problem: &Problem, operation: usize, choice: u32) {
        *self = Self { choice, on: problem.option(OperationId::new(operation), choice) };
    }
}

impl EndCost {
    fn new(problem: &Problem, id: OperationId, weights: &Metrics) -> Self {
        let (shop, rules) = (&problem.shop, problem.operation(id));
        let job = &shop[rules.job];
        let rate = |metric| weights[metric] * shop.clock.in_units(1) * f64::from(rules.closes_job);
        let rates = |plain, weighted, weight: i64| {
            (rate(plain) + rate(weighted) * weight as f64 / shop.unit_weight as f64)
                * f64::from(job.due.is_some())
        };
        let early = rates(Metric::Earliness, Metric::WeightedEarliness, job.earliness_weight);
        let tardy = rates(Metric::Tardiness, Metric::WeightedTardiness, job.weight);
        let (due, flow) = (job.due.unwrap_or(0), rate(Metric::Flowtime));
        Self {
            due,
            at_due: flow * (due - job.release) as f64,
            slopes: (flow - early, flow + tardy),
        }
    }

    #[inline(always)]
    fn at(&self, end: Ticks) -> f64 {
        self.at_due
            + (end - self.due) as f64 * if end > self.due { self.slopes.1 } else { self.slopes.0 }
    }
}

impl SpecialisedSearch for EarlinessAnnealing {
    type Settings = EarlinessSettings;

    const METRICS: &[Metric] = &[
        Metric::WeightedEarliness,
        Metric::Earliness,
        Metric::WeightedTardiness,
        Metric::Tardiness,
        Metric::Flowtime,
    ];

    fn serves(problem: &Problem) -> bool {
        use ShopFeature::*;
        let known = [Setups, Assembly, Waits, OperationReleases, OperationParts, Rates];
        problem.operation_count() <= MAX_OPERATIONS
            && ShopFeatures::of(&problem.shop).are_plain_or(&known)
            && all_work_takes_time(problem)
    }

    fn settings(method: &WalkMethod) -> Option<&Self::Settings> {
        if let WalkMethod::AnnealEarliness(settings) = method { Some(settings) } else { None }
    }

    fn new(problem: &Problem, weights: &Metrics, state: &SpecialisedState) -> Self {
        let (shop, decisions, count) = (&problem.shop, &state.decisions, problem.operation_count());
        let costs =
            Vec::from_iter(shop.operation_ids().map(|id| EndCost::new(problem, id, weights)));
        let rates = || costs.iter().map(|it| it.slopes.1.max(-it.slopes.0)).filter(|&it| it > 0.0);
        let scale = FLOW_SCALE / rates().fold(f64::MIN_POSITIVE, f64::max).max(1e-200);
        let whole = |it: &EndCost| {
            let [before, after] =
                [it.slopes.0, it.slopes.1].map(|slope| (slope * scale).round() as i64);
            StartCost { slopes: (before, after), ..StartCost::default() }
        };
        let mut network = StartNetwork::new(costs.iter().map(whole).collect());
        let arc = |from: OperationId, to: OperationId| StartArc {
            from: from.index(),
            to: to.index(),
            lag: 0,
            flow: 0,
        };
        let in_jobs = shop
            .operation_ids()
            .flat_map(|to| problem.predecessors(to).map(move |from| arc(from, to)));
        network.arcs = shop.operation_ids().map(|id| arc(id, id)).chain(in_jobs).collect();

        let (groups, mut group_of) = (JobGroups::of(problem), vec![0; count]);
        for (group, members) in groups.0.iter().enumerate() {
            members.iter().for_each(|id| group_of[id.index()] = group);
        }
        let assigned = |id: OperationId| AssignedOperation {
            choice: decisions.choices[id.index()],
            on: decisions.option(problem, id),
        };
        let current = TimedOrder {
            order: decisions.sequence.iter().map(|id| id.index()).collect(),
            operations: shop.operation_ids().map(assigned).collect(),
            starts: Decoder::timetable_of(problem, decisions).starts(),
            cost: 0.0,
        };
        let mut search = Self {
            usual_cost: mean_duration(problem) * rates().sum::<f64>()
                / rates().count().max(1) as f64,
            links: shop
                .operation_ids()
                .map(|id| OperationLinks::new(problem, id, costs[id.index()]))
                .collect(),
            has_setups: shop.machines.iter().any(|it| !it.setups.rules.is_empty()),
            costs,
            groups,
            group_of,
            trial: current.clone(),
            current,
            keys: vec![0; count],
            neighbours: vec![[None; 2]; count],
            network,
            machines: vec![(None, 0); shop.machines.len()],
        };
        search.accept();
        search
    }

    fn state(&self) -> SpecialisedState {
        self.decisions(|_| true).into()
    }

    fn step(
        &mut self,
        problem: &Problem,
        settings: &Self::Settings,
        record: f64,
        rng: &mut Rng,
    ) -> Option<Decisions> {
        let (trial, current) = (&mut self.trial, &self.current);
        trial.order.copy_from_slice(&current.order);
        trial.operations.copy_from_slice(&current.operations);
        trial.starts.copy_from_slice(&current.starts);
        self.set_keys();
        // A shop without any move still has starts to choose.
        self.change(problem, settings, rng);
        self.sort();
        if rng.random() {
            self.pass_backward(problem);
            self.pass_forward(problem);
        } else {
            self.pass_forward(problem);
            self.pass_backward(problem);
        }

        let (cost, limit) = (
            self.cost(),
            self.current.cost + self.usual_cost * draw_tolerance(settings.temperature, rng),
        );
        let is_promising = cost <= limit + settings.margin * self.usual_cost;
        if is_promising && (cost > limit || cost < record || rng.random_bool(settings.exact)) {
            self.link(problem);
            self.network.improve(&mut self.trial.starts);
        }
        (is_promising && self.cost() <= limit).then(|| self.accept())?;
        // Only work that would be early has to wait.
        (self.current.cost < record).then(|| self.decisions(|cost| cost.slopes.0 < 0.0))
    }

    fn forget(&mut self) {
        self.network.forget_flows();
    }
}

impl EarlinessAnnealing {
    fn decisions(&self, waits: impl Fn(&EndCost) -> bool) -> Decisions {
        let TimedOrder { order, operations, starts, .. } = &self.current;
        let sequence = order.iter().copied().map(OperationId::new).collect();
        let mut decisions =
            Decisions::new(sequence, operations.iter().map(|it| it.choice).collect());
        for operation in (0..order.len()).filter(|&it| waits(&self.costs[it])) {
            decisions.detail_mut(OperationId::new(operation)).not_before = starts[operation];
        }
        decisions
    }

    fn accept(&mut self) {
        self.set_keys();
        self.sort();
        self.trial.cost = self.cost();
        std::mem::swap(&mut self.current, &mut self.trial);
        self.machines.fill((None, 0));
        for &operation in &self.current.order {
            let last = self.machines[self.current.operations[operation].on.machine.index()]
                .0
                .replace(OperationId::new(operation))
                .map(OperationId::index);
            self.neighbours[operation] = [last, None];
            last.into_iter().for_each(|last| self.neighbours[last][1] = Some(operation));
        }
    }

    fn cost(&self) -> f64 {
        let spans = self.trial.starts.iter().zip(&self.trial.operations);
        spans.zip(&self.costs).map(|((start, it), cost)| cost.at(start + it.on.duration)).sum()
    }

    fn set_keys(&mut self) {
        let spans = self.trial.starts.iter().zip(&self.trial.operations);
        self.keys
            .iter_mut()
            .zip(spans)
            .for_each(|(key, (start, it))| *key = 2 * start + it.on.duration);
    }

    /// An insertion sort, since few operations are out of place.
    fn sort(&mut self) {
        let (order, keys) = (&mut self.trial.order[..], &self.keys[..]);
        for unsorted in 1..order.len() {
            let (operation, mut hole) = (order[unsorted], unsorted);
            while hole > 0 && keys[order[hole - 1]] > keys[operation] {
                order[hole] = order[hole - 1];
                hole -= 1;
            }
            order[hole] = operation;
        }
    }
}
