//! The tables of an analysis, and how their figures are written.

use crate::report::figures::{count, counted, duration, number, significant};
use crate::report::{Cell, ReportElement, Table, TextStyle};
use crate::study::analysis::{
    ConfigResults, ShopRankSumTest, ShopResults, StudyAnalysis, TestOutcome, p_value,
};
use crate::study::statistics::SampleSummary;

/// None if the table has no row.
pub fn table_section(
    heading: &str,
    caption: impl Into<String>,
    table: Table,
) -> Option<ReportElement> {
    let blocks = (!table.is_empty()).then(|| vec![ReportElement::Table(table)])?;
    Some(ReportElement::Section(heading.into(), caption.into(), blocks))
}

/// Beyond this many, only the pairs of the verdict's config are listed.
const LISTED_PAIRS: usize = 15;

pub fn ranking(analysis: &StudyAnalysis) -> Option<ReportElement> {
    let ranking = &analysis.ranking;
    let table = Table::default().words(["config"]);
    let table = table.figures(["mean rank", "first on", "best gap", "mean gap", "reached"]);
    let table = table.figures((analysis.failed > 0).then_some("failed"));
    let mut table = if analysis.is_of_fronts() { table.figures(["hypervolume"]) } else { table };
    for standing in ranking.configs.iter().filter(|_| ranking.shops > 0) {
        let mut cells = vec![
            Cell::from(&standing.config),
            cell_of(standing.mean_rank, |rank| format!("{rank:.2}")),
            standing.firsts.to_string().into(),
            cell_of(standing.best_gap, percent),
            cell_of(standing.gap.map(|gap| gap.mean), percent),
            format!("{}/{}", standing.reached, standing.runs + standing.failed).into(),
        ];
        cells.extend((analysis.failed > 0).then(|| standing.failed.to_string().into()));
        cells.push(cell_of(standing.hypervolume_share.map(|share| share.mean), percent));
        table.push(cells);
    }
    let measure = if analysis.is_of_fronts() { "hypervolume" } else { "objective" };
    let failures = if analysis.failed > 0 { "the share of failed runs and then " } else { "" };
    let mut caption = format!(
        "By {failures}the mean {measure} on {}. The gaps are from {}.",
        counted(ranking.shops, "shop"),
        best(analysis)
    );
    if !analysis.unequal_counts.is_empty() {
        caption += " The configs count their budget differently, so this order names no winner.";
    }
    caption.extend(ranking.friedman.map(|test| {
        let statistic = significant(test.statistic, 3);
        format!(" Friedman's statistic is {statistic}, with p = {}.", p_value(test.p))
    }));
    table_section("Ranking", caption, table)
}

pub fn pairs(analysis: &StudyAnalysis) -> Option<ReportElement> {
    let table = Table::default().words(["config", "against"]);
    let mut table = table.figures(["means", "tests", "lead", "p", "Holm's p"]).words([""]);
    let is_short = analysis.pairs.len() <= LISTED_PAIRS;
    let is_listed = |config: &str| is_short || analysis.subject() == Some(config);
    for pair in analysis.pairs.iter().filter(|pair| pair.shops() > 1 && is_listed(&pair.config)) {
        let outcome = match pair.outcome {
            TestOutcome::Better => "better",
            TestOutcome::Worse => "worse",
            TestOutcome::Undecided => "undecided",
        };
        let undecided = pair.shops() - pair.wins - pair.losses;
        table.push([
            Cell::from(&pair.config),
            Cell::from(&pair.against),
            format!("{}/{}/{}", pair.ahead, pair.equal, pair.behind).into(),
            format!("{}/{undecided}/{}", pair.wins, pair.losses).into(),
            percent(pair.lead).into(),
            p_value(pair.p).into(),
            p_value(pair.holm_p).into(),
            highlighted(outcome.into(), pair.outcome != TestOutcome::Undecided),
        ]);
    }
    let caption = "On how many shops the config is better/equal/worse, by its mean and by the \
                   rank-sum test. The lead is how much better it is on average, and p is from the \
                   signed-rank test across shops.";
    table_section("Pairs", caption, table)
}

/// A table has room for this many configs side by side.
const SIDE_BY_SIDE: usize = 6;

/// The table of a paper: shops down, configs across.
pub fn means(analysis: &StudyAnalysis) -> Option<ReportElement> {
    let configs = Vec::from_iter(analysis.ranking.configs.iter().map(|standing| &standing.config));
    let mut table = Table::default().words(["shop"]).figures(configs.iter().copied());
    for shop in analysis.shops.iter().filter(|_| (2..=SIDE_BY_SIDE).contains(&configs.len())) {
        let cell = |config: &&String| {
            let Some(figures) = shop.of(config) else { return Cell::default() };
            let Some(values) = sample(figures) else { return "failed".into() };
            let written = |value| {
                with_decimals_for(figures.front.as_ref().map_or(shop.best_found, |_| 1e2), value)
            };
            let mut text = written(values.mean);
            text.extend(values.deviation.map(|deviation| format!(" ± {}", written(deviation))));
            text.extend((figures.failed > 0).then(|| format!(" ({} failed)", figures.failed)));
            text.extend(
                shop_test(analysis, shop, figures).map(|test| format!(" {}", sign(test.outcome))),
            );
            highlighted(text, is_first(analysis, shop, figures))
        };
        table.push([Cell::from(&shop.shop)].into_iter().chain(configs.iter().map(cell)));
    }
    let measure = if analysis.is_of_fronts() { "hypervolume, in percent" } else { "objective" };
    let caption = format!("Mean ± standard deviation of the {measure}.{}", signs(analysis));
    table_section("Means", caption, table)
}

pub fn results(analysis: &StudyAnalysis) -> Option<ReportElement> {
    let table = Table::default().words(["shop", "config"]);
    let has_known = analysis.shops.iter().any(|shop| shop.best_known.is_some());
    let table = table.figures(["runs"]).figures((analysis.failed > 0).then_some("failed"));
    let table = table.figures(["best", "mean", "deviation"]);
    let table = table.figures(has_known.then_some("known")).figures(["gap"]);
    let is_tested = !analysis.pairs.is_empty() && !analysis.is_of_fronts();
    let mut table = if is_tested { table.figures(["A", "p"]) } else { table };
    for (shop, figures) in analysis.figures() {
        let (objective, written) =
            (figures.objective, |value| with_decimals_for(shop.best_found, value));
        let mut cells = vec![
            Cell::from(&shop.shop),
            Cell::from(&figures.config),
            figures.runs.to_string().into(),
        ];
        cells.extend((analysis.failed > 0).then(|| figures.failed.to_string().into()));
        let mean = cell_of(objective.map(|objective| objective.mean), written);
        cells.extend([
            cell_of(objective.map(|objective| objective.least), |best| significant(best, 6)),
            highlighted(mean.text, is_tested && is_first(analysis, shop, figures)),
            cell_of(objective.and_then(|objective| objective.deviation), written),
        ]);
        cells.extend(has_known.then(|| cell_of(shop.best_known, |known| significant(known, 6))));
        cells.push(cell_of(figures.mean_gap, percent));
        cells.extend(test(analysis, shop, figures));
        table.push(cells);
    }
    let tests = if is_tested { tests(analysis) } else { String::new() };
    table_section(
        "Results",
        format!("The gap is from {} to the mean.{tests}", best(analysis)),
        table,
    )
}

pub fn effort(analysis: &StudyAnalysis) -> Option<ReportElement> {
    let headings = ["target", "reached", "evaluations", "processor", "time", "to target", "in"];
    let mut table = Table::default().words(["shop", "config"]).figures(headings);
    let time = |seconds: f64| match seconds {
        ..1.0 => format!("{}ms", significant(1e3 * seconds, 2)),
        _ => duration(seconds),
    };
    for (shop, figures) in analysis.figures() {
        table.push([
            Cell::from(&shop.shop),
            Cell::from(&figures.config),
            number(shop.target).into(),
            format!("{}/{}", figures.reached, figures.runs + figures.failed).into(),
            cell_of(figures.evaluations, count),
            cell_of(figures.processor_seconds, time),
            cell_of(figures.seconds, time),
            cell_of(figures.evaluations_to_target, count),
            cell_of(figures.seconds_to_target, time),
        ]);
    }
    let caption = "Means over the runs, with the processor time of all their threads. The \
                   last two columns are the evaluations and the time that \
                   it took to reach the target, in the runs that reached it.";
    table_section("Effort", caption, table)
}

pub fn recorded(analysis: &StudyAnalysis) -> Option<ReportElement> {
    let table = Table::default().words(["shop", "config", "figure"]);
    let mut table = table.figures(["runs", "mean", "deviation", "least", "most"]);
    for (shop, results) in analysis.figures() {
        for (name, figure) in &results.figures {
            let SampleSummary { mean, deviation, least, most, .. } = figure.last;
            let names =
                [&shop.shop, &results.config, name, &figure.runs.to_string()].map(Cell::from);
            let values = [Some(mean), deviation, Some(least), Some(most)];
            table.push(
                names.into_iter().chain(values.map(|it| cell_of(it, |it| significant(it, 4)))),
            );
        }
    }
    table_section("Recorded figures", "The last value that each run recorded.", table)
}

pub fn fronts(analysis: &StudyAnalysis) -> Option<ReportElement> {
    let table = Table::default().words(["shop", "config"]);
    let table = table.figures(["hypervolume", "share", "IGD+", "points", "best", "mean", "all"]);
    let mut table = if analysis.pairs.is_empty() { table } else { table.figures(["A", "p"]) };
    let mut is_any_stand_in = false;
    for (shop, figures) in analysis.figures() {
        let Some((reference, front)) = shop.front.as_ref().zip(figures.front.as_ref()) else {
            continue;
        };
        is_any_stand_in |= !reference.is_true;
        let points = reference.points.len();
        let share = |found: f64| Cell::from(format!("{:.0}%", 100.0 * found / points as f64));
        let mut cells = vec![
            Cell::from(&shop.shop),
            Cell::from(&figures.config),
            highlighted(
                format!("{:.4}", front.hypervolume.mean),
                is_first(analysis, shop, figures),
            ),
            percent(front.hypervolume_share.mean).into(),
            format!("{:.4}", front.igd_plus.mean).into(),
            format!("{points}{}", if reference.is_true { "" } else { "?" }).into(),
        ];
        cells.extend(
            [front.found.most, front.found.mean, front.found_by_all_runs as f64].map(share),
        );
        cells.extend(test(analysis, shop, figures));
        table.push(cells);
    }
    let stand_in =
        " A ? means that the true front is not known, so the best points of all runs are used.";
    let caption = format!(
        "The mean hypervolume, its share of the true front's, and the mean IGD+; then the true \
         front's points, and how many the best run, a mean run and all runs found.{}{}",
        if is_any_stand_in { stand_in } else { "" },
        tests(analysis),
    );
    table_section("Fronts", caption, table)
}

fn is_first(analysis: &StudyAnalysis, shop: &ShopResults, figures: &ConfigResults) -> bool {
    analysis.unequal_counts.is_empty()
        && shop.configs.iter().all(|other| figures.score <= other.score)
}

fn shop_test<'a>(
    analysis: &StudyAnalysis,
    shop: &'a ShopResults,
    rival: &ConfigResults,
) -> Option<&'a ShopRankSumTest> {
    shop.shop_test(analysis.subject()?, &rival.config)
}

fn test(analysis: &StudyAnalysis, shop: &ShopResults, rival: &ConfigResults) -> Vec<Cell> {
    let Some(test) = shop_test(analysis, shop, rival) else { return Vec::new() };
    let p = format!("{} {}", p_value(test.holm_p), sign(test.outcome));
    vec![format!("{:.2}", 1.0 - test.effect).into(), p.into()]
}

fn tests(analysis: &StudyAnalysis) -> String {
    let Some(subject) = analysis.subject().filter(|_| !analysis.pairs.is_empty()) else {
        return String::new();
    };
    format!(" A is the chance that a run beats one of {subject}.{}", signs(analysis))
}

fn signs(analysis: &StudyAnalysis) -> String {
    format!(
        " By rank-sum tests with Holm's correction at {}, + is better than {}, − is worse, and = \
         is undecided.",
        number(analysis.level),
        analysis.subject().unwrap_or_default()
    )
}

/// With as many decimals as suit values of this `size`, so that a shop's figures line up.
fn with_decimals_for(size: f64, value: f64) -> String {
    match size.abs() {
        1e4.. => format!("{value:.0}"),
        1e2.. => format!("{value:.1}"),
        1.0.. | 0.0 => format!("{value:.2}"),
        _ => significant(value, 4),
    }
}

pub fn percent(value: f64) -> String {
    format!("{value:.2}%")
}

/// Empty for none.
fn cell_of(value: Option<f64>, written: impl Fn(f64) -> String) -> Cell {
    value.map_or_else(String::new, written).into()
}

pub fn highlighted(text: String, stands_out: bool) -> Cell {
    if stands_out { TextStyle::Good.of(text) } else { text.into() }
}

/// The sign for a rival of the config that has this outcome.
fn sign(outcome: TestOutcome) -> char {
    match outcome {
        TestOutcome::Better => '−',
        TestOutcome::Worse => '+',
        TestOutcome::Undecided => '=',
    }
}

/// What gaps are measured from.
pub fn best(analysis: &StudyAnalysis) -> &'static str {
    match analysis.shops.iter().filter(|shop| shop.best_known.is_some()).count() {
        0 => "the best found",
        known if known == analysis.shops.len() => "the best known",
        _ => "the best known, or else the best found",
    }
}

pub fn sample(figures: &ConfigResults) -> Option<SampleSummary> {
    figures.front.as_ref().map(|front| front.hypervolume_share).or(figures.objective)
}
