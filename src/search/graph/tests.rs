use std::sync::Arc;

use rand::RngExt;

use super::blocks::InsertionMoveVisitor;
use super::job_slacks::JobSlacks;
use super::*;
use crate::search::testing::{assert_in_order, assert_valid, problem_of, random_decisions};
use crate::search::walker::{TabuSettings, Walker};
use crate::search::{
    Decisions, Objective, ObjectiveLevel, Problem, Rng, SearchContext, Solution,
    WeightedMetricGoals,
};
use crate::shop::testing::{plain_shop, seeded, shop_of};
use crate::shop::{Metric, Ticks};

impl<T: TimeInt> ScheduleGraph<T> {
    /// A cycle cannot have a topological order, and the times must be those of a fresh graph.
    fn assert_sound(&self, problem: &Problem) {
        for (rank, &v) in (0..).zip(&self.order) {
            assert_eq!(self.node(v).rank, rank);
            assert!(self.node(v - 1).option_count == 0 || self.node(v - 1).rank < rank);
        }
        for &lane in &self.lanes {
            assert!(self.lane_nodes(lane).is_sorted_by_key(|&v| self.node(v).rank));
        }
        let decisions = self.decisions(&self.order, &self.choices);
        let fresh = Self::new(problem.as_plain().unwrap(), &decisions);
        assert_eq!(self.nodes, fresh.nodes);
        assert_eq!(self.slot_node, fresh.slot_node);
        assert_eq!(self.slot_completion, fresh.slot_completion);
        assert_eq!(self.slot_tail, fresh.slot_tail);

        let metrics = Solution::new(problem, decisions).measures.metrics;
        assert_eq!(self.makespan().real(), metrics[Metric::Makespan]);
        assert_eq!(self.workload as f64, metrics[Metric::TotalWorkload]);
    }
}

impl<T> InsertionMoveVisitor<T> for Vec<(u32, u32, T)> {
    fn visit(&mut self, from: u32, to: u32, estimate: T) {
        self.push((from, to, estimate));
    }
}

fn random_graph(rng: &mut Rng) -> (Problem, ScheduleGraph<i32>) {
    let problem = problem_of(plain_shop(rng));
    let graph = ScheduleGraph::new(problem.as_plain().unwrap(), &random_decisions(&problem, rng));
    (problem, graph)
}

#[test]
fn incremental_times_equal_a_full_recomputation_along_a_search() {
    for mut rng in seeded(150) {
        let problem = problem_of(plain_shop(&mut rng));
        let start = random_decisions(&problem, &mut rng);
        let mut search =
            GraphTabu::<i32>::new(problem.as_plain().unwrap(), &start, TabuSettings::default());
        for _ in 0..60 {
            search.step(&mut rng);
            search.moves.graph.assert_sound(&problem);
        }
    }
}

#[test]
fn no_shift_on_offer_makes_a_cycle() {
    let mut tried = 0;
    for mut rng in seeded(300) {
        let (problem, graph) = random_graph(&mut rng);
        let (mut path, mut shifts) = (Vec::new(), Vec::new());
        graph.critical_path(graph.makespan(), &mut rng, &mut path);
        for &block in path.iter().filter(|block| block.first < block.last) {
            graph.front_shifts(block, &mut shifts);
            graph.back_shifts(block, &mut shifts);
        }
        for (from, to, _) in shifts {
            let mut moved = graph.clone();
            moved.shift(from, to);
            moved.assert_sound(&problem);
            tried += 1;
        }
    }
    assert!(tried > 1_000);
}

#[test]
fn no_reassignment_makes_a_cycle_and_each_takes_the_gap_that_was_estimated() {
    for mut rng in seeded(150) {
        let (problem, graph) = random_graph(&mut rng);
        for &v in &graph.order {
            let node = graph.node(v);
            let option = node.first_option + rng.random_range(0..node.option_count);
            let (machine, _) = graph.options[option as usize];
            if machine != node.machine {
                let (head, tail) = (graph.node(v - 1).completion, graph.node(v + 1).tail);
                let gap = graph.best_gap(v, machine, &mut rng);
                assert_eq!(graph.gap_cost(gap, head, tail), graph.least_gap(machine, head, tail));
                let mut moved = graph.clone();
                moved.reassign(v, option, gap);
                moved.assert_sound(&problem);
            }
        }
    }
}

#[test]
fn gap_scans_find_the_least_on_lanes_of_any_length() {
    for (jobs, mut rng) in (1..130).step_by(3).zip(seeded(u64::MAX)) {
        let route: &[&[(usize, Ticks)]] = &[&[(0, 3), (1, 4)], &[(0, 2)], &[(1, 5), (2, 1)]];
        let problem = problem_of(shop_of(3, &vec![route; jobs]));
        let graph = ScheduleGraph::<i32>::new(
            problem.as_plain().unwrap(),
            &random_decisions(&problem, &mut rng),
        );
        for (machine, lane) in (0..).zip(&graph.lanes) {
            let [head, tail] = [(); 2].map(|()| rng.random_range(0..graph.makespan()));
            let gaps = lane.base..=lane.base + lane.len;
            let least = gaps.map(|gap| graph.gap_cost(gap, head, tail)).min();
            assert_eq!(Some(graph.least_gap(machine, head, tail)), least);
        }
    }
}

#[test]
fn both_word_sizes_walk_the_same_way() {
    fn best<T: TimeInt>(problem: &Problem, start: &Decisions, rng: &Rng) -> Decisions {
        let mut search =
            GraphTabu::<T>::new(problem.as_plain().unwrap(), start, TabuSettings::default());
        let mut rng = rng.clone();
        (0..100).for_each(|_| _ = search.step(&mut rng));
        search.best(problem)
    }
    for mut rng in seeded(30) {
        let problem = problem_of(plain_shop(&mut rng));
        let start = random_decisions(&problem, &mut rng);
        assert_eq!(best::<i32>(&problem, &start, &rng), best::<i64>(&problem, &start, &rng));
    }
}

#[test]
fn long_times_take_64_bits() {
    assert!(fits_32_bits(&problem_of(shop_of(1, &[&[&[(0, 1_000_000)]]]))));
    assert!(!fits_32_bits(&problem_of(shop_of(1, &[&[&[(0, 1_000_000_000)]]]))));
}

#[test]
fn a_window_between_fringes_knows_the_longest_path_through_it() {
    for mut rng in seeded(300) {
        let problem = problem_of(plain_shop(&mut rng));
        let mut entries = boundary::entries(&random_decisions(&problem, &mut rng));
        let from = rng.random_range(0..entries.len());
        let window = from..rng.random_range(from + 1..=entries.len());
        let (mut before, mut after) = (
            boundary::BoundaryTimes::before_all(&problem),
            boundary::BoundaryTimes::after_all(&problem),
        );
        entries[..from].iter().for_each(|&entry| _ = before.include(&problem, entry));
        entries[window.end..].iter().rev().for_each(|&entry| _ = after.include(&problem, entry));

        let graph = ScheduleGraph::<i32>::between(
            problem.as_plain().unwrap(),
            &before,
            &entries[window.clone()],
            &after,
        );
        let mut search = GraphTabu::on(graph, TabuSettings::default());
        for _ in 0..20 {
            search.step(&mut rng);
            let part = &search.moves.graph;
            entries[window.clone()].copy_from_slice(&part.entries(&part.order, &part.choices));
            let decisions = boundary::decisions(&entries);
            assert_in_order(&problem, &decisions);
            let whole = ScheduleGraph::<i32>::new(problem.as_plain().unwrap(), &decisions);
            let nodes = whole.order[window.clone()].iter().map(|&v| whole.node(v));
            let through = nodes.map(|node| node.completion - node.duration + node.tail).max();
            assert_eq!(Some(part.makespan()), through);
        }
    }
}

#[test]
fn a_sweep_never_lengthens_a_schedule_and_keeps_to_its_budget() {
    let mut shortened = 0;
    for mut rng in seeded(300) {
        let problem = Arc::new(problem_of(plain_shop(&mut rng)));
        let start = Solution::new(&problem, random_decisions(&problem, &mut rng));
        let mut context = SearchContext::new(
            problem,
            Objective::new(vec![ObjectiveLevel::of(Metric::Makespan)]),
            1,
        );
        context.budget.limit = Some(rng.random_range(1..200));
        let [size, parts, windows] = [2..12, 1..5, 1..9].map(|range| rng.random_range(range));
        let tabu = TabuSettings::default();
        let swept = sweep(
            &mut context,
            &start,
            &SweepSettings { size, moves: 10, parts, windows, tolerance: 0.0, tabu },
        );
        assert_valid(&context.problem, &swept);
        let [old, new] = [&start, &*swept].map(|it| it.measures.metrics[Metric::Makespan]);
        assert!(new <= old && Some(context.budget.spent()) <= context.budget.limit);
        shortened += usize::from(new < old);
    }
    assert!(shortened > 100, "{shortened}");
}

/// Jobs with due dates and weights, with times so long or so many terms that slacks are scaled or
/// take several vectors, and a random sum over them.
fn job_sum_search(rng: &mut Rng) -> (Problem, WeightedMetricGoals, JobSumTabu) {
    let route: &[&[(usize, Ticks)]] = &[&[(0, 2), (1, 3)], &[(1, 1), (2, 4)]];
    let mut shop = if rng.random_bool(0.1) { shop_of(3, &[route; 35]) } else { plain_shop(rng) };
    let scale = [1, 1_000_003][rng.random_range(0..2)];
    shop.operations.iter_mut().flat_map(|it| &mut it.on).for_each(|on| on.duration *= scale);
    for job in &mut shop.jobs {
        job.due = rng.random_bool(0.8).then(|| rng.random_range(0..30) * scale);
        job.weight = rng.random_range(0..5);
    }
    let mut aim = WeightedMetricGoals::default();
    (0..2).for_each(|_| aim.weights[Metric::JOB_SUMS[rng.random_range(0..4)]] += 1.0);
    let problem = problem_of(shop);
    let (start, settings) = (random_decisions(&problem, rng), TabuSettings::default());
    let search = JobSumTabu::new(problem.as_plain().unwrap(), &start, None, (settings, aim));
    (problem, aim, search)
}

#[test]
fn a_search_for_a_job_sum_makes_no_cycle_and_keeps_the_best_that_it_passes() {
    let mut improved = 0;
    for mut rng in seeded(120) {
        let (problem, aim, mut search) = job_sum_search(&mut rng);
        let value = |decisions| aim.value(&Solution::new(&problem, decisions).measures.metrics);
        let first = value(search.current_decisions(&problem));
        let mut least = first;
        for _ in 0..15 {
            let is_record = search.step(&mut rng);
            search.moves.graph.assert_sound(&problem);
            let now = value(search.current_decisions(&problem));
            let measures = search.current_measures(&problem, &ScheduleMeasures::default());
            assert_eq!((is_record, aim.value(&measures.metrics)), (now < least, now));
            least = least.min(now);
        }
        assert_eq!(value(search.best(&problem)), least);
        improved += usize::from(least < first);
    }
    assert!(improved > 80, "{improved}");
}

#[test]
fn an_estimate_counts_the_job_that_gains_and_the_slack_of_the_one_that_loses() {
    for scale in [1, 1 << 20] {
        // The swap brings the second job from 6 to 2, and the first from 4 to 6.
        let mut shop = shop_of(1, &[&[&[(0, 4 * scale)]], &[&[(0, 2 * scale)]]]);
        (shop.jobs[0].due, shop.jobs[1].due) = (Some(5 * scale), Some(3 * scale));
        (shop.jobs[0].weight, shop.jobs[1].weight) = (1, 2);
        let (problem, mut aim) = (problem_of(shop), WeightedMetricGoals::default());
        aim.weights[Metric::WeightedTardiness] = 1.0;
        let start = Decisions::new(problem.shop.operation_ids().collect(), vec![0; 2]);
        let graph = ScheduleGraph::new(problem.as_plain().unwrap(), &start);
        let (mut slacks, mut critical) = (JobSlacks::new(&problem, &graph, &aim), Vec::new());
        slacks.update(&graph, &mut critical);
        assert_eq!((slacks.cost(&graph), critical), (6.0 * scale as f64, vec![3, 1]));

        let mut delays = [(NONE, 0); 5];
        (delays[0], delays[1]) = (slacks.delay(4, 2 * scale), slacks.delay(2, 6 * scale));
        assert_eq!(slacks.estimate(1, &delays) as f64 * slacks.unit, -5.0 * scale as f64);
    }
}
