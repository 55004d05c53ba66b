//! Tabu search on one window of the schedule at a time, so that a move costs as in a small shop.

use std::ops::Range;
use std::sync::Arc;

use rand::RngExt;
use rayon::prelude::*;

use super::boundary::{self, BoundaryTimes, MachineAssignment, sort_by_time};
use super::tabu::GraphTabu;
use super::{ScheduleGraph, TimeInt, fits_32_bits};
use crate::search::walker::{MoveCounter, TabuSettings};
use crate::search::{Problem, Rng, SearchContext, Solution, StopSignal};
use crate::shop::Ticks;
use crate::timing::PlainProblem;

/// The interrupt is looked at after about this many alternatives may have been tried.
const TURN: usize = 200_000;
/// The share of a window's moves that lead away from its start before any tolerance applies.
const DEPARTURE: f64 = 0.3;

#[derive(Clone, Debug)]
pub struct SweepSettings {
    /// The operations in a window. Each overlaps the one before by half.
    pub size: usize,
    /// In each window.
    pub moves: u64,
    /// The schedule is cut into this many parts, which are searched side by side.
    pub parts: usize,
    /// The most in each part; of more, a random stretch is taken.
    pub windows: usize,
    /// How much longer a window may get, as a share of the mean duration.
    pub tolerance: f64,
    pub tabu: TabuSettings,
}

impl SweepSettings {
    fn to_cover(&self, operations: usize) -> usize {
        operations / (self.size / 2) + 1
    }
}

/// A stretch of the sequence. It may change in any way that lengthens no path between its boundaries.
struct SchedulePart<'a> {
    before: BoundaryTimes,
    entries: &'a mut [MachineAssignment],
    after: BoundaryTimes,
    moves_left: u64,
    rng: Rng,
}

/// For a plain shop. Without tolerance, the makespan does not rise.
pub fn sweep(
    context: &mut SearchContext,
    start: &Solution,
    sweep: &SweepSettings,
) -> Arc<Solution> {
    let problem = &*Arc::clone(&context.problem);
    let plain = problem.as_plain().expect("the caller has checked that the shop is plain");
    let (first, last) = (BoundaryTimes::before_all(problem), BoundaryTimes::after_all(problem));
    let spent = context.budget.spent();
    let mut entries = boundary::entries(&start.decisions);
    sort_by_time(problem, &mut entries, &first, &last);

    let cuts = draw_cuts(entries.len(), sweep, &mut context.streams.fresh());
    let mut borders = borders(problem, &entries, &cuts).into_iter();
    let (mut parts, mut rest, mut before) = (Vec::new(), &mut entries[..], first);
    for (&from, &to) in cuts.iter().zip(&cuts[1..]) {
        let (after, next) = borders.next().unwrap_or_else(|| (last.clone(), last.clone()));
        let entries = rest.split_off_mut(..to - from).expect("the cuts rise");
        let windows = sweep.to_cover(entries.len()).min(sweep.windows) as u64;
        let moves_left = context.budget.allot(windows.saturating_mul(sweep.moves));
        let before = std::mem::replace(&mut before, next);
        parts.push(SchedulePart {
            before,
            entries,
            after,
            moves_left,
            rng: context.streams.fresh(),
        });
    }

    let search = if fits_32_bits(problem) {
        SchedulePart::search::<i32>
    } else {
        SchedulePart::search::<i64>
    };
    let interrupt = &context.budget.interrupt;
    let unused = parts.into_par_iter().map(|part| search(part, plain, sweep, interrupt)).sum();
    context.budget.refund(unused);
    context.budget.neighbourhoods += context.budget.spent() - spent;
    let solution = Arc::new(Solution::new(problem, boundary::decisions(&entries)));
    context.offer(&solution);
    solution
}

/// From 0 to `operations`. They move from call to call, since nothing is reordered across one.
fn draw_cuts(operations: usize, sweep: &SweepSettings, rng: &mut Rng) -> Vec<usize> {
    let parts = sweep.parts.min(operations / sweep.size).max(1);
    let offset = rng.random_range(0..=sweep.size / 2);
    let inner = (1..parts).map(|part| part * operations / parts + offset - sweep.size / 4);
    [0].into_iter().chain(inner).chain([operations]).collect()
}

/// At each inner cut, the boundaries for the parts before and after it. The slack of every job and
/// machine is shared out between the two sides, so that no slack is spent twice.
fn borders(
    problem: &Problem,
    entries: &[MachineAssignment],
    cuts: &[usize],
) -> Vec<(BoundaryTimes, BoundaryTimes)> {
    let stretches = || cuts.windows(2).map(|cut| &entries[cut[0]..cut[1]]);
    let (mut ahead, mut behind) =
        (BoundaryTimes::before_all(problem), BoundaryTimes::after_all(problem));
    let mut heads = Vec::from_iter(stretches().map(|stretch| {
        stretch.iter().for_each(|&entry| _ = ahead.include(problem, entry));
        ahead.clone()
    }));
    let makespan = ahead.machines.iter().copied().max().unwrap_or(0);
    heads.pop();

    let mut borders = Vec::new();
    for ((mut head, stretch), &cut) in
        heads.into_iter().zip(stretches().skip(1)).zip(&cuts[1..]).rev()
    {
        stretch.iter().rev().for_each(|&entry| _ = behind.include(problem, entry));
        let mut tail = behind.clone();
        for (head, tail) in head.times().zip(tail.times()) {
            let slack = i128::from(makespan - *head - *tail);
            *head += (slack * cut as i128 / entries.len() as i128) as Ticks;
            *tail = makespan - *head;
        }
        borders.push((tail, head));
    }
    borders.reverse();
    borders
}

impl SchedulePart<'_> {
    /// Returns the moves that it has left.
    fn search<T: TimeInt>(
        mut self,
        problem: PlainProblem,
        sweep: &SweepSettings,
        interrupt: &StopSignal,
    ) -> u64 {
        // The times of the later boundary without each operation, for when a window takes that in.
        let mut hidden = Vec::from_iter(self.entries.iter().rev().map(|&entry| {
            let times = self.after.at(&problem, entry).map(|time| *time);
            self.after.include(&problem, entry);
            times
        }));
        let (mut from, mut to) = (0, 0);
        for window in self.windows(sweep) {
            for &entry in &self.entries[to..window.end] {
                let [job, machine] = self.after.at(&problem, entry);
                [*job, *machine] = hidden.pop().expect("one for each entry");
            }
            for &entry in &self.entries[from..window.start] {
                self.before.include(&problem, entry);
            }
            (from, to) = (window.start, window.end);

            if self.moves_left == 0 || interrupt.is_due() {
                break;
            }
            self.search_window::<T>(problem, window, sweep, interrupt);
        }
        self.moves_left
    }

    fn search_window<T: TimeInt>(
        &mut self,
        problem: PlainProblem,
        window: Range<usize>,
        sweep: &SweepSettings,
        interrupt: &StopSignal,
    ) {
        let entries = &mut self.entries[window];
        let graph = ScheduleGraph::<T>::between(problem, &self.before, entries, &self.after);
        let tolerance = sweep.tolerance * graph.workload as f64 / entries.len() as f64;
        let turn = (TURN / graph.options.len() + 1) as u64;
        let mut search = GraphTabu::on(graph, sweep.tabu.clone());
        let moves = self.moves_left.min(sweep.moves);
        let departure = (moves as f64 * DEPARTURE) as u64;
        for (mut moves, tolerance) in [(departure, 0.0), (moves - departure, tolerance)] {
            search.tolerate(T::of(tolerance as Ticks));
            while moves > 0 && !interrupt.is_due() {
                let turn = moves.min(turn);
                search.advance(&mut MoveCounter::of(turn), &mut self.rng);
                (moves, self.moves_left) = (moves - turn, self.moves_left - turn);
            }
        }
        entries.copy_from_slice(&search.best_entries());
        sort_by_time(&problem, entries, &self.before, &self.after);
    }

    /// The first and the last are cut short, so that the others lie elsewhere each time.
    fn windows(&mut self, sweep: &SweepSettings) -> Vec<Range<usize>> {
        let (length, half) = (self.entries.len(), sweep.size / 2);
        let count = sweep.to_cover(length);
        let first_end = half + self.rng.random_range(0..half);
        let skipped = self.rng.random_range(0..count + sweep.windows.min(count));
        let skipped =
            skipped.saturating_sub(sweep.windows).min(count.saturating_sub(sweep.windows));
        let ends = (skipped..count).take(sweep.windows).map(|index| first_end + index * half);
        let windows = ends.map(|end| end.saturating_sub(sweep.size)..end.min(length));
        windows.filter(|window| window.len() > 1).collect()
    }
}
