//! Advancing many walks at once, so that every core is busy until the last move.

use std::sync::Mutex;
use std::time::Instant;

use super::{MoveEvaluation, Walk};
use crate::search::archive::ParetoFront;
use crate::search::{BestSoFar, Objective, Problem, Rng, SearchContext, StopSignal};

/// A walk looks at the interrupt, and may yield its core, after about this much work.
const TURN_SECONDS: f64 = 100e-6;

struct WalkTask<'a> {
    walk: &'a mut Walk,
    moves_left: u64,
    rng: Rng,
    prepared: bool,
    log: &'a mut WalkLog,
}

/// What one walk has done in this batch.
#[derive(Clone, Default)]
struct WalkLog {
    moves: u64,
    /// The moves that lowered the run's objective, each with the walker's own value of it.
    descent: Vec<(u64, f64)>,
    /// The run's front, if it keeps one, with the schedules that this walk has added.
    front: ParetoFront,
}

/// Gives each walk that is not done `moves` more moves, and offers their bests to the context.
///
/// Moves differ in cost, so the walks take turns: a free core takes the walk with the most left
/// and does half of it. Each walk has its own random stream, so the turns do not change results.
pub fn advance(context: &mut SearchContext, walks: &mut [&mut Walk], moves: u64) {
    let mut tasks = Vec::with_capacity(walks.len());
    let (revision, spent, began) =
        (context.front_revision(), context.budget.spent(), Instant::now());
    let mut logs =
        vec![WalkLog { front: context.copy_of_front(), ..WalkLog::default() }; walks.len()];
    for (walk, log) in walks.iter_mut().zip(&mut logs).filter(|(walk, _)| !walk.is_done()) {
        let (moves_left, rng) = (context.budget.allot(moves), context.streams.fresh());
        tasks.push(WalkTask { walk, moves_left, rng, prepared: false, log });
    }
    let turn = context.problem.nominal_rate() * TURN_SECONDS;
    // Nobody knows how long a scripted metric takes.
    let is_quick = context.front_metrics().is_empty() && context.problem.custom().is_none();
    let pool = SharedWalkContext {
        problem: &context.problem,
        objective: &context.objective,
        goal: context.goal(),
        interrupt: &context.budget.interrupt,
        turn: if is_quick { turn.ceil() as u64 } else { 1 },
    };
    let helpers = rayon::current_num_threads().min(tasks.len()).saturating_sub(1);
    let waiting = Mutex::new(tasks);
    rayon::in_place_scope(|scope| {
        (0..helpers).for_each(|_| scope.spawn(|_| pool.work(&waiting)));
        pool.work(&waiting);
    });
    drop(waiting);
    let made: u64 = logs.iter().map(|log| log.moves).sum();
    context.budget.refund(context.budget.spent() - spent - made);

    // As if the walks had gone one after the other, at one pace.
    let (time_per_move, mut before) = (began.elapsed().div_f64(made.max(1) as f64), 0);
    for (walk, log) in walks.iter().zip(&logs) {
        for (moves, objective) in log.confirmed_descent(walk, context.goal()) {
            let at = began + time_per_move.mul_f64((before + moves) as f64);
            context.note(BestSoFar { objective, evaluations: spent + before + moves, at });
        }
        before += log.moves;
        if !matches!(walk.evaluation, MoveEvaluation::Exact | MoveEvaluation::Order) {
            context.budget.neighbourhoods += log.moves;
        }
    }
    walks.iter().for_each(|walk| context.offer(walk.best()));
    let changed = logs.iter().map(|log| &log.front).filter(|front| front.revision() > revision);
    changed.flat_map(ParetoFront::points).for_each(|point| context.offer(point));
}

impl WalkLog {
    /// A walker may leave out metrics, pins, jobs or the true durations. Its values count only if they end
    /// at that of its best as the decoder times it; otherwise only that best counts.
    fn confirmed_descent(&self, walk: &Walk, goal: &Objective) -> Vec<(u64, f64)> {
        let best = goal.score(&walk.best().measures);
        match self.descent.last() {
            _ if best.infeasibility > 0 => Vec::new(),
            Some(&(_, last)) if last == best.value() && walk.left_out.is_empty() => {
                self.descent.clone()
            }
            _ => vec![(self.moves.saturating_sub(walk.stall()), best.value())],
        }
    }
}

/// What the threads that advance walks share.
struct SharedWalkContext<'a> {
    problem: &'a Problem,
    objective: &'a Objective,
    goal: &'a Objective,
    interrupt: &'a StopSignal,
    /// The moves between two checks of the interrupt. It is 1 if a front has to see every schedule.
    turn: u64,
}

impl SharedWalkContext<'_> {
    fn work<'a>(&self, waiting: &Mutex<Vec<WalkTask<'a>>>) {
        let exchange = |unfinished: Option<WalkTask<'a>>| {
            let mut waiting = waiting.lock().expect("no walk panics");
            waiting.extend(unfinished);
            if self.interrupt.is_due() {
                return waiting.pop();
            }
            let longest = (0..waiting.len()).max_by_key(|&index| waiting[index].moves_left)?;
            Some(waiting.swap_remove(longest))
        };
        let mut unfinished = None;
        while let Some(task) = exchange(unfinished) {
            unfinished = self.take_turn(task);
        }
    }

    /// Hands the task back if it has more to do.
    fn take_turn<'a>(&self, mut task: WalkTask<'a>) -> Option<WalkTask<'a>> {
        let half = task.moves_left / 2;
        while task.moves_left > 0 && !task.walk.is_done() && !self.interrupt.is_due() {
            if !std::mem::replace(&mut task.prepared, true) {
                task.walk.prepare(self.problem, self.objective);
            }
            let moves = task.moves_left.min(self.turn);
            let made = task.walk.make_moves(self.problem, self.objective, moves, &mut task.rng);
            let log = &mut *task.log;
            (task.moves_left, log.moves) = (task.moves_left - made, log.moves + made);
            if let Some(best) = task.walk.new_best(self.problem).filter(|it| it.infeasibility == 0)
            {
                let value = self.goal.score(&best).value();
                if log.descent.last().is_none_or(|&(_, last)| value < last) {
                    log.descent.push((log.moves, value));
                }
            }
            if !log.front.metrics().is_empty() {
                task.walk.offer_current(self.problem, &mut log.front);
            }
            if (1..=half).contains(&task.moves_left) {
                return Some(task);
            }
        }
        task.walk.update_best(self.problem);
        None
    }
}
