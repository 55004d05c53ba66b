//! A shop laid out flat for the hot loops.

use std::sync::Arc;

use super::custom::CustomMetrics;
use super::flow;
use super::setup_table::SetupTable;
use super::timetable::Timetable;
use crate::shop::{Alternative, FamilyId, JobId, MachineId, OperationId, Shop, Ticks};

/// Shared out among the machines.
const MAX_TIMETABLE_STRETCHES: usize = 1 << 18;

#[derive(Clone)]
pub struct Problem {
    pub shop: Arc<Shop>,
    steps: Vec<Step>,
    options: Vec<Alternative>,
    assemblies: Vec<Vec<JobId>>,
    /// The operations with a pinned start, earliest first.
    pinned: Vec<OperationId>,
    setup_table: SetupTable,
    timetables: Vec<Timetable>,
    plain: bool,
    flow_shop: bool,
    horizon: Ticks,
    has_plan: bool,
    custom: Option<Arc<dyn CustomMetrics>>,
}

/// What timing needs to know of an operation.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// The earliest start, whatever comes before.
    pub release: Ticks,
    pub wait: Ticks,
    pub job: JobId,
    pub family: Option<FamilyId>,
    pub opens_job: bool,
    pub closes_job: bool,
    pub pausable: bool,
    pub pinned: bool,
    first_option: u32,
    option_count: u32,
}

impl Problem {
    pub fn new(shop: Arc<Shop>) -> Self {
        let (mut steps, mut options) = (Vec::with_capacity(shop.operations.len()), Vec::new());
        for id in shop.operation_ids() {
            let (operation, first_option) = (&shop[id], options.len());
            let (job, pinned) = (&shop[operation.job], operation.pin.start.is_some());
            options.extend(shop.usable(id));
            steps.push(Step {
                release: job.release.max(if pinned { 0 } else { shop.now }).max(0),
                wait: operation.wait,
                job: operation.job,
                family: operation.family,
                opens_job: id == job.first(),
                closes_job: id == job.last(),
                pausable: operation.pausable,
                pinned,
                first_option: first_option as u32,
                option_count: (options.len() - first_option) as u32,
            });
        }
        let mut pinned: Vec<_> =
            shop.operation_ids().filter(|id| steps[id.index()].pinned).collect();
        pinned.sort_by_key(|&id| shop[id].pin.start);
        let plain = pinned.is_empty()
            && steps.iter().all(|step| step.wait == 0)
            && shop.jobs.iter().all(|job| job.after.is_empty())
            && shop.machines.iter().all(|m| m.calendar.always_works() && m.setups.rules.is_empty());
        let (assemblies, setup_table) = (shop.assemblies(), SetupTable::of(&shop));
        let wanted = (4 * steps.len()).min(1_024);
        let stretches = (MAX_TIMETABLE_STRETCHES / shop.machines.len()).min(wanted) as u16;
        let timetables =
            shop.machines.iter().map(|m| Timetable::new(&m.calendar, stretches)).collect();
        let longest = |step: &Step| {
            let options = &options[step.first_option as usize..][..step.option_count as usize];
            options.iter().map(|on| on.duration).max()
        };
        let last_release = steps.iter().map(|step| step.release).max().unwrap_or(0);
        let problem = Self {
            flow_shop: false,
            horizon: steps.iter().filter_map(longest).fold(last_release, Ticks::saturating_add),
            has_plan: shop.has_plan(),
            shop,
            steps,
            options,
            assemblies,
            pinned,
            setup_table,
            timetables,
            plain,
            custom: None,
        };
        Self { flow_shop: flow::recognise(&problem), ..problem }
    }

    pub fn with_custom(&self, custom: Option<Arc<dyn CustomMetrics>>) -> Self {
        Self { custom, ..self.clone() }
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
        self.steps.len()
    }

    /// Whether the shop has no calendars, setups, waits, assembly or pinned starts.
    pub fn is_plain(&self) -> bool {
        self.plain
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

    /// The mean number of machines that an operation can use.
    pub fn flexibility(&self) -> f64 {
        self.options.len() as f64 / self.steps.len().max(1) as f64
    }

    /// The evaluations that one core is expected to make in a second, without reading a clock.
    pub fn nominal_rate(&self) -> f64 {
        let (operations, options) = (self.steps.len() as f64, self.options.len() as f64);
        let nanoseconds = if self.plain {
            2.4 * operations + 1.2 * (options - operations)
        } else {
            100.0 * operations.sqrt() + operations
        };
        let scripts = self.custom_names().len() as f64 * (20_000.0 + 50.0 * operations);
        1e9 / (500.0 + nanoseconds + scripts)
    }

    #[inline]
    pub fn step(&self, operation: OperationId) -> &Step {
        &self.steps[operation.index()]
    }

    /// The alternatives that the operation can really use; never empty. A choice indexes them.
    #[inline]
    pub fn options(&self, operation: OperationId) -> &[Alternative] {
        let step = self.step(operation);
        &self.options[step.first_option as usize..][..step.option_count as usize]
    }

    #[inline]
    pub fn option(&self, operation: OperationId, choice: u32) -> Alternative {
        self.options[(self.step(operation).first_option + choice) as usize]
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

    /// Like [`Shop::predecessors`], but from the flat steps, which spares the hot loops a cache miss.
    #[inline]
    pub fn predecessors(&self, operation: OperationId) -> impl Iterator<Item = OperationId> {
        let step = self.step(operation);
        let parts = if step.opens_job { &self.shop[step.job].after[..] } else { &[] };
        let previous = (!step.opens_job).then(|| OperationId::new(operation.index() - 1));
        previous.into_iter().chain(parts.iter().map(|&part| self.shop[part].last()))
    }

    /// The operations that cannot start before this one ends.
    #[inline]
    pub fn successors(&self, operation: OperationId) -> impl Iterator<Item = OperationId> {
        let step = self.step(operation);
        let assemblies = if step.closes_job { self.assemblies(step.job) } else { &[] };
        let next = (!step.closes_job).then(|| OperationId::new(operation.index() + 1));
        next.into_iter().chain(assemblies.iter().map(|&job| self.shop[job].first()))
    }

    #[inline]
    pub fn timetable(&self, machine: MachineId) -> &Timetable {
        &self.timetables[machine.index()]
    }

    pub fn pinned(&self) -> &[OperationId] {
        &self.pinned
    }

    /// The setup before `next`, when `previous` is the operation before it on the machine.
    #[inline]
    pub fn setup(
        &self,
        machine: MachineId,
        previous: Option<OperationId>,
        next: OperationId,
    ) -> Ticks {
        let (setups, to) = (&self.shop[machine].setups, self.step(next).family);
        if setups.rules.is_empty() {
            return 0;
        }
        let Some(from) = previous.map(|previous| self.step(previous).family) else {
            return setups.first(to);
        };
        self.setup_table.between(machine, from, to)
    }
}
