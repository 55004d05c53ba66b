//! The reports that a browser shows: of a schedule or a run, and of a what-if.

mod comparison;
mod run;
mod schedule;

pub use self::run::RunNotes;
pub use self::schedule::schedule_page;
use super::Why;
use super::drawing::Drawing;
use super::gist::{sizes, verdict};
use super::markup::{Element, Markup, tag};
use crate::shop::{Span, Ticks};

/// The most orders that are explained, and the most rows of a table.
const EXPLAINED: usize = 30;
const ROWS: usize = 500;

/// What a reader unfolds with a click.
fn folded(summary: impl Into<Markup>, content: impl Into<Markup>) -> Element {
    tag("details").child(tag("summary").child(summary)).child(content)
}

fn note(text: impl std::fmt::Display) -> Element {
    tag("p").class("faint").text(text)
}

/// Says so if only the first `most` of `count` things are there.
fn shortened(count: usize, most: usize, things: &str) -> Option<Element> {
    (count > most).then(|| note(format_args!("These are the first {most} of {count} {things}.")))
}

/// An order's verdict and main causes, over its whole account.
fn explanation(why: &Why) -> Element {
    let gist = tag("span").class("gist").text(why.gist());
    let tables = [why.totals_table().html(), why.chain_table().html()];
    let account = tag("div").class("account").child(tag("p").text(why.allowance()));
    let account = account.child(tag("div").class("beside").children(tables));
    folded(Markup::from_iter([tag("span").text(why.verdict()), gist]), account)
}

fn figure(drawing: &Drawing) -> Element {
    tag("figure").class("chart").child(drawing.svg())
}

/// Parts of a chart's time in which its labels fit, of whole days if it has dates.
///
/// There are none if the chart is clear as it is, or has too many bars for labels.
fn strips(whole: &Drawing) -> Vec<Span> {
    const MOST: f64 = 12.0;
    let (Span { start, end }, clock, zoom) = (whole.span, &whole.shop.clock, whole.wanted_zoom());
    if zoom < 1.5 || whole.shop.operations.len() > Drawing::DETAILED {
        return Vec::new();
    }
    let mut step = ((end - start) as f64 / zoom.min(MOST).ceil()).ceil() as Ticks;
    let day = clock.ticks_per_unit * 86_400 / clock.unit.seconds();
    if clock.start.is_some() && step > day / 2 {
        step = (step + day - 1) / day * day;
    }
    let starts = (start..end).step_by(step.max(1) as usize);
    let strips = Vec::from_iter(starts.map(|start| Span::new(start, start + step)));
    if strips.len() > 1 { strips } else { Vec::new() }
}
