//! One pass along the list, which tries moves where it stands.
//!
//! The work before that place is timed from the start of the schedule, and the work after a move from
//! its end. For each job, machine and member of a pool, the two times add up to a longest path. So a
//! move is timed exactly, by timing only the few operations that it reorders.

use multiversion::multiversion;
use rand::RngExt;

use super::ResourceListSettings;
use super::modes::{OperationMode, RowLayout, WIDTH};
use crate::search::Rng;
use crate::search::specialised::draw_tolerance;

/// The most operations that a move reorders.
const MAX_REORDERED: usize = 60;
/// The chance that a move goes on past one more operation of its machine or resource.
const FURTHER: f32 = 0.25;
/// A new mode is the best of so many.
const MODE_DRAWS: usize = 3;

pub struct ListSweep<'a> {
    pub layout: &'a RowLayout,
    /// By operation, the quickest first.
    pub modes: &'a [Vec<OperationMode>],
    pub settings: &'a ResourceListSettings,
    pub mean_duration: f32,
    pub list: &'a mut [OperationMode],
    /// For each place and for the end, the row of the work from there on, timed from the end.
    pub tails: &'a mut [i32],
    /// The row of the work before the place.
    pub heads: &'a mut [i32],
    pub rng: &'a mut Rng,
}

/// A move on trial: what takes the place of the next operations.
#[derive(Default)]
struct ListMove {
    reordered: Vec<OperationMode>,
    /// The place in it of the operation that was moved.
    mover: usize,
    /// Scratch.
    carried: Vec<OperationMode>,
    row: Vec<i32>,
}

/// The whole loop is compiled once for each instruction set, and chosen at run time.
#[multiversion(targets("x86_64+avx2+bmi1+bmi2", "x86_64+sse4.1"))]
pub fn sweep(mut it: ListSweep, ends: &mut [i32]) {
    it.time_tails(0..it.list.len());
    let makespan =
        it.heads.iter().zip(&*it.tails).map(|(head, tail)| head + tail).max().unwrap_or(0);
    let below = |share: f64| (makespan - (share as f32 * it.mean_duration) as i32).max(0);
    let (target, critical) = (below(it.settings.below), below(it.settings.near));
    let mut trial = ListMove { row: it.heads.to_vec(), ..ListMove::default() };
    for place in 0..it.list.len() {
        let mode = it.list[place];
        let pool = if mode.pool.1 > 0 { it.heads[usize::from(mode.pool.0)] } else { 0 };
        let longest = mode.ready(it.heads).max(pool) + it.tails_at(place)[usize::from(mode.job)];
        let tries = if longest >= critical { it.settings.tries } else { it.settings.other_tries };
        for _ in 0..(tries as f32 + it.rng.random::<f32>()) as usize {
            it.try_move(place, target, &mut trial);
        }
        let mode = it.list[place];
        ends[mode.operation as usize] = mode.place(it.heads) + mode.duration;
    }
}

impl ListSweep<'_> {
    #[inline(always)]
    fn tails_at(&self, place: usize) -> &[i32] {
        &self.tails[place * self.layout.len..][..self.layout.len]
    }

    #[inline(always)]
    fn time_tails(&mut self, places: std::ops::Range<usize>) {
        for place in places.rev() {
            let (row, later) = self.tails[place * self.layout.len..].split_at_mut(self.layout.len);
            copy_row(row, later);
            self.list[place].place(row);
        }
    }

    #[inline(always)]
    fn happens(&mut self, chance: f64) -> bool {
        self.rng.random::<f32>() < chance as f32
    }

    #[inline(always)]
    fn try_move(&mut self, place: usize, target: i32, trial: &mut ListMove) -> Option<()> {
        let (settings, has_choice) =
            (self.settings, self.modes[self.list[place].operation as usize].len() > 1);
        let count =
            if has_choice && self.happens(settings.reassign) { 1 } else { self.draw_count(place) };
        (count > 1 || has_choice).then_some(())?;
        self.reorder(place..place + count, trial)?;
        let (end, old) = (place + count, trial.reordered[trial.mover]);
        if count == 1 || self.happens(settings.reassign_too) {
            trial.reordered[trial.mover] = self.draw_mode(old, end);
        }
        let added = trial.reordered[trial.mover].duration - old.duration;
        (trial.reordered != self.list[place..end]).then_some(())?;

        let before = self.excess(&self.list[place..end], end, target, &mut trial.row);
        let after = self.excess(&trial.reordered, end, target, &mut trial.row);
        let rise = after - before + settings.thrift as f32 * added as f32;
        if rise <= 0.0
            || rise < self.mean_duration * draw_tolerance(settings.temperature, self.rng) as f32
        {
            self.list[place..end].copy_from_slice(&trial.reordered);
            self.time_tails(place + 1..end);
        }
        Some(())
    }

    /// How many operations a move reorders: mostly up to a near one on the same machine or resource.
    #[inline(always)]
    fn draw_count(&mut self, place: usize) -> usize {
        let most = (self.list.len() - place).min(MAX_REORDERED);
        if self.happens(self.settings.anywhere) {
            let share = self.rng.random::<f32>();
            return most.min(2 + (share * share.sqrt() * self.settings.reach as f32) as usize);
        }
        let cell = self.list[place].cells[[0, 0, 0, 0, 0, 0, 1, 1, 2][self.rng.random_range(0..9)]];
        let mut count = 1;
        for (passed, other) in self.list[place..place + most].iter().enumerate().skip(1) {
            if other.cells.contains(&cell) {
                count = passed + 1;
                if self.rng.random::<f32>() >= FURTHER {
                    break;
                }
            }
        }
        count
    }

    /// The first and the last change places, or one passes all between them. It takes along the rest of
    /// its job, and at times whatever waits for that.
    #[inline(always)]
    fn reorder(&mut self, places: std::ops::Range<usize>, trial: &mut ListMove) -> Option<()> {
        let swaps = places.len() == 1 || self.happens(self.settings.swap);
        let (is_later, carries_all) = (self.rng.random::<bool>(), self.rng.random::<bool>());
        let ListMove { reordered, mover, carried, row } = trial;
        reordered.clear();
        reordered.extend_from_slice(&self.list[places]);
        let last = reordered.len() - 1;
        if swaps {
            let is_alone = |end: usize| {
                reordered.iter().filter(|it| it.job == reordered[end].job).count() == 1
            };
            (is_alone(0) && is_alone(last)).then(|| reordered.swap(0, last))?;
            *mover = 0;
            return Some(());
        }
        if !is_later {
            reordered.reverse();
        }
        carried.clear();
        row.fill(0);
        row[usize::from(reordered[0].job)] = 1;
        let mut stay = 0;
        for place in 0..=last {
            let mode = reordered[place];
            if mode.ready(row) == 0 {
                (reordered[stay], stay) = (mode, stay + 1);
                continue;
            }
            row[usize::from(mode.job)] = 1;
            if carries_all && place > 0 {
                mode.cells.iter().for_each(|&cell| row[usize::from(cell)] = 1);
            }
            carried.push(mode);
        }
        reordered.truncate(stay);
        *mover = if is_later { reordered.len() } else { last - reordered.len() };
        reordered.extend_from_slice(carried);
        if !is_later {
            reordered.reverse();
        }
        Some(())
    }

    /// Another mode: of a few quick ones, that with the shortest path through it.
    #[inline(always)]
    fn draw_mode(&mut self, old: OperationMode, end: usize) -> OperationMode {
        let (modes, mut best) = (&self.modes[old.operation as usize], (f32::MAX, old));
        for _ in 0..MODE_DRAWS {
            let mode = modes
                [(self.rng.random::<f32>().powi(2) * modes.len() as f32) as usize % modes.len()];
            let longest = mode.ready(self.heads) + mode.duration + mode.ready(self.tails_at(end));
            let score = longest as f32 + self.settings.thrift as f32 * mode.duration as f32;
            if mode != old && score < best.0 {
                best = (score, mode);
            }
        }
        best.1
    }

    /// By how much the longest paths exceed the target with these operations before the place `end`: the
    /// most, and a share of the sum. The sum rewards gains on paths that are nearly critical.
    #[inline(always)]
    fn excess(&self, modes: &[OperationMode], end: usize, target: i32, row: &mut [i32]) -> f32 {
        copy_row(row, self.heads);
        for mode in modes {
            mode.place(row);
        }
        let (tails, singles) = (self.tails_at(end), self.layout.singles);
        let (mut most, mut sums) = ([0; WIDTH], [0.0; WIDTH]);
        for (heads, tails) in
            row[..singles].as_chunks::<WIDTH>().0.iter().zip(tails.as_chunks::<WIDTH>().0)
        {
            for i in 0..WIDTH {
                let excess = (heads[i] + tails[i] - target).max(0);
                (most[i], sums[i]) = (most[i].max(excess), sums[i] + excess as f32);
            }
        }
        let (mut most, mut sum) = (most.into_iter().fold(0, i32::max), 0);
        for pool in &self.layout.pools {
            // The member who is free last takes the work that is needed last.
            for (head, tail) in row[pool.clone()].iter().zip(tails[pool.clone()].iter().rev()) {
                let excess = (head + tail - target).max(0);
                (most, sum) = (most.max(excess), sum + i64::from(excess));
            }
        }
        most as f32 + self.settings.sum_weight as f32 * (sums.iter().sum::<f32>() + sum as f32)
    }
}

/// Rows are too short for a call of `memcpy` to pay.
#[inline(always)]
fn copy_row(to: &mut [i32], from: &[i32]) {
    for (to, from) in to.as_chunks_mut::<WIDTH>().0.iter_mut().zip(from.as_chunks::<WIDTH>().0) {
        *to = std::array::from_fn(|i| from[i].max(0));
    }
}
