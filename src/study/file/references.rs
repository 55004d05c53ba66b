//! The `bounds` and `fronts` files: what is known of each shop from elsewhere.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use csv::StringRecord;

use super::finding::{Base, backwards};
use crate::error::{Error, Result, Source};
use crate::formats::read_source;
use crate::pipeline::Table;
use crate::script::Place;
use crate::search::archive::{covers, undominated};
use crate::shop::Shop;
use crate::study::Reference;
use crate::study::yardstick::{Yardstick, is_same};

pub struct References<'a> {
    bounds: Option<Sheet>,
    fronts: Option<Sheet>,
    yardstick: &'a Yardstick,
}

impl<'a> References<'a> {
    pub fn read(study: &Table, base: &Base, yardstick: &'a Yardstick) -> Result<Self> {
        let sheet = |key| {
            let Some(setting) = study.get(key) else { return Ok(None) };
            let path = base.join(setting.text()?);
            // A collection need not come with them.
            if base.is_built_in && !path.exists() {
                return Ok(None);
            }
            Sheet::read(&path).map(Some).map_err(|error| setting.place.claim(error))
        };
        let (mut bounds, fronts) = (sheet("bounds")?, sheet("fronts")?);
        if let Some(bounds) = &mut bounds {
            bounds.require("upper")?;
            bounds.keep_objective(yardstick.first())?;
        }
        if let Some((fronts, setting)) = fronts.as_ref().zip(study.get("fronts")) {
            if yardstick.pareto.is_empty() {
                let error = setting.place.error("these runs keep no front to compare");
                return Err(error.help(r#"add `pareto = "makespan, total_workload"`"#));
            }
            yardstick.pareto.iter().try_for_each(|metric| fronts.require(metric))?;
        }
        Ok(Self { bounds, fronts, yardstick })
    }

    pub fn of(&self, file: &Path, shop: &Shop) -> Result<Reference> {
        let mut reference = Reference::default();
        if let Some(bounds) = &self.bounds {
            match bounds.about(file) {
                [] => {}
                [row] => (reference.lower, reference.upper) = bounds.bounds(row, file, shop)?,
                [_, again, ..] => {
                    return Err(bounds.place(again).error("this shop is listed twice"));
                }
            }
        }
        if let Some(fronts) = &self.fronts {
            let point =
                |row| self.yardstick.pareto.iter().map(|it| fronts.needed(row, it)).collect();
            let points = fronts.about(file).iter().map(point).collect::<Result<_>>()?;
            // A file may have more metrics than the study, and then some of its points fall away.
            reference.front = undominated(points, |point: &Vec<f64>| point, covers);
        }
        Ok(reference)
    }
}

/// A CSV file whose rows are each about the shop in their `file` column.
struct Sheet {
    source: Source,
    headings: StringRecord,
    /// By the path, which counts from the sheet's folder.
    rows: BTreeMap<PathBuf, Vec<StringRecord>>,
}

impl Sheet {
    fn read(path: &Path) -> Result<Self> {
        let source = read_source(path)?;
        let unreadable = |error| Error::input(format!("cannot read `{}`: {error}", path.display()));
        let text = source.text.clone();
        let mut reader =
            csv::ReaderBuilder::new().trim(csv::Trim::All).from_reader(text.as_bytes());
        let headings = reader.headers().map_err(unreadable)?.clone();
        let mut sheet = Self { source, headings, rows: BTreeMap::new() };
        let key = if sheet.column("shop").is_some() { "shop" } else { "file" };
        sheet.require(key)?;
        for row in reader.into_records() {
            let row = row.map_err(unreadable)?;
            let file = path.with_file_name(sheet.cell(&row, key).unwrap_or_default());
            sheet.rows.entry(file).or_default().push(row);
        }
        Ok(sheet)
    }

    fn column(&self, heading: &str) -> Option<usize> {
        self.headings.iter().position(|it| it.eq_ignore_ascii_case(heading))
    }

    fn require(&self, heading: &str) -> Result<()> {
        let missing =
            || self.place(&self.headings).error(format!("there is no column `{heading}`"));
        self.column(heading).map(drop).ok_or_else(missing)
    }

    fn keep_objective(&mut self, objective: &str) -> Result<()> {
        let Some(column) = self.column("objective") else {
            let cause =
                format!("these bounds are on `makespan`, and the study is on `{objective}`");
            let remedy = "leave them out, or say what they bound in a column `objective`";
            let error = self.place(&self.headings).error(cause).help(remedy);
            return if is_same(objective, "makespan") { Ok(()) } else { Err(error) };
        };
        for rows in self.rows.values_mut() {
            rows.retain(|row| is_same(&row[column], objective));
        }
        Ok(())
    }

    /// The rows of the namesake whose path ends most like `file`'s, unless that is another shop.
    fn about(&self, file: &Path) -> &[StringRecord] {
        let ours = backwards(file);
        let shared = |path| backwards(path).iter().zip(&ours).take_while(|(a, b)| a == b).count();
        let may_be_ours =
            |path: &Path| !path.is_file() || fs::read(path).ok() == fs::read(file).ok();
        let scored = self.rows.iter().map(|(path, rows)| (shared(path), path, rows));
        let mut namesakes =
            Vec::from_iter(scored.filter(|&(shared, path, _)| shared > 0 && may_be_ours(path)));
        namesakes.sort_by_key(|&(shared, path, _)| (shared, path.is_file()));
        match namesakes[..] {
            [.., (next, ..), (most, path, _)] if next == most && !path.is_file() => &[],
            [.., (_, _, rows)] => rows,
            [] => &[],
        }
    }

    fn bounds(
        &self,
        row: &StringRecord,
        file: &Path,
        shop: &Shop,
    ) -> Result<(Option<f64>, Option<f64>)> {
        for (heading, ours) in [("jobs", shop.jobs.len()), ("operations", shop.operations.len())] {
            if let Some(theirs) = self.number(row, heading)?.filter(|&it| it != ours as f64) {
                let cause = format!("`{}` has {ours} {heading}, not {theirs}", file.display());
                return Err(self.place(row).error(cause).help("this row is about another shop"));
            }
        }
        match (self.number(row, "lower")?, self.number(row, "upper")?) {
            (Some(lower), Some(upper)) if lower > upper => {
                Err(self.place(row).error("the lower bound is above the upper"))
            }
            bounds => Ok(bounds),
        }
    }

    fn cell<'r>(&self, row: &'r StringRecord, heading: &str) -> Option<&'r str> {
        row.get(self.column(heading)?).filter(|cell| !cell.is_empty())
    }

    fn number(&self, row: &StringRecord, heading: &str) -> Result<Option<f64>> {
        self.cell(row, heading).map(|_| self.needed(row, heading)).transpose()
    }

    fn needed(&self, row: &StringRecord, heading: &str) -> Result<f64> {
        let cell = self.cell(row, heading).unwrap_or_default();
        let number = cell.parse().ok().filter(|number: &f64| number.is_finite());
        number
            .ok_or_else(|| self.place(row).error(format!("`{heading}` is `{cell}`, not a number")))
    }

    fn place(&self, row: &StringRecord) -> Place {
        let start = row.position().map_or(0, |position| position.byte() as usize);
        Place::new(&self.source, start..self.source.text.len())
    }
}
