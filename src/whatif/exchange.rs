//! Scenarios try each other's best orders until none improves, so that none wins by luck.
//!
//! Take two shops with the same pins, of which one has more working time, more machines or shorter
//! durations. Time a schedule of the other in it, with the same machines and order, and let the
//! unmoved operations wait for their planned starts: nothing ends later and nothing more moves. So
//! once the worse of two scenarios has tried the order of the better, the one with more capacity is
//! not the worse.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use rayon::prelude::*;

use super::decoding::with_begun_setups;
use super::edited_shop::PushedPlan;
use super::order::{OperationSortKey, PreferredPlacement, PreferredSequence};
use crate::error::Result;
use crate::formats::RunFacts;
use crate::pipeline::ScheduleScorer;
use crate::search::{Decisions, Decoder, Score};
use crate::shop::{
    Allocation, MachineId, OperationId, Placement, ResourceId, Schedule, Shop, ShopFeatures, Ticks,
    verify,
};
use crate::timing::{Problem, Timetable};

/// The control's index among the searches.
pub const CONTROL_INDEX: usize = 0;
/// A scenario exchanges orders with at most this many scenarios before it, and as many after it.
const MAX_NEIGHBOURS: usize = 32;
/// The operations of those neighbours together, which bounds the work for each scenario.
const MAX_NEIGHBOUR_OPERATIONS: usize = 20_000;

/// A scenario that is being replanned, with the best schedule found so far.
pub struct ScenarioSearch {
    pub pushed: PushedPlan,
    pub objective: ScheduleScorer,
    pub pushed_score: Score,
    pub best: Schedule,
    pub score: Score,
    /// What its own searches have spent and proved. None before the first.
    pub facts: Option<RunFacts>,
    /// How far apart two searches from the same start have ended, as a share of the worse one's gap
    /// to the lower bound. None if that was not measured.
    pub scatter: Option<f64>,
    /// How long it takes to time and verify one order in this shop.
    pub timing_cost: Duration,
    /// Rises whenever `best` changes.
    revision: u32,
    /// For other searches by their index, the revision whose order this one has last tried.
    tried: HashMap<usize, u32>,
}

impl ScenarioSearch {
    /// Starts from the pushed plan, so the result is never worse than that.
    pub fn new(
        pushed: PushedPlan,
        objective: ScheduleScorer,
        timing_cost: Duration,
    ) -> Result<Self> {
        let score = objective.score(&pushed.shop, &pushed.schedule)?;
        Ok(Self {
            best: pushed.schedule.clone(),
            pushed,
            objective,
            pushed_score: score,
            score,
            facts: None,
            scatter: None,
            timing_cost,
            revision: 0,
            tried: HashMap::new(),
        })
    }

    /// Keeps a valid schedule if it is better.
    pub fn offer(&mut self, score: Score, schedule: Schedule) {
        if score < self.score {
            (self.score, self.best, self.revision) = (score, schedule, self.revision + 1);
        }
    }
}

/// With how many scenarios on either side each exchanges orders. In a large shop that is none.
pub fn neighbour_count(searches: &[ScenarioSearch]) -> usize {
    let operations = searches[CONTROL_INDEX].pushed.shop.operations.len();
    (MAX_NEIGHBOUR_OPERATIONS / operations).min(MAX_NEIGHBOURS)
}

/// Whether the worse of this scenario and the control has tried the order of the better.
pub fn is_compared_fairly(searches: &[ScenarioSearch], index: usize) -> bool {
    let [to_control, from_control] = SequenceTransfer::both_ways(CONTROL_INDEX, index);
    !to_control.is_required(searches) && !from_control.is_required(searches)
}

/// Transfers orders on the current thread pool until no search improves.
///
/// The transfers that a fair comparison with the control requires go on until `must_stop`. The
/// others only improve plans further, and go on while `has_spare_time`.
pub fn exchange_orders(
    searches: &mut [ScenarioSearch],
    has_spare_time: impl Fn() -> bool + Sync,
    must_stop: impl Fn() -> bool + Sync,
) -> Result<()> {
    while !must_stop() {
        let neighbours = if has_spare_time() { neighbour_count(searches) } else { 0 };
        let transfers = pending_transfers(searches, neighbours);
        if transfers.is_empty() {
            break;
        }
        let winners = Vec::from_iter(searches.iter().map(|_| Mutex::default()));
        let is_wanted = |transfer: &SequenceTransfer| {
            !must_stop() && (transfer.is_required(searches) || has_spare_time())
        };
        let made = transfers.into_par_iter().filter(is_wanted).map(|transfer| {
            transfer.make(searches, &winners[transfer.to])?;
            Ok(transfer)
        });
        for SequenceTransfer { from, to } in made.collect::<Result<Vec<_>>>()? {
            let revision = searches[from].revision;
            searches[to].tried.insert(from, revision);
        }
        for (search, winner) in searches.iter_mut().zip(winners) {
            if let Ok(Some(((score, _), schedule))) = winner.into_inner() {
                search.offer(score, schedule);
            }
        }
    }
    Ok(())
}

fn pending_transfers(searches: &[ScenarioSearch], neighbours: usize) -> Vec<SequenceTransfer> {
    let pairs = (1..searches.len()).flat_map(|index| {
        let earlier = index.saturating_sub(neighbours).max(1)..index;
        earlier
            .chain([CONTROL_INDEX])
            .flat_map(move |other| SequenceTransfer::both_ways(other, index))
    });
    if neighbours > 0 {
        return pairs.filter(|transfer| transfer.is_new(searches)).collect();
    }
    // The control goes first, because all scenarios must try its order again once it improves.
    let (to_control, from_control): (Vec<_>, _) = pairs
        .filter(|transfer| transfer.is_required(searches))
        .partition(|transfer| transfer.to == CONTROL_INDEX);
    if to_control.is_empty() { from_control } else { to_control }
}

/// Trying the best order of one search in the shop of another. Both are given by their index.
#[derive(Clone, Copy)]
struct SequenceTransfer {
    from: usize,
    to: usize,
}

/// The best schedule that transfers have given a search. Its source's index breaks ties, so that
/// the number of threads cannot change the result.
type BestTransferred = Mutex<Option<((Score, usize), Schedule)>>;

impl SequenceTransfer {
    fn both_ways(first: usize, second: usize) -> [Self; 2] {
        [Self { from: second, to: first }, Self { from: first, to: second }]
    }

    fn is_new(self, searches: &[ScenarioSearch]) -> bool {
        searches[self.to].tried.get(&self.from) != Some(&searches[self.from].revision)
    }

    fn is_required(self, searches: &[ScenarioSearch]) -> bool {
        self.from.min(self.to) == CONTROL_INDEX
            && searches[self.from].score < searches[self.to].score
            && self.is_new(searches)
    }

    fn make(self, searches: &[ScenarioSearch], winner: &BestTransferred) -> Result<()> {
        let (search, shop) = (&searches[self.to], &searches[self.to].pushed.shop);
        let mut found = Vec::new();
        let schedules = match ShopFeatures::of(shop).is_extended() {
            true => decoded_schedules(&searches[self.from], search),
            false => transferred_schedules(&searches[self.from], search).collect(),
        };
        for schedule in schedules {
            found.push(((search.objective.score(shop, &schedule)?, self.from), schedule));
        }
        found.sort_by_key(|&(rank, _)| rank);
        let lock = || winner.lock().expect("no thread panics while it holds the lock");
        let beats = |rank, held: &Option<_>| held.as_ref().is_none_or(|(held, _)| rank < *held);
        for (rank @ (score, _), schedule) in found {
            let is_better = score < search.score && beats(rank, &lock());
            if is_better && verify(shop, &schedule).is_empty() {
                let mut held = lock();
                if beats(rank, &held) {
                    *held = Some((rank, schedule));
                }
            }
        }
        Ok(())
    }
}

/// The best order of `source`, timed in the shop of `target` in two ways: with its delayed
/// operations as early as possible, and with them no earlier than planned. An operation that the
/// source lacks keeps its place in the target's best schedule.
fn transferred_schedules(
    source: &ScenarioSearch,
    target: &ScenarioSearch,
) -> impl Iterator<Item = Schedule> {
    let (shop, source_shop) = (&*target.pushed.shop, &*source.pushed.shop);
    let (own, theirs) = (by_operation(&target.best), by_operation(&source.best));
    let operations = matching_operations(shop, source_shop);
    let machines = matching_machines(source_shop, shop);
    [false, true].into_iter().filter_map(move |holds_delayed| {
        let preference = |id: OperationId| {
            let (rank, placed, from, machine) = match operations[id.index()] {
                Some(same) => {
                    let (rank, placed) = theirs[same.index()];
                    (rank, placed, source_shop, machines[placed.machine.index()])
                }
                None => {
                    let (rank, placed) = own[id.index()];
                    (rank, placed, shop, Some(placed.machine))
                }
            };
            let is_held = from[placed.operation].planned.is_some_and(|planned| {
                placed.start == planned.start || holds_delayed && placed.start > planned.start
            });
            PreferredPlacement {
                key: OperationSortKey::at(
                    &from.clock,
                    placed.start,
                    placed.end > placed.start,
                    rank,
                ),
                machine: machine.filter(|&machine| shop[id].duration_on(machine).is_some()),
                not_before: shop[id].planned.filter(|_| is_held).map_or(0, |planned| planned.start),
                is_unplanned: false,
            }
        };
        PreferredSequence::new(shop, preference).fit(shop, |_| false).ok()
    })
}

/// The same for a shop that only the decoder can time. The schedule as it stands is tried too.
fn decoded_schedules(source: &ScenarioSearch, target: &ScenarioSearch) -> Vec<Schedule> {
    let (shop, source_shop) = (&target.pushed.shop, &*source.pushed.shop);
    let (own, theirs) = (by_operation(&target.best), by_operation(&source.best));
    let machines = matching_machines(source_shop, shop);
    let resources = |ids: &[ResourceId]| {
        let same = |&id: &ResourceId| {
            shop.resource_ids().find(|&it| shop[it].name == source_shop[id].name)
        };
        ids.iter().map(same).collect::<Option<Vec<_>>>().unwrap_or_default()
    };
    let [ticks, source_ticks] =
        [shop.clock, source_shop.clock].map(|it| i128::from(it.ticks_per_unit));
    let time = |time: Ticks| (i128::from(time) * ticks / source_ticks) as Ticks;

    let (mut carried, mut ranked) = (Schedule::default(), Vec::new());
    for (id, same) in shop.operation_ids().zip(matching_operations(shop, source_shop)) {
        let (mut entry, mut allocation) = (own[id.index()], target.best.allocation(id).clone());
        if let Some((rank, placed)) = same.map(|same| theirs[same.index()]) {
            let machine =
                machines[placed.machine.index()].filter(|&it| shop[id].duration_on(it).is_some());
            let (start, end) = (time(placed.start), time(placed.end));
            entry = (
                rank,
                Placement {
                    operation: id,
                    machine: machine.unwrap_or(entry.1.machine),
                    start,
                    end,
                },
            );
            if machine.is_some() {
                let theirs = source.best.allocation(placed.operation);
                allocation = Allocation {
                    resources: resources(&theirs.resources),
                    setup_resources: resources(&theirs.setup_resources),
                    setup_start: theirs.setup_start.map(time),
                };
            }
        }
        ranked.push(entry);
        carried.allocate(id, allocation);
    }
    ranked.sort_by_key(|&(rank, placed)| (placed.start, rank));
    carried.placements = ranked.into_iter().map(|(_, placed)| placed).collect();

    let problem = Problem::new(Arc::clone(shop));
    let [early, exact] =
        [Decisions::following, Decisions::reproducing].map(|it| it(&problem, &carried));
    // With its choices left open, the order uses a new resource or a larger batch at once.
    let open = Decisions { details: Vec::new(), ..early.clone() };
    let timed = [early, exact, open].map(|decisions| Decoder::timetable_of(&problem, &decisions));
    let timed = timed.iter().filter(|it| it.infeasibility() == 0).map(Timetable::schedule);
    let as_it_stands = verify(shop, &carried).is_empty().then_some(carried);
    timed
        .chain(as_it_stands)
        .map(|it| with_begun_setups(shop, it, &target.pushed.schedule))
        .collect()
}

/// Each operation's placement, with its position in the schedule's list.
fn by_operation(schedule: &Schedule) -> Vec<(usize, Placement)> {
    let listed = schedule.placements.iter().copied().enumerate();
    let mut placements = Vec::from_iter(listed.clone());
    listed.for_each(|entry| placements[entry.1.operation.index()] = entry);
    placements
}

/// For each operation of `shop`, the same one in `other`.
fn matching_operations(shop: &Shop, other: &Shop) -> Vec<Option<OperationId>> {
    let named: HashMap<_, _> = other.jobs.iter().map(|job| (&job.name, job)).collect();
    let of_jobs = shop.jobs.iter().flat_map(|job| {
        let same = named.get(&job.name).map(|same| same.operation_ids());
        let same = same.into_iter().flatten().map(Some);
        same.chain(std::iter::repeat(None)).take(job.operations.len())
    });
    of_jobs.collect()
}

/// For each machine of `shop`, the same one in `other`.
fn matching_machines(shop: &Shop, other: &Shop) -> Vec<Option<MachineId>> {
    let named: HashMap<_, _> = other.machine_ids().map(|id| (&other[id].name, id)).collect();
    shop.machines.iter().map(|machine| named.get(&machine.name).copied()).collect()
}
