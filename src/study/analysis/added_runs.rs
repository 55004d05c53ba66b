//! The runs of other solvers, from tables with a row for each run or each point of a front.

use std::collections::hash_map::Entry;
use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use super::options::AnalysisOptions;
use crate::error::{Error, Result};
use crate::formats::table::{self, NumberTable};
use crate::report::figures::counted;
use crate::study::shop_names::match_names;
use crate::study::{RunRow, ShopPath, StudyDescription};
use crate::text::fold;

#[derive(Default)]
pub struct ImportedRuns {
    pub rows: Vec<RunRow>,
    /// In the order of their first lines.
    pub configs: Vec<String>,
    pub warnings: Vec<String>,
    /// Where the row of each shop, config and seed is.
    places: HashMap<(String, String, u64), usize>,
}

pub fn read(options: &AnalysisOptions, description: &StudyDescription) -> Result<ImportedRuns> {
    let path = |name: &String| {
        let known = options.shops.iter().find(|shop| shop.name == *name);
        known.cloned().unwrap_or_else(|| ShopPath::named(name))
    };
    let (mut added, shops) =
        (ImportedRuns::default(), Vec::from_iter(description.shops.iter().map(path)));
    options.rows.iter().try_for_each(|file| added.add_file(file, &shops, description))?;
    Ok(added)
}

impl ImportedRuns {
    fn add_file(
        &mut self,
        path: &Path,
        shops: &[ShopPath],
        description: &StudyDescription,
    ) -> Result<()> {
        let table_file = &NumberTable::read(path)?;
        let names =
            BTreeSet::from_iter(table_file.rows.iter().map(|record| table_file.shop(record)));
        let matched = match_names(shops, &Vec::from_iter(names), &path.with_file_name(""));
        let (before, mut unmatched) = (self.rows.len(), BTreeSet::new());
        for record in &table_file.rows {
            let name = table_file.shop(record);
            let by_name = shops.iter().position(|shop| shop.name == name);
            let Some(shop) = by_name.or_else(|| matched.iter().position(|&it| it == Some(name)))
            else {
                unmatched.insert(name);
                continue;
            };
            let row = run_in(table_file, record, &shops[shop].name, description)?;
            self.add(row, description).map_err(|error| table_file.locate(record, error))?;
        }
        let file = &table_file.source.name;
        if self.rows.len() == before {
            let error = Error::input(format!("`{file}` has no run on a shop of the study"));
            let example = shops.first().map_or("", |shop| &shop.name);
            let remedy = format!("name each shop as the study does, such as `{example}`");
            return Err(error.help(remedy));
        }
        self.warnings.extend(unmatched.first().map(|example| {
            let shops = counted(unmatched.len(), "shop");
            format!("The rows of {shops} in {file} match no shop of the study, such as {example}.")
        }));
        Ok(())
    }

    fn add(&mut self, mut row: RunRow, description: &StudyDescription) -> Result<()> {
        if let Some(known) = self.configs.iter().find(|known| fold(known) == fold(&row.config)) {
            row.config = known.clone();
        }
        let RunRow { shop, config, seed, .. } = &row;
        if description.configs.contains(config) {
            return Err(Error::input(format!("the study has a config `{config}` of its own"))
                .help("give these rows another name in the column `config`"));
        }
        if !self.configs.contains(config) {
            self.configs.push(config.clone());
        }
        match self.places.entry((shop.clone(), config.clone(), *seed)) {
            Entry::Vacant(place) => {
                place.insert(self.rows.len());
                self.rows.push(row);
            }
            Entry::Occupied(place) if !description.pareto.is_empty() => {
                let run = &mut self.rows[*place.get()];
                run.objective = run.objective.into_iter().chain(row.objective).reduce(f64::min);
                run.front.extend(row.front);
            }
            Entry::Occupied(_) => {
                return Err(Error::input(format!("`{config}` has seed {seed} twice on `{shop}`"))
                    .help("keep one line for each run, and name each setting in `config`"));
            }
        }
        Ok(())
    }
}

fn run_in(
    table_file: &NumberTable,
    record: &table::SheetRow,
    shop: &str,
    description: &StudyDescription,
) -> Result<RunRow> {
    let needed = |headings: &[&str]| table_file.number(record, table_file.require(headings)?);
    let count = |heading| match table_file.number(record, heading)? {
        Some(count) if count < 0.0 || count.fract() != 0.0 => {
            let cause = format!("`{heading}` cannot be {count}");
            Err(table_file.refuse(record, cause, "give a whole number of 0 or more"))
        }
        count => Ok(count.map(|count| count as u64)),
    };
    let point = description.pareto.iter().map(|metric| needed(&[metric]));
    let point = point.collect::<Result<Option<Vec<f64>>>>()?.filter(|point| !point.is_empty());
    let is_front = !description.pareto.is_empty();
    let stem = Path::new(&table_file.source.name).file_stem().unwrap_or_default().to_string_lossy();
    let config = table_file.text(record, "config").or(table_file.text(record, "solver"));
    Ok(RunRow {
        shop: shop.into(),
        config: config.unwrap_or(&stem).into(),
        // Without seeds each row is a run, but all points of a shop are one front.
        seed: count("seed")?.unwrap_or(if is_front { 0 } else { record.number as u64 }),
        objective: match is_front {
            true => point.as_ref().map(|point| point[0]),
            false => needed(&["objective", &description.objective])?,
        },
        evaluations: count("evaluations")?.unwrap_or(0),
        seconds: table_file.number(record, "seconds")?.unwrap_or(0.0),
        front: Vec::from_iter(point),
        ..RunRow::default()
    })
}
