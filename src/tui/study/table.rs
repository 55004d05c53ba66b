//! A row for each shop and a column for each config, filling in.

use super::standings::Standings;
use crate::report::figures::significant;
use crate::report::{Cell, Table, TextStyle, clipped};
use crate::study::analysis::Score;
use crate::tui::screens::Help;
use crate::tui::terminal::Key;
use crate::tui::widgets::{Canvas, Cursor, brief, pick_list};

pub const HELP: Help = Help {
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
enum Measure {
    #[default]
    Mean,
    Best,
    Gap,
}

#[derive(Default)]
pub struct Grid {
    pub cursor: Cursor,
    first_config: usize,
    measure: Measure,
}

impl Grid {
    const NAME: usize = 18;

    pub fn height(standings: &Standings) -> usize {
        2 + standings.study.outline.shops.len()
    }

    pub fn handle(&mut self, key: Key, standings: &Standings) {
        match (key, self.measure) {
            (Key::Left, _) => self.first_config = self.first_config.saturating_sub(1),
            (Key::Right, _) => self.first_config += 1,
            (Key::Char('m'), Measure::Mean) => self.measure = Measure::Best,
            (Key::Char('m'), Measure::Best) => self.measure = Measure::Gap,
            (Key::Char('m'), Measure::Gap) => self.measure = Measure::Mean,
            _ => self.cursor.handle(key, standings.study.outline.shops.len()),
        }
    }

    pub fn render(&mut self, canvas: &mut Canvas, standings: &Standings) {
        let (outline, width, measure) = (&standings.study.outline, canvas.width(), self.measure);
        let widest =
            |names: &[String], most| names.iter().map(|name| name.chars().count().min(most)).max();
        let column =
            2 + widest(&outline.configs, width / 3).unwrap_or(0).max("*123456.7 (10)".len());
        let room = width.saturating_sub(widest(&outline.shops, Self::NAME).unwrap_or(0).max(4));
        let (count, all) =
            ((room / column).max(1).min(outline.configs.len()), outline.configs.len());
        self.first_config = self.first_config.min(all - count);
        let configs = self.first_config..self.first_config + count;

        let mut title = ["Mean", "Best", "Gap to the best known"][measure as usize].to_owned();
        if count < all {
            title += &format!(", configs {}–{} of {all}", configs.start + 1, configs.end);
        }
        pick_list(canvas, &title, outline.shops.len(), &mut self.cursor, |shops| {
            let headings =
                outline.configs[configs.clone()].iter().map(|name| clipped(name, width / 3));
            let mut table = Table::default().words(["shop"]).figures(headings);
            for shop in shops {
                let cells = row(standings, shop, measure).into_iter().skip(configs.start);
                table.push([Cell::from(&outline.shops[shop])].into_iter().chain(cells));
            }
            table.lines(width)
        });
    }
}

fn row(standings: &Standings, shop: usize, measure: Measure) -> Vec<Cell> {
    let (study, known) = (&standings.study, standings.best_known(shop));
    let figure = |config| {
        let values = standings.runs(shop, config).map(|row| row.objective.unwrap_or(f64::INFINITY));
        let values = Vec::from_iter(values);
        let best = values.iter().copied().filter(|value| value.is_finite()).reduce(f64::min)?;
        let (score, ended) = (Score::of(&values), values.len());
        let count = match values.iter().filter(|value| value.is_finite()).count() {
            finished if finished < ended => format!("{finished}/{ended}"),
            finished => finished.to_string(),
        };
        Some((
            if let Measure::Best = measure { Score { mean: best, ..score } } else { score },
            count,
        ))
    };
    let figures = Vec::from_iter((0..study.outline.configs.len()).map(figure));
    let scores = figures.iter().flatten().map(|&(score, _)| score);
    let lowest = scores.reduce(|one, other| if other < one { other } else { one });
    let cell = |(config, figure): (usize, Option<(Score, String)>)| {
        let names = (&study.outline.shops[shop], &study.outline.configs[config]);
        let Some((score @ Score { mean: value, .. }, count)) = figure else {
            return match study.running.iter().any(|run| (&run.shop, &run.config) == names) {
                true => TextStyle::Faint.of("…"),
                false if standings.runs(shop, config).next().is_some() => {
                    TextStyle::Alert.of("failed")
                }
                false => Cell::default(),
            };
        };
        let shown = match measure {
            Measure::Gap => match known.filter(|&known| known > 0.0) {
                Some(known) => format!("{}%", significant(100.0 * (value / known - 1.0), 3)),
                None => "–".into(),
            },
            _ => brief(value),
        };
        format!("{}{shown} ({count})", if Some(score) == lowest { "*" } else { "" }).into()
    };
    figures.into_iter().enumerate().map(cell).collect()
}
