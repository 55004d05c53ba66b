//! Why each operation starts when it does, and the chains that those reasons form.

use super::Timeline;
use crate::shop::{OperationId, Shop};

/// What keeps an operation from starting any sooner, once breaks and setups are allowed for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The job's previous operation, or the last one of a part, with its wait.
    Job(OperationId),
    /// The machine's previous operation.
    Machine(OperationId),
    Release,
    /// The shop's `now`, which is time 0 unless it says otherwise.
    Now,
    Pin,
    /// Nothing: it could start sooner.
    Slack,
}

impl Timeline {
    pub fn cause(&self, shop: &Shop, id: OperationId) -> Cause {
        let (operation, slot) = (&shop[id], self.slot(id));
        if operation.pin.start.is_some() {
            return Cause::Pin;
        }
        let calendar = &shop[slot.machine].calendar;
        let set_up = |free| calendar.finish(free, slot.setup);
        let previous = slot.turn.checked_sub(1).map(|turn| self.queue(slot.machine)[turn]);
        let machine = previous.map(|other| (set_up(self.slot(other).end), Cause::Machine(other)));
        let arrivals = shop
            .predecessors(id)
            .map(|other| (self.slot(other).end + shop[other].wait, Cause::Job(other)));
        // Of equal reasons the last one counts, so that a chain goes back as far as it can.
        let (ready, cause) = [(shop[operation.job].release, Cause::Release)]
            .into_iter()
            .chain([(set_up(shop.now.max(0)), Cause::Now)])
            .chain(machine)
            .chain(arrivals)
            .max_by_key(|&(ready, _)| ready)
            .unwrap_or((0, Cause::Now));
        let duration = operation.duration_on(slot.machine).unwrap_or(0);
        let soonest = calendar.earliest(ready, duration, operation.pausable);
        if soonest.is_some_and(|span| span.start < slot.start) { Cause::Slack } else { cause }
    }

    /// The operations that hold `last` up, each the next, in the order of time and with it.
    pub fn chain(&self, shop: &Shop, last: OperationId) -> Vec<OperationId> {
        // Operations of no length can wait for each other in a circle.
        let mut is_in_chain = vec![false; shop.operations.len()];
        let earlier = |&operation: &OperationId| match self.cause(shop, operation) {
            Cause::Job(other) | Cause::Machine(other) => Some(other),
            _ => None,
        };
        let mut chain: Vec<_> = std::iter::successors(Some(last), earlier)
            .take_while(|operation| !std::mem::replace(&mut is_in_chain[operation.index()], true))
            .collect();
        chain.reverse();
        chain
    }

    /// The chain that ends at the makespan.
    pub fn critical_path(&self, shop: &Shop) -> Vec<OperationId> {
        let last = shop.operation_ids().max_by_key(|&operation| self.slot(operation).end);
        last.map_or_else(Vec::new, |last| self.chain(shop, last))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shop::testing::{schedule_of, shop_of};
    use crate::shop::{Calendar, JobId, Schedule, SetupRule, Span, verify};

    fn path(shop: &Shop, schedule: &Schedule) -> (Vec<usize>, Cause) {
        assert!(verify(shop, schedule).is_empty());
        let timeline = Timeline::new(shop, schedule);
        let path = timeline.critical_path(shop);
        (path.iter().map(|operation| operation.index()).collect(), timeline.cause(shop, path[0]))
    }

    /// The last operation may wait for its job's first (1), or for its machine's first (0).
    fn crossing() -> Shop {
        shop_of(2, &[&[&[(0, 4)]], &[&[(1, 5)], &[(0, 3)]]])
    }

    fn ending(start: i64, end: i64) -> Schedule {
        schedule_of(&[(0, 0, 0, 4), (1, 1, 0, 5), (2, 0, start, end)])
    }

    #[test]
    fn a_setup_or_a_wait_decides_who_is_waited_for() {
        let mut shop = crossing();
        assert_eq!(path(&shop, &ending(5, 8)), (vec![1, 2], Cause::Now));
        shop.machines[0].setups.rules.push(SetupRule { from: None, to: None, time: 2 });
        assert_eq!(path(&shop, &ending(6, 9)), (vec![0, 2], Cause::Now));
        shop.operations[1].wait = 2;
        assert_eq!(path(&shop, &ending(7, 10)), (vec![1, 2], Cause::Now));
    }

    #[test]
    fn the_path_crosses_a_break_but_not_idle_time() {
        let mut shop = crossing();
        assert_eq!(path(&shop, &ending(20, 23)), (vec![2], Cause::Slack));
        shop.machines[0].calendar = Calendar::new(vec![], 100, vec![], vec![Span::new(7, 20)]);
        shop.operations[2].pausable = false;
        assert_eq!(path(&shop, &ending(20, 23)), (vec![1, 2], Cause::Now));
    }

    #[test]
    fn the_path_leads_through_an_assembly_s_last_part_to_its_release() {
        let mut shop = shop_of(3, &[&[&[(0, 4)]], &[&[(1, 5)]], &[&[(2, 1)]]]);
        shop.jobs[0].release = 3;
        shop.jobs[2].after = vec![JobId::new(0), JobId::new(1)];
        let schedule = schedule_of(&[(0, 0, 3, 7), (1, 1, 0, 5), (2, 2, 7, 8)]);
        assert_eq!(path(&shop, &schedule), (vec![0, 2], Cause::Release));
    }

    #[test]
    fn a_pinned_start_waits_for_nothing() {
        let mut shop = crossing();
        shop.operations[2].pin.start = Some(5);
        assert_eq!(path(&shop, &ending(5, 8)), (vec![2], Cause::Pin));
    }
}
