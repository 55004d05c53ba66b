//! Tabu search that trades the makespan against workloads and the machines' flowtime.

use multiversion::multiversion;
use rand::RngExt;

use super::measuring::MEASURED;
use super::mover::{Appraisal, Mover};
use super::moves::{Move, Picker};
use super::{Bans, Graph, Word};
use crate::search::walk::{Memory, Stride, TabuSettings, Walker};
use crate::search::{Aim, Decisions, Measures, Objective, Problem, Rng, Solution};
use crate::shop::{Metric, Ticks};

/// How many operations, critical or not, may also change machines in a move.
const BYSTANDERS: usize = 6;

/// Whether the graph knows every metric that the aim weighs, and the makespan is among them.
pub fn can_trade(aim: &Aim) -> bool {
    aim.weights[Metric::Makespan] > 0.0
        && aim.weights.iter().all(|(metric, weight)| weight == 0.0 || MEASURED.contains(&metric))
}

pub struct Trading<T> {
    mover: Mover<T>,
    aim: Aim,
    /// By lane.
    loads: Vec<Ticks>,
    best: (Decisions, Measures),
}

/// Scores a move by what it does to the aim, in the shop's unit of time.
struct Scales<'a> {
    aim: &'a Aim,
    tick: f64,
    loads: &'a [Ticks],
    workload: f64,
    /// Each machine pays for its load above this, so that relieving one of several counts.
    level: f64,
    /// For each unit of added work, apart from the total workload's own weight.
    thrift: f64,
}

impl<T: Word> Appraisal<T> for Scales<'_> {
    #[inline(always)]
    fn of_makespan(&self, estimate: T) -> f64 {
        self.aim.cost(Metric::Makespan, estimate.real() * self.tick)
    }

    #[inline(always)]
    fn of_work(&self, (from, old): (u32, T), (to, new): (u32, T)) -> f64 {
        let excess = |load: Ticks| (load as f64 * self.tick - self.level).max(0.0);
        let rise = |lane: u32, by: Ticks| {
            excess(self.loads[lane as usize] + by) - excess(self.loads[lane as usize])
        };
        let added = (new - old).real() * self.tick;
        let total = |workload| self.aim.cost(Metric::TotalWorkload, workload);
        total(self.workload + added) - total(self.workload)
            + self.thrift * added
            + self.aim.weights[Metric::MaxWorkload]
                * (rise(from, -old.ticks()) + rise(to, new.ticks()))
    }
}

impl<T: Word> Trading<T> {
    pub fn new(
        problem: &Problem,
        best: &Solution,
        (current, bans): (&Decisions, Bans),
        (settings, aim): (TabuSettings, Aim),
    ) -> Self {
        let mover = Mover::<T>::new(Graph::new(problem, current), settings, bans);
        let (loads, best) = (mover.graph.loads(), (best.decisions.clone(), best.measures));
        Self { mover, aim, loads, best }
    }

    #[inline(always)]
    fn step(&mut self, problem: &Problem, rng: &mut Rng) {
        let (aim, tick) = (&self.aim, problem.shop.clock.in_units(1));
        let below_best = self.best.1.metrics[Metric::MaxWorkload] - tick;
        let scales = Scales {
            aim,
            tick,
            loads: &self.loads,
            workload: self.mover.graph.workload as f64 * tick,
            level: below_best.max(aim.goals[Metric::MaxWorkload]),
            thrift: aim.weights[Metric::MachineFlowtime]
                + aim.weights[Metric::Makespan] * self.mover.settings.thrift,
        };
        self.mover.look(rng);
        let graph = &self.mover.graph;
        let bystanders =
            [(); BYSTANDERS].map(|()| graph.order[rng.random_range(0..graph.order.len())]);
        let mut picker = Picker::new(rng);
        self.mover.offer_critical_moves(&scales, T::ZERO, &mut picker);
        for v in bystanders {
            self.mover.offer_reassignments(v, self.mover.makespan, &scales, &mut picker);
        }
        let Some(chosen) = picker.pick() else { return };
        if let Move::Reassign { node, option } = chosen {
            let (old, (machine, duration)) = (graph.node(node), graph.options[option as usize]);
            self.loads[old.machine as usize] -= old.duration.ticks();
            self.loads[machine as usize] += duration.ticks();
        }
        self.mover.make(chosen, rng);
    }
}

#[multiversion(targets("x86_64+avx2+bmi1+bmi2"))]
fn run<T: Word>(search: &mut Trading<T>, problem: &Problem, stride: &mut Stride, rng: &mut Rng) {
    let mut record = search.aim.value(&search.best.1.metrics);
    while stride.goes_on() {
        search.step(problem, rng);
        let measures = search.current(problem, &search.best.1);
        let value = search.aim.value(&measures.metrics);
        stride.count(value < record);
        if value < record {
            (record, search.best) = (value, (search.standing(problem), measures));
        }
    }
}

impl<T: Word> Walker for Trading<T> {
    fn walk(&mut self, problem: &Problem, _: &Objective, stride: &mut Stride, rng: &mut Rng) {
        run(self, problem, stride, rng);
    }

    fn best(&self, _: &Problem) -> Decisions {
        self.best.0.clone()
    }

    fn standing(&self, _: &Problem) -> Decisions {
        self.mover.standing()
    }

    fn current(&self, problem: &Problem, otherwise: &Measures) -> Measures {
        self.mover.graph.measures(problem, &self.loads, otherwise)
    }

    fn memory(&self) -> Memory {
        self.mover.memory()
    }
}
