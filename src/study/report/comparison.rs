//! The report of a study that compares configs.

use super::plots::{Boxes, Curves, Plot, Series};
use super::records::Records;
use super::{Part, Report, Weight, tables, versioned};
use crate::report::figures::counted;
use crate::study::analysis::{Analysis, Figures, ShopResults, Stage, Standing};
use crate::study::statistics::Summary;

/// A plot of curves shows the best so many configs, and one of boxes so many.
const CURVES: usize = 8;
const BOXES: usize = 30;
const SHARE: &str = "hypervolume, % of the front's";

impl From<&Analysis> for Report {
    fn from(analysis: &Analysis) -> Self {
        let summary = [overview(analysis), tables::ranking(analysis), tables::pairs(analysis)];
        let mut parts = Vec::from(summary.map(|part| part.weighing(Weight::Summary)));
        parts
            .extend([tables::means(analysis).weighing(Weight::Appendix), tables::fronts(analysis)]);
        // Of a front's runs, these describe only one point.
        let weight = if analysis.is_of_fronts() { Weight::Appendix } else { Weight::Detail };
        parts.extend(
            [tables::results(analysis), tables::effort(analysis)].map(|part| part.weighing(weight)),
        );
        parts.push(shop_by_shop(analysis).weighing(Weight::Appendix));
        let runs = counted(analysis.runs, "run");
        Self {
            title: analysis.name.clone(),
            subtitle: subtitle(
                analysis,
                &format!("{runs} on {}", counted(analysis.shops.len(), "shop")),
            ),
            parts,
            verdict: analysis.verdict.clone(),
            warnings: analysis.warnings.clone(),
            records: Records::of(analysis),
            json: versioned(analysis),
        }
    }
}

/// The study's own words, then the `work` that was done, and under what terms.
pub fn subtitle(analysis: &Analysis, work: &str) -> String {
    let aim = match analysis.is_of_fronts() {
        true => format!("the front of {}", analysis.pareto.join(", ")),
        false => analysis.objective.clone(),
    };
    let budget = analysis.budget.as_ref().map(|budget| format!(", with {budget} each"));
    let about = analysis.about.trim();
    let stop = if about.is_empty() || about.ends_with(['.', '?', '!']) { "" } else { "." };
    format!("{about}{stop} {work}, for {aim}{}.", budget.unwrap_or_default()).trim().into()
}

fn overview(analysis: &Analysis) -> Part {
    let standings = || analysis.ranking.configs.iter().enumerate();
    let series = |(colour, standing): (usize, &Standing)| Series {
        name: standing.config.clone(),
        colour,
        points: standing.curve.clone(),
        band: Vec::new(),
    };
    let gap = format!("% above {}", tables::best(analysis));
    let measure = if analysis.is_of_fronts() { SHARE } else { &gap };
    let spread = |(colour, standing): (usize, &Standing)| {
        let values = match analysis.shops.as_slice() {
            [only] => sample(only.of(&standing.config)?)?,
            _ => standing.hypervolume_share.or(standing.gap)?,
        };
        Some((box_label(&standing.config, standing.failed), colour, values))
    };
    let (title, measure) = match analysis.shops.as_slice() {
        [_] => ("The runs", shop_measure(analysis)),
        _ => ("The shops' means", measure),
    };
    let mut plots = Vec::new();
    if !analysis.is_of_fronts() {
        let (title, series) =
            ("The median run, in the mean over the shops", standings().map(series));
        plots.extend(Curves::anytime(title, analysis.effort.name(), &gap, series.take(CURVES)));
    }
    plots.extend(Boxes::plot(title, measure, standings().filter_map(spread).take(BOXES)));
    Part::plots("Overview", "A box spans the middle half, and its whiskers all values.", plots)
}

fn shop_by_shop(analysis: &Analysis) -> Part {
    let plots = analysis.shops.iter().flat_map(|shop| plots_of(shop, analysis));
    let caption = "The median run as it went, in a band of the middle half of the runs; and where \
                   the runs ended.";
    Part::plots("Shop by shop", caption, plots.collect())
}

fn plots_of(shop: &ShopResults, analysis: &Analysis) -> impl Iterator<Item = Plot> {
    let ranked = || {
        let standings = analysis.ranking.configs.iter().enumerate();
        standings.filter_map(|(colour, standing)| Some((colour, shop.of(&standing.config)?)))
    };
    let series = |(colour, figures): (usize, &Figures)| {
        let band = |at: &Stage| [at.effort, at.lower_quartile, at.upper_quartile];
        Series {
            name: figures.config.clone(),
            colour,
            points: figures.curve.iter().map(|stage| [stage.effort, stage.median]).collect(),
            band: figures.curve.iter().map(band).collect(),
        }
    };
    let spread = |(colour, of): (usize, &Figures)| {
        Some((box_label(&of.config, of.failed), colour, sample(of)?))
    };
    let (effort, series) = (analysis.effort.name(), ranked().map(series).take(CURVES));
    let curves = Curves::anytime(&shop.shop, effort, &analysis.objective, series);
    let boxes =
        Boxes::plot(&shop.shop, shop_measure(analysis), ranked().filter_map(spread).take(BOXES));
    curves.into_iter().chain(boxes)
}

fn box_label(config: &str, failed: usize) -> String {
    if failed == 0 { config.into() } else { format!("{config} ({failed} failed)") }
}

pub fn sample(figures: &Figures) -> Option<Summary> {
    figures.front.as_ref().map(|front| front.hypervolume_share).or(figures.objective)
}

fn shop_measure(analysis: &Analysis) -> &str {
    if analysis.is_of_fronts() { SHARE } else { &analysis.objective }
}
