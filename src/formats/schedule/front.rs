//! The Pareto front of a result.

use super::judge;
use crate::error::{Error, Result, SourceText};
use crate::formats::document::{Node, items, parse_json};
use crate::shop::{Metric, Metrics, Shop};

/// A result's `front`, which is empty if it has none.
pub struct ParsedFront {
    /// What the points trade off, if the result says so.
    pub metrics: Vec<Metric>,
    pub points: Vec<ParsedFrontPoint>,
}

pub struct ParsedFrontPoint {
    /// As its operations give them; none if they are not those of the shop.
    pub metrics: Option<Metrics>,
    /// The point as a schedule file of its own.
    pub json: String,
}

pub fn parse_front(source: &SourceText, shop: &Shop) -> Result<ParsedFront> {
    let root = parse_json(source)?;
    let point = |node: &Node| {
        let read = judge(node, shop)?;
        let complete = read.schedule.covers(&read.shop);
        Ok(ParsedFrontPoint {
            metrics: complete.then(|| read.schedule.metrics(&read.shop)),
            json: node.spelling().replace("\n    ", "\n") + "\n",
        })
    };
    Ok(ParsedFront {
        metrics: items(root.get("pareto"))?.iter().map(metric).collect::<Result<_>>()?,
        points: items(root.get("front"))?.iter().map(point).collect::<Result<_>>()?,
    })
}

fn metric(node: &Node) -> Result<Metric> {
    let name = node.text()?;
    Metric::named(name).ok_or_else(|| {
        let unknown = Error::input(format!("unknown metric `{name:.40}`"));
        node.locate(unknown.suggest(name, Metric::ALL.map(Metric::name)))
    })
}
