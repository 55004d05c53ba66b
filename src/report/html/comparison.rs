//! The report of a what-if.

use super::{EXPLAINED, ROWS, explanation, figure, folded, note, shortened, sizes, strips};
use crate::report::drawing::Drawing;
use crate::report::figures::{counted, number};
use crate::report::markup::{Element, Markup, cards, html_page, section, tag};
use crate::report::{Case, Comparison, Outcome, Scenario};
use crate::shop::Span;

/// The most scenarios that have a section. The table has them all.
const SECTIONS: usize = 20;

impl Comparison {
    /// A page that needs no other file.
    pub fn html(&self) -> String {
        let shown = || self.scenarios.iter().take(SECTIONS).enumerate();
        let answer = |(index, scenario): (usize, &Scenario)| {
            let name = tag("a").attr("href", format_args!("#scenario-{}", index + 1));
            let name = name.class("strong").text(&scenario.name);
            tag("p").child(name).text(format_args!(": {}", self.answer(scenario)))
        };
        let mut body = Markup::default();
        if !self.scenarios.is_empty() {
            body.push(tag("div").class("verdict").children(shown().map(answer)));
        }
        body.push(section("Comparison").child(self.table().html()).child(note(Self::KEY)));
        if !self.premises.is_empty() {
            let premises = self.premises.iter().take(ROWS).map(|it| tag("li").text(it));
            let section =
                section("In the control and every scenario").child(tag("ul").children(premises));
            body.push(section.children(shortened(self.premises.len(), ROWS, "premises")));
        }
        for (index, scenario) in shown() {
            body.push(self.scenario(scenario).attr("id", format_args!("scenario-{}", index + 1)));
        }
        body.push(Markup::from_iter(shortened(self.scenarios.len(), SECTIONS, "scenarios")));
        html_page(&format!("What if: {}", self.title()), &sizes(&self.control.shop), body)
    }

    fn scenario(&self, scenario: &Scenario) -> Element {
        let edits = scenario.edits.iter().take(EXPLAINED).map(|edit| tag("li").text(edit));
        let section = section(&scenario.name).child(tag("ul").children(edits));
        let section = section.children(shortened(scenario.edits.len(), EXPLAINED, "edits"));
        let Ok(Outcome { pushed, replanned, broken_pins }) = &scenario.outcome else {
            return section.child(tag("p").class("bad").text(self.answer(scenario)));
        };
        let case = Case::new(self, replanned);
        let figures = [
            (self.objective.as_str(), number(replanned.objective)),
            ("cost against the control", case.changes.cost_cell().text),
            ("if only pushed", number(pushed.objective)),
            ("operations moved", case.changes.moved.len().to_string()),
        ];
        section
            .child(cards(figures.map(|(name, value)| (name.to_owned(), value))))
            .children(broken_pins.iter().map(|pin| tag("p").class("bad").text(pin.sentence())))
            .children(orders(&case))
            .child(before_and_after(&case))
            .children(self.moves(&case))
    }

    fn moves(&self, case: &Case) -> Option<Element> {
        let moved = &case.changes.moved;
        let table = self.moves_table(case.plan(), &moved[..moved.len().min(ROWS)]);
        let list = tag("div").child(table.html()).children(shortened(moved.len(), ROWS, "moves"));
        let summary = format!("What moved: {}", counted(moved.len(), "operation"));
        (!moved.is_empty()).then(|| folded(tag("span").text(summary), list))
    }
}

fn orders(case: &Case) -> Option<Element> {
    let shown = &case.orders[..case.orders.len().min(EXPLAINED)];
    (!shown.is_empty()).then(|| {
        tag("div")
            .child(tag("h3").text("Orders, and why"))
            .child(case.changes.orders_table(case.plan(), shown).html())
            .children(shortened(case.orders.len(), EXPLAINED, "orders"))
            .children(shown.iter().map(|&job| explanation(&case.why(job))))
    })
}

fn before_and_after(case: &Case) -> Element {
    let mut charts = [&case.before, &case.after].map(|side| Drawing {
        moved: Some(&side.moved),
        ..Drawing::of_machines(&side.plan.shop, &side.timeline)
    });
    let indent = charts[0].indent.max(charts[1].indent);
    charts.iter_mut().for_each(|chart| chart.indent = indent);
    let pair = |span: Span| {
        let sides = charts.iter().zip(case.spans(span)).zip(["The plan", "Replanned"]);
        Markup::from_iter(sides.map(|((chart, span), title)| {
            let caption = tag("figcaption").text(title);
            tag("div")
                .class("side")
                .child(figure(&Drawing { span, ..chart.clone() }).child(caption))
        }))
    };
    let ahead = Drawing { span: case.ahead(), ..charts[1].clone() };
    let strips = strips(&ahead);
    let enlarged = (!strips.is_empty()).then(|| {
        let summary = tag("span").text(format_args!("Enlarged, in {} parts", strips.len()));
        folded(summary, Markup::from_iter(strips.iter().copied().map(pair)))
    });
    tag("div").child(tag("h3").text("Before and after")).child(pair(ahead.span)).children(enlarged)
}
