//! What a study will compare, before it has a folder that says so.

use crate::error::Result;
use crate::study::roster::Roster;
use crate::study::{Outline, Study};

impl Study {
    /// Without the budget, for which every config must be compiled for every shop.
    pub(in crate::study) fn outline(&self) -> Result<Outline> {
        let aim = Roster::new(&self.terms).yardstick_of(&self.shops[0], &self.entrants[0])?;
        let references = self.shops.iter().map(|shop| (shop.name.clone(), shop.reference.clone()));
        Ok(Outline {
            name: self.name.clone(),
            about: self.about.clone(),
            objective: aim.objective,
            pareto: aim.pareto,
            budget: None,
            is_timed: false,
            shops: self.shops.iter().map(|shop| shop.name.clone()).collect(),
            configs: self.entrants.iter().map(|entrant| entrant.label.clone()).collect(),
            references: references.collect(),
        })
    }
}
