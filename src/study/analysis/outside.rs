//! The runs of other solvers, from tables with a row for each run or each point of a front.

use std::collections::hash_map::Entry;
use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use super::Inquiry;
use crate::error::{Error, Result};
use crate::formats::table::{self, Figures};
use crate::report::figures::counted;
use crate::study::shop_names::match_names;
use crate::study::{Outline, Row, ShopPath};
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

pub fn read(inquiry: &Inquiry, outline: &Outline) -> Result<Outside> {
    let path = |name: &String| {
        let known = inquiry.shops.iter().find(|shop| shop.name == *name);
        known.cloned().unwrap_or_else(|| ShopPath::named(name))
    };
    let (mut outside, shops) = (Outside::default(), Vec::from_iter(outline.shops.iter().map(path)));
    inquiry.rows.iter().try_for_each(|file| outside.add_file(file, &shops, outline))?;
    Ok(outside)
}

impl Outside {
    fn add_file(&mut self, path: &Path, shops: &[ShopPath], outline: &Outline) -> Result<()> {
        let sheet = &Figures::read(path)?;
        let names = BTreeSet::from_iter(sheet.rows.iter().map(|record| sheet.shop(record)));
        let matched = match_names(shops, &Vec::from_iter(names), &path.with_file_name(""));
        let (before, mut strangers) = (self.rows.len(), BTreeSet::new());
        for record in &sheet.rows {
            let name = sheet.shop(record);
            let by_name = shops.iter().position(|shop| shop.name == name);
            let Some(shop) = by_name.or_else(|| matched.iter().position(|&it| it == Some(name)))
            else {
                strangers.insert(name);
                continue;
            };
            let row = run_in(sheet, record, &shops[shop].name, outline)?;
            self.add(row, outline).map_err(|error| sheet.locate(record, error))?;
        }
        let file = &sheet.source.name;
        if self.rows.len() == before {
            let error = Error::input(format!("`{file}` has no run on a shop of the study"));
            let example = shops.first().map_or("", |shop| &shop.name);
            let remedy = format!("name each shop as the study does, such as `{example}`");
            return Err(error.help(remedy));
        }
        self.warnings.extend(strangers.first().map(|example| {
            let shops = counted(strangers.len(), "shop");
            format!("The rows of {shops} in {file} match no shop of the study, such as {example}.")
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
