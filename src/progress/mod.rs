//! Recording what has happened in a shop, whether or not it kept the shop's rules.
//!
//! A report becomes a pin. Where reports break a rule, the shop is edited until they do not, so
//! that the search and the verifier need no exception for the past:
//!
//! - A job's operations are put in the order in which they were done.
//! - Work keeps its end. Its start moves behind whatever it overlaps.
//! - Waits, setups and releases that were not kept are shortened or dropped.
//!
//! The times as they were reported stay in [`Operation::actual`](crate::shop::Operation), and each
//! contradiction is a sentence in the shop's `oddities`.

mod facts;
mod finished;
mod interruption;
mod oddities;
mod order;
mod remaining;
mod running;
mod waivers;

use crate::shop::{OperationId, ReportedProgress, Shop};
use crate::timing::Timetable;

impl Shop {
    /// Of several reports of one operation, the last counts. The ticks must be fine enough for
    /// their [times](ReportedProgress::times). Gives the id that each operation had before.
    pub(crate) fn record_progress(&mut self, reports: &[ReportedProgress]) -> Vec<OperationId> {
        let mut facts = facts::gather(self, reports);
        oddities::list(self, &facts);
        let former_ids = order::follow_facts(self, &mut facts);

        let mut timetable = Timetable::extended(self);
        let free = finished::pin(self, &facts, &mut timetable);
        running::pin(self, &facts, &mut timetable, free);
        waivers::waive_broken_rules(self, &facts);
        facts.iter().for_each(|fact| self.plan_as_recorded(fact.id));
        former_ids
    }

    fn note_oddity(&mut self, sentence: String) {
        if !self.oddities.contains(&sentence) {
            self.oddities.push(sentence);
        }
    }
}
