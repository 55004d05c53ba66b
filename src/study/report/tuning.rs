//! The report of a study that tunes a config: the search, and then the check of its winner.

use super::comparison::{self, plot_section};
use super::plots::{EffectPlot, Plot};
use super::tables::{highlighted, percent, table_section};
use crate::report::figures::{counted, extent};
use crate::report::{Cell, ReportElement, ReportMedium, Table};
use crate::study::tuning::{
    MainEffect, RacingResult, TaguchiResult, TuningMethodResult, TuningResult,
};

/// The search, the winner, and its check.
pub fn sections(tuned: &TuningResult, medium: ReportMedium) -> Vec<ReportElement> {
    let search = match &tuned.search {
        TuningMethodResult::Taguchi(it) => {
            vec![array(it), main_effects(it), effect_plots(it, medium)]
        }
        TuningMethodResult::Race(racing) => vec![rounds(racing), elites(racing)],
    };
    let mut check = comparison::summary(&tuned.check, medium);
    if !matches!(medium, ReportMedium::Text(_)) {
        check.extend(comparison::details(&tuned.check, medium));
    }
    for section in &mut check {
        if let ReportElement::Section(heading, ..) = section {
            *heading = format!("Check: {}", heading.to_lowercase());
        }
    }
    search.into_iter().chain([winner(tuned)]).flatten().chain(check).collect()
}

/// How many runs were made, in words.
pub fn work(TuningResult { search, check, .. }: &TuningResult) -> String {
    let (runs, shops) = match search {
        TuningMethodResult::Taguchi(screening) => (screening.runs, screening.shops.len()),
        TuningMethodResult::Race(racing) => (racing.runs, racing.shops.len()),
    };
    let (runs, shops) = (counted(runs, "run"), counted(shops, "shop"));
    format!("{runs} on {shops} to tune, and {} on {} to check", check.runs, check.shops.len())
}

fn array(
    TaguchiResult { array, experiments, effects, .. }: &TaguchiResult,
) -> Option<ReportElement> {
    let factors = effects.iter().map(|effect| &effect.factor);
    let mut table = Table::default().figures(["row"]).words(factors).figures(["gap", "S/N"]);
    for (index, row) in experiments.iter().enumerate() {
        let mut cells = vec![(index + 1).to_string()];
        cells.extend(effects.iter().zip(&row.levels).map(|(of, &at)| of.levels[at].value.clone()));
        cells.extend([percent(row.gap), format!("{:.3}", row.signal_to_noise)]);
        table.push(cells);
    }
    let caption = "The mean gap to each shop's best, and the signal-to-noise ratio in decibels, \
                   of which more is better.";
    table_section(&format!("Array {}", array.name()), caption, table)
}

fn main_effects(screening: &TaguchiResult) -> Option<ReportElement> {
    let table = Table::default().words(["factor"]).figures(["rank", "delta", "variance"]);
    let mut table = table.words(["level"]).figures(["gap", "S/N"]).words([""]);
    let mut effects = Vec::from_iter(&screening.effects);
    effects.sort_by_key(|effect| effect.rank);
    for MainEffect { factor, levels, best, delta, rank, variance } in effects {
        for (index, level) in levels.iter().enumerate() {
            let whole =
                [factor.clone(), rank.to_string(), percent(*delta), format!("{variance:.1}%")];
            let mut cells =
                Vec::from(whole.map(|text| if index == 0 { text.into() } else { Cell::default() }));
            cells.push(highlighted(level.value.clone(), index == *best));
            cells.extend(
                [percent(level.gap), format!("{:.3}", level.signal_to_noise)].map(Cell::from),
            );
            cells.extend((index == *best).then(|| "best".into()));
            table.push(cells);
        }
    }
    let caption = "The mean of the rows that have each level. Factors are ranked by delta, from \
                   their worst level to their best, and explain this share of the rows' variance.";
    table_section("Main effects", caption, table)
}

fn effect_plots(
    TaguchiResult { effects, .. }: &TaguchiResult,
    medium: ReportMedium,
) -> Option<ReportElement> {
    let extent = extent(effects.iter().flat_map(|effect| &effect.levels).map(|level| level.gap));
    let plot = |effect: &MainEffect| {
        let levels = effect.levels.iter().map(|level| (level.value.clone(), level.gap)).collect();
        EffectPlot { factor: &effect.factor, levels, extent }.block(medium)
    };
    let caption = "All on one scale, which begins at the least gap. Less is better.";
    plot_section("Gap by level", caption, effects.iter().map(plot))
}

fn rounds(racing: &RacingResult) -> Option<ReportElement> {
    let mut table = Table::default().figures(["round", "candidates", "heats", "runs", "survivors"]);
    for (index, round) in racing.rounds.iter().enumerate() {
        let counts = [index + 1, round.candidates, round.heats, round.runs, round.survivors];
        table.push(counts.map(|count| count.to_string()));
    }
    table_section(
        "Rounds",
        "A heat is one shop with one seed, on which every remaining candidate is run.",
        table,
    )
}

fn elites(RacingResult { parameters, elites, .. }: &RacingResult) -> Option<ReportElement> {
    let places = (1..=elites.len()).map(|place| place.to_string());
    let mut table = Table::default().words(["setting"]).words(places);
    for (index, key) in parameters.iter().enumerate() {
        let values = elites.iter().map(|settings| {
            settings.get(index).map_or("untuned", |assignment| &assignment[key.len() + 1..])
        });
        table.push([key.as_str()].into_iter().chain(values));
    }
    table_section("Elites", "The best candidates at the end, in order.", table)
}

fn winner(tuned: &TuningResult) -> Option<ReportElement> {
    let mut table = Table::default().words(["setting", "value"]);
    for (key, value) in tuned.settings.iter().filter_map(|setting| setting.split_once('=')) {
        table.push([key, value]);
    }
    if table.is_empty() {
        table.push(["all", "untuned"]);
    }
    table_section("Winner", format!("Written to {}", tuned.config.display()), table)
}
