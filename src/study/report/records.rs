//! The figures at full precision, a line for each shop and config, for a spreadsheet or a script.

use crate::formats::table::{OutputCell, OutputTable, csv_bytes};
use crate::study::analysis::{ConfigResults, ShopResults, StudyAnalysis};
use crate::study::tuning::MainEffect;

/// Each field under its heading.
type CsvRecord = Vec<(&'static str, OutputCell)>;

pub fn of_analysis(analysis: &StudyAnalysis) -> String {
    csv(analysis.figures().map(|(shop, figures)| record(shop, figures, analysis)).collect())
}

pub fn of_effects(effects: &[MainEffect]) -> String {
    csv(effects.iter().flat_map(levels).collect())
}

fn csv(records: Vec<CsvRecord>) -> String {
    let headings = records.first().into_iter().flatten().map(|&(name, _)| name);
    let cells = |record: &CsvRecord| record.iter().map(|(_, datum)| datum.clone()).collect();
    let page =
        OutputTable { rows: records.iter().map(cells).collect(), ..OutputTable::new("", headings) };
    // All lines are equally long, and writing to memory cannot fail.
    String::from_utf8_lossy(&csv_bytes(&page, b',').unwrap_or_default()).into_owned()
}

fn levels(effect: &MainEffect) -> impl Iterator<Item = CsvRecord> {
    effect.levels.iter().map(|level| {
        let fields = [
            ("factor", OutputCell::Text(effect.factor.clone())),
            (
                "level",
                level
                    .value
                    .parse()
                    .map_or_else(|_| OutputCell::Text(level.value.clone()), OutputCell::Number),
            ),
            ("gap", OutputCell::Number(level.gap)),
            ("signal_to_noise", OutputCell::Number(level.signal_to_noise)),
            ("delta", OutputCell::Number(effect.delta)),
            ("rank", OutputCell::Number(effect.rank as f64)),
            ("variance", OutputCell::Number(effect.variance)),
        ];
        fields.into()
    })
}

fn record(shop: &ShopResults, figures: &ConfigResults, analysis: &StudyAnalysis) -> CsvRecord {
    let test = analysis.subject().and_then(|subject| shop.shop_test(subject, &figures.config));
    let mut numbers = vec![
        ("runs", Some(figures.runs as f64)),
        ("failed", Some(figures.failed as f64)),
        ("best", figures.objective.map(|objective| objective.least)),
        ("mean", figures.objective.map(|objective| objective.mean)),
        ("median", figures.objective.map(|objective| objective.median)),
        ("worst", figures.objective.map(|objective| objective.most)),
        ("deviation", figures.objective.and_then(|objective| objective.deviation)),
        ("best_known", shop.best_known),
        ("best_gap", figures.best_gap),
        ("mean_gap", figures.mean_gap),
        ("evaluations", figures.evaluations),
        ("seconds", figures.seconds),
        ("target", Some(shop.target)),
        ("reached", Some(figures.reached as f64)),
        ("evaluations_to_target", figures.evaluations_to_target),
        ("seconds_to_target", figures.seconds_to_target),
    ];
    if analysis.is_of_fronts() {
        let front = figures.front.as_ref();
        numbers.extend([
            ("hypervolume", front.map(|front| front.hypervolume.mean)),
            ("hypervolume_share", front.map(|front| front.hypervolume_share.mean)),
            ("igd_plus", front.map(|front| front.igd_plus.mean)),
            ("points", shop.front.as_ref().map(|reference| reference.points.len() as f64)),
            ("found_by_best_run", front.map(|front| front.found.most)),
            ("found_by_mean_run", front.map(|front| front.found.mean)),
            ("found_by_all_runs", front.map(|front| front.found_by_all_runs as f64)),
        ]);
    }
    let test_figures = [
        ("effect", test.map(|test| 1.0 - test.effect)),
        ("p", test.map(|test| test.p)),
        ("holm_p", test.map(|test| test.holm_p)),
    ];
    let text = |name, text: &str| (name, OutputCell::text(text));
    let number = |(name, value): (_, Option<f64>)| {
        (name, value.map_or(OutputCell::Blank, OutputCell::Number))
    };
    let mut record = vec![text("shop", &shop.shop), text("config", &figures.config)];
    record.extend(numbers.into_iter().map(number));
    record.push(text("against", test.map_or("", |test| &test.config)));
    record.extend(test_figures.map(number));
    record.push(number(("processor_seconds", figures.processor_seconds)));
    record
}
