//! What a column's heading says: a name, and maybe a unit.

use crate::formats::times::parse_unit;
use crate::shop::Unit;
use crate::text::narrowed;

/// Words around a unit that do not change it, as in `in min per piece`.
const FILLERS: [&str; 12] =
    ["in", "per", "pro", "je", "piece", "pc", "pcs", "each", "ea", "unit", "stk", "stück"];

#[derive(Debug, PartialEq, Eq)]
pub struct Heading {
    /// In lower case, without spaces, punctuation and what stands in brackets.
    pub name: String,
    /// The name without a unit at its end.
    pub stem: String,
    pub measure: Measure,
}

/// What a heading says of the numbers below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Unsaid,
    Unit(Unit),
    /// `1:30` is an hour and a half.
    HoursAndMinutes,
    /// `1:30` is a minute and a half.
    MinutesAndSeconds,
    /// Something in brackets that is no unit of time.
    Other,
}

impl Heading {
    pub fn parse(text: &str) -> Self {
        let text = narrowed(&text[..text.floor_char_boundary(200)]);
        let (outside, inside) = text.split_once(['(', '[']).unwrap_or((&text, ""));
        let mut words = words(outside);
        let name = words.concat();
        let mut measure = Measure::of(inside);
        while let Some(word) = words.last() {
            match parse_unit(word) {
                Some(unit) if measure == Measure::Unsaid => measure = Measure::Unit(unit),
                _ if words.len() > 1 && FILLERS.contains(&word.as_str()) => {}
                _ => break,
            }
            words.pop();
        }
        Self { name, stem: words.concat(), measure }
    }
}

impl Measure {
    /// Reads `min`, `[h]`, `hours per piece` or `hh:mm`.
    pub fn of(text: &str) -> Self {
        let words = words(text);
        let mut words = Vec::from_iter(words.iter().map(String::as_str));
        let is_rate = words.first().is_some_and(|word| FILLERS[4..].contains(word));
        words.retain(|word| !FILLERS.contains(word));
        match words[..] {
            [] => Self::Unsaid,
            ["h" | "hh", "mm"] | ["h" | "hh", "mm", "ss"] => Self::HoursAndMinutes,
            ["m" | "mm" | "min", "ss" | "sec"] => Self::MinutesAndSeconds,
            [word] if !is_rate => parse_unit(word).map_or(Self::Other, Self::Unit),
            _ => Self::Other,
        }
    }

    pub fn unit(self) -> Option<Unit> {
        if let Self::Unit(unit) = self { Some(unit) } else { None }
    }
}

/// The words of `Run Time`, `run_time` or `RunTime`, in lower case.
fn words(text: &str) -> Vec<String> {
    let (mut spaced, mut last) = (String::new(), ' ');
    for c in text.chars() {
        if last.is_lowercase() && c.is_uppercase() {
            spaced.push(' ');
        }
        spaced.extend(if c.is_alphanumeric() { c } else { ' ' }.to_lowercase());
        last = c;
    }
    spaced.split_whitespace().map(String::from).collect()
}

/// Only the letters and digits of a heading or a title, in lower case.
pub fn squeeze(text: &str) -> String {
    words(&narrowed(text)).concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_is_found_in_brackets_or_at_the_end() {
        for (text, stem, measure) in [
            ("Run Time （min）", "runtime", Measure::Unit(Unit::Minute)),
            ("SetupHrs", "setup", Measure::Unit(Unit::Hour)),
            ("cycle_time_sec_per_piece", "cycletime", Measure::Unit(Unit::Second)),
            ("Duration [mm:ss]", "duration", Measure::MinutesAndSeconds),
            ("Run (pcs/h)", "run", Measure::Other),
            ("Run (min/100)", "run", Measure::Other),
        ] {
            let heading = Heading::parse(text);
            assert_eq!((&*heading.stem, heading.measure), (stem, measure), "{text}");
        }
    }
}
