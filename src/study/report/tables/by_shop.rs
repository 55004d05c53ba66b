//! Tables with a line for each shop, or for each shop and config.

use super::{best, like, percent, sign, stated, stressed};
use crate::report::figures::{count, duration, number, significant};
use crate::report::{Cell, Table};
use crate::study::analysis::{Analysis, Duel, Figures, ShopResults, p_value};
use crate::study::report::Part;
use crate::study::report::comparison::sample;

/// A table has room for this many configs side by side.
const SIDE_BY_SIDE: usize = 6;

/// The table of a paper: shops down, configs across.
pub fn means(analysis: &Analysis) -> Part {
    let configs = Vec::from_iter(analysis.ranking.configs.iter().map(|standing| &standing.config));
    let mut table = Table::default().words(["shop"]).figures(configs.iter().copied());
    for shop in analysis.shops.iter().filter(|_| (2..=SIDE_BY_SIDE).contains(&configs.len())) {
        let cell = |config: &&String| {
            let Some(figures) = shop.of(config) else { return Cell::default() };
            let Some(values) = sample(figures) else { return "failed".into() };
            let written =
                |value| like(figures.front.as_ref().map_or(shop.best_found, |_| 1e2), value);
            let mut text = written(values.mean);
            text.extend(values.deviation.map(|deviation| format!(" ± {}", written(deviation))));
            text.extend((figures.failed > 0).then(|| format!(" ({} failed)", figures.failed)));
            text.extend(
                duel(analysis, shop, figures).map(|duel| format!(" {}", sign(duel.outcome))),
            );
            stressed(text, is_first(shop, figures))
        };
        table.push([Cell::from(&shop.shop)].into_iter().chain(configs.iter().map(cell)));
    }
    let measure = if analysis.is_of_fronts() { "hypervolume, in percent" } else { "objective" };
    let caption = format!("Mean ± standard deviation of the {measure}.{}", signs(analysis));
    Part::table("Means", caption, table)
}

pub fn results(analysis: &Analysis) -> Part {
    let table = Table::default().words(["shop", "config"]);
    let has_known = analysis.shops.iter().any(|shop| shop.best_known.is_some());
    let table = table.figures(["runs"]).figures((analysis.failed > 0).then_some("failed"));
    let table = table.figures(["best", "mean", "deviation"]);
    let table = table.figures(has_known.then_some("known")).figures(["gap"]);
    let is_tested = !analysis.pairs.is_empty() && !analysis.is_of_fronts();
    let mut table = if is_tested { table.figures(["A", "p"]) } else { table };
    for (shop, figures) in analysis.figures() {
        let (objective, written) = (figures.objective, |value| like(shop.best_found, value));
        let mut cells = vec![
            Cell::from(&shop.shop),
            Cell::from(&figures.config),
            figures.runs.to_string().into(),
        ];
        cells.extend((analysis.failed > 0).then(|| figures.failed.to_string().into()));
        let mean = stated(objective.map(|objective| objective.mean), written);
        cells.extend([
            stated(objective.map(|objective| objective.least), |best| significant(best, 6)),
            stressed(mean.text, is_tested && is_first(shop, figures)),
            stated(objective.and_then(|objective| objective.deviation), written),
        ]);
        cells.extend(has_known.then(|| stated(shop.best_known, |known| significant(known, 6))));
        cells.push(stated(figures.mean_gap, percent));
        cells.extend(test(analysis, shop, figures));
        table.push(cells);
    }
    let tests = if is_tested { tests(analysis) } else { String::new() };
    Part::table("Results", format!("The gap is from {} to the mean.{tests}", best(analysis)), table)
}

pub fn effort(analysis: &Analysis) -> Part {
    let headings = ["target", "reached", "evaluations", "time", "to target", "in"];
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
            stated(figures.evaluations, count),
            stated(figures.seconds, time),
            stated(figures.evaluations_to_target, count),
            stated(figures.seconds_to_target, time),
        ]);
    }
    let caption = "Means of a run. The last two columns are the evaluations and the time up to \
                   the target, of the runs that reached it.";
    Part::table("Effort", caption, table)
}

pub fn fronts(analysis: &Analysis) -> Part {
    let table = Table::default().words(["shop", "config"]);
    let table = table.figures(["hypervolume", "share", "IGD+", "points", "best", "mean", "all"]);
    let mut table = if analysis.pairs.is_empty() { table } else { table.figures(["A", "p"]) };
    let mut is_any_stand_in = false;
    for (shop, figures) in analysis.figures() {
        let Some((yardstick, front)) = shop.front.as_ref().zip(figures.front.as_ref()) else {
            continue;
        };
        is_any_stand_in |= !yardstick.is_true;
        let points = yardstick.points.len();
        let share = |found: f64| Cell::from(format!("{:.0}%", 100.0 * found / points as f64));
        let mut cells = vec![
            Cell::from(&shop.shop),
            Cell::from(&figures.config),
            stressed(format!("{:.4}", front.hypervolume.mean), is_first(shop, figures)),
            percent(front.hypervolume_share.mean).into(),
            format!("{:.4}", front.igd_plus.mean).into(),
            format!("{points}{}", if yardstick.is_true { "" } else { "?" }).into(),
        ];
        cells.extend(
            [front.found.most, front.found.mean, front.found_by_all_runs as f64].map(share),
        );
        cells.extend(test(analysis, shop, figures));
        table.push(cells);
    }
    let stand_in = " Where the points have a ?, the best of all runs stand in for the true front.";
    let caption = format!(
        "The mean hypervolume, its share of the true front's, and the mean IGD+; then the true \
         front's points, and how many the best run, a mean run and all runs found.{}{}",
        if is_any_stand_in { stand_in } else { "" },
        tests(analysis),
    );
    Part::table("Fronts", caption, table)
}

fn is_first(shop: &ShopResults, figures: &Figures) -> bool {
    shop.configs.iter().all(|other| figures.score <= other.score)
}

fn duel<'a>(analysis: &Analysis, shop: &'a ShopResults, rival: &Figures) -> Option<&'a Duel> {
    shop.duel(analysis.subject()?, &rival.config)
}

fn test(analysis: &Analysis, shop: &ShopResults, rival: &Figures) -> Vec<Cell> {
    let Some(duel) = duel(analysis, shop, rival) else { return Vec::new() };
    let p = format!("{} {}", p_value(duel.holm_p), sign(duel.outcome));
    vec![format!("{:.2}", 1.0 - duel.effect).into(), p.into()]
}

fn tests(analysis: &Analysis) -> String {
    let Some(subject) = analysis.subject().filter(|_| !analysis.pairs.is_empty()) else {
        return String::new();
    };
    format!(" A is the chance that a run beats one of {subject}.{}", signs(analysis))
}

fn signs(analysis: &Analysis) -> String {
    format!(
        " By rank-sum tests with Holm's correction at {}, + is better than {}, − is worse, and = \
         is undecided.",
        number(analysis.level),
        analysis.subject().unwrap_or_default()
    )
}
