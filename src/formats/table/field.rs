//! What a reader looks for in a sheet.

use std::str::FromStr;

use super::heading::{ColumnHeading, DurationBasis, UnitOfMeasure, squeeze, without_qualifiers};
use crate::error::{AnswerOption, Error, Result};
use crate::formats::quoted;

/// A column, whatever a file may call it.
#[derive(Clone, Copy, Debug)]
pub struct TableField {
    /// As `--column` and messages call it.
    pub name: &'static str,
    pub holds: FieldKind,
    /// Squeezed, best first. Those before a `>` win over all others without a question. Those
    /// behind a `|` are vague, and count only if no other is there.
    headings: &'static str,
    /// Whether a column with a fitting heading and these first cells can be the field.
    pub(super) accepts: fn(&ColumnHeading, &[&str]) -> bool,
    /// Whether every column that fits is read, and not only the best.
    pub(super) is_repeatable: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldKind {
    Text,
    Number,
    Duration,
    /// A date, or the time since time 0.
    Time,
    /// A list of days, or of pairs of times.
    Periods,
}

/// How well a heading names a field. Less is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct HeadingFit {
    pub tier: HeadingRank,
    /// A total is worked out from the duration for one piece, so that is read if both are there.
    pub is_total: bool,
    /// It fits only without some words, as `WO Qty` does.
    pub is_qualified: bool,
    place: usize,
    /// `Operation No` is surer to hold the number than `Operation` beside it.
    lacks_suffix: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum HeadingRank {
    Preferred,
    Usual,
    Vague,
}

impl TableField {
    pub const fn new(name: &'static str, holds: FieldKind, headings: &'static str) -> Self {
        Self { name, holds, headings, accepts: |_, _| true, is_repeatable: false }
    }

    pub const fn only_if(self, accepts: fn(&ColumnHeading, &[&str]) -> bool) -> Self {
        Self { accepts, ..self }
    }

    pub const fn with_headings(self, headings: &'static str) -> Self {
        Self { headings, ..self }
    }

    pub const fn repeatable(self) -> Self {
        Self { is_repeatable: true, ..self }
    }

    pub(super) fn fit(&self, heading: &ColumnHeading) -> Option<HeadingFit> {
        let is_timed = !matches!(self.holds, FieldKind::Text | FieldKind::Number);
        let words = if is_timed { &heading.stem } else { &heading.words };
        if words.is_empty() && heading.measure == UnitOfMeasure::default() {
            return None;
        }
        let is_total = is_timed
            && matches!(
                heading.measure.basis,
                Some(DurationBasis::Total | DurationBasis::Inclusive)
            );
        let qualified = || {
            // `Planned Start` is not the start, so times take no qualifiers but the table's name.
            let is_planned =
                self.holds == FieldKind::Time && heading.has_any("plan planned est expected");
            let segments =
                heading.segments.iter().flat_map(|it| without_qualifiers(it).chain([it.concat()]));
            let names = without_qualifiers(words).chain(segments).filter(|_| !is_planned);
            let has_unit = heading.measure.unit.is_some() && self.holds == FieldKind::Duration;
            let fits = names.filter(|name| has_unit || !name.is_empty());
            let fit = fits.filter_map(|name| self.fit_of_name(&name)).min()?;
            Some(HeadingFit { is_qualified: true, ..fit })
        };
        let fit = self.fit_of_name(&words.concat()).or_else(qualified)?;
        Some(HeadingFit { is_total, ..fit })
    }

    fn fit_of_name(&self, name: &str) -> Option<HeadingFit> {
        const SUFFIXES: [&str; 7] = ["number", "nummer", "num", "no", "nr", "id", "code"];
        let place_of = |name: &str, lacks_suffix| {
            let places = || self.headings.split_ascii_whitespace();
            let place = places().position(|known| known == name)?;
            let tier = match places().skip(place).any(|it| it == ">") {
                true => HeadingRank::Preferred,
                false if places().take(place).any(|it| it == "|") => HeadingRank::Vague,
                false => HeadingRank::Usual,
            };
            Some(HeadingFit { tier, is_total: false, is_qualified: false, place, lacks_suffix })
        };
        // The heading `Hours` has nothing but a unit.
        place_of(if name.is_empty() { "_" } else { name }, true).or_else(|| {
            let suffixes = SUFFIXES.iter().filter(|_| self.holds == FieldKind::Text);
            suffixes.filter_map(|it| name.strip_suffix(it)).find_map(|stem| place_of(stem, false))
        })
    }
}

/// The columns of one kind of table. An earlier field has the first pick of the headings.
pub struct TableLayout {
    pub name: &'static str,
    pub required: &'static [&'static TableField],
    pub optional: &'static [&'static TableField],
}

impl TableLayout {
    pub fn fields(&self) -> impl Iterator<Item = &'static TableField> + use<> {
        self.required.iter().chain(self.optional).copied()
    }
}

/// The heading that the user has named for a field, as in `duration=Zeit`. None leaves it unread.
#[derive(Clone, Debug)]
pub struct ColumnMapping {
    pub field: String,
    pub heading: Option<String>,
}

impl ColumnMapping {
    /// The answer that gives `field` this heading, or none if the heading is empty.
    pub fn choice(field: &str, heading: &str) -> AnswerOption {
        let meaning = match heading {
            "" => format!("read no {field}"),
            _ => format!("`{heading}` is the {field}"),
        };
        AnswerOption { meaning, line: format!("columns.{field} = {}", quoted(heading)) }
    }

    pub(super) fn names(&self, text: &str) -> bool {
        self.heading.as_deref().is_some_and(|heading| match squeeze(heading) {
            squeezed if squeezed.is_empty() => heading == text,
            squeezed => squeezed == squeeze(text) || squeezed == ColumnHeading::parse(text).name,
        })
    }
}

impl FromStr for ColumnMapping {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let usage = || Error::input("give a column and its heading, as in duration=\"Run time\"");
        let (field, heading) = text.split_once('=').ok_or_else(usage)?;
        let heading = Some(heading.trim().trim_matches('"')).filter(|heading| !heading.is_empty());
        Ok(Self { field: field.trim().to_lowercase(), heading: heading.map(String::from) })
    }
}

/// Every heading that a reader knows. A file's separator is the one that brings out the most.
#[derive(Clone, Copy)]
pub struct KnownHeadings<'a> {
    pub layouts: &'a [&'a TableLayout],
    pub mappings: &'a [ColumnMapping],
}

impl KnownHeadings<'_> {
    pub(super) fn knows(&self, text: &str) -> bool {
        if text.contains([',', ';', '\t', '|', '=', '{']) || !text.contains(char::is_alphabetic) {
            return false;
        }
        let heading = ColumnHeading::parse(text);
        let mut fields = self.layouts.iter().flat_map(|layout| layout.fields());
        fields.any(|field| field.fit(&heading).is_some_and(|fit| !fit.is_qualified))
            || self.mappings.iter().any(|mapping| mapping.names(text))
    }
}
