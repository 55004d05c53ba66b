//! Why each operation starts when it does, and the chains that those reasons form.

use super::Timeline;
use crate::shop::{OperationId, Shop};
pub use crate::timing::Cause;

impl Timeline {
    pub fn cause(&self, shop: &Shop, id: OperationId) -> Cause {
        self.timetable.cause(shop, id)
    }

    /// The operations that hold `last` up, each the next, in the order of time and with it.
    pub fn chain(&self, shop: &Shop, last: OperationId) -> Vec<OperationId> {
        self.timetable.critical_path(shop, last)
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
