//! Going back along a timed stretch, to find what it would cost to delay each turn.

use super::times::{
    CostedProblem, DelayPrice, MachineTurn, OperationState, SequenceEntry, SequenceTimes,
};
use crate::shop::Ticks;
use crate::timing::NEVER;

/// Of two limits on a delay, the later counts for less, and not at all if it is so many mean
/// durations later.
const LIMITS_APART: f64 = 3.0;

impl DelayPrice {
    /// Takes in work that waits for this, which is `passed_on` to it and must end by `latest`.
    #[inline(always)]
    fn add_successor(
        &mut self,
        next: &OperationState,
        latest: Ticks,
        passed_on: Ticks,
        fading: f64,
    ) {
        self.limit(latest, next.price.rate, fading);
        self.gain += next.price.gain * f64::from(passed_on >= next.ready);
    }

    /// Takes in another limit. The two may be set by one job, so their rates do not add up.
    #[inline(always)]
    fn limit(&mut self, latest: Ticks, rate: f64, fading: f64) {
        let share = 1.0 - (latest - self.latest).abs() as f64 * fading;
        let (first, second) =
            if latest < self.latest { (rate, self.rate) } else { (self.rate, rate) };
        self.rate = if first > second * share { first } else { second * share };
        self.latest = self.latest.min(latest);
    }
}

impl SequenceTimes {
    /// Prices the delays of the entries that were timed last, as far as they end after `time`. `next`
    /// has each machine's next turn.
    pub fn backward(
        &mut self,
        shop: CostedProblem,
        entries: &[SequenceEntry],
        next: &[MachineTurn],
        time: Ticks,
    ) {
        for ((turns, next), cursor) in self.turns.iter_mut().zip(next).zip(&mut self.cursors) {
            *cursor = turns.len();
            turns.push(MachineTurn {
                first: entries.len(),
                after: entries.len(),
                room: 0,
                ..*next
            });
        }
        let (first, mut after) =
            (entries.iter().take_while(|entry| entry.end <= time).count(), entries.len());
        let fading = 1.0 / (LIMITS_APART * shop.tables.mean_duration);
        while after > first {
            after = match entries[after - 1].is_simple {
                true => self.price_turn::<true>(shop, &entries[..after], fading),
                false => self.price_turn::<false>(shop, &entries[..after], fading),
            };
        }
    }

    /// Prices the last turn of the entries, and gives its place.
    #[inline(always)]
    fn price_turn<const SIMPLE: bool>(
        &mut self,
        shop: CostedProblem,
        entries: &[SequenceEntry],
        fading: f64,
    ) -> usize {
        let (CostedProblem { problem, tables }, last) = (shop, &entries[entries.len() - 1]);
        let (machine, clock) = (last.machine.index(), &tables.clocks[last.machine.index()]);
        self.cursors[machine] -= 1;
        let [turn, next, ..] = &mut self.turns[machine][self.cursors[machine]..] else {
            unreachable!()
        };
        let members = if SIMPLE { std::slice::from_ref(last) } else { &entries[turn.first..] };

        // First for the turn's end.
        let mut price = DelayPrice { latest: NEVER, ..DelayPrice::default() };
        if SIMPLE || clock.queues {
            let setup = clock.setups.between(turn.family, next.family);
            let gain = next.price.gain * f64::from(turn.end + setup > next.arrival);
            price = DelayPrice { latest: next.price.latest - setup, gain, ..next.price };
        }
        for &SequenceEntry { operation, end, wait, closes_job, .. } in members {
            if !closes_job {
                let next = &self.operations[operation.index() + 1];
                price.add_successor(
                    next,
                    clock.worked(problem, next.price.latest - wait),
                    end + wait,
                    fading,
                );
                continue;
            }
            let job = problem.operation(operation).job.index();
            let (cost, rate) = (&tables.jobs[job], tables.jobs[job].rate * tables.urgency[job]);
            price.limit(clock.worked(problem, cost.target.max(end)), rate, fading);
            price.gain += rate * f64::from(end > cost.target);
            for next in problem.successors(operation) {
                let next = &self.operations[next.index()];
                price.add_successor(
                    next,
                    clock.worked(problem, next.price.latest - wait),
                    end + wait,
                    fading,
                );
            }
        }

        let length = turn.end - turn.begin;
        let mut latest = price.latest - length;
        if !turn.pausable {
            latest = clock.unbroken_by(problem, latest, length, turn.begin);
        }
        price.latest = latest.max(turn.begin);
        price.rate = if price.gain > price.rate { price.gain } else { price.rate };
        if !SIMPLE && problem.operation(last.operation).pinned {
            price = DelayPrice { latest: turn.begin, rate: tables.broken_rule_rate(), gain: 0.0 };
        }
        turn.price = price;

        // Of a batch's jobs, only the last to arrive holds it up.
        let mut gain = price.gain * f64::from(turn.arrival >= turn.set_up);
        let latest = clock.start(problem, price.latest);
        for member in members {
            let state = &mut self.operations[member.operation.index()];
            let binds = members.len() == 1 || clock.worked(problem, state.ready) == turn.arrival;
            let gain = if binds { std::mem::take(&mut gain) } else { 0.0 };
            state.price = DelayPrice { latest, rate: price.rate, gain };
        }
        turn.first
    }
}
