//! What a reader looks for in a sheet.

use std::str::FromStr;

use super::heading::{Heading, Measure, squeeze};
use crate::error::{Error, Result};

/// A column, whatever a file may call it.
#[derive(Debug)]
pub struct Field {
    /// As `--column` and messages call it.
    pub name: &'static str,
    pub holds: Holds,
    /// Squeezed, best first. Those behind a `|` are vague, and count only if no other is there.
    headings: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holds {
    Text,
    /// A place in a sequence.
    Rank,
    Number,
    Duration,
    /// A date, or the time since time 0.
    Time,
    /// A list of days, or of pairs of times.
    Periods,
}

/// How well a heading names a field. Less is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fit {
    pub is_vague: bool,
    place: usize,
    /// `Operation No` is surer to hold the number than `Operation` beside it.
    lacks_suffix: bool,
}

impl Field {
    pub const fn new(name: &'static str, holds: Holds, headings: &'static str) -> Self {
        Self { name, holds, headings }
    }

    pub(super) fn fit(&self, heading: &Heading) -> Option<Fit> {
        const SUFFIXES: [&str; 7] = ["number", "nummer", "num", "no", "nr", "id", "code"];
        let whole = || self.place_of(&heading.name, true);
        match self.holds {
            Holds::Text | Holds::Rank => whole().or_else(|| {
                let mut stems = SUFFIXES.iter().filter_map(|it| heading.name.strip_suffix(it));
                stems.find_map(|stem| self.place_of(stem, false))
            }),
            // A weight in kilograms is another thing.
            Holds::Number if self.name == "weight" && heading.measure == Measure::Other => None,
            Holds::Number => whole(),
            // The heading `Hours` has nothing but a unit.
            _ if heading.stem.is_empty() && !heading.name.is_empty() => self.place_of("_", true),
            _ => self.place_of(&heading.stem, true),
        }
    }

    fn place_of(&self, name: &str, lacks_suffix: bool) -> Option<Fit> {
        let places = || self.headings.split_ascii_whitespace();
        let place = places().position(|known| known == name)?;
        Some(Fit { is_vague: places().take(place).any(|it| it == "|"), place, lacks_suffix })
    }
}

/// The columns of one kind of table. An earlier field has the first pick of the headings.
pub struct Layout {
    pub name: &'static str,
    pub required: &'static [&'static Field],
    pub optional: &'static [&'static Field],
}

impl Layout {
    pub fn fields(&self) -> impl Iterator<Item = &'static Field> + use<> {
        self.required.iter().chain(self.optional).copied()
    }
}

/// The user's word on which heading a field has, as in `duration=Zeit`. None leaves it unread.
#[derive(Clone, Debug)]
pub struct Mapping {
    pub field: String,
    pub heading: Option<String>,
}

impl Mapping {
    pub(super) fn names(&self, text: &str) -> bool {
        self.heading.as_deref().is_some_and(|heading| match squeeze(heading) {
            squeezed if squeezed.is_empty() => heading == text,
            squeezed => squeezed == squeeze(text) || squeezed == Heading::parse(text).name,
        })
    }
}

impl FromStr for Mapping {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let usage = || Error::input("give a column and its heading, as in duration=\"Run time\"");
        let (field, heading) = text.split_once('=').ok_or_else(usage)?;
        let heading = Some(heading.trim().trim_matches('"')).filter(|heading| !heading.is_empty());
        Ok(Self { field: field.trim().to_lowercase(), heading: heading.map(String::from) })
    }
}

/// Every heading that a reader would know, by which a file's separator is told.
#[derive(Clone, Copy)]
pub struct Vocabulary<'a> {
    pub layouts: &'a [&'a Layout],
    pub mappings: &'a [Mapping],
}

impl Vocabulary<'_> {
    pub(super) fn knows(&self, text: &str) -> bool {
        if text.contains([',', ';', '\t', '|', '=', '{']) || !text.contains(char::is_alphabetic) {
            return false;
        }
        let heading = Heading::parse(text);
        let mut fields = self.layouts.iter().flat_map(|layout| layout.fields());
        fields.any(|field| field.fit(&heading).is_some())
            || self.mappings.iter().any(|mapping| mapping.names(text))
    }
}
