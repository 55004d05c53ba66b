//! The insertion heuristic of Nawaz, Enscore and Ham, on any shop and objective.

use std::cmp::Reverse;
use std::sync::Arc;

use rayon::prelude::*;

use crate::search::encoding::JobOrderDecoder;
use crate::search::matrix::rows_per_thread;
use crate::search::{Decisions, Problem, SearchContext, Solution};
use crate::shop::{JobId, Ticks};

/// The machines that all trials together may consider, which take about a second.
const MAX_WORK: usize = 200_000_000;

/// Takes the jobs by falling work, and inserts each where the jobs so far score best.
///
/// Each place tried is an evaluation. If all places would take more than half of the budget that
/// is left, or too long, only the last few are tried. After an interrupt none are.
pub fn neh(context: &mut SearchContext) -> Arc<Solution> {
    let problem = &*Arc::clone(&context.problem);
    let (most_places, mut order) = (most_places(context), Vec::new());
    for job in by_falling_work(problem) {
        let place = best_place(context, &order, job, most_places.min(order.len() + 1));
        order.insert(place, job);
    }
    let choices = vec![0; problem.operation_count()];
    let mut decisions = Decisions::new(Vec::new(), choices);
    JobOrderDecoder::new(problem).decide(problem, &order, &mut decisions);
    let solution = Arc::new(Solution::new(problem, decisions));
    if context.budget.allot(1) == 1 {
        context.offer(&solution);
    }
    solution
}

fn by_falling_work(problem: &Problem) -> Vec<JobId> {
    let quickest = |id| problem.shortest_duration(id);
    let work = |job: JobId| problem.shop[job].operation_ids().map(quickest).sum::<Ticks>();
    let mut jobs = Vec::from_iter(problem.shop.job_ids());
    jobs.sort_by_cached_key(|&job| Reverse(work(job)));
    jobs
}

fn most_places(SearchContext { problem, budget, .. }: &SearchContext) -> usize {
    // Queueing an operation costs as much as considering a few machines for it.
    let per_operation = (problem.flexibility() + 8.0) * if problem.is_plain() { 1.0 } else { 4.0 };
    let per_trial = (problem.operation_count() as f64 * per_operation / 2.0) as usize;
    let left = budget.limit.map_or(u64::MAX, |limit| limit.saturating_sub(budget.spent()));
    (MAX_WORK / per_trial).min((left / 2) as usize) / problem.shop.jobs.len()
}

/// The best of the last so many places; of equals, the first.
fn best_place(context: &mut SearchContext, order: &[JobId], job: JobId, places: usize) -> usize {
    if places < 2 || context.budget.interrupt.is_due() {
        return order.len();
    }
    let granted = context.budget.allot(places as u64);
    let (problem, objective) = (&*context.problem, &context.objective);
    let interrupt = &context.budget.interrupt;
    let tried = (order.len() + 1 - granted as usize..order.len() + 1).into_par_iter();
    let tried = tried.with_min_len(rows_per_thread(places, problem.operation_count()));
    let trial = |decoder: &mut JobOrderDecoder, place: usize| {
        let order = [&order[..place], &[job], &order[place..]].concat();
        (!interrupt.is_due()).then(|| (objective.score(&decoder.estimate(problem, &order)), place))
    };
    let scored: Vec<_> =
        tried.map_init(|| JobOrderDecoder::new(problem), trial).flatten().collect();
    context.budget.refund(granted - scored.len() as u64);
    scored.into_iter().min().map_or(order.len(), |(_, place)| place)
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::Ordering;

    use super::*;
    use crate::search::testing::{assert_valid, problem_of};
    use crate::search::{Objective, ObjectiveLevel};
    use crate::shop::testing::{real_shop, seeded, shop_of};
    use crate::shop::{Metric, Shop};

    fn context_of(shop: Shop) -> SearchContext {
        SearchContext::new(
            problem_of(shop).into(),
            Objective::new(vec![ObjectiveLevel::of(Metric::Makespan)]),
            1,
        )
    }

    /// By work the jobs come as 1, 3, 2, 4.
    fn flow_shop() -> Shop {
        let times = [[5, 9, 8, 10, 1], [9, 3, 10, 1, 8], [9, 4, 5, 8, 6], [4, 8, 8, 7, 2]];
        let options = times.map(|job| [0, 1, 2, 3, 4].map(|machine| [(machine, job[machine])]));
        let jobs = options.each_ref().map(|job| job.each_ref().map(|on| &on[..]));
        shop_of(5, &jobs.each_ref().map(|job| &job[..]))
    }

    fn job_order(context: &SearchContext, solution: &Solution) -> Vec<usize> {
        let steps = solution.decisions.sequence.iter().map(|&id| context.problem.operation(id));
        steps.filter(|step| step.opens_job).map(|step| step.job.index() + 1).collect()
    }

    #[test]
    fn each_job_goes_where_the_makespan_is_least_and_every_trial_counts() {
        let mut context = context_of(flow_shop());
        let solution = neh(&mut context);
        assert_eq!(job_order(&context, &solution), [4, 3, 1, 2]);
        assert_eq!(solution.measures.metrics[Metric::Makespan], 54.0);
        assert_eq!((context.budget.spent(), context.best()), (2 + 3 + 4 + 1, Some(&solution)));
    }

    #[test]
    fn after_an_interrupt_the_jobs_go_by_falling_work() {
        let mut context = context_of(flow_shop());
        context.budget.interrupt.requested.store(true, Ordering::Relaxed);
        let solution = neh(&mut context);
        assert_eq!((job_order(&context, &solution), context.budget.spent()), (vec![1, 3, 2, 4], 1));
    }

    #[test]
    fn any_shop_gets_a_schedule_within_half_of_the_budget() {
        for (limit, mut rng) in (1..).zip(seeded(100)) {
            let mut context = context_of(real_shop(&mut rng));
            context.budget.limit = Some(limit);
            let solution = neh(&mut context);
            assert_valid(&context.problem, &solution);
            assert!((1..=limit / 2 + 1).contains(&context.budget.spent()));
        }
    }
}
