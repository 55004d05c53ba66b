//! Taguchi's method: a few settings, chosen so that each factor's effect can be told apart.

mod arrays;
mod effects;

use std::collections::HashSet;
use std::sync::Arc;

use serde::Serialize;

pub use self::arrays::OrthogonalArray;
use self::effects::Factor;
pub use self::effects::{ArrayRow, MainEffect};
use super::candidates::gaps;
use super::candidates::{SettingCheck, choices, tuned_keys, variant_with};
use crate::error::{Error, Result};
use crate::formats::Setting;
use crate::report::figures::counted;
use crate::study::{ConfigVariant, PlannedRun, RunRow, Study, TuningRoundRunner};

pub const KEYS: [&str; 3] = ["factors", "array", "test"];

#[derive(Clone, Debug)]
pub struct Taguchi {
    array: OrthogonalArray,
    factors: Vec<Factor>,
    rows: Vec<Vec<usize>>,
}

#[derive(Clone, Debug, Serialize)]
pub struct TaguchiResult {
    pub array: OrthogonalArray,
    pub runs: usize,
    pub failed: usize,
    /// Those on which any run has a result.
    pub shops: Vec<String>,
    pub experiments: Vec<ArrayRow>,
    pub effects: Vec<MainEffect>,
}

impl Taguchi {
    pub fn read(section: &Setting, check_value: SettingCheck) -> Result<Self> {
        let named = section.table()?.only(&KEYS, "`[taguchi]`")?.get("array");
        let factor = |(key, list): (String, &Setting)| match choices(&key, list, check_value)? {
            levels if levels.len() <= 3 => Ok(Factor { key, levels }),
            _ => Err((list.place.error("a factor has two or three levels"))
                .help("for more, use `[grid]` or `[race]`")),
        };
        let factors = tuned_keys(section, "factors")?.into_iter().map(factor);
        let factors = factors.collect::<Result<Vec<_>>>()?;
        let levels = Vec::from_iter(factors.iter().map(|factor| factor.levels.len()));
        let name = named.map(Setting::text).transpose()?;
        let mut allowed = OrthogonalArray::ALL
            .into_iter()
            .filter(|array| name.is_none_or(|name| name == array.name()));
        let Some((array, rows)) = allowed.find_map(|array| Some((array, array.rows(&levels)?)))
        else {
            let cause = format!(
                "there is no array {}for {}",
                name.map_or(String::new(), |name| format!("{name} ")),
                counted(factors.len(), "factor")
            );
            return Err((named.unwrap_or(section).place.error(cause))
                .help("L9 takes 4, L18 takes 7 and one more of two levels, and L27 takes 13"));
        };
        Ok(Self { array, factors, rows })
    }

    /// Each row of the array on every shop and seed. Equal rows are run once.
    pub fn planned_runs(&self, study: &Study) -> Vec<PlannedRun> {
        let (mut variants, mut labels) = (self.variants(study), HashSet::new());
        variants.retain(|variant| labels.insert(variant.label.clone()));
        Study { variants, ..study.clone() }.planned_runs()
    }

    pub fn screen(
        &self,
        study: &Study,
        runner: &mut dyn TuningRoundRunner,
    ) -> Result<TaguchiResult> {
        let (variants, rows) = (self.variants(study), runner.run(&self.planned_runs(study))?);
        let (mut shops, mut samples) = (Vec::new(), vec![Vec::new(); variants.len()]);
        for shop in &study.shops {
            let runs = Vec::from_iter(rows.iter().filter(|row| row.shop == shop.name));
            let gaps = gaps(&runs, &shop.reference);
            let sample = |variant: &Arc<ConfigVariant>| {
                let own = runs.iter().zip(&gaps).filter(|(row, _)| row.config == variant.label);
                Vec::from_iter(own.map(|(_, &gap)| gap))
            };
            let here = Vec::from_iter(variants.iter().map(sample));
            if runs.iter().any(|row| row.objective.is_some()) {
                shops.push(shop.name.clone());
                samples.iter_mut().zip(here).for_each(|(all, here)| all.extend(here));
            }
        }
        let failures = Vec::from_iter(rows.iter().filter(|row| row.objective.is_none()));
        let finished: HashSet<_> =
            rows.iter().filter_map(|row| row.objective.map(|_| &row.config)).collect();
        if let Some(RunRow { config, failure, .. }) =
            failures.iter().find(|row| !finished.contains(&row.config))
        {
            let cause = failure.as_deref().unwrap_or("no result");
            return Err(Error::failure(format!("`{config}` has failed: {cause}")).help(
                "every row of the array needs a result: choose levels that can be combined",
            ));
        }
        let experiment = |(row, gaps): (&Vec<usize>, Vec<f64>)| ArrayRow::new(row.clone(), &gaps);
        let experiments = Vec::from_iter(self.rows.iter().zip(samples).map(experiment));
        let effects = effects::main_effects(&self.factors, &experiments);
        let (runs, failed) = (rows.len(), failures.len());
        Ok(TaguchiResult { array: self.array, runs, failed, shops, experiments, effects })
    }

    fn variants(&self, study: &Study) -> Vec<Arc<ConfigVariant>> {
        let setting =
            |(Factor { key, levels }, &at): (&Factor, &usize)| format!("{key}={}", levels[at]);
        let variant = |row: &Vec<usize>| {
            let settings = Vec::from_iter(self.factors.iter().zip(row).map(setting));
            variant_with(&study.variants[0], &settings)
        };
        self.rows.iter().map(variant).collect()
    }
}

impl TaguchiResult {
    /// Each factor at its best level, as `KEY=VALUE`.
    pub fn best(&self) -> Vec<String> {
        let best =
            |effect: &MainEffect| format!("{}={}", effect.factor, effect.levels[effect.best].value);
        self.effects.iter().map(best).collect()
    }
}
