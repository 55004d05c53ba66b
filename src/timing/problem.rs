//! A shop compiled into flat tables, for loops that time millions of schedules.

use std::ops::Deref;
use std::sync::Arc;

use super::calendar_index::{CalendarIndex, CapacityIndex};
use super::metrics::{CustomMetrics, PlanDeviation, ScheduleMeasures};
use super::rules::{OperationTimingData, TimingData};
use super::setup_table::{SetupMatrix, SetupTable};
use super::timetable::Timetable;
use super::transport_table::TransportTable;
use crate::shop::{
    Alternative, Amount, Job, JobId, MachineId, OperationId, ResourceId, Schedule, Shop,
    ShopFeature, ShopFeatures, Span, Ticks,
};

/// The stretches of working time that the calendar indexes of all machines hold together.
const MAX_INDEXED_STRETCHES: usize = 1 << 18;

/// A shop prepared for searching.
#[derive(Clone)]
pub struct Problem {
    pub shop: Arc<Shop>,
    operations: Vec<CompiledOperation>,
    options: Vec<Alternative>,
    assemblies: Vec<Vec<JobId>>,
    /// By job, the operations of other jobs that wait for it.
    waiting_for: Vec<Vec<OperationId>>,
    /// The operations with a pinned start, earliest first.
    pinned: Vec<OperationId>,
    setup_table: SetupTable,
    calendars: Vec<CalendarIndex>,
    capacities: Vec<CapacityIndex>,
    transport_table: Option<TransportTable>,
    plain: bool,
    extended: bool,
    local_timing: bool,
    flow_shop: bool,
    horizon: Ticks,
    has_plan: bool,
    custom: Option<Arc<dyn CustomMetrics>>,
}

#[derive(Clone, Copy)]
struct CompiledOperation {
    rules: OperationTimingData,
    first_option: u32,
    option_count: u32,
}

/// A problem that has only [plain](ShopFeatures::is_plain) features. The fast paths take nothing else.
#[derive(Clone, Copy)]
pub struct PlainProblem<'a>(&'a Problem);

impl Problem {
    pub fn new(shop: Arc<Shop>) -> Self {
        let (mut operations, mut options) = (Vec::with_capacity(shop.operations.len()), Vec::new());
        let (mut last_release, mut longest_work) = (0, 0);
        for id in shop.operation_ids() {
            let (rules, first) = (shop.operation(id), options.len());
            options.extend(shop.usable(id));
            let longest = options[first..].iter().map(|on| on.duration).max();
            longest_work = longest.unwrap_or(0).saturating_add(longest_work);
            last_release = rules.release.max(last_release);
            let (first_option, option_count) = (first as u32, (options.len() - first) as u32);
            operations.push(CompiledOperation { rules, first_option, option_count });
        }
        let mut pinned: Vec<_> =
            shop.operation_ids().filter(|id| operations[id.index()].rules.pinned).collect();
        pinned.sort_by_key(|&id| shop[id].pin.start);
        let wanted = (4 * operations.len()).min(1_024);
        let stretches = (MAX_INDEXED_STRETCHES / shop.machines.len()).min(wanted) as u16;
        let calendars = shop.machines.iter().map(|it| CalendarIndex::new(&it.calendar, stretches));
        let steps = (MAX_INDEXED_STRETCHES / shop.resources.len().max(1)).min(4 * wanted) as u16;
        let mut waiting_for = vec![Vec::new(); shop.jobs.len()];
        for id in shop.operation_ids() {
            let parts =
                shop.predecessors(id).skip(usize::from(!operations[id.index()].rules.opens_job));
            parts.for_each(|last| waiting_for[shop[last].job.index()].push(id));
        }
        let features = ShopFeatures::of(&shop);
        let problem = Self {
            operations,
            options,
            assemblies: shop.assemblies(),
            waiting_for,
            pinned,
            setup_table: SetupTable::of(&shop),
            calendars: calendars.collect(),
            capacities: shop.resources.iter().map(|it| CapacityIndex::new(it, steps)).collect(),
            transport_table: TransportTable::of(&shop),
            plain: features.is_plain(),
            extended: features.is_extended(),
            local_timing: features.have_local_timing(),
            flow_shop: false,
            horizon: longest_work.saturating_add(last_release),
            has_plan: features.has(ShopFeature::Plan),
            custom: None,
            shop,
        };
        Self { flow_shop: problem.plain && problem.has_stages(), ..problem }
    }

    pub fn with_custom(&self, custom: Option<Arc<dyn CustomMetrics>>) -> Self {
        Self { custom, ..self.clone() }
    }

    /// The same problem if all work that can pause and is not pinned took longer by this share.
    /// Decisions serve both, so there is none if some alternative would be lost.
    pub fn slowed(&self, share: f64) -> Option<Self> {
        let mut shop = Shop::clone(&self.shop);
        for operation in shop.operations.iter_mut().filter(|it| it.pausable) {
            let by_resource = operation.by_resource.iter_mut().map(|it| &mut it.duration);
            let durations = operation.on.iter_mut().map(|on| &mut on.duration).chain(by_resource);
            for duration in durations.filter(|_| operation.pin.start.is_none()) {
                *duration += (*duration as f64 * share).round() as Ticks;
            }
        }
        let slowed = Self { custom: self.custom.clone(), ..Self::new(Arc::new(shop)) };
        (slowed.option_count() == self.option_count()).then_some(slowed)
    }

    /// The metrics that the config defines, if there are any.
    #[inline]
    pub fn custom(&self) -> Option<&dyn CustomMetrics> {
        self.custom.as_deref()
    }

    pub fn custom_names(&self) -> &[String] {
        self.custom().map_or(&[], CustomMetrics::names)
    }

    pub fn operation_count(&self) -> usize {
        self.operations.len()
    }

    pub fn option_count(&self) -> usize {
        self.options.len()
    }

    #[inline]
    pub fn as_plain(&self) -> Option<PlainProblem<'_>> {
        self.plain.then_some(PlainProblem(self))
    }

    pub fn is_plain(&self) -> bool {
        self.plain
    }

    /// Whether it has resources, batch or unlimited machines, transport, limits on waiting,
    /// blocking, transfers, parts that join midway, deadlines or rates. An [`OperationArrival`](super::OperationArrival)
    /// knows none of these, so only an [extended](Timetable::extended) timetable times such a shop.
    #[inline]
    pub fn is_extended(&self) -> bool {
        self.extended
    }

    /// Whether an operation's times follow from its job and from the one before it on its machine,
    /// if it has to queue there. A change can then be followed along jobs and machines.
    pub fn has_local_timing(&self) -> bool {
        self.local_timing
    }

    /// Whether it is plain, and its jobs all pass the same stages of identical machines.
    pub fn is_flow_shop(&self) -> bool {
        self.flow_shop
    }

    /// In a plain shop, no operation that starts as early as it can ends later.
    pub fn horizon(&self) -> Ticks {
        self.horizon
    }

    pub fn has_plan(&self) -> bool {
        self.has_plan
    }

    /// See [`Shop::disruption`]. Without a plan, it does not look at the shop.
    #[inline(always)]
    pub fn disruption(&self, id: OperationId, machine: MachineId, start: Ticks) -> u32 {
        if self.has_plan { self.shop.disruption(id, machine, start) } else { 0 }
    }

    /// On the quickest of its machines.
    pub fn shortest_duration(&self, operation: OperationId) -> Ticks {
        self.options(operation).iter().map(|on| on.duration).min().unwrap_or(0)
    }

    /// The mean number of machines that an operation can use.
    pub fn flexibility(&self) -> f64 {
        self.options.len() as f64 / self.operations.len().max(1) as f64
    }

    #[inline]
    pub fn operation(&self, id: OperationId) -> &OperationTimingData {
        &self.operations[id.index()].rules
    }

    /// The alternatives that the operation can really use; never empty. A choice indexes them.
    #[inline]
    pub fn options(&self, operation: OperationId) -> &[Alternative] {
        let CompiledOperation { first_option, option_count, .. } =
            self.operations[operation.index()];
        &self.options[first_option as usize..][..option_count as usize]
    }

    #[inline]
    pub fn option(&self, operation: OperationId, choice: u32) -> Alternative {
        self.options[(self.operations[operation.index()].first_option + choice) as usize]
    }

    #[inline]
    pub fn choice_of(&self, operation: OperationId, machine: MachineId) -> Option<u32> {
        let choice = self.options(operation).iter().position(|on| on.machine == machine);
        choice.map(|choice| choice as u32)
    }

    /// The jobs that wait for this one.
    pub fn assemblies(&self, part: JobId) -> &[JobId] {
        &self.assemblies[part.index()]
    }

    /// Like [`Shop::predecessors`], but from the tables, which spares the hot loops a cache miss.
    #[inline]
    pub fn predecessors(&self, operation: OperationId) -> impl Iterator<Item = OperationId> {
        let rules = self.operation(operation);
        let of_job = rules.has_parts && rules.opens_job;
        let of_job = if of_job { &self.shop[rules.job].after[..] } else { &[] };
        let own = if rules.has_parts { &self.shop[operation].after[..] } else { &[] };
        let previous = (!rules.opens_job).then(|| OperationId::new(operation.index() - 1));
        previous.into_iter().chain(of_job.iter().chain(own).map(|&part| self.shop[part].last()))
    }

    /// The operations that cannot start before this one ends.
    #[inline]
    pub fn successors(&self, operation: OperationId) -> impl Iterator<Item = OperationId> {
        let rules = self.operation(operation);
        let waiting = if rules.closes_job { &self.waiting_for[rules.job.index()][..] } else { &[] };
        let next = (!rules.closes_job).then(|| OperationId::new(operation.index() + 1));
        next.into_iter().chain(waiting.iter().copied())
    }

    pub fn pinned(&self) -> &[OperationId] {
        &self.pinned
    }

    /// The setup before `next`, when `previous` is the operation before it on the machine.
    #[inline(always)]
    pub fn setup(
        &self,
        machine: MachineId,
        previous: Option<OperationId>,
        next: OperationId,
    ) -> Ticks {
        let (setups, to) = (&self.shop[machine].setups, self.operation(next).family);
        if setups.rules.is_empty() {
            return 0;
        }
        let Some(from) = previous.map(|previous| self.operation(previous).family) else {
            return setups.first(to);
        };
        self.setup_table.between(machine, from, to)
    }

    /// None if the shop has too many families for one.
    pub fn setup_matrix(&self, machine: MachineId) -> Option<SetupMatrix> {
        self.setup_table.matrix(machine)
    }

    /// The bits that a job's index needs. The flow-shop search packs it and a time into one integer.
    pub fn job_bits(&self) -> u32 {
        self.shop.jobs.len().next_power_of_two().trailing_zeros()
    }

    /// A timetable that can keep this shop's rules.
    pub fn empty_timetable(&self) -> Timetable {
        if self.extended { Timetable::extended(&self.shop) } else { Timetable::new(&self.shop) }
    }

    /// The measures of a timetable that has every operation, without the config's own metrics.
    #[inline]
    pub fn built_in_measures(&self, timetable: &Timetable) -> ScheduleMeasures {
        let (shop, infeasibility) = (&*self.shop, timetable.infeasibility());
        let moved = if self.has_plan { timetable.moved(shop) } else { PlanDeviation::default() };
        ScheduleMeasures::new(timetable.metrics(shop, shop.job_ids(), moved), infeasibility)
    }

    /// The measures of a timetable that has every operation.
    #[inline]
    pub fn measures(&self, timetable: &Timetable) -> ScheduleMeasures {
        let times = self.shop.operation_ids().map(|id| timetable.times(&self.shop, id));
        self.built_in_measures(timetable).with_custom(self.custom(), times)
    }

    /// Whether two or more jobs all pass the same stages of identical machines.
    fn has_stages(&self) -> bool {
        let [model, _, ..] = &self.shop.jobs[..] else { return false };
        let mut stage_of = vec![None; self.shop.machines.len()];
        let stages_are_disjoint = model.operation_ids().enumerate().all(|(stage, id)| {
            self.options(id).iter().all(|on| stage_of[on.machine.index()].replace(stage).is_none())
        });
        let follows_model = |job: &Job| {
            let pairs = job.operation_ids().zip(model.operation_ids());
            job.operations.len() == model.operations.len()
                && pairs.enumerate().all(|(stage, (id, like))| {
                    let options = self.options(id);
                    options.len() == self.options(like).len()
                        && options.iter().all(|on| {
                            stage_of[on.machine.index()] == Some(stage)
                                && on.duration == options[0].duration
                        })
                })
        };
        stages_are_disjoint
            && self.shop.jobs.iter().all(follows_model)
            && self.horizon.leading_zeros() > self.job_bits() + 1
    }
}

impl ScheduleMeasures {
    /// Those of a valid schedule from anywhere.
    pub fn of(problem: &Problem, schedule: &Schedule) -> Self {
        problem.measures(&Timetable::of(&problem.shop, schedule))
    }
}

impl TimingData for &Problem {
    #[inline(always)]
    fn shop(&self) -> &Shop {
        &self.shop
    }

    #[inline(always)]
    fn operation(self, id: OperationId) -> OperationTimingData {
        self.operations[id.index()].rules
    }

    #[inline(always)]
    fn setup(self, machine: MachineId, previous: Option<OperationId>, next: OperationId) -> Ticks {
        Problem::setup(self, machine, previous, next)
    }

    #[inline(always)]
    fn worked(self, machine: MachineId, time: Ticks) -> Ticks {
        self.calendars[machine.index()].worked(&self.shop[machine].calendar, time)
    }

    #[inline(always)]
    fn tick_after(self, machine: MachineId, work: Ticks) -> Ticks {
        self.calendars[machine.index()].tick_after(&self.shop[machine].calendar, work)
    }

    #[inline(always)]
    fn stretch(self, machine: MachineId, time: Ticks) -> Span {
        self.calendars[machine.index()].stretch_from(&self.shop[machine].calendar, time)
    }

    #[inline(always)]
    fn capacity(self, resource: ResourceId, time: Ticks) -> (Amount, Ticks) {
        self.capacities[resource.index()].capacity(&self.shop[resource], time)
    }

    #[inline(always)]
    fn transport(self, from: MachineId, to: MachineId) -> Ticks {
        match &self.transport_table {
            Some(table) => table.between(from, to),
            None if self.shop.transport.is_empty() => 0,
            None => self.shop.transport_time(from, to),
        }
    }

    #[inline(always)]
    fn before(&self, id: OperationId) -> impl Iterator<Item = OperationId> {
        Problem::predecessors(self, id)
    }

    #[inline(always)]
    fn after(&self, id: OperationId) -> impl Iterator<Item = OperationId> {
        Problem::successors(self, id)
    }
}

impl TimingData for PlainProblem<'_> {
    const PLAIN: bool = true;

    #[inline(always)]
    fn shop(&self) -> &Shop {
        &self.0.shop
    }

    #[inline(always)]
    fn operation(self, id: OperationId) -> OperationTimingData {
        self.0.operations[id.index()].rules
    }

    fn setup(self, _: MachineId, _: Option<OperationId>, _: OperationId) -> Ticks {
        0
    }

    fn worked(self, _: MachineId, time: Ticks) -> Ticks {
        time
    }

    fn tick_after(self, _: MachineId, work: Ticks) -> Ticks {
        work
    }
}

impl Deref for PlainProblem<'_> {
    type Target = Problem;

    #[inline(always)]
    fn deref(&self) -> &Problem {
        self.0
    }
}
