//! The runs of other solvers, from CSV files with a line for each run or each point of a front.

use std::collections::hash_map::Entry;
use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use csv::{ReaderBuilder, StringRecord, Trim};

use crate::error::{Error, Result, Source};
use crate::formats::read_source;
use crate::formats::table::unguarded;
use crate::report::figures::counted;
use crate::study::{Outline, Row};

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
    files.iter().try_for_each(|file| outside.add_file(&read_source(file)?, outline))?;
    Ok(outside)
}

impl Outside {
    fn add_file(&mut self, source: &Source, outline: &Outline) -> Result<()> {
        let (sheet, records) = Sheet::parse(source)?;
        let (before, mut strangers) = (self.rows.len(), BTreeSet::new());
        for record in &records {
            let name = sheet.required(record, &["shop", "instance", "file"])?;
            let Some(shop) = shop_meant(name, &outline.shops) else {
                strangers.insert(name);
                continue;
            };
            let row = sheet.row(record, shop, outline)?;
            self.add(row, outline).map_err(|error| sheet.locate(error, record))?;
        }
        let file = &source.name;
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

    fn add(&mut self, row: Row, outline: &Outline) -> Result<()> {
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

/// By its name, or by a path that ends in it.
fn shop_meant<'a>(name: &str, shops: &'a [String]) -> Option<&'a String> {
    let path = Path::new(name);
    let is_meant = |shop: &&String| path.ends_with(shop) || path.with_extension("").ends_with(shop);
    let longest = || shops.iter().filter(is_meant).max_by_key(|shop| shop.len());
    shops.iter().find(|shop| *shop == name).or_else(longest)
}

struct Sheet<'a> {
    source: &'a Source,
    headings: StringRecord,
}

impl<'a> Sheet<'a> {
    fn parse(source: &'a Source) -> Result<(Self, Vec<StringRecord>)> {
        let first_line = source.text.lines().next().unwrap_or_default();
        let delimiter =
            [b',', b';', b'\t'].into_iter().find(|&b| first_line.contains(char::from(b)));
        let mut reader = ReaderBuilder::new();
        reader
            .delimiter(delimiter.unwrap_or(b','))
            .trim(Trim::All)
            .has_headers(false)
            .flexible(true);
        let records = reader.from_reader(source.text.as_bytes()).into_records();
        let mut records = (records.collect::<Result<Vec<_>, _>>())
            .map_err(|error| Error::input(format!("cannot read `{}`: {error}", source.name)))?;
        records.retain(|record| record.iter().any(|cell| !cell.is_empty()));
        let mut records = records.into_iter();
        let sheet = Self { source, headings: records.next().unwrap_or_default() };
        let wanted = sheet.headings.len();
        if let Some(ragged) = records.as_slice().iter().find(|record| record.len() != wanted) {
            let cause = format!("this line has {}, not {wanted}", counted(ragged.len(), "cell"));
            let error = Error::input(cause).help("write decimals with a point, and quote commas");
            return Err(sheet.locate(error, ragged));
        }
        Ok((sheet, records.collect()))
    }

    fn row(&self, record: &StringRecord, shop: &str, outline: &Outline) -> Result<Row> {
        let optional = |heading| self.number(record, self.cell(record, &[heading]).unwrap_or(""));
        let needed = |headings: &[&str]| self.number(record, self.required(record, headings)?);
        let count = |heading| match optional(heading)? {
            Some(count) if count < 0.0 || count.fract() != 0.0 => {
                let error = Error::input(format!("`{heading}` cannot be {count}"));
                Err(self.locate(error.help("give a whole number of 0 or more"), record))
            }
            count => Ok(count.map(|count| count as u64)),
        };
        let point = outline.pareto.iter().map(|metric| needed(&[metric]));
        let point = point.collect::<Result<Option<Vec<f64>>>>()?.filter(|point| !point.is_empty());
        let is_front = !outline.pareto.is_empty();
        let line = record.position().map_or(0, csv::Position::line);
        let stem = Path::new(&self.source.name).file_stem().unwrap_or_default().to_string_lossy();
        let config = self.cell(record, &["config", "solver"]).filter(|name| !name.is_empty());
        Ok(Row {
            shop: shop.into(),
            config: config.unwrap_or(&stem).into(),
            // Without seeds each line is a run, but all points of a shop are one front.
            seed: count("seed")?.unwrap_or(if is_front { 0 } else { line }),
            objective: match is_front {
                true => point.as_ref().map(|point| point[0]),
                false => needed(&["objective", &outline.objective])?,
            },
            evaluations: count("evaluations")?.unwrap_or(0),
            seconds: optional("seconds")?.unwrap_or(0.0),
            front: Vec::from_iter(point),
            ..Row::default()
        })
    }

    /// Under the first of these headings that the file has.
    fn cell<'r>(&self, record: &'r StringRecord, headings: &[&str]) -> Option<&'r str> {
        let column = |name: &&str| self.headings.iter().position(|h| h.eq_ignore_ascii_case(name));
        record.get(headings.iter().find_map(column)?).map(unguarded)
    }

    fn required<'r>(&self, record: &'r StringRecord, headings: &[&str]) -> Result<&'r str> {
        self.cell(record, headings).ok_or_else(|| {
            let error = Error::input(format!("there is no column `{}`", headings[0]));
            self.locate(error.help("name the columns in the first line"), &self.headings)
        })
    }

    /// None for an empty cell.
    fn number(&self, record: &StringRecord, cell: &str) -> Result<Option<f64>> {
        match cell.parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(Some(number)),
            _ if cell.is_empty() => Ok(None),
            _ => {
                let error = Error::input(format!("`{cell:.40}` is not a number"))
                    .help("write decimals with a point, and leave the cell of a failed run empty");
                Err(self.locate(error, record))
            }
        }
    }

    fn locate(&self, error: Error, record: &StringRecord) -> Error {
        let start = record.position().map_or(0, |position| position.byte() as usize);
        let blank = self.source.text.bytes().skip(start).take_while(|&b| b == b'\n').count();
        error.at(self.source, start + blank..self.source.text.len())
    }
}
