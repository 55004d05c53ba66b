//! The report of a study that tunes a config: the search, and then the check of its winner.

use super::comparison::subtitle;
use super::plots::{Effects, Plot, extent};
use super::records::{Record, Records};
use super::tables::{percent, stressed};
use super::{Part, Report, Weight, versioned};
use crate::formats::table::Datum;
use crate::report::figures::counted;
use crate::report::{Cell, Table};
use crate::study::tuning::{Effect, Racing, Screening, Search, Tuned};

impl From<&Tuned> for Report {
    fn from(tuned: &Tuned) -> Self {
        let check = Self::from(&tuned.check);
        let (mut parts, records, runs, shops) = match &tuned.search {
            Search::Taguchi(screening) => {
                let parts =
                    vec![array(screening), main_effects(screening), effect_plots(screening)];
                let records = screening.effects.iter().flat_map(levels);
                (parts, Records::from_iter(records), screening.runs, screening.shops.len())
            }
            Search::Race(racing) => (
                vec![rounds(racing), elites(racing)],
                check.records,
                racing.runs,
                racing.shops.len(),
            ),
        };
        parts.push(winner(tuned).weighing(Weight::Summary));
        let of_check = |part: Part| Part {
            heading: format!("Check: {}", part.heading.to_lowercase()),
            weight: if part.weight == Weight::Summary { part.weight } else { Weight::Appendix },
            ..part
        };
        parts.extend(check.parts.into_iter().map(of_check));
        let work = format!(
            "{} on {} to tune, and {} on {} to check",
            counted(runs, "run"),
            counted(shops, "shop"),
            tuned.check.runs,
            tuned.check.shops.len()
        );
        Self {
            title: check.title,
            subtitle: subtitle(&tuned.check, &work),
            parts,
            verdict: tuned.check.verdict.clone(),
            warnings: check.warnings,
            records,
            json: versioned(tuned),
        }
    }
}

fn array(Screening { array, experiments, effects, .. }: &Screening) -> Part {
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
    Part::table(&format!("Array {}", array.name()), caption, table)
}

fn main_effects(screening: &Screening) -> Part {
    let table = Table::default().words(["factor"]).figures(["rank", "delta", "variance"]);
    let mut table = table.words(["level"]).figures(["gap", "S/N"]).words([""]);
    let mut effects = Vec::from_iter(&screening.effects);
    effects.sort_by_key(|effect| effect.rank);
    for Effect { factor, levels, best, delta, rank, variance } in effects {
        for (index, level) in levels.iter().enumerate() {
            let whole =
                [factor.clone(), rank.to_string(), percent(*delta), format!("{variance:.1}%")];
            let mut cells =
                Vec::from(whole.map(|text| if index == 0 { text.into() } else { Cell::default() }));
            cells.push(stressed(level.value.clone(), index == *best));
            cells.extend(
                [percent(level.gap), format!("{:.3}", level.signal_to_noise)].map(Cell::from),
            );
            cells.extend((index == *best).then(|| "best".into()));
            table.push(cells);
        }
    }
    let caption = "The mean of the rows that have each level. Factors are ranked by delta, from \
                   their worst level to their best, and explain this share of the rows' variance.";
    Part::table("Main effects", caption, table)
}

fn effect_plots(Screening { effects, .. }: &Screening) -> Part {
    let extent = extent(effects.iter().flat_map(|effect| &effect.levels).map(|level| level.gap));
    let plot = |effect: &Effect| -> Plot {
        let levels = effect.levels.iter().map(|level| (level.value.clone(), level.gap)).collect();
        Box::new(Effects {
            factor: effect.factor.clone(),
            measure: "gap, %".into(),
            levels,
            extent,
        })
    };
    let caption = "All on one scale, which begins at the least gap. Less is better.";
    Part::plots("Gap by level", caption, effects.iter().map(plot).collect())
}

fn levels(effect: &Effect) -> impl Iterator<Item = Record> {
    effect.levels.iter().map(|level| {
        let fields = [
            ("factor", Datum::Text(effect.factor.clone())),
            (
                "level",
                level
                    .value
                    .parse()
                    .map_or_else(|_| Datum::Text(level.value.clone()), Datum::Number),
            ),
            ("gap", Datum::Number(level.gap)),
            ("signal_to_noise", Datum::Number(level.signal_to_noise)),
            ("delta", Datum::Number(effect.delta)),
            ("rank", Datum::Number(effect.rank as f64)),
            ("variance", Datum::Number(effect.variance)),
        ];
        fields.into()
    })
}

fn rounds(racing: &Racing) -> Part {
    let mut table = Table::default().figures(["round", "candidates", "heats", "runs", "survivors"]);
    for (index, round) in racing.rounds.iter().enumerate() {
        let counts = [index + 1, round.candidates, round.heats, round.runs, round.survivors];
        table.push(counts.map(|count| count.to_string()));
    }
    Part::table("Rounds", "A heat is one shop with one seed, run by all who are left.", table)
}

fn elites(Racing { parameters, elites, .. }: &Racing) -> Part {
    let places = (1..=elites.len()).map(|place| place.to_string());
    let mut table = Table::default().words(["setting"]).words(places);
    for (index, key) in parameters.iter().enumerate() {
        let values = elites.iter().map(|settings| {
            settings.get(index).map_or("untuned", |assignment| &assignment[key.len() + 1..])
        });
        table.push([key.as_str()].into_iter().chain(values));
    }
    Part::table("Elites", "The best candidates at the end, in order.", table)
}

fn winner(tuned: &Tuned) -> Part {
    let mut table = Table::default().words(["setting", "value"]);
    for (key, value) in tuned.settings.iter().filter_map(|setting| setting.split_once('=')) {
        table.push([key, value]);
    }
    if table.is_empty() {
        table.push(["all", "untuned"]);
    }
    Part::table("Winner", format!("Written to {}", tuned.config.display()), table)
}
