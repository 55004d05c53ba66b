//! How a timetable records an extended shop's batches, setups and resources, with a way back.

use std::collections::HashMap;

use super::calendar_index::NEVER;
use super::conflict::Conflict;
use super::profile::{ResourceProfile, ResourceProfiles};
use super::ready::ReadyTimes;
use super::rules::TimingData;
use super::staffing::UnstaffedWork;
use super::timetable::{BatchMembership, ExtendedTimetable, ResourceUsage, SetupTimes, Timetable};
use super::work::{ChosenResource, WorkOnMachine};
use crate::shop::{
    Allocation, Alternative, MachineId, OperationId, Placement, ResourceId, Schedule, Shop, Span,
    Ticks,
};

/// How far a timetable had been filled.
#[derive(Clone, Copy, Debug, Default)]
pub struct UndoPoint {
    appended: usize,
    uses: usize,
    usage: usize,
    conflicts: usize,
}

/// Building.
impl Timetable {
    /// An empty timetable that keeps every rule of an extended shop.
    pub fn extended(shop: &Shop) -> Self {
        let extension = ExtendedTimetable {
            turns: vec![BatchMembership::default(); shop.operations.len()],
            profiles: vec![ResourceProfile::default(); shop.resources.len()],
            busy: vec![0; shop.machines.len()],
            ..ExtendedTimetable::default()
        };
        Self { extension: Box::new(extension), ..Self::new(shop) }
    }

    pub(super) fn of_extended(shop: &Shop, schedule: &Schedule) -> Self {
        let duration = |placed: &Placement| {
            let resources = &schedule.allocation(placed.operation).resources;
            shop[placed.operation].duration_with(placed.machine, resources).unwrap_or(0)
        };
        let mut longest = HashMap::new();
        for placed in schedule.placements.iter().filter(|it| shop[it.machine].batch.is_some()) {
            let length = longest.entry((placed.machine, placed.start)).or_insert(0);
            *length = duration(placed).max(*length);
        }
        let mut timetable = Self::extended(shop);
        for placed in &schedule.placements {
            let Placement { operation: id, machine, start, end } = *placed;
            let (on, span) =
                (Alternative { machine, duration: duration(placed) }, Span::new(start, end));
            let batch_length = longest.get(&(machine, start)).copied();
            let last = timetable.last_turn(shop, machine);
            if let Some(head) =
                last.filter(|&it| batch_length.is_some() && timetable.span(it).start == start)
            {
                timetable.share_turn(id, head, on.duration, span);
                timetable.append(shop, id, SetupTimes { start, length: 0 });
                continue;
            }
            let Allocation { resources, setup_resources, setup_start } = schedule.allocation(id);
            let mut setup = SetupTimes::before(shop, machine, start, shop.setup(machine, last, id));
            let [work, setter] = &mut timetable.extension.choosers;
            let request = UnstaffedWork::operation(shop, id, on, ReadyTimes::default());
            work.chosen = request.uses(shop, resources).collect();
            setter.chosen.clear();
            if let Some(start) = setup_start.filter(|_| !shop[machine].setup_needs.is_empty()) {
                setup.start = start;
                let request = UnstaffedWork::setup(shop, machine, setup.length, start);
                setter.chosen.extend(request.uses(shop, setup_resources));
            }
            timetable.open_turn(shop, id, on, batch_length.unwrap_or(on.duration), span);
            timetable.append(shop, id, setup);
        }
        timetable
    }

    /// Gives the operation its times and the resources that were chosen last.
    #[inline]
    pub(super) fn open_turn(
        &mut self,
        rules: impl TimingData,
        id: OperationId,
        Alternative { machine, duration }: Alternative,
        length: Ticks,
        span: Span,
    ) {
        self.reserve(id, machine, span);
        let (uses, recorded_end) = (self.extension.keep_chosen(false), rules.shop()[id].pin.end);
        self.extension.turns[id.index()] = BatchMembership {
            head: id,
            duration,
            length,
            uses,
            is_timed: true,
            ..BatchMembership::default()
        };
        let work = WorkOnMachine { machine, length, uses: &[], pausable: true, recorded_end };
        self.extension.take_chosen(rules, id, work, span.start, false);
    }

    /// Gives the operation its times as a member of a batch.
    pub(super) fn share_turn(
        &mut self,
        id: OperationId,
        head: OperationId,
        duration: Ticks,
        span: Span,
    ) {
        self.reserve(id, self.machine_of(head), span);
        let BatchMembership { length, uses, .. } = self.extension.turns[head.index()];
        self.extension.turns[id.index()] = BatchMembership {
            head,
            duration,
            length,
            uses,
            is_timed: true,
            ..BatchMembership::default()
        };
    }

    /// Makes an operation that has its times the last on its machine. Its setup takes the
    /// resources that were chosen last for one.
    #[inline]
    pub(super) fn append(&mut self, rules: impl TimingData, id: OperationId, setup: SetupTimes) {
        let (machine, span) = (self.machine_of(id), self.span(id));
        let (before, extension) = (self.machines[machine.index()], &mut *self.extension);
        extension.appended.push((id, before));
        if let Some(previous) = before.end.last {
            extension.turns[previous.index()].next = Some(id);
        }
        let mut setup_uses = [0; 2];
        if setup.length > 0 {
            setup_uses = extension.keep_chosen(true);
            let length = setup.length;
            let work =
                WorkOnMachine { machine, length, uses: &[], pausable: true, recorded_end: None };
            extension.take_chosen(rules, id, work, setup.start, true);
        }
        let turn = &mut extension.turns[id.index()];
        (turn.setup, turn.setup_uses, turn.next) = (setup, setup_uses, None);
        extension.busy[machine.index()] += if turn.head == id { turn.length } else { 0 };
        let on = Alternative { machine, duration: turn.duration };
        self.book(rules, id, on, super::Slot { span, setup: setup.length, ..Default::default() });
    }

    pub fn add_conflict(&mut self, conflict: Conflict) {
        self.extension.conflicts.push(conflict);
    }

    #[inline]
    pub fn mark(&self) -> UndoPoint {
        let ExtendedTimetable { appended, uses, usage, conflicts, .. } = &*self.extension;
        let (uses, usage, conflicts) = (uses.len(), usage.len(), conflicts.len());
        UndoPoint { appended: appended.len(), uses, usage, conflicts }
    }

    /// The operations that have been put on their machines since the mark.
    pub fn appended_since(&self, mark: UndoPoint) -> impl Iterator<Item = OperationId> {
        self.extension.appended[mark.appended..].iter().map(|&(id, _)| id)
    }

    /// Takes back all that has been booked since the mark. The default mark empties the timetable.
    pub fn rewind(&mut self, rules: impl TimingData, mark: UndoPoint) {
        let ExtendedTimetable { turns, profiles, busy, conflicts, uses, usage, appended, .. } =
            &mut *self.extension;
        for (id, before) in appended.drain(mark.appended..).rev() {
            let (machine, turn) = (self.bookings[id.index()].machine, &mut turns[id.index()]);
            self.machines[machine.index()] = before;
            busy[machine.index()] -= if turn.head == id { turn.length } else { 0 };
            // A pinned operation had its times before its turn came.
            turn.is_timed = rules.operation(id).pinned;
            if let Some(previous) = before.end.last {
                turns[previous.index()].next = None;
            }
        }
        for ResourceUsage { resource, span, amount, .. } in usage.drain(mark.usage..).rev() {
            profiles[resource.index()].add(span, -amount);
        }
        uses.truncate(mark.uses);
        conflicts.truncate(mark.conflicts);
    }
}

impl ExtendedTimetable {
    #[inline]
    fn keep_chosen(&mut self, is_setup: bool) -> [u32; 2] {
        let first = self.uses.len();
        self.uses.extend_from_slice(&self.choosers[usize::from(is_setup)].chosen);
        [first as u32, self.uses.len() as u32]
    }

    #[inline]
    fn take_chosen(
        &mut self,
        rules: impl TimingData,
        operation: OperationId,
        work: WorkOnMachine,
        start: Ticks,
        is_setup: bool,
    ) {
        let work = WorkOnMachine { uses: &self.choosers[usize::from(is_setup)].chosen, ..work };
        for &used @ ChosenResource { resource, amount, .. } in work.uses {
            for span in work.spans(rules, start, Some(used)) {
                self.profiles[resource.index()].add(span, amount);
                self.usage.push(ResourceUsage { resource, operation, span, amount, is_setup });
            }
        }
    }

    fn uses(&self, [first, end]: [u32; 2]) -> &[ChosenResource] {
        &self.uses[first as usize..end as usize]
    }
}

impl<'a> ResourceProfiles<'a> {
    /// Capacities hold from `now` on.
    pub(super) fn from_now(shop: &Shop, profiles: &'a [ResourceProfile]) -> Self {
        Self { profiles, counted: Span::new(shop.now, NEVER) }
    }
}

/// Reading, on any shop.
impl Timetable {
    #[inline]
    pub(super) fn turn(&self, id: OperationId) -> Option<&BatchMembership> {
        self.extension.turns.get(id.index())
    }

    pub(super) fn is_timed(&self, id: OperationId) -> bool {
        self.turn(id).is_none_or(|turn| turn.is_timed)
    }

    /// The first of the operation's batch; itself if it is in none.
    #[inline]
    pub fn head(&self, id: OperationId) -> OperationId {
        self.turn(id).map_or(id, |turn| turn.head)
    }

    /// The operations that share its turn, with itself.
    #[inline]
    pub fn batch(&self, id: OperationId) -> impl Iterator<Item = OperationId> + Clone {
        let head = self.head(id);
        let next = move |&member: &_| self.turn(member)?.next.filter(|&it| self.head(it) == head);
        std::iter::successors(Some(head), next)
    }

    /// The first operation of the last turn that a new one on the machine must follow.
    #[inline]
    pub fn last_turn(&self, shop: &Shop, machine: MachineId) -> Option<OperationId> {
        let last = self.machine(machine).end.last.filter(|_| !shop[machine].unlimited);
        last.map(|last| self.head(last))
    }

    /// The first operation of the turn that must follow this one's, in an extended shop.
    pub fn next_turn(&self, shop: &Shop, id: OperationId) -> Option<OperationId> {
        let next = self.turn(self.batch(id).last()?)?.next;
        next.filter(|_| !shop[self.machine_of(id)].unlimited)
    }

    /// Its own processing time, which may depend on a resource.
    pub fn duration(&self, shop: &Shop, id: OperationId) -> Ticks {
        let listed = || shop[id].duration_on(self.machine_of(id)).unwrap_or(0);
        self.turn(id).map_or_else(listed, |turn| turn.duration)
    }

    /// The choice for each of its needs.
    pub fn resources(&self, id: OperationId) -> impl ExactSizeIterator<Item = ResourceId> + Clone {
        let uses = self.turn(id).map_or([0; 2], |turn| turn.uses);
        self.extension.uses(uses).iter().map(|used| used.resource)
    }

    pub fn setup_resources(&self, id: OperationId) -> impl ExactSizeIterator<Item = ResourceId> {
        let uses = self.turn(id).map_or([0; 2], |turn| turn.setup_uses);
        self.extension.uses(uses).iter().map(|used| used.resource)
    }

    /// The setup before it. In a batch, only the first has one.
    #[inline]
    pub fn setup(&self, rules: impl TimingData, id: OperationId) -> SetupTimes {
        self.turn(id).map(|turn| turn.setup).unwrap_or_else(|| {
            let (machine, previous) = (self.machine_of(id), self.bookings[id.index()].previous);
            SetupTimes::before(
                rules,
                machine,
                self.span(id).start,
                rules.setup(machine, previous, id),
            )
        })
    }

    /// The spans in which its work, or that of its batch, goes on.
    pub fn worked(&self, rules: impl TimingData, id: OperationId) -> Vec<Span> {
        self.work(rules.shop(), id).spans(rules, self.span(id).start, None).collect()
    }

    /// The spans in which its setup goes on.
    pub fn setup_worked(&self, rules: impl TimingData, id: OperationId) -> Vec<Span> {
        let (work, start) = self.setup_work(rules, id);
        work.spans(rules, start, None).collect()
    }

    pub fn usage(&self) -> &[ResourceUsage] {
        &self.extension.usage
    }

    /// The rules that the timing of an extended shop could not keep.
    pub fn conflicts(&self) -> &[Conflict] {
        &self.extension.conflicts
    }

    /// The work of its whole turn.
    #[inline]
    pub(super) fn work(&self, shop: &Shop, id: OperationId) -> WorkOnMachine<'_> {
        let (length, uses) = match self.turn(id) {
            Some(turn) => (turn.length, self.extension.uses(turn.uses)),
            None => (self.duration(shop, id), &[][..]),
        };
        let (machine, recorded_end) = (self.machine_of(id), shop[self.head(id)].pin.end);
        WorkOnMachine { machine, length, uses, pausable: shop[id].pausable, recorded_end }
    }

    /// The work of its setup, and when that starts.
    pub(super) fn setup_work(
        &self,
        rules: impl TimingData,
        id: OperationId,
    ) -> (WorkOnMachine<'_>, Ticks) {
        let (SetupTimes { start, length }, machine) = (self.setup(rules, id), self.machine_of(id));
        let uses = self.extension.uses(self.turn(id).map_or([0; 2], |turn| turn.setup_uses));
        (WorkOnMachine { machine, length, uses, pausable: true, recorded_end: None }, start)
    }

    pub fn allocation(&self, id: OperationId) -> Allocation {
        let setup_resources = Vec::from_iter(self.setup_resources(id));
        let setup = self.turn(id).filter(|_| !setup_resources.is_empty());
        let setup_start = setup.map(|turn| turn.setup.start);
        Allocation { resources: self.resources(id).collect(), setup_resources, setup_start }
    }
}
