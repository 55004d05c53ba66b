//! The graph of a blocking shop: when each step begins, and the longest path between any two.
//!
//! A job is a chain of steps, and holds each step's machine until the next begins. Behind an
//! operation that does not block comes a step on no machine, as does one at the job's end. So a step
//! waits for the one before it in its job, and for the one *after* its machine's last. Jobs that swap
//! machines make a cycle of no length, whose steps are one event.

use multiversion::multiversion;

/// The length of a path that does not exist. Adding a real one leaves it negative.
pub const NO_PATH: i32 = i32::MIN / 2;

#[derive(Clone, Copy, Debug, Default)]
pub struct JobStep {
    pub job: usize,
    /// None in a buffer, and at the job's end.
    pub machine: Option<usize>,
    /// The least time until the next step.
    pub duration: i32,
    pub release: i32,
    pub is_first: bool,
    pub is_last: bool,
}

/// When some steps begin: one, or those of a swap.
#[derive(Clone, Copy, Debug, Default)]
pub struct StartEvent {
    /// The end of its steps in the graph's order.
    end: usize,
    pub head: i32,
    pub tail: i32,
}

#[derive(Default)]
pub struct BlockingGraph {
    /// Job after job.
    pub steps: Vec<JobStep>,
    /// By machine, its steps in order.
    pub queues: Vec<Vec<usize>>,
    /// The steps, event after event.
    order: Vec<usize>,
    /// Each is behind all that it waits for.
    pub events: Vec<StartEvent>,
    /// By step.
    pub event_of: Vec<usize>,
    /// By step, the next on its machine.
    next: Vec<Option<usize>>,
    /// From each event to each later one, row by row.
    paths: Vec<i32>,
    /// Scratch for timing. By machine: how many steps have begun, and the last if it still holds it.
    machines: Vec<(usize, Option<usize>)>,
    /// Steps whose jobs have reached them, and that may be able to begin.
    pending: Vec<usize>,
}

const NOT_BEGUN: usize = usize::MAX;

impl BlockingGraph {
    pub fn new(steps: Vec<JobStep>, queues: Vec<Vec<usize>>) -> Self {
        Self { next: vec![None; steps.len()], steps, queues, ..Self::default() }
    }

    /// Times the jobs that begin with these steps, and gives the makespan; none in a deadlock.
    pub fn time(&mut self, firsts: impl Iterator<Item = usize>) -> Option<i32> {
        for queue in &self.queues {
            let nexts = queue.iter().skip(1).copied().map(Some).chain([None]);
            queue.iter().zip(nexts).for_each(|(&step, next)| self.next[step] = next);
        }
        self.order.clear();
        self.events.clear();
        self.event_of.clear();
        self.event_of.resize(self.steps.len(), NOT_BEGUN);
        self.machines.clear();
        self.machines.resize(self.queues.len(), (0, None));
        self.pending.extend(firsts);
        let (mut makespan, mut unfinished) = (0, self.pending.len());
        while let Some(step) = self.pending.pop() {
            let first = self.order.len();
            if self.event_of[step] != NOT_BEGUN || self.gather(step).is_none() {
                self.order.truncate(first);
                continue;
            }
            let head = self.begin(first);
            if self.steps[step].is_last {
                (makespan, unfinished) = (makespan.max(head), unfinished - 1);
            }
        }
        (unfinished == 0).then_some(makespan)
    }

    /// Lists the step, and those with which it swaps. None if it has to wait.
    #[inline(always)]
    fn gather(&mut self, first: usize) -> Option<()> {
        let mut step = first;
        for _ in 0..=self.queues.len() {
            self.order.push(step);
            let Some(machine) = self.steps[step].machine else {
                return (step == first).then_some(());
            };
            let (begun, holder) = self.machines[machine];
            (self.queues[machine][begun] == step).then_some(())?;
            let Some(holder) = holder else { return (step == first).then_some(()) };
            step = holder + 1;
            if step == first {
                return Some(());
            }
        }
        None
    }

    /// Makes an event of the steps that have been listed from this place on.
    #[inline(always)]
    fn begin(&mut self, first: usize) -> i32 {
        let (event, mut head) = (self.events.len(), 0);
        self.order[first..].iter().for_each(|&step| self.event_of[step] = event);
        let head_of = |step: usize| self.events.get(self.event_of[step]).map_or(0, |it| it.head);
        for &step in &self.order[first..] {
            let JobStep { machine, release, is_first, is_last, .. } = self.steps[step];
            head = head.max(release);
            if !is_first {
                head = head.max(head_of(step - 1) + self.steps[step - 1].duration);
                if let Some(left) = self.steps[step - 1].machine {
                    self.machines[left].1.take_if(|holder| *holder == step - 1);
                    let has_arrived = |&next: &usize| {
                        self.steps[next].is_first || self.event_of[next - 1] != NOT_BEGUN
                    };
                    self.pending.extend(self.next[step - 1].filter(has_arrived));
                }
            }
            if let Some(machine) = machine {
                let begun = self.machines[machine].0;
                head = head
                    .max(self.queues[machine][..begun].last().map_or(0, |last| head_of(last + 1)));
                self.machines[machine] = (begun + 1, Some(step));
            }
            self.pending.extend((!is_last).then_some(step + 1));
        }
        self.events.push(StartEvent { end: self.order.len(), head, tail: 0 });
        head
    }

    /// Works out the tails and the paths of the events that were timed last.
    pub fn find_paths(&mut self) {
        find_paths(self);
    }

    /// The length of the longest path between two events; negative if there is none.
    #[inline(always)]
    pub fn path(&self, from: Option<usize>, to: Option<usize>) -> i32 {
        match (from, to) {
            (Some(from), Some(to)) if from <= to => self.paths[from * self.events.len() + to],
            _ => NO_PATH,
        }
    }
}

#[multiversion(targets("x86_64+avx2", "x86_64+sse4.1"))]
fn find_paths(graph: &mut BlockingGraph) {
    let count = graph.events.len();
    graph.paths.resize(graph.paths.len().max(count * count), NO_PATH);
    for event in (0..count).rev() {
        let (row, later) = graph.paths[event * count..].split_at_mut(count);
        row[event..].fill(NO_PATH);
        row[event] = 0;
        let first = graph.events[..event].last().map_or(0, |before| before.end);
        for &step in &graph.order[first..graph.events[event].end] {
            let JobStep { duration, is_first, is_last, .. } = graph.steps[step];
            let in_job = (!is_last).then_some((step + 1, duration));
            let on_machine =
                if is_first { None } else { graph.next[step - 1].map(|next| (next, 0)) };
            for (next, length) in in_job.into_iter().chain(on_machine) {
                let next = graph.event_of[next];
                if next > event {
                    graph.events[event].tail =
                        graph.events[event].tail.max(length + graph.events[next].tail);
                    let onward = &later[(next - event - 1) * count..][next..count];
                    for (path, onward) in row[next..].iter_mut().zip(onward) {
                        *path = (*path).max(onward + length);
                    }
                }
            }
        }
    }
}
