//! Tables that sum up all shops.

use super::{best, percent, stated, stressed};
use crate::report::figures::{counted, significant};
use crate::report::{Cell, Table};
use crate::study::analysis::{Analysis, Outcome, p_value};
use crate::study::report::Part;

/// Beyond this many, only the pairs of the verdict's config are listed.
const LISTED_PAIRS: usize = 15;

pub fn ranking(analysis: &Analysis) -> Part {
    let ranking = &analysis.ranking;
    let table = Table::default().words(["config"]);
    let table = table.figures(["mean rank", "first on", "best gap", "mean gap", "reached"]);
    let table = table.figures((analysis.failed > 0).then_some("failed"));
    let mut table = if analysis.is_of_fronts() { table.figures(["hypervolume"]) } else { table };
    for standing in ranking.configs.iter().filter(|_| ranking.shops > 0) {
        let mut cells = vec![
            Cell::from(&standing.config),
            stated(standing.mean_rank, |rank| format!("{rank:.2}")),
            standing.firsts.to_string().into(),
            stated(standing.best_gap, percent),
            stated(standing.gap.map(|gap| gap.mean), percent),
            format!("{}/{}", standing.reached, standing.runs + standing.failed).into(),
        ];
        cells.extend((analysis.failed > 0).then(|| standing.failed.to_string().into()));
        cells.push(stated(standing.hypervolume_share.map(|share| share.mean), percent));
        table.push(cells);
    }
    let measure = if analysis.is_of_fronts() { "hypervolume" } else { "objective" };
    let failures = if analysis.failed > 0 { "the share of failed runs and then " } else { "" };
    let mut caption = format!(
        "By {failures}the mean {measure} on {}. The gaps are from {}.",
        counted(ranking.shops, "shop"),
        best(analysis)
    );
    caption.extend(ranking.friedman.map(|test| {
        let statistic = significant(test.statistic, 3);
        format!(" Friedman's statistic is {statistic}, with p = {}.", p_value(test.p))
    }));
    Part::table("Ranking", caption, table)
}

pub fn pairs(analysis: &Analysis) -> Part {
    let table = Table::default().words(["config", "against"]);
    let mut table = table.figures(["means", "tests", "lead", "p", "Holm's p"]).words([""]);
    let is_short = analysis.pairs.len() <= LISTED_PAIRS;
    let is_listed = |config: &str| is_short || analysis.subject() == Some(config);
    for pair in analysis.pairs.iter().filter(|pair| pair.shops() > 1 && is_listed(&pair.config)) {
        let outcome = match pair.outcome {
            Outcome::Better => "better",
            Outcome::Worse => "worse",
            Outcome::Undecided => "undecided",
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
            stressed(outcome.into(), pair.outcome != Outcome::Undecided),
        ]);
    }
    let caption = "On how many shops the config is better/level/worse, by its mean and by the \
                   rank-sum test; its mean lead; and the signed-rank test across shops.";
    Part::table("Pairs", caption, table)
}
