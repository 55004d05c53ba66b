//! The candidates of a race, the heats that they run, and all results so far.

use std::collections::HashMap;
use std::sync::Arc;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::ranges::SampledValue;
use crate::error::Result;
use crate::search::Rng;
use crate::study::tuning::candidates::gaps;
use crate::study::{ConfigVariant, PlannedRun, RunRow, StudyShop, TuningRoundRunner};

/// The seeds of heats lie here, far from those that studies count up from 1.
const SEEDS: std::ops::Range<u64> = 1_000_000..1_000_000_000;

pub struct CandidateConfig {
    pub variant: Arc<ConfigVariant>,
    /// Each is `KEY=VALUE`. The untuned config has none, and no drawn values.
    pub settings: Vec<String>,
    pub drawn_values: Vec<SampledValue>,
}

pub struct CandidateConfigs<'a> {
    pub candidates: Vec<CandidateConfig>,
    shops: &'a [Arc<StudyShop>],
    /// Each is a shop and a seed.
    heats: Vec<(Arc<StudyShop>, u64)>,
    /// By candidate and heat.
    rows: HashMap<(usize, usize), RunRow>,
    runner: &'a mut dyn TuningRoundRunner,
    rng: Rng,
}

impl<'a> CandidateConfigs<'a> {
    pub fn new(
        shops: &'a [Arc<StudyShop>],
        runner: &'a mut dyn TuningRoundRunner,
        rng: Rng,
    ) -> Self {
        Self { candidates: Vec::new(), shops, heats: Vec::new(), rows: HashMap::new(), runner, rng }
    }

    pub fn runs(&self) -> usize {
        self.rows.len()
    }

    pub fn failures(&self) -> impl Iterator<Item = &RunRow> {
        self.rows.values().filter(|row| row.objective.is_none())
    }

    /// The pairs of a candidate and a heat that have not been run.
    pub fn missing(&self, candidates: &[usize], heats: &[usize]) -> Vec<(usize, usize)> {
        let pairs = heats.iter().flat_map(|&heat| candidates.iter().map(move |&one| (one, heat)));
        pairs.filter(|pair| !self.rows.contains_key(pair)).collect()
    }

    pub fn run(&mut self, pairs: Vec<(usize, usize)>) -> Result<()> {
        while pairs.iter().any(|&(_, heat)| heat >= self.heats.len()) {
            self.add_heats();
        }
        let run = |&(candidate, heat): &(usize, usize)| {
            let (shop, seed) = self.heats[heat].clone();
            PlannedRun { shop, variant: Arc::clone(&self.candidates[candidate].variant), seed }
        };
        let rows = self.runner.run(&Vec::from_iter(pairs.iter().map(run)))?;
        let without_curve = |row| RunRow { curve: Vec::new(), ..row };
        self.rows.extend(pairs.into_iter().zip(rows.into_iter().map(without_curve)));
        Ok(())
    }

    /// Every shop has its turn before any has another.
    fn add_heats(&mut self) {
        let mut shops = self.shops.to_vec();
        shops.shuffle(&mut self.rng);
        self.heats.extend(shops.into_iter().map(|shop| (shop, self.rng.random_range(SEEDS))));
    }

    /// For each heat, the gap of each candidate. All of these have been run.
    pub fn gaps(&self, candidates: &[usize], heats: &[usize]) -> Vec<Vec<f64>> {
        let block = |&heat: &usize| {
            let runs = Vec::from_iter(candidates.iter().map(|&one| &self.rows[&(one, heat)]));
            gaps(&runs, &self.heats[heat].0.reference)
        };
        heats.iter().map(block).collect()
    }
}
