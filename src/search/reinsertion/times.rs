//! Timing a stretch of the sequence, for its cost and each machine's turns.

use super::tables::ReinsertionTables;
use crate::search::Problem;
use crate::shop::{Amount, MachineId, OperationId, Ticks};
use crate::timing::{NEVER, SetupKey};

/// An operation in the sequence, with all that timing it usually needs. The members of a batch
/// follow each other.
#[derive(Clone, Copy, Debug, Default)]
pub struct SequenceEntry {
    pub operation: OperationId,
    pub machine: MachineId,
    pub choice: u32,
    /// Whether it shares a batch with the entry before it.
    pub joins: bool,
    /// Whether it waits for its planned start, which is then its release.
    pub held: bool,
    pub closes_job: bool,
    pausable: bool,
    /// Whether it has no parts, pin or plan, and a machine of its own.
    pub is_simple: bool,
    pub family: SetupKey,
    /// The operation before it in its job, or the count of operations.
    previous: u32,
    pub duration: Ticks,
    pub release: Ticks,
    pub wait: Ticks,
    /// As it was timed last. Unless it is pinned or planned, the start leaves out any pauses.
    pub start: Ticks,
    pub end: Ticks,
}

/// What it costs if work begins later.
#[derive(Clone, Copy, Debug, Default)]
pub struct DelayPrice {
    /// Up to this time no job costs more.
    pub latest: Ticks,
    /// About what each tick beyond that costs.
    pub rate: f64,
    /// What a tick sooner gains: the rates of the jobs whose critical paths lead through here.
    pub gain: f64,
}

impl DelayPrice {
    #[inline(always)]
    pub fn at(self, time: Ticks) -> f64 {
        self.rate * (time - self.latest).max(0) as f64
    }
}

/// An operation or a batch on its machine. Its times are in the machine's working time.
#[derive(Clone, Copy, Debug, Default)]
pub struct MachineTurn {
    /// The places of its entries.
    pub first: usize,
    pub after: usize,
    pub family: SetupKey,
    /// When its jobs have arrived, and when the machine is set up.
    pub arrival: Ticks,
    pub set_up: Ticks,
    pub begin: Ticks,
    pub end: Ticks,
    /// What more its batch can take.
    pub room: Amount,
    pub pausable: bool,
    pub price: DelayPrice,
}

impl MachineTurn {
    pub fn after_all() -> Self {
        let price = DelayPrice { latest: NEVER, ..DelayPrice::default() };
        Self {
            family: SetupKey::NOTHING,
            arrival: NEVER,
            begin: NEVER,
            end: NEVER,
            price,
            ..Self::default()
        }
    }
}

/// What a machine is set up for so far, and when it is free in working time.
#[derive(Clone, Copy, Debug, Default)]
pub struct MachineEnd {
    pub family: SetupKey,
    pub free: Ticks,
}

/// Its times are on the clock.
#[derive(Clone, Copy, Debug, Default)]
pub struct OperationState {
    /// When it has ended and its wait is over.
    pub passed_on: Ticks,
    /// When its job let it start.
    pub ready: Ticks,
    /// The place after its turn.
    pub after: usize,
    /// Of its job's arriving later.
    pub price: DelayPrice,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct StretchCost {
    /// Of the jobs that end in it, as urgent as they are, and of leaving the plan.
    pub jobs: f64,
    /// Setups included.
    pub work: Ticks,
}

/// What is known of the operations and the machines from the last passes.
#[derive(Clone, Default)]
pub struct SequenceTimes {
    pub operations: Vec<OperationState>,
    pub machines: Vec<MachineEnd>,
    /// By machine: a turn for all before the stretch, those in it, and after a backward pass one for
    /// all after it.
    pub turns: Vec<Vec<MachineTurn>>,
    /// By place, the cost of the turns before it.
    costs: Vec<StretchCost>,
    /// Scratch: by machine, the turn that a backward pass has reached.
    pub cursors: Vec<usize>,
}

/// The shop's rules and costs.
#[derive(Clone, Copy)]
pub struct CostedProblem<'a> {
    pub problem: &'a Problem,
    pub tables: &'a ReinsertionTables,
}

impl CostedProblem<'_> {
    pub fn entry(self, operation: OperationId, choice: u32, held: bool) -> SequenceEntry {
        let (problem, rules) = (self.problem, self.problem.operation(operation));
        let (on, planned) = (problem.option(operation, choice), || problem.shop[operation].planned);
        let (clock, previous) =
            (&self.tables.clocks[on.machine.index()], operation.index().wrapping_sub(1));
        let hold = if held && !rules.pinned { planned().map_or(0, |it| it.start) } else { 0 };
        SequenceEntry {
            operation,
            machine: on.machine,
            choice,
            held,
            closes_job: rules.closes_job,
            pausable: rules.pausable,
            is_simple: !(rules.has_parts || rules.pinned || problem.has_plan())
                && clock.queues
                && clock.room == 0,
            family: SetupKey::of(rules.family),
            previous: if rules.opens_job { problem.operation_count() } else { previous } as u32,
            duration: on.duration,
            release: rules.release.max(hold),
            wait: rules.wait,
            ..SequenceEntry::default()
        }
    }

    /// What the job of this last operation costs if it ends then.
    #[inline(always)]
    pub fn end_cost(self, id: OperationId, end: Ticks) -> f64 {
        let job = self.problem.operation(id).job.index();
        self.tables.urgency[job] * self.tables.jobs[job].at(end)
    }
}

impl SequenceTimes {
    pub fn new(problem: &Problem) -> Self {
        let machines = problem.shop.machines.len();
        Self {
            // The last stands for what comes before a job, and ends at 0.
            operations: vec![OperationState::default(); problem.operation_count() + 1],
            machines: vec![MachineEnd::default(); machines],
            turns: vec![Vec::new(); machines],
            costs: Vec::new(),
            cursors: vec![0; machines],
        }
    }

    /// When its release and its predecessors let it start.
    #[inline]
    pub fn ready(&self, problem: &Problem, id: OperationId) -> Ticks {
        let rules = problem.operation(id);
        if rules.has_parts {
            let passed_on = |before: OperationId| self.operations[before.index()].passed_on;
            return problem.predecessors(id).map(passed_on).fold(rules.release, Ticks::max);
        }
        rules.release.max(if rules.opens_job {
            0
        } else {
            self.operations[id.index() - 1].passed_on
        })
    }

    /// Begins a stretch behind these ends of the machines.
    pub fn begin(&mut self, machines: impl Iterator<Item = MachineEnd>) {
        for (turns, MachineEnd { family, free }) in self.turns.iter_mut().zip(machines) {
            turns.clear();
            turns.push(MachineTurn { family, end: free, ..MachineTurn::default() });
        }
    }

    /// Times the entries, and lists their turns. The turns before the place `from` are as they were.
    pub fn forward(
        &mut self,
        shop: CostedProblem,
        entries: &mut [SequenceEntry],
        from: usize,
    ) -> StretchCost {
        let machines = self.turns.iter_mut().zip(&mut self.machines).zip(&shop.tables.clocks);
        for ((turns, machine), clock) in machines {
            turns.truncate(1 + turns[1..].partition_point(|turn| turn.first < from));
            let last = &turns[if clock.queues { turns.len() - 1 } else { 0 }];
            *machine = MachineEnd { family: last.family, free: last.end };
        }
        self.costs.resize(self.costs.len().max(entries.len() + 1), StretchCost::default());
        self.time::<true>(shop, entries, from)
    }

    /// Times further entries behind those of the last pass.
    pub fn go_on(&mut self, shop: CostedProblem, entries: &mut [SequenceEntry]) -> f64 {
        self.time::<false>(shop, entries, 0).jobs
    }

    #[inline(always)]
    fn time<const LISTS_TURNS: bool>(
        &mut self,
        shop: CostedProblem,
        entries: &mut [SequenceEntry],
        mut place: usize,
    ) -> StretchCost {
        let mut cost = self.costs[place];
        while let Some(head) = entries.get(place) {
            let machine = head.machine.index();
            let turn = match head.is_simple {
                true => self.time_turn::<true>(shop, entries, place, &mut cost),
                false => self.time_turn::<false>(shop, entries, place, &mut cost),
            };
            place = turn.after;
            if LISTS_TURNS {
                self.turns[machine].push(turn);
                self.costs[place] = cost;
            }
        }
        cost
    }

    /// Times the turn that begins at this place. If it is `SIMPLE`, the other rules compile away.
    #[inline(always)]
    fn time_turn<const SIMPLE: bool>(
        &mut self,
        shop: CostedProblem,
        entries: &mut [SequenceEntry],
        first: usize,
        cost: &mut StretchCost,
    ) -> MachineTurn {
        let CostedProblem { problem, tables } = shop;
        let joining =
            if SIMPLE { 0 } else { entries[first + 1..].iter().take_while(|it| it.joins).count() };
        let (after, members) = (first + 1 + joining, &mut entries[first..][..1 + joining]);
        let SequenceEntry { operation, machine, choice, family, .. } = members[0];
        let clock = &tables.clocks[machine.index()];
        let (mut ready, mut length, mut pausable, mut room) = (0, 0, true, clock.room);
        for entry in &*members {
            let passed_on = match SIMPLE {
                true => self.operations[entry.previous as usize].passed_on,
                false => self.ready(problem, entry.operation),
            };
            self.operations[entry.operation.index()].ready = passed_on.max(entry.release);
            (ready, length) = (ready.max(passed_on).max(entry.release), length.max(entry.duration));
            pausable &= entry.pausable;
            room -= if !SIMPLE && room > 0 { tables.sizes[entry.operation.index()] } else { 0 };
        }

        let before = self.machines[machine.index()];
        let setup = clock.setups.between(before.family, family);
        let (arrival, set_up) = (clock.worked(problem, ready), before.free.max(clock.now) + setup);
        let mut begin = arrival.max(set_up);
        if !pausable {
            begin = clock.unbroken_from(problem, begin, length);
        }
        let (mut free, mut end) = (begin + length, clock.end(problem, begin + length).max(ready));
        let mut start = if !SIMPLE && problem.has_plan() {
            clock.start(problem, begin).min(end)
        } else {
            end - length
        };
        if !SIMPLE && problem.operation(operation).pinned {
            let span = problem.shop.pinned_span(operation, problem.option(operation, choice));
            let span = span.expect("an option keeps the pin");
            [begin, free] = [span.start, span.end].map(|time| clock.worked(problem, time));
            let missed = (ready - span.start).max(before.free + setup - begin).max(0);
            cost.jobs += tables.broken_rule_rate() * missed as f64;
            // Even if it is missed, starts must follow each job's order.
            (start, end) = (span.start.max(ready), span.end.max(ready));
        }
        if SIMPLE || clock.queues {
            self.machines[machine.index()] = MachineEnd { family, free };
            cost.work += setup + length;
        }

        for entry in members {
            let state = &mut self.operations[entry.operation.index()];
            (state.passed_on, state.after) = (end + entry.wait, after);
            (entry.start, entry.end) = (start, end);
            if entry.closes_job {
                cost.jobs += shop.end_cost(entry.operation, end);
            }
            if !SIMPLE
                && problem.has_plan()
                && problem.shop[entry.operation].is_moved(machine, start)
            {
                cost.jobs += tables.move_cost;
            }
        }
        let price = DelayPrice::default();
        MachineTurn {
            first,
            after,
            family,
            arrival,
            set_up,
            begin,
            end: free,
            room,
            pausable,
            price,
        }
    }
}
