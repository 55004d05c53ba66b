//! The winner against the untuned config, on runs that the search has not seen.

use std::sync::Arc;

use crate::error::Result;
use crate::study::analysis::{Analysis, Inquiry};
use crate::study::{Entrant, Instance, Outline, Row, Runner, Snapshot, Study};

pub struct Check {
    /// Of the untuned config.
    study: Study,
    /// Its configs are the winner and the untuned one.
    outline: Outline,
    has_own_shops: bool,
}

impl Check {
    /// Without `shops` of its own it has those of the tuning, and at least new seeds.
    pub fn new(tuning: &Study, shops: Vec<Arc<Instance>>) -> Result<Self> {
        let has_own_shops = !shops.is_empty();
        let study = if has_own_shops {
            Study { shops, ..tuning.clone() }
        } else {
            let first = tuning.seeds.iter().max().map_or(1, |last| last + 1);
            Study { seeds: (first..).take(tuning.seeds.len()).collect(), ..tuning.clone() }
        };
        let label = &study.entrants[0].label;
        let configs = vec![format!("{label}-tuned"), label.clone()];
        let (budget, is_timed) = study.roster().map(|it| (it.budget(), it.is_timed()))?;
        let outline = Outline { configs, budget, is_timed, ..study.outline()? };
        Ok(Self { study, outline, has_own_shops })
    }

    pub fn runs(&self) -> usize {
        2 * self.study.shops.len() * self.study.seeds.len()
    }

    pub fn run(&self, winner: Arc<Entrant>, runner: &mut dyn Runner) -> Result<Vec<Row>> {
        let tuned = Study { entrants: vec![winner], ..self.study.clone() };
        let renamed = |row| Row { config: self.outline.configs[0].clone(), ..row };
        let mut rows = Vec::from_iter(runner.run(&tuned.trials())?.into_iter().map(renamed));
        rows.extend(runner.run(&self.study.trials())?);
        Ok(rows)
    }

    pub fn judge(&self, rows: Vec<Row>, inquiry: &Inquiry) -> Result<Analysis> {
        let baseline = inquiry.baseline.as_ref().or(self.outline.configs.first()).cloned();
        let shops = self.study.shops.iter().map(|shop| shop.path()).collect();
        let inquiry = Inquiry { baseline, shops, is_of_some_shops: true, ..inquiry.clone() };
        let (outline, total) = (self.outline.clone(), rows.len());
        let snapshot = Snapshot { outline, total, rows, ..Snapshot::default() };
        let mut analysis = Analysis::of(&snapshot, &inquiry)?;
        let seen = "The check has new seeds, but the shops of the tuning: name others in `test`.";
        analysis.warnings.extend((!self.has_own_shops).then(|| seen.into()));
        Ok(analysis)
    }
}
