//! A study's runs, sorted into its table before any key needs them.

use std::collections::HashMap;

use crate::study::{RunRow, StudySnapshot};

pub struct RunsByShop {
    pub study: StudySnapshot,
    /// Indices into the rows, by shop and then by config.
    cells: Vec<Vec<Vec<usize>>>,
}

impl RunsByShop {
    pub fn new(study: StudySnapshot) -> Self {
        let (shops, configs) = (&study.description.shops, &study.description.configs);
        let [shop_at, config_at] =
            [shops, configs].map(|names| HashMap::<_, _>::from_iter(names.iter().zip(0..)));
        let mut cells = vec![vec![Vec::new(); configs.len()]; shops.len()];
        for (index, row) in study.rows.iter().enumerate().filter(|(_, row)| !row.is_starved) {
            if let Some((&shop, &config)) = shop_at.get(&row.shop).zip(config_at.get(&row.config)) {
                let shop: &mut Vec<Vec<usize>> = &mut cells[shop];
                shop[config].push(index);
            }
        }
        Self { study, cells }
    }

    /// The runs that have ended, the failed ones too.
    pub fn runs(&self, shop: usize, config: usize) -> impl Iterator<Item = &RunRow> + Clone {
        self.cells[shop][config].iter().map(|&index| &self.study.rows[index])
    }

    /// The best value that is known for a shop, from elsewhere or else from this study.
    pub fn best_known(&self, shop: usize) -> Option<f64> {
        let description = &self.study.description;
        let known =
            description.references.get(&description.shops[shop]).and_then(|known| known.upper);
        let found = (0..description.configs.len()).flat_map(|config| self.runs(shop, config));
        known.or_else(|| found.filter_map(|row| row.objective).reduce(f64::min))
    }
}
