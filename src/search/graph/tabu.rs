//! Tabu search for the makespan: estimate every move on a critical path, and make the best.

use multiversion::multiversion;

use super::fringe::Entry;
use super::mover::{Appraisal, Mover};
use super::moves::Picker;
use super::{Bans, Graph, Word};
use crate::search::walk::{Memory, Stride, TabuSettings, Walker};
use crate::search::{Decisions, Measures, Objective, Problem, Rng};

pub struct GraphTabu<T> {
    pub(super) mover: Mover<T>,
    best: Best<T>,
}

/// Among equal makespans, less work leaves more room for the next gain.
struct Best<T> {
    makespan_and_workload: (T, i64),
    order: Vec<u32>,
    choices: Vec<u32>,
}

/// A move's score is its estimate plus this times the work that it adds.
struct Thrift(f64);

impl<T: Word> Appraisal<T> for Thrift {
    #[inline(always)]
    fn of_makespan(&self, estimate: T) -> f64 {
        estimate.real()
    }

    #[inline(always)]
    fn of_work(&self, (_, old): (u32, T), (_, new): (u32, T)) -> f64 {
        self.0 * (new - old).real()
    }
}

impl<T: Word> GraphTabu<T> {
    pub fn new(problem: &Problem, start: &Decisions, settings: TabuSettings) -> Self {
        Self::on(Graph::new(problem, start), settings)
    }

    pub(super) fn on(graph: Graph<T>, settings: TabuSettings) -> Self {
        let best = Best {
            makespan_and_workload: (graph.makespan(), graph.workload),
            order: graph.order.clone(),
            choices: graph.choices.clone(),
        };
        Self { mover: Mover::new(graph, settings, Bans::default()), best }
    }

    /// Keeps the start as the best so far, and goes on from elsewhere.
    pub fn resumed(self, problem: &Problem, current: &Decisions, bans: Bans) -> Self {
        Self { mover: Mover::new(Graph::new(problem, current), self.mover.settings, bans), ..self }
    }

    pub(super) fn advance(&mut self, stride: &mut Stride, rng: &mut Rng) {
        run(self, stride, rng);
    }

    /// Lets a schedule that is up to this much longer replace the best.
    pub(super) fn tolerate(&mut self, longer: T) {
        let (makespan, _) = &mut self.best.makespan_and_workload;
        *makespan = *makespan + longer;
    }

    pub(super) fn best_entries(&self) -> Vec<Entry> {
        self.mover.graph.entries(&self.best.order, &self.best.choices)
    }

    /// Makes one move; true if it leads to the best schedule of the walk.
    #[inline(always)]
    pub(super) fn step(&mut self, rng: &mut Rng) -> bool {
        let Self { mover, best } = self;
        mover.look(rng);
        let (mut picker, thrift) = (Picker::new(rng), Thrift(mover.settings.thrift));
        mover.offer_critical_moves(&thrift, best.makespan_and_workload.0, &mut picker);
        let Some(chosen) = picker.pick() else { return false };
        mover.make(chosen, rng);

        let reached = (mover.makespan, mover.graph.workload);
        let improved = reached < best.makespan_and_workload;
        if improved {
            best.makespan_and_workload = reached;
            best.order.copy_from_slice(&mover.graph.order);
            best.choices.copy_from_slice(&mover.graph.choices);
        }
        improved
    }
}

/// The whole loop is compiled once for each instruction set, and chosen at run time.
#[multiversion(targets(
    "x86_64+avx512f+avx512vl+avx512bw+avx512dq+bmi1+bmi2",
    "x86_64+avx2+bmi1+bmi2",
    "x86_64+sse4.1"
))]
fn run<T: Word>(search: &mut GraphTabu<T>, stride: &mut Stride, rng: &mut Rng) {
    while stride.goes_on() {
        stride.count(search.step(rng));
    }
}

impl<T: Word> Walker for GraphTabu<T> {
    fn walk(&mut self, _: &Problem, _: &Objective, stride: &mut Stride, rng: &mut Rng) {
        self.advance(stride, rng);
    }

    fn best(&self, _: &Problem) -> Decisions {
        self.mover.graph.decisions(&self.best.order, &self.best.choices)
    }

    fn standing(&self, _: &Problem) -> Decisions {
        self.mover.standing()
    }

    fn memory(&self) -> Memory {
        self.mover.memory()
    }

    fn current(&self, problem: &Problem, otherwise: &Measures) -> Measures {
        self.mover.graph.measures(problem, &self.mover.graph.loads(), otherwise)
    }
}
