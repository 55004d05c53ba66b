//! Advancing many walks at once, so that every core is busy until the last move.

use std::sync::Mutex;

use super::Walk;
use crate::search::archive::ParetoFront;
use crate::search::{Objective, Problem, Rng, SearchContext, StopSignal};

/// A walk looks at the interrupt, and may yield its core, after about this much work.
const TURN_SECONDS: f64 = 100e-6;

struct WalkTask<'a> {
    walk: &'a mut Walk,
    moves_left: u64,
    rng: Rng,
    prepared: bool,
    /// The run's front, if it keeps one, with the schedules that this walk has added.
    front: &'a mut ParetoFront,
}

/// Gives each walk that is not done `moves` more moves, and offers their bests to the context.
///
/// Moves differ in cost, so the walks take turns: a free core takes the walk with the most left
/// and does half of it. Each walk has its own random stream, so the turns do not change results.
pub fn advance(context: &mut SearchContext, walks: &mut [&mut Walk], moves: u64) {
    let mut tasks = Vec::with_capacity(walks.len());
    let revision = context.front_revision();
    let mut fronts = vec![context.copy_of_front(); walks.len()];
    for (walk, front) in walks.iter_mut().filter(|walk| !walk.is_done()).zip(&mut fronts) {
        let (moves_left, rng) = (context.budget.allot(moves), context.streams.fresh());
        tasks.push(WalkTask { walk, moves_left, rng, prepared: false, front });
    }
    let turn = context.problem.nominal_rate() * TURN_SECONDS;
    // Nobody knows how long a scripted metric takes.
    let is_quick = context.front_metrics().is_empty() && context.problem.custom().is_none();
    let pool = SharedWalkContext {
        problem: &context.problem,
        objective: &context.objective,
        interrupt: &context.budget.interrupt,
        turn: if is_quick { turn.ceil() as u64 } else { 1 },
        unused: Mutex::new(0),
    };
    let helpers = rayon::current_num_threads().min(tasks.len()).saturating_sub(1);
    let waiting = Mutex::new(tasks);
    rayon::in_place_scope(|scope| {
        (0..helpers).for_each(|_| scope.spawn(|_| pool.work(&waiting)));
        pool.work(&waiting);
    });
    drop(waiting);
    let unused = pool.unused.into_inner().expect("no walk panics");
    context.budget.refund(unused);
    walks.iter().for_each(|walk| context.offer(walk.best()));
    let changed = fronts.iter().filter(|front| front.revision() > revision);
    changed.flat_map(ParetoFront::points).for_each(|point| context.offer(point));
}

/// What the threads that advance walks share.
struct SharedWalkContext<'a> {
    problem: &'a Problem,
    objective: &'a Objective,
    interrupt: &'a StopSignal,
    /// The moves between two checks of the interrupt. It is 1 if a front has to see every schedule.
    turn: u64,
    unused: Mutex<u64>,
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
            task.moves_left -=
                task.walk.make_moves(self.problem, self.objective, moves, &mut task.rng);
            if !task.front.metrics().is_empty() {
                task.walk.offer_current(self.problem, task.front);
            }
            if (1..=half).contains(&task.moves_left) {
                return Some(task);
            }
        }
        task.walk.update_best(self.problem);
        *self.unused.lock().expect("no walk panics") += task.moves_left;
        None
    }
}
