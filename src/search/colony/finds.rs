//! What one ant comes across that the run may want, kept until the ants can be heard in order.

use std::sync::Arc;

use crate::search::{Context, Measures, Solution};

pub struct Finds(Context);

impl Finds {
    pub fn new(run: &Context) -> Self {
        let mut own = Context::new(Arc::clone(&run.problem), run.goal().clone(), 0);
        own.objective = run.objective.clone();
        own.keep_front(run.front_metrics().to_vec());
        Self(own)
    }

    pub fn consider(
        &mut self,
        run: &Context,
        measures: &Measures,
        build: impl FnOnce() -> Solution,
    ) {
        if run.wants(measures) && self.0.wants(measures) {
            self.0.offer(&Arc::new(build()));
        }
    }

    pub fn report(&self, run: &mut Context) {
        let bests = self.0.best().into_iter().chain(self.0.phase_best());
        bests.chain(self.0.front()).for_each(|find| run.offer(find));
    }
}
