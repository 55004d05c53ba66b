//! Timing a sequence in an extended shop.
//!
//! Operations are placed one after another, each as early as it can be. Some rules look back: an
//! operation may show that an earlier one ended too soon for its `max_wait`, took a machine that was
//! still blocked, or began a batch without it. The earlier one then gets a [`TimingRepair`], and timing
//! goes back to it. Repairs that do not settle are a deadlock, which changes the order.

use super::pins::PinQueues;
use crate::search::decisions::{BatchChoice, Decisions, OperationChoices};
use crate::shop::{Alternative, MachineId, OperationId, Ticks};
use crate::timing::{
    BatchDemand, BatchFit, BrokenRule, Conflict, Problem, ReadyTimes, Timetable, TurnOptions,
    UndoPoint,
};

/// How often a batch is put off for one operation, before that begins a batch of its own.
const MAX_JOIN_ATTEMPTS: u8 = 3;

/// Is told when so many of the sequence's first operations are in the timetable, and no others.
/// It returns false to stop the timing.
pub type TimingWatcher<'a> = dyn FnMut(usize, &Timetable) -> bool + 'a;

/// The state of a timing, from which the next may go on.
#[derive(Clone, Debug)]
pub struct ExtendedDecoder {
    /// The sequence as it has been rearranged. All before the cursor has been placed.
    pub(super) order: Vec<OperationId>,
    pub(super) cursor: usize,
    /// From this place on, the order has been neither read nor changed.
    pub(super) untouched: usize,
    /// By operation, its place when it was last placed.
    pub(super) places: Vec<usize>,
    /// By place, the timetable before it.
    marks: Vec<UndoPoint>,
    /// By operation.
    pub(super) repairs: Vec<TimingRepair>,
    /// Each change to a repair, with its old value.
    undo: Vec<(OperationId, TimingRepair)>,
    /// The operations that have let others go ahead, to get a blocked machine.
    pub(super) waiting: Vec<OperationId>,
    /// By operation; all false between uses.
    pub(super) is_promoted: Vec<bool>,
    pub(super) effort: DecoderStepCount,
    checkpoints: Vec<RestartPoint>,
    pins: PinQueues,
    /// What the pins were reserved with.
    pin_decisions: Vec<(u32, OperationChoices)>,
}

/// What timing has learned of an operation from those after it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct TimingRepair {
    pub limits: EarliestTimes,
    /// What later members ask of the batch that it begins.
    batch: BatchDemand,
    /// The first of the batch that has been changed for it.
    changed_batch: Option<OperationId>,
    join_attempts: u8,
    /// Whether it begins a batch, whatever the decisions say.
    pub is_alone: bool,
    /// How often in a row it has sent timing back, and how many deadlocks that has led to.
    pub attempts: u8,
    pub deadlocks: u8,
    /// The machine that it takes in place of the chosen one.
    pub choice: Option<u32>,
}

/// The times before which an operation does not start, end, or take its machine.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct EarliestTimes {
    start: Ticks,
    end: Ticks,
    machine_free: Ticks,
}

/// The steps that a timing has taken, which are limited.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct DecoderStepCount {
    pub steps: usize,
    /// Whether all tied operations have been put next to each other.
    pub is_regrouped: bool,
    pub has_given_up: bool,
}

/// A place at which all that had been done depended only on the sequence before it.
#[derive(Clone, Copy, Debug)]
struct RestartPoint {
    place: usize,
    undo: usize,
    effort: DecoderStepCount,
}

/// One call of the decoder.
pub(super) struct DecoderPass<'a> {
    pub problem: &'a Problem,
    pub decisions: &'a Decisions,
    pub timetable: &'a mut Timetable,
    pub state: &'a mut ExtendedDecoder,
}

/// Timing has gone back, or another operation has come to the cursor.
pub(super) struct CursorMoved;

impl ExtendedDecoder {
    pub fn new(problem: &Problem) -> Self {
        let count = problem.operation_count();
        Self {
            order: Vec::new(),
            cursor: 0,
            untouched: 0,
            places: vec![0; count],
            marks: vec![UndoPoint::default(); count + 1],
            repairs: vec![TimingRepair::default(); count],
            undo: Vec::new(),
            waiting: Vec::new(),
            is_promoted: vec![false; count],
            effort: DecoderStepCount::default(),
            checkpoints: Vec::new(),
            pins: PinQueues::default(),
            pin_decisions: Vec::new(),
        }
    }

    /// Times decisions that differ from the last ones only from place `changed` on. False if it
    /// stops halfway, because `may_go_on` says so.
    pub fn time(
        &mut self,
        problem: &Problem,
        decisions: &Decisions,
        timetable: &mut Timetable,
        changed: usize,
        may_go_on: &mut TimingWatcher,
    ) -> bool {
        let mut pass = DecoderPass { problem, decisions, timetable, state: self };
        pass.resume(changed);
        loop {
            let ExtendedDecoder { cursor: place, effort, .. } = *pass.state;
            pass.state.marks[place] = pass.timetable.mark();
            if place == pass.state.untouched {
                pass.state.checkpoints.push(RestartPoint {
                    place,
                    undo: pass.state.undo.len(),
                    effort,
                });
                pass.state.untouched += 1;
                if !may_go_on(place, pass.timetable) {
                    return false;
                }
            }
            let Some(&id) = pass.state.order.get(place) else { return true };
            if pass.count_step().and_then(|()| pass.place(id)).is_ok() {
                pass.state.cursor += 1;
            }
        }
    }

    /// The operations that were moved to another machine to end a deadlock, with their choices.
    pub fn changed_choices(&self) -> impl Iterator<Item = (OperationId, u32)> {
        self.undo.iter().filter_map(|&(id, _)| Some((id, self.repairs[id.index()].choice?)))
    }
}

impl DecoderPass<'_> {
    /// Goes back to the last checkpoint that the change leaves valid.
    fn resume(&mut self, changed: usize) {
        let Self { problem, decisions, .. } = *self;
        let of_pins = problem
            .pinned()
            .iter()
            .map(|&id| (decisions.choices[id.index()], decisions.detail(id)));
        let state = &mut *self.state;
        if !of_pins.clone().eq(state.pin_decisions.iter().map(|(choice, detail)| (*choice, detail)))
        {
            state.pin_decisions =
                of_pins.map(|(choice, detail)| (choice, detail.clone())).collect();
            state.checkpoints.clear();
        }
        state.checkpoints.truncate(state.checkpoints.partition_point(|it| it.place <= changed));
        let checkpoint = state.checkpoints.pop();
        let RestartPoint { place, undo, effort } = checkpoint.unwrap_or(RestartPoint {
            place: 0,
            undo: 0,
            effort: DecoderStepCount::default(),
        });
        for (id, old) in state.undo.drain(undo..).rev() {
            state.repairs[id.index()] = old;
        }
        state.order.truncate(place);
        state.order.extend(&decisions.sequence[place..]);
        (state.untouched, state.effort) = (place, effort);
        let CursorMoved = if checkpoint.is_some() { self.go_back(place) } else { self.restart() };
    }

    /// Empties the timetable but for the pins. The repairs stay.
    fn restart(&mut self) -> CursorMoved {
        let problem = self.problem;
        self.timetable.rewind(problem, UndoPoint::default());
        self.state.checkpoints.clear();
        self.state.waiting.clear();
        self.state.cursor = 0;
        let mut pinned = Vec::from_iter(problem.pinned().iter().map(|&id| (id, self.option(id))));
        let key = |&(id, on): &(OperationId, Alternative)| (problem.shop[id].pin.start, on.machine);
        // Those that have no choice of resources take theirs first.
        pinned.sort_by_key(|it| (key(it), problem.shop[it.0].pinned_resources.is_empty()));
        let is_batch = |one: &(_, Alternative), other: &_| {
            key(one) == key(other) && problem.shop[one.1.machine].batch.is_some()
        };
        let mut turns = Vec::from_iter(pinned.chunk_by(is_batch));
        turns.sort_by_key(|turn| problem.shop[turn[0].0].pinned_resources.is_empty());
        for turn in turns {
            let options = self.options(turn[0].0);
            self.timetable.reserve_pinned(problem, turn, options);
        }
        if !pinned.is_empty() || self.state.pins.is_unused() {
            self.state.pins.fill(problem, self.timetable, pinned.iter().map(|&(id, _)| id));
        }
        // Nothing can come before work that has begun, and its setter may still be busy.
        for machine in problem.shop.machine_ids().filter(|_| !pinned.is_empty()) {
            while let Some(pin) = self.state.pins.next(machine).filter(|&pin| self.has_begun(pin)) {
                let options = self.options(pin);
                let conflict = self.timetable.append_pinned(problem, pin, &options);
                conflict.into_iter().for_each(|it| self.timetable.add_conflict(it));
                self.state.pins.passed[machine.index()] += 1;
            }
        }
        self.state.marks[0] = self.timetable.mark();
        CursorMoved
    }

    fn has_begun(&self, pin: OperationId) -> bool {
        let (now, setup) = (
            self.problem.shop.now,
            self.decisions.detail(self.timetable.head(pin)).setup_not_before,
        );
        self.timetable.span(pin).start < now || (1..now).contains(&setup)
    }

    /// Takes back the operations from this place on.
    pub(super) fn go_back(&mut self, place: usize) -> CursorMoved {
        let (problem, state) = (self.problem, &mut *self.state);
        let pins = &mut state.pins;
        for id in self.timetable.appended_since(state.marks[place]) {
            let is_pinned = problem.operation(id).pinned;
            pins.passed[self.timetable.machine_of(id).index()] -= usize::from(is_pinned);
        }
        self.timetable.rewind(problem, state.marks[place]);
        while state.checkpoints.pop_if(|it| it.place > place).is_some() {}
        state.waiting.clear();
        state.cursor = place;
        CursorMoved
    }

    /// Changes what is known of an operation.
    pub(super) fn repair(&mut self, id: OperationId) -> &mut TimingRepair {
        let repair = &mut self.state.repairs[id.index()];
        self.state.undo.push((id, *repair));
        repair
    }

    fn go_back_to(&mut self, id: OperationId) -> CursorMoved {
        match self.problem.operation(id).pinned {
            true => self.restart(),
            false => self.go_back(self.state.places[id.index()]),
        }
    }

    pub(super) fn is_placed(&self, id: OperationId) -> bool {
        let place = self.state.places[id.index()];
        place < self.state.cursor && self.state.order[place] == id
    }

    pub(super) fn choice(&self, id: OperationId) -> u32 {
        self.state.repairs[id.index()].choice.unwrap_or(self.decisions.choices[id.index()])
    }

    fn option(&self, id: OperationId) -> Alternative {
        self.problem.option(id, self.choice(id))
    }
}

impl<'a> DecoderPass<'a> {
    #[inline]
    fn options(&self, id: OperationId) -> TurnOptions<'a> {
        let (detail, repair) = (self.decisions.detail(id), &self.state.repairs[id.index()]);
        TurnOptions {
            resources: &detail.resources,
            setup_resources: &detail.setup_resources,
            setup_not_before: detail.setup_not_before,
            machine_free: repair.limits.machine_free,
            batch: repair.batch,
        }
    }

    /// Places the operation at the cursor.
    fn place(&mut self, id: OperationId) -> Result<(), CursorMoved> {
        let (problem, on) = (self.problem, self.option(id));
        self.state.places[id.index()] = self.state.cursor;
        let mut ready = self.timetable.ready_on(problem, id, on.machine);
        if problem.operation(id).pinned {
            self.reach_pin(id, ready)?;
        } else {
            let limits = self.state.repairs[id.index()].limits;
            ready.start = ready.start.max(limits.start).max(self.decisions.hold(problem, id));
            ready.end = ready.end.max(limits.end);
            self.book(id, on, ready)?;
        }
        for before in problem.predecessors(id).filter(|&it| problem.operation(it).is_tied) {
            self.keep_max_wait(before, id)?;
            self.keep_blocking(before, id)?;
        }
        let TimingRepair { attempts, join_attempts, .. } = self.state.repairs[id.index()];
        if attempts > 0 || join_attempts > 0 {
            let repair = self.repair(id);
            (repair.attempts, repair.join_attempts) = (0, 0);
        }
        self.state.waiting.retain(|&other| other != id);
        let (rules, end) = (problem.operation(id), self.timetable.span(id).end);
        if rules.closes_job
            && let Some(deadline) = problem.shop[rules.job].deadline.filter(|&it| it < end)
        {
            self.timetable.add_conflict(Conflict::new(
                id,
                None,
                BrokenRule::Deadline,
                end - deadline,
            ));
        }
        Ok(())
    }

    /// Books the operation behind the last on its machine, and behind each pin that it would delay.
    fn book(
        &mut self,
        id: OperationId,
        on: Alternative,
        ready: ReadyTimes,
    ) -> Result<(), CursorMoved> {
        let (problem, machine) = (self.problem, &self.problem.shop[on.machine]);
        let mut has_passed_pins = false;
        loop {
            let batch = self.timetable.open_batch(problem, on.machine);
            if let Some(head) = batch
                && self.may_join(id, on, ready, head)?
            {
                self.withdraw_demand(id, batch)?;
                self.timetable.join(problem, id, on, head);
                return Ok(());
            }
            if !has_passed_pins {
                self.let_blockers_go(id, on.machine)?;
            }
            let offer = self.timetable.offer(problem, id, on, ready, &self.options(id));
            // Work of no length must not start with a pinned batch, which would make it a member.
            let end = offer.span.end.max(offer.span.start + Ticks::from(machine.batch.is_some()));
            match self.state.pins.next(on.machine).filter(|_| !machine.unlimited) {
                Some(pin) if end > self.timetable.span(pin).start => self.pass_pin(pin)?,
                _ => {
                    self.withdraw_demand(id, None)?;
                    self.timetable.accept(problem, offer);
                    return Ok(());
                }
            }
            has_passed_pins = true;
        }
    }

    /// Whether the operation goes into the batch. Timing goes back if that must change first.
    fn may_join(
        &mut self,
        id: OperationId,
        on: Alternative,
        ready: ReadyTimes,
        head: OperationId,
    ) -> Result<bool, CursorMoved> {
        let (batching, repair) =
            (self.decisions.detail(id).batching, self.state.repairs[id.index()]);
        if batching == BatchChoice::Open || repair.is_alone {
            return Ok(false);
        }
        let can_wait = batching == BatchChoice::Join && !self.problem.operation(head).pinned;
        let (demand, limits) = match self.timetable.batch_fit(self.problem, id, on, ready, head) {
            BatchFit::Fits => return Ok(true),
            BatchFit::Changed(demand) => (demand, ReadyTimes::default()),
            BatchFit::Later(demand) if can_wait => (demand, ready),
            BatchFit::Later(_) | BatchFit::Never => return Ok(false),
        };
        if repair.join_attempts >= MAX_JOIN_ATTEMPTS || self.state.effort.has_given_up {
            return Ok(false);
        }
        self.withdraw_demand(id, Some(head))?;
        let own = self.repair(id);
        (own.join_attempts, own.changed_batch) = (own.join_attempts + 1, Some(head));
        let first = self.repair(head);
        first.batch = demand;
        first.limits.start = first.limits.start.max(limits.start);
        first.limits.end = first.limits.end.max(limits.end);
        Err(self.go_back_to(head))
    }

    /// A batch must not stay longer or later for an operation that goes elsewhere after all.
    #[inline]
    fn withdraw_demand(
        &mut self,
        id: OperationId,
        joined: Option<OperationId>,
    ) -> Result<(), CursorMoved> {
        let changed = self.state.repairs[id.index()].changed_batch;
        let Some(head) = changed.filter(|_| changed != joined) else { return Ok(()) };
        let own = self.repair(id);
        // It may still join a batch as that is, but changes no other.
        (own.changed_batch, own.is_alone) = (None, joined.is_none());
        let first = self.repair(head);
        (first.batch, first.limits) = Default::default();
        let is_booked = self.problem.operation(head).pinned || self.is_placed(head);
        if is_booked { Err(self.go_back_to(head)) } else { Ok(()) }
    }

    /// A pinned operation's turn in the sequence: all that follows on its machine goes behind it.
    fn reach_pin(&mut self, id: OperationId, ready: ReadyTimes) -> Result<(), CursorMoved> {
        while let Some(pin) = self.state.pins.next_up_to(self.timetable.machine_of(id), id) {
            self.pass_pin(pin)?;
        }
        let late = self.timetable.too_early_by(self.problem, id, ready);
        if late > 0 {
            let other = ready.behind.or_else(|| self.problem.predecessors(id).next());
            self.timetable.add_conflict(Conflict::new(id, other, BrokenRule::PinBehindJob, late));
        }
        Ok(())
    }

    /// Books the machine's next pin with its batch. Work that leaves it no room goes behind it.
    fn pass_pin(&mut self, next: OperationId) -> Result<(), CursorMoved> {
        let (machine, head) = (self.timetable.machine_of(next), self.timetable.head(next));
        while let Some(pin) =
            self.state.pins.next(machine).filter(|&it| self.timetable.head(it) == head)
        {
            self.state.pins.passed[machine.index()] += 1;
            let conflict = self.timetable.append_pinned(self.problem, pin, &self.options(pin));
            let Some(conflict) = conflict else { continue };
            match conflict.other.filter(|&other| !self.problem.operation(other).pinned) {
                Some(other) => return Err(self.put_behind(other, pin)),
                None => self.timetable.add_conflict(conflict),
            }
        }
        Ok(())
    }

    fn put_behind(&mut self, id: OperationId, pin: OperationId) -> CursorMoved {
        self.repair(id).limits.start = self.timetable.span(pin).start + 1;
        self.go_back_to(id)
    }

    /// Brings forward what the jobs that block the machine are waiting for. If that waits for this
    /// operation in turn, the jobs swap machines, and [`Self::keep_blocking`] finds the instant.
    #[inline]
    fn let_blockers_go(&mut self, id: OperationId, machine: MachineId) -> Result<(), CursorMoved> {
        let problem = self.problem;
        let is_swapping = self.state.repairs[id.index()].limits.machine_free > 0;
        let last = self.timetable.last_turn(&problem.shop, machine);
        let Some(last) = last.filter(|_| !is_swapping) else { return Ok(()) };
        let blockers = self.timetable.batch(last).filter(|&it| problem.operation(it).blocking);
        let awaited = blockers.flat_map(|it| problem.successors(it));
        let unplaced = awaited.filter(|&it| !problem.operation(it).pinned && !self.is_placed(it));
        let can_go = |first: &OperationId| *first != id && !self.state.waiting.contains(first);
        let Some(first) = unplaced.map(|it| self.first_unplaced_for(it)).find(can_go) else {
            return Ok(());
        };
        self.state.waiting.push(id);
        Err(self.promote(&[first]))
    }

    /// An operation that can be placed now, and is this one or leads to it.
    fn first_unplaced_for(&self, mut id: OperationId) -> OperationId {
        while let Some(before) = self.problem.predecessors(id).find(|&it| !self.is_placed(it)) {
            id = before;
        }
        id
    }

    fn keep_max_wait(&mut self, before: OperationId, id: OperationId) -> Result<(), CursorMoved> {
        let latest = self.timetable.latest_start(&self.problem.shop, before, id);
        let late = latest.map_or(0, |latest| self.timetable.span(id).start - latest);
        if late <= 0 {
            return Ok(());
        }
        let conflict = Conflict::new(id, Some(before), BrokenRule::MaxWait, late);
        if self.problem.operation(before).pinned {
            return self.hurry(conflict);
        }
        if self.may_retry(conflict, self.timetable.is_too_far(self.problem, before, id))? {
            self.repair(before).limits.end = self.timetable.span(before).end + late;
            return Err(self.go_back_to(before));
        }
        Ok(())
    }

    fn keep_blocking(&mut self, before: OperationId, id: OperationId) -> Result<(), CursorMoved> {
        let (problem, start) = (self.problem, self.timetable.span(id).start);
        let next = problem
            .operation(before)
            .blocking
            .then(|| self.timetable.next_turn(&problem.shop, before));
        let Some(next) = next.flatten() else { return Ok(()) };
        let late = start - self.timetable.setup(problem, next).start;
        // A pinned start was known when the next turn was placed.
        if late <= 0 || problem.operation(id).pinned {
            return Ok(());
        }
        let conflict = Conflict::new(id, Some(before), BrokenRule::Blocking, late);
        if problem.operation(next).pinned {
            return match problem.operation(before).pinned {
                true => self.hurry(conflict),
                false => Err(self.put_behind(before, next)),
            };
        }
        if self.may_retry(conflict, next == id)? {
            self.repair(next).limits.machine_free = start;
            return Err(self.go_back_to(next));
        }
        Ok(())
    }
}
