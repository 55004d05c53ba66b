//! `run.best`, and the test `solution < run.best`.
//!
//! A solution counts for the run as soon as it is timed, so by value that test could never hold.
//! To tell the solution from `run.best`, a best that was found during the call is shown as a copy.

use std::sync::Arc;

use super::run::RunHandle;
use crate::search::Solution;

#[derive(Default)]
pub struct BestOfCall {
    at_start: Option<Arc<Solution>>,
    /// The best that was found during the call, and its copy.
    shown: Option<[Arc<Solution>; 2]>,
    /// The evaluations when that was last read. A later test is about the work done since.
    read_at: u64,
}

impl RunHandle {
    pub fn begin_call(&self) {
        let at_start = self.context().best().cloned();
        self.shared().best = BestOfCall { at_start, ..BestOfCall::default() };
    }

    /// The run's best as a script gets it.
    pub(in crate::script) fn show_best(&self) -> Option<Arc<Solution>> {
        let (context, call) = (self.context(), &mut self.shared().best);
        let best = context.best()?;
        if call.at_start.as_ref().is_some_and(|earlier| Arc::ptr_eq(earlier, best)) {
            return Some(Arc::clone(best));
        }
        call.read_at = context.budget.spent();
        call.shown.take_if(|[found, _]| !Arc::ptr_eq(found, best));
        let [_, copy] =
            call.shown.get_or_insert_with(|| [Arc::clone(best), Arc::new(Solution::clone(best))]);
        Some(Arc::clone(copy))
    }

    /// Whether `solution` has become the best during this call, and `other` is `run.best`.
    pub(in crate::script) fn is_new_best(
        &self,
        solution: &Arc<Solution>,
        other: &Arc<Solution>,
    ) -> bool {
        let call = &self.shared().best;
        let is_pair = |[found, copy]: &[Arc<Solution>; 2]| {
            Arc::ptr_eq(found, solution) && Arc::ptr_eq(copy, other)
        };
        call.shown.as_ref().is_some_and(is_pair) && call.read_at == self.context().budget.spent()
    }
}
