//! The shop: machines, and jobs whose operations each choose one of them.

use std::ops::{Index, Range};
use std::sync::Arc;

use super::{
    Actual, Amount, Calendar, Clock, FamilyId, JobId, MachineId, Need, ONE, OperationId, Resource,
    ResourceDuration, ResourceId, Setups, Ticks,
};

/// A scheduling problem. Every shop has passed the checks of its reader.
#[derive(Clone, Debug, PartialEq)]
pub struct Shop {
    pub(crate) name: String,
    pub(crate) clock: Clock,
    /// Only pinned work lies before this time.
    pub(crate) now: Ticks,
    /// Jobs should be complete this long before they are due.
    pub(crate) margin: Ticks,
    /// The first rule that matches applies.
    pub(crate) transport: Vec<TransportRule>,
    pub(crate) resources: Vec<Resource>,
    pub(crate) machines: Vec<Machine>,
    pub(crate) jobs: Vec<Job>,
    /// Job after job, each job's in their order.
    pub(crate) operations: Vec<Operation>,
    pub(crate) families: Vec<String>,
    /// The [`Job::weight`] that stands for a weight of 1, so that decimal weights stay exact.
    pub(crate) unit_weight: i64,
    /// The routings that new orders can be made from, as the jobs of a shop of their own. Each is
    /// named after its part, and none is planned.
    pub(crate) routings: Option<Arc<Shop>>,
    /// A sentence for each contradiction in the progress that has been recorded.
    pub(crate) oddities: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Machine {
    pub name: String,
    /// The work centres that it belongs to.
    pub centres: Vec<String>,
    pub calendar: Calendar,
    pub setups: Setups,
    /// What all work on it needs; a batch needs it once.
    pub needs: Vec<Need>,
    pub setup_needs: Vec<Need>,
    /// If given, it works on batches, whose sizes add up to at most this.
    pub batch: Option<Amount>,
    /// Whether it takes any number of operations at once. It then has no setups and no batches.
    pub unlimited: bool,
    pub place: Option<String>,
    /// Money an hour of work and setup.
    pub rate: f64,
    /// The same outside its shifts.
    pub overtime_rate: f64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Job {
    pub name: String,
    pub release: Ticks,
    pub due: Option<Ticks>,
    /// A valid schedule completes it by this time.
    pub deadline: Option<Ticks>,
    pub weight: i64,
    /// In the same units as `weight`.
    pub earliness_weight: i64,
    /// The parts that must be complete before this job starts.
    pub after: Vec<JobId>,
    /// Indices into the shop's operations; never empty.
    pub operations: Range<usize>,
    pub part: Option<String>,
    /// The pieces that were ordered.
    pub quantity: Option<f64>,
    pub customer: Option<String>,
    /// What the order is worth, in money.
    pub value: Option<f64>,
    /// The headings and texts of further columns, which lists repeat.
    pub details: Vec<(String, String)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Operation {
    pub job: JobId,
    /// Its number in the routing, unless its job's are 1, 2, 3… [`Shop::number`] gives either.
    pub number: Option<String>,
    /// A table begins it with the number: `20 Turn`.
    pub name: Option<String>,
    pub pieces: Pieces,
    /// Readers give these in the order of the shop's machines. Where the duration depends on a
    /// resource, this has the shortest.
    pub on: Vec<Alternative>,
    /// The durations that depend on a resource, sorted.
    pub by_resource: Vec<ResourceDuration>,
    /// Its own needs. [`Shop::needs`] gives all of them.
    pub needs: Vec<Need>,
    /// The room that it takes in a batch: its own size, else its job's.
    pub size: Amount,
    /// Its own family, else its job's.
    pub family: Option<FamilyId>,
    /// Its own earliest start, which holds as well as its job's.
    pub release: Option<Ticks>,
    /// The jobs that must be complete before it starts.
    pub after: Vec<JobId>,
    /// Clock time that must pass before the job's next operation.
    pub wait: Ticks,
    /// Whatever waits for it starts at most this long after its end.
    pub max_wait: Option<Ticks>,
    /// Whether its machine stays taken until whatever waits for it has started.
    pub blocking: bool,
    /// The share of its work after which the job's next operation may start.
    pub transfer: Option<Amount>,
    pub pausable: bool,
    pub pin: Pin,
    /// Whether the planner set its pin, which then goes from one day's plan into the next.
    pub pinned_by_hand: bool,
    /// The choice for each of its needs; empty if they are not pinned.
    pub pinned_resources: Vec<ResourceId>,
    /// Its progress, if it has begun and that has been reported.
    pub actual: Option<Actual>,
    /// What `moved` and `disruption` are counted against. Shop files do not hold it.
    pub planned: Option<PlannedStart>,
}

/// How a duration depends on the quantity. Times are in the shop's unit, since the
/// time for one piece need not be whole ticks.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pieces {
    /// How many the operation's durations are for.
    pub count: Option<f64>,
    /// The time that any quantity takes: setup, clean-up, an oven's cycle, a vendor's lead time.
    pub fixed: TimeByMachine,
    /// The time for each piece or cycle. If it is not given, it follows from the duration.
    pub per_piece: TimeByMachine,
    /// The pieces that are worked on together, in one cycle.
    pub per_cycle: Option<f64>,
}

/// Times by the machine's name, where `*` stands for any other.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TimeByMachine(pub Vec<(String, f64)>);

/// A machine that can do an operation, and the working time that it takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Alternative {
    pub machine: MachineId,
    pub duration: Ticks,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pin {
    pub machine: Option<MachineId>,
    pub start: Option<Ticks>,
    /// What really happened, whatever the calendar says. Comes only with a start.
    pub end: Option<Ticks>,
}

/// An operation's machine and start in the plan that the shop is working to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PlannedStart {
    /// None if the shop no longer has that machine.
    pub machine: Option<MachineId>,
    pub start: Ticks,
}

/// `from` and `to` each name a machine or a place. `None` is the wildcard `*`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TransportRule {
    pub from: Option<String>,
    pub to: Option<String>,
    pub time: Ticks,
}

impl Job {
    pub fn first(&self) -> OperationId {
        OperationId::new(self.operations.start)
    }

    pub fn last(&self) -> OperationId {
        OperationId::new(self.operations.end - 1)
    }

    pub fn operation_ids(&self) -> impl DoubleEndedIterator<Item = OperationId> + use<> {
        self.operations.clone().map(OperationId::new)
    }
}

impl Operation {
    /// An operation with nothing but its machines, as benchmark files have them.
    pub fn plain(job: JobId, on: Vec<Alternative>) -> Self {
        let pin = Pin::default();
        Self {
            job,
            number: None,
            name: None,
            pieces: Pieces::default(),
            on,
            by_resource: vec![],
            needs: vec![],
            size: ONE,
            after: vec![],
            max_wait: None,
            blocking: false,
            transfer: None,
            pinned_resources: vec![],
            family: None,
            release: None,
            wait: 0,
            pausable: true,
            pin,
            pinned_by_hand: false,
            actual: None,
            planned: None,
        }
    }

    /// Whether its pin records what has happened, so that no plan can change it.
    pub fn is_recorded(&self, now: Ticks) -> bool {
        self.pin.end.is_some()
            || self.actual.is_some() && self.pin.start.is_some_and(|it| it <= now)
    }

    pub fn duration_on(&self, machine: MachineId) -> Option<Ticks> {
        self.on.iter().find(|on| on.machine == machine).map(|on| on.duration)
    }
}

impl Shop {
    pub(crate) fn job_ids(&self) -> impl DoubleEndedIterator<Item = JobId> + use<> {
        (0..self.jobs.len()).map(JobId::new)
    }

    pub(crate) fn machine_ids(&self) -> impl DoubleEndedIterator<Item = MachineId> + use<> {
        (0..self.machines.len()).map(MachineId::new)
    }

    pub(crate) fn operation_ids(&self) -> impl DoubleEndedIterator<Item = OperationId> + use<> {
        (0..self.operations.len()).map(OperationId::new)
    }

    /// The operation's place in its job, from 1.
    pub(crate) fn place(&self, operation: OperationId) -> usize {
        operation.index() - self[self[operation].job].operations.start + 1
    }

    /// The operation as a message names it.
    pub(crate) fn describe(&self, operation: OperationId) -> String {
        format!("`{}` operation {}", self[self[operation].job].name, self.number(operation))
    }

    /// The same for a sentence of a report: `WO-7 operation 20`.
    pub(crate) fn label(&self, id: OperationId) -> String {
        format!("{} operation {}", self[self[id].job].name, self.number(id))
    }

    /// The operations that must end, and wait, before this one starts.
    pub(crate) fn predecessors(&self, id: OperationId) -> impl Iterator<Item = OperationId> {
        let job = &self[self[id].job];
        let parts = if id == job.first() { &job.after[..] } else { &[] };
        let previous = (id != job.first()).then(|| OperationId::new(id.index() - 1));
        previous
            .into_iter()
            .chain(parts.iter().chain(&self[id].after).map(|&part| self[part].last()))
    }

    /// The time before which the operation is not released.
    pub(crate) fn release(&self, operation: OperationId) -> Ticks {
        let of_job = self[self[operation].job].release;
        self[operation].release.map_or(of_job, |own| own.max(of_job))
    }

    /// Makes the operation's release this time, if it is later.
    pub(crate) fn release_by(&mut self, operation: OperationId, time: Ticks) {
        let operation = &mut self.operations[operation.index()];
        let job = &mut self.jobs[operation.job.index()];
        job.release = job.release.min(time);
        operation.release = operation.release.map(|own| own.min(time));
    }

    pub(crate) fn has_due_dates(&self) -> bool {
        self.jobs.iter().any(|job| job.due.is_some())
    }

    /// The jobs that this one, or any of its operations, comes `after`.
    pub(crate) fn parts(&self, job: JobId) -> impl Iterator<Item = JobId> {
        let operations = &self.operations[self[job].operations.clone()];
        self[job].after.iter().chain(operations.iter().flat_map(|it| &it.after)).copied()
    }

    /// The jobs, each behind its parts. Jobs on or behind a cycle of `after` are left out.
    pub(crate) fn parts_first(&self) -> Vec<JobId> {
        let assemblies = self.assemblies();
        let mut missing: Vec<usize> = self.job_ids().map(|job| self.parts(job).count()).collect();
        let mut order: Vec<JobId> =
            self.job_ids().filter(|job| missing[job.index()] == 0).collect();
        let mut done = 0;
        while let Some(part) = order.get(done) {
            for &assembly in &assemblies[part.index()] {
                missing[assembly.index()] -= 1;
                if missing[assembly.index()] == 0 {
                    order.push(assembly);
                }
            }
            done += 1;
        }
        order
    }

    /// For each job, the jobs of which it is one of the [parts](Self::parts).
    pub(crate) fn assemblies(&self) -> Vec<Vec<JobId>> {
        let mut assemblies = vec![Vec::new(); self.jobs.len()];
        for assembly in self.job_ids() {
            for part in self.parts(assembly) {
                assemblies[part.index()].push(assembly);
            }
        }
        assemblies
    }
}

macro_rules! index {
    ($($id:ty => $field:ident: $item:ty),*) => {$(
        #[doc(hidden)]
        impl Index<$id> for Shop {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$field[id.index()]
            }
        }
    )*};
}

index!(JobId => jobs: Job, MachineId => machines: Machine, OperationId => operations: Operation);
index!(ResourceId => resources: Resource);

/// The numbers by which people know the operations of a job.
impl Operation {
    /// Its number in the routing, with which a table begins its name: the 20 of `20 Turn`.
    pub fn label(&self) -> Option<f64> {
        self.number.as_ref()?.parse().ok()
    }
}
