//! What a study found, laid out once and written in any form.

mod comparison;
mod form;
mod html;
mod latex;
mod markdown;
mod plots;
mod records;
mod tables;
mod terminal;
#[cfg(test)]
mod tests;
mod tuning;

use serde::Serialize;
use serde_json::{Map, Value};

pub use self::form::ReportFile;
use self::plots::Plot;
use self::records::Records;
use crate::report::Table;

/// The `format` of a report's JSON.
const VERSION: u32 = 1;

pub struct Report {
    title: String,
    subtitle: String,
    parts: Vec<Part>,
    verdict: String,
    warnings: Vec<String>,
    records: Records,
    json: Value,
}

/// A table or some plots, under a heading.
struct Part {
    heading: String,
    /// How to read it.
    caption: String,
    table: Table,
    plots: Vec<Plot>,
    weight: Weight,
}

/// How much a part matters, the least first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Weight {
    /// Too much for a terminal.
    Appendix,
    Detail,
    Summary,
}

impl Report {
    pub fn json(&self) -> &Value {
        &self.json
    }

    fn tables(&self) -> impl Iterator<Item = &Part> {
        self.parts.iter().filter(|part| !part.table.is_empty())
    }
}

impl Part {
    fn table(heading: &str, caption: impl Into<String>, table: Table) -> Self {
        let (heading, caption) = (heading.into(), caption.into());
        Self { heading, caption, table, plots: Vec::new(), weight: Weight::Detail }
    }

    fn plots(heading: &str, caption: impl Into<String>, plots: Vec<Plot>) -> Self {
        Self { plots, ..Self::table(heading, caption, Table::default()) }
    }

    fn weighing(self, weight: Weight) -> Self {
        Self { weight, ..self }
    }

    fn is_empty(&self) -> bool {
        self.table.is_empty() && self.plots.is_empty()
    }
}

fn versioned(findings: &impl Serialize) -> Value {
    let mut fields = Map::from_iter([("format".into(), VERSION.into())]);
    if let Ok(Value::Object(own)) = serde_json::to_value(findings) {
        fields.extend(own);
    }
    fields.into()
}
