//! A Pareto front as a table.

use super::figures::{counted, number};
use super::{Ink, Line, headline_metrics};
use crate::formats::ListedFront;
use crate::shop::{Metrics, Shop};

/// A line for each point, with a mark at the number `shown`.
pub fn front_table(shop: &Shop, front: &ListedFront, shown: Option<usize>) -> Vec<Line> {
    let mut metrics = front.metrics.clone();
    if metrics.is_empty() {
        metrics.extend(headline_metrics(shop, &Metrics::default()).map(|(metric, _)| metric));
    }
    let numbers = (1..=front.points.len()).map(|number| {
        if shown == Some(number) { format!("▸ {number}") } else { number.to_string() }
    });
    let mut columns = vec![column("point", numbers)];
    for metric in metrics {
        let values = front.points.iter().map(|point| Some(number(point.metrics?[metric])));
        columns.push(column(metric.name(), values.map(|value| value.unwrap_or("?".into()))));
    }

    let title = format!("Pareto front of {}", counted(front.points.len(), "point"));
    let rows = (0..=front.points.len()).map(|row| {
        let cells = Vec::from_iter(columns.iter().map(|column| column[row].as_str()));
        Line::of(&cells.join("   "), if row == 0 { Ink::Faint } else { Ink::Plain })
    });
    [Line::default(), Line::of(&title, Ink::Plain)].into_iter().chain(rows).collect()
}

/// The heading and the cells, aligned to the right.
fn column(heading: &str, cells: impl Iterator<Item = String>) -> Vec<String> {
    let cells = Vec::from_iter([heading.to_owned()].into_iter().chain(cells));
    let width = cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0);
    cells.iter().map(|cell| format!("{cell:>width$}")).collect()
}
