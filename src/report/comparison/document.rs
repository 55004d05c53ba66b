//! The report of a what-if. Every scenario has a row and a sentence. Those that change the most
//! also have their orders, moves and charts, as far as the report stays small and quick.

use rayon::prelude::*;

use super::detail::ScenarioDetail;
use super::model::{ScenarioOutcome, ScenarioResult, WhatIfComparison};
use super::tables::ScenarioSummary;
use crate::report::capacity::CapacityLoad;
use crate::report::document::{Document, ReportElement, first};
use crate::report::figures::{counted, number};
use crate::report::line::Line;
use crate::report::sections::{
    MOST_EXPLAINED, MOST_ROWS, chart, explanation, input_account, load, most_explained, oddities,
    shortened,
};
use crate::report::summary::{each_size, order_figures};
use crate::report::svg_gantt::SvgGantt;
use crate::shop::{JobId, Span};

/// The most rows of a scenario's table in text.
const TEXT_ROWS: usize = 6;
/// Text explains at least so many scenarios, and more while they have so many operations in all.
const TEXT_SCENARIOS: usize = 10;
const TEXT_OPERATIONS: usize = 200_000;
/// The most scenarios that have a section on a page, and the bytes that those may take together.
const PAGE_SCENARIOS: usize = 20;
const PAGE_BYTES: usize = 3_500_000;
/// The most scenarios in a page's table.
const PAGE_ROWS: usize = 2_000;

impl WhatIfComparison {
    /// The table, and then each scenario's orders and moves, in about `width` columns.
    pub fn text(&self, width: usize) -> Vec<Line> {
        let summaries = self.summaries();
        let most = TEXT_SCENARIOS.max(TEXT_OPERATIONS / self.control.shop.operations.len().max(1));
        let mut explained = by_effect(&summaries, most);
        // Causes are found by trials, so only the scenarios that change the most have them.
        let with_causes = first(&explained, TEXT_SCENARIOS).to_vec();
        let jobs = most_explained(&self.control.shop, with_causes.len()).min(TEXT_ROWS);
        explained.sort_unstable();
        let section =
            |(index, (scenario, summary)): (usize, (&ScenarioResult, &ScenarioSummary))| {
                let mut blocks = edits(&scenario.edits, TEXT_ROWS, "edit");
                let say =
                    if summary.cost.is_some() { ReportElement::text } else { ReportElement::alert };
                blocks.push(say(summary.sentence.clone()));
                if let Ok(outcome) = &scenario.outcome {
                    blocks.extend(broken_pins(outcome));
                    if explained.binary_search(&index).is_ok() {
                        let detail = ScenarioDetail::new(self, &outcome.replanned);
                        let jobs = if with_causes.contains(&index) { jobs } else { 0 };
                        blocks.extend(self.text_details(&detail, jobs));
                    }
                }
                ReportElement::section(&scenario.name, [ReportElement::Indented(blocks)])
            };
        let mut blocks = edits(&self.premises, TEXT_ROWS, "premise");
        blocks.extend(oddities(&self.control.shop, MOST_ROWS));
        blocks.push(ReportElement::Table(self.table(&summaries)));
        blocks.extend(self.warnings.iter().map(|text| ReportElement::warning(text)));
        blocks.push(ReportElement::note(self.key()));
        blocks.par_extend(self.scenarios.par_iter().zip(&summaries).enumerate().map(section));
        if self.speaks_of_orders() {
            let table = ReportElement::Table(self.objective_table(&summaries));
            blocks.push(ReportElement::section("The objective", [table]));
        }
        blocks.extend(self.conclusion.iter().cloned());
        Document { title: format!("What if: {}", self.title()), subtitle: Vec::new(), blocks }
            .lines(width)
    }

    fn text_details(&self, detail: &ScenarioDetail, explained: usize) -> Vec<ReportElement> {
        let mut blocks = orders(detail, TEXT_ROWS);
        blocks.extend(first(&detail.orders, explained).iter().map(|&job| {
            let name = format!("{}.", detail.plan().shop[job].name);
            ReportElement::Folded(name, detail.why(job).gist(), Vec::new())
        }));
        blocks.extend(self.moves(detail, TEXT_ROWS));
        blocks
    }

    /// A page that needs no other file.
    pub fn html(&self) -> String {
        let summaries = self.summaries();
        let wanted = by_effect(&summaries, PAGE_SCENARIOS);
        let (mut sections, mut bytes) = (Vec::new(), 0);
        for &index in &wanted {
            let section = self.page_section(&self.scenarios[index], wanted.len());
            bytes += section.html_size();
            if bytes > PAGE_BYTES && !sections.is_empty() {
                break;
            }
            sections.push((index, section));
        }
        sections.sort_by_key(|&(index, _)| index);

        let answer = |&(index, _): &(usize, ReportElement)| {
            format!("{}: {}", self.scenarios[index].name, summaries[index].sentence)
        };
        let mut blocks = Vec::new();
        blocks.extend(
            (!sections.is_empty())
                .then(|| ReportElement::Verdict(sections.iter().map(answer).collect())),
        );
        blocks.extend(self.conclusion.iter().cloned());
        blocks.extend(self.warnings.iter().map(|text| ReportElement::warning(text)));
        let table = shortened(&self.table(&summaries), 2 + PAGE_ROWS, "scenario");
        blocks.push(ReportElement::section(
            "Comparison",
            table.chain([ReportElement::note(self.key())]),
        ));
        if sections.len() < summaries.len() {
            blocks.push(ReportElement::note(format!(
                "Of {} scenarios, the {} with the largest cost or gain have a section below.",
                summaries.len(),
                sections.len()
            )));
        }
        if !self.premises.is_empty() {
            let premises = edits(&self.premises, MOST_ROWS, "premise");
            blocks.push(ReportElement::section("In the control and every scenario", premises));
        }
        blocks.extend(oddities(&self.control.shop, MOST_ROWS));
        blocks.extend(sections.into_iter().map(|(_, section)| section));
        if self.speaks_of_orders() {
            let table = shortened(&self.objective_table(&summaries), 2 + PAGE_ROWS, "scenario");
            let key = ReportElement::note(self.objective_key());
            blocks.push(ReportElement::section("The objective", table.chain([key])));
        }
        blocks.extend(input_account(&self.account));
        let subtitle = each_size(&self.control.shop);
        Document { title: format!("What if: {}", self.title()), subtitle, blocks }.html()
    }

    /// One of so many `sections`, which share the page's bytes.
    fn page_section(&self, scenario: &ScenarioResult, sections: usize) -> ReportElement {
        let mut blocks = edits(&scenario.edits, MOST_EXPLAINED, "edit");
        let Ok(outcome @ ScenarioOutcome { pushed, replanned, .. }) = &scenario.outcome else {
            blocks.push(ReportElement::alert(self.answer(scenario)));
            return ReportElement::section(&scenario.name, blocks);
        };
        let detail = ScenarioDetail::new(self, replanned);
        let (shop, timeline) = (&*replanned.shop, &*detail.after.timeline);
        let mut figures = match self.speaks_of_orders() {
            true => order_figures(shop, &replanned.schedule, &timeline.metrics),
            false => vec![
                [self.objective.clone(), number(replanned.objective)],
                ["cost against the control".into(), detail.changes.cost_cell().text],
                ["if only pushed".into(), number(pushed.objective)],
            ],
        };
        figures.push(["operations moved".into(), detail.changes.moved.len().to_string()]);
        figures.extend(
            detail.changes.money_text().map(|text| ["money against the control".into(), text]),
        );
        blocks.push(ReportElement::KeyFigures(figures));
        blocks.extend(broken_pins(outcome));
        let share = |most: usize| most * 5 / sections.max(5);
        if !detail.orders.is_empty() {
            let explained =
                first(&detail.orders, share(MOST_EXPLAINED).min(most_explained(shop, sections)));
            let why = |&job: &JobId| explanation(&detail.why(job));
            let causes: Vec<_> = explained.par_iter().map(why).collect();
            blocks.push(ReportElement::section(
                "Orders, and why",
                orders(&detail, MOST_EXPLAINED).into_iter().chain(causes),
            ));
        }
        let bottleneck = CapacityLoad::new(shop, timeline, None).verdict();
        blocks.push(ReportElement::folded(bottleneck, load(shop, timeline)));
        blocks.push(before_and_after(&detail, SvgGantt::MOST_DETAILED / sections));
        if let moved @ 1.. = detail.changes.moved.len() {
            let summary = format!("What moved: {}", counted(moved, "operation"));
            blocks.push(ReportElement::folded(summary, self.moves(&detail, share(MOST_ROWS))));
        }
        ReportElement::section(&scenario.name, blocks)
    }

    fn moves(&self, detail: &ScenarioDetail, most: usize) -> Vec<ReportElement> {
        let moved = &detail.changes.moved;
        let table = (!moved.is_empty())
            .then(|| ReportElement::Table(self.moves_table(detail.plan(), first(moved, most))));
        table.into_iter().chain(ReportElement::and_more(moved.len(), most, "move")).collect()
    }
}

/// At most `most` scenarios: the impossible ones, and then those that cost or gain the most.
fn by_effect(summaries: &[ScenarioSummary], most: usize) -> Vec<usize> {
    let effect = |index: usize| summaries[index].cost.map_or(f64::INFINITY, f64::abs);
    let mut indices = Vec::from_iter(0..summaries.len());
    indices.sort_by(|&a, &b| effect(b).total_cmp(&effect(a)));
    indices.truncate(most);
    indices
}

fn edits(all: &[String], most: usize, noun: &str) -> Vec<ReportElement> {
    [ReportElement::List(first(all, most).into())]
        .into_iter()
        .chain(ReportElement::and_more(all.len(), most, noun))
        .collect()
}

fn broken_pins(
    ScenarioOutcome { broken_pins, .. }: &ScenarioOutcome,
) -> impl Iterator<Item = ReportElement> {
    let shown =
        first(broken_pins, MOST_EXPLAINED).iter().map(|pin| ReportElement::alert(pin.sentence()));
    shown.chain(ReportElement::and_more(broken_pins.len(), MOST_EXPLAINED, "released pin"))
}

fn orders(detail: &ScenarioDetail, most: usize) -> Vec<ReportElement> {
    let table = || {
        ReportElement::Table(
            detail.changes.orders_table(detail.plan(), first(&detail.orders, most)),
        )
    };
    let table = (!detail.orders.is_empty()).then(table);
    table.into_iter().chain(ReportElement::and_more(detail.orders.len(), most, "order")).collect()
}

/// The two charts, in detail and enlarged as far as that takes at most `most_bars` bars.
fn before_and_after(detail: &ScenarioDetail, most_bars: usize) -> ReportElement {
    let bars = 2 * detail.plan().shop.operations.len();
    let mut charts = [&detail.before, &detail.after].map(|side| SvgGantt {
        moved: Some(&side.moved),
        is_detailed: bars <= most_bars,
        ..SvgGantt::of_machines(&side.plan.shop, &side.timeline)
    });
    let indent = charts[0].indent.max(charts[1].indent);
    charts.iter_mut().for_each(|chart| chart.indent = indent);
    let pair = |span: Span| {
        let sides = charts.iter().zip(detail.spans(span)).zip(["The plan", "Replanned"]);
        sides.flat_map(|((whole, span), title)| {
            [ReportElement::note(title)]
                .into_iter()
                .chain(chart(SvgGantt { span, ..whole.clone() }))
        })
    };
    let mut blocks = Vec::from_iter(pair(detail.ahead()));
    let spans = SvgGantt { span: detail.ahead(), ..charts[1].clone() }.enlarged_spans();
    if !spans.is_empty() && 2 * bars <= most_bars {
        let summary = format!("Enlarged, in {} parts", spans.len());
        blocks.push(ReportElement::folded(summary, spans.into_iter().flat_map(pair)));
    }
    ReportElement::section("Before and after", blocks)
}
