//! The report of a study that compares configs.

use std::collections::BTreeSet;

use super::plots::{BoxPlot, ConvergencePlot, Plot, PlotSeries};
use super::tables::{self, sample};
use crate::report::{ReportElement, ReportMedium};
use crate::study::analysis::{ConfigResults, CurvePoint, RankedConfig, ShopResults, StudyAnalysis};
use crate::study::statistics::SampleSummary;

/// A plot of curves shows the best so many configs, and one of boxes so many.
const CURVES: usize = 8;
const BOXES: usize = 30;
const SHARE: &str = "hypervolume, % of the front's";
const CURVES_AND_BOXES: &str = "Each curve is the median run, and its band the middle half of the \
                                runs. The boxes show where the runs ended.";

/// The sections that sum up all shops.
pub fn summary(analysis: &StudyAnalysis, medium: ReportMedium) -> Vec<ReportElement> {
    let sections = [overview(analysis, medium), tables::ranking(analysis), tables::pairs(analysis)];
    sections.into_iter().flatten().collect()
}

/// The sections that go shop by shop. A terminal gets only the main ones.
pub fn details(analysis: &StudyAnalysis, medium: ReportMedium) -> Vec<ReportElement> {
    let is_whole = !matches!(medium, ReportMedium::Text(_));
    let mut sections = vec![tables::means(analysis).filter(|_| is_whole), tables::fronts(analysis)];
    // Of a front's runs, these describe only one point.
    if is_whole || !analysis.is_of_fronts() {
        sections.extend([tables::results(analysis), tables::effort(analysis)]);
    }
    sections.push(tables::recorded(analysis));
    if is_whole {
        sections.extend([shop_by_shop(analysis, medium), recorded(analysis, medium)]);
    }
    sections.into_iter().flatten().collect()
}

/// None if there is no plot.
pub fn plot_section(
    heading: &str,
    caption: &str,
    plots: impl IntoIterator<Item = Option<ReportElement>>,
) -> Option<ReportElement> {
    let plots = Vec::from_iter(plots.into_iter().flatten());
    (!plots.is_empty()).then(|| {
        ReportElement::Section(heading.into(), caption.into(), vec![ReportElement::Beside(plots)])
    })
}

/// The study's own words, then the `work` that was done, and under what terms.
pub fn subtitle(analysis: &StudyAnalysis, work: &str) -> String {
    let aim = match analysis.is_of_fronts() {
        true => format!("the front of {}", analysis.pareto.join(", ")),
        false => analysis.objective.clone(),
    };
    let budget = analysis.budget.as_ref().map(|budget| format!(", with {budget} each"));
    let about = analysis.about.trim();
    let stop = if about.is_empty() || about.ends_with(['.', '?', '!']) { "" } else { "." };
    format!("{about}{stop} {work}, for {aim}{}.", budget.unwrap_or_default()).trim().into()
}

fn overview(analysis: &StudyAnalysis, medium: ReportMedium) -> Option<ReportElement> {
    let standings = || analysis.ranking.configs.iter().enumerate();
    let series = |(colour, standing): (usize, &RankedConfig)| PlotSeries {
        name: standing.config.clone(),
        colour,
        points: standing.curve.clone(),
        band: Vec::new(),
    };
    let gap = format!("% above {}", tables::best(analysis));
    let measure = if analysis.is_of_fronts() { SHARE } else { &gap };
    let spread = |(colour, standing): (usize, &RankedConfig)| {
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
    let series =
        standings().map(series).filter(|it| !it.points.is_empty() && !analysis.is_of_fronts());
    let curves = ConvergencePlot {
        title: "The median run, averaged over the shops",
        effort: analysis.effort.name(),
        measure: &gap,
        series: series.take(CURVES).collect(),
    };
    let boxes =
        BoxPlot { title, measure, samples: standings().filter_map(spread).take(BOXES).collect() };
    let caption = "A box spans the middle half, and its whiskers all values.";
    plot_section("Overview", caption, [curves.block(medium), boxes.block(medium)])
}

fn shop_by_shop(analysis: &StudyAnalysis, medium: ReportMedium) -> Option<ReportElement> {
    let measures = [&analysis.objective, shop_measure(analysis)];
    let plots = |shop| plots_of(shop, analysis, medium, measures, |of| (&of.curve, sample(of)));
    plot_section("Shop by shop", CURVES_AND_BOXES, analysis.shops.iter().flat_map(plots))
}

/// For each figure and each shop on which it was recorded.
fn recorded(analysis: &StudyAnalysis, medium: ReportMedium) -> Option<ReportElement> {
    let names = BTreeSet::from_iter(analysis.figures().flat_map(|(_, of)| of.figures.keys()));
    let plots = names.into_iter().flat_map(|name| {
        analysis.shops.iter().flat_map(move |shop| {
            plots_of(shop, analysis, medium, [name, name], |results| {
                results.figures.get(name).map_or((&[], None), |it| (&it.curve, Some(it.last)))
            })
        })
    });
    plot_section("Recorded figures, shop by shop", CURVES_AND_BOXES, plots)
}

/// The curves and the boxes of what `read` takes from each config, with the names of both measures.
fn plots_of(
    shop: &ShopResults,
    analysis: &StudyAnalysis,
    medium: ReportMedium,
    [of_curves, of_boxes]: [&str; 2],
    read: impl Fn(&ConfigResults) -> (&[CurvePoint], Option<SampleSummary>),
) -> [Option<ReportElement>; 2] {
    let ranked = || {
        let standings = analysis.ranking.configs.iter().enumerate();
        standings.filter_map(|(colour, standing)| Some((colour, shop.of(&standing.config)?)))
    };
    let series = |(colour, figures): (usize, &ConfigResults)| {
        let band = |at: &CurvePoint| [at.effort, at.lower_quartile, at.upper_quartile];
        let (curve, _) = read(figures);
        PlotSeries {
            name: figures.config.clone(),
            colour,
            points: curve.iter().map(|stage| [stage.effort, stage.median]).collect(),
            band: curve.iter().map(band).collect(),
        }
    };
    let spread = |(colour, of): (usize, &ConfigResults)| {
        Some((box_label(&of.config, of.failed), colour, read(of).1?))
    };
    let (title, effort) = (shop.shop.as_str(), analysis.effort.name());
    let series = ranked().map(series).filter(|it| !it.points.is_empty()).take(CURVES).collect();
    let samples = ranked().filter_map(spread).take(BOXES).collect();
    [
        ConvergencePlot { title, effort, measure: of_curves, series }.block(medium),
        BoxPlot { title, measure: of_boxes, samples }.block(medium),
    ]
}

fn box_label(config: &str, failed: usize) -> String {
    if failed == 0 { config.into() } else { format!("{config} ({failed} failed)") }
}

fn shop_measure(analysis: &StudyAnalysis) -> &str {
    if analysis.is_of_fronts() { SHARE } else { &analysis.objective }
}
