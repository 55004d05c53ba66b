//! A row for each shop and a column for each config, filling in.

use super::runs_by_shop::RunsByShop;
use crate::report::figures::significant;
use crate::report::{Cell, Table, TextStyle, clipped};
use crate::study::analysis::ConfigScoreOnShop;
use crate::tui::frame::ScreenHelp;
use crate::tui::terminal::KeyPress;
use crate::tui::widgets::{Canvas, ListCursor, brief, pick_list};

pub const HELP: ScreenHelp = ScreenHelp {
    keys: &[
        ("↑ ↓", "choose a shop"),
        ("enter", "see its curves"),
        ("← →", "more configs"),
        ("m", "mean, best or gap"),
    ],
    marks: &[
        ("(3)", "finished runs so far"),
        ("(3/5)", "3 of 5 runs did not fail"),
        ("*", "the best on its shop"),
        ("…", "its first run is under way"),
        ("gap", "from best known to mean"),
    ],
};

#[derive(Clone, Copy, Default)]
enum TableMeasure {
    #[default]
    Mean,
    Best,
    Gap,
}

#[derive(Default)]
pub struct ResultTable {
    pub cursor: ListCursor,
    first_config: usize,
    measure: TableMeasure,
}

impl ResultTable {
    const NAME: usize = 18;

    pub fn height(results: &RunsByShop) -> usize {
        2 + results.study.description.shops.len()
    }

    pub fn handle(&mut self, key: KeyPress, results: &RunsByShop) {
        match (key, self.measure) {
            (KeyPress::Left, _) => self.first_config = self.first_config.saturating_sub(1),
            (KeyPress::Right, _) => self.first_config += 1,
            (KeyPress::Char('m'), TableMeasure::Mean) => self.measure = TableMeasure::Best,
            (KeyPress::Char('m'), TableMeasure::Best) => self.measure = TableMeasure::Gap,
            (KeyPress::Char('m'), TableMeasure::Gap) => self.measure = TableMeasure::Mean,
            _ => self.cursor.handle(key, results.study.description.shops.len()),
        }
    }

    pub fn render(&mut self, canvas: &mut Canvas, results: &RunsByShop) {
        let (description, width, measure) =
            (&results.study.description, canvas.width(), self.measure);
        let widest =
            |names: &[String], most| names.iter().map(|name| name.chars().count().min(most)).max();
        let column =
            2 + widest(&description.configs, width / 3).unwrap_or(0).max("*123456.7 (10)".len());
        let room = width.saturating_sub(widest(&description.shops, Self::NAME).unwrap_or(0).max(4));
        let (count, all) =
            ((room / column).max(1).min(description.configs.len()), description.configs.len());
        self.first_config = self.first_config.min(all - count);
        let configs = self.first_config..self.first_config + count;

        let mut title = ["Mean", "Best", "Gap to the best known"][measure as usize].to_owned();
        if count < all {
            title += &format!(", configs {}–{} of {all}", configs.start + 1, configs.end);
        }
        pick_list(canvas, &title, description.shops.len(), &mut self.cursor, |shops| {
            let headings =
                description.configs[configs.clone()].iter().map(|name| clipped(name, width / 3));
            let mut table = Table::default().words(["shop"]).figures(headings);
            for shop in shops {
                let cells = row(results, shop, measure).into_iter().skip(configs.start);
                table.push([Cell::from(&description.shops[shop])].into_iter().chain(cells));
            }
            table.lines(width)
        });
    }
}

fn row(results: &RunsByShop, shop: usize, measure: TableMeasure) -> Vec<Cell> {
    let (study, known) = (&results.study, results.best_known(shop));
    let figure = |config| {
        let values = results.runs(shop, config).map(|row| row.objective.unwrap_or(f64::INFINITY));
        let values = Vec::from_iter(values);
        let best = values.iter().copied().filter(|value| value.is_finite()).reduce(f64::min)?;
        let (score, ended) = (ConfigScoreOnShop::of(&values), values.len());
        let count = match values.iter().filter(|value| value.is_finite()).count() {
            finished if finished < ended => format!("{finished}/{ended}"),
            finished => finished.to_string(),
        };
        Some((
            if let TableMeasure::Best = measure {
                ConfigScoreOnShop { mean: best, ..score }
            } else {
                score
            },
            count,
        ))
    };
    let figures = Vec::from_iter((0..study.description.configs.len()).map(figure));
    let scores = figures.iter().flatten().map(|&(score, _)| score);
    let lowest = scores.reduce(|one, other| if other < one { other } else { one });
    let cell = |(config, figure): (usize, Option<(ConfigScoreOnShop, String)>)| {
        let names = (&study.description.shops[shop], &study.description.configs[config]);
        let Some((score @ ConfigScoreOnShop { mean: value, .. }, count)) = figure else {
            return match study.running.iter().any(|run| (&run.shop, &run.config) == names) {
                true => TextStyle::Faint.of("…"),
                false if results.runs(shop, config).next().is_some() => {
                    TextStyle::Alert.of("failed")
                }
                false => Cell::default(),
            };
        };
        let shown = match measure {
            TableMeasure::Gap => match known.filter(|&known| known > 0.0) {
                Some(known) => format!("{}%", significant(100.0 * (value / known - 1.0), 3)),
                None => "–".into(),
            },
            _ => brief(value),
        };
        format!("{}{shown} ({count})", if Some(score) == lowest { "*" } else { "" }).into()
    };
    figures.into_iter().enumerate().map(cell).collect()
}
