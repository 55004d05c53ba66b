//! The report of a what-if. Every scenario has a row and a sentence. Those that change the most
//! also have their orders, moves and charts, as far as the report stays small and quick.

use rayon::prelude::*;

use super::case::Case;
use super::model::{Comparison, Outcome, Scenario};
use super::tables::ScenarioSummary;
use crate::report::document::{Block, Document, first};
use crate::report::figures::{counted, number};
use crate::report::line::Line;
use crate::report::sections::{
    MOST_EXPLAINED, MOST_ROWS, chart, explanation, input_account, shortened,
};
use crate::report::summary::each_size;
use crate::report::svg_gantt::SvgGantt;
use crate::shop::Span;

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

impl Comparison {
    /// The table, and then each scenario's orders and moves, in about `width` columns.
    pub fn text(&self, width: usize) -> Vec<Line> {
        let summaries = self.summaries();
        let most = TEXT_SCENARIOS.max(TEXT_OPERATIONS / self.control.shop.operations.len().max(1));
        let mut explained = by_effect(&summaries, most);
        explained.sort_unstable();
        let section = |(index, (scenario, summary)): (usize, (&Scenario, &ScenarioSummary))| {
            let mut blocks = edits(&scenario.edits, TEXT_ROWS, "edit");
            let say = if summary.cost.is_some() { Block::text } else { Block::alert };
            blocks.push(say(summary.sentence.clone()));
            if let Ok(outcome) = &scenario.outcome {
                blocks.extend(broken_pins(outcome));
                if explained.binary_search(&index).is_ok() {
                    blocks.extend(self.text_details(&Case::new(self, &outcome.replanned)));
                }
            }
            Block::section(&scenario.name, [Block::Indented(blocks)])
        };
        let mut blocks = edits(&self.premises, TEXT_ROWS, "premise");
        blocks.push(Block::Table(self.table(&summaries)));
        blocks.extend(self.warnings.iter().map(|text| Block::warning(text)));
        blocks.push(Block::note(Self::KEY));
        blocks.par_extend(self.scenarios.par_iter().zip(&summaries).enumerate().map(section));
        Document { title: format!("What if: {}", self.title()), subtitle: Vec::new(), blocks }
            .lines(width)
    }

    fn text_details(&self, case: &Case) -> Vec<Block> {
        let mut blocks = orders(case, TEXT_ROWS);
        blocks.extend(first(&case.orders, TEXT_ROWS).iter().map(|&job| {
            let name = format!("{}.", case.plan().shop[job].name);
            Block::Folded(name, case.why(job).gist(), Vec::new())
        }));
        blocks.extend(self.moves(case, TEXT_ROWS));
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

        let answer = |&(index, _): &(usize, Block)| {
            format!("{}: {}", self.scenarios[index].name, summaries[index].sentence)
        };
        let mut blocks = Vec::new();
        blocks.extend(
            (!sections.is_empty()).then(|| Block::Verdict(sections.iter().map(answer).collect())),
        );
        blocks.extend(self.warnings.iter().map(|text| Block::warning(text)));
        let table = shortened(&self.table(&summaries), 2 + PAGE_ROWS, "scenario");
        blocks.push(Block::section("Comparison", table.chain([Block::note(Self::KEY)])));
        if sections.len() < summaries.len() {
            blocks.push(Block::note(format!(
                "Of {} scenarios, the {} with the largest cost or gain have a section below.",
                summaries.len(),
                sections.len()
            )));
        }
        if !self.premises.is_empty() {
            let premises = edits(&self.premises, MOST_ROWS, "premise");
            blocks.push(Block::section("In the control and every scenario", premises));
        }
        blocks.extend(sections.into_iter().map(|(_, section)| section));
        blocks.extend(input_account(&self.account));
        let subtitle = each_size(&self.control.shop);
        Document { title: format!("What if: {}", self.title()), subtitle, blocks }.html()
    }

    /// One of so many `sections`, which share the page's bytes.
    fn page_section(&self, scenario: &Scenario, sections: usize) -> Block {
        let mut blocks = edits(&scenario.edits, MOST_EXPLAINED, "edit");
        let Ok(outcome @ Outcome { pushed, replanned, .. }) = &scenario.outcome else {
            blocks.push(Block::alert(self.answer(scenario)));
            return Block::section(&scenario.name, blocks);
        };
        let case = Case::new(self, replanned);
        blocks.push(Block::KeyFigures(vec![
            [self.objective.clone(), number(replanned.objective)],
            ["cost against the control".into(), case.changes.cost_cell().text],
            ["if only pushed".into(), number(pushed.objective)],
            ["operations moved".into(), case.changes.moved.len().to_string()],
        ]));
        blocks.extend(broken_pins(outcome));
        let share = |most: usize| most * 5 / sections.max(5);
        if !case.orders.is_empty() {
            let causes = first(&case.orders, share(MOST_EXPLAINED))
                .iter()
                .map(|&job| explanation(&case.why(job)));
            blocks.push(Block::section(
                "Orders, and why",
                orders(&case, MOST_EXPLAINED).into_iter().chain(causes),
            ));
        }
        blocks.push(before_and_after(&case, SvgGantt::MOST_DETAILED / sections));
        if let moved @ 1.. = case.changes.moved.len() {
            let summary = format!("What moved: {}", counted(moved, "operation"));
            blocks.push(Block::folded(summary, self.moves(&case, share(MOST_ROWS))));
        }
        Block::section(&scenario.name, blocks)
    }

    fn moves(&self, case: &Case, most: usize) -> Vec<Block> {
        let moved = &case.changes.moved;
        let table = (!moved.is_empty())
            .then(|| Block::Table(self.moves_table(case.plan(), first(moved, most))));
        table.into_iter().chain(Block::and_more(moved.len(), most, "move")).collect()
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

fn edits(all: &[String], most: usize, noun: &str) -> Vec<Block> {
    [Block::List(first(all, most).into())]
        .into_iter()
        .chain(Block::and_more(all.len(), most, noun))
        .collect()
}

fn broken_pins(Outcome { broken_pins, .. }: &Outcome) -> impl Iterator<Item = Block> {
    let shown = first(broken_pins, MOST_EXPLAINED).iter().map(|pin| Block::alert(pin.sentence()));
    shown.chain(Block::and_more(broken_pins.len(), MOST_EXPLAINED, "released pin"))
}

fn orders(case: &Case, most: usize) -> Vec<Block> {
    let table = || Block::Table(case.changes.orders_table(case.plan(), first(&case.orders, most)));
    let table = (!case.orders.is_empty()).then(table);
    table.into_iter().chain(Block::and_more(case.orders.len(), most, "order")).collect()
}

/// The two charts, in detail and enlarged as far as that takes at most `most_bars` bars.
fn before_and_after(case: &Case, most_bars: usize) -> Block {
    let bars = 2 * case.plan().shop.operations.len();
    let mut charts = [&case.before, &case.after].map(|side| SvgGantt {
        moved: Some(&side.moved),
        is_detailed: bars <= most_bars,
        ..SvgGantt::of_machines(&side.plan.shop, &side.timeline)
    });
    let indent = charts[0].indent.max(charts[1].indent);
    charts.iter_mut().for_each(|chart| chart.indent = indent);
    let pair = |span: Span| {
        let sides = charts.iter().zip(case.spans(span)).zip(["The plan", "Replanned"]);
        sides.flat_map(|((whole, span), title)| {
            [Block::note(title)].into_iter().chain(chart(SvgGantt { span, ..whole.clone() }))
        })
    };
    let mut blocks = Vec::from_iter(pair(case.ahead()));
    let spans = SvgGantt { span: case.ahead(), ..charts[1].clone() }.enlarged_spans();
    if !spans.is_empty() && 2 * bars <= most_bars {
        let summary = format!("Enlarged, in {} parts", spans.len());
        blocks.push(Block::folded(summary, spans.into_iter().flat_map(pair)));
    }
    Block::section("Before and after", blocks)
}
