//! The runs of other solvers, from tables with a row for each run or each point of a front.

use std::collections::hash_map::Entry;
use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::formats::table::{self, Figures};
use crate::report::figures::counted;
use crate::study::{Outline, Row};
use crate::text::fold;

#[derive(Default)]
pub struct Outside {
    pub rows: Vec<Row>,
    /// In the order of their first lines.
    pub configs: Vec<String>,
    pub warnings: Vec<String>,
    /// Where the row of each shop, config and seed is.
    places: HashMap<(String, String, u64), usize>,
}

pub fn read(files: &[PathBuf], outline: &Outline) -> Result<Outside> {
    let mut outside = Outside::default();
    files.iter().try_for_each(|file| outside.add_file(&Figures::read(file)?, outline))?;
    Ok(outside)
}

impl Outside {
    fn add_file(&mut self, sheet: &Figures, outline: &Outline) -> Result<()> {
        let (before, mut strangers) = (self.rows.len(), BTreeSet::new());
        for record in &sheet.rows {
            let name = sheet.shop(record);
            let Some(shop) = shop_meant(name, &outline.shops) else {
                strangers.insert(name);
                continue;
            };
            let row = run_in(sheet, record, shop, outline)?;
            self.add(row, outline).map_err(|error| sheet.locate(record, error))?;
        }
        let file = &sheet.source.name;
        if self.rows.len() == before {
            let error = Error::input(format!("`{file}` has no run on a shop of the study"));
            let shops = outline.shops.iter().map(String::as_str);
            return Err(error.suggest(strangers.first().unwrap_or(&""), shops));
        }
        self.warnings.extend(strangers.first().map(|example| {
            let shops = counted(strangers.len(), "shop");
            format!("{file} has rows of {shops} that the study lacks, such as {example}.")
        }));
        Ok(())
    }

    fn add(&mut self, mut row: Row, outline: &Outline) -> Result<()> {
        if let Some(known) = self.configs.iter().find(|known| fold(known) == fold(&row.config)) {
            row.config = known.clone();
        }
        let Row { shop, config, seed, .. } = &row;
        if outline.configs.contains(config) {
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
            Entry::Occupied(place) if !outline.pareto.is_empty() => {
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

/// By its name, or by a path that ends in it, in any case.
fn shop_meant<'a>(name: &str, shops: &'a [String]) -> Option<&'a String> {
    let path = PathBuf::from(fold(name));
    let ends_in = |shop: String| path.ends_with(&shop) || path.with_extension("").ends_with(shop);
    let is_meant = |shop: &&String| ends_in(fold(shop));
    let longest = || shops.iter().filter(is_meant).max_by_key(|shop| shop.len());
    shops.iter().find(|shop| *shop == name).or_else(longest)
}

fn run_in(sheet: &Figures, record: &table::Row, shop: &str, outline: &Outline) -> Result<Row> {
    let needed = |headings: &[&str]| sheet.number(record, sheet.require(headings)?);
    let count = |heading| match sheet.number(record, heading)? {
        Some(count) if count < 0.0 || count.fract() != 0.0 => {
            let cause = format!("`{heading}` cannot be {count}");
            Err(sheet.refuse(record, cause, "give a whole number of 0 or more"))
        }
        count => Ok(count.map(|count| count as u64)),
    };
    let point = outline.pareto.iter().map(|metric| needed(&[metric]));
    let point = point.collect::<Result<Option<Vec<f64>>>>()?.filter(|point| !point.is_empty());
    let is_front = !outline.pareto.is_empty();
    let stem = Path::new(&sheet.source.name).file_stem().unwrap_or_default().to_string_lossy();
    let config = sheet.text(record, "config").or(sheet.text(record, "solver"));
    Ok(Row {
        shop: shop.into(),
        config: config.unwrap_or(&stem).into(),
        // Without seeds each row is a run, but all points of a shop are one front.
        seed: count("seed")?.unwrap_or(if is_front { 0 } else { record.number as u64 }),
        objective: match is_front {
            true => point.as_ref().map(|point| point[0]),
            false => needed(&["objective", &outline.objective])?,
        },
        evaluations: count("evaluations")?.unwrap_or(0),
        seconds: sheet.number(record, "seconds")?.unwrap_or(0.0),
        front: Vec::from_iter(point),
        ..Row::default()
    })
}
