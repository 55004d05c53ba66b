//! The rules for placing one operation of an extended shop: in a turn of its own, in a batch, or at
//! its pin.

use super::conflict::{BrokenRule, Conflict};
use super::profile::ResourceProfiles;
use super::ready::ReadyTimes;
use super::rules::TimingData;
use super::staffing::UnstaffedWork;
use super::timetable::{ExtendedTimetable, SetupTimes, Timetable};
use super::work::WorkOnMachine;
use crate::shop::{Alternative, MachineId, OperationId, ResourceId, Span, Ticks};

/// What the caller asks of a turn, beyond the rules. The default asks nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct TurnOptions<'a> {
    /// By need. A need without a choice that it allows takes the resource that ends it soonest.
    pub resources: &'a [Option<ResourceId>],
    pub setup_resources: &'a [Option<ResourceId>],
    /// For a setup with needs.
    pub setup_not_before: Ticks,
    /// Neither the setup nor the work takes the machine before this time.
    pub machine_free: Ticks,
    /// What later members ask of a batch.
    pub batch: BatchDemand,
}

/// The least length of a batch, and whether it must run without a pause.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BatchDemand {
    pub length: Ticks,
    pub unbroken: bool,
}

/// When an operation would run behind all that its machine has so far.
#[derive(Clone, Copy, Debug)]
pub struct PossibleStart {
    operation: OperationId,
    on: Alternative,
    pub span: Span,
    length: Ticks,
    setup: SetupTimes,
    /// If not, the span only stands in for one.
    pub fits: bool,
}

/// Whether an operation can join a batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BatchFit {
    Fits,
    /// If the batch is made longer, or runs without a pause.
    Changed(BatchDemand),
    /// If the batch is later, and perhaps changed.
    Later(BatchDemand),
    Never,
}

impl Timetable {
    /// The first turn of its own that the operation can have. Its start must not be pinned.
    #[inline]
    pub fn offer(
        &mut self,
        rules: impl TimingData,
        id: OperationId,
        on: Alternative,
        mut ready: ReadyTimes,
        options: &TurnOptions,
    ) -> PossibleStart {
        let (shop, machine) = (rules.shop(), on.machine);
        let free = options.machine_free.max(shop.now);
        let (setup, set_up) = self.set_up(rules, id, machine, free, options);
        ready.start = ready.start.max(set_up.unwrap_or(setup.start));
        if shop[machine].batch.is_some() {
            // Turns that started together would be one batch, even if the first has no length.
            let last = self.last_turn(shop, machine);
            ready.start = ready.start.max(last.map_or(0, |last| self.span(last).start + 1));
        }
        let (found, duration, length) = self.choose(rules, id, on, ready, options, true);
        let stand_in =
            || Span::new(ready.start, shop[machine].calendar.finish(ready.start, length));
        let (span, fits) = (found.unwrap_or_else(stand_in), found.is_some() && set_up.is_some());
        let setup = setup.settled(rules, machine, span.start);
        PossibleStart {
            operation: id,
            on: Alternative { machine, duration },
            span,
            length,
            setup,
            fits,
        }
    }

    /// Books the offer that was made last.
    #[inline]
    pub fn accept(&mut self, rules: impl TimingData, offer: PossibleStart) {
        let PossibleStart { operation, on, span, length, setup, fits } = offer;
        self.open_turn(rules, operation, on, length, span);
        self.append(rules, operation, setup);
        if !fits {
            self.add_conflict(Conflict::new(operation, None, BrokenRule::NeverFits, span.start));
        }
    }

    /// Chooses the resources. Gives the span if there is one, the duration and the turn's length.
    #[inline]
    fn choose(
        &mut self,
        rules: impl TimingData,
        id: OperationId,
        on: Alternative,
        ready: ReadyTimes,
        options: &TurnOptions,
        counts_load: bool,
    ) -> (Option<Span>, Ticks, Ticks) {
        let shop = rules.shop();
        let ExtendedTimetable { profiles, choosers: [chooser, _], .. } = &mut *self.extension;
        let own = UnstaffedWork::operation(shop, id, on, ready);
        let mut request = own;
        request.wanted = options.resources;
        request.length = own.length.max(options.batch.length);
        request.pausable &= !options.batch.unbroken;
        let load = if counts_load {
            ResourceProfiles::from_now(shop, profiles)
        } else {
            ResourceProfiles::IGNORED
        };
        let found = chooser.choose(rules, load, &request);
        if found.is_none() {
            chooser.chosen.extend(request.uses(shop, &shop[id].pinned_resources));
        }
        let duration = own.length_with(&chooser.chosen);
        (found.map(|(span, _)| span), duration, duration.max(request.length))
    }

    /// The setup at its earliest behind the machine's last turn, and its end if it has one.
    #[inline]
    fn set_up(
        &mut self,
        rules: impl TimingData,
        id: OperationId,
        machine: MachineId,
        free: Ticks,
        options: &TurnOptions,
    ) -> (SetupTimes, Option<Ticks>) {
        let (shop, last) = (rules.shop(), self.last_turn(rules.shop(), machine));
        let start = last.map_or(free, |last| self.turn_leaves(rules, last).max(free));
        let length = rules.setup(machine, last, id);
        let ExtendedTimetable { profiles, choosers: [_, chooser], .. } = &mut *self.extension;
        if length == 0 || shop[machine].setup_needs.is_empty() {
            chooser.chosen.clear();
            return (SetupTimes { start, length }, Some(rules.finish(machine, start, length)));
        }
        let mut request =
            UnstaffedWork::setup(shop, machine, length, start.max(options.setup_not_before));
        request.wanted = options.setup_resources;
        let found = chooser.choose(rules, ResourceProfiles::from_now(shop, profiles), &request);
        let start = found.map_or(start, |(span, _)| span.start);
        (SetupTimes { start, length }, found.map(|(span, _)| span.end))
    }

    /// When the last of the operation's batch leaves the machine.
    #[inline]
    pub(super) fn turn_leaves(&self, rules: impl TimingData, id: OperationId) -> Ticks {
        self.batch(id).map(|member| self.leaves(rules, member)).fold(0, Ticks::max)
    }

    /// The latest start with which the operation's turn ends by this time, as far as calendars go.
    /// It is never before the present start.
    pub fn latest_start_for(&self, rules: impl TimingData, id: OperationId, end: Ticks) -> Ticks {
        let (shop, span) = (rules.shop(), self.span(id));
        let pausable = self.batch(id).all(|member| shop[member].pausable);
        let work = WorkOnMachine { pausable, ..self.work(shop, id) };
        let ends_in_time = |start| {
            ResourceProfiles::IGNORED.fit(rules, work, start).is_some_and(|it| it.span.end <= end)
        };
        let (mut low, mut high) = (span.start, end - work.length);
        if end <= span.end || ends_in_time(high) {
            return if end <= span.end { low } else { high };
        }
        while low < high {
            let middle = (low + 1).midpoint(high);
            if ends_in_time(middle) { low = middle } else { high = middle - 1 }
        }
        low
    }

    /// The batch on the machine that an operation might still join.
    #[inline]
    pub fn open_batch(&self, rules: impl TimingData, machine: MachineId) -> Option<OperationId> {
        let shop = rules.shop();
        shop[machine].batch.and_then(|_| self.last_turn(shop, machine))
    }

    /// Whether the operation can join the batch that `head` begins.
    pub fn batch_fit(
        &self,
        rules: impl TimingData,
        id: OperationId,
        on: Alternative,
        ready: ReadyTimes,
        head: OperationId,
    ) -> BatchFit {
        let (shop, span, work) = (rules.shop(), self.span(head), self.work(rules.shop(), head));
        let request = UnstaffedWork::operation(shop, id, on, ready);
        if work.recorded_end.is_some()
            || !self.has_room(rules, self.batch(head), id, on.machine)
            || !request.allows(self.resources(head))
        {
            return BatchFit::Never;
        }
        let unbroken = self.batch(head).chain([id]).any(|member| !shop[member].pausable);
        let length = request.length_with(work.uses).max(work.length);
        let is_changed = length > work.length || unbroken && span.length() > length;
        let work = WorkOnMachine { length, pausable: !unbroken, ..work };
        let changed = || ResourceProfiles::IGNORED.fit(rules, work, span.start).map(|fit| fit.span);
        let Some(new) = (if is_changed { changed() } else { Some(span) }) else {
            return BatchFit::Never;
        };
        let demand = BatchDemand { length, unbroken };
        match new.start == span.start && ready.start <= new.start && ready.end <= new.end {
            true if is_changed => BatchFit::Changed(demand),
            true => BatchFit::Fits,
            false => BatchFit::Later(demand),
        }
    }

    /// Whether the members are of the operation's family, and leave room for its size.
    pub fn has_room(
        &self,
        rules: impl TimingData,
        members: impl Iterator<Item = OperationId>,
        id: OperationId,
        machine: MachineId,
    ) -> bool {
        let (shop, mut size) = (rules.shop(), rules.shop()[id].size);
        for member in members {
            if shop[member].family != shop[id].family {
                return false;
            }
            size += shop[member].size;
        }
        shop[machine].batch.is_some_and(|room| size <= room)
    }

    /// Adds the operation to the last batch on its machine, which it [fits](BatchFit::Fits).
    pub fn join(
        &mut self,
        rules: impl TimingData,
        id: OperationId,
        on: Alternative,
        head: OperationId,
    ) {
        let (shop, span) = (rules.shop(), self.span(head));
        let request = UnstaffedWork::operation(shop, id, on, ReadyTimes::default());
        self.share_turn(id, head, request.length_with(self.work(shop, head).uses), span);
        self.append(rules, id, SetupTimes { start: span.start, length: 0 });
    }

    /// Books the operation as soon as it can run, in the last batch if it fits there as that is.
    /// Pins, limits on waiting and blocking may be broken, so the times are an estimate.
    pub fn book_soonest(
        &mut self,
        rules: impl TimingData,
        id: OperationId,
        on: Alternative,
        not_before: Ticks,
    ) {
        match self.soonest(rules, id, on, not_before) {
            Ok(head) => self.join(rules, id, on, head),
            Err(offer) => self.accept(rules, offer),
        }
    }

    /// When [`Self::book_soonest`] would end it; none if it never fits.
    pub fn soonest_end(
        &mut self,
        rules: impl TimingData,
        id: OperationId,
        on: Alternative,
    ) -> Option<Ticks> {
        match self.soonest(rules, id, on, 0) {
            Ok(head) => Some(self.span(head).end),
            Err(offer) => offer.fits.then_some(offer.span.end),
        }
    }

    /// The batch that it joins, or else a turn of its own.
    fn soonest(
        &mut self,
        rules: impl TimingData,
        id: OperationId,
        on: Alternative,
        not_before: Ticks,
    ) -> Result<OperationId, PossibleStart> {
        let mut ready = self.ready_on(rules, id, on.machine);
        ready.start = ready.start.max(not_before);
        let fits = |&head: &_| self.batch_fit(rules, id, on, ready, head) == BatchFit::Fits;
        let head = self.open_batch(rules, on.machine).filter(fits);
        head.ok_or_else(|| self.offer(rules, id, on, ready, &TurnOptions::default()))
    }

    /// Gives times and resources to operations that are pinned to one start on one machine: a
    /// batch, or a single one. Their turn on the machine comes with [`Self::append_pinned`].
    pub fn reserve_pinned(
        &mut self,
        rules: impl TimingData,
        members: &[(OperationId, Alternative)],
        mut options: TurnOptions,
    ) {
        let (shop, (head, on)) = (rules.shop(), members[0]);
        let (start, ready) = (shop[head].pin.start.unwrap_or(0), ReadyTimes::default());
        for &(id, on) in members {
            options.batch.length = options.batch.length.max(on.duration);
            options.batch.unbroken |= !shop[id].pausable && shop[id].pin.end.is_none();
        }
        let (mut found, mut duration, mut length) =
            self.choose(rules, head, on, ready, &options, true);
        let is_free = found.is_some();
        if !is_free {
            (found, duration, length) = self.choose(rules, head, on, ready, &options, false);
            let uses = &self.extension.choosers[0].chosen;
            let recorded_end = shop[head].pin.end;
            let work =
                WorkOnMachine { machine: on.machine, length, uses, pausable: true, recorded_end };
            let load = ResourceProfiles::from_now(shop, &self.extension.profiles);
            let (rule, amount) = match found.and_then(|_| load.first_shortage(rules, work, start)) {
                Some(shortage) => (BrokenRule::PinLacks(shortage.resource), length),
                None => (BrokenRule::PinOutsideCalendar, length),
            };
            self.add_conflict(Conflict::new(head, None, rule, amount));
        }
        let stand_in = || Span::new(start, shop[on.machine].calendar.finish(start, length));
        let span = found.unwrap_or_else(stand_in);
        self.open_turn(rules, head, Alternative { duration, ..on }, length, span);
        for (place, &(id, on)) in members.iter().enumerate().skip(1) {
            let request = UnstaffedWork::operation(shop, id, on, ready);
            let is_allowed = request.allows(self.resources(head));
            let duration = match is_allowed {
                true => request.length_with(self.work(shop, head).uses),
                false => on.duration,
            };
            let others = members[..place].iter().map(|&(other, _)| other);
            let fits =
                is_allowed && duration <= length && self.has_room(rules, others, id, on.machine);
            if !fits && shop[head].pin.end.is_none() {
                self.add_conflict(Conflict::new(
                    id,
                    Some(head),
                    BrokenRule::PinBehindMachine,
                    length,
                ));
            }
            self.share_turn(
                id,
                head,
                duration,
                Span::new(start, shop[id].pin.end.unwrap_or(span.end)),
            );
        }
    }

    /// Makes a reserved operation the last on its machine. Gives the conflict, without recording
    /// it, if the machine is not free and set up in time.
    pub fn append_pinned(
        &mut self,
        rules: impl TimingData,
        id: OperationId,
        options: &TurnOptions,
    ) -> Option<Conflict> {
        let (machine, start) = (self.machine_of(id), self.span(id).start);
        if self.head(id) != id {
            self.append(rules, id, SetupTimes { start, length: 0 });
            return None;
        }
        let (mut setup, mut set_up) = self.set_up(rules, id, machine, 0, options);
        if set_up.is_none_or(|end| end > start) {
            (setup, set_up) = self.set_up(rules, id, machine, 0, &TurnOptions::default());
        }
        let (last, late) =
            (self.last_turn(rules.shop(), machine), set_up.map_or(1, |end| end - start));
        self.append(rules, id, setup.settled(rules, machine, start));
        (late > 0).then(|| Conflict::new(id, last, BrokenRule::PinBehindMachine, late))
    }
}

impl SetupTimes {
    /// A setup with needs stays where they were free. Any other lies just before its operation.
    #[inline]
    fn settled(self, rules: impl TimingData, machine: MachineId, start: Ticks) -> Self {
        match self.length > 0 && !rules.shop()[machine].setup_needs.is_empty() {
            true => self,
            false => Self::before(rules, machine, start, self.length),
        }
    }
}
