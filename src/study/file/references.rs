//! The `bounds` and `fronts` files: what is known of each shop from elsewhere.

use std::collections::BTreeMap;
use std::path::Path;

use super::search_path::SearchPath;
use crate::error::Result;

use crate::formats::Settings;
use crate::formats::table::{NumberTable, SheetRow};
use crate::search::archive::{covers, undominated};
use crate::shop::Shop;
use crate::study::objective::{StudyObjective, is_same};
use crate::study::shop_names::{ShopPath, match_names};
use crate::study::{KnownResults, StudyShop};

pub struct ReferenceTables<'a> {
    bounds: Option<ReferenceTable>,
    fronts: Option<ReferenceTable>,
    objective: &'a StudyObjective,
}

impl<'a> ReferenceTables<'a> {
    pub fn read(
        study: &Settings,
        base: &SearchPath,
        objective: &'a StudyObjective,
        shops: &[ShopPath],
    ) -> Result<Self> {
        let sheet = |key| {
            let Some(setting) = study.get(key) else { return Ok(None) };
            let path = base.join(setting.text()?);
            // A collection need not come with them.
            if base.is_built_in && !path.exists() {
                return Ok(None);
            }
            ReferenceTable::read(&path, shops).map(Some).map_err(|error| setting.place.claim(error))
        };
        let (mut bounds, fronts) = (sheet("bounds")?, sheet("fronts")?);
        if let Some(bounds) = &mut bounds {
            bounds.figures.require(&["upper"])?;
            bounds.keep_objective(objective.first())?;
        }
        if let Some((fronts, setting)) = fronts.as_ref().zip(study.get("fronts")) {
            if objective.pareto.is_empty() {
                let error = setting.place.error("`fronts` needs runs that keep a Pareto front");
                return Err(error.help(r#"add `pareto = "makespan, total_workload"`"#));
            }
            objective
                .pareto
                .iter()
                .try_for_each(|metric| fronts.figures.require(&[metric]).map(drop))?;
        }
        Ok(Self { bounds, fronts, objective })
    }

    pub fn of(&self, StudyShop { name, file, shop, .. }: &StudyShop) -> Result<KnownResults> {
        let mut reference = KnownResults::default();
        if let Some(bounds) = &self.bounds {
            match bounds.about(name) {
                [] => {}
                [row] => (reference.lower, reference.upper) = bounds.bounds(row, file, shop)?,
                [_, again, ..] => {
                    return Err(bounds.figures.refuse(
                        again,
                        "this shop is listed twice",
                        "keep one row",
                    ));
                }
            }
        }
        if let Some(fronts) = &self.fronts {
            let point =
                |row| self.objective.pareto.iter().map(|it| fronts.needed(row, it)).collect();
            let points = fronts.about(name).iter().map(point).collect::<Result<_>>()?;
            // A file may have more metrics than the study, and then some of its points fall away.
            reference.front = undominated(points, |point: &Vec<f64>| point, covers);
        }
        Ok(reference)
    }
}

/// A table whose rows are each about the shop in their `file` column.
struct ReferenceTable {
    figures: NumberTable,
    /// By the shop's name in the study.
    rows: BTreeMap<String, Vec<SheetRow>>,
}

impl ReferenceTable {
    fn read(path: &Path, shops: &[ShopPath]) -> Result<Self> {
        let figures = NumberTable::read(path)?;
        let mut by_name = BTreeMap::<_, Vec<_>>::new();
        for row in &figures.rows {
            by_name.entry(figures.shop(row)).or_default().push(row.clone());
        }
        let names = Vec::from_iter(by_name.keys().copied());
        let matched = shops.iter().zip(match_names(shops, &names, &path.with_file_name("")));
        let rows =
            matched.filter_map(|(shop, name)| Some((shop.name.clone(), by_name[name?].clone())));
        Ok(Self { rows: rows.collect(), figures })
    }

    fn keep_objective(&mut self, objective: &str) -> Result<()> {
        let Self { figures, rows } = self;
        if figures.has("objective") {
            let bounds_it =
                |row: &SheetRow| is_same(figures.text(row, "objective").unwrap_or(""), objective);
            rows.values_mut().for_each(|rows| rows.retain(bounds_it));
        } else if !is_same(objective, "makespan") {
            return Err(figures.refuse_headings(
                format!("these bounds are on `makespan`, and the study is on `{objective}`"),
                "leave them out, or say what they bound in a column `objective`",
            ));
        }
        Ok(())
    }

    fn about(&self, shop: &str) -> &[SheetRow] {
        self.rows.get(shop).map_or(&[], Vec::as_slice)
    }

    fn bounds(
        &self,
        row: &SheetRow,
        file: &Path,
        shop: &Shop,
    ) -> Result<(Option<f64>, Option<f64>)> {
        for (heading, ours) in [("jobs", shop.jobs.len()), ("operations", shop.operations.len())] {
            if let Some(theirs) = self.figures.number(row, heading)?.filter(|&it| it != ours as f64)
            {
                let cause = format!("`{}` has {ours} {heading}, not {theirs}", file.display());
                return Err(self.figures.refuse(
                    row,
                    cause,
                    "this row seems to be about another shop: correct it or remove it",
                ));
            }
        }
        match (self.figures.number(row, "lower")?, self.figures.number(row, "upper")?) {
            (Some(lower), Some(upper)) if lower > upper => {
                Err(self.figures.refuse(row, "the lower bound is above the upper", "swap the two"))
            }
            bounds => Ok(bounds),
        }
    }

    fn needed(&self, row: &SheetRow, heading: &str) -> Result<f64> {
        let missing =
            || self.figures.refuse(row, format!("this row has no `{heading}`"), "fill it in");
        self.figures.number(row, heading)?.ok_or_else(missing)
    }
}
